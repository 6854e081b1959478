"""Shrinks big Ms to what the rows and a known objective allow, so that a nearly whole number can no longer cheat.

Models here minimise, and their smallest amounts are near 1.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, largest_in_group, smallest_in_group
from gdsearch.binary.flows import acyclic_bounds
from gdsearch.binary.units import nonzeros
from gdsearch.solvers.model import LinearModel

BIG_M = 1e5  # Times a solver's usual integrality tolerance, this is a whole unit. Lower is safer, and slower.
ROUNDS = 20  # Of passing bounds from row to row. More follow longer chains of rows.
MOST_WORK = 20_000_000  # Entries times rounds, which is about a second. A larger model gets fewer rounds.
SLACK = 1e-6  # Every deduction gives this much away, so that it cuts off nothing that the check accepts.
ARITHMETIC = 1e-13  # And this share of the terms, for what summing them may lose.
BLUR = 1e-15  # Terms that cancel to within this share of their size are meant to cancel.


def leverage(model: LinearModel) -> Floats:
    """For each integer that is free to move: how far a step of it can move another variable. 0 for the others."""
    row, column, value = nonzeros(model)
    free = (model.lower < model.upper)[column]
    row = row[free]
    column = column[free]
    size = np.abs(value[free])
    least = smallest_in_group(size, row, model.n_rows)
    most = largest_in_group(size / least[row], column, model.n_columns)
    return np.where(model.integer, most, 0.0)


def has_big_m(model: LinearModel) -> bool:
    return bool(leverage(model).max(initial=0.0) > BIG_M)


def with_whole_bounds(model: LinearModel) -> LinearModel:
    return replace(
        model,
        lower=np.where(model.integer, np.ceil(model.lower - SLACK) + 0.0, model.lower),
        upper=np.where(model.integer, np.floor(model.upper + SLACK), model.upper),
    )


def without_fixed(model: LinearModel) -> LinearModel:
    """The fixed columns stay, but empty: their terms move to the sides and the offset, clear of tolerances."""
    free = model.lower != model.upper
    values = np.where(free, 0.0, model.lower)
    matrix = sparse.csc_array(model.matrix * free)
    matrix.eliminate_zeros()
    shift = model.matrix @ values
    lower, upper = model.row_lower - shift, model.row_upper - shift
    blur = BLUR * (abs(model.matrix) @ np.abs(values))
    lower[(lower > 0) & (lower <= blur)] = 0.0
    upper[(upper < 0) & (-upper <= blur)] = 0.0
    offset = model.offset + float(model.cost @ values)
    return replace(model, cost=model.cost * free, offset=offset, matrix=matrix, row_lower=lower, row_upper=upper)


def tightened(model: LinearModel, cutoff: float) -> LinearModel | None:
    """A model with no new solutions and the same optimum, if that is at most `cutoff`. None only if it is not."""
    bounds = implied_bounds(model, cutoff)
    if bounds is None:
        return None
    lower, upper = bounds
    model = replace(
        model, lower=np.where(model.integer, lower, model.lower), upper=np.where(model.integer, upper, model.upper)
    )
    model = with_least_coefficients(without_fixed(model), lower, upper)
    return mirrored(with_least_coefficients(mirrored(model), lower, upper))


def boxed(model: LinearModel, size: float) -> LinearModel:
    """Only the solutions in which nothing goes further than `size` from its value nearest to zero."""
    centre = np.clip(0.0, model.lower, model.upper)
    return replace(model, lower=np.maximum(model.lower, centre - size), upper=np.minimum(model.upper, centre + size))


def mirrored(model: LinearModel) -> LinearModel:
    return replace(model, matrix=-model.matrix, row_lower=-model.row_upper, row_upper=-model.row_lower)


def implied_bounds(model: LinearModel, cutoff: float) -> tuple[Floats, Floats] | None:
    """Each variable can take no more of a row than the others leave it at their least."""
    entries = sparse.vstack([model.matrix, -model.matrix, sparse.csc_array(model.cost[None])], format="coo")
    side = np.concatenate([model.row_upper + SLACK, SLACK - model.row_lower, [cutoff - model.offset]])
    side[-1] += SLACK * abs(cutoff)
    kept = (entries.data != 0) & np.isfinite(side)[entries.row]
    row = entries.row[kept]
    column = entries.col[kept]
    value = entries.data[kept]
    lower = model.lower
    upper = acyclic_bounds(model)
    positive = value > 0
    for _ in range(min(ROUNDS, 1 + MOST_WORK // max(len(value), 1))):
        term = value * np.where(positive, lower[column], upper[column])
        endless: Bools = np.isinf(term)
        term[endless] = 0.0
        room = side - np.bincount(row, term, len(side)) + ARITHMETIC * np.bincount(row, np.abs(term), len(side))
        n_endless = np.bincount(row, endless, len(side))
        if ((room < 0) & (n_endless == 0)).any():
            return None
        limit = (room[row] + term) / value
        known = n_endless[row] == endless  # The row's other terms all have a least value.
        new = replace(model, lower=lower.copy(), upper=upper.copy())
        np.minimum.at(new.upper, column[known & positive], limit[known & positive])
        np.maximum.at(new.lower, column[known & ~positive], limit[known & ~positive])
        new = with_whole_bounds(new)
        if (new.lower > new.upper).any():
            return None
        if np.array_equal(new.lower, lower) and np.array_equal(new.upper, upper):
            break
        lower, upper = new.lower, new.upper
    return lower, upper


def with_least_coefficients(model: LinearModel, lower: Floats, upper: Floats) -> LinearModel:
    """In a row with only an upper side, no integer needs a coefficient above the row's greatest possible excess."""
    entries = model.matrix.tocoo(copy=True)
    row = entries.row
    value = entries.data
    n_rows = model.n_rows
    worst = np.where(value > 0, upper[entries.col], lower[entries.col])
    one_sided = np.isfinite(model.row_upper) & np.isinf(model.row_lower)
    excess = np.bincount(row, value * worst, n_rows) - np.where(one_sided, model.row_upper, -np.inf)
    # Twice what is needed keeps the new coefficient clear of the tolerances.
    enough = np.maximum(2 * excess, 1.0) + ARITHMETIC * np.bincount(row, np.abs(value * worst), n_rows)
    big = np.flatnonzero(model.integer[entries.col] & (np.abs(value) > 2 * enough[row]))
    shrunk = np.sign(value[big]) * enough[row[big]]
    side = model.row_upper - np.bincount(row[big], value[big] * worst[big], n_rows)
    value[big] = shrunk
    return replace(model, matrix=entries.tocsc(), row_upper=side + np.bincount(row[big], shrunk * worst[big], n_rows))
