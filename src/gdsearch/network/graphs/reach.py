"""Which demands have a permitted path that is wide enough for their grain, without compiled code."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths


def reachable(network: Network, capacity: Floats, wanted: Bools) -> Bools:
    """Of the wanted demands."""
    demands, reached = network.demands, np.zeros(len(wanted), dtype=bool)
    reached[_wide_listed(network, capacity, wanted).demand] = True
    for group, graph in _graphs(network, capacity, wanted):
        label = csgraph.connected_components(graph, connection="strong")[1]
        sure = (label[demands.source[group]] == label[demands.target[group]]) & (
            demands.max_hops[group] >= len(label) - 1
        )
        reached[group[sure]], group = True, group[~sure]
        for source in np.unique(demands.source[group]):
            own = group[demands.source[group] == source]
            reached[own] = (
                csgraph.dijkstra(graph, indices=source, unweighted=True)[demands.target[own]] <= demands.max_hops[own]
            )
    return reached


def fewest_hop_paths(network: Network, capacity: Floats, wanted: Bools) -> tuple[Bools, Paths]:
    """Which of the wanted demands have a path, and one for each. Their costs are left at zero."""
    demands, listed = network.demands, _wide_listed(network, capacity, wanted)
    parts = [listed.take(np.unique(listed.demand, return_index=True)[1])]
    for group, graph in _graphs(network, capacity, wanted):
        owners, steps = [], []
        for source in np.unique(demands.source[group]).tolist():
            before = csgraph.breadth_first_order(graph, source)[1]
            for demand in group[demands.source[group] == source].tolist():
                nodes = [int(demands.target[demand])]
                while before[nodes[-1]] >= 0:
                    nodes.append(int(before[nodes[-1]]))
                if 1 < len(nodes) <= demands.max_hops[demand] + 1:
                    owners.append(demand)
                    steps.append(
                        [tail * graph.shape[0] + head for tail, head in zip(nodes[:0:-1], nodes[-2::-1], strict=True)]
                    )
        found = Paths.of(owners, steps, [0.0] * len(owners))
        if len(found):
            links = np.asarray(graph[np.divmod(found.links, graph.shape[0])], dtype=np.int64) - 1
            parts.append(Paths(found.demand, found.start, links, found.cost))
    paths = Paths.joined(parts)
    return np.bincount(paths.demand, minlength=len(wanted)) > 0, paths


def _wide_listed(network: Network, capacity: Floats, wanted: Bools) -> Paths:
    paths = network.paths
    demand, room = np.repeat(paths.demand, paths.hops), capacity[paths.links]
    return paths.take(paths.avoiding(~wanted[demand] | (room == 0) | (room < network.grain[demand])))


def _graphs(network: Network, capacity: Floats, wanted: Bools) -> Iterator[tuple[Ints, sparse.csr_array]]:
    """Demands without listed paths that fit on the same links, and those links as a matrix of positions plus one."""
    links, n_nodes = network.links, len(network.nodes)
    free, widths = np.flatnonzero(wanted & ~network.listed), np.append(np.unique(capacity[capacity > 0]), np.nan)
    needed = np.searchsorted(widths[:-1], network.grain[free])
    for width in np.unique(needed):
        link = np.flatnonzero(capacity >= widths[width])
        tail, head = links.source[link], links.target[link]
        both = ~network.one_way[link]
        tail, head, link = np.append(tail, head[both]), np.append(head, tail[both]), np.append(link, link[both])
        one = np.unique(tail * n_nodes + head, return_index=True)[1]
        ends = (tail[one].astype(np.int32), head[one].astype(np.int32))
        yield free[needed == width], sparse.csr_array((link[one] + 1.0, ends), shape=(n_nodes, n_nodes))
