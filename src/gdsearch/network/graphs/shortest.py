"""The cheapest path that a demand may use, compiled: listed, within a hop limit, or free."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts
from gdsearch.compiler import inner
from gdsearch.network.graphs.arcs import Arcs, arcs_of, distances
from gdsearch.network.problem.network import Network

MAX_ESTIMATES = 30_000_000  # Targets times nodes. The estimates speed up every search, and take memory.
FEW_NODES = 256
UNREACHED = 0x7FF0000000000000  # The bits of infinity.
WORTH_KEEPING = 2_000_000  # Targets times arcs.
_kept: dict[bytes, Floats] = {}


class Finder(NamedTuple):
    """A network as the search reads it, and the arrays in which the search works."""

    arcs: Arcs
    unit_cost: Floats
    can_fail: Bools
    source: Ints
    target: Ints
    max_hops: Ints
    to_go: Floats  # Targets by nodes: the least unit cost from there on.
    to_go_row: Ints
    first_path: Ints
    path_start: Ints
    path_links: Ints
    path_cost: Floats
    distance: Floats
    via: Ints  # Hops by nodes: the arc that reaches the node.
    heap_key: Floats
    heap_node: Ints
    route: Ints  # The links of the path last found.
    price: Floats  # Of the path last found: its price a unit, and its own cost a unit.


def make_finder(network: Network) -> Finder:
    demands = network.demands
    paths = network.paths
    n_nodes = len(network.nodes)
    arcs = arcs_of(network)
    unit_cost = network.links.unit_cost
    targets, row = np.unique(demands.target, return_inverse=True)
    if unit_cost.any() and len(targets) * n_nodes <= MAX_ESTIMATES:
        to_go = _estimates(arcs_of(network, backwards=True), targets, unit_cost)
    else:
        to_go = np.zeros((1, n_nodes))
        row = np.zeros_like(row)
    layers = 1 + int(demands.max_hops[network.hop_limited].max(initial=0))
    first_path = group_starts(paths.demand, len(demands))
    heap_size = max(len(arcs.link) + 2, FEW_NODES)
    return Finder(
        arcs,
        unit_cost,
        network.links.can_fail,
        demands.source,
        demands.target,
        demands.max_hops,
        to_go,
        row,
        first_path,
        paths.start,
        paths.links,
        paths.cost,
        distance=np.empty(2 * n_nodes),
        via=np.zeros((layers, n_nodes), dtype=np.int64),
        heap_key=np.empty(heap_size),
        heap_node=np.empty(heap_size, dtype=np.int64),
        route=np.empty(max(n_nodes, int(paths.hops.max(initial=0))), dtype=np.int64),
        price=np.empty(2),
    )


def _estimates(backward: Arcs, targets: Ints, unit_cost: Floats) -> Floats:
    """On a large network these take seconds, so the last large ones are kept."""
    if len(targets) * len(backward.link) < WORTH_KEEPING:
        return distances(backward, targets, unit_cost)
    key = b"".join(array.tobytes() for array in (*backward, targets, unit_cost))
    if key not in _kept:
        _kept.clear()
        _kept[key] = distances(backward, targets, unit_cost)
    return _kept[key]


@inner
def cheapest_path(finder: Finder, link_price: Floats, demand: int) -> int:
    """Write the cheapest path to finder.route and finder.price. Returns its hops, or 0.

    Each link charges its price on top of the path's own cost; an infinite price bars it.
    """
    if finder.first_path[demand] < finder.first_path[demand + 1]:
        return _cheapest_listed(finder, link_price, demand)
    source = finder.source[demand]
    target = finder.target[demand]
    arcs = finder.arcs
    to_go = finder.to_go[finder.to_go_row[demand]]
    settle(finder, arcs, link_price, source, target, to_go, finder.distance)
    if finder.distance[target] == np.inf:
        return 0
    hops, node = 0, target
    while node != source:
        node = arcs.tail[finder.via[0, node]]
        hops += 1
    layered = hops > finder.max_hops[demand]
    if layered:
        hops = _spread_by_hops(finder, link_price, demand)
        if finder.distance[target] == np.inf:
            return 0
    node, cost = target, 0.0
    for hop in range(hops, 0, -1):
        arc = finder.via[hop if layered else 0, node]
        finder.route[hop - 1] = arcs.link[arc]
        cost += finder.unit_cost[arcs.link[arc]]
        node = arcs.tail[arc]
    finder.price[0] = finder.distance[target]
    finder.price[1] = cost
    return hops


@inner
def settle(
    finder: Finder, arcs: Arcs, link_price: Floats, source: int, target: int, to_go: Floats, distance: Floats
) -> None:
    """A* from the source until the target is settled. With no such node and zeros to go, it is Dijkstra."""
    if len(to_go) <= FEW_NODES:
        _settle_by_scanning(finder, arcs, link_price, source, target, to_go, distance)
    else:
        _settle_by_heap(finder, arcs, link_price, source, target, to_go, distance)


@inner
def _settle_by_scanning(
    finder: Finder, arcs: Arcs, link_price: Floats, source: int, target: int, to_go: Floats, distance: Floats
) -> None:
    """Three times as fast as a heap on few nodes, since no branch depends on a distance.

    A key is the bits of an estimate, which sort as it does, with the node in place of the last eight.
    """
    keys = finder.heap_node[: (len(to_go) + 15) // 16 * 16]
    via = finder.via[0]
    unit_cost = finder.unit_cost
    start = arcs.start
    heads = arcs.head
    links = arcs.link
    for node in range(len(to_go)):
        distance[node] = np.inf
    for node in range(len(keys)):
        keys[node] = UNREACHED
    distance[source], least = 0.0, source
    while least < UNREACHED and least & 255 != target:
        tail = np.uint64(least & 255)  # An unsigned position needs no test for counting from the end.
        keys[tail] = UNREACHED
        here = distance[tail]
        for arc in range(np.uint64(start[tail]), np.uint64(start[tail + np.uint64(1)])):
            link, head = np.uint64(links[arc]), np.uint64(heads[arc])
            there = here + unit_cost[link] + link_price[link]
            nearer = there < distance[head]
            key = np.float64(there + to_go[head]).view(np.int64) & ~255 | np.int64(head)
            distance[head] = min(there, distance[head])
            via[head] += (np.int64(arc) - via[head]) * nearer
            keys[head] += (key - keys[head]) * nearer
        least = UNREACHED
        for node in range(len(keys)):
            least = min(least, keys[node])


@inner
def _settle_by_heap(
    finder: Finder, arcs: Arcs, link_price: Floats, source: int, target: int, to_go: Floats, distance: Floats
) -> None:
    keys = finder.heap_key
    nodes = finder.heap_node
    ceiling = np.inf
    for node in range(len(to_go)):
        distance[node] = np.inf
    distance[source] = 0.0
    keys[1] = 0.0
    nodes[1] = source
    size = 1
    while size:
        key, node = keys[1], nodes[1]
        if node == target:
            return
        last_key = keys[size]
        last_node = nodes[size]
        hole = 1
        size -= 1
        while 2 * hole <= size:
            child = 2 * hole
            if child < size and keys[child + 1] < keys[child]:
                child += 1
            if keys[child] >= last_key:
                break
            keys[hole] = keys[child]
            nodes[hole] = nodes[child]
            hole = child
        keys[hole], nodes[hole] = last_key, last_node
        here = distance[node]
        if key > here + to_go[node]:
            continue
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            link, head = arcs.link[arc], arcs.head[arc]
            there = here + finder.unit_cost[link] + link_price[link]
            key = there + to_go[head]
            if key >= ceiling or there >= distance[head] * (1 - 1e-13):
                continue
            distance[head], finder.via[0, head] = there, arc
            if head == target:
                ceiling = key
            size += 1
            hole = size
            while hole > 1 and keys[hole // 2] > key:
                keys[hole] = keys[hole // 2]
                nodes[hole] = nodes[hole // 2]
                hole = hole // 2
            keys[hole], nodes[hole] = key, head


@inner
def _cheapest_listed(finder: Finder, link_price: Floats, demand: int) -> int:
    best = -1
    ceiling = np.inf
    for path in range(finder.first_path[demand], finder.first_path[demand + 1]):
        price = finder.path_cost[path]
        for position in range(finder.path_start[path], finder.path_start[path + 1]):
            price += link_price[finder.path_links[position]]
            if price >= ceiling:
                break
        if price < ceiling:
            best, ceiling = path, price
    if best < 0:
        return 0
    hops: int = finder.path_start[best + 1] - finder.path_start[best]
    for hop in range(hops):
        finder.route[hop] = finder.path_links[finder.path_start[best] + hop]
    finder.price[0] = ceiling
    finder.price[1] = finder.path_cost[best]
    return hops


@inner
def _spread_by_hops(finder: Finder, link_price: Floats, demand: int) -> int:
    """Bellman-Ford, one round a hop. Returns the round in which the target was last reached more cheaply."""
    arcs = finder.arcs
    distance = finder.distance
    n_nodes = finder.via.shape[1]
    for node in range(n_nodes):
        distance[node] = np.inf
    distance[finder.source[demand]], best_hops = 0.0, 0
    for hop in range(1, finder.max_hops[demand] + 1):
        for node in range(n_nodes):
            distance[n_nodes + node] = distance[node]
        for arc in range(len(arcs.link)):
            link, head = arcs.link[arc], arcs.head[arc]
            there = distance[n_nodes + arcs.tail[arc]] + finder.unit_cost[link] + link_price[link]
            if there < distance[head]:
                distance[head], finder.via[hop, head] = there, arc
                if head == finder.target[demand]:
                    best_hops = hop
    return best_hops
