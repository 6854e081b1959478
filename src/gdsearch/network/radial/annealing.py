"""Simulated annealing of a tree by branch exchange."""

import math

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.compiler import random_state
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.problem.design import cheapest_equipment
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.branches import has_many_branches
from gdsearch.network.radial.exchange import sweep
from gdsearch.network.radial.layout import MULTIPLIER, OVERLOAD, layout_for, place
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.selection import draw_anchors, markup_for_budget, reselected
from gdsearch.network.radial.sizing import FINE_SIZING, ROUGH_SIZING, sized
from gdsearch.network.radial.tree import Tree

# Temperatures are in mean prices of the links in use.
HOT = 1.0
WARM = 0.03
COLD = 0.0007
SWEEPS_FROM_HOT = 10_000  # With fewer, a tree that has melted does not recover, so the start is cooler.
MULTIPLIER_BASE = 0.1  # In mean prices of a link, for a drop as large as the limit.
SWEEPS_PER_SELECTION = 20
OF_AVERAGE = (0.2, 1.0)
SELECTING_SHARE = 0.5  # Of the restarts. The others keep closer to the record's choice of demands.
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
        self._sized: Tree | None = None  # The best that has kept the rules with sizes of its own.
        self._sized_cost = math.inf
        self._sweeps = 0
        self._selecting = self._has_optional = bool(network.links.bypass.any())
        self._anchors = draw_anchors(start, rng)
        self.layout = layout = layout_for(start, steps)
        place(layout, start)

        layout.first_penalty[:] = self._scale
        layout.first_penalty[OVERLOAD] /= problem.demand[problem.terminals].mean()
        layout.penalty[:] = layout.first_penalty
        layout.now.swaps = has_many_branches(problem)
        layout.now.markup = markup_for_budget(start, self._anchors)
        layout.now.drop_scale = problem.typical_drop
        layout.now.multiplier_base = MULTIPLIER_BASE * self._scale / layout.now.drop_scale
        self.multipliers = layout.own[:, :, MULTIPLIER]
        if multipliers is not None:
            self.multipliers[:] = multipliers

    def sweep(self, temperature: float, count: int = 1) -> None:
        sweep(self.layout, count, temperature * self._scale, min(temperature / WARM, 1.0), self._random)
        self._sweeps += count
        if self._sweeps >= SWEEPS_PER_SELECTION and temperature > SELECTING_ABOVE and self._selecting:
            self._sweeps = 0
            self._reselect()

    def tree(self) -> Tree:
        """As it is now."""
        return Tree(self.problem, self.layout.link.copy())

    def restart(self) -> None:
        """From the record, if there is one."""
        if tree := self.record():
            place(self.layout, tree)
            self._anchors = draw_anchors(tree, self._rng)
            self._selecting = self._has_optional and self._rng.random() < SELECTING_SHARE

    def size(self) -> None:
        """The multipliers seldom choose sizes that just keep the limits on the drop, so a cold tree gets its own."""
        if self.layout.now.limits_drop:
            self._consider(sized(self.tree(), ROUGH_SIZING))

    def record(self) -> Tree | None:
        """The cheapest tree so far, of those that keep every rule."""
        layout = self.layout
        if self._sized_cost <= layout.now.record_cost:
            return self._sized
        tree = Tree(self.problem, layout.record_link.copy())
        if not layout.now.limits_drop:
            return tree
        return tree.with_sizes(tree.on_links(layout.record_step).astype(np.int64))

    def finish(self) -> Tree | None:
        """The same, but under a limit on the drop with the best sizes that can be found."""
        if self.layout.now.limits_drop and (tree := self.record()):
            self._consider(sized(tree, FINE_SIZING))
        return self.record()

    def _consider(self, tree: Tree) -> None:
        cost = tree.cost() - self.problem.constant_cost
        if cost < self._sized_cost and tree.fits:
            self._sized, self._sized_cost = tree, cost

    def _reselect(self) -> None:
        """On a link in use, a unit is taken to cost between its rate and what the link's sizes now do on average.

        On one that is about full, a unit also crowds out another. The penalty is an upper estimate of what that costs.
        """
        problem = self.problem
        layout = self.layout
        now = self.layout.now
        tree = self.tree()
        node = np.flatnonzero((layout.flow > 0) & (layout.link != NO_LINK))
        link = layout.link[node]
        rate = problem.rate.copy()
        entry = problem.entry_cost[link] * (1 + now.markup * ~problem.network.links.bypass[link])
        full = tree.load[link] > FULL * problem.network.greatest_capacity[link]
        demand = tree.sums_below(problem.demand)[node]
        rate[link] += ((layout.paid[node] - entry) / demand - rate[link]) * self._rng.uniform(*OF_AVERAGE)
        rate[link] += full * layout.penalty[OVERLOAD] * self._rng.random()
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
