"""The part that anneals one flow by pivots."""

import math

import numpy as np

from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.supplies.basis import Edges
from gdsearch.methods.hybrid.supplies.pivots import sweep
from gdsearch.methods.hybrid.supplies.problem import problem_of
from gdsearch.network.supplies.routes import design_of, flow_of

FIRST_SWEEPS = 100
LEAST_S = 0.03
GROWTH = 1.6  # Each annealing is so many times as long as the last.
MOST_SHARE = 0.25  # Of the time limit, for one annealing.
SWEEP_S_PER_FEED = 3e-7
CHUNK_S = 1e-3
# Temperatures, in what a link of the best design typically costs to build. Each annealing draws its first one.
LEAST_HOT, MOST_HOT = 0.15, 0.6
COLD = 0.04
QUENCH_SHARE = 0.05  # The last part of an annealing, in which only gains are taken.


class Pivoting:
    def __init__(self) -> None:
        self._edges: Edges | None = None

    def effort(self, state: State, turns_taken: int) -> float:
        seconds = max(FIRST_SWEEPS * _sweep_seconds(state), LEAST_S) * GROWTH ** min(turns_taken, 50)
        return min(seconds, MOST_SHARE * state.clock.horizon)

    def step(self, state: State, effort: float) -> None:
        problem, random = problem_of(state), state.random_state()
        self._edges = edges = self._edges or Edges(problem, state.steps)
        basis, scale = edges.basis(flow_of(problem, state.best)), _typical_price(state)
        hot = state.log_uniform(LEAST_HOT, MOST_HOT)
        sweep(basis, hot * scale, random)  # It may wait for the compiler, which is no part of the cooling.
        least_cost, best_flow = math.inf, basis.flow.copy()
        sweeps = math.ceil(CHUNK_S / _sweep_seconds(state))
        for progress in state.pace(effort, chunk_seconds=sweeps * _sweep_seconds(state)):
            temperature = scale * hot * (COLD / hot) ** progress if progress < 1 - QUENCH_SHARE else 0.0
            for _ in range(sweeps):
                cost = sweep(basis, temperature, random)
                if cost < least_cost:
                    least_cost, best_flow = cost, basis.flow.copy()
        state.offer_split(design_of(problem, edges.feed_flow(best_flow)))


def _sweep_seconds(state: State) -> float:
    return SWEEP_S_PER_FEED * max(len(problem_of(state).feeds.link), 20)


def _typical_price(state: State) -> float:
    """Zero if the best design buys nothing."""
    prices = state.network.prices.cost(state.best.equipment)
    return float(np.median(prices[prices > 0])) if prices.any() else 0.0
