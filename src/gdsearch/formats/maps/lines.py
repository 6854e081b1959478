"""Streets as lines on a plane in metres, where they meet, and the pieces between the junctions.

All lines are measured along one tape, each beginning a little after the one before it ends. So a single number, the
chainage, names both a line and a point on it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.network.graphs.forest import components

TOUCH = 0.01  # Points this near, in metres, are one. Reprojection and rounding move them by about as much.
SPACING = 1.0  # On the tape, between two lines.


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i runs through points[start[i]:start[i + 1]]. A segment joins a point to the next of its line."""

    points: Floats
    start: Ints
    street: Ints  # For each line, the street that it is a part of.
    elevated: Bools  # For each line, whether it is a bridge or a tunnel.

    @classmethod
    def of(cls, geometry: Any, street: Ints, elevated: Bools) -> "Lines":
        """From an array of LineStrings."""
        return cls(
            shapely.get_coordinates(geometry), starts_of(shapely.get_num_coordinates(geometry)), street, elevated
        )

    def __len__(self) -> int:
        return len(self.street)

    def where(self, kept: Bools) -> "Lines":
        n_points = np.diff(self.start)
        points = self.points[np.repeat(kept, n_points)]
        return Lines(points, starts_of(n_points[kept]), self.street[kept], self.elevated[kept])

    @cached_property
    def chainage(self) -> Floats:
        """Of each point."""
        steps = np.hypot(*np.diff(self.points, axis=0).T)
        steps[self.start[1:-1] - 1] = SPACING
        return np.append(0.0, np.cumsum(steps))

    @cached_property
    def ends(self) -> Floats:
        """The chainages at which line i begins and ends are entries 2i and 2i + 1."""
        return np.column_stack([self.chainage[self.start[:-1]], self.chainage[self.start[1:] - 1]]).ravel()

    @cached_property
    def first_point(self) -> Ints:
        """Of each segment."""
        return ranges(self.start[:-1], np.diff(self.start) - 1)

    @cached_property
    def segments(self) -> Any:
        """A spatial index of the segments."""
        first = self.first_point
        return shapely.STRtree(shapely.linestrings(np.stack([self.points[first], self.points[first + 1]], axis=1)))

    @cached_property
    def line_of_segment(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.start) - 1)

    def line_at(self, chainage: Floats) -> Ints:
        return np.searchsorted(self.ends[::2] - SPACING / 2, chainage).astype(np.int64) - 1

    def point_at(self, chainage: Floats) -> Floats:
        return np.column_stack([np.interp(chainage, self.chainage, axis) for axis in self.points.T])

    def is_end(self, chainage: Floats) -> Bools:
        ends = self.ends.reshape(-1, 2)[self.line_at(chainage)]
        return np.asarray((np.abs(ends - chainage[:, None]) <= TOUCH).any(axis=1))

    def foot(self, points: Floats, segment: Ints) -> Floats:
        """For each point, the chainage of the nearest point of its segment."""
        first = self.first_point[segment]
        step = self.points[first + 1] - self.points[first]
        length = np.hypot(*step.T)
        along = ((points - self.points[first]) * step).sum(axis=1) / np.where(length > 0, length, 1.0)
        return np.asarray(self.chainage[first] + np.clip(along, 0.0, length))

    def nearest(self, points: Floats) -> Floats:
        """For each point, the chainage of the nearest point of any line; of the first, where lines overlap."""
        segment = self.segments.query_nearest(shapely.points(points), all_matches=False)[1]
        feet = self.foot(points, segment)
        # Rounding must not decide between lines that lie on top of each other.
        np.minimum.at(feet, *self.near(self.point_at(feet), TOUCH / 100))
        return feet

    def near(self, points: Floats, reach: float) -> tuple[Ints, Floats]:
        """For each segment within reach of a point: the point's position, and the chainage of its foot there."""
        point, segment = self.segments.query(shapely.points(points), "dwithin", reach)
        return point, self.foot(points[point], segment)


@dataclass(frozen=True, eq=False)
class Pieces:
    """The graph of the lines. Piece p runs from chainage begin[p] at node source[p] to end[p] at target[p]."""

    lines: Lines
    begin: Floats
    end: Floats
    source: Ints
    target: Ints
    places: Floats  # Of the nodes.
    stops: Floats  # The chainages of the nodes, in ascending order. A junction has one on each of its lines.
    node_of_stop: Ints

    @property
    def line(self) -> Ints:
        return self.lines.line_at(self.begin)

    def node_at(self, chainage: Floats) -> Ints:
        """For chainages at which the lines were cut."""
        return self.node_of_stop[np.searchsorted(self.stops, chainage)]

    def courses(self) -> tuple[Floats, Ints]:
        """The points of all pieces, and where each piece's begin among them."""
        first = np.searchsorted(self.lines.chainage, self.begin + TOUCH)
        n_bends = np.maximum(np.searchsorted(self.lines.chainage, self.end - TOUCH) - first, 0)
        start = starts_of(n_bends + 2)
        points = np.empty((start[-1], 2))
        points[start[:-1]] = self.places[self.source]
        points[ranges(start[:-1] + 1, n_bends)] = self.lines.points[ranges(first, n_bends)]
        points[start[1:] - 1] = self.places[self.target]
        return points, start


def meetings(lines: Lines) -> Floats:
    """A pair of chainages for each point where two lines, or two stretches of one, touch or cross and so join."""
    segments = lines.segments.geometries
    one, other = lines.segments.query(segments, "dwithin", TOUCH)
    # Each pair once, and not a segment with the next of its line.
    apart = lines.first_point[other] > lines.first_point[one] + 1
    one, other = one[apart], other[apart]
    points = shapely.get_coordinates(shapely.shortest_line(segments[one], segments[other]))
    pairs = np.column_stack([lines.foot(points[::2], one), lines.foot(points[1::2], other)])
    return pairs[_on_one_level(lines, pairs) & (pairs[:, 1] - pairs[:, 0] > 2 * TOUCH)]


def overlaps(lines: Lines, chainage: Floats) -> Floats:
    """Pairs of chainages that join each of these points to every line that runs through it."""
    point, foot = lines.near(lines.point_at(chainage), TOUCH)
    pairs = np.column_stack([chainage[point], foot])
    return pairs[_on_one_level(lines, pairs)]


def cut(lines: Lines, joined: Floats, more_stops: Floats) -> Pieces:
    """Cut the lines at these stops and at the pairs of chainages in `joined`. Each pair becomes one node."""
    stops = np.unique(np.concatenate([lines.ends, joined.ravel(), more_stops]))
    close = np.flatnonzero(np.diff(stops) <= TOUCH)
    same = np.concatenate([np.searchsorted(stops, joined), np.column_stack([close, close + 1])])
    node = components(len(stops), same[:, 0], same[:, 1])
    line = lines.line_at(stops)
    piece = np.flatnonzero((np.diff(line) == 0) & (np.diff(stops) > TOUCH))
    # A node at the end of a line lies exactly there, so that no street is a hair shorter than it was drawn.
    ends_first = np.argsort(~np.isin(stops, lines.ends), kind="stable")
    placing = ends_first[np.unique(node[ends_first], return_index=True)[1]]
    places = lines.point_at(stops[placing])
    return Pieces(lines, stops[piece], stops[piece + 1], node[piece], node[piece + 1], places, stops, node)


def _on_one_level(lines: Lines, pairs: Floats) -> Bools:
    """A bridge or tunnel is level with other streets only at its own ends."""
    chainage = pairs.ravel()
    elevated = lines.elevated[lines.line_at(chainage)].reshape(-1, 2)
    lands = elevated & lines.is_end(chainage).reshape(-1, 2)
    return np.asarray(~elevated.any(axis=1) | lands.any(axis=1))
