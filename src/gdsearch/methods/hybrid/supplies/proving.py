"""The part that bounds one flow: rounds of dicut inequalities, and then the solver's branch and bound."""

from dataclasses import replace

from gdsearch.arrays import Floats
from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.binary.exact import ExactSearch
from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.supplies.problem import problem_of
from gdsearch.network.bounds.grid import CostGrid
from gdsearch.network.supplies.cutting import DicutLp
from gdsearch.network.supplies.mip import flow_model
from gdsearch.network.supplies.routes import design_of

CUTTING_S = 1.0
ROUND_S = 0.05
# The cuts have stalled when so many rounds close less than this share of the gap.
STALL_ROUNDS = 5
STALL_SHARE = 0.01
NEAR_PROOF = 0.01  # With this gap the MIP is likely to end the search, so it does not wait for the next turn.
FIRST_MIP_S = 1.5
MIP_GROWTH = 12.0  # A restart loses the tree, so turns are few and long.
MIP_SHARE = 0.6  # Of the time limit, the most for one turn.
PAYOFF = 1.5  # Whatever a turn did, since no other part gives this bound.


class FlowProving:
    def __init__(self) -> None:
        self._lp: DicutLp | None = None
        self._cutting = True
        self._last_mip_s = 0.0
        self._solved = False  # To the end. If a gap is left, the solver's tolerances have let flow pass unpaid.
        self._ended = False

    def effort(self, state: State, turns_taken: int) -> float:
        if self._ended:
            return 0.0
        if self._cutting:
            return CUTTING_S
        seconds = max(FIRST_MIP_S, MIP_GROWTH * self._last_mip_s)
        seconds = min(seconds, MIP_SHARE * state.clock.horizon, state.clock.remaining())
        # The same MIP for no longer would only repeat itself.
        return seconds if seconds > 1.5 * self._last_mip_s else 0.0

    def step(self, state: State, effort: float) -> float:
        try:
            self._lp = self._lp or DicutLp(flow_model(problem_of(state)), state.settings.solver, state.rng)
            if not self._cutting:
                self._branch(state, self._lp, effort)
                return PAYOFF
            self._cut(state, self._lp, effort)
            if not self._cutting and not state.finished and state.gap < NEAR_PROOF:
                self._branch(state, self._lp, FIRST_MIP_S)
        except GdsearchError:  # Too large for the solver's licence, or too hard on its arithmetic.
            self._ended = True
        return PAYOFF

    def _cut(self, state: State, lp: DicutLp, effort: float) -> None:
        grid = CostGrid.of(state.network)
        bounds = lp.bounds
        for _ in state.pace(effort, chunk_seconds=ROUND_S):
            if not lp.take_round(state.clock.lp_time_limit(MIP_SHARE * state.clock.horizon)):
                self._cutting = False
                return
            state.raise_split_bound(min(grid.lift(bounds[-1]), state.cost))
            if len(bounds) > STALL_ROUNDS:
                gain = bounds[-1] - bounds[-1 - STALL_ROUNDS]
                if gain <= STALL_SHARE * (state.cost - bounds[-1]):
                    self._cutting = False
                    return

    def _branch(self, state: State, lp: DicutLp, effort: float) -> None:
        flows = lp.flows
        solver = state.settings.solver
        grid = CostGrid.of(state.network)

        def judge(values: Floats) -> float:
            state.offer_split(design_of(flows.problem, flows.flow(values)))
            return state.cost

        def report(bound: float) -> None:
            state.raise_split_bound(min(grid.lift(bound), state.cost))

        if self._solved:
            report(ExactSearch(flows.model, solver, state.mip_options(effort), judge, state.cost).run())
            self._last_mip_s = effort
            return
        options = replace(state.mip_options(effort), cutoff=grid.cutoff(state.cost), on_incumbent=judge)
        outcome = solve_conditioned(solver, lp.model(), replace(options, on_bound=report))
        if outcome.values is not None:
            judge(outcome.values)
        report(outcome.bound)
        self._solved = outcome.status != "stopped"
        self._last_mip_s = 0.0 if self._solved else effort
        # Under a rule of routing the gap that is left is that rule's, which this model does not know.
        self._ended = self._solved and state.network.variant.routing != "split"
