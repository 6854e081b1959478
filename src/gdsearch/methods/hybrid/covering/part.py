"""The part that looks for cheaper capacities that satisfy every known cut, and has the routing LP try them.

It pays where links hold many modules and routing costs little: there the cuts alone nearly decide what is feasible.
"""

import math

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.methods.hybrid.covering.pool import add_cut, make_room
from gdsearch.methods.hybrid.covering.weighting import make_cover, search_cover, set_steps
from gdsearch.methods.hybrid.routing_lp import RoutingLp
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cuts.cutsets import between_nodes
from gdsearch.network.formulations.states import Cut

EFFORT = 0.8
MOVES_PER_CHUNK = 500
SECONDS_PER_CHUNK = 0.01
MEMORY = 0.9  # Of the cuts' weights, from one chunk to the next.
# After a refuted try, how often it starts again from the best design. Far from that it finds more that is new, and
# needs more cuts before anything is feasible.
RETURN_SHARE = 0.2
FIRST_PAYOFF = 0.3
PAYOFF = 1.5  # After a better design.
FADING = 0.7  # How much of the payoff is left after each turn without one.
# Where links have several steps, such turns still fill the pool for later, so it has a floor that fades more slowly.
MANY_MODULES_PAYOFF = 0.7
SLOW_FADING = 0.93
# Each time that flows cannot be rounded to whole units, links keep this much more of a unit spare, up to the most.
MARGIN_STEP = 0.05
MAX_MARGIN = 0.3


class Covering:
    def __init__(self) -> None:
        self._search: _Search | None = None
        self._last_payoff = FIRST_PAYOFF
        self._idle_turns = 0

    def effort(self, state: State, turns_taken: int) -> float:
        pays_by_the_unit = (state.best.peak_load(state.network) > state.steps.knee * (1 + 1e-6)).any()
        return 0.0 if pays_by_the_unit else EFFORT

    def step(self, state: State, effort: float) -> float:
        before = state.cost
        self._search = self._search or _Search(state)
        self._search.run(effort)
        self._idle_turns += 1
        if state.cost < before:
            self._last_payoff = PAYOFF
            self._idle_turns = 0
        payoff = self._last_payoff * FADING**self._idle_turns
        steps_bought = (_best_steps(state) - state.steps.first)[state.best.built]
        if steps_bought.sum() > 1.3 * len(steps_bought):
            return max(payoff, MANY_MODULES_PAYOFF * SLOW_FADING**self._idle_turns)
        return payoff


class _Search:
    def __init__(self, state: State) -> None:
        self._state = state
        self._cover = make_cover(state.network, state.steps, state.random_state(), state.scale().size)
        self._lp = RoutingLp(state, state.network.greatest_capacity > 0)
        self._budget = math.inf
        self._margin = 0.0

    def run(self, effort: float) -> None:
        state = self._state
        network = state.network
        cover = self._cover
        best = _best_steps(state)
        if state.steps.cost[best].sum() <= self._budget:
            set_steps(cover, best)
            self._lower_budget()
        for _ in state.pace(effort, SECONDS_PER_CHUNK):
            if state.traits.uncertain:
                scenario = int(state.rng.integers(len(network.scenarios)))
                cover.sets.demand[:] = between_nodes(network, network.demands.amount, scenario)
            make_room(cover.pool)
            cover.pool.weight[:] = 1 + (cover.pool.weight - 1) * MEMORY
            if not search_cover(cover, MOVES_PER_CHUNK, self._budget):
                continue
            before = state.cost
            if cut := self._try():
                add_cut(cover.pool, cut, cover.capacity)
                if state.rng.random() < RETURN_SHARE:
                    set_steps(cover, best)
            elif state.cost < before:
                best = _best_steps(state)

    def _try(self) -> Cut | None:
        """Offer the design with the present capacities, or say why there is none."""
        state = self._state
        capacity = np.maximum(self._cover.capacity - self._margin, 0.0)
        design, cut = self._lp.route(capacity, state.best.routes)
        if cut:
            return Cut(cut.weight, cut.need + float(cut.weight @ (self._cover.capacity - capacity)))
        if design:
            state.offer_split(design)
            unit = state.network.grain.mean()
            rounding_failed = state.cost > design.cost(state.network) * (1 + 1e-9)
            if rounding_failed and self._margin < MAX_MARGIN * unit:
                self._margin += MARGIN_STEP * unit
                return None
        self._lower_budget()
        return None

    def _lower_budget(self) -> None:
        self._budget = float(self._state.steps.cost[self._cover.step].sum()) * (1 - 1e-9)


def _best_steps(state: State) -> Ints:
    return state.steps.fitting(state.best.peak_load(state.network))
