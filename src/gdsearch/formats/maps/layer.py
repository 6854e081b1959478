"""A layer of a map, from whichever file or data frame it came."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True, eq=False)
class Layer:
    where: str  # Its file and name, for messages.
    numbers: Sequence[int]  # Of the features, as a GIS shows them.
    columns: Mapping[str, Sequence[Any]]  # The attributes, by heading.
    geometry: Any  # An array with a Shapely geometry, or None, for each feature.
    crs: str = ""  # The coordinate system that the file states.
    degrees_by_default: bool = False  # Whether the format prescribes longitude and latitude.
    delimiter: str = ""  # Of a CSV file, whose features are numbered by their lines.


def layer_of(where: str, features: Sequence[tuple[int, Mapping[str, Any], Any]], crs: str = "") -> Layer:
    """From the number, the attributes and the geometry of each feature of a GeoJSON or KML file."""
    headings = dict.fromkeys(heading for _, attributes, _ in features for heading in attributes)
    return Layer(
        where,
        [number for number, _, _ in features],
        {heading: [attributes.get(heading) for _, attributes, _ in features] for heading in headings},
        np.array([geometry for _, _, geometry in features], dtype=object),
        crs,
        degrees_by_default=True,
    )
