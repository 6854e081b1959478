"""The columns of a MIP that buy capacity: a binary for each setup, and then a count for each useful module."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, indicator, weighted_indicator
from gdsearch.network.formulations.assembly import Assembly, Term
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT, Equipment, PriceList, undominated

# A setup's capacity stays as given, as in the paper's model, unless it is this many times all the demand.
UNLIMITED_FROM = 100
BUDGET_UNITS = 1e4  # With the budget about this large, a solver overspends by less than the check allows.


@dataclass(frozen=True, eq=False)
class Purchases:
    """A link's capacity is its base plus its columns' values times their capacities."""

    network: Network
    link: Ints
    module: Ints  # -1 for a setup.
    capacity: Floats  # No more than the link could need.
    cost: Floats
    upper: Floats
    integer: Bools
    count: Floats  # The modules that a value of 1 stands for: 1, unless they are fractional.
    base: Floats  # One a link: what exists or is required.

    def __len__(self) -> int:
        return len(self.link)

    @property
    def outlay(self) -> Floats:
        """Each column's cost without the losses."""
        return np.asarray(self.cost - np.append(self.network.prices.modules.loss_cost, 0.0)[self.module] * self.count)

    def by_link(self, values: Floats) -> sparse.csr_array:
        """Links by columns, with each column's value in its link's row."""
        return weighted_indicator(self.link, len(self.base), values)

    def capped_rows(self, values: Floats, links: Ints, cap: Floats) -> sparse.csr_array:
        """The rows of `by_link` for these links, in which no value exceeds its row's cap."""
        rows = self.by_link(values)[links]
        rows.data = np.minimum(rows.data, np.repeat(cap, np.diff(rows.indptr)))
        return rows

    def holding(self, unit: float) -> tuple[sparse.csr_array, Floats]:
        """Links by columns: the capacity that each adds. And each link's base, up to all demand. Both in this unit."""
        return self.by_link(self.capacity / unit), np.minimum(self.base, self.network.most_load) / unit

    def equipment(self, values: Floats) -> Equipment:
        prices = self.network.prices
        modular = self.module >= 0
        values = np.where(self.integer, np.round(values[: len(self)]), np.maximum(values[: len(self)], 0.0))
        counts = np.zeros(len(prices.modules))
        counts[self.module[modular]] = (values * self.count)[modular]
        return Equipment(prices.required | (np.bincount(self.link, values, len(self.base)) > 0), counts)

    def values(self, equipment: Equipment) -> Floats:
        counts = np.append(equipment.counts, 0.0)[self.module] / self.count
        values = np.where(self.module < 0, equipment.built[self.link], counts)
        # A module without a column gives way to the largest of its link's that costs no more.
        modules = self.network.prices.modules
        for module in np.setdiff1d(np.flatnonzero(equipment.counts), self.module):
            peers = np.flatnonzero(
                (self.link == modules.link[module]) & (self.module >= 0) & (self.cost <= modules.cost[module])
            )
            values[peers[np.argsort(self.capacity[peers])[-1:]]] += equipment.counts[module]
        return np.minimum(values, self.upper)

    def add_to(self, assembly: Assembly) -> None:
        """The columns, which must be the first; and the rows for the budget, the modules' limits and their setup."""
        assembly.add_columns(self.cost, self.upper, self.integer)
        prices = self.network.prices
        modular = self.module >= 0
        if (budget := self.network.budget) < np.inf:
            unit = max(budget, self.cost.max(initial=0.0), 1e-300) / BUDGET_UNITS
            spending = sparse.csr_array((self.outlay * ~self.network.links.bypass[self.link])[None, :] / unit)
            assembly.add_rows([(0, spending)], upper=(self.network.budget_left - prices.required_cost) / unit)
        setups = self.by_link((~modular).astype(np.float64))
        counts = self.by_link(modular * self.count)
        limited = np.flatnonzero((prices.max_modules != NO_LIMIT) & (counts @ self.upper > prices.max_modules))
        limit = prices.max_modules[limited].astype(np.float64)
        allowed_by_setup = setups[limited].multiply(limit[:, None])
        assembly.add_rows([(0, counts[limited] - allowed_by_setup)], upper=limit * ~prices.has_setup[limited])
        tied = np.flatnonzero(modular & prices.has_setup[self.link])
        allowed = setups[self.link[tied]].multiply(self.upper[tied][:, None])
        assembly.add_rows([(0, indicator(tied, len(self)).T - allowed)], upper=0.0)

    def add_peaks(self, assembly: Assembly, unit: float, most: float) -> tuple[list[Term], Floats]:
        """A link with a price on its load gets a column for its peak, within its capacity, and holds just that.

        Returns the load that each link can hold, as terms and a constant. All are in this unit, as is `most`.
        """
        bought, base = self.holding(unit)
        load_cost = self.network.prices.load_cost
        priced = np.flatnonzero(load_cost)
        peak = assembly.add_columns(load_cost[priced] * unit, most)
        assembly.add_rows([(peak, sparse.eye_array(len(priced))), (0, -bought[priced])], upper=base[priced])
        unpriced = load_cost == 0
        return [(0, bought.multiply(unpriced[:, None])), (peak, indicator(priced, len(base)))], base * unpriced


def purchases_of(network: Network, unit: float = 1.0) -> Purchases:
    """A column for fractions of a module counts capacity in this unit."""
    prices, modules = network.prices, network.prices.modules
    most = network.most_load
    base = network.base_capacity
    setup = np.flatnonzero(prices.has_setup)
    setup_capacity = prices.setup_capacity[setup]
    setup_capacity = np.where(setup_capacity > UNLIMITED_FROM * most, most, setup_capacity)
    lacking = most - base - prices.setup_capacity * prices.has_setup
    if network.limits_drop:  # Any size may be worth its price, even beside enough capacity.
        lacking = np.full(len(lacking), most)
        module = np.flatnonzero(prices.has_modules[modules.link])
    else:
        module = _useful_modules(prices, lacking)
    owner, size = modules.link[module], modules.capacity[module]
    count = unit / size if prices.fractional else np.ones(len(module))
    capacity = np.full(len(module), unit) if prices.fractional else np.minimum(size, lacking[owner])
    upper = lacking[owner] / capacity if prices.fractional else np.ceil(lacking[owner] / capacity)
    limit = np.where(prices.max_modules[owner] == NO_LIMIT, np.inf, prices.max_modules[owner] / count)
    ones = np.ones(len(setup))
    return Purchases(
        network,
        link=np.append(setup, owner),
        module=np.append(np.full(len(setup), -1), module),
        capacity=np.append(setup_capacity, capacity),
        cost=np.append(prices.setup_cost[setup], modules.cost[module] * count),
        upper=np.append(ones, np.minimum(upper, limit)),
        integer=np.append(ones > 0, np.full(len(module), not prices.fractional)),
        count=np.append(ones, count),
        base=base,
    )


def _useful_modules(prices: PriceList, lacking: Floats) -> Ints:
    """Those that no other module of their link beats, where capacity beyond what the link lacks is worth nothing."""
    sizes, costs = prices.modules.capacity.tolist(), prices.modules.cost.tolist()
    start = prices.module_start.tolist()
    kept = []
    for link in np.flatnonzero(prices.has_modules & (lacking > 0)).tolist():
        own = slice(start[link], start[link + 1])
        useful = sizes[own] if prices.fractional else [min(size, lacking[link]) for size in sizes[own]]
        kept += sorted(own.start + at for at in undominated(tuple(useful), tuple(costs[own])))
    return np.array(kept, dtype=np.int64)
