"""The part that bounds the cost of trees by dual ascent."""

import math

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.methods.hybrid.radial.searching import anneal, links_in_use, open_problem
from gdsearch.methods.hybrid.state import State
from gdsearch.network.radial.annealing import first_temperature
from gdsearch.network.radial.ascent import ascend
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.ways import tree_along

ASCENT_S_PER_FEED = 1e-5  # About what a turn of dual ascent takes.
GUIDED_SWEEPS = 300  # Of the annealing that follows it on a Steiner tree.
GAIN = 0.02  # A turn of dual ascent pays if it takes this share off the gap, or off the links that are left.
PATIENCE = 3  # After so many turns in a row that do not, it waits for a better design.


class DualAscent:
    """Bounds the cost, and rules out the links whose reduced costs exceed the gap. Each turn starts from those left."""

    def __init__(self) -> None:
        self._idle_turns = 0
        self._cost = math.inf  # Of the best design at the last turn.

    def effort(self, state: State, turns_taken: int) -> float:
        if self._idle_turns >= PATIENCE and state.cost == self._cost:
            return 0.0
        return ASCENT_S_PER_FEED * len(open_problem(state).feeds.link)

    def step(self, state: State, effort: float) -> float:
        gap = state.gap
        n_open = np.count_nonzero(~state.ruled_out)
        ascent = ascend(open_problem(state), state.rng)
        state.raise_bound(ascent.bound)
        if state.traits.tree:
            surcharge = ascent.link_surcharges()
            is_steiner = ascent.problem.has_linear_prices and not ascent.problem.rate.any()
            if is_steiner and not state.finished:
                self._anneal_within(state, ascent.problem, surcharge == 0, effort)
            state.ruled_out |= ascent.bound + surcharge > state.cost * (1 + 1e-9)
        paid = state.gap < (1 - GAIN) * gap or np.count_nonzero(~state.ruled_out) < (1 - GAIN) * n_open
        self._idle_turns = 0 if paid else self._idle_turns + 1
        self._cost = state.cost
        return 1.0 if paid else 0.0

    def _anneal_within(self, state: State, problem: Rooted, saturated: Bools, effort: float) -> None:
        """A Steiner tree is mostly made of links without a reduced cost. They are few, so sweeps are quick."""
        in_use = links_in_use(state)
        start = tree_along(problem.using(saturated | in_use), in_use)
        anneal(state, start, GUIDED_SWEEPS, effort, first_temperature(GUIDED_SWEEPS))
