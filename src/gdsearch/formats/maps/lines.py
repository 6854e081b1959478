"""Streets as lines on a plane in metres, where they meet, and the pieces between the junctions.

All lines are measured along one tape, each beginning a little after the one before it ends. So a single number, the
chainage, names both a line and a point on it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.errors import InputError
from gdsearch.network.graphs.forest import components

TOUCH = 0.01  # Points this near, in metres, are one. Reprojection and rounding move them by about as much.
SPACING = 1.0  # On the tape, between two lines.
OVERSHOOT = SPACING / 2  # An end this near to a junction of its line was drawn past it, and is no second junction.
MOST_MEETINGS = 600_000  # Pairs of segments that touch. Three times the nodes that a network may have.
MOST_NEAR = 100  # Segments within reach of a point, on average.
PAIRS_AT_ONCE = 5_000_000


class CrowdedError(InputError):
    """So many lines meet, or nearly meet, that their graph is beyond this tool."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i runs through points[start[i]:start[i + 1]]. A segment joins a point to the next of its line."""

    points: Floats
    start: Ints
    street: Ints  # For each line, the street that it is a part of.
    elevated: Bools  # For each line, whether it is a bridge or a tunnel.
    noded: bool  # Whether lines have a point in common only where they join, as in OpenStreetMap.

    @classmethod
    def of(cls, geometry: Any, street: Ints, elevated: Bools, noded: bool) -> "Lines":
        """From an array of LineStrings."""
        start = starts_of(shapely.get_num_coordinates(geometry))
        return cls(shapely.get_coordinates(geometry), start, street, elevated, noded)

    def __len__(self) -> int:
        return len(self.street)

    def where(self, kept: Bools) -> "Lines":
        n_points = np.diff(self.start)
        points = self.points[np.repeat(kept, n_points)]
        return Lines(points, starts_of(n_points[kept]), self.street[kept], self.elevated[kept], self.noded)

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

    def is_vertex(self, chainage: Floats) -> Bools:
        before, after = np.searchsorted(self.chainage, [chainage - TOUCH, chainage + TOUCH])
        return np.asarray(before < after)

    def foot(self, points: Floats, segment: Ints) -> Floats:
        """For each point, the chainage of the nearest point of its segment."""
        first = self.first_point[segment]
        step = self.points[first + 1] - self.points[first]
        length = np.hypot(*step.T)
        along = ((points - self.points[first]) * step).sum(axis=1) / np.where(length > 0, length, 1.0)
        return np.asarray(self.chainage[first] + np.clip(along, 0.0, length))

    def nearest(self, points: Floats) -> Floats:
        """For each point, the chainage of the nearest place to join: on a line, or at an end of a bridge or tunnel."""
        ground = np.flatnonzero(~self.elevated[self.line_of_segment])
        portals = self.ends[np.repeat(self.elevated, 2)]
        index = shapely.STRtree(np.append(self.segments.geometries[ground], shapely.points(self.point_at(portals))))
        found = index.query_nearest(shapely.points(points), all_matches=False)[1]
        on_ground = found < len(ground)
        feet = np.append(np.zeros(len(ground)), portals)[found]
        feet[on_ground] = self.foot(points[on_ground], ground[found[on_ground]])
        # Rounding must not decide between lines that lie on top of each other: it is the first on the ground.
        point, foot = self.near(self.point_at(feet), TOUCH / 100)
        level = ~self.elevated[self.line_at(foot)]
        first = np.full(len(feet), np.inf)
        np.minimum.at(first, point[level], foot[level])
        return np.where(np.isfinite(first), first, feet)

    def near(self, points: Floats, reach: float) -> tuple[Ints, Floats]:
        """For each segment within reach of a point: the point's position, and the chainage of its foot there."""

        def is_near(point: Ints, segment: Ints) -> Bools:
            feet = self.point_at(self.foot(points[point], segment))
            return np.asarray(np.hypot(*(feet - points[point]).T) <= reach)

        point, segment = self._pairs(np.tile(points, 2), reach, is_near, MOST_MEETINGS + MOST_NEAR * len(points))
        return point, self.foot(points[point], segment)

    @cached_property
    def meetings(self) -> Floats:
        """A pair of chainages for each point where two lines, or two stretches of one, touch or cross and so join."""

        def may_meet(one: Ints, other: Ints) -> Bools:
            # Each pair once, and not a segment with the next of its line.
            is_apart = self.first_point[other] > self.first_point[one] + 1
            return np.asarray(is_apart & ~self._is_to_one_side(one, other) & ~self._is_to_one_side(other, one))

        segments = self.segments.geometries
        one, other = self._pairs(shapely.bounds(segments), TOUCH, may_meet, MOST_MEETINGS)
        points = shapely.get_coordinates(shapely.shortest_line(segments[one], segments[other]))
        pairs = np.column_stack([self.foot(points[::2], one), self.foot(points[1::2], other)])
        pairs = pairs[(np.hypot(*(points[::2] - points[1::2]).T) <= TOUCH) & _on_one_level(self, pairs)]
        # Segments that run along each other have one pair so far, but a line may end anywhere on that stretch.
        before, after = np.searchsorted(np.sort(pairs, axis=None), [self.ends - OVERSHOOT, self.ends + OVERSHOOT])
        pairs = np.concatenate([pairs, overlaps(self, self.ends[before == after])])
        return np.asarray(pairs[np.abs(pairs[:, 1] - pairs[:, 0]) > 2 * TOUCH])

    def _is_to_one_side(self, segment: Ints, other: Ints) -> Bools:
        """Whether a segment stays clear of the straight line through the other."""
        x, y = self.points.T
        first, own = self.first_point[other], self.first_point[segment]
        dx, dy = x[first + 1] - x[first], y[first + 1] - y[first]
        sides = [dx * (y[end] - y[first]) - dy * (x[end] - x[first]) for end in (own, own + 1)]
        margin = TOUCH * np.hypot(dx, dy)
        return np.asarray((np.minimum(*sides) > margin) | (np.maximum(*sides) < -margin))

    def _pairs(self, bounds: Floats, reach: float, is_wanted: Callable[[Ints, Ints], Bools], most: int) -> Ints:
        """The positions of boxes, and of the segments within their reach. A few at a time, to give up early."""
        boxes = shapely.box(*(bounds + reach * np.array([-1, -1, 1, 1])).T)
        step = max(PAIRS_AT_ONCE // len(self.first_point), 64)
        found = [np.empty((2, 0), dtype=np.int64)]
        count = 0
        for first in range(0, len(boxes), step):
            pairs = self.segments.query(boxes[first : first + step])
            pairs[0] += first
            found.append(pairs[:, is_wanted(*pairs)])
            if (count := count + found[-1].shape[1]) > most:
                raise CrowdedError(f"its lines come within {reach:g} m of each other in more than {most:,} places")
        return np.concatenate(found, axis=1)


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
    """A bridge or tunnel is level with other streets at its own ends, and at a vertex that it has for a junction."""
    chainage = pairs.ravel()
    elevated = lines.elevated[lines.line_at(chainage)].reshape(-1, 2)
    is_end, is_vertex = lines.is_end(chainage).reshape(-1, 2), lines.is_vertex(chainage).reshape(-1, 2)
    is_junction = is_vertex.all(axis=1) & (is_end.any(axis=1) | lines.noded)
    return np.asarray(~elevated.any(axis=1) | (elevated & is_end).any(axis=1) | is_junction)
