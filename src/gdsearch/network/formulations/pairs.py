"""Whether one demand has a route and a backup that no failure cuts together, decided exactly."""

from dataclasses import replace

import numpy as np

from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.protocol import MipOptions, Solver


def disjoint_pair(network: Network, demand: int, solver: Solver) -> Paths | None:
    """With few hops, over links that could hold the demand if it were alone. None proves that there is no pair."""
    whole, row = network, demand
    network, rows = whole.in_scenarios(whole.demands.scenario[[row]])
    demand = int(np.searchsorted(rows, row))
    amount = network.demands.amount[demand]
    paths = network.paths
    own = paths.take(np.flatnonzero(paths.demand == demand))
    alone = replace(
        network.without_unit_costs().with_capacity(
            network.greatest_capacity * (network.greatest_capacity >= amount * (1 - 1e-6))
        ),
        demands=network.demands.take(np.array([demand])),
        paths=replace(own, demand=np.zeros(len(own), dtype=np.int64), cost=own.hops.astype(np.float64)),
    )
    formulation = formulate(replace(alone, links=replace(alone.links, unit_cost=np.ones(len(network.links)))))
    outcome = solver.solve_mip(formulation.model, MipOptions(gap=0.5))
    if outcome.values is None:
        return None
    design = formulation.design(outcome.values)
    return whole.priced(replace(Paths.joined([design.routes, design.backups.routes]), demand=np.full(2, row)))
