"""The routing LP as the parts use it: to learn whether some capacities make a design, and if not, why."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.metric import violated_cut
from gdsearch.network.formulations.router import Router, dearest_path
from gdsearch.network.formulations.routing import RELUCTANCE
from gdsearch.network.formulations.states import Cut, StateLp
from gdsearch.network.problem.design import Backups, Design, design_from_flows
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
        self._links = links
        self._network = network = state.network.relaxed()
        self._state_lp = StateLp(network, state.settings.solver) if state.traits.uncertain else None

    def route(self, capacity: Floats, seeds: Paths | None = None) -> Answer:
        """Capacity past the knee of a link's price is paid for by the unit. A cut also goes to `state.cuts`."""
        self._state.clock.count(USUAL_SECONDS)
        answer = (
            self._scenario_by_scenario(self._state_lp, capacity) if self._state_lp else self._at_once(capacity, seeds)
        )
        if answer.cut:
            self._state.cuts.append(answer.cut)
        return answer

    @cached_property
    def _router(self) -> Router:
        steps = self._state.steps
        # The LP is scaled by each link's least capacity, or by a demand's amount where that is bought by the unit.
        starts_empty = (steps.capacity[steps.first] == 0) & (steps.counts > 1)
        least = steps.capacity[np.where(starts_empty, steps.first + 1, steps.first)]
        size = np.where(least > steps.knee, self._network.demands.amount.mean(), least)
        return Router(self._network, self._state.settings.solver, size * self._links, RELUCTANCE, steps.slope)

    def _at_once(self, capacity: Floats, seeds: Paths | None) -> Answer:
        state = self._state
        routing = self._router.route(capacity, seeds, state.channel.remaining(), state.steps.knee)
        if routing is None:
            return Answer()
        if routing.complete:
            return Answer(design=design_from_flows(self._network, routing.paths, routing.flow))
        return Answer(cut=violated_cut(self._network, capacity, routing.link_price))

    def _scenario_by_scenario(self, lp: StateLp, capacity: Floats) -> Answer:
        """That finds a routing, which is the best only where routing is free."""
        network = self._network
        found = lp.test_all(lp.states, capacity, self._state.channel.remaining())
        if not isinstance(found, Backups):
            return Answer(cut=found)
        if dearest_path(network, self._state.steps.slope) > 0:
            return self._at_once(capacity, network.priced(found.routes))
        return Answer(design=design_from_flows(network, found.routes, found.flow))


def offer_capacities(state: State, capacity: Floats, seeds: Paths | None = None) -> bool:
    """Offer the best routing within these capacities. Says whether there is one."""
    design = RoutingLp(state, capacity > 0).route(capacity, seeds).design
    if design:
        state.offer_split(design)
    return design is not None
