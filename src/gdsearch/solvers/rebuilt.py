"""The Lp protocol for a back end that is handed the whole model for every solve."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints
from gdsearch.solvers.backend import WITHOUT_OBJECTIVE, without_objective
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Algorithm, LpOutcome


class RebuiltLp:
    """From `solve`, "unbounded" may also mean infeasible."""

    def __init__(self, model: LinearModel, solve: Callable[[LinearModel, float, Algorithm], LpOutcome]) -> None:
        self._model, self._solve = model, solve

    def solve(self, time_limit: float = math.inf, algorithm: Algorithm = "default") -> LpOutcome:
        deadline = time.monotonic() + time_limit
        outcome = self._solve(self._model, max(time_limit, 0.0), algorithm)
        if outcome.status != "unbounded":
            return outcome
        status = self._solve(without_objective(self._model), max(deadline - time.monotonic(), 0.0), algorithm).status
        return replace(outcome, status=WITHOUT_OBJECTIVE[status])

    def add_columns(self, cost: Floats, matrix: sparse.csc_array) -> None:
        self._model = self._model.with_columns(cost, matrix)

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._model = self._model.with_rows(matrix, lower, upper)

    def delete_columns(self, columns: Ints) -> None:
        model = self._model
        kept = np.delete(np.arange(self._model.n_columns), columns)
        arrays = {name: getattr(model, name)[kept] for name in ("cost", "lower", "upper", "integer")}
        self._model = replace(model, matrix=model.matrix[:, kept], column_names=(), **arrays)

    def delete_rows(self, rows: Ints) -> None:
        model = self._model
        kept = np.delete(np.arange(self._model.n_rows), rows)
        lower, upper = model.row_lower[kept], model.row_upper[kept]
        self._model = replace(model, matrix=model.matrix[kept, :], row_lower=lower, row_upper=upper, row_names=())

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._set(columns, lower=lower, upper=upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._set(rows, row_lower=lower, row_upper=upper)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._set(columns, cost=cost)

    def _set(self, indices: Ints, **values: Floats) -> None:
        arrays = {name: getattr(self._model, name).astype(np.float64) for name in values}
        for name, array in arrays.items():
            array[indices] = values[name]
        self._model = replace(self._model, **arrays)
