"""Estimates for A* that follow the prices: distances to and from a few far nodes (Goldberg and Harrelson, 2005)."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import inner
from gdsearch.network.graphs.arcs import Arcs, arcs_of, distances
from gdsearch.network.graphs.shortest import Finder, make_finder, settle
from gdsearch.network.problem.network import Network

MIN_NODES = 200  # On fewer, a search without landmarks is as quick.
# Each landmark costs two whole searches a pass, and narrows all the others.
MAX_LANDMARKS = 16
DEMANDS_PER_LANDMARK = 25
CONSULTED = 4  # For each demand, the potentials that tell most about it.


class Landmarks(NamedTuple):
    node: Ints
    backward: Arcs
    symmetric: bool  # Whether every distance is the same both ways.
    potential: Floats  # Two rows a landmark, by nodes. Along any path it falls by no more than the path's price.
    zeros: Floats  # One a node.
    fall: Floats  # Of each potential, between the ends of the demand in hand.


def with_landmarks(network: Network) -> tuple[Finder, Landmarks]:
    """For its channels. With no landmarks where they would not pay."""
    channels = network.by_channel()
    n_nodes = len(channels.nodes)
    pays = n_nodes >= MIN_NODES and len(network.scenarios) == 1  # Each scenario has nodes of its own.
    count = min(MAX_LANDMARKS, int((~channels.listed).sum()) // DEMANDS_PER_LANDMARK) if pays else 0
    # Landmarks take the place of the finder's own estimates, which it makes only from unit costs.
    finder = make_finder(channels.without_unit_costs() if count else channels)
    finder = finder._replace(unit_cost=channels.links.unit_cost, path_cost=channels.paths.cost)
    return finder, Landmarks(
        node=_far_apart(finder.arcs, int(channels.demands.source[0]), count),
        backward=arcs_of(channels, backwards=True),
        symmetric=not channels.one_way.any(),
        potential=np.empty((2 * count, n_nodes)),
        zeros=np.zeros(n_nodes),
        fall=np.empty(2 * count),
    )


def _far_apart(arcs: Arcs, start: int, count: int) -> Ints:
    """The node farthest from the start, and then each time the one farthest from those chosen."""
    chosen: list[int] = []
    while len(chosen) < count:
        hops = distances(arcs, np.array(chosen or [start])).min(axis=0)
        chosen.append(int(np.where(np.isfinite(hops), hops, -1.0).argmax()))
    return np.array(chosen, dtype=np.int64)


@inner
def survey(finder: Finder, marks: Landmarks, link_price: Floats) -> None:
    """Work out the potentials at these prices."""
    for mark in range(len(marks.node)):
        outward = marks.potential[2 * mark]
        inward = marks.potential[2 * mark + 1]
        _measure(finder, finder.arcs, link_price, marks.node[mark], marks.zeros, outward)
        if marks.symmetric:
            for node in range(len(inward)):
                inward[node] = outward[node]
        else:
            _measure(finder, marks.backward, link_price, marks.node[mark], marks.zeros, inward)
        for node in range(len(outward)):
            outward[node] = -outward[node]


@inner
def _measure(finder: Finder, arcs: Arcs, link_price: Floats, origin: int, zeros: Floats, distance: Floats) -> None:
    """A node that cannot be reached counts as being as far as the farthest that can."""
    settle(finder, arcs, link_price, origin, len(distance), zeros, distance)
    farthest = 0.0
    for node in range(len(distance)):
        if farthest < distance[node] < np.inf:
            farthest = distance[node]
    for node in range(len(distance)):
        distance[node] = min(distance[node], farthest)


@inner
def estimate(finder: Finder, marks: Landmarks, demand: int) -> None:
    """Write to the finder how much it costs at least from each node to the demand's target."""
    if len(marks.node) == 0:
        return
    to_go = finder.to_go[0]
    target = finder.target[demand]
    fall = marks.fall
    for row in range(len(fall)):
        fall[row] = marks.potential[row, finder.source[demand]] - marks.potential[row, target]
    for node in range(len(to_go)):
        to_go[node] = 0.0
    for _ in range(CONSULTED):
        steepest = 0
        for row in range(len(fall)):
            if fall[row] > fall[steepest]:
                steepest = row
        fall[steepest] = -np.inf
        potential = marks.potential[steepest]
        at_target = potential[target]
        for node in range(len(to_go)):
            to_go[node] = max(to_go[node], potential[node] - at_target)
