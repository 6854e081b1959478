"""Finds sets of junctions that a fractional tree feeds from within, as a loop can feed itself."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.graphs.arcs import graph_of

WHOLE = 2**20  # SciPy's maximum flow takes integers, so this stands for 1.
LEAST_VIOLATION = 0.01


def unfed_sets(n_nodes: int, root: int, tail: Ints, head: Ints, share: Floats) -> list[tuple[int, Bools]]:
    """Pairs of a node and a set around it, where the arcs into the set have less share than those into the node."""
    capacity = np.round(share * WHOLE).astype(np.int32)
    used = capacity > 0
    graph = graph_of(n_nodes, tail[used], head[used], capacity[used])
    fed = np.bincount(head, capacity, n_nodes)
    # A set that feeds itself has a loop, and a node on it where the sliver from outside comes in.
    loop = csgraph.connected_components(graph, connection="strong")[1]
    waiting = (np.bincount(loop)[loop] > 1) & (np.bincount(head[used], minlength=n_nodes) > 1)
    found = []
    for node in np.argsort(-fed, kind="stable").tolist():
        if not waiting[node]:
            continue
        flow = csgraph.maximum_flow(graph, root, node)
        if flow.flow_value < fed[node] - LEAST_VIOLATION * WHOLE:
            spare = sparse.csr_array((graph - flow.flow > 0).T)
            inside = np.zeros(n_nodes, dtype=bool)
            inside[csgraph.breadth_first_order(spare, node, return_predecessors=False)] = True
            found.append((node, inside))
            waiting &= ~inside
    return found
