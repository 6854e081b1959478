"""Capacitated plant location: only the feeds that leave the root have fixed costs or capacities.

Those feeds are the plants. Past them each unit takes its shortest path, so a table of costs states the problem.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts, starts_of
from gdsearch.network.graphs.arcs import Arcs, distances
from gdsearch.network.radial.rooted import ROUNDING, Rooted
from gdsearch.network.supplies.flow import cheapest_flow
from gdsearch.solvers.protocol import LpOutcome, Solver

MAX_DISTANCES = 10_000_000  # Plants times nodes.


class Table(NamedTuple):
    demand: Floats  # For each customer.
    # For each plant:
    fixed_cost: Floats
    capacity: Floats
    start: Ints  # Plant p reaches the customers in customer[start[p]:start[p + 1]].
    # For each plant and customer that it reaches:
    customer: Ints
    unit_cost: Floats


def is_plant_location(problem: Rooted) -> bool:
    """Whether the table states this problem exactly, and is small enough to be made."""
    link = problem.feeds.link
    is_plant = problem.feeds.feeder == problem.root
    most = np.where(is_plant, np.minimum(problem.network.greatest_capacity[link], problem.most_load), problem.most_load)
    is_linear = problem.linear_up_to[link] >= most * (1 - ROUNDING)
    is_free = problem.entry_cost[link] == 0
    return bool((is_linear & (is_plant | is_free)).all() and is_plant.sum() * problem.n_nodes <= MAX_DISTANCES)


class Plants:
    def __init__(self, problem: Rooted) -> None:
        self.problem = problem
        feeds = problem.feeds
        self._feed = np.flatnonzero(feeds.feeder == problem.root)
        link = feeds.link[self._feed]
        distance = distances(_roads(problem), feeds.node[self._feed], problem.rate)
        self._reaches = np.isfinite(distance)
        plant, customer = np.nonzero(self._reaches[:, problem.terminals])
        self.table = Table(
            demand=problem.demand[problem.terminals],
            fixed_cost=problem.entry_cost[link],
            capacity=np.minimum(problem.network.greatest_capacity[link], problem.demand.sum()),
            start=starts_of(np.bincount(plant, minlength=len(link))),
            customer=np.ascontiguousarray(customer),
            unit_cost=problem.rate[link][plant] + distance[plant, problem.terminals[customer]],
        )

    def serve(self, is_open: Bools, solver: Solver, time_limit: float) -> LpOutcome:
        """The cheapest flow from these plants. The objective includes their fixed costs."""
        problem, feeds = self.problem, self.problem.feeds
        most = np.where(self._reaches[is_open].any(axis=0), np.inf, 0.0)[feeds.feeder]
        most[self._feed] = self.table.capacity * is_open
        outcome = cheapest_flow(problem, problem.rate[feeds.link], most, solver, time_limit)
        fixed_cost = problem.constant_cost + float(self.table.fixed_cost @ is_open)
        return replace(outcome, objective=outcome.objective + fixed_cost)


def _roads(problem: Rooted) -> Arcs:
    """The feeds that do not touch the root."""
    feeds = problem.feeds
    kept = np.flatnonzero((feeds.feeder != problem.root) & (feeds.node != problem.root))
    kept = kept[np.lexsort((feeds.link[kept], feeds.feeder[kept]))]
    start = group_starts(feeds.feeder[kept], problem.n_nodes)
    return Arcs(start, feeds.feeder[kept], feeds.node[kept], feeds.link[kept])
