"""Links and nodes as the features of a map, and those as GeoJSON (RFC 7946)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.formats.spreadsheet import Columns, plain_values
from gdsearch.network.problem.network import Network

Position = list[float]  # Longitude and latitude.
DECIMALS = 9  # Of a degree. That is a tenth of a millimetre.
NOWHERE = np.empty((0, 2))


@dataclass(frozen=True)
class Features:
    """Things of one kind on a map."""

    kind: str
    columns: Columns
    points: Sequence[Floats]  # For each, those of its line, or its one point; none if its place is unknown.


def places_of(network: Network, *nodes: int) -> Floats:
    """A row for each node; none at all if the place of one is unknown."""
    if network.coordinates is None:
        return NOWHERE
    places = network.coordinates[list(nodes)]
    return places.round(DECIMALS) if np.isfinite(places).all() else NOWHERE


def course_of(network: Network, link: int) -> Floats:
    if network.shapes is not None:
        return network.shapes.course(link).round(DECIMALS)
    return places_of(network, network.links.source[link], network.links.target[link])


def feature_collection(layers: Sequence[Features]) -> dict[str, Any]:
    features = []
    for layer in layers:
        for points, *cells in zip(layer.points, *map(plain_values, layer.columns.values()), strict=True):
            properties = {"kind": layer.kind, **dict(zip(layer.columns, cells, strict=True))}
            features.append({"type": "Feature", "geometry": _geometry(points.tolist()), "properties": properties})
    return {"type": "FeatureCollection", "features": features}


def _geometry(points: list[Position]) -> dict[str, Any] | None:
    if not points:
        return None
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0]}
    parts = _cut_at_the_date_line(points)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": points}
    return {"type": "MultiLineString", "coordinates": parts}


def _cut_at_the_date_line(points: list[Position]) -> list[list[Position]]:
    """Uncut, maps would draw the line the long way round."""
    parts = [[points[0]]]
    for start, end in pairwise(points):
        if 180 < abs(end[0] - start[0]) < 360:
            edge = math.copysign(180, start[0])
            latitude = start[1] + (end[1] - start[1]) * (edge - start[0]) / (end[0] + 2 * edge - start[0])
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append(end)
    return parts
