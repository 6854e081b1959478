"""Columns of yes and no, and the rows that they switch off."""

import re

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import notify, shown
from gdsearch.formats.tables.columns import ENDS, NEGATIONS, SWITCHES, plain
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.words import DASHES, NO, NOT_GIVEN, OWN_ANSWERS, TICKS, YES

UNSAID = ("", *DASHES, *NOT_GIVEN)
VAGUE = ("status", "direction")  # Under these headings, one unknown word shows that the column is something else.
KEPT_WHEN_OFF = ("id", *ENDS, "node", "group", "scenario", "active")  # Other tables may still refer to such a row.


def with_switches(table: Table) -> Table:
    """People keep columns under these names for other ends too, so one that holds no answers is left unused."""
    for role in [role for role in SWITCHES if role in table]:
        heading = table.columns[role]
        words = {text.casefold() for text in set(table.texts(role))}.difference(UNSAID)
        known = [_answer(role, heading.word, word) is not None for word in words]
        if words and not heading.said and not (all(known) if heading.word in VAGUE else any(known)):
            table = table.without_role(role)
        elif heading.word != plain(role) and words:
            opposite = "the opposite of " * (heading.word in NEGATIONS)
            notify(
                f"{table.grid.where}: the column {shown(heading.text)} is read as {opposite}{role}. "
                f"If it means something else, add {table.ignoring(heading)}."
            )
    return _with_idle_rows_emptied(table) if "active" in table else table


def answers_of(table: Table, role: str) -> Floats:
    """1 for yes, 0 for no, and NaN where the cell says neither."""
    heading, texts = table.columns[role], table.texts(role)
    words = {text: text.casefold() for text in dict.fromkeys(texts)}
    answers = {text: _answer(role, heading.word, word) for text, word in words.items() if word not in UNSAID}
    for text, answer in answers.items():
        if answer is None:
            raise table.place_of(texts.index(text)).error(f"{role} is {shown(text)}", "Write yes or no")
    # Where the rows that are in use are ticked, the others are not.
    only_ticks = role == "active" and bool(answers) and all(words[text] in TICKS for text in answers)
    unsaid = float(heading.word in NEGATIONS) if only_ticks else np.nan
    return np.array([answers.get(text, unsaid) for text in texts], dtype=float)


def _answer(role: str, heading: str, word: str) -> bool | None:
    own = OWN_ANSWERS.get(role, {}).get(re.sub(r"[\s_-]", "", word))
    if own is not None or heading == "direction" or word not in YES + NO:
        return own
    return (word in YES) != (heading in NEGATIONS)


def _with_idle_rows_emptied(table: Table) -> Table:
    """What else stands in a row that is not active does not matter."""
    answers, heading = answers_of(table, "active"), table.columns["active"]
    is_off = (answers == 0).tolist()
    if not any(is_off):
        if np.isnan(answers).any() and (answers == 1).any() and heading.word not in NEGATIONS:
            notify(
                f"{table.place_of(int(np.isnan(answers).argmax()))}: {shown(heading.text)} is empty, which is taken "
                f"as yes. If it means no, add --set {table.name}.active=no."
            )
        return table
    for role in [role for role in table.columns if role not in KEPT_WHEN_OFF]:
        table = table.with_cells(role, ["" if off else cell for cell, off in zip(table[role], is_off, strict=True)])
    return table.with_remark("active", f"switches off {sum(is_off):,} of {len(table):,} rows")
