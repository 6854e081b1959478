"""From a flow on the feeds to the edges and the spanning tree that pivots work on, and back."""

from collections import defaultdict

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Floats, Ints
from gdsearch.methods.hybrid.supplies.pivots import NONE, Basis
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.radial.rooted import Rooted

NOISE = 1e-11  # Of all demand. Rounding stays below it for far more pivots than a search makes.


class Edges:
    """The feeds in pairs that run in opposite directions. A feed with no partner is an edge by itself."""

    def __init__(self, problem: Rooted, steps: Steps) -> None:
        self._problem = problem
        self._steps = steps._replace(load_cost=steps.load_cost + problem.network.links.unit_cost)
        self._forward, self._backward = _pairs(problem)
        self._two_way = self._backward != NONE
        feeds = problem.feeds
        self._tail = feeds.feeder[self._forward]
        self._head = feeds.node[self._forward]
        self._forward_link = feeds.link[self._forward]
        self._backward_link = np.where(self._two_way, feeds.link[self._backward], NONE)
        price = problem.typical_price
        self._length = np.minimum(
            price[self._forward_link], np.where(self._two_way, price[self._backward_link], np.inf)
        )

    def basis(self, feed_flow: Floats) -> Basis:
        n_nodes = self._problem.n_nodes
        noise = NOISE * self._problem.demand.sum()
        flow = feed_flow[self._forward] - np.where(self._two_way, feed_flow[self._backward], 0.0)
        flow[np.abs(flow) <= noise] = 0.0
        parent, edge = self._spanning_tree(np.lexsort((self._length, flow == 0)))
        # Edges that the root does not reach count as part of the tree, and so are never tried.
        reached = (edge != NONE) | (np.arange(n_nodes) == self._problem.root)
        in_tree = ~reached[self._tail]
        in_tree[edge[edge != NONE]] = True
        return Basis(
            self._steps,
            np.array([noise]),
            self._tail,
            self._head,
            self._forward_link,
            self._backward_link,
            self._length,
            flow,
            paid=np.zeros(len(flow)),
            in_tree=in_tree,
            parent=parent,
            edge=edge,
            visited=np.zeros(n_nodes, dtype=np.int64),
            climbs=np.zeros(1, dtype=np.int64),
            loop=np.zeros(n_nodes, dtype=np.int64),
            sign=np.zeros(n_nodes),
        )

    def feed_flow(self, edge_flow: Floats) -> Floats:
        flow = np.zeros(len(self._problem.feeds.link))
        flow[self._forward] = np.maximum(edge_flow, 0.0)
        flow[self._backward[self._two_way]] = np.maximum(-edge_flow[self._two_way], 0.0)
        return flow

    def _spanning_tree(self, preferred: Ints) -> tuple[Ints, Ints]:
        """Of the edges that come first in this order. Returns each node's parent, and its edge to there."""
        n_nodes = self._problem.n_nodes
        low, high = np.sort([self._tail[preferred], self._head[preferred]], axis=0)
        rank = np.unique(low * n_nodes + high, return_index=True)[1]  # Of parallel edges, the first.
        ends = (low[rank].astype(np.int32), high[rank].astype(np.int32))
        tree = csgraph.minimum_spanning_tree(sparse.csr_array((rank + 1.0, ends), shape=(n_nodes, n_nodes)))
        above = csgraph.breadth_first_order(tree, self._problem.root, directed=False)[1]
        parent = np.where(above < 0, np.arange(n_nodes), above)
        chosen = preferred[tree.data.astype(np.int64) - 1]
        edge = np.full(n_nodes, NONE)
        for child, other in ((self._tail, self._head), (self._head, self._tail)):
            hanging = chosen[parent[child[chosen]] == other[chosen]]
            edge[child[hanging]] = hanging
        return parent, edge


def _pairs(problem: Rooted) -> tuple[Ints, Ints]:
    """Each edge's forward feed, and its backward one or NONE. The two feeds of one link are always a pair."""
    feeds = problem.feeds
    two_way_link = np.where(problem.network.one_way[feeds.link], NONE, feeds.link)
    forward: list[int] = []
    backward: list[int] = []
    unpaired: dict[tuple[int, int, int], list[int]] = defaultdict(list)
    columns = (feeds.feeder.tolist(), feeds.node.tolist(), two_way_link.tolist())
    for feed, (feeder, node, link) in enumerate(zip(*columns, strict=True)):
        if partners := unpaired.get((node, feeder, link)):
            backward[partners.pop(0)] = feed
        else:
            unpaired[feeder, node, link].append(len(forward))
            forward.append(feed)
            backward.append(NONE)
    return np.array(forward, dtype=np.int64), np.array(backward, dtype=np.int64)
