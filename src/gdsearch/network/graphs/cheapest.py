"""Every demand's cheapest path under link prices: the pricing step of path generation."""

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.compiler import by_reference, compiled, inner
from gdsearch.network.graphs.shortest import Finder, cheapest_path
from gdsearch.network.problem.paths import Paths


def cheapest_paths(finder: Finder, link_price: Floats) -> tuple[Paths, Floats]:
    """One path a demand and its price a unit; no links and an infinite price where there is none."""
    return with_backups(finder, link_price, np.zeros(len(finder.source), dtype=bool))


def with_backups(finder: Finder, link_price: Floats, protected: Bools) -> tuple[Paths, Floats]:
    """As above, but a protected demand gets the links, in no order, of two paths that share none that can fail.

    They are the cheapest such two, whatever its hop limit and its listed paths.
    """
    n_demands, n_nodes = len(protected), len(finder.arcs.start) - 1
    routes = np.empty((n_demands + int(protected.sum())) * len(finder.route), dtype=np.int64)
    hops, found = np.zeros(n_demands, dtype=np.int64), np.full((2, n_demands), np.inf)
    via, taken = np.empty(n_nodes, dtype=np.int64), np.zeros(len(finder.arcs.link), dtype=np.int64)
    _price(finder, link_price.astype(np.float64), protected.copy(), via, taken, routes, hops, found)
    start = starts_of(hops)
    return Paths(np.arange(n_demands), start, routes[: start[-1]].copy(), found[1]), found[0]


@compiled
def _price(
    whole_finder: Finder,
    link_price: Floats,
    protected: Bools,
    via: Ints,
    taken: Ints,
    routes: Ints,
    hops: Ints,
    found: Floats,
) -> None:
    finder, end = by_reference(whole_finder), 0
    for demand in range(len(hops)):
        if protected[demand]:
            has_route = _augment(finder, link_price, demand, via, taken)
            has_both = has_route and _augment(finder, link_price, demand, via, taken)
            price = cost = 0.0
            for arc in range(len(taken)):
                if has_both:
                    link = finder.arcs.link[arc]
                    for _ in range(taken[arc]):
                        routes[end + hops[demand]] = link
                        hops[demand] += 1
                        price += link_price[link]
                        cost += finder.unit_cost[link]
                taken[arc] = 0
            if has_both:
                found[0, demand], found[1, demand] = price + cost, cost
        else:
            hops[demand] = cheapest_path(finder, link_price, demand)
            if hops[demand]:
                found[0, demand], found[1, demand] = finder.price[0], finder.price[1]
            for hop in range(hops[demand]):
                routes[end + hop] = finder.route[hop]
        end += hops[demand]


@inner
def _augment(finder: Finder, link_price: Floats, demand: int, via: Ints, taken: Ints) -> bool:
    """Send one more unit the cheapest way, by Bellman-Ford. It may undo arcs that are taken (Bhandari, 1999)."""
    arcs, distance, noise = finder.arcs, finder.distance, 0.0
    for node in range(len(via)):
        distance[node] = np.inf
    for arc in range(len(taken)):
        if taken[arc]:  # Rounding must not turn a cycle of no length into a negative one.
            noise += 1e-13 * (link_price[arcs.link[arc]] + finder.unit_cost[arcs.link[arc]])
    distance[finder.source[demand]], changed = 0.0, True
    while changed:
        changed = False
        for arc in range(len(taken)):
            tail, head, link = arcs.tail[arc], arcs.head[arc], arcs.link[arc]
            length = link_price[link] + finder.unit_cost[link]
            has_room = not taken[arc] or not finder.can_fail[link]
            if has_room and distance[tail] + length < distance[head]:
                distance[head], via[head], changed = distance[tail] + length, arc, True
            if taken[arc] and distance[head] + (noise - length) < distance[tail]:
                distance[tail], via[tail], changed = distance[head] + (noise - length), arc, True
    node = finder.target[demand]
    if distance[node] == np.inf:
        return False
    while node != finder.source[demand]:
        arc = via[node]
        taken[arc] += 1 if node == arcs.head[arc] else -1
        node = arcs.tail[arc] + arcs.head[arc] - node
    return True
