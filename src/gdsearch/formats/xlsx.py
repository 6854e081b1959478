"""Writes tables as an Excel workbook, in which text never becomes a formula.

The XML is put together directly: a large design has millions of cells, which take openpyxl twenty times as long.
"""

import math
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from pathlib import Path

from gdsearch.formats.atomic import replacing
from gdsearch.formats.spreadsheet import NO_LIMIT, Column, Columns, in_parts, n_rows, worded

MAX_CHARACTERS = 32_767  # Excel's limit for a cell.
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
SCHEMAS = "http://schemas.openxmlformats.org"
MAIN, RELATIONS = f"{SCHEMAS}/spreadsheetml/2006/main", f"{SCHEMAS}/officeDocument/2006/relationships"
TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
FIRST_OWN_FORMAT = 164  # The number formats below it are built in.
LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(path: Path, sheets: Mapping[str, Columns], units: Mapping[str, str]) -> None:
    """Each table has at most 26 columns. Numbers show the unit that `units` gives for their heading."""
    styles = ["", *sorted(set(units.values()) - {""})]
    style_of = {heading: styles.index(unit) for heading, unit in units.items()}
    files = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        for name, content in _frame(list(sheets), files):
            book.writestr(name, DECLARATION + content)
        book.writestr("xl/styles.xml", DECLARATION + _styles(styles[1:]))
        for file, table in zip(files, sheets.values(), strict=True):
            with book.open(f"xl/{file}", "w") as sheet:
                for text in _sheet(table, style_of):
                    sheet.write(text.encode("utf-8", "replace"))


def _frame(titles: Sequence[str], files: Sequence[str]) -> Iterator[tuple[str, str]]:
    """The parts that say where the others are."""
    parts = dict.fromkeys(files, "worksheet") | {"styles.xml": "styles"}
    types = (parts | {"workbook.xml": "sheet.main"}).items()
    yield (
        "[Content_Types].xml",
        f'<Types xmlns="{SCHEMAS}/package/2006/content-types"><Default Extension="xml" ContentType="application/xml"/>'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        + "".join(f'<Override PartName="/xl/{file}" ContentType="{TYPE}.{kind}+xml"/>' for file, kind in types)
        + "</Types>",
    )
    yield "_rels/.rels", _relationships({"xl/workbook.xml": "officeDocument"})
    yield "xl/_rels/workbook.xml.rels", _relationships(parts)
    tabs = "".join(f'<sheet name="{escape(title)}" sheetId="{n}" r:id="rId{n}"/>' for n, title in enumerate(titles, 1))
    views = "<bookViews><workbookView/></bookViews>"
    yield "xl/workbook.xml", f'<workbook xmlns="{MAIN}" xmlns:r="{RELATIONS}">{views}<sheets>{tabs}</sheets></workbook>'


def _relationships(parts: Mapping[str, str]) -> str:
    entries = (
        f'<Relationship Id="rId{number}" Type="{RELATIONS}/{kind}" Target="{file}"/>'
        for number, (file, kind) in enumerate(parts.items(), 1)
    )
    return f'<Relationships xmlns="{SCHEMAS}/package/2006/relationships">{"".join(entries)}</Relationships>'


def _styles(units: Sequence[str]) -> str:
    """The plain style, and then one that shows each unit after the number."""
    formats, styles = "", '<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    for number, unit in enumerate(units, FIRST_OWN_FORMAT):
        code = 'General" ' + unit.replace('"', "") + '"'
        formats += f'<numFmt numFmtId="{number}" formatCode="{escape(code)}"/>'
        styles += f'<xf numFmtId="{number}" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>'
    return (
        f'<styleSheet xmlns="{MAIN}">'
        + (f'<numFmts count="{len(units)}">{formats}</numFmts>' if units else "")
        + '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts><fills count="2">'
        '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
        f'<cellXfs count="{1 + len(units)}">{styles}</cellXfs>'
        '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    )


def _sheet(table: Columns, style_of: Mapping[str, int]) -> Iterator[str]:
    letters = [chr(ord("A") + column) for column in range(len(table))]
    styles = [style_of.get(heading, 0) for heading in table]
    widths = "".join(
        f'<col min="{column}" max="{column}" width="{max(len(heading) + 3, 20 if style else 14)}" customWidth="1"/>'
        for column, (heading, style) in enumerate(zip(table, styles, strict=True), 1)
    )
    yield (
        f'{DECLARATION}<worksheet xmlns="{MAIN}"><dimension ref="A1:{letters[-1]}{1 + n_rows(table)}"/><sheetViews>'
        '<sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{widths}</cols><sheetData>"
    )
    # It takes the row's number, and then the rest of each cell's element after its address.
    row = '<row r="{0}">' + "".join(f'<c r="{letter}{{0}}"{{{at}}}' for at, letter in enumerate(letters, 1)) + "</row>"
    yield row.format(1, *_text_cells(list(table)))
    first = 2
    for part in in_parts(table):
        numbers = map(str, range(first, first + len(part[0])))
        yield "".join(map(row.format, numbers, *map(_cells, part, styles)))
        first += len(part[0])
    yield "</sheetData></worksheet>"


def _cells(column: Column, style: int) -> list[str]:
    if isinstance(column, list):
        return _text_cells(column)
    styled = f' s="{style}"' if style else ""

    def cell(number: float) -> str:
        if number == math.inf:
            return _text_cells([NO_LIMIT])[0]
        return f"{styled}><v>{number:.16g}</v></c>" if math.isfinite(number) else "/>"

    return worded(column, cell)


def _text_cells(texts: list[str]) -> list[str]:
    # Escaped all at once, with a character between them that XML cannot hold.
    whole = "\0".join([text[:MAX_CHARACTERS] for text in texts])
    if "_x" in whole:
        whole = LIKE_AN_ESCAPE.sub("_x005F_", whole)
    cells = whole.replace("&", "&amp;").replace("<", "&lt;").replace("]]>", "]]&gt;").split("\0")
    if len(cells) > len(texts):
        return _text_cells([text.replace("\0", "") for text in texts])
    return [f' t="inlineStr"><is><t>{text}</t></is></c>' if text else "/>" for text in cells]
