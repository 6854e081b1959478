"""Where a network lies on a map. Shapes are for drawing and export, and never change what a design costs."""

from dataclasses import dataclass

from gdsearch.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Gap:
    """What keeps some buildings from every source."""

    message: str  # Whole sentences: which buildings, where the gap is, how wide, and how to close it.
    ends: Floats  # Its two sides, one row (x, y) each.
    nodes: Ints  # Those of the buildings that it cuts off.


@dataclass(frozen=True, eq=False)
class Shapes:
    """The course of each link.

    Points are in the system of the network's coordinates: longitude and latitude if the network is geographic.
    """

    points: Floats  # One row (x, y) a point.
    start: Ints  # Link e runs through points[start[e]:start[e + 1]]. It has none if the place of an end is unknown.
    length: Floats  # Of each link, in metres on the ground; for a network of tables, in the unit of its lengths.
    feature: tuple[str, ...]  # For each link, the id of the street that it is a piece of, or of what it serves.
    is_service: Bools  # Whether the link joins a building or a source to its street.
    crs: str = ""  # The streets' own coordinate system, for export; empty if that is the one of the points.
    gaps: tuple[Gap, ...] = ()

    def course(self, link: int) -> Floats:
        """The link's points, from its source to its target."""
        return self.points[self.start[link] : self.start[link + 1]]
