"""Writes layers of lines and points as a GeoPackage."""

import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from gdsearch.arrays import Floats
from gdsearch.errors import bad_input
from gdsearch.formats.atomic import write_bytes
from gdsearch.formats.projection import LON_LAT, reprojected
from gdsearch.formats.spreadsheet import Column, Columns

# The attributes by heading, and the points of each feature.
Contents = tuple[Columns, Sequence[Floats]]
VERSION = "1.2"  # GDAL before 3.7, and so older QGIS, warns of the latest.


def write_geopackage(path: Path, layers: Mapping[str, Contents], geographic: bool, crs: str) -> None:
    """The layer called links is of lines, and the others of points. Longitude and latitude are converted to `crs`."""
    system = (CRS.from_user_input(crs) if crs else LON_LAT) if geographic else None
    try:
        # pyogrio reads a path as a URL, in which characters such as ! and # have a meaning, so it gets one of ours.
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            draft = Path(folder, "design.gpkg")
            for name, (columns, points) in layers.items():
                kind = "LineString" if name == "links" else "Point"
                pyogrio.raw.write(
                    draft,
                    shapely.to_wkb(_geometry(points, kind, system)),
                    [_field(column) for column in columns.values()],
                    list(columns),
                    layer=name,
                    driver="GPKG",
                    geometry_type=kind,
                    crs=system and system.to_wkt(),
                    dataset_options={"VERSION": VERSION},
                )
            content = draft.read_bytes()
        # A GIS that has the earlier file open keeps a journal beside it, which would be applied to the new one.
        for journal in ("-wal", "-shm"):
            path.with_name(path.name + journal).unlink(missing_ok=True)
    except (DataLayerError, DataSourceError, OSError) as error:
        remedy = "Close any program that has it open, check the free disk space, and run the command again"
        raise bad_input(path, f"cannot be written ({error})", remedy) from None
    write_bytes(path, content)


def _geometry(points: Sequence[Floats], kind: str, system: CRS | None) -> Any:
    geometry = np.full(len(points), None)
    owner = np.repeat(np.arange(len(points)), [len(own) for own in points])
    if len(owner):
        joined = np.concatenate(points)
        make = shapely.linestrings if kind == "LineString" else shapely.points
        make(joined if system is None else reprojected(joined, LON_LAT, system), indices=owner, out=geometry)
    return geometry


def _field(column: Column) -> Any:
    """A column of numbers stays one, so that a GIS can style by it. A capacity without limit is null there."""
    if isinstance(column, list):
        return np.array(column, dtype=object)
    return np.where(np.isinf(column), np.nan, column)
