"""Tables as the sheets of an .xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.worksheet.cell_range import CellRange

from gdsearch.errors import InputError, bad_input
from gdsearch.formats.tables.grid import MAX_CELLS, MAX_ROWS, Cell, Fault, Faulty, Grid, Position
from gdsearch.formats.tables.sheets import Sheet
from gdsearch.formats.text import MAX_BYTES, too_large

# A stream of cells shows no formulas, merged cells or hidden rows. For those, the workbook must be loaded whole.
NEEDS_WHOLE = re.compile(rb"mergeCell|hidden=.[1t]|<(\w+:)?f[\s>/]")
MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
RECALCULATES = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")  # openpyxl takes it as set where it is absent.
MOST_MERGED = 2_000_000  # openpyxl makes an object of each such cell.
# What a number format writes beside the digits: [$€-407], "kg", \k or a bare sign.
LITERAL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|([$€£¥])')
RECALCULATE = "Open and save the workbook in a spreadsheet program"


class Workbook:
    def __init__(self, content: bytes, path: Path) -> None:
        self.path, self._content = path, content
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in self._archive.infolist()) > MAX_BYTES:
            raise too_large(path)
        if "[Content_Types].xml" not in self._archive.namelist():
            raise bad_input(path, "it is a zip archive, and no .xlsx workbook", "Unpack it, and give the folder in it")
        parts = [name for name in self._archive.namelist() if name.endswith("/workbook.xml")]
        self.recalculates = any(RECALCULATES.search(self._archive.read(name)) for name in parts)
        self.values = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)

    @cached_property
    def whole(self) -> Any:
        """With formulas in place of their results; None if that would show no more than the stream."""
        parts = [self._archive.read(name) for name in self._archive.namelist() if "worksheets/" in name]
        sizes = (CellRange(cells.decode()).size for part in parts for cells in MERGED.findall(part))
        if sum(size["rows"] * size["columns"] for size in sizes) > MOST_MERGED:
            raise bad_input(self.path, f"it has more than {MOST_MERGED:,} merged cells", "Unmerge the largest")
        is_needed = any(map(NEEDS_WHOLE.search, parts))
        return openpyxl.load_workbook(io.BytesIO(self._content), keep_links=False) if is_needed else None


class Worksheet(Sheet):
    def __init__(self, book: Workbook, sheet: Any) -> None:
        self.label = self.stem = sheet.title
        self.hidden = sheet.sheet_state != "visible"
        self._book = book
        self._sheet = sheet
        self._where = f"{book.path}, sheet {sheet.title}"
        sheet.reset_dimensions()  # Some programs store a wrong size.

    def load(self, most_rows: int | None = None) -> Grid:
        with _readable(self._book.path):
            rows, shown_units, empty_texts, hidden = self._cells(most_rows)
            if most_rows is None and self._book.whole:
                whole = self._book.whole[self.stem]
                _mark_unworked(rows, whole, empty_texts, self._book.recalculates)
                _spread_merged(rows, [cells.bounds for cells in whole.merged_cells.ranges])
                hidden.update(line for line, row in whole.row_dimensions.items() if row.hidden)
        filled = [(line, cells) for line, cells in enumerate(rows, 1) if cells.count("") < len(cells)]
        return Grid(self._where, filled, shown_units=shown_units, hidden_lines=frozenset(hidden))

    def count_numbers(self, most: int) -> int:
        with _readable(self._book.path):
            numbers = (value for row in self._sheet.values for value in row if value and not isinstance(value, str))
            return sum(1 for _ in islice(numbers, most + 1))

    def _cells(self, most_rows: int | None) -> tuple[list[list[Cell]], dict[Position, str], set[Position], set[int]]:
        rows: list[list[Cell]] = []
        shown_units: dict[Position, str] = {}
        empty_texts: set[Position] = set()  # Which a formula may give as its result.
        struck: set[int] = set()
        count = n_filled = 0
        for line, cells in enumerate(self._sheet.iter_rows(), 1):
            if (count := count + len(cells)) > MAX_CELLS or line > MAX_ROWS:
                cause = f"it has more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows"
                raise bad_input(self._where, cause, "Remove what is not part of the table")
            rows.append([_value(cell) for cell in cells])
            for at, cell in enumerate(cells):
                if isinstance(cell.value, int | float) and (unit := _unit_of_format(cell.number_format or "")):
                    shown_units[line, at] = unit
                elif cell.value is None and cell.data_type != "n":
                    empty_texts.add((line, at))
            if rows[-1].count("") < len(cells):
                n_filled += 1
                if next(cell for cell in cells if cell.value is not None).font.strike:
                    struck.add(line)
            if n_filled == most_rows:
                break
        return rows, shown_units, empty_texts, struck


def worksheets(content: bytes, path: Path) -> list[Worksheet]:
    with _readable(path):
        book = Workbook(content, path)
        return [Worksheet(book, sheet) for sheet in book.values.worksheets]


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions that do not matter here.
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML layers raise.
        cause = f"it is no .xlsx workbook, or is damaged or cut short ({type(error).__name__})"
        raise bad_input(path, cause, "Save it again as an Excel workbook (.xlsx), or its sheets as CSV") from None


def _mark_unworked(rows: list[list[Cell]], whole: Any, empty_texts: set[Position], recalculates: bool) -> None:
    """A formula may have no result. Or all of a column's are 0, where the program left the work to Excel."""
    formulas = [
        (line, at, cell)
        for line, cells in enumerate(rows, 1)
        for at, cell in enumerate(cells)
        if whole.cell(line, at + 1).data_type == "f" and (line, at) not in empty_texts
    ]
    worked = {at for _, at, cell in formulas if cell not in ("", "0")}
    for line, at, cell in formulas:
        if cell == "" or (cell == "0" and recalculates and at not in worked):
            name = whole.cell(line, at + 1).coordinate
            state = "was never worked out, and is stored as 0" if cell else "has no stored result"
            rows[line - 1][at] = Faulty(f"={name}", Fault(f"the formula in {name} {state}", RECALCULATE))


@lru_cache(maxsize=256)
def _unit_of_format(number_format: str) -> str:
    """Nothing for a format that shows thousands as ones, since its cell holds the whole number."""
    positive = number_format.partition(";")[0]
    if re.search(r"[0#],+(?![0#])", positive):
        return ""
    if "%" in LITERAL.sub("", positive):
        return "fraction"  # 0.05, which is shown as 5%.
    return "".join("".join(groups) for groups in LITERAL.findall(positive)).strip()


def _spread_merged(rows: list[list[Cell]], ranges: list[tuple[int, int, int, int]]) -> None:
    """A merged cell holds for all of its rows, and a merged number for all of its columns.

    Rows and columns with nothing of their own only make the cell look larger, and text across columns is a caption.
    """
    used_rows = [any(cell != "" for cell in cells) for cells in rows]
    used_columns = {column for cells in rows for column, cell in enumerate(cells) if cell != ""}
    width = max(used_columns, default=0) + 1
    for left, top, right, bottom in ranges:
        if top > len(rows) or left > len(rows[top - 1]) or (value := rows[top - 1][left - 1]) == "":
            continue
        is_number = not isinstance(value, str) or value.isdigit() or isinstance(value, Faulty)
        columns = used_columns.intersection(range(left - 1, min(right, width) if is_number else left))
        lines = range(top - 1, min(bottom, len(rows)))
        for cells in (rows[line] for line in lines if used_rows[line]):
            cells.extend([""] * (max(columns) + 1 - len(cells)))
            for column in columns:
                cells[column] = value


def _value(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        cause = f"the cell {cell.coordinate} holds a date or a time, which a spreadsheet makes of 1-2, 1.5 or MAR1"
        return Faulty(str(value), Fault(cause, "Format the column as text, and type it again", spares_labels=True))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value).strip()
    if value == int(value) and re.fullmatch("00+", cell.number_format or ""):
        return str(int(value)).zfill(len(cell.number_format))  # Shown as 007, so that is its name.
    return str(value) if isinstance(value, int) else value
