"""All demands of one origin as a single flow, with an amount on each feed.

Any flow from the root can be split into routes, since `rooted` admits no hop limits, listed paths or failures. So
the optimum for one flow is the network's where flows may split, and a bound for it under any other rule of routing.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, indicator, starts_of
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.formulations.mip import flow_unit
from gdsearch.network.radial.rooted import Feeds, Rooted
from gdsearch.solvers.protocol import LpOutcome, Solver


def conservation(problem: Rooted) -> sparse.csr_array:
    """Nodes by feeds: 1 where the feed arrives, and -1 where it leaves."""
    feeds = problem.feeds
    return sparse.csr_array(indicator(feeds.node, problem.n_nodes) - indicator(feeds.feeder, problem.n_nodes))


def add_flow(assembly: Assembly, problem: Rooted, unit_cost: Floats, most: Floats, unit: float) -> int:
    """A column for each feed, counted in this unit, and the rows that meet the demands. Returns the first column."""
    first = assembly.add_columns(unit_cost * unit, most / unit)
    fed = np.flatnonzero(np.arange(problem.n_nodes) != problem.root)
    demand = problem.demand[fed] / unit
    assembly.add_rows([(first, conservation(problem)[fed])], demand, demand)
    return first


def cheapest_flow(problem: Rooted, unit_cost: Floats, most: Floats, solver: Solver, time_limit: float) -> LpOutcome:
    """At these costs and capacities of the feeds. The outcome's values are the flows."""
    feeds = problem.feeds
    usable = most > 0
    if not usable.any():  # A solver may call a model without columns solved, whatever its rows ask.
        return LpOutcome("infeasible", np.nan, np.empty(0), np.empty(0))
    kept = Feeds(starts_of(usable)[feeds.start], feeds.node[usable], feeds.feeder[usable], feeds.link[usable])
    assembly = Assembly()
    unit = flow_unit(problem.network)
    add_flow(assembly, replace(problem, feeds=kept), unit_cost[usable], most[usable], unit)
    solver.require_size(assembly.n_columns, assembly.n_rows)
    outcome = solver.lp(assembly.model(0.0, problem.network.name)).solve(time_limit)
    if outcome.status != "optimal":
        return outcome
    flow = np.zeros(len(usable))
    flow[usable] = outcome.values * unit
    return replace(outcome, values=flow)
