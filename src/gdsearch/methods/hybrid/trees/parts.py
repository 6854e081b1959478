"""The parts that search trees and bound their cost."""

import math
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.binary.exact import ExactSearch
from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.trees.annealing import Annealing, sweep_seconds
from gdsearch.methods.hybrid.trees.branches import BranchPool, has_many_branches
from gdsearch.network.bounds.grid import CostGrid
from gdsearch.network.problem.network import Network
from gdsearch.network.trees.ascent import ascend, least_load_cost
from gdsearch.network.trees.mip import TreeModel
from gdsearch.network.trees.rooted import Rooted, rooted
from gdsearch.network.trees.tree import tree_along

FIRST_SWEEPS, LEAST_S = 100, 0.05  # Of the first annealing.
ANNEALING_GROWTH = 2.0
POOLED_SWEEPS = 3000  # Where branches are pooled, many short annealings give more of them than one long one.
OFFERS_IN_RESERVE = 2.5  # Making a design is followed by sending and checking it, which take about as long again.
ASCENT_S_PER_FEED = 1e-5
ASCENT_PATIENCE = 4  # Turns in a row without a gain, after which dual ascent waits for a better design.
FIRST_MIP_S, MIP_GROWTH, MIP_SHARE = 3.0, 4.0, 0.5  # The last is of the time limit, the most for one turn.
MAX_MIP_LOOPS = 5000  # A MIP with more gives no bound in any useful time.
PROVABLE_GAP = 0.01


def has_root(network: Network) -> bool:
    return rooted(network) is not None


def is_tree_problem(network: Network) -> bool:
    problem = rooted(network)
    return problem is not None and problem.trees_suffice


class BranchExchange:
    """Anneals the best design's tree, each time for longer."""

    def __init__(self) -> None:
        self._pool: BranchPool | None = None
        self._offer_s = 0.0  # What it took to make and offer a design. With long routes that is seconds.

    def effort(self, state: State, turns_taken: int) -> float:
        sweep_s = sweep_seconds(_whole(state))
        seconds = max(FIRST_SWEEPS * sweep_s, LEAST_S) * ANNEALING_GROWTH ** min(turns_taken, 30)
        if self._pool:
            seconds = min(seconds, POOLED_SWEEPS * sweep_s)
        left = state.clock.remaining() - OFFERS_IN_RESERVE * self._offer_s
        # What would be left over is too short to do better, so this turn takes it too.
        return max(left, 0.0) if left < 2 * seconds else seconds

    def step(self, state: State, effort: float) -> None:
        problem = _open(state)
        if self._pool is None and has_many_branches(problem):
            self._pool = BranchPool(problem)
        start = tree_along(problem, state.best.working_load(state.network) > 0)
        annealing = Annealing(start, state.steps, state.random_state())
        annealing.sweep(0.0)  # It may wait for the compiler, which is no part of the cooling.
        for progress in state.pace(effort, chunk_seconds=sweep_seconds(problem)):
            annealing.sweep(progress)
            if self._pool:
                self._pool.note(annealing.exchange)
        if tree := annealing.record():
            began = state.clock.elapsed()
            state.offer(tree.design(), checked=True)
            self._offer_s = max(self._offer_s, state.clock.elapsed() - began)
        if self._pool and not state.finished:
            tree = self._pool.best_tree(state.settings.solver, state.mip_options(effort), state.cost)
            if tree and tree.fits:
                state.offer(tree.design())


class DualAscent:
    """Bounds the cost, and rules out the links whose reduced costs exceed the gap. Each turn starts from those left."""

    def __init__(self) -> None:
        self._idle_turns = 0
        self._cost = math.inf  # Of the best design at the last turn.

    def effort(self, state: State, turns_taken: int) -> float:
        if self._idle_turns >= ASCENT_PATIENCE and state.cost == self._cost:
            return 0.0
        return ASCENT_S_PER_FEED * len(_whole(state).feeds.link)

    def step(self, state: State, effort: float) -> float:
        problem, gap = _open(state), state.cost - state.bound
        # Over two-way links a tree joins its terminals whichever is the root, and each gives another bound.
        two_way = not state.network.one_way[problem.feeds.link].any()
        ascent = ascend(problem, state.rng, int(state.rng.choice(problem.terminals)) if two_way else problem.root)
        bound = ascent.bound + least_load_cost(problem)
        state.raise_bound(min(CostGrid.of(state.network).lift(bound), state.cost))
        n_open = np.count_nonzero(~state.ruled_out)
        state.ruled_out |= bound + ascent.link_surcharges() > state.cost * (1 + 1e-9)

        gain = max(1 - np.count_nonzero(~state.ruled_out) / n_open, 1 - (state.cost - state.bound) / gap)
        paid = gain > 0.02
        self._idle_turns = 0 if paid else self._idle_turns + 1
        self._cost = state.cost
        return 1.0 if paid else 0.0


class TreeProving:
    """Hands the links that are not ruled out to the solver's branch and bound."""

    def __init__(self) -> None:
        self._last_s = 0.0
        self._solved = False  # To the end, and yet a gap is left: the solver's tolerances have let flow pass unpaid.
        self._ended = False

    def effort(self, state: State, turns_taken: int) -> float:
        if self._ended or _n_loops(_open(state)) > MAX_MIP_LOOPS:
            return 0.0
        seconds = FIRST_MIP_S * MIP_GROWTH ** min(turns_taken, 20)
        seconds = min(seconds, MIP_SHARE * state.clock.horizon, state.clock.remaining())
        # The same MIP for no longer would only repeat itself.
        return seconds if seconds > 1.5 * self._last_s else 0.0

    def step(self, state: State, effort: float) -> float:
        try:
            self._solve(state, effort)
        except GdsearchError:  # Too large for the solver's licence, or too hard on its arithmetic.
            self._ended = True
        return 1.0 if state.gap < PROVABLE_GAP else 0.1

    def _solve(self, state: State, effort: float) -> None:
        formulation, solver, grid = TreeModel(_open(state)), state.settings.solver, CostGrid.of(state.network)
        model, options = formulation.model, state.mip_options(effort)
        solver.require_size(model.n_columns, model.n_rows)

        def judge(values: Floats) -> float:
            tree = formulation.tree(values)
            if not tree.fits:
                return math.inf
            design = tree.design()
            state.offer(design)
            return design.cost(state.network)

        def report(bound: float) -> None:
            state.raise_bound(min(grid.lift(bound), state.cost))

        if self._solved:
            report(ExactSearch(model, solver, options, judge, state.cost).run())
            self._last_s = effort
            return
        options = replace(options, cutoff=grid.cutoff(state.cost), on_incumbent=judge, on_bound=report)
        outcome = solve_conditioned(solver, model, options)
        if outcome.values is not None:
            judge(outcome.values)
        report(outcome.bound)
        self._solved = outcome.status != "stopped"
        self._last_s = 0.0 if self._solved else effort


def _whole(state: State) -> Rooted:
    problem = rooted(state.network)
    assert problem is not None
    return problem


def _open(state: State) -> Rooted:
    """Without the links that are ruled out."""
    return _whole(state).using(~state.ruled_out)


def _n_loops(problem: Rooted) -> int:
    return len(np.unique(problem.feeds.link)) - np.count_nonzero(np.diff(problem.feeds.start))
