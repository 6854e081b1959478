"""Writes tables as an Excel workbook, in which text never becomes a formula."""

import io
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from gdsearch.formats.atomic import unwritable, write_bytes
from gdsearch.formats.spreadsheet import Columns, plain_values


def write_workbook(
    path: Path, sheets: Mapping[str, Columns], units: Mapping[str, str], decimals: Mapping[str, int]
) -> None:
    """Numbers show the unit and the decimals that are given for their heading."""

    def number_format(heading: str) -> str:
        digits = "#,##0." + "0" * decimals[heading] if heading in decimals else "General"
        unit = units.get(heading, "").replace('"', "")
        return f'{digits}" {unit}"' if unit else digits

    content = io.BytesIO()
    try:
        with (
            tempfile.TemporaryDirectory(prefix=".", dir=path.parent) as scratch,  # XlsxWriter keeps its rows there.
            xlsxwriter.Workbook(content, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            headings = [heading for heading in {**units, **decimals} if number_format(heading) != "General"]
            styles = {heading: book.add_format({"num_format": number_format(heading)}) for heading in headings}
            for title, table in sheets.items():
                _write_sheet(book.add_worksheet(title), table, [styles.get(heading) for heading in table])
    except FileCreateError as error:
        raise unwritable(path, error.args[0]) from None
    except OSError as error:
        raise unwritable(path, error) from None
    write_bytes(path, content.getvalue())


def _write_sheet(sheet: Any, table: Columns, styles: list[Any]) -> None:
    sheet.freeze_panes(1, 0)
    for column, (heading, style) in enumerate(zip(table, styles, strict=True)):
        sheet.set_column(column, column, max(len(heading) + 3, 20 if style else 14))
        sheet.write_string(0, column, heading)
    for row, cells in enumerate(zip(*map(plain_values, table.values()), strict=True), 1):
        for column, cell in enumerate(cells):
            if cell is None or cell == "":
                continue
            if not isinstance(cell, str):
                sheet.write_number(row, column, cell, styles[column])
            elif cell.startswith("<r>"):  # XlsxWriter would take it for its own markup, unless it comes in pieces.
                sheet.write_rich_string(row, column, "<", "r", cell[2:])
            else:
                sheet.write_string(row, column, cell)
