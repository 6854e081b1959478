"""Makes a model with amounts of very different sizes safe for a solver.

Beside numbers 1e9 times their size, small ones can make a solver prove what is false. In the relaxation made here it
can only overlook them, which weakens its bound and no more.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, largest_in_group
from gdsearch.binary.tightening import ARITHMETIC, BIG_M, has_big_m, implied_bounds, mirrored, with_least_coefficients
from gdsearch.binary.units import Units, nonzeros
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions, MipOutcome, Solver

MODERATE = 2.0**13  # The largest value of a continuous variable. Higher overlooks less; lower is safer.
LARGEST_ENTRY = 2.0**45  # HiGHS refuses 1e15.
SIZE_CLASSES = 3  # Into at most so many rows is one split.
MARGIN = 2.0**-7  # Around an implied bound. One within a solver's tolerance of a solution can make it lose that.
DIGIT = 2.0**13  # The largest coefficient in the upper part of a row of integers.


def solve_conditioned(solver: Solver, model: LinearModel, options: MipOptions) -> MipOutcome:
    """For a model that minimises. The bound holds, but the values may break a row by what was overlooked."""
    if not has_big_m(model):
        return solver.solve_mip(model, options)
    safe, unit = conditioned(model)
    count = model.n_columns
    heard = options.on_incumbent
    options = replace(
        options,
        start=None if options.start is None else _with_carry_values(safe, options.start / unit[:count]),
        priorities=None if options.priorities is None else np.pad(options.priorities, (0, len(unit) - count)),
        directions=None if options.directions is None else np.pad(options.directions, (0, len(unit) - count)),
        on_incumbent=heard and (lambda values: heard((values * unit)[:count])),
    )
    outcome = solver.solve_mip(safe, options)
    return outcome if outcome.values is None else replace(outcome, values=(outcome.values * unit)[:count])


def conditioned(model: LinearModel) -> tuple[LinearModel, Floats]:
    """A relaxation of a model that minimises, and the units of its columns. Any new columns come last."""
    lower, upper = implied_bounds(model, np.inf) or (model.lower, model.upper)
    size = np.abs([lower, upper]).max(axis=0)
    # The rows that imply these bounds may lose them below.
    bounded = np.isfinite(size) & ~model.integer
    lower, upper = np.where(bounded, lower, model.lower), np.where(bounded, upper, model.upper)
    margin = np.where(bounded, MARGIN * size, 0.0)
    loose = np.maximum(model.lower, lower - margin), np.minimum(model.upper, upper + margin)
    model = replace(model, lower=lower, upper=upper)
    for _ in range(SIZE_CLASSES - 1):
        model = mirrored(_split_by_size(mirrored(_split_by_size(model))))
    model = replace(model, lower=loose[0], upper=loose[1])
    for _ in range(SIZE_CLASSES - 1):
        model = mirrored(_with_carries(mirrored(_with_carries(model))))
    columns = _power_of_two(np.pad(np.where(bounded, size, 0.0), (0, model.n_columns - len(size))) / MODERATE)
    return Units(_row_units(model, columns), columns).convert(model), columns


def _row_units(model: LinearModel, columns: Floats) -> Floats:
    """Continuous terms set a row's unit. One whose terms all are large gets a unit that keeps them visible."""
    row, column, value = nonzeros(model)
    sizes = np.abs(value) * columns[column]
    continuous = largest_in_group(np.where(model.integer[column], sizes / LARGEST_ENTRY, sizes), row, model.n_rows)
    smallest = 1 / np.maximum(largest_in_group(1 / sizes, row, model.n_rows), 1e-300)
    largest = largest_in_group(sizes, row, model.n_rows)
    return _power_of_two(np.maximum(continuous, np.minimum(smallest, largest / DIGIT)))


def _power_of_two(at_least: Floats) -> Floats:
    power: Floats = np.exp2(np.ceil(np.log2(np.maximum(at_least, 1.0))))
    return power


def _split_by_size(model: LinearModel) -> LinearModel:
    """In rows with only an upper side, terms that a big M dwarfs move to a row of their own, whose M then shrinks."""
    row, column, value = nonzeros(model)
    n_rows = model.n_rows
    whole = model.integer[column]
    reach = np.abs(value) * (model.upper - model.lower)[column]
    big_m = np.where(np.isinf(model.row_lower), largest_in_group(np.abs(value) * whole, row, n_rows), 0.0)
    mixed = np.bincount(row, ~whole, n_rows) > 0
    small = mixed[row] & (BIG_M * reach < big_m[row])
    least = value * np.where(value > 0, model.lower[column], model.upper[column])

    def without(left_out: Bools) -> LinearModel:
        matrix = sparse.csc_array((value[~left_out], (row[~left_out], column[~left_out])), shape=model.matrix.shape)
        side = model.row_upper - np.bincount(row[left_out], least[left_out], n_rows)
        return replace(model, matrix=matrix, row_upper=side)

    own = with_least_coefficients(without(~whole & ~small), model.lower, model.upper)
    split = np.unique(row[small])
    return without(small).with_rows(own.matrix.tocsr()[split], own.row_lower[split], own.row_upper[split])


def _with_carries(model: LinearModel) -> LinearModel:
    """A row of integers with only an upper side and a big M becomes two, as in long addition, and nothing is lost.

    The upper row has the whole multiples of a base. The row itself keeps the rest, and a new integer carries it up.
    """
    row, column, value = nonzeros(model)
    n_rows = model.n_rows
    largest = largest_in_group(np.abs(value), row, n_rows)
    whole = np.bincount(row, ~model.integer[column], n_rows) == 0
    wide = largest * largest_in_group(1 / np.abs(value), row, n_rows) > BIG_M
    chosen = whole & wide & (largest > DIGIT) & np.isinf(model.row_lower) & np.isfinite(model.row_upper)
    if not len(rows := np.flatnonzero(chosen)):
        return model
    base = _power_of_two(largest / DIGIT)
    digits = np.round(value / base[row]) * chosen[row]
    side_digits = np.where(chosen, np.round(model.row_upper / base), 0)
    rest = sparse.csc_array((value - digits * base[row], (row, column)), shape=model.matrix.shape)
    upper_rows = sparse.csr_array((digits, (row, column)), shape=model.matrix.shape)[rows]
    carries = sparse.csc_array((-base[rows], (rows, np.arange(len(rows)))), shape=(n_rows, len(rows)))
    matrix = sparse.block_array([[rest, carries], [upper_rows, sparse.eye_array(len(rows))]], format="csc")
    matrix.eliminate_zeros()
    rounding = ARITHMETIC * np.bincount(row, np.abs(value), n_rows) * chosen
    endless = np.full(len(rows), np.inf)
    return LinearModel(
        np.pad(model.cost, (0, len(rows))),
        matrix,
        np.append(model.row_lower, -endless),
        np.append(model.row_upper - side_digits * base + rounding, side_digits[rows]),
        np.append(model.lower, -endless),
        np.append(model.upper, endless),
        np.append(model.integer, np.ones(len(rows), dtype=bool)),
        model.offset,
    )


def _with_carry_values(model: LinearModel, start: Floats) -> Floats:
    """Each carry is as large as its upper row allows. Those rows come last, in the carries' order."""
    if not (count := model.n_columns - len(start)):
        return start
    from scipy.sparse.linalg import spsolve  # Slow to import, and rarely needed.

    rows = model.matrix.tocsr()[-count:]
    side = np.where(np.isinf(model.row_upper), model.row_lower, model.row_upper)
    carries = spsolve(rows[:, -count:], side[-count:] - rows[:, :-count] @ np.round(start))
    return np.append(start, np.round(carries))
