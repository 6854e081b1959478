"""A network's links as the directed arcs that flow can follow."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints, first_in_group, group_starts
from gdsearch.network.problem.network import Network


class Arcs(NamedTuple):
    """Sorted by tail and then by link: node v has the arcs from start[v] up to start[v + 1]."""

    start: Ints
    tail: Ints
    head: Ints
    link: Ints


def arcs_of(network: Network, usable: Bools | None = None, backwards: bool = False) -> Arcs:
    """The arcs of the usable links: by default, of all links that can have any capacity."""
    links = network.links
    usable = network.greatest_capacity > 0 if usable is None else usable
    link = np.flatnonzero(usable & (links.source != links.target))
    tail, head = links.source[link], links.target[link]
    if backwards:
        tail, head = head, tail
    both = ~network.one_way[link]
    tail, head, link = np.append(tail, head[both]), np.append(head, tail[both]), np.append(link, link[both])
    order = np.lexsort((link, tail))
    start = group_starts(tail[order], len(network.nodes))
    return Arcs(start, tail[order], head[order], link[order])


def distances(arcs: Arcs, origins: Ints, link_length: Floats | None = None) -> Floats:
    """Origins by nodes: the least length of a path, or its least number of hops; infinite if none."""
    n_nodes = len(arcs.start) - 1
    length = np.ones(len(arcs.link)) if link_length is None else link_length[arcs.link]
    kept = shortest_of_parallel(n_nodes, arcs.tail, arcs.head, length)
    graph = graph_of(n_nodes, arcs.tail[kept], arcs.head[kept], length[kept])
    return np.asarray(csgraph.dijkstra(graph, indices=origins), dtype=np.float64)


def shortest_of_parallel(n_nodes: int, tail: Ints, head: Ints, length: Floats) -> Ints:
    """One arc for each pair of nodes, since `graph_of` would add up parallel ones."""
    return first_in_group(np.argsort(length, kind="stable"), group=tail * n_nodes + head)


def graph_of(n_nodes: int, tail: Ints, head: Ints, values: np.ndarray) -> sparse.csr_array:
    """As SciPy's algorithms on graphs take it."""
    return sparse.csr_array((values, (tail.astype(np.int32), head.astype(np.int32))), shape=(n_nodes, n_nodes))
