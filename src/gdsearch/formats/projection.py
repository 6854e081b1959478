"""Moves points from one coordinate system to another, with only what is installed."""

import re
from functools import lru_cache

import numpy as np
from pyproj import CRS, Geod, Transformer, network
from pyproj.exceptions import ProjError

from gdsearch.arrays import Floats

LON_LAT = CRS.from_epsg(4326)
ELLIPSOID = Geod(ellps="WGS84")


def parsed_crs(text: str) -> CRS | None:
    """None unless the system places its points on Earth, or on a plan with a unit."""
    # Servers give Esri's numbers, which begin where the EPSG's end, under the name EPSG.
    text = re.sub(r"(?i)^.*\bEPSG[:/0]+(\d{6}|5[34]\d{3})$", r"ESRI:\1", text)
    try:
        crs = CRS.from_user_input(text).to_2d()
    except ProjError:
        return None
    if crs.equals(LON_LAT, ignore_axis_order=True):
        return LON_LAT
    is_placeholder = crs.name.startswith("Undefined")  # What a GeoPackage holds for a layer with none.
    return crs if (crs.is_geographic or crs.is_projected or crs.is_engineering) and not is_placeholder else None


def reprojected(points: Floats, source: CRS, target: CRS) -> Floats:
    """Points are rows (x, y), with the longitude or easting first. Those that cannot be moved become infinite."""
    # With PROJ_NETWORK=ON, PROJ would download any grid that a system needs or names.
    was_online = network.is_network_enabled()  # type: ignore[attr-defined]
    network.set_network_enabled(False)  # type: ignore[attr-defined]
    try:
        moved = np.column_stack(_transformer(source, target).transform(points[:, 0], points[:, 1]))
    except ProjError:
        return np.full(points.shape, np.inf)
    finally:
        network.set_network_enabled(was_online)  # type: ignore[attr-defined]
    if target.is_geographic:
        moved[np.abs(moved[:, 1]) > 90] = np.inf
    return moved


@lru_cache(maxsize=16)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)
