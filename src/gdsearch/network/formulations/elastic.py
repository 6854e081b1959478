"""The paper's elastic LP, equations (6) to (12), as printed. All paths are listed; unlisted demand goes unmet."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, first_in_group, indicator, smallest_in_group
from gdsearch.errors import GdsearchError
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import LpOutcome, Solver


@dataclass(frozen=True, eq=False)
class Levels:
    """A network as the sampling sees it: split flows in the normal state, and each link closed or open."""

    channels: Network  # A price on the load is paid as a unit cost, half each way on a bidirected link.
    closed: Floats  # The capacity of each link.
    opened: Floats
    opening_cost: Floats
    required_cost: float

    def capacity(self, opened: Bools) -> Floats:
        """Of each channel."""
        return np.resize(np.where(opened, self.opened, self.closed), len(self.channels.links))

    def cost(self, opened: Bools) -> float:
        return float(self.opening_cost @ opened) + self.required_cost


def levels_of(network: Network) -> Levels:
    """An open link has all that it can have. If that is several modules, it has what the busiest link needs."""
    prices = network.prices
    channels = network.by_channel()
    load_cost = np.tile(prices.load_cost, network.ways) / network.ways
    paths = replace(channels.paths, cost=channels.paths.cost + load_cost @ channels.paths.incidence(len(load_cost)))
    order = np.lexsort((paths.hops, paths.cost, paths.demand))
    cheapest = paths.take(first_in_group(order, paths.demand))
    busiest = cheapest.load(network.demands.amount[cheapest.demand], len(load_cost)).max()
    nothing = prices.cheapest(np.zeros(len(network.links)))
    several = prices.has_modules & ((prices.max_modules > 1) | prices.fractional)
    # Opening must buy something even where what exists would do.
    need = np.maximum(busiest - network.links.existing_capacity, prices.capacity(nothing) * 1.001 + 1e-6 * busiest)
    equipment = prices.cheapest(np.where(several, need, np.inf))
    closed, opened = network.capacity(nothing), network.capacity(equipment)
    cost = prices.cost(equipment) - prices.cost(nothing)
    return Levels(channels.with_paths(paths), closed, opened, cost, float(prices.cost(nothing).sum()))


class PrintedLp:
    """The cost of a choice of links, by one cold solve."""

    def __init__(self, network: Network, penalty: float, solver: Solver) -> None:
        self._levels = levels_of(network)
        self._solver = solver
        network = self._levels.channels
        paths = network.paths
        n_links = len(network.links)
        n_demands = len(network.demands)
        flows = sparse.vstack([paths.incidence(n_links), indicator(paths.demand, n_demands)])
        slacks = sparse.diags_array(np.append(np.full(n_links, -1.0), np.ones(n_demands)))
        n_columns = len(paths) + n_links + n_demands
        solver.require_size(n_columns, n_links + n_demands)
        self._model = LinearModel(
            cost=np.append(paths.cost + network.demands.unit_cost[paths.demand], np.full(n_links + n_demands, penalty)),
            matrix=sparse.hstack([flows, slacks], format="csc"),
            row_lower=np.append(np.full(n_links, -np.inf), network.demands.amount),
            row_upper=np.full(n_links + n_demands, np.inf),
            lower=np.zeros(n_columns),
            upper=np.full(n_columns, np.inf),
            integer=np.zeros(n_columns, dtype=bool),
        )

    def __call__(self, opened: Bools) -> float:
        levels = self._levels
        row_upper = np.append(levels.capacity(opened), np.full(len(levels.channels.demands), np.inf))
        model = replace(self._model, row_upper=np.where(row_upper < UNLIMITED, row_upper, np.inf))
        return levels.cost(opened) + optimum(self._solver.lp(model).solve())


def optimum(outcome: LpOutcome) -> float:
    if outcome.status != "optimal":
        raise GdsearchError(
            f"The solver left an elastic LP {outcome.status}. Try a smaller penalty M, or another solver."
        )
    return outcome.objective


def least_penalty(network: Network) -> float:
    """Below this M, leaving some demand unmet looks cheaper than building its links or using one of its paths."""
    levels = levels_of(network)
    paths, demands = levels.channels.paths, network.demands
    link = paths.links % len(network.links)
    amount = np.repeat(demands.amount[paths.demand], paths.hops)
    carried = np.maximum(np.minimum(amount, levels.opened[link]), 1e-300)
    building = np.where((levels.closed[link] == 0) & (amount > 0), levels.opening_cost[link], 0.0) / carried
    routing = paths.cost + demands.unit_cost[paths.demand]
    with_building = routing + np.bincount(paths.owners, building, len(paths))
    cheapest = smallest_in_group(with_building, paths.demand, len(demands))
    return float(max(routing.max(initial=0.0), cheapest[cheapest < 1e100].max(initial=0.0)))
