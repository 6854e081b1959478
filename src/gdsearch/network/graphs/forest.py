"""Spanning forests, the paths in them, and bridges. Directions play no part here."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints, first_in_group, starts_of

NONE = -1
HOPS_IN_A_BATCH = 1_000_000


def components(n_nodes: int, source: Ints, target: Ints) -> Ints:
    """For each node, the number of the connected part that it is in."""
    graph = sparse.csr_array((np.ones(len(source)), (source, target)), shape=(n_nodes, n_nodes))
    return np.asarray(csgraph.connected_components(graph, directed=False)[1], dtype=np.int64)


class Forest:
    """Spans the graph with these edges, breadth first from a root in each connected part."""

    def __init__(self, n_nodes: int, source: Ints, target: Ints, rank: Floats | None = None) -> None:
        """The root is the node of the highest rank, and among equals the lowest."""
        self.tree = components(n_nodes, source, target)
        order = np.arange(n_nodes) if rank is None else np.argsort(-rank, kind="stable")
        roots = first_in_group(order, self.tree)
        graph = sparse.csr_array((np.ones(len(source)), (source, target)), shape=(n_nodes, n_nodes))
        depth, parent, _ = csgraph.dijkstra(
            graph, directed=False, indices=roots, unweighted=True, min_only=True, return_predecessors=True
        )
        self.depth: Ints = depth.astype(np.int64)
        self.parent: Ints = np.maximum(parent, NONE).astype(np.int64)
        self.edge = np.full(n_nodes, NONE)  # From each node to its parent.
        for child, other in ((source, target), (target, source)):
            upward = np.flatnonzero(self.parent[child] == other)
            self.edge[child[upward]] = upward

    def batches(self, first: Ints, last: Ints) -> list[Ints]:
        """The positions of these pairs of nodes, in groups whose paths take little memory."""
        most_hops = np.cumsum(self.depth[first] + self.depth[last])
        return np.split(np.arange(len(first)), np.flatnonzero(np.diff(most_hops // HOPS_IN_A_BATCH)) + 1)

    def paths(self, first: Ints, last: Ints) -> tuple[Ints, Ints, Ints]:
        """From each first node to the last, which must be in the same tree.

        Returns where each path starts, its edges in order, and the node from which each edge is crossed.
        """
        ends = np.array([first, last])
        climbed = np.zeros_like(ends)
        steps = [np.empty((4, 0), dtype=np.int64)]
        path = np.flatnonzero(first != last)
        while len(path):  # The deeper end of each path climbs, until the two meet.
            side = (self.depth[ends[1, path]] > self.depth[ends[0, path]]).astype(np.int64)
            node = ends[side, path]
            steps.append(np.array([path, side, climbed[side, path], node]))
            ends[side, path] = self.parent[node]
            climbed[side, path] += 1
            path = path[ends[0, path] != ends[1, path]]
        path, side, count, node = np.concatenate(steps, axis=1)
        start = starts_of(climbed.sum(axis=0))
        position = np.where(side == 0, start[path] + count, start[path + 1] - 1 - count)
        edges, tails = np.empty_like(node), np.empty_like(node)
        edges[position] = self.edge[node]
        tails[position] = np.where(side == 0, node, self.parent[node])
        return start, edges, tails


def bridges(n_nodes: int, source: Ints, target: Ints) -> Bools:
    """The edges that lie on no cycle.

    Each edge outside a spanning forest gets a random label, and each edge of the forest the exclusive or of the labels
    of the cycles through it. Only a bridge ends up with zero, but for a chance of one in 2^62.
    """
    forest = Forest(n_nodes, source, target)
    children = np.flatnonzero(forest.edge != NONE)
    label = np.random.default_rng(0).integers(1, 2**62, len(source))
    label[forest.edge[children]] = 0
    at_node = np.zeros(n_nodes, dtype=np.int64)
    np.bitwise_xor.at(at_node, np.append(source, target), np.append(label, label))
    below = at_node.tolist()
    parent = forest.parent.tolist()
    for node in children[np.argsort(-forest.depth[children])].tolist():
        below[parent[node]] ^= below[node]
    is_bridge = np.zeros(len(source), dtype=bool)
    is_bridge[forest.edge[children]] = np.array(below, dtype=np.int64)[children] == 0
    return is_bridge
