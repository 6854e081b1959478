"""Looks for sets of nodes whose links cannot carry the demand that leaves them, by moving one node at a time.

A set's surplus is the capacity that leaves it, less that demand.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState, below, inner
from gdsearch.methods.hybrid.covering.pool import Pool
from gdsearch.methods.hybrid.traits import arcs_both_ways
from gdsearch.network.bounds.cuts.cutsets import between_nodes, shares_both_ways
from gdsearch.network.graphs.arcs import Arcs, arcs_of
from gdsearch.network.problem.network import Network

UPHILL_FLIPS = 12  # For so many flips, the search goes on even if each adds to the surplus.
TENURE = 3  # A node stays on its side for so many flips.
MAX_FOUND = 20


class NodeSets(NamedTuple):
    arcs: Arcs
    demand: Floats  # From node to node, in the scenario in hand.
    pair_surplus: Floats  # Between two nodes, in both directions together.
    node_surplus: Floats  # Of each node alone.
    # The set in hand, by nodes:
    inside: Bools
    change: Floats  # Of its surplus, if the node joins it.
    members: Ints  # In the order in which it grew.
    free_from: Ints  # The flip from which the node may move again.


def make_node_sets(network: Network) -> NodeSets:
    n_nodes = len(network.nodes)
    return NodeSets(
        arcs=arcs_both_ways(network) if shares_both_ways(network) else arcs_of(network),
        demand=between_nodes(network, network.demands.amount, scenario=0),
        pair_surplus=np.zeros((n_nodes, n_nodes)),
        node_surplus=np.zeros(n_nodes),
        inside=np.zeros(n_nodes, dtype=bool),
        change=np.zeros(n_nodes),
        members=np.zeros(n_nodes, dtype=np.int64),
        free_from=np.zeros(n_nodes, dtype=np.int64),
    )


@inner
def find_short_sets(sets: NodeSets, capacity: Floats, pool: Pool, random: RandomState, tries: int) -> int:
    """Add their cuts to the pool, and count them."""
    arcs = sets.arcs
    n_nodes = len(sets.inside)
    for one in range(n_nodes):
        sets.node_surplus[one] = 0.0
        for other in range(n_nodes):
            sets.pair_surplus[one, other] = -sets.demand[one, other] - sets.demand[other, one]
            sets.node_surplus[one] -= sets.demand[one, other]
    for arc in range(len(arcs.link)):
        sets.node_surplus[arcs.tail[arc]] += capacity[arcs.link[arc]]
        sets.pair_surplus[arcs.tail[arc], arcs.head[arc]] += capacity[arcs.link[arc]]
        sets.pair_surplus[arcs.head[arc], arcs.tail[arc]] += capacity[arcs.link[arc]]
    first_new = pool.counts.cuts
    for _ in range(tries):
        if pool.counts.cuts == min(first_new + MAX_FOUND, len(pool.need)):
            break
        size, surplus = _grow(sets, random)
        if _descend(sets, size, surplus) < 0:
            _add_cut(sets, capacity, pool, first_new)
    return pool.counts.cuts - first_new


@inner
def _flip(sets: NodeSets, node: int) -> float:
    """Move the node into the set or out of it. Returns the change of the surplus."""
    change = sets.change
    pair_surplus = sets.pair_surplus[node]
    direction = -1.0 if sets.inside[node] else 1.0
    sets.inside[node] = not sets.inside[node]
    for other in range(len(change)):
        change[other] -= direction * pair_surplus[other]
    return float(direction * change[node])


@inner
def _grow(sets: NodeSets, random: RandomState) -> tuple[int, float]:
    """Make a connected set at random. Returns its size and its surplus."""
    arcs = sets.arcs
    n_nodes = len(sets.inside)
    for node in range(n_nodes):
        sets.change[node] = sets.node_surplus[node]
        sets.inside[node] = False
        sets.free_from[node] = 0
    sets.members[0] = below(random, n_nodes)
    surplus = _flip(sets, sets.members[0])
    size = 1
    wanted = 1 + below(random, n_nodes - 1)
    for _ in range(6 * wanted):
        if size == wanted:
            break
        tail = sets.members[below(random, size)]
        degree = arcs.start[tail + 1] - arcs.start[tail]
        if degree == 0:
            continue
        head = arcs.head[arcs.start[tail] + below(random, degree)]
        if not sets.inside[head]:
            surplus += _flip(sets, head)
            sets.members[size] = head
            size += 1
    return size, surplus


@inner
def _descend(sets: NodeSets, size: int, surplus: float) -> float:
    """Tabu search for a lower surplus, which it returns."""
    inside = sets.inside
    change = sets.change
    free_from = sets.free_from
    n_nodes = len(inside)
    for flips in range(UPHILL_FLIPS + n_nodes):
        best = -1
        least_rise = np.inf
        for node in range(n_nodes):
            rise = -change[node] if inside[node] else change[node]
            last_on_its_side = size == (1 if inside[node] else n_nodes - 1)
            if rise < least_rise and free_from[node] <= flips and not last_on_its_side:
                best = node
                least_rise = rise
        if best < 0 or (least_rise >= 0 and (surplus < 0 or flips >= UPHILL_FLIPS)):
            break
        size += -1 if inside[best] else 1
        surplus += _flip(sets, best)
        free_from[best] = flips + TENURE
    return surplus


@inner
def _add_cut(sets: NodeSets, capacity: Floats, pool: Pool, first_new: int) -> None:
    """Unless rounding alone made the set look short, or the cut was just found already."""
    arcs = sets.arcs
    inside = sets.inside
    new = pool.counts.cuts
    need = 0.0
    for one in range(len(inside)):
        for other in range(len(inside)):
            if inside[one] and not inside[other]:
                need += sets.demand[one, other]
    need *= 1 - 1e-9
    slack = -need
    for link in range(len(capacity)):
        pool.coefficient[new, link] = 0.0
    for arc in range(len(arcs.link)):
        if inside[arcs.tail[arc]] and not inside[arcs.head[arc]]:
            pool.coefficient[new, arcs.link[arc]] = 1.0
            slack += capacity[arcs.link[arc]]
    if slack >= 0:
        return
    for cut in range(first_new, new):
        if abs(pool.need[cut] - need) + abs(pool.slack[cut] - slack) <= 1e-12 * need:
            return
    pool.need[new] = need
    pool.slack[new] = slack
    pool.weight[new] = 1.0
    pool.last_broken[new] = pool.counts.moves
    pool.counts.cuts += 1
