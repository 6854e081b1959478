"""An LP that takes in the cuts which its solution breaks, and puts aside those that it no longer needs."""

import math
from abc import ABC, abstractmethod

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Algorithm, LpOutcome, Solver, Termination

MAX_POOL = 20_000  # Cuts that have left the LP, and are still looked at in each round.
LEAST_COEFFICIENT = 1e-8  # Solvers drop smaller ones, which would make a row too strong.


class CutLp(ABC):
    max_idle: float  # Rounds for which a cut may stay although the LP does not need it.
    algorithm: Algorithm = "dual"

    def __init__(self, model: LinearModel, solver: Solver, most: float) -> None:
        """In a design, no column that lacks an upper bound exceeds `most`."""
        solver.require_size(model.n_columns, model.n_rows)
        self.model = model
        self.values = np.zeros(model.n_columns)  # Of the last LP that was solved.
        self.bound = -math.inf
        self._solver = solver
        self._lp = solver.lp(model)
        self._upper = np.where(np.isfinite(model.upper), model.upper, most)
        self._cuts = self._joined()  # In the LP.
        self._idle = np.empty(0)  # For each of them, the rounds since the LP needed it.
        self._pool = self._joined()

    @abstractmethod
    def separate(self, values: Floats) -> int:
        """Add cuts that this point breaks, and say how many."""

    def solve(self, time_limit: float) -> Termination:
        outcome = self._lp.solve(time_limit, self.algorithm)
        if outcome.status == "optimal":
            self.values = outcome.values
            self.bound = max(self.bound, self._proven_bound(outcome))
            self._idle = np.where(self._is_needed(outcome.duals[self.model.n_rows :]), 0, self._idle + 1)
            self._retire_idle_cuts()
        return outcome.status

    def rows(self) -> Rows:
        """The cuts that are worth their place in a MIP: those that the LP has lately needed."""
        return self._cuts.take(np.flatnonzero(self._idle < self.max_idle))

    def _is_needed(self, cut_duals: Floats) -> Bools:
        return cut_duals > 0

    def _add(self, rows: Rows) -> int:
        if len(rows):
            rows = self._joined(rows)
            self._solver.require_size(self.model.n_columns, self.model.n_rows + len(self._cuts) + len(rows))
            self._lp.add_rows(rows.matrix, rows.lower, np.full(len(rows), np.inf))
            self._cuts = self._joined(self._cuts, rows)
            self._idle = np.append(self._idle, np.ones(len(rows)))
        return len(rows)

    def _joined(self, *parts: Rows) -> Rows:
        return Rows.joined(parts, self.model.n_columns)

    def _retire_idle_cuts(self) -> None:
        retired = np.flatnonzero(self._idle > self.max_idle)
        if len(retired) == 0:
            return
        self._lp.delete_rows(self.model.n_rows + retired)
        self._pool = self._joined(self._cuts.take(retired), self._pool).distinct().nearest(self.values, MAX_POOL)
        kept = np.flatnonzero(self._idle <= self.max_idle)
        self._cuts = self._cuts.take(kept)
        self._idle = self._idle[kept]

    def _proven_bound(self, outcome: LpOutcome) -> float:
        """What the duals prove, however inexact they are (Neumaier and Shcherbina, 2004)."""
        model = self.model
        row_duals = outcome.duals[: model.n_rows]
        cut_duals = np.maximum(outcome.duals[model.n_rows :], 0.0)
        side = np.where(row_duals > 0, model.row_lower, model.row_upper)
        row_duals = np.where(np.isfinite(side), row_duals, 0.0)
        from_rows = row_duals @ np.where(np.isfinite(side), side, 0.0) + cut_duals @ self._cuts.lower
        reduced_cost = model.cost - row_duals @ model.matrix - cut_duals @ self._cuts.matrix
        return float(model.offset + from_rows + np.minimum(reduced_cost, 0.0) @ self._upper)


def with_cuts(model: LinearModel, cuts: Rows) -> LinearModel:
    rows = Rows.joined([cuts], model.n_columns)
    weight = rows.matrix.data
    rows.matrix.data = np.where(weight > 0, np.maximum(weight, LEAST_COEFFICIENT), weight)
    return model.with_rows(rows.matrix, rows.lower, np.full(len(rows), np.inf))
