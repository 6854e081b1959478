"""What each role needs of a layer's features: lines of the streets, and one point of each building or source."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import GeometryType

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import bad_input, notify
from gdsearch.formats.maps.layer import Layer

MOST_NAMED = 5


def kept(layer: Layer, chosen: Bools) -> Layer:
    positions = np.flatnonzero(chosen).tolist()
    if len(positions) == len(chosen):
        return layer
    return replace(
        layer,
        numbers=[layer.numbers[at] for at in positions],
        columns={heading: [cells[at] for at in positions] for heading, cells in layer.columns.items()},
        geometry=layer.geometry[chosen],
    )


def is_of_lines(layer: Layer) -> bool:
    dimensions = shapely.get_dimensions(layer.geometry[_has_shape(layer)])
    return bool(len(dimensions) and (dimensions == 1).all())


def usable(layer: Layer, role: str) -> Layer:
    """Without the features that cannot play this role, which a note names."""
    if not len(layer.numbers):
        raise bad_input(layer.where, f"the layer has no features, so there are no {role}", "Check that it was saved")
    if role == "streets":
        fit = np.isin(np.arange(len(layer.numbers)), line_parts(layer.geometry)[1])
        lack, remedy = "no line of any length", "Give the streets' centre lines"
    else:
        fit = _has_shape(layer)
        lack, remedy = "no shape", f"Give the {role} as points or polygons"
    if not fit.any():
        raise bad_input(layer.where, f"the layer is taken as the {role}, but its features have {lack}", remedy)
    if not fit.all():
        unfit = [layer.numbers[at] for at in np.flatnonzero(~fit).tolist()]
        notify(f"{layer.where}: leaving out what has {lack}: {features_named(unfit)}.")
    return kept(layer, fit)


def features_named(numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - MOST_NAMED:,} more" if len(numbers) > MOST_NAMED else ""
    return f"feature{'s' if numbers[1:] else ''} {', '.join(map(str, numbers[:MOST_NAMED]))}{more}"


def line_parts(geometry: Any) -> tuple[Any, Ints]:
    """The LineStrings in these geometries that have a length, and the position of the geometry that each is from."""
    parts, owner = shapely.get_parts(geometry, return_index=True)
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    with np.errstate(invalid="ignore"):
        is_line = (shapely.get_dimensions(parts) == 1) & (shapely.length(parts) != 0)
    return parts[is_line], owner[is_line]


def centroids(geometry: Any) -> Floats:
    # An outline that crosses itself has areas of both signs, and its centroid may then lie anywhere.
    geometry = geometry.copy()
    crossed = ~shapely.is_valid(geometry)
    geometry[crossed] = shapely.make_valid(geometry[crossed])
    return np.asarray(shapely.get_coordinates(shapely.centroid(geometry)))


def _has_shape(layer: Layer) -> Bools:
    return np.asarray(shapely.get_num_coordinates(layer.geometry) > 0)
