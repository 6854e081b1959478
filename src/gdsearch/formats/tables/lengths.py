"""The length of each link: as its row gives it, or else the distance between its ends."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import notify, shown
from gdsearch.formats.tables.grid import MOST_NAMED, listed
from gdsearch.formats.tables.rows import Rows

EARTH_RADIUS_KM = 6371.0088  # The mean.
OPEN_SEA_KM = 300
MOST_DETOUR = 3  # Feet are 3.28 times as many as metres.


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
    has_candidates: bool  # Whose links are straight as a matter of course.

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
        """NaN where a link needs none, and its table or its ends give none."""
        lengths = links.numbers("length")
        lacking = needed & ~links.given("length")
        links.take(needed).require_amounts("length")
        if not lacking.any() and (links.has("length") or not len(self.nodes) or self.degrees != self.geographic):
            return lengths
        position = {name: row for row, name in enumerate(self.nodes.names("id"))}
        names = np.column_stack([links.columns["source"], links.columns["target"]])
        ends = np.array([position.get(name, -1) for name in names.ravel()]).reshape(-1, 2)
        if lacking.any():
            self._require_places(links.take(lacking), names[lacking], ends[lacking])
        if lacking.any() and not self.has_candidates:
            how = "the great-circle distance in km" if self.degrees else "the straight distance in units of x and y"
            notify(f"{links.where}: {lacking.sum()} of {needed.sum()} links have no length, so it is {how}.")
        points = np.vstack([self.points, [np.nan, np.nan]])  # The last is that of an end with no place.
        source, target = points[ends[:, 0]], points[ends[:, 1]]
        distances = self.scale * (great_circle_km(source, target) if self.degrees else np.hypot(*(source - target).T))
        has_both = (lengths > 0) & (distances > 0)
        ratio = np.median(lengths[has_both] / distances[has_both]) if has_both.any() else 1.0
        if not 1 / 2 < ratio < MOST_DETOUR:
            raise links.first(lacking).error(
                f"the link has no length, and the others' are {ratio:.3g} times the distance between their ends, "
                "so they seem to be in another unit",
                "Give it a length, or state the units, as in 'length (m)'",
            )
        return np.where(lacking | (not links.has("length")), distances, lengths)

    def _require_places(self, links: Rows, names: NDArray[Any], ends: Ints) -> None:
        if unplaced := list(dict.fromkeys(names[ends < 0])):
            count = f" ({len(unplaced):,} nodes)" if len(unplaced) > MOST_NAMED else ""
            raise links.first(ends.min(axis=1) < 0).error(
                f"the link has no length, and {listed(unplaced)}{count} {'have' if unplaced[1:] else 'has'} no "
                "position, but a price or a limit depends on the length",
                "Give each link a length, or its ends a place: --table nodes=FILE names a table with id, lon and lat",
            )
        if self.degrees and not self.on_earth[ends].all():
            raise self.nodes.place(ends[~self.on_earth[ends]][0]).error(
                "this longitude and latitude are no place on Earth",
                "Give them in degrees, and check that they are not swapped; call other coordinates x and y",
            )
        if self.geographic:
            self._refuse_null_island(np.unique(ends))

    def _refuse_null_island(self, used: Ints) -> None:
        """A geocoder that fails gives 0, 0. Whole degrees are made up, and may lie anywhere."""
        is_zero = ~self.points[used].any(axis=1)
        others = self.points[used[~is_zero]]
        if is_zero.any() and (others % 1).any() and great_circle_km(others, np.zeros((1, 2))).min() > OPEN_SEA_KM:
            node = used[is_zero][0]
            raise self.nodes.place(node).error(
                f"{shown(self.nodes.ids[node])} lies at longitude and latitude 0, at sea and far from all others",
                "Correct its place, or give its links a length",
            )
