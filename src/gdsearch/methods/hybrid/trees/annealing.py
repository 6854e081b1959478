"""Simulated annealing of a tree by branch exchange."""

import math

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import RandomState
from gdsearch.methods.hybrid.local_search.steps import Steps
from gdsearch.methods.hybrid.trees.exchange import Exchange, sweep
from gdsearch.network.trees.rooted import Rooted
from gdsearch.network.trees.tree import NO_LINK, Tree

NEAREST = 6  # So many of a node's cheapest feeds are tried in every sweep, and the others ever more rarely.
HOT, COLD = 0.5, 0.003  # Temperatures, in mean prices of the links in use.
# After each sweep the penalty rises if the tree is overloaded, and else falls. It settles where a third are not.
PENALTY_RISE, PENALTY_FALL = 1.015, 0.97
PENALTY_RANGE = 1e12  # It stays within this factor of where it began.
SWEEP_S, FEED_S = 3e-5, 2e-7  # A sweep takes about so long, and so much longer for each feed.


class Annealing:
    """The tree may overload links on its way, at a penalty."""

    def __init__(self, start: Tree, steps: Steps, random: RandomState) -> None:
        problem = start.problem
        self._problem, self._random = problem, random
        self._scale = float(start.link_costs()[start.load > 0].mean()) or 1.0
        self._first_penalty = self._scale / problem.demand[problem.terminals].mean()
        self._record, self._record_cost = start.link, math.inf
        load = start.sums_below(_summable(problem.demand))
        load[problem.root] = math.inf  # No climb passes it.
        n_nodes = problem.n_nodes
        self.exchange = Exchange(
            problem.feeds,
            chance=_chances(start),
            steps=steps._replace(load_cost=steps.load_cost + problem.network.links.unit_cost),
            penalty=np.array([self._first_penalty]),
            length=problem.typical_price,
            opposite=_opposite_links(problem),
            link=start.link.copy(),
            parent=start.parent.copy(),
            load=load,
            paid=np.zeros(n_nodes),
            visited=np.zeros(n_nodes, dtype=np.int64),
            climbs=np.zeros(1, dtype=np.int64),
            near=np.empty(n_nodes, dtype=np.int64),
            far=np.empty(n_nodes, dtype=np.int64),
        )

    def sweep(self, progress: float) -> None:
        """At the temperature for this share of the way from hot to cold."""
        exchange = self.exchange
        cost, overload = sweep(exchange, self._scale * HOT * (COLD / HOT) ** progress, self._random)
        if overload == 0 and cost < self._record_cost:
            self._record, self._record_cost = exchange.link.copy(), cost
        penalty = exchange.penalty[0] * (PENALTY_RISE if overload else PENALTY_FALL)
        if 1 / PENALTY_RANGE < penalty / self._first_penalty < PENALTY_RANGE:
            exchange.penalty[0] = penalty

    def record(self) -> Tree | None:
        """The cheapest tree without overload that a sweep has left."""
        return Tree(self._problem, self._record) if self._record_cost < math.inf else None


def sweep_seconds(problem: Rooted) -> float:
    return SWEEP_S + FEED_S * len(problem.feeds.link)


def _summable(demand: Floats) -> Floats:
    """Rounded so that floating point adds and subtracts them exactly, and a link that falls idle has no load at all."""
    unit = 2.0 ** (math.ceil(math.log2(demand.sum())) - 51)
    return np.where(demand > 0, np.maximum(np.floor(demand / unit), 1.0) * unit, 0.0)


def _chances(start: Tree) -> Floats:
    feeds, length = start.problem.feeds, start.problem.typical_price
    order = np.lexsort((length[feeds.link], feeds.node))
    rank = np.empty(len(order))
    rank[order] = np.arange(1, len(order) + 1) - feeds.start[feeds.node]
    reached = start.link != NO_LINK
    possible = reached[feeds.node] & (reached[feeds.feeder] | (feeds.feeder == start.problem.root))
    return np.asarray(np.minimum(NEAREST / rank, 1.0) * possible)


def _opposite_links(problem: Rooted) -> Ints:
    """A two-way link is its own opposite. That of a one-way link is the cheapest link back, if there is any."""
    feeds, n_nodes, length = problem.feeds, problem.n_nodes, problem.typical_price
    pair, pair_back = feeds.node * n_nodes + feeds.feeder, feeds.feeder * n_nodes + feeds.node
    order = np.lexsort((length[feeds.link], pair))
    back = order[np.minimum(np.searchsorted(pair[order], pair_back), len(order) - 1)]
    opposite = np.arange(len(length))
    opposite[feeds.link] = np.where(pair[back] == pair_back, feeds.link[back], NO_LINK)
    return np.where(problem.network.one_way, opposite, np.arange(len(length)))
