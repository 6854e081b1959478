"""A design as GeoJSON (RFC 7946), for a GIS or a web map."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from gdsearch.arrays import Floats

Position = list[float]  # Longitude and latitude.


@dataclass(frozen=True)
class Features:
    """Things of one kind on a map."""

    kind: str
    columns: Mapping[str, Sequence[Any]]
    points: Sequence[Floats]  # For each, those of its line, or its one point; none if its place is unknown.


def feature_collection(layers: Sequence[Features]) -> dict[str, Any]:
    features = [
        {
            "type": "Feature",
            "geometry": _geometry(points.tolist()),
            "properties": {"kind": layer.kind, **dict(zip(layer.columns, cells, strict=True))},
        }
        for layer in layers
        for points, *cells in zip(layer.points, *layer.columns.values(), strict=True)
    ]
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
