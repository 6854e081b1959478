"""Rows of totals, which people keep under a table and which are no part of it."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence, Set

from gdsearch.errors import InputError, shown
from gdsearch.formats.tables.columns import ENDS
from gdsearch.formats.tables.grid import Cell, as_text
from gdsearch.formats.tables.numbers import PATTERNS, parse
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.words import DASHES

TOTAL = re.compile(
    r"\b((sub|grand)?tot(als?|ale|aal|aux|alt)?|sums?|(zwischen|gesamt)?summe|(ins)?gesamt|somme|summa|suma|soma|razem"
    r"|celkem|итого|всего|average|mean)\b|^(all|overall|Σ|∑)$|合計|合计|总计|小計|합계",
    re.IGNORECASE,
)
QUALIFIER = re.compile(r"\b(grand|sub|rows?|col(umn)?s?|of|in|out|origins?|destinations?)\b", re.IGNORECASE)
ROUNDING = 1e-3  # How far a sum as shown may be from that of its terms as shown.


def is_total(label: Cell) -> bool:
    return isinstance(label, str) and bool(TOTAL.search(label[:200].replace("_", " ")))


def is_only_total(label: Cell) -> bool:
    """Unlike Total Refinery, which may be a place."""
    return is_total(label) and not re.search(r"\w", QUALIFIER.sub("", TOTAL.sub("", str(label).replace("_", " "))))


def adds_up(total: Cell, terms: Iterable[Cell]) -> bool:
    cells = [total, *terms]
    for mark in PATTERNS:
        whole, *parts = (parse(cell, mark) if isinstance(cell, str) else cell for cell in cells)
        if whole and math.isclose(whole, sum(part or 0.0 for part in parts), rel_tol=ROUNDING):
            return True
    return False


def without_totals(table: Table, nodes: Set[str] | None) -> Table:
    """`nodes` are those of the links, or None for the links themselves.

    A place may be called Total, so a row that is whole and whose names are nodes always stays.
    """
    keys = [role for role in ENDS if role in table] or ["node" if "node" in table else "id"]
    if table.grid.layer or not len(table) or keys[0] not in table:
        return table
    names = [table.texts(key) for key in keys]
    doubtful = {name for name in set().union(*names) if not _are_filled([name]) or is_total(name)}
    if not doubtful:
        return table
    if nodes is None:
        nodes = _nodes_of_links(table, list(zip(*names, strict=True)))
    rows = {
        row
        for row, ends in enumerate(zip(*names, strict=True))
        if not doubtful.isdisjoint(ends) and not nodes >= set(ends) and _is_row_of_totals(table, row, ends, nodes)
    }
    return table.without_totals(rows)


def _nodes_of_links(table: Table, links: Sequence[Sequence[str]]) -> Set[str]:
    uses = Counter(name for ends in links if _are_filled(ends) and len(set(ends)) > 1 for name in ends)
    # In a last row such as 'Total, all links, 30', only the sums show that this is no link.
    labels = [name for name in links[-1] if uses[name] == 1 and is_only_total(name)] if links[2:] else []
    return uses.keys() - (labels if labels and sums_rows_above(table, len(table) - 1) else ())


def _is_row_of_totals(table: Table, row: int, ends: Sequence[str], nodes: Set[str]) -> bool:
    if not any(ends) and row == len(table) - 1 and sums_rows_above(table, row):
        return True
    strangers = [name for name in ends if name not in nodes and _are_filled([name])]
    if any(map(is_only_total, strangers)):
        return True
    label = next((as_text(cell) for cell in table.row(row) if cell != ""), "")
    if strangers:  # Such as 'Subtotal north', but not a Total Refinery whose node is missing.
        return any(map(is_total, strangers)) and not _are_filled(ends[1:] or [""]) and sums_rows_above(table, row)
    if nodes.isdisjoint(ends):
        return is_total(label)
    if is_only_total(label) and label not in nodes:
        raise unclear_total(table, row, label)
    return False


def unclear_total(table: Table, row: int, label: str) -> InputError:
    cause = f"{shown(label)} could be a name, or mark a row of totals"
    return table.place_of(row).error(cause, "Give the row another name, or remove it")


def _are_filled(names: Sequence[str]) -> bool:
    return all(name and name not in DASHES for name in names)


def sums_rows_above(table: Table, row: int) -> bool:
    """All of them, or those since the last total."""
    columns = [table[role] for role in table.numeric_roles if table[role][row] != ""]
    since = next((above + 1 for above in reversed(range(row)) if any(map(is_total, table.row(above)))), 0)
    sums = (all(adds_up(cells[row], cells[first:row]) for cells in columns) for first in (since, 0))
    return bool(columns) and any(sums)
