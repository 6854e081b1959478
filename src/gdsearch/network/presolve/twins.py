"""Demands with the same two ends become one, where nothing is lost by routing them alike."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Ints, ranges
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import Network


def merge_twins(network: Network) -> "MergedTwins | None":
    """Split flows can share their paths in proportion, and a radial network has only one path to offer."""
    if network.variant.routing != "split" and not network.variant.radial:
        return None
    demands = network.demands
    ends = demands.source * len(network.nodes) + demands.target
    _, first, merged = np.unique(ends, return_index=True, return_inverse=True)
    return MergedTwins(network, first, merged) if len(first) < len(demands) else None


class MergedTwins:
    def __init__(self, network: Network, first: Ints, merged: Ints) -> None:
        """`merged` has each demand's new position, and `first` a member of each new demand."""
        demands = network.demands
        self._merged, self._amount = merged, demands.amount
        amount = np.bincount(merged, demands.amount).astype(np.float64)
        self.constant = float(demands.unit_cost @ demands.amount)
        self.network = replace(
            network,
            demands=replace(demands.take(first), amount=amount, unit_cost=np.zeros(len(first))),
            least_amount=float(demands.amount[demands.amount > 0].min(initial=network.least_amount)),
        )

    def back(self, flows: Backups) -> Backups:
        """Each member takes its share of each route."""
        whole, n_members = flows.routes.demand, np.bincount(self._merged)
        members = np.argsort(self._merged, kind="stable")
        member = members[ranges((np.cumsum(n_members) - n_members)[whole], n_members[whole])]
        copies = flows.take(np.repeat(np.arange(len(flows)), n_members[whole]))
        share = copies.flow / self.network.demands.amount[copies.routes.demand]
        return Backups(copies.failure, replace(copies.routes, demand=member), share * self._amount[member])

    def forth(self, flows: Backups) -> Backups:
        routes = replace(flows.routes, demand=self._merged[flows.routes.demand])
        _, first, same = np.unique(routes.fingerprints() + routes.demand, return_index=True, return_inverse=True)
        flow = np.bincount(same, flows.flow, len(first)).astype(np.float64)
        return Backups(flows.failure[first], routes.take(first), flow)
