"""Tells the files that a run of ours wrote from those that a user wrote or changed.

A run's page ends with a comment that lists the digest of each of its files. Files that no page lists are known by how
they begin: those of a run that was stopped, and those of releases before format version 4.
"""

import hashlib
import re
import zipfile
from collections.abc import Iterable
from pathlib import Path

SIGNATURE = b"\n<!-- Written together, with their SHA-256:\n"
HEAD = 2**20  # The bytes in which a mark is looked for.

# By a pattern of the name, one of the content.
MARKS = {
    "*.json": rb'\{\n "format_version": \d+,\n "status": ',
    "*.html": rb'<!doctype html>.{0,200}<meta name="generator" content="gdsearch">',
    "design_links.csv": rb"id,source,target,built,capacity,load,utilisation,",
    "design_routes.csv": rb"demand,source,target,flow,hops,cost,nodes,links",
    "design_backups.csv": rb"failure,demand,source,target,flow,hops,",
    "design_sites.csv": rb"id,node,group,open,capacity,load,utilisation,",
    "design_served.csv": rb"site,demand,node,amount(,scenario)?\s",
    "design_unserved.csv": rb"demand,source,target,amount,revenue\s",
    "design_bill.csv": rb"item,capacity,count,links,cost\s",
    "design_modules.csv": rb"link,source,target,name,capacity,count,cost_each,cost\s",
    "design_units.csv": rb"column,unit\s",
    "design.xlsx": rb'.{0,400}<workbookView/></bookViews><sheets><sheet name="built links"',
    "design.geojson": rb'\{\n "type": "FeatureCollection",\n "features": \[\n  [^\n]*"properties": \{"kind": "',
    "design.gpkg": rb'SQLite format 3\0.*CREATE TABLE "links" [^\0]*"extra_cost_if_lost"',
    "effects.csv": rb"variable,effect,std_error,z,fixed_to\s",
    "interactions.csv": rb"first,second,interaction,relation\s",
}
# Other programs write these too, so they count only beside a page of ours that has no list.
WEAK_MARKS = {"solution.txt": rb"\?SNDlib native format; type: solution", "*.png": rb"\x89PNG.{0,60}Matplotlib"}


def sign(page: Path, others: Iterable[Path]) -> None:
    """The page's own digest is that of all that comes before the list."""
    listed = "".join(f"{_digest(path)} {path.name}\n" for path in (page, *others))
    with page.open("ab") as file:
        file.write(SIGNATURE + listed.encode() + b"-->\n")


def written_by_us(paths: Iterable[Path], page: Path) -> list[Path]:
    """Of these files, which lie beside the page."""
    listed = _listed_in(page)
    marks = MARKS | WEAK_MARKS if not listed and _has_mark(page, MARKS) else MARKS

    def is_ours(path: Path) -> bool:
        if path.is_symlink() or not path.is_file():
            return False
        return _digest(path) == listed[path.name] if path.name in listed else _has_mark(path, marks)

    return list(filter(is_ours, paths))


def _listed_in(page: Path) -> dict[str, str]:
    listing = page.read_bytes().partition(SIGNATURE)[2] if page.is_file() else b""
    return {name: digest for digest, name in re.findall(r"(?m)^(\w{64}) (\S+)$", listing.decode(errors="replace"))}


def _digest(path: Path) -> str:
    if path.suffix == ".html":
        return hashlib.sha256(path.read_bytes().partition(SIGNATURE)[0]).hexdigest().upper()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest().upper()


def _has_mark(path: Path, marks: dict[str, bytes]) -> bool:
    mark = next((mark for pattern, mark in marks.items() if path.match(pattern)), None)
    if mark is None or not path.is_file():
        return False
    try:
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as workbook, workbook.open("xl/workbook.xml") as sheets:
                head = sheets.read(HEAD)
        else:
            with path.open("rb") as file:
                head = file.read(HEAD)
    except (KeyError, zipfile.BadZipFile):
        return False
    return re.match(mark, head.removeprefix(b"\xef\xbb\xbf"), re.DOTALL) is not None
