"""The part that chooses which plants to open, and proves its choice."""

import math
from functools import partial

from gdsearch.arrays import Bools
from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.result import OPTIMALITY_GAP
from gdsearch.network.supplies.plant_search import PlantSearch
from gdsearch.network.supplies.plants import Plants
from gdsearch.network.supplies.routes import design_of

TURN_S = 3.0
PAYOFF = 5.0  # Whatever a turn did: it finds the designs and the bound, and other parts seldom add to either.


class Locating:
    def __init__(self) -> None:
        self._search: PlantSearch | None = None

    def effort(self, state: State, turns_taken: int) -> float:
        return 0.0 if self._search and self._search.done else TURN_S

    def step(self, state: State, effort: float) -> float:
        if self._search is None:
            plants = Plants(state.traits.problem)
            self._search = PlantSearch(plants, partial(_serve_from, state, plants))
        for _ in state.pace(effort):
            self._search.explore(cutoff=state.cost * (1 - 0.1 * OPTIMALITY_GAP))
            state.raise_split_bound(self._search.bound)
            if self._search.done:
                break
        return PAYOFF


def _serve_from(state: State, plants: Plants, is_open: Bools) -> float | None:
    """Offer the best design with these plants. Returns its cost with split flows, or None if the LP gave no answer."""
    try:
        outcome = plants.serve(is_open, state.settings.solver, state.channel.remaining())
    except GdsearchError:  # Too large for the solver's licence, or too hard on its arithmetic.
        return None
    if outcome.status != "optimal":
        return math.inf if outcome.status == "infeasible" else None
    if outcome.objective < state.cost:
        state.offer_split(design_of(plants.problem, outcome.values))
    return outcome.objective
