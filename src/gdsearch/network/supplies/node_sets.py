"""Finds sets of nodes whose dicut inequality a fractional flow breaks, compiled.

A set grows from a seed, always by the neighbour that leaves its cut least well covered.
"""

import math
from typing import NamedTuple

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState, by_reference, compiled, inner, uniform


class Support(NamedTuple):
    """The feeds that have flow, turned so that the sets which are sought must take flow in."""

    need: Floats  # For each node. It is negative where the node has flow to give.
    least_need: Floats  # One number: a set that needs less has no cut.
    # For each arc:
    tail: Ints
    head: Ints
    flow: Floats
    opened: Floats  # How far it is bought: an arc counts for no more than this share of a set's need.
    # Node v has the arcs touching[start[v]:start[v + 1]].
    start: Ints
    touching: Ints
    # Of the growing set:
    inside: Bools
    cut: Ints  # The arcs with one end in it.


@compiled
def grow_sets(given: Support, seeds: Ints, noise: float, random: RandomState, members: Ints, cover: Floats) -> None:
    """Fill a row for each seed: the nodes in the order in which they joined, and the cover of the cut after each."""
    support = by_reference(given)
    for row in range(len(seeds)):
        node = seeds[row]
        need = 0.0
        n_cut = 0
        size = 0
        while node >= 0 and size < members.shape[1]:
            n_cut = _join(support, node, n_cut)
            need += support.need[node]
            members[row, size] = node
            cover[row, size] = _cover(support, n_cut, -1, need)
            size += 1
            node = _best_neighbour(support, n_cut, need, noise, random)
        for node in members[row, :size]:
            support.inside[node] = False


@inner
def _join(support: Support, node: int, n_cut: int) -> int:
    """Returns the new number of arcs in the cut."""
    support.inside[node] = True
    kept = 0
    for arc in support.cut[:n_cut]:
        if support.tail[arc] != node and support.head[arc] != node:
            support.cut[kept] = arc
            kept += 1
    for arc in support.touching[support.start[node] : support.start[node + 1]]:
        if support.inside[support.tail[arc]] != support.inside[support.head[arc]]:
            support.cut[kept] = arc
            kept += 1
    return kept


@inner
def _best_neighbour(support: Support, n_cut: int, need: float, noise: float, random: RandomState) -> int:
    """Returns -1 if there is none that leaves the set in need."""
    best = -1
    least = math.inf
    for arc in support.cut[:n_cut]:
        node = support.head[arc] if support.inside[support.tail[arc]] else support.tail[arc]
        cover = _cover(support, n_cut, node, need + support.need[node]) + noise * uniform(random)
        if cover < least:
            best = node
            least = cover
    return best


@inner
def _cover(support: Support, n_cut: int, joining: int, need: float) -> float:
    """The share of the need that the entering arcs count for, once this node has joined. Below 1 breaks the cut."""
    if need < support.least_need[0]:
        return math.inf
    counted = 0.0
    for arc in support.cut[:n_cut]:
        if support.inside[support.head[arc]] and support.tail[arc] != joining:
            counted += min(support.flow[arc], need * support.opened[arc])
    if joining >= 0:
        for arc in support.touching[support.start[joining] : support.start[joining + 1]]:
            if support.head[arc] == joining and not support.inside[support.tail[arc]]:
                counted += min(support.flow[arc], need * support.opened[arc])
    return counted / need
