"""The part that searches trees."""

from collections.abc import Iterator

from gdsearch.arrays import Bools
from gdsearch.methods.hybrid.state import State
from gdsearch.network.radial.annealing import COLD, WARM, Annealing, first_temperature, sweep_seconds
from gdsearch.network.radial.branches import BranchPool, has_many_branches
from gdsearch.network.radial.rooted import Rooted, rooted
from gdsearch.network.radial.tree import Tree, tree_along, within_reach

FIRST_SWEEPS = 50  # Of the first annealing.
LEAST_S = 0.05  # It takes at least so long.
GROWTH = 2.0  # From one to the next.
POOLED_SWEEPS = 3000  # Where branches are pooled, many short annealings give more of them than one long one.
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

    def step(self, state: State, effort: float) -> None:
        problem = open_problem(state)
        if self._pool is None and has_many_branches(problem):
            self._pool = BranchPool(problem)
        annealing = Annealing(tree_along(problem, links_in_use(state)), state.steps, state.rng, state.multipliers)
        first = first_temperature(effort / sweep_seconds(problem))
        for _ in cooling(state, annealing, effort, first, WARM if self._pool else COLD):  # Cold trees add no branches.
            if self._pool:
                self._pool.note(annealing.layout)
        began = state.clock.elapsed()
        offer(state, annealing.finish())
        self._offer_s = max(self._offer_s, state.clock.elapsed() - began)
        if self._pool and not state.finished:
            offer(state, self._pool.best_tree(state.settings.solver, state.mip_options(2 * effort), state.cost))


def open_problem(state: State) -> Rooted:
    """Without the links that are ruled out."""
    problem = rooted(state.network)
    assert problem is not None
    return within_reach(problem.using(~state.ruled_out))


def links_in_use(state: State) -> Bools:
    return state.best.working_load(state.network) > 0


def anneal(state: State, start: Tree, sweeps: int, most_s: float, first: float) -> None:
    """From this temperature until it is cold; and offer the best tree."""
    annealing = Annealing(start, state.steps, state.rng, state.multipliers)
    for _ in cooling(state, annealing, min(sweeps * sweep_seconds(start.problem), most_s), first, COLD):
        pass
    offer(state, annealing.finish())


def cooling(state: State, annealing: Annealing, effort: float, first: float, last: float) -> Iterator[None]:
    """From the first temperature to the last. Yields after each sweep."""
    annealing.sweep(first)  # It may wait for the compiler, which is no part of the cooling.
    for share in state.pace(effort, chunk_seconds=sweep_seconds(annealing.problem)):
        annealing.sweep(first * (last / first) ** share)
        yield
    state.multipliers = annealing.multipliers


def offer(state: State, tree: Tree | None) -> None:
    """A design has a route for each demand, which is costly to make. So only a tree that improves gets one."""
    if tree and tree.fits:
        cost = tree.cost()
        state.turn_cost = min(state.turn_cost, cost)
        if cost < state.cost * (1 - 1e-9):
            state.offer(tree.design(), checked=True)
