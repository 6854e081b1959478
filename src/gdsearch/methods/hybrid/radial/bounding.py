"""The parts that bound the cost of trees."""

import math
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.binary.exact import ExactSearch
from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.radial.searching import anneal, best_tree, links_in_use, offer, open_problem, raise_bound
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.grid import CostGrid
from gdsearch.network.radial.annealing import WARM, first_temperature
from gdsearch.network.radial.ascent import ascend
from gdsearch.network.radial.chains import Runs, runs_of
from gdsearch.network.radial.drop_price import price_for_bound
from gdsearch.network.radial.mip import TreeModel, settled_cost
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.ways import tree_along

ASCENT_S_PER_FEED = 1e-5  # About what a turn of dual ascent takes.
GUIDED_SWEEPS = 300  # Of the annealing that follows it on a Steiner tree.
GAIN = 0.02  # A turn of dual ascent pays if it takes this share off the gap, or off the links that are left.
PATIENCE = 3  # After so many turns in a row that do not, it waits for a better design.

FIRST_S = 3.0  # The first turn of the LP or the MIP.
GROWTH = 3.0  # From one turn to the next.
SHARE = 0.4  # No turn takes more of the time limit.
FEEDS_PER_SECOND = 600  # Of the time limit. A model with more gives no bound in time.
REBUILT_AT = 0.7  # The model is made anew once only this share of its feeds is left.
CUTTING_STALLS = 1e-5  # A round of cuts must raise the bound by this share of the cost.
POLISHING_SWEEPS = 1000  # Of the annealing of the LP's tree.
# What a turn is taken to pay: with a gap that a proof may close, which would end the whole search; with a wider one
# between the first LP's bound and the solver's first branching; and otherwise.
PROVABLE_GAP = 0.04
NEAR_PAYOFF = 2.0
UNTRIED_PAYOFF = 1.0
FAR_PAYOFF = 0.1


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
        raise_bound(state, CostGrid.of(state.network), ascent.bound)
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


class TreeProving:
    """Strengthens the tree MIP's LP with cuts, anneals the tree that it suggests, and then has the solver branch."""

    def __init__(self) -> None:
        self._proof: _Proof | None = None
        self._ended = False

    def effort(self, state: State, turns_taken: int) -> float:
        problem = open_problem(state)
        if self._ended or len(problem.feeds.link) > FEEDS_PER_SECOND * state.clock.horizon:
            return 0.0
        if self._proof and len(problem.feeds.link) < REBUILT_AT * self._proof.n_feeds:
            self._proof = None
        turns = min(self._proof.mip_turns, 20) if self._proof else 0
        seconds = min(FIRST_S * GROWTH**turns, SHARE * state.clock.horizon, state.clock.remaining())
        if self._proof and (seconds < FIRST_S / 3 or not self._proof.is_worth(state, seconds)):
            return 0.0
        return seconds

    def step(self, state: State, effort: float) -> float:
        try:
            if not self._proof:
                runs = runs_of(open_problem(state))
                drop_price = price_for_bound(best_tree(state)) if state.network.limits_drop else 0.0
                if not len(runs):  # There is only one tree.
                    state.raise_bound(min(settled_cost(runs, drop_price)[0], state.cost))
                    self._ended = True
                    return 0.0
                self._proof = _Proof(state, runs, drop_price)
            self._proof.work(state, effort)
        except GdsearchError:  # Too large for the solver's licence, or too hard on its arithmetic.
            self._ended = True
        if state.gap < PROVABLE_GAP:
            return NEAR_PAYOFF
        untried = self._proof and self._proof.has_lp_bound and not self._proof.mip_turns
        return UNTRIED_PAYOFF if untried else FAR_PAYOFF


class _Proof:
    """One model, for the links that were left when it was made, and how far its solution has come."""

    def __init__(self, state: State, runs: Runs, drop_price: float) -> None:
        self._problem = runs.spanning.problem
        self._grid = CostGrid.of(state.network)
        self.n_feeds = len(self._problem.feeds.link)
        self._formulation = TreeModel(self._problem, runs, drop_price)
        self._model = self._formulation.model
        state.settings.solver.require_size(self._model.n_columns, self._model.n_rows)
        self._lp = state.settings.solver.lp(self._model)
        self._lp_bound = -math.inf
        self.has_lp_bound = False
        self.mip_turns = 0
        self._cutting = True
        self._solved = False  # To the end. Any gap that is left comes from flow that tolerances let pass unpaid.
        # Of the last MIP that was stopped.
        self._last_s = 0.0
        self._last_gap = math.inf

    def is_worth(self, state: State, seconds: float) -> bool:
        """The same MIP for no longer would only repeat itself, unless a better design prunes much more."""
        if self._solved and not self._problem.is_plain:  # The gap that is left lies between the model and the truth.
            return False
        return seconds > 1.5 * self._last_s or state.gap < 0.7 * self._last_gap

    def work(self, state: State, effort: float) -> None:
        began = state.clock.elapsed()
        if self._cutting:
            self._cut(state, effort)
        left = effort - (state.clock.elapsed() - began)
        if not self._cutting and not state.finished and left > effort / 2:
            self._branch(state, left)

    def _cut(self, state: State, effort: float) -> None:
        for spent in state.pace(effort, chunk_seconds=effort / 50):
            outcome = self._lp.solve(state.clock.lp_time_limit((1 - spent) * effort))
            if outcome.status == "stopped":
                return
            if outcome.status != "optimal":  # By rounding alone, since the best design is a solution.
                self._cutting = False
                return
            self.has_lp_bound = True
            raise_bound(state, self._grid, outcome.objective)
            cuts = self._formulation.violated_cuts(outcome.values)
            if not cuts.shape[0] or outcome.objective < self._lp_bound + CUTTING_STALLS * state.cost:
                self._cutting = False
                self._polish(state, outcome.values, effort / 4)
                return
            self._lp_bound = outcome.objective
            rows = (cuts, np.zeros(cuts.shape[0]), np.full(cuts.shape[0], np.inf))
            self._lp.add_rows(*rows)
            self._model = self._model.with_rows(*rows)

    def _polish(self, state: State, values: Floats, most_s: float) -> None:
        """Anneal the LP's tree, from a temperature that does not melt it."""
        tree = self._formulation.tree(values)
        offer(state, tree)
        anneal(state, tree, POLISHING_SWEEPS, most_s, WARM)

    def _branch(self, state: State, effort: float) -> None:
        solver = state.settings.solver
        options = state.mip_options(effort)

        def judge(values: Floats) -> float:
            tree = self._formulation.tree(values)
            offer(state, tree)
            return tree.cost() if tree.fits else math.inf

        def report(bound: float) -> None:
            raise_bound(state, self._grid, bound)

        if self._solved:
            report(ExactSearch(self._model, solver, options, judge, state.cost).run())
        else:
            options = replace(options, cutoff=self._grid.cutoff(state.cost), on_incumbent=judge, on_bound=report)
            outcome = solve_conditioned(solver, self._model, options)
            if outcome.values is not None:
                judge(outcome.values)
            report(outcome.bound)
            if outcome.status != "stopped":
                self._solved = True
                effort = 0.0
        self._last_s = effort
        self._last_gap = state.gap
        self.mip_turns += 1
