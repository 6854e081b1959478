"""CSV tables for a spreadsheet, in which text never becomes a formula.

A design's tables have millions of cells, so they are held and written column by column.
"""

import csv
import io
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdsearch.formats.atomic import replacing, write_text

Rows = Iterable[Sequence[object]]
Column = list[str] | NDArray[Any]  # Text, or numbers: NaN where one is unknown, and infinite where there is no limit.
Columns = Mapping[str, Column]  # By heading.

NO_LIMIT = "unlimited"
ROWS_AT_ONCE = 10_000
FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, rows: Rows) -> None:
    write_text(path, csv_text(rows))


def write_columns(path: Path, table: Columns) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(_csv_cell, table))
        for first in range(0, n_rows(table), ROWS_AT_ONCE):  # So that their text never fills the memory.
            part = (_csv_column(column[first : first + ROWS_AT_ONCE]) for column in table.values())
            writer.writerows(zip(*part, strict=True))


def n_rows(table: Columns) -> int:
    return len(next(iter(table.values())))


def worded(numbers: NDArray[Any], word: Callable[[Any], Any]) -> list[Any]:
    """`word` of each number. It is asked once for each that differs."""
    distinct, position = np.unique(numbers, return_inverse=True)
    words: list[Any] = np.array([word(number) for number in distinct.tolist()], dtype=object)[position].tolist()
    return words


def plain_values(column: Column) -> list[Any]:
    """With None for a number that is unknown, and a word for one that has no limit."""
    if isinstance(column, list):
        return column
    return worded(column, lambda number: NO_LIMIT if number == math.inf else None if math.isnan(number) else number)


def _csv_column(column: Column) -> list[object]:
    if isinstance(column, list):
        return list(map(_csv_cell, column))
    return worded(column, lambda number: NO_LIMIT if number == math.inf else _csv_cell(number))


def _csv_cell(cell: object) -> object:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(FORMULA_STARTS) else cell
    if isinstance(cell, float):
        return f"{cell + 0.0:.12g}" if math.isfinite(cell) else ""
    return cell
