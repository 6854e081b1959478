"""An answer to a network: what to build, how to route, and how to route when something fails."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import Equipment

NEGLIGIBLE_SHARE = 1e-7
ALWAYS = -1  # The failure of a dedicated backup, which holds its capacity in every state.


@dataclass(frozen=True, eq=False)
class Backups:
    """Route r carries flow[r] in failure[r]. A demand's routes in a failure replace all of its normal ones."""

    failure: Ints
    routes: Paths
    flow: Floats

    @classmethod
    def none(cls) -> "Backups":
        return cls(np.empty(0, dtype=np.int64), Paths.none(), np.empty(0))

    @classmethod
    def of(cls, failure: int, routes: Paths, flow: Floats) -> "Backups":
        return cls(np.full(len(routes), failure), routes, flow)

    @classmethod
    def joined(cls, parts: Iterable["Backups"]) -> "Backups":
        parts = [cls.none(), *parts]
        failure = np.concatenate([part.failure for part in parts])
        flow = np.concatenate([part.flow for part in parts])
        return cls(failure, Paths.joined(part.routes for part in parts), flow)

    def __len__(self) -> int:
        return len(self.failure)

    def take(self, chosen: Ints) -> "Backups":
        return Backups(self.failure[chosen], self.routes.take(chosen), self.flow[chosen])


@dataclass(frozen=True, eq=False)
class Design:
    equipment: Equipment
    routes: Paths  # Of the normal state.
    flow: Floats  # One a route.
    backups: Backups = field(default_factory=Backups.none)
    open_sites: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))  # For each site: whether it is paid for.
    unserved: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # The demands that are left out.

    @property
    def built(self) -> Bools:
        return self.equipment.built

    def capacity(self, network: Network) -> Floats:
        return network.capacity(self.equipment)

    def working_load(self, network: Network) -> Floats:
        """Of each link in the normal state, without dedicated backups."""
        return _of_links(network, channel_load(network, self.routes, self.flow))

    def peak_load(self, network: Network) -> Floats:
        """Of each link, over all states."""
        load = self.steady_load(network)
        if network.variant.has_states:
            load = load + np.maximum(self.load_changes(network).max(axis=0).toarray().ravel(), 0.0)
        return _of_links(network, load)

    def steady_load(self, network: Network) -> Floats:
        """Of each channel while nothing has failed, dedicated backups included."""
        return channel_load(network, *self._paying())

    def load_changes(self, network: Network) -> sparse.csr_array:
        """Failures by channels: how far the load is from the steady one."""
        routes = self.routes
        moved = self.backups.take(np.flatnonzero(self.backups.failure != ALWAYS))
        n_failures, n_demands = len(network.failed_node), len(network.demands)
        listed = _matrix(np.ones(len(moved)), moved.failure, moved.routes.demand, (n_failures, n_demands))
        owner = _matrix(np.ones(len(routes)), routes.demand, np.arange(len(routes)), (n_demands, len(routes)))
        leaving = (network.hits(routes) + listed @ owner).sign().multiply(self.flow[None, :])
        coming = _matrix(moved.flow, moved.failure, np.arange(len(moved)), (n_failures, len(moved)))
        before, after = (network.to_channels(p).incidence(network.n_channels).T for p in (routes, moved.routes))
        return sparse.csr_array(coming @ after - leaving @ before)

    def fixed_cost(self, network: Network) -> float:
        """Of all that is built, sites included."""
        return float(network.prices.cost(self.equipment).sum() + network.sites.fixed_cost @ self.open_sites)

    def site_load(self, network: Network) -> Floats:
        """What each site sends and receives in the normal state of its busiest scenario, without dedicated backups."""
        n_scenarios, n_sites = len(network.scenarios), len(network.sites)
        served = self.routes.site >= 0
        place = network.demands.scenario[self.routes.demand[served]] * n_sites + self.routes.site[served]
        at_sites = Paths(self.routes.demand, starts_of(served), place, self.routes.cost)
        load = _load(network, at_sites, self.flow, n_scenarios * n_sites)
        return np.asarray(load.reshape(n_scenarios, n_sites).max(axis=0))

    def spending(self, network: Network) -> float:
        """What counts against the budget."""
        on_links = network.prices.outlay(self.equipment) @ ~network.links.bypass
        return float(on_links + network.sites.fixed_cost @ self.open_sites)

    def lost_revenue(self, network: Network) -> float:
        return network.revenue(np.isin(np.arange(len(network.demands)), self.unserved)) if len(self.unserved) else 0.0

    def routing_cost(self, network: Network) -> float:
        routes, flow = self._paying()
        load_cost = network.prices.load_cost
        on_peaks = load_cost @ self.peak_load(network) if load_cost.any() else 0.0
        on_paths = (flow * network.weight[routes.demand]) @ routes.cost
        on_demands = self.flow @ (network.weight * network.demands.unit_cost)[self.routes.demand]
        return float(on_paths + on_demands + on_peaks)

    def cost(self, network: Network) -> float:
        return self.fixed_cost(network) + self.routing_cost(network) + self.lost_revenue(network)

    def _paying(self) -> tuple[Paths, Floats]:
        """The routes that carry flow while nothing has failed."""
        if not (self.backups.failure == ALWAYS).any():
            return self.routes, self.flow
        dedicated = self.backups.take(np.flatnonzero(self.backups.failure == ALWAYS))
        return Paths.joined([self.routes, dedicated.routes]), np.append(self.flow, dedicated.flow)


def tolerated_overload(network: Network, load: Floats) -> Floats:
    """Solvers meet a capacity only to within rounding. This stays below what the check allows."""
    smallest = network.smallest_amount
    if network.sndlib:
        smallest = min(smallest, 1.0)  # SNDlib's validator allows 0.001.
    return np.asarray(np.clip(5e-4 * smallest, 1e-13 * load, 5e-7 * load))


def cheapest_equipment(network: Network, load: Floats) -> Equipment:
    """For each link, the cheapest way to hold its load; the largest where none does."""
    prices = network.prices
    need = load - network.links.existing_capacity
    tolerance = tolerated_overload(network, load)
    if prices.fractional:  # Here rounding needs no allowance, but for what would take a setup cost.
        return prices.cheapest(np.where(need > tolerance, need, 0.0))
    return prices.cheapest(need - tolerance)


def design_from_flows(
    network: Network, paths: Paths, flow: Floats, backups: Backups | None = None, proposed: Equipment | None = None
) -> Design:
    """Clear a solver's flows of rounding noise, and build what they need: as proposed, where that is no dearer."""
    if network.has_weights:
        paths = network.priced(paths)
        backups = backups and replace(backups, routes=network.priced(backups.routes))
    normal = _cleaned(network, Backups.of(ALWAYS, paths, flow))
    nothing = network.prices.cheapest(np.zeros(len(network.links)))
    backups = _changes(network, normal, _cleaned(network, backups)) if backups else Backups.none()
    open_sites = np.isin(np.arange(len(network.sites)), np.append(normal.routes.site, backups.routes.site))
    design = Design(nothing, normal.routes, normal.flow, backups, open_sites, left_out(network, normal.routes))
    load = design.peak_load(network)
    prices = network.prices
    equipment = cheapest_equipment(network, load)
    if proposed is not None:
        holds = load <= network.capacity(proposed) + tolerated_overload(network, load)
        # Under a limit on the drop, a link may need more than what holds its load.
        wanted = load > 0 if network.limits_drop else prices.cost(proposed) < prices.cost(equipment)
        equipment = prices.either(holds & wanted, proposed, equipment)
    return replace(design, equipment=equipment)


def redesigned(network: Network, design: Design) -> Design:
    """From the flows of a design for another network with the same links and demands."""
    backups = replace(design.backups, routes=network.priced(design.backups.routes))
    sizes = design.equipment if network.limits_drop else None
    return design_from_flows(network, network.priced(design.routes), design.flow, backups, sizes)


def left_out(network: Network, routes: Paths) -> Ints:
    """The optional demands that have an amount and no routes, in all their scenarios."""
    if not network.optional.any():
        return np.empty(0, dtype=np.int64)
    demand = network.first_row
    wanted = network.optional & (network.demands.amount > 0)
    return np.flatnonzero(np.isin(demand, np.setdiff1d(demand[wanted], demand[routes.demand])))


def _cleaned(network: Network, given: Backups) -> Backups:
    """Sorted by failure and demand, each route once, and each demand's flows adding up to its amount."""
    demand = given.routes.demand
    amount = network.demands.amount[demand]
    grain = network.grain[demand]
    flow = np.where(grain > 0, np.round(given.flow / np.where(grain > 0, grain, 1.0)) * grain, given.flow)
    used = np.flatnonzero((flow > np.where(grain > 0, 0.0, NEGLIGIBLE_SHARE * amount)) & (amount > 0))
    group = (given.failure * len(network.demands) + demand)[used]
    is_one_each = len(np.unique(group)) == len(group)
    fingerprint = np.zeros_like(group) if is_one_each else given.routes.fingerprints()[used]
    order = np.lexsort((fingerprint, group))
    new = np.ones(len(used), dtype=bool)
    new[1:] = (np.diff(group[order]) != 0) | (np.diff(fingerprint[order]) != 0)
    flow = np.bincount(np.cumsum(new) - 1, flow[used][order]).astype(np.float64)
    first = used[order][new]
    group = np.unique(group[order][new], return_inverse=True)[1]
    share = flow / np.bincount(group, flow)[group]
    return replace(given.take(first), flow=np.where(grain[first] > 0, flow, amount[first] * share))


def _changes(network: Network, normal: Backups, backups: Backups) -> Backups:
    """Without the demands that a failure leaves as they are."""
    n_demands = len(network.demands)

    def signatures(routing: Backups, group: Ints, count: int) -> Ints:
        sums = np.zeros(count, dtype=np.int64)
        np.add.at(sums, group, routing.routes.fingerprints() * (routing.flow.view(np.int64) % 2147483647 * 2 + 1))
        return sums

    pairs, group = np.unique(backups.failure * n_demands + backups.routes.demand, return_inverse=True)
    before = signatures(normal, normal.routes.demand, n_demands)[pairs % n_demands]
    differs = signatures(backups, group, len(pairs)) != before
    return backups.take(np.flatnonzero(differs[group] | (backups.failure < 0)))


def channel_load(network: Network, routes: Paths, flow: Floats) -> Floats:
    """What capacities and drops go by. Under diversity that is less than the sum of the flows."""
    return _load(network, network.to_channels(routes), flow, network.n_channels)


def _load(network: Network, routes: Paths, flow: Floats, n_places: int) -> Floats:
    """Of each place that the routes list as their links."""
    total = routes.load(flow, n_places)
    if not network.has_diversity:
        return total
    return network.limits.load(total, routes.load(np.sign(flow), n_places), routes.largest(flow, n_places))


def _of_links(network: Network, channel_load: Floats) -> Floats:
    load: Floats = channel_load.reshape(network.ways, -1).max(axis=0)
    return load


def _matrix(values: Floats, rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    return sparse.csr_array((values, (rows, columns)), shape=shape)
