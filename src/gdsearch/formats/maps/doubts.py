"""What can be wrong with a map: places that lie elsewhere, streets that overlap, buildings that are cut off."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.maps.gaps import STEPPING_STONES, Opening, barriers
from gdsearch.formats.maps.graph import Graph
from gdsearch.formats.maps.lines import TOUCH, Lines
from gdsearch.formats.maps.plane import Plane
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.rows import Rows
from gdsearch.network.problem.shapes import Gap

FAR = 20_000.0  # Metres. A place is elsewhere if it is further from the streets than this and their own extent.
# Without streets, it must be further from the middle than so many metres, and so many times as far as is usual.
FAR_OUT, TIMES_AS_FAR = 300_000.0, 50
LONG_SERVICE = 200.0  # Metres.
SLIGHT_OVERLAP = 1.0  # Metres. Lines that overshoot a junction overlap by less.


def require_near(rows: Rows, places: Floats, others: Floats, reach: float, what: str, plane: Plane) -> None:
    """Each of the rows' places must be within reach of one of the `others`, which are called `what`."""
    distance, nearest = KDTree(others).query(places)
    if (is_far := distance > reach).any():
        at = int(is_far.argmax())
        more = f" and {is_far.sum() - 1:,} more lie" if is_far.sum() > 1 else " lies"
        raise rows.place(at).error(
            f"{shown(rows.ids[at])}{more} far from the {what}, {_metres(distance[at])} away at "
            f"{plane.describe(places[at])}, while they are at {plane.describe(others[nearest[at]])}",
            "Check the place, the layer's coordinate system (--crs names a missing one), and that x and y are not "
            "swapped; if it is right, draw the way to it as a street",
        )


def reach_of(streets: Floats) -> float:
    return max(FAR, math.hypot(*np.ptp(streets, axis=0)))


def main_cluster(places: Floats, plane: Plane) -> tuple[Floats, float]:
    """For a map without streets: the places that are surely where they belong, and how far from them another may be."""
    is_placed = (np.abs(plane.unproject(places)) > 1e-6).any(axis=1)  # A geocoder that fails gives 0, 0.
    if plane.geographic and is_placed.any() and not is_placed.all():
        return places[is_placed], reach_of(places[is_placed])
    middle = places[np.hypot(*(places - np.median(places, axis=0)).T).argmin()]
    usual = float(np.quantile(np.hypot(*(np.unique(places, axis=0) - middle).T), 0.5, method="higher"))
    return middle[None], max(FAR_OUT, TIMES_AS_FAR * usual)


def note_long_services(rows: Rows, length: Floats) -> None:
    """For the buildings or the sources, given the length of each one's service line."""
    if n_long := np.count_nonzero(length > LONG_SERVICE):
        at = int(length.argmax())
        others = f"; {n_long - 1:,} more are over {LONG_SERVICE:g} m" if n_long > 1 else ""
        notify(f"{rows.place(at)}: the service line of {shown(rows.ids[at])} is {_metres(length[at])} long{others}.")


def settle_overlaps(graph: Graph, length: Floats, streets: Rows, terms: Sequence[object], protects: bool) -> None:
    """Streets that overlap are separate links, unless taking them for one would give another answer."""
    ends = np.sort(np.column_stack([graph.source, graph.target]), axis=1)
    middle = np.add.reduceat(graph.points, graph.start[:-1]) / np.diff(graph.start)[:, None]
    order = np.lexsort((length, ends[:, 1], ends[:, 0]))
    link = order[:-1]
    next_link = order[1:]
    overlaps = (ends[link] == ends[next_link]).all(axis=1) & (length[next_link] > SLIGHT_OVERLAP)
    overlaps &= np.abs(length[link] - length[next_link]) <= TOUCH
    # Two ways round a block may be equally long, but they do not have the same middle.
    overlaps &= np.hypot(*(middle[link] - middle[next_link]).T) <= TOUCH
    if not overlaps.any():
        return
    has_limit = np.isfinite(streets.numbers("capacity")) | streets.given("max_modules")
    has_limit |= streets.answers("required", False)
    for one, other in zip(graph.street[link[overlaps]], graph.street[next_link[overlaps]], strict=True):
        if protects or (has_limit[one] and terms[one] == terms[other]):
            raise bad_input(
                streets.where,
                f"the streets {shown(streets.ids[one])} and {shown(streets.ids[other])} overlap, and may be one or two",
                "If they are one, remove the overlap; if they are two, draw them apart",
            )
    overlap = _metres(length[link[overlaps]].sum())
    notify(f"{streets.where}: streets lie on top of each other for {overlap}, and each is a link of its own there.")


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
    gaps = []
    widest = 0.0
    for opening, behind in barriers(drawn, component[graph.node_of_line], served, np.unique(islands)):
        cut_off: Ints = stranded[np.isin(islands, behind)]
        chainage = np.array([drawn.ends[opening.end], opening.foot])
        streets = [street_ids[street] for street in drawn.street[drawn.line_at(chainage)]]
        ends = drawn.point_at(chainage)
        message = _gap_message([building_ids[at] for at in cut_off], streets, opening, plane.describe(ends[0]))
        gaps.append(Gap(message, plane.unproject(ends), nodes[cut_off]))
        widest = max(widest, opening.width)
    gaps.sort(key=lambda gap: -len(gap.nodes))
    # A result that has no design says where each gap is, and the report shows it.
    cause = f"{len(gaps):,} gaps in the streets cut" if gaps[1:] else "a gap in the streets cuts"
    remedy = f"--snap {_snap_for(widest)} would reach all"
    notify(f"{buildings.where}: {cause} off {len(stranded):,} of the buildings; {remedy}.")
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
