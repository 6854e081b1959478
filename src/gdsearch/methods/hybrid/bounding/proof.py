"""The way to a proof, whatever the model: cuts on its LP for as long as they gain, and then branch and bound."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.binary.exact import ExactSearch, Judge, Separator
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cut_lp import CutLp, with_cuts
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions, MipOutcome

SECONDS_PER_ROUND = 0.05
# The cuts have stalled when so many rounds close less than this share of the gap.
STALL_ROUNDS = 5
STALL_SHARE = 0.01
# A MIP that was stopped is worth another try for so many times as long, or with this share of its gap.
LONGER = 1.5
NARROWER = 0.6


class Branching:
    """The solver's turns on one model. It looks only for designs that beat the best."""

    def __init__(self, state: State, judge: Judge, report: Callable[[float], None], is_exact: bool) -> None:
        """`judge` offers the design that a solution stands for. An exact model's optimum is the network's."""
        self.judge = judge
        self.report = report
        self.turns = 0
        self.is_solved = False
        self._state = state
        self._is_exact = is_exact
        self._last_s = 0.0
        self._last_gap = math.inf

    def is_worth(self, seconds: float) -> bool:
        """Each turn starts anew, so it must not just repeat the last."""
        if self.is_solved and not self._is_exact:  # The gap that is left lies between the model and the truth.
            return False
        seconds = min(seconds, self._state.clock.remaining())
        return seconds > LONGER * self._last_s or self._state.gap < NARROWER * self._last_gap

    def run(self, model: LinearModel, cuts: Rows, effort: float, start: Floats | None = None) -> None:
        """`start` has the integers of the best design. HiGHS prunes only by that, and not by a cutoff."""
        if not self.is_solved:
            options = replace(self._state.mip_options(effort), start=start, on_incumbent=self.judge)
            outcome = self.solve(with_cuts(model, cuts), options)
            if outcome.values is not None:
                self.judge(outcome.values)
            self.is_solved = outcome.status != "stopped"
        if self.is_solved and self._is_exact and not self._state.finished:
            self.search_exactly(model, self._state.mip_options(effort))  # Tolerances have let some flow pass unpaid.
        self.end_turn(effort)

    def solve(self, model: LinearModel, options: MipOptions) -> MipOutcome:
        state = self._state
        state.settings.solver.require_size(model.n_columns, model.n_rows)
        options = replace(options, cutoff=state.grid.cutoff(state.cost), on_bound=self.report)
        outcome = solve_conditioned(state.settings.solver, model, options)
        self.report(outcome.bound)
        return outcome

    def search_exactly(self, model: LinearModel, options: MipOptions, violated_rows: Separator | None = None) -> None:
        solver = self._state.settings.solver
        solver.require_size(model.n_columns, model.n_rows)
        options = replace(options, on_bound=self.report)
        self.report(ExactSearch(model, solver, options, self.judge, self._state.cost, violated_rows).run())

    def end_turn(self, effort: float) -> None:
        self.turns += 1
        self._last_s = effort
        self._last_gap = self._state.gap


class Proof:
    def __init__(self, state: State, lp: CutLp, branching: Branching) -> None:
        self.lp = lp
        self.branching = branching
        self.is_cutting = True
        self._state = state
        self._recent_bounds: deque[float] = deque(maxlen=STALL_ROUNDS + 1)

    def cut(self, effort: float) -> None:
        state = self._state
        lp = self.lp
        for spent in state.pace(effort, SECONDS_PER_ROUND):
            status = lp.solve(state.clock.lp_time_limit((1.5 - spent) * effort))
            if status != "optimal":
                self.is_cutting = status == "stopped"  # Else rounding has failed it, as the best design is a solution.
                return
            self.branching.report(lp.bound)
            fraction = np.abs(lp.values - lp.values.round())[lp.model.integer]
            if fraction.max(initial=0.0) < 1e-7:
                self.branching.judge(lp.values)
            if state.finished:
                return
            self.is_cutting = self._add_cuts()
            if not self.is_cutting:
                return

    def branch(self, effort: float, start: Floats) -> None:
        self.branching.run(self.lp.model, self.lp.rows(), effort, start)

    def _add_cuts(self) -> bool:
        """Says whether another round is worth while."""
        self._recent_bounds.append(self.lp.bound)
        return not self._has_stalled() and self.lp.separate(self.lp.values) > 0

    def _has_stalled(self, least_gain: float = 0.0) -> bool:
        bounds = self._recent_bounds
        wanted_gain = max(STALL_SHARE * (self._state.cost - bounds[-1]), least_gain)
        return len(bounds) > STALL_ROUNDS and bounds[-1] - bounds[0] <= wanted_gain
