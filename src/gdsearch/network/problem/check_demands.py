"""The part of the independent check that asks whether a demand is met in a state, by the routing rule."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.network.problem.check_routes import Routes
from gdsearch.verdict import TOLERANCE

When = Callable[[int], str]  # The words for a state, such as " when link 3 fails".


class Serving(NamedTuple):
    """Route route[i] carries its flow in case[i]. A normal route also serves in the failures that leave it alone."""

    case: Ints
    route: Ints

    def only(self, cases: Ints) -> "Serving":
        kept = np.isin(self.case, cases)
        return Serving(self.case[kept], self.route[kept])


def serving_in(routes: Routes, state: int) -> Serving:
    route = np.flatnonzero((routes.state == state) & (routes.flow > 0))
    return Serving(routes.case[route], route)


def require_whole(routes: Routes, cases: Ints, serving: Serving, when: When) -> None:
    """In each of these cases, which are sorted, the routes carry all of the demand, divided as the rule allows."""
    demands, routing = routes.network.demands, routes.network.variant.routing
    state, demand = routes.state_and_demand(cases)
    case, route = serving.only(cases)
    row = np.searchsorted(cases, case)
    flow = routes.flow[route]
    amount = demands.amount[demand]
    total = np.bincount(row, flow, len(cases))
    slack = TOLERANCE * amount
    if routing == "integer":
        slack = np.minimum(slack, demands.routing_unit[demand] / 2)
    for at in np.flatnonzero(np.abs(total - amount) > slack).tolist():
        routes.fault(demand[at], f"needs {amount[at]:.10g}{when(state[at])} but its routes carry {total[at]:.10g}")
    if routing == "single" and np.bincount(row, minlength=1).max() > 1:
        different = np.unique(row * len(routes.path) + routes.path[route]) // len(routes.path)
        n_paths = np.bincount(different)
        for at in np.flatnonzero(n_paths > 1).tolist():
            routes.fault(demand[at], f"must take a single path{when(state[at])} but takes {n_paths[at]}")
    if routing == "integer":
        unit = demands.routing_unit[demand[row]]
        left_over = np.fmod(flow, unit)
        for at in np.flatnonzero(np.minimum(left_over, unit - left_over) > 1e-9 * unit + 1e-14 * flow).tolist():
            what = f"carries {flow[at]:.12g}{when(state[row[at]])}, which is no multiple of {unit[at]:.10g}"
            routes.route_fault(route[at], what)


def require_kept(routes: Routes, cases: Ints, before: Serving, after: Serving, when: When) -> None:
    """In each of these cases, no path carries less than it did."""
    before = before.only(cases)
    after = after.only(before.case)
    if not len(before.case):
        return
    cases, row = np.unique(np.append(before.case, after.case), return_inverse=True)
    path = routes.path[np.append(before.route, after.route)]
    pairs, pair = np.unique(row * len(routes.path) + path, return_inverse=True)
    gain = np.bincount(pair, np.append(-routes.flow[before.route], routes.flow[after.route]))
    state, demand = routes.state_and_demand(cases)
    row = pairs // len(routes.path)
    for at in np.unique(row[gain < -TOLERANCE * routes.network.demands.amount[demand[row]]]).tolist():
        routes.fault(demand[at], f"moves flow that must stay as it is{when(state[at])}")
