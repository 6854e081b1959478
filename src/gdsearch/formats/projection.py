"""Moves points from one coordinate system to another, with only what is installed."""

from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from gdsearch.arrays import Floats

LON_LAT = CRS.from_epsg(4326)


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
