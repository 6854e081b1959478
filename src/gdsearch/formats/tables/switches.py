"""Columns of yes and no, and the rows that they switch off."""

import re

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import notify, shown
from gdsearch.formats.tables.columns import ENDS, NEGATIONS, SWITCHES, plain
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.words import NO, OWN_ANSWERS, UNSAID, YES

VAGUE = ("status", "direction")  # Under these headings, one unknown word shows that the column is something else.
YES_BY_DEFAULT = ("active", "protected")
KEPT_WHEN_OFF = ("id", *ENDS, "node", "group", "scenario", "active")  # Other tables may still refer to such a row.


def with_switches(table: Table, protects: bool) -> Table:
    """People keep columns under these names for other ends too, so one that holds no answers is left unused."""
    for role in [role for role in SWITCHES if role in table]:
        heading = table.columns[role]
        words = {text.casefold() for text in set(table.texts(role))}.difference(UNSAID)
        known = [_answer(role, heading.word, word) is not None for word in words]
        if words and not heading.said and not (all(known) if heading.word in VAGUE else any(known)):
            table = table.without_role(role)
            continue
        if heading.word != plain(role) and words:
            opposite = "the opposite of " if heading.word in NEGATIONS else ""
            notify(f"{table.grid.where}: the column {shown(heading.text)} is read as {opposite}{role}.")
        if protects or role != "protected":
            _refuse_idle_ticks(table, role)
    return _with_idle_rows_emptied(table) if "active" in table else table


def answers_of(table: Table, role: str) -> Floats:
    """1 for yes, 0 for no, and NaN where the cell says neither."""
    heading = table.columns[role]
    texts = table.texts(role)
    words = {text: text.casefold() for text in dict.fromkeys(texts)}
    answers = {text: _answer(role, heading.word, word) for text, word in words.items() if word not in UNSAID}
    for text, answer in answers.items():
        if answer is None:
            raise table.place_of(texts.index(text)).error(f"{role} is {shown(text)}", "Write yes or no")
    return np.array([answers.get(text, np.nan) for text in texts], dtype=float)


def _refuse_idle_ticks(table: Table, role: str) -> None:
    """Where rows are ticked for what holds anyway, an empty cell could mean the opposite."""
    answers = answers_of(table, role)
    heading = table.columns[role]
    is_unsaid = np.isnan(answers)
    is_usual = (answers[~is_unsaid] == (role in YES_BY_DEFAULT)).all()
    are_ticks = (role in YES_BY_DEFAULT) != (heading.word in NEGATIONS)
    if is_unsaid.any() and not is_unsaid.all() and is_usual and are_ticks:
        raise table.place_of(int(is_unsaid.argmax())).error(
            f"{shown(heading.text)} is empty here and yes in other rows, so this could be yes or no",
            f"Fill it in, or add --set {table.name}.{role}=yes or =no for the empty cells",
        )


def _answer(role: str, heading: str, word: str) -> bool | None:
    own = OWN_ANSWERS.get(role, {}).get(re.sub(r"[\s_-]", "", word))
    if own is not None or heading == "direction" or word not in YES + NO:
        return own
    return (word in YES) != (heading in NEGATIONS)


def _with_idle_rows_emptied(table: Table) -> Table:
    """What else stands in a row that is not active does not matter."""
    is_off = (answers_of(table, "active") == 0).tolist()
    if not any(is_off):
        return table
    for role in [role for role in table.columns if role not in KEPT_WHEN_OFF]:
        table = table.with_cells(role, ["" if off else cell for cell, off in zip(table[role], is_off, strict=True)])
    return table.with_remark("active", f"switches off {sum(is_off):,} of {len(table):,} rows")
