"""A network as a MIP. With every path listed, the weak form is the paper's model, equations (1) to (5)."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, largest_in_group
from gdsearch.network.formulations.assembly import Assembly, Term
from gdsearch.network.formulations.drops import DropRows
from gdsearch.network.formulations.protection import Protection, with_staying_paths_listed
from gdsearch.network.formulations.purchases import Purchases, purchases_of
from gdsearch.network.formulations.radial import add_conflict_rows, add_diversity_rows, add_route_rows, add_tree_rows
from gdsearch.network.formulations.state_flows import StateFlows
from gdsearch.network.graphs.enumeration import with_short_paths_listed
from gdsearch.network.problem.design import Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.solvers.model import LinearModel

# strong: weak, with a row for each demand on each link. compact: weak, with one flow a source.
Form = Literal["weak", "strong", "compact"]
MAX_WEAK_SIZE = 100_000
# A solver takes 1e-6 of a purchase for none. A demand below this share of its capacity could cross unpaid.
SMALL_SHARE = 1e-4


@dataclass(frozen=True, eq=False)
class Formulation:
    """The columns are the purchases, then the flows of the normal state, then all others."""

    network: Network
    model: LinearModel
    purchases: Purchases
    normal: StateFlows
    protection: Protection
    unit: float  # The amount that one unit of a split flow, or of a capacity row, stands for.
    drops: DropRows | None = None

    def violated_rows(self, values: Floats) -> sparse.csr_array:
        """Rows that the model lacks and that these values break. They are at least zero in every design."""
        return self.drops.violated_rows(values) if self.drops else sparse.csr_array((0, len(values)))

    def design(self, values: Floats) -> Design:
        equipment = self.purchases.equipment(values)
        closed = self.network.capacity(equipment) == 0
        routed = design_from_flows(self.network, *self.normal.routes(values, closed))
        backups = self.protection.backups(values, closed, routed.routes, routed.flow)
        return design_from_flows(self.network, routed.routes, routed.flow, backups, equipment)

    def named_model(self) -> LinearModel:
        """With names that any solver's files take: build_<number>_<link>, and flow_<number>."""
        links = (re.sub(r"\W", "_", self.network.links.ids[link][:50], flags=re.ASCII) for link in self.purchases.link)
        names = [f"build_{column}_{link}" for column, link in enumerate(links, 1)]
        names += [f"flow_{column}" for column in range(1, self.model.n_columns - len(names) + 1)]
        return replace(self.model, column_names=tuple(names))

    def start(self, design: Design) -> Floats | None:
        """The integer columns' values, for a design with the same links; None where they cannot all be given."""
        values = np.zeros(self.model.n_columns)
        normal = self.normal
        values[: len(self.purchases)] = self.purchases.values(design.equipment)
        if not normal.integer.any():
            return values
        if self.network.variant.radial:
            return None
        if self.protection.flows or (flows := normal.values(design.routes, design.flow)) is None:
            return None
        values[normal.first : normal.first + len(normal)] = flows
        return values

    def fixed(self, links: Ints, built: Ints) -> LinearModel:
        """The model in which each of these links is built (1), with a module if it has no setup, or is not (0)."""
        purchases, model = self.purchases, self.model
        levels = np.full(len(self.network.links), -1)
        levels[links] = built
        level = levels[purchases.link]
        lower, upper = model.lower.copy(), model.upper.copy()
        upper[: len(level)] *= level != 0
        lower[: len(level)] = (level == 1) & (purchases.module < 0)
        needing = (level == 1) & purchases.integer & ~self.network.prices.has_setup[purchases.link]
        rows = purchases.by_link(needing.astype(np.float64))[np.unique(purchases.link[needing])]
        rows.resize((rows.shape[0], model.n_columns))
        model = replace(model, lower=lower, upper=upper)
        return model.with_rows(rows, np.ones(rows.shape[0]), np.full(rows.shape[0], np.inf)) if needing.any() else model


def formulate(network: Network, form: Form | None = None) -> Formulation:
    """The MIP over all the paths that the network permits. The default form is weak, or compact if large.

    It is exact, but for a limit on the drop, for which it needs its `violated_rows`.
    """
    network = with_staying_paths_listed(with_short_paths_listed(network))
    if form is None:
        form = "weak" if (~network.listed).sum() * len(network.links) <= MAX_WEAK_SIZE else "compact"
    assembly = Assembly()
    unit = flow_unit(network)
    purchases = purchases_of(network, unit)
    purchases.add_to(assembly)
    normal = StateFlows(assembly, network, unit, form == "compact")
    protection = Protection(assembly, network, normal, unit, form == "compact")
    steady = [add_diversity_rows(assembly, network, normal, unit)] if network.has_diversity else protection.steady
    _add_capacity_rows(assembly, purchases, [steady, *protection.states], unit)
    normal.add_demand_rows(assembly)
    for flows in (normal, *protection.flows.values()):
        _add_linking_rows(assembly, purchases, flows, unit, form == "strong" and flows is normal)
    drops = None
    if network.variant.radial:
        feeds = add_tree_rows(assembly, network, normal)
        add_route_rows(assembly, network, normal)
        add_conflict_rows(assembly, network, feeds)
        drops = DropRows(assembly, purchases, steady[0], feeds, unit) if network.limits_drop else None
    offset = network.prices.required_cost + normal.constant_cost
    return Formulation(network, assembly.model(offset, network.name), purchases, normal, protection, unit, drops)


def flow_unit(network: Network) -> float:
    """Solvers' tolerances are absolute, so very large or small amounts are rescaled."""
    amounts = network.demands.amount[network.demands.amount > 0]
    if not len(amounts) or (amounts.min() >= 0.5 and amounts.max() <= 1e5):
        return 1.0
    return float(2.0 ** np.floor(np.log2(max(amounts.min(), 1e-8 * amounts.max()))))


def _add_capacity_rows(assembly: Assembly, purchases: Purchases, states: list[list[Term]], unit: float) -> None:
    """In every state, each channel's load is within its link's capacity, or its peak load where that has a price."""
    network = purchases.network
    holding, held = purchases.add_peaks(assembly, unit, most=np.inf)
    holding = [(first, -sparse.vstack([matrix] * network.ways)) for first, matrix in holding]
    room = np.tile(held, network.ways)
    # A peak load's tolerance could hide a small unsplit demand, which a row of integers does not.
    may_hide = network.grain.any() and _has_small_demands(network)
    twice = np.flatnonzero(network.prices.load_cost * may_hide)
    bought, base = purchases.holding(unit)
    channels = (twice + len(base) * np.arange(network.ways)[:, None]).ravel()
    link = channels % len(base)
    for loads in states:
        assembly.add_rows([*holding, *((first, load / unit) for first, load in loads)], upper=room)
        if len(channels):
            terms = [(first, sparse.csr_array(load)[channels] / unit) for first, load in loads]
            assembly.add_rows([(0, -bought[link]), *terms], upper=base[link])


def _has_small_demands(network: Network) -> bool:
    amounts = network.demands.amount[network.demands.amount > 0]
    return bool(amounts.min(initial=np.inf) < SMALL_SHARE * amounts.max(initial=0.0))


def _add_linking_rows(assembly: Assembly, purchases: Purchases, flows: StateFlows, unit: float, every: bool) -> None:
    """A commodity's flow on a link is at most its amount, and needs a purchase there. Small ones always get these."""
    network, prices = purchases.network, purchases.network.prices
    most = np.minimum(network.greatest_capacity, network.most_load)
    if not every and flows.smallest.min() >= SMALL_SHARE * most.max():
        return
    pairs, crossing = flows.crossings(network.n_channels)
    crossing = sparse.csr_array(crossing.multiply(flows.scale[None, :] / unit))
    commodity, channel = np.divmod(pairs, network.n_channels)
    link = channel % len(network.links)
    room = purchases.base[link]
    excess = flows.total[commodity] - room
    families = (
        (prices.has_setup, np.where(purchases.module >= 0, 0.0, most[purchases.link])),
        (prices.has_modules & (not prices.fractional), purchases.capacity),
    )
    for applies, capacity in families:
        largest = largest_in_group(capacity, purchases.link, len(most))
        small = flows.smallest[commodity] < SMALL_SHARE * largest[link]
        rows = np.flatnonzero(applies[link] & (excess > 0) & (small | (every & (excess < largest[link]))))
        opening = purchases.capped_rows(capacity, link[rows], excess[rows]) / unit
        assembly.add_rows([(0, -opening), (flows.first, crossing[rows])], upper=room[rows] / unit)
