"""The part of the independent check that reads routes which are given as trees. It visits nodes, and not hops."""

import operator
from collections.abc import Callable

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.check_routes import Routes
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.tree_paths import NO_LINK, TreePaths


def routes_of(network: Network, design: Design, faults: list[str]) -> Routes:
    """Failures and listed paths speak of a route's single links, so there these are spelt out."""
    needs_links = network.variant.protects or len(design.backups) or len(network.paths)
    if isinstance(design.routes, TreePaths) and not needs_links:
        return TreeRoutes(network, design, design.routes, faults)
    return Routes(network, design, faults)


class TreeRoutes(Routes):
    def __init__(self, network: Network, design: Design, paths: TreePaths, faults: list[str]) -> None:
        self._feed, self._parent = paths.branches.feed, paths.branches.parent
        self._far, self.outward = paths.far, paths.outward
        self._downwards = _from_the_roots(self._feed, self._parent)
        self._link_source = np.append(network.links.source, -1)[self._feed]
        super().__init__(network, design, faults)

    def along(self, of_link: Floats) -> Floats:
        return self._from_root(self._of_feed(of_link))[self._far]

    def total_load(self, flow: Floats) -> Floats:
        return self._loads(flow, operator.add, np.add)

    def largest_load(self, flow: Floats) -> Floats:
        return self._loads(flow, max, np.maximum)

    def at_nodes(self, of_link: Floats, at_root: Floats) -> Floats:
        """For each node, the sum from the root, where each route begins at its own value. -inf if it is not in use."""
        carrying = self.flow > 0
        start = np.full(len(self._feed), -np.inf)
        np.maximum.at(start, self._far[carrying], at_root[carrying])
        return self._behind(start, max) + self._from_root(self._of_feed(of_link))

    def _follow(self) -> tuple[Ints, Bools]:
        links = self.network.links
        (first, last) = self._ends()
        node = np.arange(len(self._feed))
        is_fed = self._feed != NO_LINK
        source = self._link_source
        target = np.append(links.target, -1)[self._feed]
        points_out = (source == self._parent) & (target == node)
        points_in = (source == node) & (target == self._parent)
        two_way = ~(self._of_feed(links.one_way) > 0) & (self.network.variant.sharing != "directed")
        passable_out, passable_in = points_out | (points_in & two_way), points_in | (points_out & two_way)
        blocked_out, blocked_in = (self._from_root(is_fed & ~passable) > 0 for passable in (passable_out, passable_in))
        root = self._from_root(np.where(is_fed, 0, node + 1)) - 1  # No root reaches a loop, which so gets -1.
        leads_out = (root[self._far] == first) & (self._far == last) & ~blocked_out[self._far]
        leads_in = (self._far == first) & (root[self._far] == last) & ~blocked_in[self._far]
        return self._from_root(is_fed)[self._far].astype(np.int64), ~np.where(self.outward, leads_out, leads_in)

    def _loads(self, flow: Floats, combine: Callable[[float, float], float], at_once: np.ufunc) -> Floats:
        network = self.network
        fed = np.flatnonzero(self._feed != NO_LINK)
        is_bidirected = network.variant.sharing == "bidirected"
        loads = np.zeros((len(network.scenarios), 1 + is_bidirected, len(network.links) + len(network.sites)))
        scenario = network.demands.scenario[self.demand]
        for own, outward in set(zip(scenario.tolist(), self.outward.tolist(), strict=True)):
            chosen = (scenario == own) & (self.outward == outward)
            at_node = np.zeros(len(self._feed))
            at_once.at(at_node, self._far[chosen], flow[chosen])
            backward = self._link_source[fed] != (self._parent[fed] if outward else fed)
            direction = (backward & is_bidirected).astype(np.int64)
            at_once.at(loads[own], (direction, self._feed[fed]), self._behind(at_node, combine)[fed])
        at_site = self.site >= 0
        at_once.at(loads[:, 0], (scenario[at_site], len(network.links) + self.site[at_site]), flow[at_site])
        return loads.ravel()

    def _of_feed(self, of_link: Floats | Bools) -> Floats:
        return np.asarray(np.append(of_link, 0.0)[self._feed])

    def _from_root(self, of_node: Floats | Ints | Bools) -> Floats:
        """For each node, the sum over it and those before it."""
        sums = of_node.astype(np.float64).tolist()
        parent = self._parent.tolist()
        for node in self._downwards:
            sums[node] += sums[parent[node]]
        return np.array(sums)

    def _behind(self, of_node: Floats, combine: Callable[[float, float], float]) -> Floats:
        """For each node, its own value combined with those of all that it feeds."""
        values = of_node.tolist()
        parent = self._parent.tolist()
        for node in reversed(self._downwards):
            values[parent[node]] = combine(values[parent[node]], values[node])
        return np.array(values)


def _from_the_roots(feed: Ints, parent: Ints) -> list[int]:
    """The nodes that are fed from a root, each after its parent."""
    children: dict[int, list[int]] = {}
    fed = np.flatnonzero(feed != NO_LINK)
    for node, above in zip(fed.tolist(), parent[fed].tolist(), strict=True):
        children.setdefault(above, []).append(node)
    reached = np.flatnonzero(feed == NO_LINK).tolist()
    n_roots = len(reached)
    for node in reached:  # The list grows as it is read.
        reached += children.get(node, ())
    return list(reached[n_roots:])
