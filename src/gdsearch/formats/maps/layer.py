"""A layer of a map, from whichever file or data frame it came."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.formats.fields import Place

PACKED_TAGS = ("other_tags", "all_tags", "tags")  # Where exports of OpenStreetMap put the tags that get no column.


@dataclass(frozen=True, eq=False)
class Layer:
    where: str  # Its file and name, for messages.
    numbers: Sequence[int]  # Of the features, as a GIS shows them.
    columns: Mapping[str, Sequence[Any]]  # The attributes, by heading.
    geometry: Any  # An array with a Shapely geometry, or None, for each feature.
    crs: str = ""  # The coordinate system that the file states.
    degrees_by_default: bool = False  # Whether the format prescribes longitude and latitude.
    delimiter: str = ""  # Of a CSV file, whose features are numbered by their lines.

    def first(self, chosen: Bools) -> Place:
        return Place(self.where, self.numbers[int(chosen.argmax())], "line" if self.delimiter else "feature")

    def take(self, chosen: Bools) -> "Layer":
        if chosen.all():
            return self
        positions = np.flatnonzero(chosen).tolist()
        return replace(
            self,
            numbers=[self.numbers[at] for at in positions],
            columns={heading: [cells[at] for at in positions] for heading, cells in self.columns.items()},
            geometry=self.geometry[chosen],
        )

    def tag(self, key: str) -> Sequence[Any]:
        """Each feature's value, from the attribute of this name, or else from among its packed tags."""
        columns = {heading.casefold(): cells for heading, cells in self.columns.items()}
        if key.casefold() in columns:
            return columns[key.casefold()]
        packed = next((columns[heading] for heading in PACKED_TAGS if heading in columns), None)
        if packed is None:
            return [None] * len(self.numbers)
        pair = re.compile(rf"""["']{re.escape(key)}["']\s*(?:=>|:)\s*["']([^"']*)""")
        return [found[1] if (found := pair.search(str(tags))) else None for tags in packed]
