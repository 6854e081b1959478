"""From a design's routes to one flow on the feeds, and back."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints, starts_of, turned_ranges
from gdsearch.compiler import by_reference, compiled, inner
from gdsearch.network.problem.design import Design, design_from_flows
from gdsearch.network.problem.paths import Paths
from gdsearch.network.radial.rooted import Feeds, Rooted

NOISE = 1e-9  # Of a demand, the share that may be left without a route.
NOT_ON_PATH = -1


def flow_of(problem: Rooted, design: Design) -> Floats:
    network = problem.network
    feeds = problem.feeds
    routes = design.routes
    source = network.links.source
    feed_at = np.zeros((len(source), 2), dtype=np.int64)  # By link, and by whether the feeder is the link's source.
    feed_at[feeds.link, (feeds.feeder == source[feeds.link]).astype(np.int64)] = np.arange(len(feeds.link))
    outward = np.repeat(network.demands.source[routes.demand] == problem.root, routes.hops)
    from_source = (network.tails(routes) == source[routes.links]) == outward
    feed = feed_at[routes.links, from_source.astype(np.int64)]
    return np.bincount(feed, np.repeat(design.flow, routes.hops), len(feeds.link)).astype(np.float64)


def design_of(problem: Rooted, flow: Floats) -> Design:
    """Split the flow into routes, and build what they need. Flow that only goes round a loop is left out."""
    network, demands = problem.network, problem.network.demands
    traced = _traced(problem, flow)
    count = int(traced.n_routes[0])
    demand, hops = traced.demand[:count], traced.hops[:count]
    start = starts_of(hops)
    # The routes were traced towards the root, so those that begin there are turned round.
    outward = demands.source[demand] == problem.root
    links = problem.feeds.link[traced.crossed[turned_ranges(start[:-1], hops, outward)]]
    routes = network.priced(Paths(demand, start, links, np.zeros(count)))
    return design_from_flows(network, routes, traced.amount[:count])


class _Tracing(NamedTuple):
    feeds: Feeds
    left: Floats  # For each feed, the flow that no route has taken.
    position: Ints  # For each node, how many feeds of the present route lie before it; or NOT_ON_PATH.
    n_routes: Ints  # One number.
    # For each route:
    demand: Ints
    amount: Floats
    hops: Ints
    crossed: Ints  # The feeds of all routes, in a row.


def _traced(problem: Rooted, flow: Floats) -> _Tracing:
    amount = problem.network.demands.amount
    order = np.argsort(amount, kind="stable")  # Small demands go first, so that rounding falls on the large ones.
    most_routes = len(amount) + np.count_nonzero(flow > 0)  # Each route completes a demand or empties a feed.
    room = 16 * most_routes + problem.n_nodes
    while True:
        tracing = _Tracing(
            problem.feeds,
            left=flow.copy(),
            position=np.full(problem.n_nodes, NOT_ON_PATH),
            n_routes=np.zeros(1, dtype=np.int64),
            demand=np.empty(most_routes, dtype=np.int64),
            amount=np.empty(most_routes),
            hops=np.empty(most_routes, dtype=np.int64),
            crossed=np.empty(room, dtype=np.int64),
        )
        if _trace_all(tracing, problem.root, order, problem.far_end, amount.copy()):
            return tracing
        room *= 4


@compiled
def _trace_all(given: _Tracing, root: int, order: Ints, far_end: Ints, amount: Floats) -> bool:
    """Returns False if the routes do not fit into `crossed`."""
    tracing = by_reference(given)
    filled = 0
    for demand in order:
        wanted = amount[demand]
        while wanted > NOISE * amount[demand]:
            if filled + len(tracing.position) > len(tracing.crossed):
                return False
            path = tracing.crossed[filled:]
            hops = _trace(tracing, far_end[demand], root, path)
            if hops == 0:
                break
            taken = _take(tracing, path[:hops], wanted)
            route = tracing.n_routes[0]
            tracing.demand[route] = demand
            tracing.amount[route] = taken
            tracing.hops[route] = hops
            tracing.n_routes[0] += 1
            filled += hops
            wanted -= taken
    return True


@inner
def _trace(tracing: _Tracing, first: int, root: int, path: Ints) -> int:
    """Go against the largest flows up to the root. Returns the number of feeds, or 0 if no flow comes from there."""
    feeds = tracing.feeds
    node, hops = first, 0
    while node != root:
        tracing.position[node] = hops
        feed = _fullest_feed(tracing, node)
        if feed >= 0:
            path[hops] = feed
            hops += 1
            node = feeds.feeder[feed]
            kept = tracing.position[node]
            if kept == NOT_ON_PATH:
                continue
            _take(tracing, path[kept:hops], np.inf)  # A loop serves no one.
        else:
            tracing.position[node] = NOT_ON_PATH
            if hops == 0:
                return 0
            kept = hops - 1
            tracing.left[path[kept]] = 0.0  # It came from nowhere, so it was rounding.
            node = feeds.node[path[kept]]
        _forget(tracing, path[kept:hops])
        hops = kept
    _forget(tracing, path[:hops])
    return hops


@inner
def _fullest_feed(tracing: _Tracing, node: int) -> int:
    fullest = -1
    most = 0.0
    for feed in range(tracing.feeds.start[node], tracing.feeds.start[node + 1]):
        if tracing.left[feed] > most:
            fullest = feed
            most = tracing.left[feed]
    return fullest


@inner
def _take(tracing: _Tracing, path: Ints, wanted: float) -> float:
    """Take as much as all these feeds have left, up to what is wanted."""
    for feed in path:
        wanted = min(wanted, tracing.left[feed])
    for feed in path:
        tracing.left[feed] -= wanted
    return wanted


@inner
def _forget(tracing: _Tracing, path: Ints) -> None:
    for feed in path:
        tracing.position[tracing.feeds.node[feed]] = NOT_ON_PATH
