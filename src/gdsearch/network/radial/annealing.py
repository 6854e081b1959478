"""Simulated annealing of a tree by branch exchange."""

import math

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.compiler import random_state
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.problem.design import cheapest_equipment
from gdsearch.network.radial.exchange import sweep
from gdsearch.network.radial.layout import MULTIPLIER, layout_for, place
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.selection import MAX_MARKUP, draw_anchors, markup_for_budget, reselected
from gdsearch.network.radial.sizing import FINE_SIZING, ROUGH_SIZING, sized
from gdsearch.network.radial.tree import NO_LINK, Tree

# Temperatures are in mean prices of the links in use.
HOT = 1.0
WARM = 0.03
COLD = 0.0007
SWEEPS_FROM_HOT = 10_000  # With fewer, a tree that has melted does not recover, so the start is cooler.
# After each sweep a rule's penalty rises if the tree breaks it, and else falls. It settles where a third do not.
PENALTY_RISE = 1.015
PENALTY_FALL = 0.97
PENALTY_RANGE = 1e12  # It stays within this factor of where it began.
MARKUP_STEP = 0.01  # After each sweep, building gets this much dearer if the tree is over the budget, and else cheaper.
MULTIPLIER_STEP = 0.2
MULTIPLIER_BASE = 0.1  # In mean prices of a link, for a drop as large as the limit.
SWEEPS_PER_SELECTION = 20
SWEEPS_PER_SIZING = 200
FULL = 0.95  # Of a link's greatest capacity.
SELECTING_ABOVE = 0.008  # When it is colder, single demands fill what is left of the budget and the capacities.
# A sweep takes about so long, and so much longer for each feed.
SWEEP_S = 3e-5
FEED_S = 2e-7


class Annealing:
    """On its way the tree may break rules, at penalties that adapt; and overspend, which makes all building dearer.

    A limit on the drop has a multiplier instead, which prices the drop on every link before its node.
    """

    def __init__(self, start: Tree, steps: Steps, rng: np.random.Generator, multipliers: Floats | None = None) -> None:
        """The multipliers are those that an earlier annealing ended with."""
        self.problem = problem = start.problem
        network = problem.network
        self._rng = rng
        self._random = random_state(rng)
        self._scale = _mean_price(start)
        self._budget = network.budget_left - network.prices.setup_cost @ network.prices.required
        self._record = start
        self._record_cost = math.inf
        self._sweeps = 0
        self._anchors = draw_anchors(start, rng)
        self._unit_penalty = self._scale / problem.demand[problem.terminals].mean()
        self.layout = layout_for(start, steps)
        place(self.layout, start)

        now = self.layout.now
        now.overload_penalty = self._unit_penalty
        now.route_penalty = now.conflict_penalty = self._scale
        now.markup = markup_for_budget(start, self._anchors)
        limits = np.abs(network.drop_limit[np.isfinite(network.drop_limit)])
        now.drop_scale = float(limits.mean()) if limits.any() else 1.0
        now.multiplier_base = MULTIPLIER_BASE * self._scale / now.drop_scale
        now.multiplier_step = MULTIPLIER_STEP
        self.multipliers = self.layout.own[:, :, MULTIPLIER]
        if multipliers is not None:
            self.multipliers[:] = multipliers

    def sweep(self, temperature: float) -> None:
        layout, now = self.layout, self.layout.now
        cost, spending = sweep(layout, temperature * self._scale, self._random)
        overload, route_excess, conflicts = now.overload, now.route_excess, now.conflicts
        self._sweeps += 1
        if not (overload or route_excess or conflicts):
            if not now.drop_excess and spending <= self._budget and cost < self._record_cost:
                self._record, self._record_cost = self._tree(), cost
            if now.limits_drop and temperature < WARM and self._sweeps % SWEEPS_PER_SIZING == 0:
                self._size(self._tree(), ROUGH_SIZING)
        if self._sweeps % SWEEPS_PER_SELECTION == 0 and temperature > SELECTING_ABOVE and not layout.in_budget.all():
            self._reselect()

        now.overload_penalty = _adapted(now.overload_penalty, overload > 0, self._unit_penalty)
        if now.has_penalties:
            now.route_penalty = _adapted(now.route_penalty, route_excess > 0, self._scale)
            now.conflict_penalty = _adapted(now.conflict_penalty, conflicts > 0, self._scale)
        if self._budget < math.inf:
            factor = (1 + MARKUP_STEP * min(temperature / WARM, 1.0)) ** (1 if spending > self._budget else -1)
            now.markup = min(max((1 + now.markup) * factor - 1, 0.0), MAX_MARKUP)

    def record(self) -> Tree | None:
        """The cheapest tree that a sweep has left, of those that keep every rule."""
        return self._record if self._record_cost < math.inf else None

    def finish(self) -> Tree | None:
        """The same, but under a limit on the drop with the best sizes that can be found."""
        if self.layout.now.limits_drop:
            self._size(self._tree(), ROUGH_SIZING)
            self._size(self._record, FINE_SIZING)
        return self.record()

    def _tree(self) -> Tree:
        tree = Tree(self.problem, self.layout.link.copy())
        if not self.layout.now.limits_drop:
            return tree
        return Tree(self.problem, tree.link, tree.on_links(self.layout.step).astype(np.int64))

    def _size(self, tree: Tree, effort: int) -> None:
        tree = sized(tree, effort)
        cost = tree.cost() - self.problem.constant_cost
        if cost < self._record_cost and tree.fits:
            self._record, self._record_cost = tree, cost

    def _reselect(self) -> None:
        """A link in use is taken to cost, for each unit, what it now does on average beyond its entry cost.

        On one that is about full, a unit also crowds out another. The penalty is an upper estimate of what that costs.
        """
        problem, layout, now = self.problem, self.layout, self.layout.now
        tree = Tree(problem, layout.link.copy())
        node = np.flatnonzero((layout.flow > 0) & (layout.link != NO_LINK))
        link = layout.link[node]
        rate = problem.rate.copy()
        entry = problem.entry_cost[link] * (1 + now.markup * layout.in_budget[link])
        full = tree.load[link] > FULL * problem.network.greatest_capacity[link]
        demand = tree.sums_below(problem.demand)[node]
        rate[link] = (layout.paid[node] - entry) / demand + full * now.overload_penalty * self._rng.random()
        place(layout, reselected(tree, rate, now.markup, self._anchors))


def first_temperature(sweeps: float) -> float:
    return HOT * math.sqrt(min(sweeps / SWEEPS_FROM_HOT, 1.0))


def sweep_seconds(problem: Rooted) -> float:
    return SWEEP_S + FEED_S * len(problem.feeds.link)


def _mean_price(tree: Tree) -> float:
    """Of its links in use, each as small as its load allows."""
    network = tree.problem.network
    cost = tree.link_costs()
    if network.limits_drop:
        cost += network.prices.cost(cheapest_equipment(network, tree.load)) - network.prices.cost(tree.equipment)
    return float(cost[tree.load > 0].mean()) or 1.0


def _adapted(penalty: float, broken: bool, first: float) -> float:
    changed = penalty * (PENALTY_RISE if broken else PENALTY_FALL)
    return changed if 1 / PENALTY_RANGE < changed / first < PENALTY_RANGE else penalty
