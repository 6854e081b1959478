"""The layers that a file, a folder or a zip archive holds. None is read before it is needed."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from gdsearch.errors import bad_input
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.csv_files import SUFFIXES, parse_csv
from gdsearch.formats.tables.grid import Grid
from gdsearch.formats.tables.sheets import OWN_OUTPUT
from gdsearch.formats.text import MAX_BYTES, decode, read_bytes, too_large
from gdsearch.formats.xml_tree import parse_xml

if TYPE_CHECKING:
    from gdsearch.formats.maps.layer import Layer

# What the layers are called. The role's own name comes first, and each may also be singular.
NAMES = {
    "streets": ("streets", "roads", "pipes"),
    "buildings": ("buildings", "sinks", "consumers"),
    "sources": ("sources", "producers"),
    "modules": ("modules",),
    "risks": ("risks",),
    "scenarios": ("scenarios",),
}
FORMATS = {
    **{suffix: suffix for suffix in (".gpkg", ".shp", ".kml")},
    **dict.fromkeys((".geojson", ".geojsonl", ".geojsons"), ".geojson"),
    ".kmz": ".zip",
}
MAY_BE_MAPS = (".json", ".jsonl", ".ndjson", ".zip")
SIDECARS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}  # The last holds a GIS's latest edits.
OUR_OUTPUT = ("design.gpkg", "design.geojson", "solution.json", "design_unfinished.json")
# For a file whose name does not tell: how each format starts.
SIGNATURES = {
    ".gpkg": re.compile(rb"SQLite format 3\0.{52}GP", re.DOTALL),
    ".geojson": re.compile(rb'[\s\x1e]*\{.*"(features|FeatureCollection|Feature)"', re.DOTALL),
    ".kml": re.compile(rb"\s*(<[?!].*)?<(\w+:)?kml\b", re.DOTALL),
}
HEAD = 4000

Files = Mapping[str, Callable[[], bytes]]  # By name: how to get the content.


@dataclass(frozen=True)
class Entry:
    """A layer, or a CSV file, that can be read."""

    label: str  # FILE, or FILE:LAYER.
    name: str  # The layer's own.
    stem: str  # The name of its file or archive, if that holds nothing else.
    load: Callable[[], "Layer | Grid"]
    is_csv: bool = False


def unpacked(name: str | Path) -> PurePosixPath:
    """A file's name without .gz."""
    return PurePosixPath(re.sub(r"(?i)\.gz$", "", PurePosixPath(name).name))


def map_format(path: Path) -> str:
    """The usual suffix of the file's format, if that is one for maps; otherwise empty."""
    suffix = unpacked(path).suffix.lower()
    try:
        if not path.is_file():  # Looking into a pipe would empty it.
            return ""
        if suffix in FORMATS:
            return FORMATS[suffix]
        with path.open("rb") as file:
            head = file.read(HEAD)
        if head.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                names = [unpacked(name) for name in archive.namelist() if _is_shown(name)]
            has_layers = any(name.suffix.lower() in FORMATS or is_points_file(name.name) for name in names)
            return ".zip" if has_layers else ""
        return _sniffed(zlib.decompressobj(wbits=31).decompress(head, HEAD) if head.startswith(b"\x1f\x8b") else head)
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile, zlib.error):
        return ""


def map_files(folder: Path) -> list[Path]:
    named = (path for path in shown_files(folder) if unpacked(path).suffix.lower() in (*FORMATS, *MAY_BE_MAPS))
    return [path for path in named if map_format(path)]


def shown_files(folder: Path) -> list[Path]:
    return [path for path in sorted(folder.glob("*")) if _is_shown(path.name)]


def is_csv(name: str | Path) -> bool:
    return unpacked(name).suffix.lower() in SUFFIXES


def is_points_file(name: str | Path) -> bool:
    return is_csv(name) and unpacked(name).stem.casefold() in ("buildings", "building", "consumers")


def file_entries(path: Path, options: ReadOptions) -> list[Entry]:
    suffix = ".csv" if is_csv(path) else map_format(path)
    if not suffix:
        raise bad_input(
            path,
            "it is no GeoPackage, shapefile, GeoJSON or KML file",
            "Export the layer in one of these formats, or load it with GeoPandas and pass it to gdsearch.read",
        )
    beside = path.parent.glob("*") if suffix in SIDECARS else ()
    files = {other.name: partial(read_bytes, other) for other in (path, *beside)}
    entries = _archive(path, options) if suffix == ".zip" else _entries(path.parent, files, path.name, suffix, options)
    if not entries:
        raise bad_input(path, "it holds no features", "Save the features themselves into it, and not links to them")
    return entries


def _is_shown(name: str) -> bool:
    """Not hidden, as are the files that macOS adds to archives, nor written by an earlier run."""
    base = PurePosixPath(name).name
    is_ours = base in OUR_OUTPUT or (base.startswith(OWN_OUTPUT) and is_csv(base))
    return not base.startswith((".", "~")) and not is_ours


def _sniffed(content: bytes) -> str:
    head = content[:HEAD].removeprefix(b"\xef\xbb\xbf")
    return next((suffix for suffix, signature in SIGNATURES.items() if signature.match(head)), "")


def _archive(path: Path, options: ReadOptions) -> list[Entry]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(read_bytes(path)))
    except (NotImplementedError, UnicodeError, zipfile.BadZipFile):
        raise bad_input(path, "the zip archive is cut short or damaged", "Copy or pack it again") from None

    def read(member: zipfile.ZipInfo) -> bytes:
        if member.file_size > MAX_BYTES:
            raise too_large(path / member.filename)
        try:
            return archive.read(member)
        except (EOFError, OSError, RuntimeError, ValueError, zipfile.BadZipFile, zlib.error):
            cause = "it is damaged, protected by a password, or packed in an unknown way"
            raise bad_input(path / member.filename, cause, "Unpack the archive, and give its folder") from None

    members = (member for member in archive.infolist() if not member.is_dir() and _is_shown(member.filename))
    files = {member.filename.lstrip("/"): partial(read, member) for member in members}
    entries = []
    for name, content in files.items():
        own = PurePosixPath(name).suffix.lower()
        suffix = ".csv" if own in SUFFIXES else _sniffed(content()) if own in MAY_BE_MAPS else FORMATS.get(own, "")
        if suffix in ("", ".zip") and unpacked(name).stem.casefold() in NAMES and own in (".gz", ".zip", ".xlsx"):
            raise bad_input(path / name, "it cannot be read in an archive", "Unpack the archive, and give its folder")
        if suffix not in ("", ".zip"):
            entries += _entries(path, files, name, suffix, options)
    # An archive of one layer, with perhaps a text about it, goes by its own name.
    is_one_layer = sum(not entry.is_csv or is_points_file(entry.label) for entry in entries) == 1
    return [
        replace(entry, label=path.name, stem=path.name.partition(".")[0])
        if is_one_layer and not entry.is_csv
        else replace(entry, label=f"{path.name}:{entry.label}")
        for entry in entries
    ]


def _entries(folder: Path, files: Files, name: str, suffix: str, options: ReadOptions) -> list[Entry]:
    """Those of the file `name`."""
    from gdsearch.formats.maps import gdal, geojson, kml  # GDAL is slow to import.

    path = folder / name
    stem = unpacked(name).stem

    def text() -> str:
        return decode(files[name](), path, options.encoding)

    def where(own: str, n_layers: int) -> str:
        return f"{path}:{own}" if n_layers > 1 else str(path)

    loaders: dict[str, Callable[[], Layer | Grid]]
    if suffix == ".csv":
        loaders = {stem: lambda: replace(parse_csv(text(), path), label=path.name)}
    elif suffix == ".geojson":
        loaders = {stem: lambda: geojson.read_geojson(text(), str(path))}
    elif suffix == ".shp":
        loaders = {stem: lambda: gdal.read_shapefile(_parts(files, name, suffix), str(path), options.encoding)}
    elif suffix == ".gpkg":
        parts = _parts(files, name, suffix)
        names = gdal.geopackage_layers(parts, str(path))
        loaders = {own: partial(gdal.read_layer, parts, where(own, len(names)), layer=own) for own in names}
    else:
        layers: dict[str, list[Any]] = {}
        for own, member in kml.placemarks(parse_xml(files[name](), path, options.encoding), stem, _called(options)):
            if member.tag == "Placemark" or member.findtext(".//href", "").strip() not in files:
                layers.setdefault(own, []).append(member)
        loaders = {own: partial(kml.read_kml, members, where(own, len(layers))) for own, members in layers.items()}
    if len(loaders) == 1:
        return [Entry(path.name, own, stem, cache(load), suffix == ".csv") for own, load in loaders.items()]
    return [Entry(f"{path.name}:{own}", own, "", cache(load)) for own, load in loaders.items()]


def _called(options: ReadOptions) -> set[str]:
    """The names that make a folder of a KML file a layer, with all that is in it."""
    said = [*options.instructions.files.values(), *options.instructions.ignored]
    named = (text.rpartition(":")[2] if ":" in text else unpacked(text).stem for text in said)
    own = (name for names in NAMES.values() for plural in names for name in (plural, plural[:-1]))
    return {name.casefold() for name in (*named, *own)}


def _parts(files: Files, name: str, suffix: str) -> dict[str, bytes]:
    by_name = {other.casefold().removesuffix(".gz"): read for other, read in files.items()}
    stem = name.casefold().removesuffix(".gz").rpartition(".")[0]
    sidecars = {own: by_name[stem + own]() for own in SIDECARS[suffix] if stem + own in by_name}
    return {suffix: files[name](), **sidecars}
