"""The part that anneals one flow by pivots."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.supplies.basis import Edges
from gdsearch.methods.hybrid.supplies.pivots import Basis, sweep
from gdsearch.network.supplies.routes import design_of, flow_of

SHORT_SWEEPS = 100  # Of the first annealing, and of each that tries another choice of plants.
LEAST_S = 0.03
GROWTH = 1.6  # Each turn is so many times as long as the last.
MOST_SHARE = 0.25  # Of the time limit, for one turn.
SWEEP_S_PER_FEED = 4e-7
CHUNK_S = 1e-3
# Temperatures, in what a link of the best design typically costs to build. Each annealing draws its first one.
LEAST_HOT = 0.15
MOST_HOT = 0.6
COLD = 0.04
QUENCH_FROM = 0.95  # After this share of an annealing, only gains are taken.
PLANT_PRICE = 4.0  # A link that costs so many typical ones is beyond these temperatures, as most plants are.
PERTURBED_SWEEPS = 20
DRAINING = 4.0  # A plant that is to close pays so many times its entry cost for its present load, by the unit.


class _Flow(NamedTuple):
    cost: float
    on_feeds: Floats


class Pivoting:
    def __init__(self) -> None:
        self._edges: Edges | None = None

    def effort(self, state: State, turns_taken: int) -> float:
        seconds = max(SHORT_SWEEPS * _sweep_seconds(state), LEAST_S) * GROWTH ** min(turns_taken, 50)
        return min(seconds, MOST_SHARE * state.clock.horizon)

    def step(self, state: State, effort: float) -> None:
        problem = state.traits.problem
        self._edges = self._edges or Edges(problem, state.steps)
        turn = _Turn(state, self._edges)
        flow = flow_of(problem, state.best)
        if turn.is_plant.any() and effort > 4 * SHORT_SWEEPS * _sweep_seconds(state):
            effort /= 2
            flow = turn.choose_plants(flow, effort)
            state.offer_split(design_of(problem, flow))
        state.offer_split(design_of(problem, turn.anneal(flow, effort)))


class _Turn:
    def __init__(self, state: State, edges: Edges) -> None:
        self._state = state
        self._edges = edges
        self._problem = problem = state.traits.problem
        self._random = state.random_state()
        prices = state.network.prices.cost(state.best.equipment)
        self._scale = float(np.median(prices[prices > 0])) if prices.any() else 0.0
        self.is_plant: Bools = problem.entry_cost[problem.feeds.link] > PLANT_PRICE * self._scale  # For each feed.

    def anneal(self, flow: Floats, effort: float) -> Floats:
        basis = self._edges.basis(flow)
        sweep_s = _sweep_seconds(self._state)
        sweep(basis, 0.0, self._random)  # It may wait for the compiler, which is no part of the cooling.
        sweeps = math.ceil(CHUNK_S / sweep_s)
        chunks = self._state.pace(effort, chunk_seconds=sweeps * sweep_s)
        return self._cool(basis, (progress for progress in chunks for _ in range(sweeps))).on_feeds

    def choose_plants(self, flow: Floats, effort: float) -> Floats:
        """Close one, open one or both, and anneal briefly. It is judged against an annealing that was as brief."""
        brief = np.linspace(0.0, 1.0, SHORT_SWEEPS).tolist()
        best = self._cool(self._edges.basis(flow), brief)
        for _ in self._state.pace(effort, chunk_seconds=SHORT_SWEEPS * _sweep_seconds(self._state)):
            trial = self._cool(self._perturbed(best.on_feeds), brief)
            best = trial if trial.cost < best.cost else best
        return best.on_feeds

    def _perturbed(self, flow: Floats) -> Basis:
        """After some sweeps at prices that drain a plant in use, or give an idle one away."""
        problem = self._problem
        rng = self._state.rng
        basis = self._edges.basis(flow)
        steps = basis.steps._replace(cost=basis.steps.cost.copy(), load_cost=basis.steps.load_cost.copy())
        used = np.flatnonzero(self.is_plant & (flow > 0))
        idle = np.flatnonzero(self.is_plant & (flow == 0))
        closes, opens = [(True, False), (False, True), (True, True)][rng.integers(3)]
        if closes and len(used):
            feed = rng.choice(used)
            link = problem.feeds.link[feed]
            steps.load_cost[link] += DRAINING * problem.entry_cost[link] / flow[feed]
        if opens and len(idle):
            link = problem.feeds.link[rng.choice(idle)]
            steps.cost[steps.start[link] : steps.start[link + 1]] = 0.0
        for _ in range(PERTURBED_SWEEPS):
            sweep(basis._replace(steps=steps), LEAST_HOT * self._scale, self._random)
        return basis

    def _cool(self, basis: Basis, progress: Iterable[float]) -> _Flow:
        """One sweep at each of these shares of the way from hot to cold. Returns the cheapest flow that any left."""
        hot = self._state.log_uniform(LEAST_HOT, MOST_HOT)
        least_cost = math.inf
        best_flow = basis.flow.copy()
        for share in progress:
            temperature = hot * (COLD / hot) ** share if share < QUENCH_FROM else 0.0
            cost = sweep(basis, temperature * self._scale, self._random)
            if cost < least_cost:
                least_cost = cost
                best_flow = basis.flow.copy()
        return _Flow(least_cost, self._edges.feed_flow(best_flow))


def _sweep_seconds(state: State) -> float:
    return SWEEP_S_PER_FEED * max(len(state.traits.problem.feeds.link), 20)
