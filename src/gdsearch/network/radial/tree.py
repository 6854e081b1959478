"""A tree from the root, and the design that it stands for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.problem.design import Design, cheapest_equipment, tolerated_overload
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import Equipment
from gdsearch.network.radial.rooted import Rooted

NO_LINK = -1


@dataclass(frozen=True, eq=False)
class Tree:
    """It may also reach nodes that it need not, over idle links, which cost nothing."""

    problem: Rooted
    link: Ints  # For each node, the link that feeds it. NO_LINK for the root, and for a node that is not reached.

    @cached_property
    def parent(self) -> Ints:
        """For each node, the one that feeds it, or else itself."""
        links, nodes = self.problem.network.links, np.arange(len(self.link))
        return np.where(self.link == NO_LINK, nodes, links.source[self.link] + links.target[self.link] - nodes)

    @cached_property
    def upwards(self) -> list[int]:
        """The nodes that are fed, each before its parent."""
        fed = np.flatnonzero(self.link != NO_LINK)
        children = _graph(len(self.link), self.parent[fed], fed, np.ones(len(fed)))
        downwards = csgraph.breadth_first_order(children, self.problem.root, return_predecessors=False)
        return list(downwards[:0:-1].tolist())

    def sums_below(self, values: Floats) -> Floats:
        """For each node, the sum over it and all that it supplies."""
        sums, parent = values.tolist(), self.parent.tolist()
        for node in self.upwards:
            sums[parent[node]] += sums[node]
        return np.array(sums)

    def sums_above(self, values: Floats) -> Floats:
        """For each node, the sum over its path from the root. The root's own value is left out."""
        sums, ancestor = np.where(self.link == NO_LINK, 0.0, values), self.parent
        while (self.link[ancestor] != NO_LINK).any():  # Each round doubles the stretch that is counted.
            sums, ancestor = sums + sums[ancestor], ancestor[ancestor]
        return sums

    @cached_property
    def load(self) -> Floats:
        """Of each link."""
        fed = self.link != NO_LINK
        below = self.sums_below(self.problem.demand)
        return np.bincount(self.link[fed], below[fed], len(self.problem.network.links)).astype(np.float64)

    @property
    def fits(self) -> bool:
        """Whether every link can hold its load, within the budget."""
        network = self.problem.network
        held = self.load <= network.greatest_capacity + tolerated_overload(network, self.load)
        return bool(held.all()) and self.affordable

    @property
    def affordable(self) -> bool:
        network = self.problem.network
        if network.budget == np.inf:
            return True
        return bool(network.prices.cost(self.equipment) @ ~network.links.bypass <= network.budget_left)

    @cached_property
    def equipment(self) -> Equipment:
        """The cheapest for each load, or the largest where none holds it."""
        return cheapest_equipment(self.problem.network, self.load)

    def link_costs(self) -> Floats:
        network = self.problem.network
        return network.prices.cost(self.equipment) + (network.links.unit_cost + network.prices.load_cost) * self.load

    def cost(self) -> float:
        network = self.problem.network
        return float(self.link_costs().sum() + network.demands.unit_cost @ network.demands.amount)

    def design(self) -> Design:
        problem, network = self.problem, self.problem.network
        demand = np.flatnonzero(network.demands.amount > 0)
        node = problem.far_end[demand]
        start = starts_of(self.sums_above(np.ones(len(self.link)))[node].astype(np.int64))
        links, cost = np.empty(start[-1], dtype=np.int64), np.zeros(len(demand))
        # All routes climb to the root together. One that begins there is written from its end.
        outward = network.demands.source[demand] == problem.root
        position, stride = np.where(outward, start[1:] - 1, start[:-1]), np.where(outward, -1, 1)
        climbing = np.arange(len(demand))
        while len(climbing):
            link = self.link[node[climbing]]
            links[position[climbing]] = link
            cost[climbing] += network.links.unit_cost[link]
            position[climbing] += stride[climbing]
            node[climbing] = self.parent[node[climbing]]
            climbing = climbing[node[climbing] != problem.root]
        routes = Paths(demand, start, links, cost)
        return Design(self.equipment, routes, network.demands.amount[demand])


def shortest_path_tree(problem: Rooted) -> Tree:
    return tree_along(problem, np.zeros(len(problem.network.links), dtype=bool))


def tree_along(problem: Rooted, preferred: Bools) -> Tree:
    """It keeps to these links wherever they reach, and joins every other node to them by its shortest path."""
    feeds, price = problem.feeds, problem.typical_price
    # A free link must not take the place of a preferred one.
    length = np.where(preferred, 0.0, price + 1e-9 * (price.mean() or 1.0))[feeds.link]
    shortest = _shortest_feeds(problem, length)
    graph = _graph(problem.n_nodes, feeds.feeder[shortest], feeds.node[shortest], length[shortest])
    parent = csgraph.dijkstra(graph, indices=problem.root, return_predecessors=True)[1]
    chosen = shortest[parent[feeds.node[shortest]] == feeds.feeder[shortest]]
    link = np.full(problem.n_nodes, NO_LINK)
    link[feeds.node[chosen]] = feeds.link[chosen]
    return Tree(problem, link)


def distances(problem: Rooted, feed_length: Floats, origins: Ints, backwards: bool = False) -> Floats:
    """For each node, the shortest way from any of the origins; or backwards, to any of them."""
    feeds, shortest = problem.feeds, _shortest_feeds(problem, feed_length)
    ends = (feeds.node, feeds.feeder) if backwards else (feeds.feeder, feeds.node)
    graph = _graph(problem.n_nodes, ends[0][shortest], ends[1][shortest], feed_length[shortest])
    return np.asarray(csgraph.dijkstra(graph, indices=origins, min_only=True), dtype=np.float64)


def trunk_of(problem: Rooted) -> Bools:
    """The root, and the nodes that free links join to it. Branches begin there."""
    paid = np.where(problem.free_links[problem.feeds.link], 0.0, 1.0)
    return np.asarray(distances(problem, paid, np.array([problem.root])) == 0)


def _shortest_feeds(problem: Rooted, feed_length: Floats) -> Ints:
    """One for each pair of nodes, since a sparse matrix would add up parallel ones."""
    order = np.argsort(feed_length, kind="stable")
    pair = problem.feeds.node * problem.n_nodes + problem.feeds.feeder
    return order[np.unique(pair[order], return_index=True)[1]]


def _graph(n_nodes: int, tail: Ints, head: Ints, length: Floats) -> sparse.csr_array:
    return sparse.csr_array((length, (tail.astype(np.int32), head.astype(np.int32))), shape=(n_nodes, n_nodes))
