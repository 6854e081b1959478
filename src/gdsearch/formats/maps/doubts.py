"""What is probably wrong with a map: a layer that lies elsewhere, long service lines, buildings that are cut off."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.maps.gaps import STEPPING_STONES, Opening, barriers
from gdsearch.formats.maps.graph import Graph
from gdsearch.formats.maps.lines import TOUCH, Lines
from gdsearch.formats.maps.plane import Plane
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.rows import Rows
from gdsearch.network.problem.shapes import Gap

FAR = 20_000.0  # Metres. A layer is elsewhere if it is further from the streets than this and their own extent.
LONG_SERVICE = 200.0  # Metres.
SLIGHT_OVERLAP = 1.0  # Metres. Lines that overshoot a junction overlap by less.
MOST_NOTED = 3


def far_layer(rows: Rows, places: Floats, others: Floats, what: str, plane: Plane) -> InputError | None:
    """The fault, if the layer lies nowhere near `others`, the points of the layer that is called `what`."""
    distance, nearest = KDTree(others).query(places)
    at = int(distance.argmin())
    if distance[at] <= max(FAR, math.hypot(*np.ptp(others, axis=0))):
        return None
    return bad_input(
        rows.where,
        f"the layer lies far from the {what}, {_metres(distance[at])} away at {plane.describe(places[at])}, while "
        f"they are at {plane.describe(others[nearest[at]])}",
        "Check each layer's coordinate system, and that x and y are not swapped; --crs names a missing system",
    )


def doubt_long_services(rows: Rows, length: Floats) -> None:
    """For the buildings or the sources, given the length of each one's service line."""
    if n_long := np.count_nonzero(length > LONG_SERVICE):
        at = int(length.argmax())
        others = f"; {n_long - 1:,} more are over {LONG_SERVICE:g} m" if n_long > 1 else ""
        cause = (
            f"the service line of {shown(rows.ids[at])} is {_metres(length[at])} long, straight to the nearest street"
        )
        notify(str(rows.place(at).error(cause + others, "Check its place, or draw the way to it as a street")))


def doubt_overlaps(graph: Graph, length: Floats, street_ids: Sequence[str], where: str) -> None:
    ends = np.sort(np.column_stack([graph.source, graph.target]), axis=1)
    order = np.lexsort((length, ends[:, 1], ends[:, 0]))
    are_parallel = (np.diff(ends[order], axis=0) == 0).all(axis=1) & (np.abs(np.diff(length[order])) <= TOUCH)
    are_parallel &= length[order[1:]] > SLIGHT_OVERLAP
    # Two ways round a block may be equally long, but they do not have the same middle.
    middle = np.add.reduceat(graph.points, graph.start[:-1]) / np.diff(graph.start)[:, None]
    overlapping = np.flatnonzero(are_parallel & (np.hypot(*np.diff(middle[order], axis=0).T) <= TOUCH))
    if len(overlapping):
        one, other = (street_ids[graph.street[order[overlapping[0] + step]]] for step in (0, 1))
        notify(
            f"{where}: streets lie on top of each other for {_metres(length[order[overlapping]].sum())}, such as "
            f"{shown(one)} and {shown(other)}. Each is a link of its own there; if they are one street, remove one."
        )


def find_gaps(
    graph: Graph, drawn: Lines, plane: Plane, street_ids: Sequence[str], buildings: Rows, wanting: Bools
) -> tuple[Gap, ...]:
    """Those that cut off the `wanting` buildings, the worst first. The graph's terminals begin with the buildings."""
    component = graph.component
    nodes, source_nodes = np.split(graph.node_of_terminal, [len(buildings)])
    served = np.unique(component[source_nodes])
    stranded = np.flatnonzero(wanting & ~np.isin(component[nodes], served))
    if not len(stranded):
        return ()
    islands = component[nodes[stranded]]
    building_ids = buildings.ids
    gaps, widest = [], 0.0
    for opening, behind in barriers(drawn, component[graph.node_of_line], served, np.unique(islands)):
        cut_off: Ints = stranded[np.isin(islands, behind)]
        chainage = np.array([drawn.ends[opening.end], opening.foot])
        streets = [street_ids[street] for street in drawn.street[drawn.line_at(chainage)]]
        ends = drawn.point_at(chainage)
        message = _gap_message([building_ids[at] for at in cut_off], streets, opening, plane.describe(ends[0]))
        gaps.append(Gap(message, plane.unproject(ends), nodes[cut_off]))
        widest = max(widest, opening.width)
    gaps.sort(key=lambda gap: -len(gap.nodes))
    for gap in gaps[:MOST_NOTED]:
        notify(f"{buildings.where}: {gap.message}")
    if len(gaps) > 1:
        notify(
            f"{buildings.where}: in all, {len(gaps):,} gaps cut off {len(stranded):,} buildings, and "
            f"--snap {_snap_for(widest)} would close them all."
        )
    return tuple(gaps)


def _gap_message(buildings: Sequence[str], streets: Sequence[str], opening: Opening, place: str) -> str:
    who = f"{len(buildings):,} buildings ({listed(buildings)})" if buildings[1:] else f"Building {shown(buildings[0])}"
    snap = f"--snap {_snap_for(opening.width)} would close the gap"
    if opening.width > STEPPING_STONES:
        snap += ", but also every narrower one"
    return (
        f"{who} cannot be reached from any source: street {shown(streets[0])} ends {_metres(opening.width)} short of "
        f"street {shown(streets[1])}, at {place}. {snap}. Or draw the missing street, or give the buildings that are "
        "to be left out the attribute active = no."
    )


def _snap_for(width: float) -> str:
    """A little more than the width, in two digits."""
    step = 10.0 ** (math.floor(math.log10(width + TOUCH)) - 1)
    return f"{math.ceil((width + TOUCH / 10) / step) * step:.10g}"


def _metres(length: float) -> str:
    if length >= 10_000:
        return f"{length / 1000:,.0f} km"
    return f"{length:.0f} m" if length >= 100 else f"{length:.1f} m" if length >= 1 else f"{length:.2f} m"
