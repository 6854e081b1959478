"""Reads the cells of a table: numbers under its decimal mark, names, and yes or no."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Floats
from gdsearch.errors import notify, shown
from gdsearch.formats.fields import Place, clean_name
from gdsearch.formats.tables.columns import PRICES, SWITCHES, Heading, is_numeric
from gdsearch.formats.tables.grid import Cell, Faulty, as_text
from gdsearch.formats.tables.numbers import (
    assumed_mark,
    evident_mark,
    is_ambiguous,
    note_ambiguous,
    parse,
    plain_numbers,
    said_mark,
    to_number,
)
from gdsearch.formats.tables.rows import Rows, rounded
from gdsearch.formats.tables.switches import answers_of
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import is_unit
from gdsearch.formats.tables.words import DASHES, ERRORS, NOT_GIVEN, NOTHING, UNLIMITED

MAY_BE_UNLIMITED = (
    "capacity",
    "existing_capacity",
    "max_modules",
    "max_hops",
    "supply",
    "max_length",
    "max_drop",
    "max_links",
)
LABELS = ("name", "risk", "risks", "feature", "scenario")


def require_sound_cells(table: Table) -> None:
    """Refuses what a spreadsheet left in place of a value, in the columns that are read."""
    for role, heading in (*table.columns.items(), *table.merged):
        cells = table.cells[heading.at]
        if errors := ERRORS.intersection(cells):
            row = min(map(cells.index, errors))
            raise table.place_of(row).error(
                f"{role} is {cells[row]}, the error of a formula", "Correct the formula, or remove the row"
            )
        if Faulty in set(map(type, cells)):
            _refuse_faulty(table, role, cells)


def decimal_marks(tables: Mapping[str, Table], decimal: str | None) -> dict[str, str]:
    """For each table: as the user says, as its numbers show, or as those of the other tables do."""
    if mark := said_mark(decimal):
        return dict.fromkeys(tables, mark)
    evident = {kind: evident_mark(_written_numbers(table)) for kind, table in tables.items()}
    marks = {}
    for kind, table in tables.items():
        delimiter = table.grid.delimiter
        # Only a table that was saved the same way says anything about this one.
        alike = {mark for other, mark in evident.items() if mark and tables[other].grid.delimiter == delimiter}
        mark = evident[kind] or (alike.pop() if len(alike) == 1 else None)
        marks[kind] = mark or assumed_mark(_ambiguous_numbers(table), delimiter)
        if marks[kind] == "." and (mark or delimiter != "\t"):
            _doubt_thousands(table, is_evident=mark is not None)
    return marks


def rows_of(table: Table, mark: str, factors: Mapping[str, float]) -> Rows:
    columns: dict[str, NDArray[Any]] = {}
    for role in table.columns:
        if is_numeric(table.kind, role):
            columns[role] = numbers_of(table, role, mark)
            if role in factors or role in table.scales:
                columns[role] = rounded(columns[role] * table.scales.get(role, 1.0) * factors.get(role, 1.0))
        elif role in SWITCHES:
            columns[role] = answers_of(table, role)
        else:
            names = table.texts(role)
            columns[role] = np.array(names if "".join(names).isascii() else list(map(clean_name, names)), dtype=object)
    lines, noun = np.array(table.lines, dtype=np.int64), table.grid.place(0).noun
    return Rows(table.grid.where, lines, columns, noun, table.is_matrix, table.name, table.columns)


def numbers_of(table: Table, role: str, mark: str) -> Floats:
    cells = table[role]
    if mark == "." and (plain := plain_numbers(cells)) is not None and np.isfinite(plain).all():
        return plain
    numbers = {cell: _number(cell, role, mark) for cell in set(cells)}
    if None in numbers.values():
        sources, targets = table["source"], table["target"]
        for row, cell in enumerate(cells):
            on_diagonal = table.kind == "demands" and sources[row] == targets[row] != ""
            if numbers[cell] is None and not on_diagonal:
                to_number(table.place_of(row), cell, role, mark)
    return np.array(list(map(numbers.__getitem__, cells)), dtype=float)


def _number(cell: Cell, role: str, mark: str) -> float | None:
    number = parse(cell, mark) if isinstance(cell, str) else cell
    if number is not None and math.isfinite(number):
        return number
    word = as_text(cell).casefold()
    if role == "weight" and word.endswith("%") and (percent := parse(word[:-1].strip(), mark)) is not None:
        return percent / 100
    if role in MAY_BE_UNLIMITED and word in UNLIMITED:
        return math.inf
    if role == "amount" and word in DASHES:
        return 0.0
    return math.nan if not word or (role != "amount" and word in NOT_GIVEN + NOTHING) else None


def _refuse_faulty(table: Table, role: str, cells: Sequence[Cell]) -> None:
    is_label = role in LABELS or (role == "id" and table.kind != "nodes")
    faulty = [(row, cell) for row, cell in enumerate(cells) if isinstance(cell, Faulty)]
    for row, cell in faulty:
        if not (is_label and cell.fault.spares_labels):
            raise table.place_of(row).error(cell.fault.cause, cell.fault.remedy)
    row, cell = faulty[0]
    notify(f"{table.place_of(row)}: {cell.fault.cause}, so the {role} is {shown(str(cell))}. {cell.fault.remedy}.")


def _numeric_headings(table: Table) -> dict[str, Heading]:
    return {role: heading for role, heading in table.columns.items() if is_numeric(table.kind, role)}


def _written_numbers(table: Table) -> Iterator[Cell]:
    """Row by row."""
    columns = [table[role] for role in _numeric_headings(table)]
    return (cell for row in zip(*columns, strict=True) for cell in row)


def _ambiguous_numbers(table: Table) -> Iterator[tuple[Place, Cell]]:
    columns = [table[role] for role in _numeric_headings(table)]
    ambiguous = {cell for column in columns for cell in set(column) if is_ambiguous(cell)}
    for row, cells in enumerate(zip(*columns, strict=True) if ambiguous else ()):
        yield from ((table.place_of(row), cell) for cell in cells if cell in ambiguous)


def _doubt_thousands(table: Table, is_evident: bool) -> None:
    """Few prices have three decimals, and few programs write 1.200 beside 950."""
    for role, heading in _numeric_headings(table).items():
        is_price = role in PRICES and role not in ("unit_cost", "unit_cost_per_length")
        if role in ("x", "y") or (is_evident and not (is_price and is_unit(heading.unit, "money"))):
            continue
        written = [cell for cell in dict.fromkeys(table[role]) if isinstance(cell, str) and cell[-1:].isdigit()]
        with_point = [cell for cell in written if "." in cell]
        if not with_point or not all(map(is_ambiguous, with_point)):
            continue
        if is_price or (len(with_point) < len(written) and any(cell.endswith("0") for cell in with_point)):
            note_ambiguous(table.place_of(table[role].index(with_point[0])), with_point[0])
            return
