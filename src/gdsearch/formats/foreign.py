"""Formats that people bring but that are not read. Naming one is more help than a symptom further on."""

import re
from pathlib import Path

from gdsearch.errors import bad_input

AS_GRAPH = "Load it with networkx.{}, and pass the graph and its demands to gdsearch.read; or save it as CSV tables"
AS_TABLES = "Write its links as links.csv and its demands as demands.csv, in one folder (see docs/input.md)"
AS_WORKBOOK = "Save it as a plain .xlsx workbook, or its sheets as CSV"
UNPACK = "Unpack it, and give the folder or file in it"
HEAD = 4000
# What it is, how it starts, and what to do.
FOREIGN = (
    ("an old or password-protected Excel file", rb"\A\xd0\xcf\x11\xe0", AS_WORKBOOK),
    ("an OpenDocument file", rb"\APK\x03\x04.{26}mimetypeapplication/vnd\.oasis", AS_WORKBOOK),
    ("an Excel 2003 XML file", rb"\A\s*<.*urn:schemas-microsoft-com:office:spreadsheet", AS_WORKBOOK),
    ("a bzip2, xz, 7z, RAR or tar archive", rb"\A(BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ])", UNPACK),
    ("a Parquet or Arrow file", rb"\A(PAR1\x15|ARROW1\0)", "Load it with pandas, and pass the table to gdsearch.read"),
    ("an SQLite or GeoPackage database", rb"\ASQLite format 3\0", AS_TABLES),
    ("a shapefile", rb"\A\0\0\x27\x0a", AS_TABLES),
    ("a PDF document", rb"\A%PDF-", AS_TABLES),
    ("a GEXF file", rb"\A\s*(<[?!].*)?<gexf\b", AS_GRAPH.format("read_gexf")),
    ("a KML or OpenStreetMap file", rb"\A\s*(<[?!].*)?<(kml|osm)\b", AS_TABLES),
    ("a web page", rb"(?i)\A\s*<(!doctype html|html)\b", "If it was downloaded, fetch the raw file instead"),
    ("a Graphviz file", rb"\A\s*(strict\s+)?(di)?graph\b[^\n{,;]*\s*\{", AS_GRAPH.format("nx_pydot.read_dot")),
    ("a Pajek file", rb"(?i)\A(\*network[^\n]*\n)?\*vertices[ \t]+\d+\s+1[ \t]", AS_GRAPH.format("read_pajek")),
    (
        "a TNTP file",
        rb"\A\s*(~[^\n]*\n\s*)*<(NUMBER OF (ZONES|NODES|LINKS)|TOTAL OD FLOW)>",
        AS_TABLES,
    ),
    ("a DIMACS file", rb"\A(c\b[^\n]*\n\s*)*p (min|max|sp|edge) +\d", AS_TABLES),
    ("a JSON file", rb'\A\s*(\[\s*)?\{\s*"', AS_TABLES),
)


def refuse_foreign(content: bytes, path: Path) -> None:
    head = content[:HEAD].removeprefix(b"\xef\xbb\xbf")
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        head = head.decode("utf-16", "ignore").encode()
    for name, pattern, remedy in FOREIGN:
        if re.match(pattern, head, re.DOTALL):
            raise bad_input(path, f"it is {name}, and that format is not read", remedy)
