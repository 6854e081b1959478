"""The length of each link: as its row gives it, or else the distance between its ends."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.errors import notify, shown
from gdsearch.formats.tables.rows import Rows

EARTH_RADIUS_KM = 6371.0088  # The mean.


def great_circle_km(one: Floats, other: Floats) -> Floats:
    """The haversine formula, for rows of (longitude, latitude) in degrees."""
    (lon1, lat1), (lon2, lat2) = np.radians(one).T, np.radians(other).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(np.sqrt(haversine), 1.0)))


@dataclass(frozen=True)
class Places:
    nodes: Rows  # Those that have a position.
    degrees: bool
    scale: float  # Lengths to a km, or to a unit of x and y.

    @property
    def points(self) -> Floats:
        return np.column_stack([self.nodes.numbers("x"), self.nodes.numbers("y")])

    @property
    def on_earth(self) -> Bools:
        return np.asarray((np.abs(self.points) <= (360, 90)).all(axis=1))

    @property
    def geographic(self) -> bool:
        return self.degrees and len(self.nodes) > 0 and bool(self.on_earth.all())

    def lengths(self, links: Rows, needed: Bools) -> Floats:
        """NaN where a link has none and needs none."""
        lengths, measured = links.numbers("length"), needed & ~links.given("length")
        links.take(needed).require_amounts("length")
        if measured.any():
            lengths[measured] = self._distances(links.take(measured))
            how = "the great-circle distance in km" if self.degrees else "the straight distance in units of x and y"
            notify(
                f"{links.where}: {measured.sum()} of {needed.sum()} links have no length, so it is {how} "
                "between their ends. A links table with a column length gives the real one"
                f"{'' if self.degrees else '; if x and y are degrees, call them lon and lat'}."
            )
        return lengths

    def _distances(self, links: Rows) -> Floats:
        position = {name: row for row, name in enumerate(self.nodes.names("id"))}
        names = np.column_stack([links.columns["source"], links.columns["target"]])
        ends = np.array([position.get(name, -1) for name in names.ravel()]).reshape(-1, 2)
        if (ends < 0).any():
            raise links.first(ends.min(axis=1) < 0).error(
                f"the link has no length, and {shown(names[ends < 0][0])} has no position, but a price is for a length",
                "Give the link a length, or both its ends lat and lon in a nodes table",
            )
        if self.degrees and not self.on_earth[ends].all():
            raise self.nodes.place(ends[~self.on_earth[ends]][0]).error(
                "this longitude and latitude are no place on Earth",
                "Give them in degrees, and check that they are not swapped; call other coordinates x and y",
            )
        source, target = self.points[ends[:, 0]], self.points[ends[:, 1]]
        return self.scale * (great_circle_km(source, target) if self.degrees else np.hypot(*(source - target).T))
