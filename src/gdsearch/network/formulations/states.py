"""The routing LP of each state: the test that every design must pass, whatever its rule and protection.

A state is a scenario with a failure, or with none. One LP serves all states, and keeps its paths and its basis
between them. It finds the least capacity that every link would need on top. Its prices are only a suggestion: the cut
that it gives is worked out afresh from them.
"""

import math
import time
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, indicator
from gdsearch.network.formulations.envelope import busiest_first, envelope_of
from gdsearch.network.formulations.router import Routing
from gdsearch.network.formulations.routing import least_unmet, route_fully
from gdsearch.network.graphs.cheapest import cheapest_paths, with_backups
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.problem.design import Backups, Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Solver

NORMAL = -1  # The state in which nothing has failed.
SHORTAGE_COST = 1e7  # Beside 1 a hop, which keeps each state's routing, and so its basis, near the last one.
DEEP_ENOUGH = 0.8  # A cut that proves this share of the shortage ends the search for more paths.
PATHS_PER_DEMAND = 5  # So many are kept for later states. More spare pricing, and slow the LP.
MAX_ROUNDS = 200
SIMPLE_PARTS = 840  # Of the longest link's length. Every number up to 8 divides it.
NOISE = 1e-9


class Cut(NamedTuple):
    """weight · capacity >= need, with one weight a link."""

    weight: Floats
    need: float


class Situation(NamedTuple):
    """A state."""

    scenario: int
    failure: int  # Or NORMAL.


class Finding(NamedTuple):
    cut: Cut | None  # One that the capacities break.
    paths: Paths  # If there is no cut, a routing; not under dedicated protection.
    flow: Floats


class StateLp:
    """For a network in which each demand has a path. Flows may split, and every failure may move them all.

    Its rows are the demands and then the channels. Its columns are the shortage, and then shares of demands on paths.
    """

    def __init__(self, network: Network, solver: Solver) -> None:
        scenarios = busiest_first(network).tolist()
        self._most_load = network.most_load
        self._envelope = envelope_of(network)
        self._network = network = self._envelope.network
        amount = network.demands.amount
        n_channels = network.n_channels
        self._finder = make_finder(network.without_unit_costs().by_channel())
        self._unit = float(amount[amount > 0].mean())
        self._barred = np.tile(np.where(network.greatest_capacity > 0, 0.0, np.inf), network.ways)
        self._wanted = (amount > 0).astype(np.float64)  # The share of each demand, in the present state.
        self._tests = 0
        self._paths = Paths.none()
        self._last_used = np.empty(0)  # For each path, in which test.
        model = LinearModel(
            cost=np.full(1, SHORTAGE_COST),
            matrix=sparse.csc_array(np.append(np.zeros(len(amount)), -np.ones(n_channels))[:, None]),
            row_lower=np.append(self._wanted, np.full(n_channels, -np.inf)),
            row_upper=np.append(self._wanted, np.zeros(n_channels)),
            lower=np.zeros(1),
            upper=np.full(1, np.inf),
            integer=np.zeros(1, dtype=bool),
        )
        self._lp = solver.lp(model)
        self._add(self._cheapest(self._barred + 1.0)[0].take(np.flatnonzero(self._wanted)))
        self._n_first_paths = len(self._paths)
        failures = [NORMAL]
        if network.variant.has_states and network.protected.any():
            failures += network.telling_failures
        self.states = [Situation(scenario, failure) for scenario in scenarios for failure in failures]

    def test(self, state: Situation, capacity: Floats, time_limit: float) -> Finding | None:
        """None if time runs out."""
        network = self._network
        deadline = time.monotonic() + time_limit
        lost = self._lost_channels(state.failure)
        left = np.where(lost, 0.0, np.tile(np.minimum(capacity, self._most_load), network.ways))
        barred = np.where(lost, np.inf, self._barred)
        self._enter(state, left)
        wanted = np.flatnonzero(self._wanted)
        amount = network.demands.amount[wanted]
        for rounds in range(MAX_ROUNDS):
            outcome = self._lp.solve(deadline - time.monotonic(), "primal" if rounds else "dual")
            if outcome.status != "optimal":
                return None
            shortage = outcome.values[0] * self._unit
            shares = outcome.values[1:]
            self._last_used[shares > 0] = self._tests
            if shortage <= NOISE * self._unit:
                return self._routing(state.scenario, shares, lost)
            price = np.maximum(-outcome.duals[len(network.demands) :], 0.0)
            paths, length = self._cheapest(price + barred + 1.0)
            improving = wanted[amount / self._unit * length[wanted] < outcome.duals[wanted] * (1 - 1e-9) - 1e-4]
            needed = (amount * self._wanted[wanted]) @ (length - paths.hops)[wanted]
            proven_shortage = (needed - price @ left) / SHORTAGE_COST
            if len(improving) == 0 or proven_shortage > DEEP_ENOUGH * shortage:
                if cut := self._metric_cut(np.where(lost, 0.0, price), barred, left, wanted):
                    return Finding(cut, Paths.none(), np.empty(0))
                if len(improving) == 0:
                    return self._routing(state.scenario, shares, lost)
            self._add(paths.take(improving))
        return None

    def test_all(self, states: list[Situation], capacity: Floats, time_limit: float) -> Cut | Backups | None:
        """The routings of all these states, or the cut of the first that fails. None if time runs out.

        A state that fails moves to the front of the list, since it is likely to fail again.
        """
        deadline = time.monotonic() + time_limit
        routings = []
        for position, state in enumerate(states):
            finding = self.test(state, capacity, deadline - time.monotonic())
            if finding is None:
                return None
            if finding.cut:
                states.insert(0, states.pop(position))
                return finding.cut
            routings.append(Backups.of(state.failure, finding.paths, finding.flow))
        return Backups.joined(routings)

    def _lost_channels(self, failure: int) -> Bools:
        lost = np.zeros(len(self._network.links), dtype=bool)
        if failure != NORMAL:
            lost[self._network.lost_links(failure)] = True
        return np.tile(lost, self._network.ways)

    def _routing(self, scenario: int, shares: Floats, lost: Bools) -> Finding:
        carrying = np.flatnonzero((shares > 0) & (self._wanted[self._paths.demand] > 0))
        used = np.intersect1d(carrying, self._paths.avoiding(lost[self._paths.links]))
        routes = self._network.to_links(self._paths.take(used))
        flow = shares[used] * self._network.demands.amount[routes.demand]
        return Finding(None, replace(routes, demand=self._envelope.row[scenario, routes.demand]), flow)

    def _metric_cut(self, price: Floats, barred: Floats, capacity: Floats, wanted: Ints) -> Cut | None:
        """For any lengths, capacity times length must cover each demand times its distance."""
        exact = price / max(price.max(), 1e-300)
        simple = np.round(exact * SIMPLE_PARTS) / SIMPLE_PARTS  # Lengths in simple ratios round best.
        for length in (simple, np.where(exact > 1e-7, exact, 0.0)):
            distance = self._cheapest(length + barred)[1]
            need = float((self._network.demands.amount * self._wanted)[wanted] @ distance[wanted])
            if length @ capacity < need * (1 - 1e-7):
                return Cut(length.reshape(self._network.ways, -1).sum(axis=0), need)
        return None

    def _cheapest(self, price: Floats) -> tuple[Paths, Floats]:
        if self._network.variant.has_backups:
            return with_backups(self._finder, price, self._network.protected)
        return cheapest_paths(self._finder, price)

    def _enter(self, state: Situation, capacity: Floats) -> None:
        network = self._network
        wanted = self._envelope.share[state.scenario]
        if state.failure != NORMAL:
            wanted = np.where(network.surviving(state.failure), wanted, 0.0)
        rows = np.append(np.flatnonzero(wanted != self._wanted), len(wanted) + np.arange(len(capacity)))
        lower = np.append(wanted, np.full(len(capacity), -np.inf))
        upper = np.append(wanted, capacity / self._unit)
        self._lp.set_row_bounds(rows, lower[rows], upper[rows])
        self._wanted = wanted
        self._tests += 1
        room = PATHS_PER_DEMAND * len(wanted) + 2 * len(capacity)
        if len(self._paths) > 1.5 * room:
            self._keep_latest_paths(room)

    def _keep_latest_paths(self, count: int) -> None:
        self._last_used[: self._n_first_paths] = self._tests  # With these the LP is always feasible.
        order = np.argsort(-self._last_used, kind="stable")
        self._lp.delete_columns(1 + order[count:])
        kept = np.sort(order[:count])
        self._paths = self._paths.take(kept)
        self._last_used = self._last_used[kept]

    def _add(self, paths: Paths) -> None:
        weight = self._network.demands.amount[paths.demand] / self._unit
        loading = paths.incidence(self._network.n_channels).multiply(weight)
        matrix = sparse.vstack([indicator(paths.demand, len(self._wanted)), loading], format="csc")
        self._lp.add_columns(weight * paths.hops, matrix)
        self._paths = Paths.joined([self._paths, paths])
        self._last_used = np.append(self._last_used, np.zeros(len(paths)))


@dataclass(frozen=True, eq=False)
class Routed:
    failing: int | None = None  # A failure, or NORMAL, whose demands the capacities cannot carry.
    routing: Routing | None = None  # The most that can be carried there.
    design: Design | None = None  # Where no state fails and the LPs' routings obey the network's rules.


def in_failure(network: Network, capacity: Floats, failure: int) -> tuple[Network, Floats]:
    """The demands that must arrive, free to split and to move; and the capacities that are left."""
    left = capacity.copy()
    left[network.lost_links(failure)] = 0.0
    return network.relaxed().with_amounts(network.demands.amount * network.surviving(failure)), left


def states_suffice(network: Network) -> bool:
    """Whether capacities that pass the LP of every state make a design."""
    variant = network.variant
    all_may_move = variant.moves_all and bool(network.protected[network.demands.amount > 0].all())
    return variant.routing == "split" and (all_may_move or not variant.protects)


def route_states(network: Network, capacity: Floats, solver: Solver, time_limit: float = math.inf) -> Routed | None:
    """The normal state at least cost, and then each failure that cuts some of its flow. None if time runs out."""
    deadline = time.monotonic() + time_limit
    normal = route_fully(network.relaxed(), capacity, solver, None, time_limit)
    if normal is None:
        return None
    if not normal.complete:
        return Routed(NORMAL, normal)
    backups = []
    if failures := _cutting_failures(network, normal):
        lp = StateLp(replace(network, variant=replace(network.variant, protection="reroute")), solver)
        for failure in failures:
            states = [Situation(scenario, failure) for scenario in range(len(network.scenarios))]
            found = lp.test_all(states, capacity, deadline - time.monotonic())
            if isinstance(found, Backups):
                backups.append(found)
                continue
            # A planner also wants to know which demands fall short.
            most = least_unmet(*in_failure(network, capacity, failure), solver, deadline - time.monotonic())
            if most is None:
                return None
            if not most.complete:
                return Routed(failure, most)
            backups.append(Backups.of(failure, most.paths, most.flow))
    if not states_suffice(network):
        return Routed()
    return Routed(design=design_from_flows(network, normal.paths, normal.flow, Backups.joined(backups)))


def _cutting_failures(network: Network, routing: Routing) -> list[int]:
    """Those that cut most come first."""
    cut = network.hits(routing.paths) @ routing.flow
    return list(np.argsort(-cut, kind="stable")[: np.count_nonzero(cut > 0)].tolist())
