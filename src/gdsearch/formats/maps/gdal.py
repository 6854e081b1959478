"""Reads layers with GDAL.

GDAL picks its driver by a file's name and content, and some drivers fetch from the network. So it is given only
copies, under names of ours, of files that we wrote or whose first bytes prove their format.
"""

import re
import struct
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gdsearch.errors import bad_input
from gdsearch.formats.maps.layer import Layer

Parts = Mapping[str, bytes]  # The files that belong together, by suffix; the main one first.
SIGNATURES = {".gpkg": ("GeoPackage", rb"(?s)SQLite format 3\0.{52}GP"), ".shp": ("shapefile", rb"\0\0\x27\x0a")}
DRIVERS = {".geojson": "GeoJSON:"}  # Otherwise a word in an attribute could call up another driver.
COPY_AGAIN = "Check that it was copied whole, or export it again"
# The shapes in well-known binary that GEOS refuses, each with one of the same layout that it takes.
STAND_INS = (
    (rb"(?s)\x01[\x0f\x10]\0\0\0(?=.{4}\x01[\x03\x11]\0\0\0)", b"\x01\x06\0\0\0"),  # A 3D surface is many polygons.
    (rb"\x01\x11\0\0\0(?=\x01\0\0\0\x04\0\0\0)", b"\x01\x03\0\0\0"),  # A triangle is a polygon.
    (rb"\x01\x02\0\0\0\x01\0\0\0", b"\x01\x01\0\0\0"),  # A line of one point, which editors leave behind, is a point.
    (rb"^\x01\x05", b"\x01\x07"),  # Many lines, of which one is now a point, are a collection.
)


def geopackage_layers(parts: Parts, where: str) -> list[str]:
    with _copy(parts, where) as path:
        return [str(name) for name, _ in pyogrio.list_layers(path) if name != "layer_styles"]


def read_layer(parts: Parts, where: str, n_features: int | None = None, **options: Any) -> Layer:
    """`n_features` is how many the file is known to have."""
    with _copy(parts, where) as path:
        about, numbers, wkb, values = pyogrio.raw.read(
            path, force_2d=True, return_fids=True, datetime_as_string=True, **options
        )
    if n_features not in (None, len(numbers)):
        raise bad_input(where, f"only {len(numbers):,} of its {n_features:,} features can be read", COPY_AGAIN)
    columns = {str(heading): column.tolist() for heading, column in zip(about["fields"], values, strict=True)}
    geometry = np.full(len(numbers), None) if wkb is None else _shapes(wkb)
    return Layer(where, numbers.tolist(), columns, geometry, about["crs"] or "")


def read_shapefile(parts: Parts, where: str, encoding: str | None) -> Layer:
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise bad_input(
            where, f"its {missing[0]} file is missing", "Keep a shapefile's .shp, .shx, .dbf and .prj files together"
        )
    _require_whole(parts, where)
    if ".cpg" not in parts:
        with suppress(ValueError):
            return read_layer(parts, where, encoding="utf-8")
    return read_layer(parts, where, encoding=encoding)


def _require_whole(parts: Parts, where: str) -> None:
    """Where the files of a shapefile disagree, GDAL stops at the shortest without a word."""
    shp, shx, dbf = (parts[suffix].ljust(100, b"\0") for suffix in (".shp", ".shx", ".dbf"))
    if len(shp) < 2 * struct.unpack_from(">I", shp, 24)[0]:
        raise bad_input(where, "the .shp file is cut short, or is no shapefile", COPY_AGAIN)
    n_rows, header_bytes, row_bytes = struct.unpack_from("<IHH", dbf, 4)
    n_rows = min(n_rows, max(len(parts[".dbf"]) - header_bytes, 0) // max(row_bytes, 1))
    if n_rows != (n_shapes := (len(shx) - 100) // 8):
        cause = f"its .dbf file has {n_rows:,} rows for {n_shapes:,} shapes, so it is not known which belongs to which"
        raise bad_input(where, cause, "Export the layer again, and add or delete features only in a GIS")


def _shapes(wkb: Any) -> Any:
    geometry = shapely.from_wkb(wkb, on_invalid="fix")
    for at in np.flatnonzero(shapely.is_missing(geometry)).tolist():
        content = wkb[at] or b""
        for pattern, stand_in in STAND_INS:
            content = re.sub(pattern, stand_in, content)
        geometry[at] = shapely.from_wkb(content or None, on_invalid="fix")
    return geometry


@contextmanager
def _copy(parts: Parts, where: str) -> Iterator[str]:
    suffix, content = next(iter(parts.items()))
    kind, signature = SIGNATURES.get(suffix, ("", b""))
    if not re.match(signature, content):
        raise bad_input(where, f"it is no {kind}, whatever its name says", f"Export the layer again as a {kind}")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Those of GDAL speak of the copy. What matters in them is checked later.
        path = Path(folder, f"layer{suffix}")
        try:
            for part, data in parts.items():
                path.with_suffix(part).write_bytes(data)
            yield f"{DRIVERS.get(suffix, '')}{path}"
        except (DataLayerError, DataSourceError, LookupError, OSError, ValueError) as error:
            cause = str(error).replace(str(path), "the file").strip(". ")
            raise bad_input(where, f"it cannot be read ({cause})", COPY_AGAIN) from None
