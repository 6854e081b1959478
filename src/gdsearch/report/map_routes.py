"""A design's routes in little room, for the map to trace.

In a tree, all routes come to a link from the same link before it. So a route needs only its last link, and the others
are found by walking back. Routes that do not fit this are listed link by link, as far as there is room.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Ints
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.tree_paths import NO_LINK, TreePaths
from gdsearch.report.words import largest_first

MAX_ROUTES, MAX_LISTED_HOPS = 60_000, 400_000  # The routes with the most flow come first.
NONE = -1


class MapRoutes(NamedTuple):
    """Links are known by the positions of their lines. A walk ends at the site, where there is one."""

    shown: Ints  # Positions among the design's routes.
    before: Ints  # For each line: the next one of a walk back, or NONE.
    last: Ints  # For each shown route: where its walk begins, or NONE.
    listed: dict[int, list[int]]  # By position among the shown routes: the lines of those that have no walk.


def map_routes(network: Network, design: Design, line_of: Ints, node_position: Ints) -> MapRoutes:
    """`line_of` and `node_position` are negative for links and nodes that the map lacks."""
    routes = design.routes
    if isinstance(routes, TreePaths):
        return _walks_to_roots(network, design, routes, line_of, node_position)
    lines = line_of.astype(np.int32)[routes.links]
    _turn_round(lines, routes, network.demands.target[routes.demand] < 0)
    previous = np.roll(lines, 1)
    previous[routes.start[:-1][routes.hops > 0]] = NONE
    before = np.full(line_of.max(initial=NONE) + 2, NONE, dtype=np.int32)  # The last entry takes the missing lines.
    before[lines] = previous

    walks = ~_any_of(routes, before[lines] != previous)
    on_map = ~_any_of(routes, lines < 0) & (node_position[network.path_ends(routes)[0]] >= 0)
    order = largest_first(design.flow, on_map)
    has_room = np.cumsum(np.where(walks, 0, routes.hops)[order]) <= MAX_LISTED_HOPS
    shown = order[walks[order] | has_room][:MAX_ROUTES]

    last = np.full(len(shown), NONE)
    walking = walks[shown] & (routes.hops[shown] > 0)
    last[walking] = lines[routes.start[shown[walking] + 1] - 1]
    listed = {
        at: lines[routes.start[shown[at]] : routes.start[shown[at] + 1]].tolist()
        for at in np.flatnonzero(~walks[shown]).tolist()
    }
    return MapRoutes(shown, before[:-1].astype(np.int64), last, listed)


def _walks_to_roots(
    network: Network, design: Design, routes: TreePaths, line_of: Ints, node_position: Ints
) -> MapRoutes:
    """Where the routes are kept as trees, each node's feed is the next line of a walk."""
    feed, parent = routes.branches.feed, routes.branches.parent
    line = np.where(feed == NO_LINK, NONE, line_of[feed])
    before = np.full(line_of.max(initial=NONE) + 1, NONE)
    before[line[line >= 0]] = line[parent[line >= 0]]
    on_map = (routes.sums((line_of < 0).astype(np.float64)) == 0) & (node_position[network.path_ends(routes)[0]] >= 0)
    shown = largest_first(design.flow, on_map)[:MAX_ROUTES]
    return MapRoutes(shown, before, line[routes.far[shown]], {})


def _turn_round(lines: np.ndarray, routes: Paths, chosen: Bools) -> None:
    for route in np.flatnonzero(chosen).tolist():
        own = slice(routes.start[route], routes.start[route + 1])
        lines[own] = lines[own][::-1]


def _any_of(routes: Paths, entries: Bools) -> Bools:
    """For each route, whether one of its entries is true."""
    n_true_before = np.searchsorted(np.flatnonzero(entries), routes.start)
    return np.diff(n_true_before) > 0
