"""Which demands have a permitted path that is wide enough for their grain, without compiled code."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.graphs.arcs import graph_of
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths


def reachable(network: Network, capacity: Floats, wanted: Bools) -> Bools:
    """Of the wanted demands."""
    demands = network.demands
    reached = np.zeros(len(wanted), dtype=bool)
    reached[_wide_listed(network, capacity, wanted).demand] = True
    for group, graph in _graphs(network, capacity, wanted):
        label = csgraph.connected_components(graph, connection="strong")[1]
        sure = (label[demands.source[group]] == label[demands.target[group]]) & ~network.hop_limited[group]
        reached[group[sure]] = True
        group = group[~sure]
        for source in np.unique(demands.source[group]):
            own = group[demands.source[group] == source]
            hops = csgraph.dijkstra(graph, indices=source, unweighted=True)
            reached[own] = hops[demands.target[own]] <= demands.max_hops[own]
    return reached


def fewest_hop_paths(network: Network, capacity: Floats, wanted: Bools) -> tuple[Bools, Paths]:
    """Which of the wanted demands have a path, and one for each. Their costs are left at zero."""
    demands = network.demands
    listed = _wide_listed(network, capacity, wanted)
    parts = [listed.take(np.unique(listed.demand, return_index=True)[1])]
    for group, graph in _graphs(network, capacity, wanted):
        for source in np.unique(demands.source[group]).tolist():
            own = group[demands.source[group] == source]
            hops, before = csgraph.dijkstra(graph, indices=source, unweighted=True, return_predecessors=True)
            own = own[hops[demands.target[own]] <= demands.max_hops[own]]
            if len(own):
                parts.append(_traced(graph, before, own, demands.target[own], hops))
    paths = Paths.joined(parts)
    return np.bincount(paths.demand, minlength=len(wanted)) > 0, paths


def _traced(graph: sparse.csr_array, before: Ints, demand: Ints, target: Ints, hops: Floats) -> Paths:
    """The paths to these targets, traced back from each node to the one before it."""
    reached = np.flatnonzero(before >= 0)
    link_to = np.zeros(len(before), dtype=np.int64)
    link_to[reached] = graph[before[reached], reached] - 1
    start = starts_of(hops[target].astype(np.int64))
    links = np.empty(start[-1], dtype=np.int64)
    node = target
    position = start[1:] - 1
    while len(node):
        links[position] = link_to[node]
        going_on = hops[node] > 1
        node = before[node[going_on]]
        position = position[going_on] - 1
    return Paths(demand, start, links, np.zeros(len(demand)))


def _wide_listed(network: Network, capacity: Floats, wanted: Bools) -> Paths:
    paths = network.paths
    demand = np.repeat(paths.demand, paths.hops)
    room = capacity[paths.links]
    return paths.take(paths.avoiding(~wanted[demand] | (room == 0) | (room < network.grain[demand])))


def _graphs(network: Network, capacity: Floats, wanted: Bools) -> Iterator[tuple[Ints, sparse.csr_array]]:
    """Demands without listed paths that fit on the same links, and those links as a matrix of positions plus one."""
    links = network.links
    n_nodes = len(network.nodes)
    free = np.flatnonzero(wanted & ~network.listed)
    widths = np.append(np.unique(capacity[capacity > 0]), np.nan)  # The last is for demands that fit on no link.
    needed = np.searchsorted(widths[:-1], network.grain[free])
    for width in np.unique(needed):
        link = np.flatnonzero(capacity >= widths[width])
        tail, head = links.source[link], links.target[link]
        both = ~network.one_way[link]
        tail, head, link = np.append(tail, head[both]), np.append(head, tail[both]), np.append(link, link[both])
        one = np.unique(tail * n_nodes + head, return_index=True)[1]
        yield free[needed == width], graph_of(n_nodes, tail[one], head[one], link[one] + 1.0)
