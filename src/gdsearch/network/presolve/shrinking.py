"""What the reductions share: a network with fewer links, nodes and demands, and flows carried over to it."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Ints
from gdsearch.network.presolve.step import Reduction
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import Network

GONE = -1


class Shrinking(Reduction):
    """Keeps these links, and moves every node to the one that `merged` names. Demands whose ends meet are gone."""

    def __init__(self, network: Network, kept: Bools, spent: float, merged: Ints | None = None) -> None:
        """What every design has `spent` on the links that go is a constant, and is taken from the budget."""
        self.constant = spent
        merged = np.arange(len(network.nodes)) if merged is None else merged
        demands = network.demands
        self._kept = kept
        self.old_link = np.flatnonzero(kept)
        self.old_demand = np.flatnonzero((merged[demands.source] != merged[demands.target]) & (demands.amount > 0))
        self.new_demand = np.full(len(demands), GONE)
        self.new_demand[self.old_demand] = np.arange(len(self.old_demand))

        smaller = network.restricted(kept)
        left = demands.take(self.old_demand)
        ends = [merged[end] for end in (smaller.links.source, smaller.links.target, left.source, left.target)]
        old_node = np.unique(np.concatenate(ends))
        source, target, origin, destination = (np.searchsorted(old_node, end) for end in ends)
        hubs = np.flatnonzero(np.isin(old_node, merged[list(network.safe_nodes)]))
        self.network = replace(
            smaller,
            nodes=tuple(network.nodes[node] for node in old_node.tolist()),
            links=replace(smaller.links, source=source, target=target),
            demands=replace(left, source=origin, target=destination),
            coordinates=None if network.coordinates is None else network.coordinates[old_node],
            safe_nodes=tuple(hubs.tolist()),
            least_amount=network.smallest_amount,
            spent=network.spent + spent,
        )

    def widen_links(self, used: Bools) -> Bools:
        return np.isin(np.arange(len(self._kept)), self.old_link[used])

    def narrow_links(self, used: Bools) -> Bools:
        return used[self._kept]

    def widen(self, flows: Backups) -> Backups:
        routes = flows.routes
        routes = replace(routes, demand=self.old_demand[routes.demand], links=self.old_link[routes.links])
        return replace(flows, routes=routes)

    def narrow(self, flows: Backups) -> Backups:
        flows = flows.take(np.flatnonzero(self.new_demand[flows.routes.demand] != GONE))
        routes = flows.routes.only(self._kept)
        links = (np.cumsum(self._kept) - 1)[routes.links]
        return replace(flows, routes=replace(routes, demand=self.new_demand[routes.demand], links=links))
