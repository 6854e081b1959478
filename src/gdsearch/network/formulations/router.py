"""The routing LP: the cheapest flows within given capacities, over all permitted paths, generated as needed.

Flows may split, and nothing fails. A variable is a share of its demand, and a capacity row a share of its link,
whatever the units.
"""

import math
import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, indicator, ranges, starts_of
from gdsearch.network.graphs.cheapest import cheapest_paths
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import LpOutcome, Solver

UNMET_TOLERANCE = 2e-7
MAX_SEEDS_PER_DEMAND = 6
MAX_PATHS_PER_ROW, KEPT_PATHS_PER_ROW = 5, 3  # More paths spare rounds of pricing, and slow each pivot.


@dataclass(frozen=True, eq=False)
class Routing:
    paths: Paths
    flow: Floats
    unmet: Floats  # Of each demand; exactly zero where it is met.
    link_price: Floats  # What one more unit of capacity would save on each channel that has some.

    @property
    def complete(self) -> bool:
        return not self.unmet.any()


class Router:
    """Keeps its paths and its basis from one set of capacities to the next."""

    def __init__(
        self, network: Network, solver: Solver, size: Floats, reluctance: float | None, slope: Floats | None = None
    ) -> None:
        """Only links with a `size`, which is about their capacity, are used. They may buy more at their slope.

        An unmet unit costs `reluctance` times the dearest path. With None it costs 1, and flow should be free.
        """
        amount, load_cost = network.demands.amount, network.prices.load_cost
        slope = np.zeros(len(size)) if slope is None else slope
        self._network, self._size = network, size
        self._usable = np.tile(size > 0, network.ways)
        dearest = dearest_path(network, slope)
        # Where routing is free, preferring few hops loses nothing and spares the simplex method its ties.
        self._hop_price = float(reluctance is not None and not dearest)
        self._penalty = 1.0 if reluctance is None else reluctance * (dearest or len(network.nodes))
        self._cost_scale = 1e6 / (self._penalty * amount[amount > 0].mean())
        self._likely_price = np.tile(load_cost + slope, network.ways) / network.ways
        self._channels = network.by_channel(np.where(size > 0, network.greatest_capacity, 0.0))
        self._finder = make_finder(self._channels)
        self._row = len(amount) + np.cumsum(self._usable) - 1  # Of each usable channel.
        self._paths = Paths.none()
        self._known: set[tuple[int, int]] = set()
        # Capacity with a price has a column: for the load on it, and for what is bought.
        self._loaded, self._growing = np.flatnonzero(load_cost * size), np.flatnonzero(slope * size)
        link = np.append(self._loaded, self._growing)
        rate = load_cost[link] + np.append(np.zeros(len(self._loaded)), slope[self._growing])
        holding = sparse.vstack([-indicator(link, len(size)).tocsr()[size > 0]] * network.ways)
        self._first_path = len(amount) + len(link)
        self._n_rows = len(amount) + holding.shape[0]
        self._lp = solver.lp(
            LinearModel(
                cost=np.append(self._penalty * amount, rate * size[link]) * self._cost_scale,
                matrix=sparse.block_diag([sparse.eye_array(len(amount)), holding], format="csc"),
                row_lower=np.append(amount > 0, np.full(holding.shape[0], -np.inf)),
                row_upper=np.full(self._n_rows, np.inf),
                lower=np.zeros(self._first_path),
                upper=np.full(self._first_path, np.inf),
                integer=np.zeros(self._first_path, dtype=bool),
            )
        )

    def route(
        self, capacity: Floats, seeds: Paths | None = None, time_limit: float = math.inf, free: Floats | None = None
    ) -> Routing | None:
        """None if time runs out. The seeds are paths to start from. Capacity beyond `free` costs its slope."""
        deadline = time.monotonic() + time_limit
        network, amount = self._network, self._network.demands.amount
        capacity = np.minimum(capacity, network.most_load)
        self._set_capacity(capacity, capacity if free is None else np.minimum(free, capacity))
        opened = self._usable & np.tile(capacity > 0, network.ways)
        base_price = np.where(opened, self._hop_price, np.inf)
        link_price = np.zeros(len(opened))
        starters = [] if seeds is None else [self._by_channel(seeds).within(opened)]
        if not len(self._paths):
            cheapest, price = cheapest_paths(self._finder, base_price + self._likely_price)
            listed = self._channels.paths.within(opened)
            starters.append(cheapest.take(np.flatnonzero(np.isfinite(price))))
            if len(listed) <= MAX_SEEDS_PER_DEMAND * len(amount):
                starters.append(listed)
        self._add(Paths.joined(starters))
        outcome = self._lp.solve(deadline - time.monotonic(), "dual")
        while outcome.status == "optimal":
            duals = outcome.duals / self._cost_scale
            missing = outcome.values[: len(amount)]
            link_price[opened] = np.maximum(-duals[self._row[opened]], 0.0) / np.tile(self._size, network.ways)[opened]
            unmet = (missing > UNMET_TOLERANCE) * missing * amount
            if unmet.any() or not self._hop_price:  # Where routing is free, any complete routing is the cheapest.
                cheapest, price = cheapest_paths(self._finder, base_price + link_price)
                gain = duals[: len(amount)] - np.minimum(price, self._penalty) * amount
                if self._add(cheapest.take(np.flatnonzero((gain > 1e-7 / self._cost_scale) & np.isfinite(price)))):
                    outcome = self._lp.solve(deadline - time.monotonic(), "primal")
                    continue
            flow = outcome.values[self._first_path :] * amount[self._paths.demand]
            routing = Routing(network.to_links(self._paths), flow * self._within(opened), unmet, link_price)
            self._prune(outcome, base_price + link_price)
            return routing
        return None

    def _by_channel(self, paths: Paths) -> Paths:
        paths = self._network.to_channels(paths)
        return self._channels.priced(paths) if self._network.has_weights else paths

    def _within(self, opened: Bools) -> Ints:
        return np.bincount(self._paths.avoiding(~opened[self._paths.links]), minlength=len(self._paths))

    def _set_capacity(self, capacity: Floats, free: Floats) -> None:
        network = self._network
        size = self._size
        loaded = self._loaded
        growing = self._growing
        plain = capacity.copy()
        plain[growing] = free[growing]
        upper = np.append(plain[loaded] / size[loaded], (capacity - free)[growing] / size[growing])
        plain[loaded] = 0.0
        if len(upper):
            self._lp.set_bounds(len(network.demands) + np.arange(len(upper)), np.zeros(len(upper)), upper)
        shares = np.tile(plain[size > 0] / size[size > 0], network.ways)
        self._lp.set_row_bounds(self._row[self._usable], np.full(len(shares), -np.inf), shares)

    def _add(self, paths: Paths) -> bool:
        """Says whether any was new."""
        fresh = {key: at for at, key in enumerate(paths.keys()) if key not in self._known}
        if not fresh:
            return False
        self._known.update(fresh)
        new = paths.take(np.fromiter(fresh.values(), dtype=np.int64))
        weight = self._network.demands.amount[new.demand]
        # A path's column has a 1 in its demand's row, and then an entry for each channel that it crosses.
        start = starts_of(1 + new.hops)
        crossings = ranges(start[:-1] + 1, new.hops)
        rows = np.repeat(new.demand, 1 + new.hops)
        rows[crossings] = self._row[new.links]
        values = np.ones(len(rows))
        values[crossings] = np.repeat(weight, new.hops) / self._size[new.links % len(self._size)]
        matrix = sparse.csc_array((values, rows, start), shape=(self._n_rows, len(new)))
        matrix.sum_duplicates()
        self._lp.add_columns((new.cost + self._hop_price * new.hops) * weight * self._cost_scale, matrix)
        self._paths = Paths.joined([self._paths, new])
        return True

    def _prune(self, outcome: LpOutcome, channel_price: Floats) -> None:
        """Drop the paths that are furthest from being used, once there are many."""
        paths, amount = self._paths, self._network.demands.amount
        if len(paths) <= MAX_PATHS_PER_ROW * self._n_rows:
            return
        price = paths.cost + np.minimum(channel_price, self._penalty) @ paths.incidence(len(channel_price))
        worth = outcome.duals[paths.demand] / self._cost_scale / np.maximum(amount[paths.demand], 1e-300)
        order = np.argsort(np.where(outcome.values[self._first_path :] > 0, -np.inf, price - worth), kind="stable")
        kept, dropped = np.split(order, [KEPT_PATHS_PER_ROW * self._n_rows])
        self._lp.delete_columns(self._first_path + dropped)
        self._paths = paths.take(np.sort(kept))
        self._known = set(self._paths.keys())


def dearest_path(network: Network, link_price: Floats) -> float:
    """No permitted path costs more a unit at these further prices, leaving aside the demands' own unit costs."""
    paths = network.paths
    link_price = link_price + network.prices.load_cost
    longest = np.sort(network.links.unit_cost + link_price)[::-1][: len(network.nodes) - 1].sum()
    listed = paths.cost + link_price @ paths.incidence(len(link_price))
    return float(max(listed.max(initial=0.0), 0.0 if network.listed.all() else longest))
