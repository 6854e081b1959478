"""Simulated annealing of a tree by branch exchange."""

import math

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import random_state
from gdsearch.compiler.containers import scalars
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.radial.exchange import Exchange, Numbers, sweep
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.selection import MAX_MARKUP, draw_anchors, markup_for_budget, reselected
from gdsearch.network.radial.tree import NO_LINK, Tree, trunk_of

NEAREST = 6  # So many of a node's cheapest feeds are tried in every sweep, as are those from the trunk.
# Temperatures are in mean prices of the links in use.
HOT = 1.0
WARM = 0.03
COLD = 0.0007
SWEEPS_FROM_HOT = 10_000  # With fewer, a tree that has melted does not recover, so the start is cooler.
# After each sweep the penalty rises if the tree is overloaded, and else falls. It settles where a third are not.
PENALTY_RISE = 1.015
PENALTY_FALL = 0.97
PENALTY_RANGE = 1e12  # It stays within this factor of where it began.
MARKUP_STEP = 0.01  # After each sweep, building gets this much dearer if the tree is over the budget, and else cheaper.
SWEEPS_PER_SELECTION = 20
FULL = 0.95  # Of a link's greatest capacity.
SELECTING_ABOVE = 0.008  # When it is colder, single demands fill what is left of the budget and the capacities.
# A sweep takes about so long, and so much longer for each feed.
SWEEP_S = 3e-5
FEED_S = 2e-7


class Annealing:
    """On its way the tree may overload links, at a penalty; and overspend, which makes all building dearer."""

    def __init__(self, start: Tree, steps: Steps, rng: np.random.Generator) -> None:
        problem = start.problem
        network = start.problem.network
        n_nodes = start.problem.n_nodes
        self.problem = problem
        self._rng = rng
        self._random = random_state(rng)
        self._demand = _summable(problem.demand)
        self._scale = float(start.link_costs()[start.load > 0].mean()) or 1.0
        self._first_penalty = self._scale / problem.demand[problem.terminals].mean()
        self._budget = network.budget_left - network.prices.setup_cost @ network.prices.required
        self._record = start.link
        self._record_cost = math.inf
        self._sweeps = 0
        self._anchors = draw_anchors(start, rng)
        self.exchange = Exchange(
            problem.feeds,
            chance=_chances(start),
            steps=steps._replace(load_cost=steps.load_cost + network.links.unit_cost),
            in_budget=~network.links.bypass,
            now=scalars(Numbers, penalty=self._first_penalty, markup=markup_for_budget(start, self._anchors)),
            length=problem.typical_price,
            opposite=_opposite_links(problem),
            link=np.empty(n_nodes, dtype=np.int64),
            parent=np.empty(n_nodes, dtype=np.int64),
            load=np.empty(n_nodes),
            paid=np.zeros(n_nodes),
            visited=np.zeros(n_nodes, dtype=np.int64),
            near=np.empty(n_nodes, dtype=np.int64),
            far=np.empty(n_nodes, dtype=np.int64),
        )
        self._move_to(start)

    def sweep(self, temperature: float) -> None:
        exchange = self.exchange
        cost, spending, overload = sweep(exchange, temperature * self._scale, self._random)
        if overload == 0 and spending <= self._budget and cost < self._record_cost:
            self._record = exchange.link.copy()
            self._record_cost = cost
        self._sweeps += 1
        if self._sweeps % SWEEPS_PER_SELECTION == 0 and temperature > SELECTING_ABOVE and not exchange.in_budget.all():
            self._reselect()

        penalty = exchange.now.penalty * (PENALTY_RISE if overload else PENALTY_FALL)
        if 1 / PENALTY_RANGE < penalty / self._first_penalty < PENALTY_RANGE:
            exchange.now.penalty = penalty
        factor = (1 + exchange.now.markup) * (1 + MARKUP_STEP * min(temperature / WARM, 1.0)) ** (
            1 if spending > self._budget else -1
        )
        exchange.now.markup = min(max(factor - 1, 0.0), MAX_MARKUP)

    def record(self) -> Tree | None:
        """The cheapest tree within the capacities and the budget that a sweep has left."""
        return Tree(self.problem, self._record) if self._record_cost < math.inf else None

    def _reselect(self) -> None:
        """A link in use is taken to cost, for each unit, what it now does on average beyond its entry cost.

        On one that is about full, a unit also crowds out another. The penalty is an upper estimate of what that costs.
        """
        problem = self.problem
        exchange = self.exchange
        now = self.exchange.now
        node = np.flatnonzero((exchange.load > 0) & (exchange.link != NO_LINK))
        link = exchange.link[node]
        load = exchange.load[node]
        rate = problem.rate.copy()
        entry = problem.entry_cost[link] * (1 + now.markup * exchange.in_budget[link])
        full = load > FULL * problem.network.greatest_capacity[link]
        rate[link] = (exchange.paid[node] - entry) / load + full * now.penalty * self._rng.random()
        self._move_to(reselected(Tree(problem, exchange.link.copy()), rate, now.markup, self._anchors))

    def _move_to(self, tree: Tree) -> None:
        exchange = self.exchange
        exchange.link[:] = tree.link
        exchange.parent[:] = tree.parent
        exchange.load[:] = tree.sums_below(self._demand)
        exchange.load[self.problem.root] = math.inf  # No climb passes it.


def first_temperature(sweeps: float) -> float:
    return HOT * math.sqrt(min(sweeps / SWEEPS_FROM_HOT, 1.0))


def sweep_seconds(problem: Rooted) -> float:
    return SWEEP_S + FEED_S * len(problem.feeds.link)


def _summable(demand: Floats) -> Floats:
    """Rounded so that floating point adds and subtracts them exactly, and a link that falls idle has no load at all."""
    unit = 2.0 ** (math.ceil(math.log2(demand.sum())) - 51)
    return np.where(demand > 0, np.maximum(np.floor(demand / unit), 1.0) * unit, 0.0)


def _chances(start: Tree) -> Floats:
    """For each feed, of being tried in a sweep. In a dense network most are too dear to be worth it often."""
    feeds = start.problem.feeds
    length = start.problem.typical_price
    order = np.lexsort((length[feeds.link], feeds.node))
    rank = np.empty(len(order))
    rank[order] = np.arange(1, len(order) + 1) - feeds.start[feeds.node]
    reached = start.link != NO_LINK
    possible = reached[feeds.node] & (reached[feeds.feeder] | (feeds.feeder == start.problem.root))
    chance = np.where(trunk_of(start.problem)[feeds.feeder], 1.0, np.minimum(NEAREST / rank, 1.0) ** 2)
    return np.asarray(chance * possible)


def _opposite_links(problem: Rooted) -> Ints:
    """A two-way link is its own opposite. That of a one-way link is the cheapest link back, if there is any."""
    feeds = problem.feeds
    n_nodes = problem.n_nodes
    length = problem.typical_price
    pair = feeds.node * n_nodes + feeds.feeder
    pair_back = feeds.feeder * n_nodes + feeds.node
    order = np.lexsort((length[feeds.link], pair))
    back = order[np.minimum(np.searchsorted(pair[order], pair_back), len(order) - 1)]
    opposite = np.arange(len(length))
    opposite[feeds.link] = np.where(pair[back] == pair_back, feeds.link[back], NO_LINK)
    return np.where(problem.network.one_way, opposite, np.arange(len(length)))
