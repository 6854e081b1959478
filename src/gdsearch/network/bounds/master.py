"""The MIP that the cuts are added to. Its optimum is at most the network's."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, largest_in_group, owners
from gdsearch.network.bounds.counting import least_routing_cost
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.formulations.mip import Form, Formulation, flow_unit, formulate
from gdsearch.network.formulations.purchases import Purchases, purchases_of
from gdsearch.network.formulations.state_flows import StateFlows
from gdsearch.network.problem.network import Network
from gdsearch.solvers.model import LinearModel


@dataclass(frozen=True, eq=False)
class Master:
    """Its first columns are the purchases. A link can hold `holding` · x + `held`, in units."""

    model: LinearModel
    purchases: Purchases
    unit: float
    holding: sparse.csr_array
    held: Floats
    formulation: Formulation | None  # Where the master is the exact model of the network with split flows.

    def capacity(self, values: Floats) -> Floats:
        """The load that each link can hold: its capacity, or the peak load that is paid for."""
        return np.asarray(np.maximum(self.holding @ values[: self.holding.shape[1]] + self.held, 0.0) * self.unit)

    def rows(self, needs: Rows) -> Rows:
        """From rows on the loads that links can hold, to rows on the columns."""
        matrix = sparse.csr_array(needs.matrix @ self.holding)
        largest = largest_in_group(matrix.data, owners(np.diff(matrix.indptr)), len(needs), at_least=1.0)
        lower = needs.lower / self.unit - needs.matrix @ self.held
        scale = 1 / np.clip(lower, 1.0, largest)
        return Rows(sparse.csr_array(matrix.multiply(scale[:, None])), lower * scale)


def steady_amounts(network: Network) -> Floats:
    """What each demand sends while nothing has failed, with its dedicated backup."""
    amount = network.demands.amount
    return np.where(network.protected, 2 * amount, amount) if network.variant.has_backups else amount


def flow_master(network: Network, form: Form) -> Master:
    """For a network without protection: its exact model under split routing."""
    formulation = formulate(network.relaxed(), form)
    purchases, unit = formulation.purchases, formulation.unit
    holding, held = purchases.holding(unit)
    return Master(formulation.model, purchases, unit, holding, held, formulation)


def capacity_master(network: Network, with_flows: bool) -> Master:
    """For a network with protection or scenarios. Only cuts tell it what those need.

    Flows of the normal state serve to price the routing. Without them it pays the least that routing can cost.
    """
    assembly = Assembly()
    unit = flow_unit(network)
    purchases = purchases_of(network, unit)
    purchases.add_to(assembly)
    terms, held = purchases.add_peaks(assembly, unit, most=network.most_load / unit)
    holding = sparse.hstack([matrix for _, matrix in terms], format="csr")
    holding.eliminate_zeros()

    steady = network.relaxed().without_cost_of_demands().with_amounts(steady_amounts(network))
    if with_flows:
        flows = StateFlows(assembly, steady, unit, compact=True)
        flows.add_demand_rows(assembly)
        terms = [(0, -sparse.vstack([holding] * network.ways)), (flows.first, flows.loading / unit)]
        assembly.add_rows(terms, upper=np.tile(held, network.ways))
    offset = network.constant_cost + (0.0 if with_flows else least_routing_cost(steady))
    return Master(assembly.model(offset, network.name), purchases, unit, holding, held, None)


def flow_count(network: Network, compact: bool) -> int:
    """About the number of flow variables while nothing fails. Compact, a source's demands share theirs."""
    demands = network.demands
    usable = network.greatest_capacity > 0
    unlisted = ~network.listed & (demands.amount > 0)
    limited = network.hop_limited
    sources = (demands.source + len(network.nodes) * demands.scenario)[unlisted & ~limited]
    commodities = len(np.unique(sources) if compact else sources) + demands.max_hops[unlisted & limited].sum()
    n_arcs = np.where(network.one_way, 1, 2)[usable].sum()
    return int(commodities * n_arcs) + len(network.paths.within(usable))
