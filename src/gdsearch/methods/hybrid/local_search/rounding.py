"""From split flows to whole routing units, within the same capacities where the local search finds a way."""

import math

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.local_search.annealing import Annealing, Scale, start_flows
from gdsearch.methods.hybrid.local_search.pieces import Pieces, cut_up
from gdsearch.methods.hybrid.local_search.styles import PACKING
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.problem.design import Design, design_from_flows, tolerated_overload
from gdsearch.network.problem.network import Network

MANY_PIECES = 1500
CHUNKS = 100  # More mend more roundings, and waste more on those that cannot be mended.
PATHS_PER_CHUNK = 2000
# Capacity is fixed, so the moves mostly relieve full links and shuffle.
STYLE = PACKING._replace(
    hot=0.1, moves_per_adaptation=100, least_excess=0.5, lowering=0.0, raising=0.0, ruining=0.03, relieving=0.7
)


def round_flows(network: Network, design: Design, rng: np.random.Generator) -> Design:
    """If no way is found, links may need more, or more than they can have."""
    rounded = design_from_flows(network, design.routes, _by_largest_remainders(network, design))
    capacity = design.capacity(network)
    load = rounded.peak_load(network)
    if network.prices.fractional or (load <= capacity + tolerated_overload(network, load)).all():
        return rounded

    # Each route has one unit as a piece of its own, since overloads are of a few units.
    routes = rounded.routes
    grain = network.grain[routes.demand]
    owner, amount = cut_up(network, routes.demand, rounded.flow - grain, rounded.flow.sum() / MANY_PIECES)
    pieces = Pieces.on_routes(routes.take(np.append(owner, np.arange(len(routes)))), np.append(amount, grain))
    built = network.with_capacity(capacity)
    unit = float(grain.mean())
    scale = Scale(design.cost(network) / load.sum() * unit, unit)
    annealing = Annealing(built, start_flows(built, make_steps(built), pieces, scale, 1.0, rng), scale, STYLE)
    for _ in range(CHUNKS):
        annealing.advance(0.0, PATHS_PER_CHUNK)
        if annealing.incumbent_cost < math.inf:
            return annealing.incumbent().design(network)
    return rounded


def _by_largest_remainders(network: Network, design: Design) -> Floats:
    demand = design.routes.demand
    grain = network.grain[demand]
    exact = design.flow / grain
    units = np.floor(exact + 1e-6)
    missing = np.round(network.demands.amount[demand] / grain - np.bincount(demand, units)[demand])
    order = np.lexsort((units - exact, demand))
    rank_in_demand = np.arange(len(order)) - np.searchsorted(demand[order], demand[order])
    units[order[rank_in_demand < missing[order]]] += 1
    return np.asarray(units * grain)
