"""The units in which a model's smallest amounts are near 1. Solvers' tolerances are absolute, and assume such units."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, indicator, largest_in_group
from gdsearch.solvers.model import LinearModel

# These all are powers of two.
ORDINARY = (-5, 14)  # A model whose units all lie here is solved as it is. Wider spares more models; narrower is safer.
NOISE = -37  # A number below this, and also below this share of the usual ones, is left over from rounding.
WHOLE_RANGE = 20  # A row of integers keeps its numbers up to this size, so that an excess of 1 stays visible.


@dataclass(frozen=True, eq=False)
class Units:
    """Powers of two, so that converting loses nothing. An integer column's unit is 1."""

    rows: Floats
    columns: Floats

    @property
    def ordinary(self) -> bool:
        exponents = np.log2(np.append(self.rows, self.columns))
        return bool(((ORDINARY[0] <= exponents) & (exponents <= ORDINARY[1])).all())

    def convert(self, model: LinearModel) -> LinearModel:
        """The model whose values, times `columns`, are those of this one."""
        return replace(
            model,
            cost=model.cost * self.columns,
            matrix=sparse.csc_array(model.matrix * (1 / self.rows)[:, None] * self.columns),
            row_lower=model.row_lower / self.rows,
            row_upper=model.row_upper / self.rows,
            lower=model.lower / self.columns,
            upper=model.upper / self.columns,
        )


def nonzeros(model: LinearModel) -> tuple[Ints, Ints, Floats]:
    """The row, the column and the value of each coefficient."""
    entries = model.matrix.tocoo()
    kept = entries.data != 0
    return entries.row[kept], entries.col[kept], entries.data[kept]


def minimising(model: LinearModel) -> LinearModel:
    return replace(model, cost=-model.cost, offset=-model.offset, maximize=False) if model.maximize else model


def working_units(model: LinearModel) -> Units:
    """The units to hand the model to a solver in."""
    units = natural_units(model)
    return Units(np.ones(model.n_rows), np.ones(model.n_columns)) if units.ordinary else units


def natural_units(model: LinearModel) -> Units:
    """They follow any rescaling of the rows and of the continuous columns.

    Least squares on the logarithms brings the continuous columns' coefficients near 1 (Curtis and Reid's scaling).
    That leaves one factor free in each connected block, which its smallest amount then sets. Amounts are sides,
    bounds and the coefficients of integers; the largest say nothing, as they are often big Ms.
    """
    from scipy.sparse import csgraph, linalg  # They are slow to import, and networks do without.

    row, column, value = nonzeros(model)
    n_rows = model.n_rows
    n_lines = n_rows + model.n_columns  # The rows, and then the columns.
    largest = largest_in_group(np.abs(value), row, n_rows)
    kept = np.abs(value) > 2.0**NOISE * np.minimum(largest, 1.0)[row]
    row, column = row[kept], column[kept]
    size = np.log2(np.abs(value[kept]))
    whole = model.integer[column]
    ends = indicator(row[~whole], n_lines) - indicator(n_rows + column[~whole], n_lines)
    weight = np.maximum(abs(ends).sum(axis=1), 1) ** -0.5  # This speeds the iterations up.
    exponent = weight * linalg.lsqr(ends.T * weight, size[~whole], atol=1e-9, btol=1e-9)[0]
    n_blocks, block = csgraph.connected_components(ends @ ends.T, directed=False)

    kinds = [
        _amounts(model.row_lower, model.row_upper, 0),
        _amounts(model.lower, model.upper, n_rows),
        (row[whole], size[whole]),
    ]
    exponent += _smallest([(block[line], amount - exponent[line]) for line, amount in kinds], n_blocks)[block]
    whole_unit = np.log2(np.maximum(largest / 2**WHOLE_RANGE, 1.0))
    only_integers = np.bincount(row[~whole], minlength=n_rows) == 0
    rows = np.where(only_integers, np.minimum(exponent[:n_rows], whole_unit), exponent[:n_rows])
    columns = np.where(model.integer, 0.0, exponent[n_rows:])
    return Units(np.exp2(np.round(rows)), np.exp2(np.round(columns)))


def _amounts(lower: Floats, upper: Floats, first_line: int) -> tuple[Ints, Floats]:
    """The lines whose limits are neither zero nor infinite, and the logarithms of those limits."""
    limits = np.abs([lower, upper])
    given = (limits > 0) & np.isfinite(limits)
    return first_line + np.nonzero(given)[1], np.log2(limits[given])


def _smallest(kinds: list[tuple[Ints, Floats]], n_blocks: int) -> Floats:
    """For each block the least amount that is not noise, or 0. Each kind is its amounts' blocks and logarithms."""
    usual = np.full(n_blocks, np.inf)
    for block, amount in kinds:
        present, first, count = np.unique(np.sort(block), return_index=True, return_counts=True)
        medians = amount[np.lexsort((amount, block))][first + (count - 1) // 2]
        usual[present] = np.minimum(usual[present], medians)
    least = usual.copy()
    for block, amount in kinds:
        real = amount > NOISE + np.minimum(usual[block], 0)
        np.minimum.at(least, block[real], amount[real])
    return np.where(np.isfinite(least), least, 0.0)
