"""Solvers' tolerances are absolute, so they get the objective at an ordinary size, and their answers are scaled back.

The factor is a power of two, which changes no digit.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Algorithm, Lp, LpOutcome, MipOptions, MipOutcome

# Small costs drown in the tolerances of 1e-7 and 1e-6, and large ones leave the simplex method too few digits.
ORDINARY = (0.5, 1e9)  # Costs within this range go to the solver as they are.
AIM = (16.0, 1e6)  # Others are moved until one of their ends arrives here.
TOLERABLE = (1e-3, 1e15)  # For costs too far apart for that. Solvers take 1e20 for infinity.
SMALL_SHARE = 0.1  # The smallest costs may be noise, so this share of them has no say.


def objective_scale(cost: Floats, offset: float = 0.0) -> float:
    sizes = np.abs(cost[(cost != 0) & np.isfinite(cost)])
    if not len(sizes):
        return 1.0
    rank = int(SMALL_SHARE * len(sizes))
    small = float(np.partition(sizes, rank)[rank])
    large = float(sizes.max())
    scale = 1.0
    if small < ORDINARY[0]:
        scale = max(min(AIM[0] / small, AIM[1] / large), TOLERABLE[0] / small, 1.0)
    elif large > ORDINARY[1]:
        scale = min(max(AIM[0] / small, AIM[1] / large), 1.0)
    scale = min(scale, TOLERABLE[1] / large, max(TOLERABLE[1] / max(abs(offset), 1e-200), 1.0))
    return 2.0 ** math.trunc(math.log2(scale))


def scaled(model: LinearModel, scale: float) -> LinearModel:
    return model if scale == 1 else replace(model, cost=model.cost * scale, offset=model.offset * scale)


def scaled_options(options: MipOptions, scale: float) -> MipOptions:
    on_bound = options.on_bound
    return replace(
        options,
        cutoff=None if options.cutoff is None else options.cutoff * scale,
        on_bound=on_bound and (lambda bound: on_bound(bound / scale)),
    )


def unscaled(outcome: MipOutcome, scale: float) -> MipOutcome:
    objective = None if outcome.objective is None else outcome.objective / scale
    return replace(outcome, objective=objective, bound=outcome.bound / scale)


class ScaledLp:
    """An LP whose scale follows its costs as they change."""

    def __init__(self, model: LinearModel, load: Callable[[LinearModel], Lp]) -> None:
        self._cost = model.cost.astype(np.float64)
        self._offset = model.offset
        self._scale = objective_scale(model.cost)
        self._costs_changed = False
        self._lp = load(scaled(replace(model, offset=0.0) if model.offset else model, self._scale))

    def solve(self, time_limit: float = math.inf, algorithm: Algorithm = "default") -> LpOutcome:
        if self._costs_changed and (change := objective_scale(self._cost * self._scale)) != 1:
            self._scale *= change
            self._lp.set_costs(np.arange(len(self._cost)), self._cost * self._scale)
        self._costs_changed = False
        found = self._lp.solve(time_limit, algorithm)
        objective = found.objective / self._scale + self._offset
        return LpOutcome(found.status, objective, found.values, found.duals / self._scale)

    def add_columns(self, cost: Floats, matrix: sparse.csc_array) -> None:
        self._cost = np.append(self._cost, cost)
        self._costs_changed = True
        self._lp.add_columns(cost * self._scale, matrix)

    def delete_columns(self, columns: Ints) -> None:
        self._cost = np.delete(self._cost, columns)
        self._costs_changed = True
        self._lp.delete_columns(columns)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        self._cost[columns], self._costs_changed = cost, True
        self._lp.set_costs(columns, cost * self._scale)

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None:
        self._lp.add_rows(matrix, lower, upper)

    def delete_rows(self, rows: Ints) -> None:
        self._lp.delete_rows(rows)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lp.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None:
        self._lp.set_row_bounds(rows, lower, upper)
