"""Looks for sets of nodes whose links cannot carry the demand that leaves them, by moving one node at a time."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState, below, inner
from gdsearch.methods.hybrid.covering.pool import Pool
from gdsearch.network.graphs.arcs import Arcs, arcs_of
from gdsearch.network.problem.network import Network

FLIPS, TENURE = 12, 3
MAX_FOUND = 20


class NodeSets(NamedTuple):
    arcs: Arcs
    demand: Floats  # From node to node; both ways where the links are undirected.
    # Scratch from here on.
    surplus: Floats  # Capacity less demand between two nodes, in both directions together.
    leaving: Floats  # Capacity less demand out of each node.
    change: Floats  # Of the set's surplus, if the node joins it.
    inside: Bools
    order: Ints
    free_from: Ints


def make_node_sets(network: Network) -> NodeSets:
    demands, n = network.demands, len(network.nodes)
    between = np.zeros((n, n))
    np.add.at(between, (demands.source, demands.target), demands.amount)
    between = between + between.T if network.variant.sharing == "undirected" else between
    order, free_from = np.zeros((2, n), dtype=np.int64)
    return NodeSets(arcs_of(network), between, np.zeros((n, n)), np.zeros(n), np.zeros(n), order > 0, order, free_from)


@inner
def find_short_sets(sets: NodeSets, capacity: Floats, pool: Pool, random: RandomState, tries: int, now: int) -> int:
    """Add their cuts to the pool, and count them."""
    arcs, demand, surplus, leaving, n = sets.arcs, sets.demand, sets.surplus, sets.leaving, len(sets.leaving)
    for one in range(n):
        leaving[one] = 0.0
        for other in range(n):
            surplus[one, other] = -demand[one, other] - demand[other, one]
            leaving[one] -= demand[one, other]
    for arc in range(len(arcs.link)):
        leaving[arcs.tail[arc]] += capacity[arcs.link[arc]]
        surplus[arcs.tail[arc], arcs.head[arc]] += capacity[arcs.link[arc]]
        surplus[arcs.head[arc], arcs.tail[arc]] += capacity[arcs.link[arc]]
    before = pool.size[0]
    for _ in range(tries):
        if pool.size[0] < before + MAX_FOUND and _descend(sets, random):
            _add(sets, capacity, pool, before, now)
    return int(pool.size[0] - before)


@inner
def _flip(sets: NodeSets, node: int) -> float:
    """Returns the change of the set's surplus."""
    sign, change, surplus = -1.0 if sets.inside[node] else 1.0, sets.change, sets.surplus[node]
    sets.inside[node] = not sets.inside[node]
    for other in range(len(change)):
        change[other] -= sign * surplus[other]
    return float(sign * change[node])


@inner
def _descend(sets: NodeSets, random: RandomState) -> bool:
    """Grow a connected set at random, and move nodes in or out until it is short of capacity or the tries end."""
    arcs, change, inside, order, free_from, n = (
        sets.arcs,
        sets.change,
        sets.inside,
        sets.order,
        sets.free_from,
        len(sets.order),
    )
    for node in range(n):
        change[node], inside[node], free_from[node] = sets.leaving[node], False, 0
    order[0], size, wanted = below(random, n), 1, 1 + below(random, n - 1)
    total = _flip(sets, order[0])
    for _ in range(6 * wanted):
        tail = order[below(random, size)]
        if size < wanted and arcs.start[tail] < arcs.start[tail + 1]:
            head = arcs.head[arcs.start[tail] + below(random, arcs.start[tail + 1] - arcs.start[tail])]
            if not inside[head]:
                total, order[size], size = total + _flip(sets, head), head, size + 1
    for turn in range(FLIPS + n):
        best, least = -1, np.inf
        for node in range(n):
            gain = -change[node] if inside[node] else change[node]
            if gain < least and free_from[node] <= turn and size != (1 if inside[node] else n - 1):
                best, least = node, gain
        if best < 0 or (least >= 0 and (total < 0 or turn >= FLIPS)):
            break
        size += -1 if inside[best] else 1
        total, free_from[best] = total + _flip(sets, best), turn + TENURE
    return total < 0


@inner
def _add(sets: NodeSets, capacity: Floats, pool: Pool, first_new: int, now: int) -> None:
    """Unless rounding alone made the set look short, the cut is there already, or the pool is full."""
    arcs, inside, cut, need, held = sets.arcs, sets.inside, pool.size[0], 0.0, 0.0
    if cut == len(pool.need):
        return
    for one in range(len(inside)):
        for other in range(len(inside) if inside[one] else 0):
            need += sets.demand[one, other] * (not inside[other])
    for link in range(len(capacity)):
        pool.coefficient[cut, link] = 0.0
    for arc in range(len(arcs.link)):
        if inside[arcs.tail[arc]] and not inside[arcs.head[arc]]:
            pool.coefficient[cut, arcs.link[arc]] = 1.0
            held += capacity[arcs.link[arc]]
    need *= 1 - 1e-9
    for other in range(first_new, cut):
        if abs(pool.need[other] - need) + abs(pool.slack[other] - (held - need)) <= 1e-12 * need:
            return
    if held < need:
        pool.need[cut], pool.slack[cut], pool.weight[cut], pool.last_broken[cut] = need, held - need, 1.0, now
        pool.size[0] += 1
