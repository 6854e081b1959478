"""The layers that a file, a folder or a zip archive holds. None is read before it is needed."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from gdsearch.errors import bad_input
from gdsearch.formats.text import MAX_BYTES, decode, read_bytes, too_large

if TYPE_CHECKING:
    from gdsearch.formats.maps.layer import Layer

MAP_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".kml", ".kmz", ".zip")
SIDECARS = {".shp": (".shx", ".dbf", ".prj", ".cpg"), ".gpkg": (".gpkg-wal",)}  # The last holds a GIS's latest edits.
OTHER_MAP_SUFFIXES = (".vrt", ".fgb", ".gdb", ".tab", ".mif", ".dxf", ".dwg", ".osm", ".pbf", ".gpx", ".parquet")
OUR_OUTPUT = ("design.gpkg", "design.geojson", "solution.json")
# For a file whose name does not tell: how each format starts.
SIGNATURES = {
    ".gpkg": re.compile(rb"SQLite format 3\0.{52}GP", re.DOTALL),
    ".geojson": re.compile(rb'\s*\{.*"(features|FeatureCollection|Feature)"', re.DOTALL),
    ".kml": re.compile(rb"\s*(<[?!].*)?<(\w+:)?kml\b", re.DOTALL),
}
HEAD = 4000

Files = Mapping[str, Callable[[], bytes]]  # By name: how to get the content.


@dataclass(frozen=True)
class Entry:
    """A layer that can be read."""

    label: str  # FILE, or FILE:LAYER.
    name: str  # The layer's own.
    stem: str  # The name of its file or archive, if that holds nothing else.
    load: Callable[[], "Layer"]


def map_format(path: Path) -> str:
    """The usual suffix of the file's format, if that is one for maps; otherwise empty."""
    suffix = path.suffix.lower()
    try:
        if not path.is_file():  # Looking into a pipe would empty it.
            return ""
        if suffix in MAP_SUFFIXES and suffix not in (".json", ".zip"):
            return suffix
        with path.open("rb") as file:
            head = file.read(HEAD).removeprefix(b"\xef\xbb\xbf")
        if head.startswith(b"PK\x03\x04"):
            with zipfile.ZipFile(path) as archive:
                return ".zip" * any(_is_layer_file(name) for name in archive.namelist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return ""
    return next((usual for usual, signature in SIGNATURES.items() if signature.match(head)), "")


def map_files(folder: Path) -> list[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return []
    named = [path for path in paths if _is_shown(path.name) and path.suffix.lower() in MAP_SUFFIXES]
    return [path for path in named if map_format(path)]


def file_entries(path: Path, encoding: str | None) -> list[Entry]:
    suffix = map_format(path)
    if not suffix:
        raise bad_input(
            path,
            "it is no GeoPackage, shapefile, GeoJSON or KML file",
            "Export the layer in one of these formats, or load it with GeoPandas and pass it to gdsearch.read",
        )
    files = {path.name: partial(read_bytes, path)}
    if suffix in SIDECARS:
        beside = (other for other in path.parent.glob("*") if other.stem.casefold() == path.stem.casefold())
        files |= {other.name: partial(read_bytes, other) for other in beside}
    is_archive = suffix in (".zip", ".kmz")
    entries = (
        _archive_entries(path, encoding) if is_archive else _entries(path.parent, files, path.name, suffix, encoding)
    )
    if not entries:
        raise bad_input(path, "it holds no features", "Save the features themselves into it, and not links to them")
    return entries


def archive_files(path: Path) -> Files:
    """The members of a zip archive, by their paths in it."""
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
    return {member.filename.lstrip("/"): partial(read, member) for member in members}


def _is_shown(name: str) -> bool:
    """Not hidden, as are the files that macOS adds to archives, nor written by an earlier run."""
    base = PurePosixPath(name).name
    return not base.startswith((".", "~")) and base not in OUR_OUTPUT


def _is_layer_file(name: str) -> bool:
    return _is_shown(name) and PurePosixPath(name).suffix.lower() in (".gpkg", ".shp", ".geojson", ".kml")


def _archive_entries(path: Path, encoding: str | None) -> list[Entry]:
    files = archive_files(path)
    entries = [
        entry
        for name in filter(_is_layer_file, files)
        for entry in _entries(path, files, name, PurePosixPath(name).suffix.lower(), encoding)
    ]
    if len(entries) == 1:
        return [Entry(path.name, entries[0].name, path.name.partition(".")[0], entries[0].load)]
    return [Entry(f"{path.name}:{entry.label}", entry.name, entry.stem, entry.load) for entry in entries]


def _entries(folder: Path, files: Files, name: str, suffix: str, encoding: str | None) -> list[Entry]:
    """Those of the file `name`. Each format's library is imported here, when the first such file is met."""
    path = folder / name
    loaders: dict[str, Callable[[], Layer]]
    if suffix == ".kml":
        from gdsearch.formats.maps.kml import parse_kml

        layers = parse_kml(files[name](), str(path), files.keys())
        loaders = {own: partial(layers.__getitem__, own) for own in layers}
    elif suffix == ".geojson":
        from gdsearch.formats.maps.geojson import parse_geojson

        loaders = {path.stem: lambda: parse_geojson(decode(files[name](), path, encoding), str(path))}
    elif suffix == ".shp":
        from gdsearch.formats.maps.gdal import read_shapefile

        loaders = {path.stem: lambda: read_shapefile(_parts(files, name, suffix), str(path), encoding)}
    else:
        from gdsearch.formats.maps.gdal import geopackage_layers, read_geopackage

        parts = _parts(files, name, suffix)
        names = [own for own in geopackage_layers(parts, str(path)) if own != "layer_styles"]
        loaders = {
            own: partial(read_geopackage, parts, f"{path}:{own}" if names[1:] else str(path), own) for own in names
        }
    if len(loaders) == 1:
        return [Entry(path.name, own, path.stem, cache(load)) for own, load in loaders.items()]
    return [Entry(f"{path.name}:{own}", own, "", cache(load)) for own, load in loaders.items()]


def _parts(files: Files, name: str, suffix: str) -> dict[str, bytes]:
    stem = name.removesuffix(PurePosixPath(name).suffix).casefold()
    by_name = {other.casefold(): read for other, read in files.items()}
    sidecars = {own: by_name[stem + own]() for own in SIDECARS[suffix] if stem + own in by_name}
    return {suffix: files[name](), **sidecars}
