"""Radial networks that have no root: their demands share no end, or have listed paths.

A spanning forest leaves each demand one path, so it decides the whole design. A move adds a link, and opens the loop
that this closes somewhere else. Every demand is routed anew after each move which is slow.
"""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Ints, ranges, starts_of
from gdsearch.methods.hybrid.state import State
from gdsearch.network.formulations.steps import Steps, outlay_of
from gdsearch.network.graphs.conflicts import conflicts_among
from gdsearch.network.graphs.forest import Forest
from gdsearch.network.graphs.route_limits import route_limits
from gdsearch.network.problem.design import Design, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.tree_paths import NO_LINK

# Temperatures, as shares of the mean cost of a link that carries flow.
HOT = 0.1
COLD = 0.003
FIRST_TURN_S = 1.0
TURN_GROWTH = 1.5
SECONDS_PER_MOVE = 1e-3


class Trial(NamedTuple):
    """A spanning forest, and the design that it stands for."""

    links: Ints
    forest: Forest
    routes: Paths
    cost: float
    n_carrying: int
    violation: float  # Of all rules together, in which a mean demand counts as 1. It is 0 if they all hold.


class Forests:
    """The spanning forests of a radial network. All its hubs count as one node, as they do for the check."""

    def __init__(self, network: Network, steps: Steps, rng: np.random.Generator) -> None:
        self._network = network
        self._steps = steps
        self._outlay = outlay_of(steps, network)
        self._rng = rng
        links = network.links
        hubs = list(network.safe_nodes)
        self._node = np.arange(len(network.nodes))
        self._node[hubs] = min(hubs, default=0)
        self._source = self._node[links.source]
        self._target = self._node[links.target]
        self._usable = (network.greatest_capacity > 0) & (self._source != self._target)
        self._among_hubs = np.flatnonzero(np.isin(links.source, hubs) & np.isin(links.target, hubs))
        self._wanted = np.flatnonzero(network.demands.amount)
        self._route_limits = route_limits(network)
        self._mean_amount = float(network.demands.amount[self._wanted].mean())

    def around(self, preferred: Bools) -> Trial:
        """The forest that takes these links first, and then the cheapest."""
        network = self._network
        mean_load = np.full(len(preferred), self._mean_amount)
        price = self._steps.cost[self._steps.fitting(mean_load)] + network.links.unit_cost * mean_load
        order = np.lexsort((price, ~preferred))
        order = order[self._usable[order]]
        ends = np.sort([self._source[order], self._target[order]], axis=0)
        rank = np.unique(ends[0] * len(self._node) + ends[1], return_index=True)[1]  # The first of parallel links.
        graph = sparse.csr_array((rank + 1.0, tuple(ends[:, rank])), shape=(len(self._node), len(self._node)))
        return self._try(order[csgraph.minimum_spanning_tree(graph).data.astype(np.int64) - 1])

    def neighbour(self, trial: Trial) -> Trial:
        """After one random exchange. A forest that has every usable link is its own neighbour."""
        outside = self._usable.copy()
        outside[trial.links] = False
        if not outside.any():
            return trial
        added = self._rng.choice(np.flatnonzero(outside), 1)
        loop = trial.forest.paths(self._source[added], self._target[added])[1]
        # Opening the loop next to the new link moves the least flow.
        opened = self._rng.choice(loop[[0, -1]] if self._rng.random() < 0.5 else loop)
        links = trial.links.copy()
        links[opened] = added[0]
        return self._try(links)

    def design(self, trial: Trial) -> Design:
        return design_from_flows(self._network, trial.routes, self._network.demands.amount[trial.routes.demand])

    def _try(self, links: Ints) -> Trial:
        network = self._network
        steps = self._steps
        forest = Forest(len(self._node), self._source[links], self._target[links])
        routes, broken = self._routes(links, forest)
        amount = network.demands.amount[routes.demand]
        load = network.to_channels(routes).load(amount, network.n_channels).reshape(network.ways, -1).max(axis=0)
        step = steps.fitting(load)
        building = steps.cost[step] + steps.slope * np.maximum(load - steps.knee, 0.0)
        cost = building.sum() + steps.load_cost @ load + (amount * network.weight[routes.demand]) @ routes.cost
        overload = np.maximum(load - steps.holds[step], 0.0).sum() / self._mean_amount
        outlay = building - steps.cost[step] + self._outlay[step]
        spending = outlay[~network.links.bypass].sum() + network.prices.setup_cost @ network.prices.required
        overspending = max(spending - network.budget_left, 0.0) / (building.max() or 1.0)
        if network.has_limits:
            broken += len(conflicts_among(network, load > 0)[1])
        n_loaded = int(np.count_nonzero(load))
        return Trial(links, forest, routes, float(cost), n_loaded, broken + overload + overspending)

    def _routes(self, links: Ints, forest: Forest) -> tuple[Paths, int]:
        """Each demand's path, and how often they break a rule. The demands' ends must be connected."""
        network = self._network
        demand = self._wanted
        source = network.demands.source[demand]
        target = network.demands.target[demand]
        start, edges, tails = forest.paths(self._node[source], self._node[target])
        crossed = links[edges]
        forward = tails == self._source[crossed]
        routes = Paths(demand, start, crossed, np.zeros(len(demand)))
        broken = np.count_nonzero(~forward & network.one_way[crossed])
        if len(network.safe_nodes) > 1:
            ends = np.array([network.links.source[crossed], network.links.target[crossed]])
            routes, astray = self._from_hub_to_hub(routes, *np.where(forward, ends, ends[::-1]))
            broken += astray
        for _, usage, limit in self._route_limits:
            excess = np.bincount(routes.owners, usage[routes.links], len(routes)) - limit[demand]
            broken += np.ceil(excess[excess > 0] / usage.max()).sum()
        if len(network.paths):
            confined = routes.take(np.flatnonzero(network.listed[routes.demand]))
            broken += len(set(confined.keys()).difference(network.listed_costs))
        return network.priced(routes), int(broken)

    def _from_hub_to_hub(self, routes: Paths, tail: Ints, head: Ints) -> tuple[Paths, int]:
        """Add the links between each route and its demand's own hub. Also counts the gaps that no link closes."""
        demands = self._network.demands
        first = routes.start[:-1]
        last = routes.start[1:] - 1
        source = demands.source[routes.demand]
        target = demands.target[routes.demand]
        before = self._link_between(source, tail[first])
        after = self._link_between(head[last], target)
        gaps = np.count_nonzero((source != tail[first]) & (before == NO_LINK))
        gaps += np.count_nonzero((head[last] != target) & (after == NO_LINK))
        gaps += np.count_nonzero(np.delete(tail, first) != np.delete(head, last))
        start = starts_of(routes.hops + 2)
        links = np.empty(start[-1], dtype=np.int64)
        links[start[:-1]] = before
        links[start[1:] - 1] = after
        links[ranges(start[:-1] + 1, routes.hops)] = routes.links
        return replace(routes, start=start, links=links).keeping(links != NO_LINK), int(gaps)

    def _link_between(self, tail: Ints, head: Ints) -> Ints:
        links = self._network.links
        link = self._among_hubs
        n_nodes = len(self._node)
        between = sparse.csr_array((link + 1, (links.source[link], links.target[link])), shape=(n_nodes, n_nodes))
        return np.asarray(between[tail, head], dtype=np.int64) - 1


def first_forest(network: Network, steps: Steps, rng: np.random.Generator, moves: Iterable[object]) -> Design | None:
    """From the cheapest forest, exchange links until every rule holds, once for each item of `moves`."""
    forests = Forests(network, steps, rng)
    trial = forests.around(np.zeros(len(network.links), dtype=bool))
    for _ in moves:
        if not trial.violation:
            break
        other = forests.neighbour(trial)
        if other.violation - trial.violation <= 0.3 * rng.exponential():
            trial = other
    return None if trial.violation else forests.design(trial)


class ForestAnnealing:
    """The part that anneals the best design's forest. It keeps every rule on its way."""

    def effort(self, state: State, turns_taken: int) -> float:
        return FIRST_TURN_S * TURN_GROWTH ** min(turns_taken, 6)

    def step(self, state: State, effort: float) -> None:
        forests = Forests(state.network, state.steps, state.rng)
        trial = best = forests.around(state.best.peak_load(state.network) > 0)
        mean_link = trial.cost / max(trial.n_carrying, 1)
        hot = state.log_uniform(COLD, HOT)
        for spent in state.pace(effort, SECONDS_PER_MOVE):
            temperature = mean_link * hot * math.pow(COLD / hot, spent)
            other = forests.neighbour(trial)
            if other.violation <= trial.violation and other.cost - trial.cost <= temperature * state.rng.exponential():
                trial = other
                if (trial.violation, trial.cost) < (best.violation, best.cost):
                    best = trial
        if not best.violation:
            state.offer(forests.design(best))
