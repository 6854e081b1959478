"""A mixed-binary model as a function of its binaries: every row may be violated, at a penalty a unit."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, indicator
from gdsearch.binary.tightening import without_fixed
from gdsearch.binary.units import minimising, working_units
from gdsearch.errors import GdsearchError, InputError
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Solver


def least_penalty(model: LinearModel) -> float:
    """Below this M, violating its rows is cheaper than paying for some variable."""
    reach = abs(model.matrix).max(axis=0).toarray().ravel() if model.n_rows else np.zeros(model.n_columns)
    return float((np.abs(model.cost[reach > 0]) / reach[reach > 0]).max(initial=0.0))


class ElasticModel:
    """The value is a cost: a maximised objective is negated. General integers are relaxed."""

    def __init__(self, model: LinearModel, penalty: float, solver: Solver) -> None:
        self._binaries = model.free_binaries()
        self._solver = solver
        self._name = model.name or "The model"
        short, over = (
            indicator(np.flatnonzero(np.isfinite(side)), model.n_rows) for side in (model.row_lower, model.row_upper)
        )
        slacks = sparse.hstack([short, -over], format="csc")
        units = working_units(model)
        # The penalty is for a unit of the row as the user wrote it.
        self._model = minimising(units.convert(model)).with_columns(penalty * (units.rows @ abs(slacks)), slacks)
        solver.require_size(self._model.n_columns, self._model.n_rows)

    def __call__(self, levels: Bools) -> float:
        outcome = self._solver.lp(without_fixed(self._model.fixed(self._binaries, levels.astype(np.float64)))).solve()
        if outcome.status == "unbounded":
            raise InputError(
                f"{self._name}: a sample is unbounded. Either the model is, or violating a row gains more than "
                "the penalty M costs. Bound its variables, or raise the penalty."
            )
        if outcome.status != "optimal":
            raise GdsearchError(f"{self._name}: a sample is {outcome.status}. Check the bounds of its variables.")
        return outcome.objective
