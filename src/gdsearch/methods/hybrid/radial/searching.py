"""The part that searches trees."""

import math
from collections.abc import Iterator

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.methods.hybrid.state import State
from gdsearch.network.radial.annealing import (
    COLD,
    HOT,
    SWEEPS_PER_SELECTION,
    WARM,
    Annealing,
    first_temperature,
    sweep_seconds,
)
from gdsearch.network.radial.branches import BranchPool, has_many_branches
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import tree_along, within_reach

FIRST_SWEEPS = 50  # Of the first annealing.
LEAST_S = 0.05  # It takes at least so long.
GROWTH = 2.0  # From one to the next.
POOLED_SWEEPS = 3000  # Where branches are pooled, many short annealings give more of them than one long one.
TEMPERATURES = 200  # At least so many in a long annealing.
# A cycle is a short annealing:
SWEEPS_PER_LOOP = 12
LEAST_CYCLE = 300
CYCLE_BATCH = 5  # Sweeps at one temperature.
HOTTEST = 15.0
HEAT_RANGE = 3.0  # A cycle begins at the hottest, or up to so many times cooler.
CYCLE_END = 0.003
SETTLED_AFTER = 10  # So many without a better tree leave most of the time to the bound.
SETTLED_PAYOFF = 0.05
OFFERS_IN_RESERVE = 2.5  # Making a design is followed by sending and checking it, which take about as long again.


class BranchExchange:
    """Anneals the best design's tree, each time for longer."""

    def __init__(self) -> None:
        self._pool: BranchPool | None = None
        self._offer_s = 0.0  # What it took to make and offer a design. With long routes that is seconds.

    def effort(self, state: State, turns_taken: int) -> float:
        if state.cost == 0:
            return 0.0
        sweep_s = sweep_seconds(open_problem(state))
        seconds = max(FIRST_SWEEPS * sweep_s, LEAST_S) * GROWTH ** min(turns_taken, 30)
        if self._pool:
            seconds = min(seconds, POOLED_SWEEPS * sweep_s)
        seconds = max(seconds, OFFERS_IN_RESERVE * self._offer_s)
        left = state.clock.remaining() - OFFERS_IN_RESERVE * self._offer_s
        if left < 2 * seconds:  # What would be left over is too short to do better, so this turn takes it too.
            return left if left > LEAST_S else 0.0
        return seconds

    def step(self, state: State, effort: float) -> float | None:
        start = best_tree(state)
        cost_before = state.cost
        problem = start.problem
        # Load proving does more with the time that the pool would take, but only the first worker runs it.
        has_better_use = state.traits.small_loads and state.channel.worker == 0
        if self._pool is None and not has_better_use and has_many_branches(problem):
            self._pool = BranchPool(problem)
        annealing = Annealing(start, state.steps, state.rng, state.multipliers)
        sweeps = effort / sweep_seconds(problem)
        in_cycles = not self._pool and sweeps > 2 * _cycle_sweeps(problem)
        if self._pool:
            for _ in cooling(state, annealing, effort, first_temperature(sweeps), WARM, 1):  # Cold trees add nothing.
                self._pool.note(annealing.layout)
        elif in_cycles:
            _in_cycles(state, annealing, effort)
        else:
            _cool(state, annealing, effort, first_temperature(sweeps))
        began = state.clock.elapsed()
        offer(state, annealing.finish())
        self._offer_s = max(self._offer_s, state.clock.elapsed() - began)
        if self._pool and not state.finished:
            offer(state, self._pool.best_tree(state.settings.solver, state.mip_options(2 * effort), state.cost))
        # Cycles keep the best tree, so that to match it is no merit.
        is_settled = sweeps > SETTLED_AFTER * _cycle_sweeps(problem) and state.cost == cost_before
        return SETTLED_PAYOFF if in_cycles and is_settled else None


def open_problem(state: State) -> Rooted:
    """Without the links that are ruled out."""
    return within_reach(state.traits.problem.using(~state.ruled_out))


def links_in_use(state: State) -> Bools:
    return state.best.working_load(state.network) > 0


def best_tree(state: State) -> Tree:
    return tree_along(open_problem(state), links_in_use(state))


def anneal(state: State, start: Tree, sweeps: int, most_s: float, first: float, last: float = COLD) -> None:
    """From this temperature until it is cold; and offer the best tree."""
    annealing = Annealing(start, state.steps, state.rng, state.multipliers)
    _cool(state, annealing, min(sweeps * sweep_seconds(start.problem), most_s), first, last)
    offer(state, annealing.finish())


def cooling(state: State, annealing: Annealing, effort: float, first: float, last: float, batch: int) -> Iterator[None]:
    """From the first temperature to the last. Yields after each batch of so many sweeps."""
    annealing.sweep(first)  # It may wait for the compiler, which is no part of the cooling.
    for share in state.pace(effort, chunk_seconds=batch * sweep_seconds(annealing.problem)):
        annealing.sweep(first * (last / first) ** share, batch)
        yield
    state.multipliers = annealing.multipliers


def _cool(state: State, annealing: Annealing, effort: float, first: float, last: float = COLD) -> None:
    batch = int(np.clip(effort / sweep_seconds(annealing.problem) / TEMPERATURES, 1, SWEEPS_PER_SELECTION))
    for _ in cooling(state, annealing, effort, first, last, batch):
        pass
    annealing.size()


def _in_cycles(state: State, annealing: Annealing, effort: float) -> None:
    """With few loops, many short annealings from the best tree do better than one long one.

    To open a loop elsewhere is then a matter of many links, so they begin hotter, and cool slowly at first.
    """
    problem = annealing.problem
    hottest = float(np.clip(problem.n_nodes / _n_loops(problem), HOT, HOTTEST))
    n_batches = math.ceil(_cycle_sweeps(problem) / CYCLE_BATCH)
    for batch, _ in enumerate(state.pace(effort, chunk_seconds=CYCLE_BATCH * sweep_seconds(problem))):
        if batch % n_batches == 0:
            annealing.restart()
            first = state.log_uniform(hottest / HEAT_RANGE, hottest)
        share = (batch % n_batches + 1) / n_batches
        annealing.sweep(first * (CYCLE_END / first) ** (share * share), CYCLE_BATCH)
        if share == 1:
            annealing.size()
    state.multipliers = annealing.multipliers


def _n_loops(problem: Rooted) -> int:
    link = np.unique(problem.feeds.link)
    return max(int(np.sum(~problem.network.links.bypass[link])) - len(np.unique(problem.feeds.node)), 1)


def _cycle_sweeps(problem: Rooted) -> int:
    return max(SWEEPS_PER_LOOP * _n_loops(problem), LEAST_CYCLE)


def offer(state: State, tree: Tree | None) -> None:
    """A design has a route for each demand, which is costly to make. So only a tree that improves gets one."""
    if tree and tree.fits:
        cost = tree.cost()
        state.turn_cost = min(state.turn_cost, cost)
        if cost < state.cost * (1 - 1e-9):
            state.offer(tree.design(), checked=True)
