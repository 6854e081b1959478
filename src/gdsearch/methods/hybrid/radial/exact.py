"""The part that proves a small radial design under rules that the tree MIP only bounds, by the MIP of `mip`."""

import math
from collections.abc import Callable
from dataclasses import replace

from gdsearch.arrays import Floats
from gdsearch.binary.exact import ExactSearch
from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.state import State
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.solvers.protocol import MipOptions, Solver

MAX_CHOICES = 1500  # Demands times loops. With more the solver seldom ends in time.
MAX_FLOWS = 100_000  # Demands times links.
FIRST_S = 2.0
GROWTH = 5.0  # From one turn to the next. Each starts anew.
SHARE = 0.3  # No turn takes more of the time limit.
PAYOFF = 0.5


def is_small(network: Network) -> bool:
    n_loops = len(network.links) - len(network.nodes) + 1
    return len(network.demands) * n_loops <= MAX_CHOICES and len(network.demands) * len(network.links) <= MAX_FLOWS


def search_exactly(
    network: Network, solver: Solver, options: MipOptions, take: Callable[[Design], None], known_cost: float = math.inf
) -> float:
    """Returns the bound, which is infinite if there is no design. Each design that it finds has passed the check."""
    formulation = formulate(network, "strong")
    solver.require_size(formulation.model.n_columns, formulation.model.n_rows)

    def judge(values: Floats) -> float:
        design = formulation.design(values)
        verdict = check_design(network, design)
        if not verdict.passed:
            return math.inf
        take(design)
        return verdict.objective

    return ExactSearch(formulation.model, solver, options, judge, known_cost, formulation.violated_rows).run()


class ExactProving:
    def __init__(self) -> None:
        self._last_s = 0.0

    def effort(self, state: State, turns_taken: int) -> float:
        seconds = min(FIRST_S * GROWTH ** min(turns_taken, 20), SHARE * state.clock.horizon, state.clock.remaining())
        return seconds if seconds > 1.5 * self._last_s else 0.0

    def step(self, state: State, effort: float) -> float:
        def report(bound: float) -> None:
            state.raise_bound(min(bound, state.cost))

        options = replace(state.mip_options(effort), on_bound=report, good_start=False)
        self._last_s = effort
        try:
            report(search_exactly(state.network, state.settings.solver, options, state.offer, state.cost))
        except GdsearchError:  # Too large for the solver's licence, or too hard on its arithmetic.
            self._last_s = math.inf
        return PAYOFF
