"""A demand's cheapest two paths that share no link that can fail, whatever its hop limit and its listed paths."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import inner
from gdsearch.network.graphs.shortest import Finder


class PairSearch(NamedTuple):
    via: Ints  # For each node, the arc that reaches it.
    taken: Ints  # For each arc, how many of the paths cross it.
    links: Ints  # Of the pair last found, in no order.


def pair_search(finder: Finder) -> PairSearch:
    n_nodes = len(finder.arcs.start) - 1
    n_arcs = len(finder.arcs.link)
    return PairSearch(*(np.zeros(size, dtype=np.int64) for size in (n_nodes, n_arcs, 2 * n_arcs)))


@inner
def cheapest_pair(finder: Finder, pair: PairSearch, link_price: Floats, demand: int) -> int:
    """Write it to pair.links and finder.price. Returns the hops of both paths together, or 0."""
    has_route = _augment(finder, pair, link_price, demand)
    has_both = has_route and _augment(finder, pair, link_price, demand)
    hops = 0
    price = 0.0
    cost = 0.0
    for arc in range(len(pair.taken)):
        link = finder.arcs.link[arc]
        for _ in range(pair.taken[arc]):
            pair.links[hops] = link
            hops += 1
            price += link_price[link]
            cost += finder.unit_cost[link]
        pair.taken[arc] = 0
    finder.price[0] = price + cost
    finder.price[1] = cost
    return hops if has_both else 0


@inner
def _augment(finder: Finder, pair: PairSearch, link_price: Floats, demand: int) -> bool:
    """Send one more unit the cheapest way, by Bellman-Ford. It may undo arcs that are taken (Bhandari, 1999)."""
    arcs = finder.arcs
    distance = finder.distance
    via = pair.via
    taken = pair.taken
    for node in range(len(via)):
        distance[node] = np.inf
    noise = 0.0
    for arc in range(len(taken)):
        if taken[arc]:  # Rounding must not turn a cycle of no length into a negative one.
            noise += 1e-13 * (link_price[arcs.link[arc]] + finder.unit_cost[arcs.link[arc]])
    distance[finder.source[demand]] = 0.0
    changed = True
    while changed:
        changed = False
        for arc in range(len(taken)):
            tail = arcs.tail[arc]
            head = arcs.head[arc]
            link = arcs.link[arc]
            length = link_price[link] + finder.unit_cost[link]
            has_room = not taken[arc] or not finder.can_fail[link]
            if has_room and distance[tail] + length < distance[head]:
                distance[head] = distance[tail] + length
                via[head] = arc
                changed = True
            if taken[arc] and distance[head] + (noise - length) < distance[tail]:
                distance[tail] = distance[head] + (noise - length)
                via[tail] = arc
                changed = True
    node = finder.target[demand]
    if distance[node] == np.inf:
        return False
    while node != finder.source[demand]:
        arc = via[node]
        taken[arc] += 1 if node == arcs.head[arc] else -1
        node = arcs.tail[arc] + arcs.head[arc] - node
    return True
