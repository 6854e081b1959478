"""The MIP of one flow. It is exact where flows may split, and a relaxation under any other rule of routing.

One flow never uses a link in both directions. So each feed gets purchases of its own, which makes the cuts directed.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, owners, ranges
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.formulations.mip import flow_unit
from gdsearch.network.formulations.purchases import Purchases, purchases_of
from gdsearch.network.problem.network import Links, Network
from gdsearch.network.problem.prices import Modules, PriceList
from gdsearch.network.problem.variant import Variant
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.supplies.flow import add_flow
from gdsearch.solvers.model import LinearModel


@dataclass(frozen=True, eq=False)
class FlowModel:
    """The columns are the purchases, and then the flow on each feed. All amounts here are in units."""

    problem: Rooted
    model: LinearModel
    purchases: Purchases  # Its links are the feeds.
    unit: float
    outflow: Floats  # For each node, what it takes out of the flow. The root takes the negative of the rest.
    most: Floats  # For each feed, the most flow that any design without a loop of flow puts on it.

    @cached_property
    def base(self) -> Floats:
        """For each feed, the capacity that needs no purchase."""
        return np.minimum(self.purchases.base / self.unit, self.most)

    def flow(self, values: Floats) -> Floats:
        """On each feed, in the network's own unit, without what a solver's tolerances let pass unpaid."""
        purchases = self.purchases
        paid_for = purchases.network.capacity(purchases.equipment(values))
        return np.clip(values[len(purchases) : self.model.n_columns] * self.unit, 0.0, paid_for)


def flow_model(problem: Rooted) -> FlowModel:
    network = _feeds_as_links(problem)
    unit = flow_unit(network)
    most = _most_flow(problem) / unit
    outflow = problem.demand / unit
    outflow[problem.root] = -outflow.sum()

    assembly = Assembly()
    purchases = purchases_of(network, unit)
    purchases.add_to(assembly)
    flows = add_flow(assembly, problem, network.links.unit_cost, most * unit, unit)

    base = purchases.base / unit
    limited = np.flatnonzero(base < most)
    lacking = np.maximum(most - base, 0.0)[purchases.link]
    adds = np.where(purchases.integer, np.minimum(purchases.capacity / unit, lacking), purchases.capacity / unit)
    loads = sparse.eye_array(len(most), format="csr")
    assembly.add_rows([(0, -purchases.by_link(adds)[limited]), (flows, loads[limited])], upper=base[limited])
    return FlowModel(problem, assembly.model(problem.constant_cost, network.name), purchases, unit, outflow, most)


def _most_flow(problem: Rooted) -> Floats:
    """A feed carries no more than its feeder can spare, nor than its node can take or pass on."""
    feeds = problem.feeds
    demand = problem.demand
    total = problem.demand.sum()
    capacity = np.minimum(problem.network.greatest_capacity[feeds.link], total)
    received = np.minimum(np.bincount(feeds.node, capacity, problem.n_nodes), total)
    received[problem.root] = total
    passed_on = np.bincount(feeds.feeder, capacity, problem.n_nodes)
    rounding = 1e-14 * total  # Of the subtraction.
    most = np.minimum((received - demand)[feeds.feeder] + rounding, (demand + passed_on)[feeds.node])
    return np.where(feeds.node == problem.root, 0.0, np.clip(most, 0.0, capacity))


def _feeds_as_links(problem: Rooted) -> Network:
    """For its prices alone. What is required counts as paid for and existing, so that it is not paid twice."""
    network = problem.network
    feeds = problem.feeds
    link = problem.feeds.link
    links = network.links
    prices = network.prices
    count = len(link)
    existing = network.base_capacity
    unit_cost = links.unit_cost + prices.load_cost
    n_modules = np.diff(prices.module_start)[link]
    module = ranges(prices.module_start[link], n_modules)
    owner = owners(n_modules)
    modules = Modules(owner, prices.modules.capacity[module], prices.modules.cost[module], ("",) * len(module))
    modules = replace(modules, loss_cost=prices.modules.loss_cost[module])
    has_setup = prices.has_setup[link]
    setups = PriceList.of_setups(prices.setup_capacity[link] * has_setup, prices.setup_cost[link] * has_setup)
    ids = ("",) * count
    return replace(
        network,
        links=Links(ids, feeds.feeder, feeds.node, unit_cost[link], existing[link], bypass=links.bypass[link]),
        prices=replace(setups, max_modules=prices.max_modules[link], modules=modules, fractional=prices.fractional),
        variant=Variant("directed"),
        spent=network.spent + prices.required_cost,
    )
