"""Gaps between streets: closing the narrow ones, and finding those that keep buildings from every source."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.formats.maps.lines import TOUCH, Lines, cut

# A gap stays open where the streets lead round it within twice its width and this many metres. Closing it would
# only double a junction.
SLIGHT_DETOUR = 1.0
# Up to this width, a chain of gaps may lead to a source over other islands. Beyond it, only a direct gap is sought.
STEPPING_STONES = 50.0


@dataclass(frozen=True)
class Opening:
    """From the end of a line to the nearest point of a segment."""

    width: float
    end: int  # Its position in Lines.ends.
    foot: float  # A chainage.


def with_gaps_closed(lines: Lines, snap: float) -> Lines:
    """Each end within `snap` of a street is carried on to it. The lines keep their order, and new ones follow."""
    openings = _openings_within(lines, snap)
    openings = [opening for opening in openings if opening.width > TOUCH]
    if not openings:
        return lines
    courses = np.split(lines.points, lines.start[1:-1])
    origin = list(range(len(lines)))
    closed = list(_worth_closing(lines, openings))
    sides = lines.point_at(np.ravel([(lines.ends[opening.end], opening.foot) for opening, _ in closed]))
    for (opening, is_loose), (end, foot) in zip(closed, sides.reshape(-1, 2, 2), strict=True):
        line, is_last = divmod(opening.end, 2)
        # Where the end is a junction already, the gap gets a line of its own, which only its users pay for.
        if is_loose and not lines.elevated[line]:
            courses[line] = np.vstack([courses[line], foot] if is_last else [foot, courses[line]])
        else:
            courses.append(np.vstack([end, foot] if is_last else [foot, end]))
            origin.append(line)
    start = starts_of(np.array([len(course) for course in courses]))
    return Lines(np.concatenate(courses), start, lines.street[origin], lines.elevated[origin], lines.noded)


def barriers(lines: Lines, component: Ints, served: Ints, wanted: Ints) -> list[tuple[Opening, list[int]]]:
    """For the `wanted` components, the widest gap on the best way to a `served` one, with the components behind it.

    `component` is that of each line. A snap of the gap's width, and no smaller one, would reach them.
    """
    is_served = np.isin(component, served)
    openings = _openings_within(lines, STEPPING_STONES, component) + _direct_openings(lines, is_served)
    openings.sort(key=lambda opening: opening.width)
    # Kruskal's algorithm, with all that is served as one group from the start.
    mainland = served.tolist()
    group = {number: [number] for number in component.tolist()} | dict.fromkeys(mainland, mainland)
    is_wanted = set(wanted.tolist())
    far_side = component[lines.line_at(np.array([opening.foot for opening in openings]))].tolist()
    found = []
    for opening, far in zip(openings, far_side, strict=True):
        kept = group[component[opening.end // 2]]
        absorbed = group[far]
        if kept is absorbed:
            continue
        if absorbed is mainland or (kept is not mainland and len(absorbed) > len(kept)):
            kept, absorbed = absorbed, kept
        if kept is mainland and (behind := [number for number in absorbed if number in is_wanted]):
            found.append((opening, behind))
        kept += absorbed
        group |= dict.fromkeys(absorbed, kept)
    return found


def _worth_closing(lines: Lines, openings: list[Opening]) -> Iterator[tuple[Opening, bool]]:
    """The narrowest first, each with whether its end joins nothing else yet."""
    import networkx as nx  # It is slow to import, and a clean map has no gaps.

    feet = np.array([opening.foot for opening in openings])
    pieces = cut(lines, lines.meetings, feet)
    graph = nx.empty_graph(len(pieces.places))
    # The longest first, so that of parallel pieces the shortest stays.
    order = np.argsort(pieces.begin - pieces.end)
    columns = (pieces.source, pieces.target, pieces.end - pieces.begin)
    graph.add_weighted_edges_from(zip(*(column[order].tolist() for column in columns), strict=True))
    degree = np.bincount(np.append(pieces.source, pieces.target), minlength=len(pieces.places))
    node_of_end = pieces.node_at(lines.ends).tolist()
    for opening, far in zip(openings, pieces.node_at(feet).tolist(), strict=True):
        near = node_of_end[opening.end]
        if far not in nx.single_source_dijkstra_path_length(graph, near, 2 * opening.width + SLIGHT_DETOUR):
            yield opening, degree[near] == 1
            graph.add_edge(near, far, weight=opening.width)
            degree[[near, far]] += 1


def _openings_within(lines: Lines, reach: float, component: Ints | None = None) -> list[Opening]:
    """The narrowest first. Given the component of each line, only those between two components."""
    end, foot = lines.near(lines.point_at(lines.ends), reach)
    far_line = lines.line_at(foot)
    wanted = lines.elevated[end // 2] | ~lines.elevated[far_line]
    if component is not None:
        wanted &= component[end // 2] != component[far_line]
    return _openings(lines, end[wanted], foot[wanted])


def _direct_openings(lines: Lines, is_served: Bools) -> list[Opening]:
    """From each end to the nearest street that it could join on the other side: served or not."""
    openings = []
    for side in (is_served, ~is_served):
        # Only a bridge or tunnel may end on another.
        for own, others in ((side, ~side & ~lines.elevated), (side & lines.elevated, ~side)):
            ends = np.flatnonzero(np.repeat(own, 2))
            segments = np.flatnonzero(others[lines.line_of_segment])
            points = lines.point_at(lines.ends[ends])
            index = shapely.STRtree(lines.segments.geometries[segments])
            point, nearest = index.query_nearest(shapely.points(points), all_matches=False)
            openings += _openings(lines, ends[point], lines.foot(points[point], segments[nearest]))
    return openings


def _openings(lines: Lines, end: Ints, foot: Floats) -> list[Opening]:
    width = np.hypot(*(lines.point_at(lines.ends[end]) - lines.point_at(foot)).T)
    order = np.lexsort((foot, end, width))
    return [Opening(*row) for row in zip(*(column[order].tolist() for column in (width, end, foot)), strict=True)]
