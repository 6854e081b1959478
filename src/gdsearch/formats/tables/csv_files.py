"""Tables as CSV files, with any usual delimiter."""

import csv
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from gdsearch.errors import Notice, bad_input, noting
from gdsearch.formats.tables.columns import COLUMNS, MOST_COLUMNS
from gdsearch.formats.tables.grid import HEADER_WITHIN, MAX_CELLS, MAX_ROWS, Grid, Row, columns_of, fits, make_grid
from gdsearch.formats.tables.sheets import Sheet
from gdsearch.formats.text import decode, read_bytes

SUFFIXES = (".csv", ".tsv", ".txt")
DELIMITERS = ",;\t|"
FENCE = "```"  # Around a table that was copied from a README.
HEAD = 2_000_000  # Characters.
# A spreadsheet takes a cell that starts with one of these for a formula, so programs put an apostrophe before it.
GUARDED = re.compile(r"'(?=[=+@-])")


class CsvFile(Sheet):
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.label, self.stem = path.name, path.stem
        self._path, self._encoding = path, encoding

    def load(self, most_rows: int | None = None) -> Grid:
        if most_rows is None:
            return parse_csv(self._text(), self._path)
        return parse_csv(self._quiet_text()[:HEAD], self._path, most_rows)

    def count_numbers(self, most: int) -> int:
        numbers = re.finditer(rf"[1-9][^\n{re.escape(self.head.delimiter)}]*", self._quiet_text())
        return sum(1 for _ in islice(numbers, most + 1))

    def _text(self) -> str:
        content = read_bytes(self._path)
        if content.startswith(b"PK\x03\x04") and b"xl/" in content:
            raise bad_input(self._path, "it is an Excel workbook, whatever its name says", "Save it as CSV")
        return decode(content, self._path, self._encoding)

    def _quiet_text(self) -> str:
        with warnings.catch_warnings(action="ignore", category=Notice), noting():
            return self._text()


def parse_csv(text: str, path: Path, most_rows: int | None = None) -> Grid:
    if text.count("\n") > MAX_ROWS:
        raise bad_input(path, f"it has more than {MAX_ROWS:,} lines", "Check that it is the right file")
    delimiter = _delimiter(text)
    if text.count(delimiter) > 5 * MAX_CELLS:
        raise _too_many_cells(path)
    with _long_cells_allowed("LINESTRING" in text):
        rows = list(islice(_rows(text, delimiter, path), most_rows))
    if most_rows is None and rows and text.count('"') % 2 and _is_unclosed(rows[-1], text, delimiter):
        raise bad_input(
            path, "a quote is never closed", "Close or remove it; check too that the file is not cut short", rows[-1][0]
        )
    if rows and str(rows[0][1][0]).startswith(FENCE) and rows[-1][1][0] == FENCE:
        rows = rows[1:-1]
    if GUARDED.search(text):
        rows = [(line, [str(cell)[1:] if GUARDED.match(str(cell)) else cell for cell in cells]) for line, cells in rows]
    return Grid(str(path), rows, delimiter)


def _rows(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in text.split("\n")), delimiter=delimiter, skipinitialspace=True)
    line, n_kept = 1, 0
    shared: dict[str, str] = {}  # A large matrix fits in memory only if its many zeros are one object.
    try:
        for typed in reader:
            cells = tuple(map(str.strip, typed))
            if len(cells) > MOST_COLUMNS:
                cells = tuple(map(shared.setdefault, cells, cells))
            else:
                n_kept += len(cells)
            if n_kept + 5 * len(shared) > MAX_CELLS:
                raise _too_many_cells(path)
            if any(cells):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise bad_input(
            path, f"the row cannot be read ({error})", "Look for a quote that is never closed", line
        ) from None


def _is_unclosed(last: Row, text: str, delimiter: str) -> bool:
    """An open quote takes the line's end into its cell."""
    rest = text.split("\n", last[0] - 1)[-1]
    return "\n" in _cells(rest.replace("\n", " ") + "\n", delimiter)[-1]


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))


def _too_many_cells(path: Path) -> Exception:
    return bad_input(path, f"it has more than {MAX_CELLS:,} cells", "Remove what is not part of the table")


@contextmanager
def _long_cells_allowed(is_wanted: bool) -> Iterator[None]:
    """The course of a link may be longer than the csv module allows. Its limit holds for the whole process."""
    usual = csv.field_size_limit()
    csv.field_size_limit(max(usual, 2**26 * is_wanted))
    try:
        yield
    finally:
        csv.field_size_limit(usual)


def _delimiter(text: str) -> str:
    """The one that reveals a known header; failing that, the one that most lines hold."""
    lines = [line[:20_000] for line in text[:500_000].split("\n") if line.strip()][:HEADER_WITHIN]

    def merit(delimiter: str) -> tuple[int, int, bool]:
        grid = make_grid("", [(0, _cells(line, delimiter)) for line in lines])
        known = max(len(columns_of(grid, kind)) * fits(grid, kind) for kind in COLUMNS)
        return known if known > 1 else 0, sum(len(cells) > 1 for _, cells in grid.rows), delimiter != ","

    present = [delimiter for delimiter in DELIMITERS if any(delimiter in line for line in lines)] or [","]
    return max(present, key=merit) if len(present) > 1 else present[0]
