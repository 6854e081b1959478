"""Tables as the sheets of an .xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from itertools import repeat
from pathlib import Path
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries
from openpyxl.worksheet._read_only import ReadOnlyWorksheet

from gdsearch.errors import InputError, bad_input
from gdsearch.formats.tables.grid import MAX_CELLS, MAX_ROWS, Cell, Fault, Faulty, Grid, Position
from gdsearch.formats.tables.sheets import Sheet
from gdsearch.formats.text import MAX_BYTES, too_large

# A sheet that is read as a stream offers none of these, and any other is many times slower.
MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
HIDDEN_ROW = re.compile(rb"""<(?:\w+:)?row\s(?=[^>]*\bhidden=["'](?:1|true))(?:[^>]*\s)?r=["'](\d+)""")
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
RECALCULATES = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")
# What a number format writes beside the digits: [$€-407], "kg", \k or a bare sign.
LITERAL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|([$€£¥])')
RECALCULATE = "Open and save the workbook in a spreadsheet program"


class _StreamedSheet(ReadOnlyWorksheet):  # type: ignore[misc]
    def _get_size(self) -> None:
        """Some programs store a wrong size, and where none is stored, openpyxl would read the whole sheet for it."""


class _Reader(ExcelReader):  # type: ignore[misc]
    def read_worksheets(self) -> None:
        for entry, part in self.parser.find_sheets():
            if part.target in self.valid_files and "chartsheet" not in part.Type:
                sheet = _StreamedSheet(self.wb, entry.name, part.target, self.shared_strings)
                sheet.sheet_state = entry.state
                self.wb._sheets.append(sheet)


def _opened(content: bytes, with_formulas: bool) -> Any:
    reader = _Reader(io.BytesIO(content), read_only=True, data_only=not with_formulas, keep_links=False)
    reader.read()
    return reader.wb


class Workbook:
    def __init__(self, content: bytes, path: Path) -> None:
        self.path, self._content = path, content
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise too_large(path)
        if "[Content_Types].xml" not in archive.namelist():
            raise bad_input(path, "it is a zip archive, and no .xlsx workbook", "Unpack it, and give the folder in it")
        # Some programs store 0 as every formula's result, and ask for it to be worked out on opening.
        parts = [name for name in archive.namelist() if name.endswith("/workbook.xml")]
        self.recalculates = any(RECALCULATES.search(archive.read(name)) for name in parts)
        self.values = _opened(content, with_formulas=False)

    @cached_property
    def formulas(self) -> Any:
        return _opened(self._content, with_formulas=True)


class Worksheet(Sheet):
    def __init__(self, book: Workbook, sheet: Any) -> None:
        self.label = self.stem = sheet.title
        self.hidden = sheet.sheet_state != "visible"
        self._book, self._sheet, self._where = book, sheet, f"{book.path}, sheet {sheet.title}"

    def load(self, most_rows: int | None = None) -> Grid:
        with _readable(self._book.path):
            xml = self._xml() if most_rows is None else b""
            rows, shown_units = self._cells(most_rows, has_formulas=bool(FORMULA.search(xml)))
            _spread_merged(rows, [range_boundaries(ref.decode()) for ref in MERGED.findall(xml)], self._where)
        filled = [(line, cells) for line, cells in enumerate(rows, 1) if cells.count("") < len(cells)]
        hidden = frozenset(map(int, HIDDEN_ROW.findall(xml))) if b"hidden=" in xml else frozenset()
        return Grid(self._where, filled, shown_units=shown_units, hidden_lines=hidden)

    def count_numbers(self, most: int) -> int:
        with _readable(self._book.path):
            xml = self._xml()
        texts = xml.count(b't="s"')  # Such a cell's value is its text's number.
        return xml.count(b"<v>") - xml.count(b"<v>0</v>") - xml.count(b"<v></v>") - texts

    def _xml(self) -> bytes:
        with self._sheet._get_source() as source:
            return bytes(source.read())

    def _cells(self, most_rows: int | None, has_formulas: bool) -> tuple[list[list[Cell]], dict[Position, str]]:
        rows: list[list[Cell]] = []
        shown_units: dict[Position, str] = {}
        zeros: list[tuple[int, int, Faulty]] = []
        computed: set[int] = set()  # The columns in which a formula has another result than 0.
        count = n_filled = 0
        sources = self._book.formulas[self._sheet.title].iter_rows() if has_formulas else repeat(())
        for line, (cells, typed) in enumerate(zip(self._sheet.iter_rows(), sources, strict=False), 1):
            if (count := count + len(cells)) > MAX_CELLS or line > MAX_ROWS:
                raise _too_many_cells(self._where)
            rows.append([_value(cell) for cell in cells])
            for at, cell in enumerate(cells):
                if isinstance(cell.value, int | float) and (unit := _unit_of_format(cell.number_format or "")):
                    shown_units[line, at] = unit
            for at, source in ((at, source) for at, source in enumerate(typed) if source.data_type == "f"):
                if cells[at].value is None and cells[at].data_type == "n":
                    rows[-1][at] = _unworked(source, "has no stored result")
                elif cells[at].value == 0 and self._book.recalculates:
                    zeros.append((line, at, _unworked(source, "was never worked out, and is stored as 0")))
                else:
                    computed.add(at)
            n_filled += rows[-1].count("") < len(cells)
            if n_filled == most_rows:
                break
        for line, at, cell in zeros:
            if at not in computed:
                rows[line - 1][at] = cell
        return rows, shown_units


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


def _unworked(source: Any, state: str) -> Faulty:
    return Faulty(f"={source.coordinate}", Fault(f"the formula in {source.coordinate} {state}", RECALCULATE))


@lru_cache(maxsize=256)
def _unit_of_format(number_format: str) -> str:
    """Nothing for a format that shows thousands as ones, since its cell holds the whole number."""
    positive = number_format.partition(";")[0]
    if re.search(r"[0#],+(?![0#])", positive):
        return ""
    return "".join("".join(groups) for groups in LITERAL.findall(positive)).strip()


def _spread_merged(rows: list[list[Cell]], ranges: list[tuple[int, int, int, int]], where: str) -> None:
    """A merged cell holds for all of its rows, and a merged number for all of its columns.

    Rows and columns with nothing of their own only make the cell look larger, and text across columns is a caption.
    """
    used_rows = [any(cell != "" for cell in cells) for cells in rows]
    used_columns = {column for cells in rows for column, cell in enumerate(cells) if cell != ""}
    width, count = max(used_columns, default=0) + 1, 0
    for left, top, right, bottom in ranges:
        if top > len(rows) or left > len(rows[top - 1]) or (value := rows[top - 1][left - 1]) == "":
            continue
        is_number = not isinstance(value, str) or value.isdigit() or isinstance(value, Faulty)
        columns = used_columns.intersection(range(left - 1, min(right, width) if is_number else left))
        lines = range(top - 1, min(bottom, len(rows)))
        if (count := count + len(lines) * (min(right, width) - left + 1)) > MAX_CELLS:
            raise _too_many_cells(where)
        for cells in (rows[line] for line in lines if used_rows[line]):
            cells.extend([""] * (max(columns) + 1 - len(cells)))
            for column in columns:
                cells[column] = value


def _too_many_cells(where: str) -> InputError:
    cause = f"it has more than {MAX_CELLS:,} cells or {MAX_ROWS:,} rows"
    return bad_input(where, cause, "Remove what is not part of the table")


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
