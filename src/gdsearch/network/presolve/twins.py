"""Demands that lose nothing by being routed alike become one: twins, and the same demand in several scenarios."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats, Ints, owners, ranges, starts_of
from gdsearch.network.presolve.step import Reduction
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.scenarios import Scenarios


def merge_twins(network: Network) -> Reduction | None:
    """Twins have the same ends. Split flows can share paths in proportion, and a radial network offers only one."""
    if network.variant.routing != "split" and not network.variant.radial:
        return None
    demands = network.demands
    n_nodes = len(network.nodes)
    key = (demands.scenario * n_nodes + demands.source) * n_nodes + demands.target
    _, first, merged = np.unique(key, return_index=True, return_inverse=True)
    if len(first) == len(demands):
        return None
    return Merged(network, first, merged, np.ones(len(demands)), network.scenarios, demands.scenario[first])


def average_scenarios(network: Network) -> Reduction | None:
    """Where no capacity can bind and no load has a price, every scenario takes the cheapest paths of the design."""
    prices = network.prices
    existing = network.links.existing_capacity
    most = network.most_load
    unbounded = (existing >= most) | ((existing == 0) & (prices.setup_capacity >= most) & ~prices.has_modules)
    if len(network.scenarios) == 1 or network.variant.routing == "integer":
        return None
    if not unbounded.all() or prices.load_cost.any():
        return None
    first, merged = np.unique(network.first_row, return_inverse=True)
    return Merged(network, first, merged, network.weight, Scenarios.certain(), np.zeros_like(first))


def drop_covered_scenarios(network: Network) -> Reduction | None:
    """A scenario in which no demand is larger than in another can take that one's paths, if paths cost nothing."""
    demands, scenarios = network.demands, network.scenarios
    if len(scenarios) == 1 or network.variant.routing == "integer" or network.links.unit_cost.any():
        return None
    column = np.unique(network.first_row, return_inverse=True)[1]
    amounts = np.zeros((len(scenarios), column.max() + 1))
    amounts[demands.scenario, column] = demands.amount
    row = np.zeros(amounts.shape, dtype=np.int64)
    row[demands.scenario, column] = np.arange(len(demands))
    kept: list[int] = []
    cover = np.arange(len(scenarios))
    for scenario in np.argsort(-amounts.sum(axis=1), kind="stable").tolist():
        covering = np.flatnonzero((amounts[kept] >= amounts[scenario]).all(axis=1))
        if len(covering):
            cover[scenario] = kept[covering[0]]
        else:
            kept.append(scenario)
    if len(kept) == len(scenarios):
        return None
    kept.sort()
    stays = np.isin(demands.scenario, kept)
    first = np.flatnonzero(stays)
    # A demand of no amount has no routes, so it does not matter which it follows.
    merged = np.maximum(np.cumsum(stays) - 1, 0)[row[cover[demands.scenario], column]]
    left = Scenarios(tuple(scenarios.ids[at] for at in kept), np.full(len(kept), 1 / len(kept)))
    scenario = np.searchsorted(kept, demands.scenario[first])
    return Merged(network, first, merged, stays.astype(np.float64), left, scenario)


class Merged(Reduction):
    def __init__(
        self, network: Network, first: Ints, merged: Ints, share: Floats, scenarios: Scenarios, scenario: Ints
    ) -> None:
        """Each demand adds this share of its amount to the new one that `merged` names. `first` is one of each."""
        demands = network.demands
        self._merged = merged
        self._share = share
        self._amount = demands.amount
        amount = np.bincount(merged, share * demands.amount, len(first)).astype(np.float64)
        self.constant = network.cost_of_demands
        self.network = replace(
            network,
            demands=replace(demands.take(first), amount=amount, unit_cost=np.zeros(len(first)), scenario=scenario),
            scenarios=scenarios,
            least_amount=network.smallest_amount,
        )

    def widen(self, flows: Backups) -> Backups:
        """Each member takes its share of each route."""
        n_members = np.bincount(self._merged)
        members = np.argsort(self._merged, kind="stable")
        whole = flows.routes.demand
        member = members[ranges(starts_of(n_members)[whole], n_members[whole])]
        copies = flows.take(owners(n_members[whole]))
        share = copies.flow / self.network.demands.amount[copies.routes.demand]
        return Backups(copies.failure, replace(copies.routes, demand=member), share * self._amount[member])

    def narrow(self, flows: Backups) -> Backups:
        routes = replace(flows.routes, demand=self._merged[flows.routes.demand])
        _, first, same = np.unique(routes.fingerprints() + routes.demand, return_index=True, return_inverse=True)
        flow = np.bincount(same, flows.flow * self._share[flows.routes.demand], len(first)).astype(np.float64)
        return Backups(flows.failure[first], routes.take(first), flow)
