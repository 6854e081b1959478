"""The routing LP as the parts use it: to learn whether some capacities make a design, and if not, why."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.metric import violated_cut
from gdsearch.network.formulations.router import Router
from gdsearch.network.formulations.routing import RELUCTANCE
from gdsearch.network.formulations.states import Cut
from gdsearch.network.problem.design import Design, design_from_flows
from gdsearch.network.problem.paths import Paths

USUAL_SECONDS = 0.02


class Answer(NamedTuple):
    """It has neither if time runs out, or if the shortage is too small for a cut."""

    design: Design | None = None  # The best split routing, and what it needs built.
    cut: Cut | None = None


class RoutingLp:
    """For any capacities on these links. It keeps its paths and its basis from one question to the next."""

    def __init__(self, state: State, links: Bools) -> None:
        self._state = state
        self._network = state.network.relaxed()
        steps = state.steps
        # The LP is scaled by each link's least capacity, or by a demand's amount where that is bought by the unit.
        starts_empty = (steps.capacity[steps.first] == 0) & (steps.counts > 1)
        least = steps.capacity[np.where(starts_empty, steps.first + 1, steps.first)]
        size = np.where(least > steps.knee, self._network.demands.amount.mean(), least)
        self._router = Router(self._network, state.settings.solver, size * links, RELUCTANCE, steps.slope)

    def route(self, capacity: Floats, seeds: Paths | None = None) -> Answer:
        """Capacity past the knee of a link's price is paid for by the unit. A cut also goes to `state.cuts`."""
        state = self._state
        routing = self._router.route(capacity, seeds, state.channel.remaining(), state.steps.knee)
        state.clock.count(USUAL_SECONDS)
        if routing is None:
            return Answer()
        if routing.complete:
            return Answer(design=design_from_flows(self._network, routing.paths, routing.flow))
        cut = violated_cut(self._network, capacity, routing.link_price)
        if cut:
            state.cuts.append(cut)
        return Answer(cut=cut)


def offer_capacities(state: State, capacity: Floats, seeds: Paths | None = None) -> bool:
    """Offer the best routing within these capacities. Says whether there is one."""
    design = RoutingLp(state, capacity > 0).route(capacity, seeds).design
    if design:
        state.offer_split(design)
    return design is not None
