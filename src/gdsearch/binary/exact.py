"""Solves a MIP so that the answer holds with its integers rounded.

A solver takes 0.000001 for 0, and beside a big M that opens a link for nothing. Its optimum is then only a bound. So
each answer is rounded, judged, and if need be repaired. While a gap remains, the model is tightened, solved with the
least tolerances, and split on the integer that cheats: a branch and bound whose nodes are whole MIPs.
"""

import heapq
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats
from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.binary.tightening import boxed, has_big_m, leverage, tightened, with_whole_bounds, without_fixed
from gdsearch.errors import InputError
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions, MipOutcome, Solver
from gdsearch.verdict import TOLERANCE

AGREEMENT = TOLERANCE / 2  # Objectives this close are the same, with room to spare for calling one optimal.
# Where the objective is near zero, a bound may also miss it by these shares of the smallest cost and of its terms.
COST_NOISE, CANCELLING = 1e-9, 1e-12
SCOUTING_SHARE = 0.2  # Of the time, at most, for a first solution whose cost shrinks the big Ms.
BOXES = (1e4, 1e6, 1e8)  # How large the values of that solution may be. The next is tried if there is none.
REPAIR_SHARE = 0.1  # Of the time, at most, for repairs while the solver runs. More repairs more of its answers.
LAST_REPAIR_S = 0.2  # A solver that ran to its limit still has its answer repaired, if that is this quick.

# Takes values with whole integers, and returns the true cost of the solution that they stand for; infinite if none.
Judge = Callable[[Floats], float]
# Takes such values, and returns rows that they break and that the model lacks. Every solution has them at least zero.
Separator = Callable[[Floats], sparse.csr_array]


@dataclass(frozen=True, order=True)
class _Node:
    bound: float
    lower: Floats = field(compare=False)
    upper: Floats = field(compare=False)
    careful: bool = field(compare=False, default=True)  # Tightened, and with the least tolerances.


class ExactSearch:
    """For a model that minimises. `options.on_bound` hears only bounds that hold for the whole of it."""

    def __init__(
        self,
        model: LinearModel,
        solver: Solver,
        options: MipOptions,
        judge: Judge,
        known_cost: float = math.inf,
        violated_rows: Separator | None = None,
    ) -> None:
        """`known_cost` is that of `options.start`, if that is a solution of this model."""
        self._model = with_whole_bounds(model)
        self._solver = solver
        self._options = options
        self._judge = judge
        self._deadline = time.monotonic() + options.time_limit
        self._next_repair = time.monotonic()
        self._violated_rows = violated_rows
        self._has_big_m = has_big_m(self._model)
        self._cost = known_cost
        # The integers of the solution that costs that much, where they are known.
        self._best = options.start if math.isfinite(known_cost) else None
        costs = np.abs(model.cost[model.cost != 0])
        self._noise = self._least_noise = COST_NOISE * float(costs.min()) if len(costs) else 0.0

    def run(self) -> float:
        """Search until there is a proof or no time. Returns the bound, which is infinite if there is no solution."""
        model = self._model
        closed = math.inf  # The least bound of the nodes that are done with.
        if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
            return math.inf
        if self._has_big_m:
            self._scout()
        nodes = [_Node(-math.inf, model.lower, model.upper, careful=False)]
        while nodes and not self._settles(nodes[0].bound) and self._remaining():
            node = heapq.heappop(nodes)
            bound, children = self._explore(node, min(closed, nodes[0].bound if nodes else math.inf))
            for child in children:
                heapq.heappush(nodes, child)
            if not children:
                closed = min(closed, bound)
        bound = min(closed, nodes[0].bound if nodes else math.inf)
        return self._cost if bound >= self._cost - self._noise else bound

    def _explore(self, node: _Node, elsewhere: float) -> tuple[float, list[_Node]]:
        """The node's bound, and the nodes that replace it if that is not enough. `elsewhere` bounds the other nodes."""

        def report(bound: float) -> None:
            if self._options.on_bound and bound < self._cost:
                self._options.on_bound(min(max(bound, node.bound), elsewhere) - self._noise)

        model = tightened(self._within(node), self._cost) if node.careful or self._has_big_m else self._model
        options = replace(self._options, time_limit=self._remaining(), exacting=node.careful, on_bound=report)
        outcome = self._solve(model, options)
        bound = math.inf if outcome.status == "infeasible" else max(node.bound, outcome.bound)
        doubted = bound == math.inf and self._has_big_m and not node.careful  # A second, careful solve must agree.
        if doubted or (bound > self._cost + self._margin() and self._may_have_overlooked_best(node)):
            bound = node.bound
        elif outcome.status != "optimal" or self._settles(bound) or self._is_near_enough(outcome):
            return bound, []
        elif self._violated_rows and outcome.values is not None:
            rows = self._violated_rows(outcome.values)
            if count := rows.shape[0]:
                self._model = self._model.with_rows(rows, np.zeros(count), np.full(count, np.inf))
                report(bound)
                return bound, [replace(node, bound=bound)]
        if not node.careful:
            return node.bound, [replace(node, careful=True)]
        report(bound)
        return bound, self._split(replace(node, bound=bound), self._best if outcome.values is None else outcome.values)

    def _margin(self) -> float:
        return AGREEMENT * abs(self._cost) + self._noise

    def _settles(self, bound: float | None) -> bool:
        return bound is not None and math.isfinite(self._cost) and bound >= self._cost - self._margin()

    def _is_near_enough(self, outcome: MipOutcome) -> bool:
        """Whether the solver's answer is true, and the user has allowed it a gap."""
        gap = self._options.gap
        native = getattr(self._solver, "parameters", ())
        allowed = gap is None or gap > AGREEMENT or any("gap" in name for name in native)
        return allowed and self._settles(outcome.objective)

    def _may_have_overlooked_best(self, node: _Node) -> bool:
        """A proof that denies a known solution is void, unless only the check's tolerance can explain it."""
        return not node.careful or (_allows(self._within(node), self._best) and has_big_m(self._within(node)))

    def _scout(self) -> None:
        """Find a first solution among moderate values, where the Ms can be small and so the solver is reliable."""
        until = time.monotonic() + SCOUTING_SHARE * self._remaining()
        whole = tightened(self._model, self._cost)
        if whole is None or not has_big_m(whole):
            return
        for size in BOXES:
            small = tightened(boxed(self._model, size), self._cost) if time.monotonic() < until else None
            if small is None or leverage(small).max() >= leverage(whole).max():
                continue
            options = replace(self._options, time_limit=until - time.monotonic(), on_bound=None)
            if self._solve(small, options).status != "infeasible":
                return

    def _remaining(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def _within(self, node: _Node) -> LinearModel:
        return replace(self._model, lower=node.lower, upper=node.upper)

    def _solve(self, model: LinearModel | None, options: MipOptions) -> MipOutcome:
        if model is None:
            return MipOutcome("infeasible", None, None, math.inf)
        start = options.start if self._best is None else self._best
        options = replace(options, start=start if _allows(model, start) else None, on_incumbent=self._hear_incumbent)
        outcome = solve_conditioned(self._solver, model, options)
        if outcome.status == "unbounded":
            raise InputError(f"{model.name or 'The model'} is unbounded. Add the bounds or rows that it lacks.")
        if outcome.values is not None:
            self._hear(outcome.values)
            if not self._settles(outcome.objective):
                self._repair(outcome.values)
        return outcome

    def _hear_incumbent(self, values: Floats) -> None:
        """A long solve may be stopped at any time, so its false answers are repaired as they come."""
        self._hear(values)
        began = time.monotonic()
        if began > self._next_repair and not self._settles(float(self._model.cost @ values) + self._model.offset):
            self._repair(values)
            self._next_repair = began + (time.monotonic() - began) / REPAIR_SHARE

    def _hear(self, values: Floats) -> None:
        model = self._model
        values = np.clip(np.where(model.integer, np.round(values), values), model.lower, model.upper)
        if (cost := self._judge(values)) < self._cost:
            self._cost = cost
            self._noise = self._least_noise + CANCELLING * float(np.abs(model.cost) @ np.abs(values))
            # A judge may make a solution of values that are none, at a price.
            self._best = values if self._settles(float(model.cost @ values) + model.offset) else None

    def _repair(self, values: Floats) -> None:
        """Fix the integers and solve for the rest: at the nearest whole numbers, and with those that cheat paid for."""
        integers = np.flatnonzero(self._model.integer)
        nearest = np.round(values[integers])
        paid = nearest + np.sign(values[integers] - nearest)
        paid = np.clip(paid, self._model.lower[integers], self._model.upper[integers])
        for levels in np.unique([nearest, paid], axis=0) if len(integers) else [nearest]:
            model = without_fixed(self._model.fixed(integers, levels))
            outcome = self._solver.lp(model).solve(self._remaining() + LAST_REPAIR_S)
            if outcome.status == "optimal":
                self._hear(outcome.values)

    def _split(self, node: _Node, values: Floats | None) -> list[_Node]:
        """Below, at and above the whole number nearest to the offender. Nothing, if all integers are fixed."""
        model = self._within(node)
        free = np.flatnonzero(model.integer & (node.lower < node.upper))
        if values is None or not len(free):
            return []
        rounded = np.where(model.integer, np.round(values), values)
        reach = leverage(model)
        activity = model.matrix @ rounded
        breach = np.maximum(np.maximum(model.row_lower - activity, activity - model.row_upper), 0.0)
        cheating = np.abs(values - rounded) * reach
        # The offender is the integer whose rows are broken most, which counts twice if it is not whole.
        blame = ((model.matrix != 0).T @ breach) * (1 + (cheating > 0))
        column = free[np.lexsort((reach[free], cheating[free], blame[free]))[-1]]
        low, high = node.lower[column], node.upper[column]
        level = np.clip(rounded[column], low, high)
        children = []
        for first, last in ((level, level), (level + 1, high), (low, level - 1)):
            if first <= last:
                lower, upper = node.lower.copy(), node.upper.copy()
                lower[column], upper[column] = first, last
                children.append(_Node(node.bound, lower, upper))
        return children


def _allows(model: LinearModel, values: Floats | None) -> bool:
    """Whether the values' integers lie within their bounds."""
    return values is not None and bool(((model.lower <= values) & (values <= model.upper))[model.integer].all())
