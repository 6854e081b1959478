"""Reads GeoPackages and shapefiles with GDAL.

GDAL picks its driver by a file's name and content, and some drivers fetch from the network. So it is given only
copies, under names of ours, of files whose first bytes prove their format.
"""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from gdsearch.errors import InputError, bad_input
from gdsearch.formats.maps.layer import Layer

Parts = Mapping[str, bytes]  # The files that belong together, by suffix; the main one first.


def geopackage_layers(parts: Parts, where: str) -> list[str]:
    with _copy(parts, where) as path:
        return [str(name) for name, _ in pyogrio.list_layers(path)]


def read_geopackage(parts: Parts, where: str, name: str) -> Layer:
    with _copy(parts, where) as path:
        return _read(path, where, layer=name)


def read_shapefile(parts: Parts, where: str, encoding: str | None) -> Layer:
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in parts]:
        raise bad_input(
            where, f"its {missing[0]} file is missing", "Keep a shapefile's .shp, .shx, .dbf and .prj files together"
        )
    with _copy(parts, where) as path:
        if ".cpg" in parts:
            return _read(path, where, encoding=encoding)
        try:
            return _read(path, where, encoding="utf-8")
        except UnicodeDecodeError:
            return _read(path, where, encoding=encoding)


@contextmanager
def _copy(parts: Parts, where: str) -> Iterator[Path]:
    suffix, content = next(iter(parts.items()))
    is_geopackage = content.startswith(b"SQLite format 3\0") and content[68:70] == b"GP"
    if not (is_geopackage if suffix == ".gpkg" else content.startswith(b"\0\0\x27\x0a")):
        kind = "GeoPackage" if suffix == ".gpkg" else "shapefile"
        raise bad_input(where, f"it is no {kind}, whatever its name says", f"Export the layer again as a {kind}")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Those of GDAL speak of the copy. What matters in them is checked later.
        path = Path(folder, f"layer{suffix}")
        try:
            for part, data in parts.items():
                path.with_suffix(part).write_bytes(data)
            yield path
        except InputError:
            raise
        except (DataLayerError, DataSourceError, LookupError, OSError, ValueError) as error:
            cause = str(error).replace(str(path), "the file").strip(". ")
            raise bad_input(
                where, f"it cannot be read ({cause})", "Check that it was copied whole, or export it again"
            ) from None


def _read(path: Path, where: str, **options: Any) -> Layer:
    about, numbers, wkb, values = pyogrio.raw.read(
        path, force_2d=True, return_fids=True, datetime_as_string=True, **options
    )
    columns = {str(heading): column.tolist() for heading, column in zip(about["fields"], values, strict=True)}
    geometry = np.full(len(numbers), None) if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
    return Layer(where, numbers.tolist(), columns, geometry, about["crs"] or "")
