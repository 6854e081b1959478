"""What a map of the network shows, and where. The report's map and the still picture are both made from it."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Floats, Ints, ranges, starts_of
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.colourings import Colouring, by_flow
from gdsearch.report.layout import Plane, plane_of
from gdsearch.report.usage import Usage
from gdsearch.report.words import largest_first

MAX_DRAWN = 100_000  # Links, the busiest first. More would make the page slow to open.
MAX_POINTS = 600_000  # With more, the links' shapes are thinned out.
FEW_UNUSED = 150  # So many unused links never hide the design.
BOW, BOW_POINTS = 0.2, 9  # How far parallel links bow out, as a share of their length, and in how many points.


@dataclass(frozen=True, eq=False)
class Drawing:
    """Line i is link links[i], and runs through points[start[i]:start[i + 1]]. Those in use come first."""

    plane: Plane
    links: Ints
    n_used: int
    start: Ints
    points: Floats
    nodes: Ints  # The ends of the lines, the sites and the marked nodes.
    size: Floats  # For each line in use: what its width shows.
    by_capacity: bool  # Whether that is its capacity, and not its load.
    colourings: list[Colouring]  # Of the lines in use. The first is shown at first.
    shows_unused: bool  # At first.
    used_left_out: int
    unused_left_out: int


def draw(network: Network, usage: Usage, marked: Ints) -> Drawing:
    """The sites and the marked nodes get a place even where no link in use reaches them."""
    links, used = network.links, usage.in_use
    wanted = np.union1d(network.sites.node, marked)
    # A design that reaches few nodes says little about where they lie.
    plane = plane_of(network, used if 3 * used.sum() >= len(network.nodes) else np.ones_like(used), wanted)
    placed = ~np.isnan(plane.places[:, 0])
    busiest = largest_first(usage.peak, used)[:MAX_DRAWN]
    unused = np.flatnonzero(~used & placed[links.source] & placed[links.target])
    if len(busiest) + len(unused) > MAX_DRAWN:
        unused = unused[:0]
    drawn = np.append(busiest, unused)
    start, points = _lines(network, plane, drawn)

    limited = usage.capacity[busiest] < UNLIMITED
    by_capacity = bool((len(network.prices.modules) or usage.states) and limited.any())
    return Drawing(
        plane=plane,
        links=drawn,
        n_used=len(busiest),
        start=start,
        points=points,
        nodes=np.unique(np.concatenate([links.source[drawn], links.target[drawn], wanted[placed[wanted]]])),
        size=(usage.capacity if by_capacity else usage.peak)[busiest],
        by_capacity=by_capacity,
        colourings=by_flow(network, usage, busiest),
        shows_unused=network.shapes is not None or len(unused) <= max(FEW_UNUSED, len(network.nodes)),
        used_left_out=int(used.sum()) - len(busiest),
        unused_left_out=int((~used).sum()) - len(unused),
    )


def _lines(network: Network, plane: Plane, links: Ints) -> tuple[Ints, Floats]:
    """A link follows its shape if it has one. Otherwise it is straight, or bowed beside a parallel one."""
    shapes = network.shapes if plane.kind != "layout" else None
    n_shape_points = np.zeros_like(links) if shapes is None else np.diff(shapes.start)[links]
    is_shaped = n_shape_points >= 2
    n_bends = np.maximum(n_shape_points - 2, 0)
    kept_share = min(MAX_POINTS / max(n_bends.sum(), 1), 1.0)
    source, target = network.links.source[links], network.links.target[links]
    bow = _bows(source, target)
    count = np.where(bow == 0, 2, BOW_POINTS)
    count[is_shaped] = 2 + np.floor(n_bends[is_shaped] * kept_share)

    # For each point: its line, and how far along that it is, from 0 to 1.
    line = np.repeat(np.arange(len(links)), count)
    along = ranges(np.zeros_like(links), count) / (count[line] - 1)
    way = plane.places[target] - plane.places[source]
    to_the_left = np.column_stack([-way[:, 1], way[:, 0]])
    bulge = 2 * along * (1 - along) * BOW * bow[line]
    points = plane.places[source[line]] + along[:, None] * way[line] + bulge[:, None] * to_the_left[line]
    if shapes is not None:
        on_shape = is_shaped[line]
        nearest = shapes.start[links[line]] + np.round(along * (n_shape_points[line] - 1)).astype(np.int64)
        points[on_shape] = plane.project(shapes.points[nearest[on_shape]])
    return starts_of(count), points


def _bows(source: Ints, target: Ints) -> Ints:
    """Links between the same two nodes get 0, -1, 1, -2, ... to the left of the way from the lower node."""
    pair = np.minimum(source, target) << 32 | np.maximum(source, target)
    order = np.argsort(pair, kind="stable")
    first_of_pair = np.searchsorted(pair[order], pair[order])
    n_earlier = np.zeros_like(pair)
    n_earlier[order] = np.arange(len(pair)) - first_of_pair
    side = (-1) ** n_earlier * np.where(source < target, 1, -1)
    return np.asarray(side * ((n_earlier + 1) // 2))
