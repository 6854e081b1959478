"""The part that frees some related demands of the best design, and reroutes them optimally by a small MIP."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.errors import InputError
from gdsearch.methods.hybrid.routing_lp import offer_capacities
from gdsearch.methods.hybrid.state import State
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.design import Design, cheapest_equipment, design_from_flows
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

EFFORT = 0.6
SECONDS_PER_MIP = 0.3
# The number of demands to free grows while the solver keeps up, and shrinks when it does not.
FIRST_SIZE = 8.0
GROW, SHRINK = 1.1, 0.7
LEAST_OPENNESS = (0.01, 0.3)  # In the relaxation, of a link that is worth trying.


class LargeNeighbourhood:
    def __init__(self) -> None:
        self._size = FIRST_SIZE

    def effort(self, state: State, turns_taken: int) -> float:
        return EFFORT

    def step(self, state: State, effort: float) -> float:
        before = state.cost
        for _ in state.pace(effort, SECONDS_PER_MIP):
            best = state.best
            design = self._rerouted(state, self._related_demands(state), effort)
            if design is None:
                continue
            if design.equipment.key() != best.equipment.key() or design.cost(state.network) < state.cost:
                state.offer(design)
                if state.traits.routed_by_lp:
                    offer_capacities(state, design.capacity(state.network), design.routes)
        return 1.0 if state.cost < before else 0.0

    def _rerouted(self, state: State, free: Bools, effort: float) -> Design | None:
        network = state.network
        best = state.best
        staying = np.flatnonzero(~free[best.routes.demand])
        moving = np.flatnonzero(free[best.routes.demand])
        routes, flow = best.routes.take(staying), best.flow[staying]
        load = network.to_channels(routes).load(flow, network.n_channels) * (1 - 1e-9)
        usable = state.elite_links() | (state.relaxation.openness > state.log_uniform(*LEAST_OPENNESS))
        formulation = formulate(_residual(network, free, load, usable), "strong", load)
        start = formulation.start(Design(best.equipment, best.routes.take(moving), best.flow[moving]))
        options = replace(state.mip_options(effort), start=start)
        try:
            outcome = state.settings.solver.solve_mip(formulation.model, options)
        except InputError:  # Too large for the solver's licence.
            self._size = max(self._size / 2, 1.0)
            return None
        self._size = float(np.clip(self._size * (GROW if outcome.status == "optimal" else SHRINK), 1, len(free)))
        if outcome.values is None:
            return None
        closed = network.capacity(formulation.purchases.equipment(outcome.values)) == 0
        moved, moved_flow = formulation.normal.routes(outcome.values, closed)
        return design_from_flows(network, Paths.joined([routes, moved]), np.append(flow, moved_flow))

    def _related_demands(self, state: State) -> Bools:
        """Those that cross a link, then those that cross another link of theirs, and so on."""
        routes = state.best.routes
        demand = np.repeat(routes.demand, routes.hops)  # For each entry of routes.links, as is `waiting`.
        waiting = np.ones(len(demand), dtype=bool)
        free = np.zeros(len(state.network.demands), dtype=bool)
        while free.sum() < self._size and waiting.any():
            nearby = waiting & free[demand]
            link = state.rng.choice(np.unique(routes.links[nearby if nearby.any() else waiting]))
            users = state.rng.permutation(np.unique(demand[(routes.links == link) & ~free[demand]]))
            free[users[: int(1.5 * self._size) - free.sum()]] = True
            waiting &= routes.links != link
        return free


def _residual(network: Network, free: Bools, load: Floats, usable: Bools) -> Network:
    """The problem that is left for the free demands on the usable links, when the others put this load there."""
    needed = cheapest_equipment(network, load.reshape(network.ways, -1).max(axis=0)).built
    rest = replace(network, prices=replace(network.prices, required=needed)).without_purchases(~usable & ~needed)
    paths = network.paths.within(usable)
    return rest.with_amounts(network.demands.amount * free).with_paths(paths.take(np.flatnonzero(free[paths.demand])))
