"""The independent check of values for a model's variables. It shares no code with the solvers."""

import math
from functools import lru_cache

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.binary.units import natural_units
from gdsearch.solvers.model import LinearModel
from gdsearch.verdict import TOLERANCE, Verdict

INTEGRALITY_TOLERANCE = 1e-5
ARITHMETIC = 1e-15  # What summing in floating point may lose, as a share of the terms.
LARGE_UNIT_NOISE = 1e-10  # Where amounts are large, so is what a solver leaves in place of a zero: this share of them.


def check_values(model: LinearModel, values: Floats) -> Verdict:
    """Round the integers, recompute the objective, and list every bound, row and integrality that is broken.

    Integers are exact once rounded, so a big M beside one widens no tolerance.
    """

    def column(index: np.intp) -> str:
        return f"variable {model.column_names[index] if model.column_names else index + 1}"

    if not np.isfinite(values).all():
        return Verdict(np.nan, tuple(f"{column(j)} has no finite value" for j in np.flatnonzero(~np.isfinite(values))))
    faults = []
    fractional = model.integer & (np.abs(values - np.round(values)) > INTEGRALITY_TOLERANCE)
    given = values
    values = np.where(model.integer & ~fractional, np.round(given), given)
    continuous = np.where(model.integer, 0.0, np.abs(values))
    row_floor, column_floor = _least_slack(model)
    slack = np.maximum(TOLERANCE * continuous, column_floor)
    for j in np.flatnonzero((values < model.lower - slack) | (values > model.upper + slack)):
        faults.append(f"{column(j)} is {values[j]:.10g}, outside [{model.lower[j]:.10g}, {model.upper[j]:.10g}]")
    for j in np.flatnonzero(fractional):
        faults.append(f"{column(j)} is {values[j]:.10g}, not a whole number")
    whole = np.where(model.integer, values, 0.0)
    sizes = abs(model.matrix)
    taken = model.matrix @ whole
    rest = model.matrix @ (values - whole)
    # The integers' terms leave the sides first, lest a big M swallow the others.
    short = model.row_lower - taken
    over = taken - model.row_upper
    blur = ARITHMETIC * (sizes @ np.abs(whole))
    short, over = (np.where((gap > 0) & (gap <= blur), 0.0, gap) for gap in (short, over))
    slack = np.maximum(TOLERANCE * (sizes @ continuous), row_floor)
    moved = sizes @ np.abs(values - given) > slack
    for i in np.flatnonzero((short - rest > slack) | (over + rest > slack)):
        name = model.row_names[i] if model.row_names else i + 1
        faults.append(
            f"row {name} is {taken[i] + rest[i]:.10g}{' once its integers are rounded' if moved[i] else ''}, "
            f"outside [{model.row_lower[i]:.10g}, {model.row_upper[i]:.10g}]"
        )
    return Verdict(math.fsum([*(model.cost * values).tolist(), model.offset]), tuple(faults))


@lru_cache(maxsize=1)
def _least_slack(model: LinearModel) -> tuple[Floats, Floats]:
    """For rows and columns near zero: the tolerance as solvers take it, but in step with the model's amounts."""
    units = natural_units(model)
    rows, columns = (
        np.clip(TOLERANCE, LARGE_UNIT_NOISE * unit, TOLERANCE * unit) for unit in (units.rows, units.columns)
    )
    return rows, columns
