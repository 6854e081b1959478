"""Branch exchange at its plainest, for undirected streets with a fixed and a unit cost. It shares no search code."""

import math
import random
import time

import numba
import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.network import Network

COLD = 0.003  # Of the mean price of a link, which is the first temperature.
CLIMBING = 0.75  # The chance that the loop is opened one link further from the new one.
MOVES_PER_CALL = 20_000


def plain_exchange(network: Network, seconds: float) -> float:
    """The cost after annealing the presolved network from its tree of shortest paths."""
    presolved = presolve(network, reduce=True)
    links, demands, n_nodes = presolved.core.links, presolved.core.demands, len(presolved.core.nodes)
    fixed, root = presolved.core.prices.setup_cost, demands.source[0]
    graph = sparse.csr_array((fixed, (links.source, links.target)), shape=(n_nodes, n_nodes))
    distance, parent = csgraph.dijkstra(graph, directed=False, indices=root, return_predecessors=True)
    parent, link = parent.astype(np.int64), np.full(n_nodes, -1)
    for child, other in ((links.source, links.target), (links.target, links.source)):
        upward = np.flatnonzero(parent[child] == other)
        link[child[upward]] = upward
    load = np.bincount(demands.target, np.round(1000 * demands.amount), n_nodes)  # In whole watts, so sums are exact.
    for node in np.argsort(-distance)[:-1]:
        load[parent[node]] += load[node]
    spare, unit = np.setdiff1d(np.arange(len(links)), link), links.unit_cost / 1000
    arrays = (links.source, links.target, fixed, unit, parent, link, load, spare, np.zeros(n_nodes, dtype=np.int64))
    _moves(*arrays, 0.0)
    began = time.monotonic()
    while (share := (time.monotonic() - began) / seconds) < 1:
        _moves(*arrays, fixed.mean() * COLD**share)
    used = (link >= 0) & (load > 0)
    return presolved.constant + float((fixed[link] + unit[link] * load)[used].sum())


@numba.njit
def _moves(source, target, fixed, unit, parent, link, load, spare, mark, temperature):
    def price(link, load):
        return fixed[link] + unit[link] * load if load > 0 else 0.0

    mark[:] = -1
    for move in range(MOVES_PER_CALL):
        slot = random.randrange(len(spare))
        new = spare[slot]
        near, far = (source[new], target[new]) if random.random() < 0.5 else (target[new], source[new])
        meeting, other = near, far  # Both climb in turn, until one finds the other's trail.
        while meeting < 0 or mark[meeting] != move:
            if meeting >= 0:
                mark[meeting] = move
                meeting = parent[meeting]
            meeting, other = other, meeting
        if meeting == near:
            continue
        opened = near
        while parent[opened] != meeting and random.random() < CLIMBING:
            opened = parent[opened]
        moved = load[opened]
        change = price(new, moved)
        for start, sign in ((near, -1.0), (far, 1.0)):
            node = start
            while node != meeting:
                change += price(link[node], abs(load[node] + sign * moved)) - price(link[node], load[node])
                node = parent[node]
        if change > -temperature * math.log(1 - random.random()):
            continue
        for start, sign in ((parent[opened], -1.0), (far, 1.0)):
            node = start
            while node != meeting:
                load[node] += sign * moved
                node = parent[node]
        spare[slot] = link[opened]
        node, feeder, carried = near, far, moved
        while feeder != opened:
            following, old_link, old_load = parent[node], link[node], load[node]
            parent[node], link[node], load[node] = feeder, new, carried
            node, feeder, new, carried = following, node, old_link, moved - old_load
