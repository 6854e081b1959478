"""Demands given as an origin-destination matrix: origins down the side, destinations along the top."""

from collections.abc import Iterable, Sequence, Set
from dataclasses import replace

from gdsearch.formats.fields import clean_name, require_count
from gdsearch.formats.instructions import Said
from gdsearch.formats.tables.columns import BRACKETS, ENDS, Heading, matches
from gdsearch.formats.tables.grid import HEADER_WITHIN, Cell, Grid, Row, as_text, padded, squeezed
from gdsearch.formats.tables.names import without_decimals
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.totals import adds_up, is_only_total, is_total
from gdsearch.formats.tables.units import is_unit
from gdsearch.formats.tables.words import DASHES

NO_DEMAND = frozenset(("", *DASHES, "0", 0.0))
NARROWEST_LIST = 3  # A caption such as 'From, To' has fewer cells.


def matrix_table(grid: Grid, nodes: Set[str]) -> Table | None:
    """A row for each cell that holds a demand; None if the grid is no such matrix."""
    known = {_key(node) for node in nodes}
    for at, (_, header) in enumerate(grid.rows[:HEADER_WITHIN]):
        headings = [as_text(cell) for cell in header]
        if _heads_a_list([text for text in headings if text and _key(text) not in known]):
            return None
        first = next((index for index, name in enumerate(headings) if index and _key(name) in known), None)
        named = [name for name in headings[first:] if _key(name) in known or (name and not is_total(name))]
        # A row of a list without a header starts with a node too; a matrix's corner does not.
        if first and 2 * sum(_key(name) in known for name in named) > len(named) and _key(headings[0]) not in known:
            side = _side(grid.rows[at + 1 :], first, known)
            return _unfolded(grid, at, side, known) if _is_matrix(grid.rows[at:], side, known) else None
    return None


def _key(name: Cell) -> str:
    return without_decimals(clean_name(as_text(name)))


def _heads_a_list(headings: Sequence[str]) -> bool:
    found = matches(headings, "demands", Said())
    ends = [end for end in ENDS if end in found and len(found[end][0].word) > 1]
    return len(ends) == len(ENDS) and len(headings) >= NARROWEST_LIST and not all(map(is_total, headings[2:]))


def _side(rows: Sequence[Row], first: int, known: Set[str]) -> int:
    """The column of the origins, which a caption such as 'From' may stand before."""
    for column in range(first):
        if any(_key(cells[column]) in known for _, cells in rows if column < len(cells)):
            return column
    return first - 1


def _is_matrix(rows: Sequence[Row], side: int, known: Set[str]) -> bool:
    """A numbered list of numbered nodes looks like one, but has its rows' numbers in the corner and down the side."""
    (_, header), *body = rows
    origins = [_key(cells[side]) for _, cells in body if side < len(cells)]
    origins = [name for name in origins if name in known or (name and not is_total(name))]
    if 2 * sum(name in known for name in origins) < len(origins):
        return False
    destinations = [_key(cell) for cell in header[side + 1 :] if _key(cell) in known]
    corner = _key(header[side])
    is_row_number = corner.isdecimal() and origins[:1] == [str(int(corner[:18]) + 1)]
    return not is_row_number or origins == destinations


def _unfolded(grid: Grid, at: int, side: int, known: Set[str]) -> Table:
    width = max(len(cells) for _, cells in grid.rows[at:])
    (top, header), *rows = ((n, row if len(row) == width else padded(row, width)) for n, row in grid.rows[at:])
    columns = [c for c in range(side + 1, width) if header[c] != "" or any(cells[c] != "" for _, cells in rows)]
    margins, totals = _margins(header, rows, side, columns, known)
    columns = [column for column in columns if column not in margins]
    demands: dict[tuple[str, str, Cell], Row] = {}
    # The matrices of several scenarios may stand one below the other.
    by_scenario = [column for column in range(side) if squeezed(header[column]) == "scenario"][:1]
    n_between = 0
    for line, cells in rows:
        filled = [column for column in columns if cells[column] not in NO_DEMAND] if line not in totals else []
        for column in filled:
            pair = (as_text(cells[side]), as_text(header[column]), cells[by_scenario[0]] if by_scenario else "")
            if pair in demands:
                raise grid.place(line).error(
                    "the matrix gives this origin and destination twice", "Remove the repeated row or column"
                )
            demands[pair] = (line, [cells[side], header[column], cells[column], pair[2]])
            n_between += pair[0] != pair[1] and bool(as_text(cells[column]).strip("0.,"))
        require_count(grid.place(line), "demand", n_between)
    title, unit = _title_with_unit([*(cell for _, cells in grid.rows[:at] for cell in cells), *header[: side + 1]])
    headings = {"source": Heading(0, "side", "source"), "target": Heading(1, "top", "target")}
    headings["amount"] = Heading(2, title, "amount", unit)
    if by_scenario:
        headings["scenario"] = Heading(3, as_text(header[by_scenario[0]]), "scenario")
    unfolded = [[cells[column] for _, cells in demands.values()] for column in range(len(headings))]
    table = Table("demands", grid, top, [line for line, _ in demands.values()], unfolded, headings)
    remark = "a matrix with origins down the side and destinations along the top"
    return replace(table, is_matrix=True, remarks=(remark,), totals=sorted({top, *totals} if margins else totals))


def _margins(
    header: Sequence[Cell], rows: Sequence[Row], side: int, columns: Sequence[int], known: Set[str]
) -> tuple[set[int], set[int]]:
    """The columns and the lines that hold totals."""
    inner = [column for column in columns if _key(header[column]) in known]
    origins = [cells for _, cells in rows if _key(cells[side]) in known]
    margins, lines = set(), set()
    for column in set(columns) - set(inner):
        if _is_margin(header[column], ((cells[column], [cells[at] for at in inner]) for cells in origins)):
            margins.add(column)
    for line, cells in rows:
        sums = ((cells[at], [origin[at] for origin in origins]) for at in inner)
        if _key(cells[side]) not in known and _is_margin(cells[side], sums):
            lines.add(line)
    return margins, lines


def _is_margin(label: Cell, sums: Iterable[tuple[Cell, Sequence[Cell]]]) -> bool:
    """`sums` has each cell of the row or column, with the cells that it would be the total of."""
    if label != "" and not is_total(label):
        return False
    filled = [(total, terms) for total, terms in sums if total not in NO_DEMAND]
    return is_only_total(label) or (bool(filled) and all(adds_up(total, terms) for total, terms in filled))


def _title_with_unit(cells: Sequence[Cell]) -> tuple[str, str]:
    """A matrix states its unit in its title or its corner."""
    for text in map(as_text, cells):
        endings = [text.rpartition(gap)[2] for gap in (" in ", " ")]
        for unit in (*BRACKETS.findall(text), *(ending for ending in endings if len(ending) > 1)):
            if is_unit(unit):
                return text, unit
    return "cells", ""
