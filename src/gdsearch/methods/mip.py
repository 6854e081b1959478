"""The method `mip`: the whole problem goes to the solver. The other MIP methods steer the same search."""

import math
import time
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.binary.exact import ExactSearch
from gdsearch.binary.units import minimising, working_units
from gdsearch.methods.budgeting import affordable_design
from gdsearch.methods.effort import EffortMeter
from gdsearch.methods.presolving import on_core
from gdsearch.methods.problem import Problem, Solution, check_solution, factors_of, maximizes
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress, supervise
from gdsearch.network.formulations.mip import Form, formulate
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.sizing import FINE_SIZING, sized
from gdsearch.network.radial.ways import tree_along
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions

BOUND_INTERVAL_S = 0.2


def solve_mip(
    problem: Problem,
    settings: Settings,
    start: Solution | None = None,
    progress: Progress | None = None,
    form: Form | None = None,
) -> Result:
    return supervise("mip", [on_core(_search, problem, settings, form)], problem, settings, start, progress)


def exported_model(problem: Problem) -> LinearModel:
    """The model that `mip` solves, with names that any solver's files take."""
    return formulate(core_of(problem)).named_model() if isinstance(problem, Network) else problem


def _search(problem: Problem, settings: Settings, form: Form | None, channel: Channel) -> None:
    Mip(problem, settings, form).solve(channel)


class Mip:
    """A problem's MIP, which can be solved with factors fixed or ranked. Inside, it minimises, in working units."""

    def __init__(self, problem: Problem, settings: Settings, form: Form | None = None) -> None:
        self._problem = problem
        self._settings = settings
        self._factors = factors_of(problem)
        self._sign = -1.0 if maximizes(problem) else 1.0
        self._nodes = 0  # Of all its searches so far.
        if isinstance(problem, Network):
            self._formulation = formulate(problem, form)
            self._model = self._formulation.model
        else:
            self._units = working_units(problem)
            self._model = minimising(self._units.convert(problem))
        settings.solver.require_size(self._model.n_columns, self._model.n_rows)

    def solve_fixed(self, channel: Channel, levels: Ints) -> None:
        """Fix the factors whose level is 0 or 1. If that leaves no solution, release them and go on."""
        if (levels >= 0).any():
            if self.try_fixed(channel, levels):
                return
            channel.record(fixings_released=True)
            channel.note("With the fixings the problem is infeasible, so they were released.")
        self.solve(channel)

    def try_fixed(self, channel: Channel, levels: Ints, share: float = 1.0) -> bool:
        """Search with those factors fixed, for a share of the time. False if they are proven to leave no solution."""
        chosen = levels >= 0
        channel.record(variables_fixed=int(chosen.sum()))
        factors = self._factors[chosen]
        fixed = levels[chosen]
        if isinstance(self._problem, Network):
            model = self._formulation.fixed(factors, fixed)
        else:
            model = self._model.fixed(factors, fixed.astype(np.float64))
        # Its bound and its optimality say nothing about the problem as given.
        return self._run(channel, model, MipOptions(time_limit=share * channel.remaining())) < math.inf

    def solve_ranked(self, channel: Channel, priorities: Ints, directions: Ints) -> None:
        """With one branching priority and direction a factor."""
        if isinstance(self._problem, Network):
            factor = np.searchsorted(self._factors, self._formulation.purchases.link)
            columns = np.arange(len(factor))
            priorities = priorities[factor]
            directions = directions[factor]
        else:
            columns = self._factors
        by_column = np.zeros((2, self._model.n_columns), dtype=np.int64)
        by_column[:, columns] = priorities, directions
        self.solve(channel, MipOptions(priorities=by_column[0], directions=by_column[1]))

    def solve(self, channel: Channel, guidance: MipOptions | None = None) -> None:
        reported = -math.inf

        def report(bound: float) -> None:
            nonlocal reported
            if time.monotonic() > reported + BOUND_INTERVAL_S:
                reported = time.monotonic()
                channel.bound(self._sign * bound)

        options = replace(guidance or MipOptions(), time_limit=channel.remaining(), on_bound=report)
        bound = self._run(channel, self._model, options, self._cost(channel.best))
        if bound == math.inf:
            channel.infeasible()
            if isinstance(self._problem, Network) and self._problem.budget < math.inf:  # Is the budget to blame?
                affordable_design(self._problem, lambda core, inner: Mip(core, self._settings).solve(inner), channel)
        else:
            channel.bound(self._sign * bound)

    def _cost(self, solution: Solution | None) -> float:
        """The checked objective, negated when maximising; infinite for what is no solution."""
        verdict = None if solution is None else check_solution(self._problem, solution)
        return self._sign * verdict.objective if verdict and verdict.passed else math.inf

    def _design(self, values: Floats) -> Design:
        """The model may underrate a drop. Then the same tree gets sizes that keep the limits, if there are any."""
        design = self._formulation.design(values)
        network = self._formulation.network
        if network.limits_drop and self._cost(design) == math.inf and (problem := rooted(network)):
            return sized(tree_along(problem, design.working_load(network) > 0), FINE_SIZING).design()
        return design

    def _run(self, channel: Channel, model: LinearModel, options: MipOptions, known_cost: float = math.inf) -> float:
        """Returns the model's bound, and leaves the best solution in the channel for the next search."""
        best = self._cost(channel.best)
        meter = EffortMeter(channel, self._sign, self._nodes)
        on_bound = options.on_bound

        def hear_bound(bound: float) -> None:
            meter.hear_bound(bound)
            if on_bound:
                on_bound(bound)

        def judge(values: Floats) -> float:
            nonlocal best
            solution = self._design(values) if isinstance(self._problem, Network) else values * self._units.columns
            if (cost := self._cost(solution)) < best:
                best, channel.best = cost, solution
                meter.hear_design(cost)
                channel.offer(solution)
            return cost

        channel.activity("solving the MIP")
        settings, start = self._settings, channel.best
        if start is not None:
            start = self._formulation.start(start) if isinstance(start, Design) else start / self._units.columns
        options = replace(options, threads=settings.threads, seed=settings.seed, gap=settings.gap, start=start)
        options = replace(options, on_bound=hear_bound, on_nodes=meter.add_nodes, log=settings.log)
        violated_rows = self._formulation.violated_rows if isinstance(self._problem, Network) else None
        bound = ExactSearch(model, settings.solver, options, judge, known_cost, violated_rows).run()
        meter.end(bound, best)
        self._nodes = meter.nodes
        return bound
