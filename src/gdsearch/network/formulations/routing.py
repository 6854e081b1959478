"""Single solves of the routing LP."""

import math
import time
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.formulations.router import Router, Routing
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.protocol import Solver

__all__ = ["RELUCTANCE", "Routing", "least_unmet", "route", "route_fully"]

RELUCTANCE = 100.0  # A higher price on unmet demand leaves less unmet needlessly, and is harder on the solver.


def route(
    network: Network,
    capacity: Floats,
    solver: Solver,
    seeds: Paths | None = None,
    time_limit: float = math.inf,
    reluctance: float | None = RELUCTANCE,
) -> Routing | None:
    """Least cost, where an unmet unit costs `reluctance` times the dearest path. None if time runs out."""
    amount = network.demands.amount
    size = np.minimum(capacity, network.most_load)
    if not amount.any():
        return Routing(Paths.none(), np.empty(0), np.zeros(len(amount)), np.zeros(network.n_channels))
    return Router(network.with_capacity(capacity), solver, size, reluctance).route(capacity, seeds, time_limit)


def least_unmet(
    network: Network, capacity: Floats, solver: Solver, time_limit: float = math.inf, seeds: Paths | None = None
) -> Routing | None:
    """Meet as much demand as possible, whatever it costs. If any stays unmet, no routing meets it all."""
    seeds = None if seeds is None else replace(seeds, cost=np.zeros(len(seeds)))
    return route(network.without_unit_costs(), capacity, solver, seeds, time_limit, None)


def route_fully(
    network: Network, capacity: Floats, solver: Solver, seeds: Paths | None = None, time_limit: float = math.inf
) -> Routing | None:
    """The cheapest routing of all demand; if there is none, proof of that in the form of `least_unmet`."""
    deadline = time.monotonic() + time_limit
    routing = route(network, capacity, solver, seeds, time_limit)
    if routing is None or routing.complete:
        return routing
    most = least_unmet(network, capacity, solver, deadline - time.monotonic())
    if most is None or not most.complete:
        return most
    routing = route(network, capacity, solver, routing.paths, deadline - time.monotonic(), reluctance=1e6)
    return routing if routing and routing.complete else None
