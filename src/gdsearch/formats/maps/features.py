"""What each role needs of a layer's shapes: lines of the streets, and one point of each building or source."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely import GeometryType

from gdsearch.arrays import Bools, Ints
from gdsearch.errors import bad_input, notify
from gdsearch.formats.instructions import Said
from gdsearch.formats.maps.attributes import is_from_openstreetmap, says_something
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.tables.grid import numbered

TERMS = re.compile("cost|price|existing|required|amount|revenue", re.IGNORECASE)
# Besides highway and building, the keys by which OpenStreetMap says what a thing is. Its exports mix them.
OTHER_KEYS = ("waterway", "railway", "aerialway", "barrier", "power", "boundary", "landuse", "natural", "leisure")
LONGEST_OUTLINE = 2000.0  # Metres. A longer closed line may be a ring main.
PARTS_APART = 30.0  # Metres. The parts of one building, such as a house and its garage, are closer.
LEAVE_OUT = "or leave it out with the attribute active = no"


def is_of_lines(layer: Layer) -> bool:
    """Mostly, since an export of streets also has some points and closed streets."""
    dimensions = shapely.get_dimensions(layer.geometry[_has_shape(layer.geometry)])
    return bool(2 * np.count_nonzero(dimensions == 1) > len(dimensions))


def for_role(role: str, layers: Mapping[str, Layer], said: Said) -> Layer:
    """Without the features that cannot be meant for this role. A closed street that came as a polygon is a line."""
    layer = layers[role]
    if not len(layer.numbers):
        raise bad_input(layer.where, f"the layer has no features, so there are no {role}", "Check that it was saved")
    if role == "sources":
        return layer
    dimension = shapely.get_dimensions(layer.geometry)
    has_shape = _has_shape(layer.geometry)
    is_road, is_house = (says_something(layer.tag(key)) for key in ("highway", "building"))
    is_own = is_road if role == "streets" else is_house
    is_idle = ~has_shape & ("amount" not in said.values)
    if is_own.any() and is_from_openstreetmap(layer):
        is_other = np.any([is_road, is_house, *(says_something(layer.tag(key)) for key in OTHER_KEYS)], axis=0)
        is_idle |= is_other & ~is_own
    if is_idle.any():
        is_idle &= ~_holds_terms(layer, said)
    if "streets" in layers and layers["streets"].where == layers["buildings"].where:  # Each feature is one of the two.
        is_street = is_road | ((dimension == 1) & ~is_house)
        is_idle |= has_shape & (is_street != (role == "streets"))
    if role == "streets":
        with np.errstate(invalid="ignore"):
            is_idle |= has_shape & (shapely.length(layer.geometry) == 0)
        is_ring = is_road & (dimension == 2)
        layer = replace(layer, geometry=np.where(is_ring, shapely.boundary(layer.geometry), layer.geometry))
    if is_idle.all():
        remedy = "Give the streets' centre lines" if role == "streets" else "Give them as points or polygons"
        raise bad_input(layer.where, f"the layer is taken as the {role}, but no feature has the shape of one", remedy)
    if is_idle.any():
        idle = numbered("feature", [layer.numbers[at] for at in np.flatnonzero(is_idle).tolist()])
        notify(f"{layer.where}: leaving out what is none of the {role}, by its shape or its tags: {idle}.")
    return layer.take(~is_idle)


def require_shapes(layer: Layer, role: str) -> None:
    noun = role.removesuffix("s")
    shapeless = ~_has_shape(layer.geometry)
    if shapeless.any():
        others = f", nor have {shapeless.sum() - 1:,} more" if shapeless.sum() > 1 else ""
        raise layer.first(shapeless).error(f"the {noun} has no shape or place{others}", f"Give it one, {LEAVE_OUT}")
    if role == "streets" and (is_area := shapely.get_dimensions(layer.geometry) == 2).any():
        raise layer.first(is_area).error(
            "the street is a polygon, which may be a closed street or the area of one",
            f"Give the streets' centre lines, or an attribute highway if its outline is the street, {LEAVE_OUT}",
        )


def footprints(layer: Layer, geometry: Any) -> Any:
    """Each building or source as a point or a valid area, given its shape in metres."""
    geometry = geometry.copy()
    length = shapely.length(geometry)
    is_line = (shapely.get_dimensions(geometry) == 1) & (length > 0)
    geometry[is_line] = shapely.build_area(geometry[is_line])  # An outline may be drawn as a closed line.
    if (is_open := is_line & (shapely.is_empty(geometry) | (length > LONGEST_OUTLINE))).any():
        raise layer.first(is_open).error(
            "it is a line, which might be joined anywhere along it or at one point",
            f"Give a point for each place where it may be joined, {LEAVE_OUT}",
        )
    # An outline that crosses itself has areas of both signs, and its centroid may then lie anywhere.
    crossed = ~shapely.is_valid(geometry)
    geometry[crossed] = shapely.make_valid(geometry[crossed], method="structure")
    is_spread = shapely.get_num_geometries(geometry) > 1
    is_spread[is_spread] = shapely.get_num_geometries(shapely.buffer(geometry[is_spread], PARTS_APART / 2)) > 1
    if is_spread.any():
        raise layer.first(is_spread).error(
            f"its parts lie more than {PARTS_APART:g} m apart, and each may need a line of its own",
            "If so, make each part a feature, with its share; if one line serves all, give a point where that ends",
        )
    return geometry


def line_parts(geometry: Any) -> tuple[Any, Ints]:
    """The LineStrings in these geometries that have a length, and the position of the geometry that each is from."""
    parts, owner = shapely.get_parts(geometry, return_index=True)
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    is_line = shapely.length(parts) > 0
    return parts[is_line], owner[is_line]


def _holds_terms(layer: Layer, said: Said) -> Bools:
    """The features that have a price or a demand of their own."""
    named = [heading for column, heading in said.headings.items() if TERMS.search(column)]
    own = [heading for heading in layer.columns if TERMS.search(heading) and heading not in said.ignored]
    marks = [says_something(layer.tag(heading)) for heading in (*named, *own)]
    return np.asarray(np.any([np.zeros(len(layer.numbers), dtype=bool), *marks], axis=0))


def _has_shape(geometry: Any) -> Bools:
    return np.asarray(shapely.get_num_coordinates(geometry) > 0)
