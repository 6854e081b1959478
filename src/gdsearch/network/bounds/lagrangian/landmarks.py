"""Estimates for A* that follow the prices: distances to and from a few far nodes (Goldberg and Harrelson, 2005)."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import inner
from gdsearch.network.graphs.arcs import Arcs, arcs_of, distances
from gdsearch.network.graphs.shortest import Finder, make_finder, settle
from gdsearch.network.problem.network import Network

MIN_NODES = 200  # On fewer, a search without landmarks is as quick.
MAX_LANDMARKS, DEMANDS_PER_LANDMARK = 16, 25  # Each costs two whole searches a pass, and narrows all the others.
CONSULTED = 4  # For each demand, the potentials that tell most about it.


class Landmarks(NamedTuple):
    node: Ints
    backward: Arcs
    symmetric: bool
    potential: Floats  # Two rows a landmark, by nodes. Along any path it falls by no more than the path's price.
    nothing: Floats
    gain: Floats


def with_landmarks(channels: Network) -> tuple[Finder, Landmarks]:
    """With no landmarks where they would not pay. Each is the node farthest from those before it."""
    n_nodes, n_free = len(channels.nodes), int((~channels.listed).sum())
    count = min(MAX_LANDMARKS, n_free // DEMANDS_PER_LANDMARK) * (n_nodes >= MIN_NODES)
    finder = make_finder(channels.without_unit_costs() if count else channels)
    finder = finder._replace(unit_cost=channels.links.unit_cost, path_cost=channels.paths.cost)
    nodes, nearest = [int(channels.demands.source[0])], np.full(n_nodes, np.inf)
    for chosen in range(count):
        hops = distances(finder.arcs, np.array(nodes[-1:]))[0]
        hops = np.minimum(nearest, hops)
        nodes.append(int(np.where(np.isfinite(hops), hops, -1.0).argmax()))
        nearest = hops if chosen else nearest
    backward, scratch = arcs_of(channels, backwards=True), (np.zeros(n_nodes), np.empty(2 * count))
    node = np.array(nodes[1:], dtype=np.int64)
    return finder, Landmarks(node, backward, not channels.directed, np.empty((2 * count, n_nodes)), *scratch)


@inner
def survey(finder: Finder, marks: Landmarks, link_price: Floats) -> None:
    for row in range(len(marks.potential)):
        potential, outward = marks.potential[row], row % 2 == 0
        if marks.symmetric and not outward:
            for node in range(len(potential)):
                potential[node] = -marks.potential[row - 1, node]
            continue
        arcs, farthest = finder.arcs if outward else marks.backward, 0.0
        settle(finder, arcs, link_price, marks.node[row // 2], len(potential), marks.nothing, potential)
        for node in range(len(potential)):
            if farthest < potential[node] < np.inf:
                farthest = potential[node]
        for node in range(len(potential)):
            potential[node] = min(potential[node], farthest) * (-1.0 if outward else 1.0)


@inner
def estimate(finder: Finder, marks: Landmarks, demand: int) -> None:
    """Write to the finder how much it costs at least from each node to the demand's target."""
    if not len(marks.node):
        return
    to_go, target, gain = finder.to_go[0], finder.target[demand], marks.gain
    for row in range(len(gain)):
        gain[row] = marks.potential[row, finder.source[demand]] - marks.potential[row, target]
    for node in range(len(to_go)):
        to_go[node] = 0.0
    for _ in range(CONSULTED):
        best = 0
        for row in range(len(gain)):
            if gain[row] > gain[best]:
                best = row
        potential, there, gain[best] = marks.potential[best], marks.potential[best, target], -np.inf
        for node in range(len(to_go)):
            to_go[node] = max(to_go[node], potential[node] - there)
