"""The parts that prove trees by a MIP."""

import math
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.bounding.proof import LONGER, Branching, Proof
from gdsearch.methods.hybrid.radial.searching import anneal, best_tree, offer, open_problem
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cut_lp import CutLp
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.check import check_design
from gdsearch.network.radial.annealing import WARM
from gdsearch.network.radial.chains import Runs, runs_of
from gdsearch.network.radial.drop_price import price_for_bound
from gdsearch.network.radial.mip import TreeModel, settled_cost
from gdsearch.solvers.protocol import Solver

FIRST_S = 3.0  # The first turn of the LP or the MIP.
GROWTH = 3.0  # From one turn to the next.
SHARE = 0.4  # No turn takes more of the time limit.
FEEDS_PER_SECOND = 600  # Of the time limit. A model with more gives no bound in time.
REBUILT_AT = 0.7  # The model is made anew once only this share of its feeds is left.
POLISHING_SWEEPS = 1000  # Of the annealing of the LP's tree.
# What a turn is taken to pay: with a gap that a proof may close, which would end the whole search; with a wider one
# between the first LP's bound and the solver's first branching; and otherwise.
PROVABLE_GAP = 0.04
NEAR_PAYOFF = 2.0
UNTRIED_PAYOFF = 1.0
FAR_PAYOFF = 0.1

# The same for the exact model:
EXACT_FIRST_S = 2.0
EXACT_GROWTH = 5.0
EXACT_SHARE = 0.3
EXACT_PAYOFF = 0.5


class TreeProving:
    """Strengthens the tree MIP's LP with cuts, anneals the tree that it suggests, and then has the solver branch."""

    def __init__(self) -> None:
        self._proof: _TreeProof | None = None
        self._has_one_tree = False

    def effort(self, state: State, turns_taken: int) -> float:
        n_feeds = len(open_problem(state).feeds.link)
        if self._has_one_tree or n_feeds > FEEDS_PER_SECOND * state.clock.horizon:
            return 0.0
        if self._proof and n_feeds < REBUILT_AT * self._proof.n_feeds:
            self._proof = None
        turns = min(self._proof.branching.turns, 20) if self._proof else 0
        seconds = min(FIRST_S * GROWTH**turns, SHARE * state.clock.horizon, state.clock.remaining())
        if self._proof and (seconds < FIRST_S / 3 or not self._proof.branching.is_worth(seconds)):
            return 0.0
        return seconds

    def step(self, state: State, effort: float) -> float:
        if not self._proof:
            runs = runs_of(open_problem(state))
            drop_price = price_for_bound(best_tree(state)) if state.network.limits_drop else 0.0
            self._has_one_tree = not len(runs)
            if self._has_one_tree:
                state.raise_bound(settled_cost(runs, drop_price)[0])
                return 0.0
            self._proof = _TreeProof(state, runs, drop_price)
        self._proof.work(effort)
        if state.gap < PROVABLE_GAP:
            return NEAR_PAYOFF
        untried = self._proof.lp.bound > -math.inf and not self._proof.branching.turns
        return UNTRIED_PAYOFF if untried else FAR_PAYOFF


class _TreeLp(CutLp):
    max_idle = math.inf  # Its cuts are few.
    algorithm = "default"

    def __init__(self, trees: TreeModel, solver: Solver, n_terminals: int) -> None:
        super().__init__(trees.model, solver, most=2.0 * n_terminals)  # Its unit of flow is the mean demand.
        self._trees = trees

    def separate(self, values: Floats) -> int:
        cuts = self._trees.violated_cuts(values)
        return self._add(Rows(cuts, np.zeros(cuts.shape[0])))


class _TreeProof(Proof):
    """For the links that were left when it was made."""

    def __init__(self, state: State, runs: Runs, drop_price: float) -> None:
        problem = runs.spanning.problem
        self.n_feeds = len(problem.feeds.link)
        self._trees = TreeModel(problem, runs, drop_price)
        lp = _TreeLp(self._trees, state.settings.solver, len(problem.terminals))
        super().__init__(state, lp, Branching(state, self._offer, state.raise_bound, is_exact=problem.is_plain))

    def work(self, effort: float) -> None:
        state = self._state
        began = state.clock.elapsed()
        if self.is_cutting:
            self.cut(effort)
            if not self.is_cutting:  # Anneal the LP's tree, from a temperature that does not melt it.
                tree = self._trees.tree(self.lp.values)
                offer(state, tree)
                anneal(state, tree, POLISHING_SWEEPS, effort / 4, WARM)
        left = effort - (state.clock.elapsed() - began)
        if not self.is_cutting and not state.finished and left > effort / 2:
            self.branch(left, self._trees.start(best_tree(state)))

    def _offer(self, values: Floats) -> float:
        tree = self._trees.tree(values)
        offer(self._state, tree)
        return tree.cost() if tree.fits else math.inf


class ExactProving:
    """Proves a small radial design under rules that the tree MIP only bounds, by the MIP of `mip`."""

    def __init__(self) -> None:
        self._last_s = 0.0

    def effort(self, state: State, turns_taken: int) -> float:
        seconds = EXACT_FIRST_S * EXACT_GROWTH ** min(turns_taken, 20)
        seconds = min(seconds, EXACT_SHARE * state.clock.horizon, state.clock.remaining())
        return seconds if seconds > LONGER * self._last_s else 0.0

    def step(self, state: State, effort: float) -> float:
        formulation = formulate(state.network, "strong")

        def judge(values: Floats) -> float:
            design = formulation.design(values)
            verdict = check_design(state.network, design)
            if not verdict.passed:
                return math.inf
            state.offer(design, checked=True)
            return verdict.objective

        self._last_s = effort
        options = replace(state.mip_options(effort), good_start=False)
        branching = Branching(state, judge, state.raise_bound, is_exact=True)
        branching.search_exactly(formulation.model, options, formulation.violated_rows)
        return EXACT_PAYOFF
