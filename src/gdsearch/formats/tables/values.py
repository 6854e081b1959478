"""Reads the cells of a table: numbers under its decimal mark, names, and yes or no."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Floats
from gdsearch.errors import notify, shown
from gdsearch.formats.fields import clean_name
from gdsearch.formats.tables.columns import FLOWS, PRICES, SWITCHES, is_numeric
from gdsearch.formats.tables.grid import Cell, Faulty, as_text
from gdsearch.formats.tables.numbers import (
    ambiguity,
    evident_mark,
    is_ambiguous,
    is_unusual,
    parse,
    plain_numbers,
    said_mark,
    to_number,
)
from gdsearch.formats.tables.rows import Rows, rounded
from gdsearch.formats.tables.switches import answers_of
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.words import DASHES, ERRORS, NOT_GIVEN, NOTHING, UNLIMITED

MAY_BE_UNLIMITED = ("capacity", "existing_capacity", "supply")  # And each column whose name starts with max_.
FAR_APART = 30  # Numbers that differ by more are nearer to a factor of 1000 than of 1.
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
        marks[kind] = mark or "."
        if mark != ",":
            for role in table.numeric_roles:
                if cell := unclear_number(tables, kind, role, is_evident=mark is not None):
                    raise ambiguity(table.place_of(table[role].index(cell)), cell)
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
    lines = np.array(table.lines, dtype=np.int64)
    noun = table.grid.place(0).noun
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
    if word in UNLIMITED and (role in MAY_BE_UNLIMITED or role.startswith("max_")):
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


def _written_numbers(table: Table) -> Iterator[Cell]:
    """Row by row."""
    columns = [table[role] for role in table.numeric_roles]
    return (cell for row in zip(*columns, strict=True) for cell in row)


def unclear_number(tables: Mapping[str, Table], key: str, role: str, is_evident: bool) -> str | None:
    """A cell such as 1.200, if the decimal point is only a guess, or if the cell's neighbours speak against it."""
    table = tables[key]
    written = [cell for cell in dict.fromkeys(table[role]) if isinstance(cell, str) and cell[-1:].isdigit()]
    marked = [cell for cell in written if not cell.isdigit()]
    unclear = list(filter(is_ambiguous, marked))
    if not unclear:
        return None
    if not is_evident and is_unusual(unclear[0], table.grid.delimiter):
        return unclear[0]
    if role in ("x", "y") or len(unclear) < len(marked):
        return None
    # Programs that write 950 do not pad 1.2 to 1.200, and few columns hold both 950 and 1.125.
    whole = [number for cell in written if cell.isdigit() and (number := parse(cell, "."))]
    is_padded = any(cell.endswith("0") for cell in unclear)
    times_smaller = median(whole) / median(parse(cell, ".") or 1.0 for cell in unclear) if whole else 1.0
    if "," in unclear[0]:
        is_odd = not is_evident and not is_padded and times_smaller < 1 / FAR_APART
    elif whole:
        is_far = times_smaller > FAR_APART
        is_odd = (is_padded and is_far) if is_evident else (is_padded or is_far)
    elif is_evident or not all(cell.endswith("0") for cell in unclear):
        is_odd = False
    elif role in FLOWS:
        largest = max(parse(cell, ".") or 0.0 for cell in unclear)
        is_odd = _usual_flow(tables, table.columns[role].unit) > FAR_APART * largest
    else:
        is_odd = role in PRICES and not _has_three_decimals_throughout(table)
    return unclear[0] if is_odd else None


def _usual_flow(tables: Mapping[str, Table], unit: str) -> float:
    """Of the amounts and capacities in this unit that are written as whole numbers."""
    columns = (
        table.texts(role)
        for table in tables.values()
        for role in table.numeric_roles
        if role in FLOWS and table.columns[role].unit == unit
    )
    whole = [number for texts in columns for text in texts if text.isdigit() and (number := parse(text, "."))]
    return median(whole) if whole else 0.0


def _has_three_decimals_throughout(table: Table) -> bool:
    """As a program writes them. A person's capacities and prices are hardly all in the thousands."""
    return table.has_any(*FLOWS) and all(is_ambiguous(cell) for cell in _written_numbers(table) if cell != "")
