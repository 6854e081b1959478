"""CSV tables for a spreadsheet, in which text never becomes a formula.

A design's tables have millions of cells, so they are held and written column by column.
"""

import csv
import io
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
FORMULA_AFTER_NUL = re.compile(r"\0\s*[=+\-@]")
NEEDS_QUOTES = re.compile('[,"\r\n]')


def csv_text(rows: Rows) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, rows: Rows) -> None:
    write_text(path, csv_text(rows))


def write_columns(path: Path, table: Columns) -> None:
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.write(csv_text([list(table)]))
        for part in in_parts(table):
            cells = [_csv_column(column) for column in part]
            file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def n_rows(table: Columns) -> int:
    return len(next(iter(table.values())))


def in_parts(table: Columns) -> Iterator[list[Column]]:
    """The columns, some rows at a time, so that their text never fills the memory."""
    for first in range(0, n_rows(table), ROWS_AT_ONCE):
        yield [column[first : first + ROWS_AT_ONCE] for column in table.values()]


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


def _csv_column(column: Column) -> list[str]:
    if not isinstance(column, list):
        return worded(column, lambda number: NO_LIMIT if number == math.inf else str(_csv_cell(number)))
    # One look at all the text is far quicker than one at each cell, and mostly finds nothing.
    whole = "\0" + "\0".join(column)
    if FORMULA_AFTER_NUL.search(whole):
        column = [_defused(text) for text in column]
    if any(sign in whole for sign in ',"\r\n'):
        column = ['"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text for text in column]
    return column


def _csv_cell(cell: object) -> object:
    if isinstance(cell, float):
        return f"{cell + 0.0:.12g}" if math.isfinite(cell) else ""
    return _defused(cell) if isinstance(cell, str) else cell


def _defused(text: str) -> str:
    return f"'{text}" if text.lstrip().startswith(FORMULA_STARTS) else text
