"""The course of each link on a map."""

from dataclasses import dataclass

from gdsearch.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Shapes:
    """Link e runs through points[start[e]:start[e + 1]], from its source to its target."""

    crs: str  # Of the points and the network's coordinates; empty if it is unknown.
    start: Ints
    points: Floats  # One row (x, y) a point.
    feature: tuple[str, ...]  # For each link, the id of the feature that it is a piece of.
