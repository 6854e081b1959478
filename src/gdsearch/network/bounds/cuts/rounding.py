"""Mixed-integer rounding: from "these links need so much capacity" to "they need so many purchases"."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, largest_in_group, rank_in_group
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.formulations.purchases import Purchases
from gdsearch.verdict import TOLERANCE

# The check lets a demand fall short and a link overflow, each by its tolerance. No rounding may cut off such a design.
MARGIN = 3 * TOLERANCE
N_DIVISORS = 4  # Sizes of purchases to try for each row, the largest first.
LEAST_COEFFICIENT = 1e-6  # Solvers drop smaller ones, which would make a row too strong.
MAX_COEFFICIENT = 1e6  # They cannot work with larger ones.
MAX_COUNT = 1e5  # To round up a greater count gains nothing.
NOISE = 1e-9


class Score(NamedTuple):
    """For each row."""

    violation: Floats  # The most purchases by which a rounding of it is broken.
    divisor: Floats  # Of that rounding.


class _Table(NamedTuple):
    """Links by slots: some of each link's columns. Empty slots have no capacity."""

    column: Ints
    capacity: Floats
    integer: Bools
    value: Floats


class Rounding:
    """At a point of the LP. It takes rows on the links' capacities, and gives rows on the purchases."""

    def __init__(self, purchases: Purchases, values: Floats) -> None:
        n_links = len(purchases.base)
        self._purchases = purchases
        self.values = np.maximum(values[: len(purchases)], 0.0)
        self.capacity = purchases.base + np.bincount(purchases.link, purchases.capacity * self.values, n_links)
        setups = np.flatnonzero(purchases.module < 0)
        self._setup_column = np.full(n_links, -1)
        self._setup_column[purchases.link[setups]] = setups
        self._setup_value = np.append(self.values, np.inf)[self._setup_column]  # Infinite where there is no setup.
        self._every = self._table(purchases.capacity > 0)
        self._used = self._table((purchases.capacity > 0) & (self.values > NOISE))

    def score(self, needs: Rows) -> Score:
        """Tries as the divisor the need itself, and then the sizes that the point buys on the row's links."""
        need = self._to_buy(needs)
        row = needs.entry_row
        link = needs.matrix.indices
        size = self._sizes(needs, need, self._used)
        value = self._used.value[link]
        integer = self._used.integer[link]
        untried = np.where(integer, size, 0.0)
        divisor = np.where(need > 0, need, 1.0)
        best = Score(np.full(len(needs), -np.inf), divisor)
        for _ in range(N_DIVISORS + 1):
            count, remainder = rounded_up(need / divisor)
            given = (rounded(size / divisor[row, None], remainder[row, None], integer) * value).sum(axis=1)
            given = np.minimum(given, count[row] * self._setup_value[link])
            sound = (need > 0) & (count < MAX_COUNT)
            violation = np.where(sound, count - np.bincount(row, given, len(needs)), -np.inf)
            better = violation > best.violation
            best = Score(np.where(better, violation, best.violation), np.where(better, divisor, best.divisor))
            untried[untried >= divisor[row, None] * (1 - NOISE)] = 0.0
            if not untried.any():
                break
            largest_untried = largest_in_group(untried.max(axis=1), row, len(needs))
            divisor = np.where(largest_untried > 0, largest_untried, divisor)
        return best

    def rows(self, needs: Rows, divisor: Floats) -> Rows:
        """One for each of the needs, counting in its divisor. It is empty where there is nothing to round."""
        need = self._to_buy(needs)
        row = needs.entry_row
        link = needs.matrix.indices
        count, remainder = rounded_up(need / divisor)
        size = self._sizes(needs, need, self._every) / divisor[row, None]
        weight = rounded(size, remainder[row, None], self._every.integer[link])
        # A link that is not set up has nothing, so its setup can stand for all its purchases.
        by_setup = count[row] * self._setup_value[link] < (weight * self._every.value[link]).sum(axis=1) - NOISE
        weight[by_setup] = 0.0
        weight = np.column_stack([weight, np.where(by_setup, count[row], 0.0)])
        column = np.column_stack([self._every.column[link], self._setup_column[link]])
        sound = (need > 0) & (count < MAX_COUNT)
        sound[row[weight.max(axis=1) > MAX_COEFFICIENT]] = False
        entry, slot = np.nonzero((weight > 0) & sound[row, None])
        entries = (np.maximum(weight[entry, slot], LEAST_COEFFICIENT), (row[entry], column[entry, slot]))
        return Rows(sparse.csr_array(entries, shape=(len(needs), len(self.values))), np.where(sound, count, 0.0))

    def again(self, rows: Rows, factor: Floats | float = 1.0) -> Rows:
        """Round rows on the purchases once more, with their right-hand sides times this factor."""
        count, remainder = rounded_up(rows.lower * factor * (1 - NOISE))
        matrix = rows.matrix.copy()
        row = rows.entry_row
        integer = self._purchases.integer[matrix.indices]
        weight = rounded(matrix.data, remainder[row], integer)
        weight = np.where(integer, np.minimum(weight, count[row]), weight)
        sound = rows.lower > 0
        sound[row[weight > MAX_COEFFICIENT]] = False
        matrix.data = np.where(sound[row], np.maximum(weight, LEAST_COEFFICIENT), 0.0)
        return Rows(matrix, np.where(sound, count, 0.0))

    def broken(self, needs: Rows, count: int) -> Rows:
        """The best roundings of at most so many of the needs."""
        violation, divisor = self.score(needs)
        chosen = np.argsort(-violation, kind="stable")[: min(count, np.count_nonzero(violation > NOISE))]
        return self.rows(needs.take(chosen), divisor[chosen])

    def common_sizes(self, count: int) -> list[float]:
        """The capacities of the whole purchases of which most is bought."""
        purchases = self._purchases
        sizes, kind = np.unique(purchases.capacity, return_inverse=True)
        counted = purchases.integer & (purchases.capacity > 0)
        bought = np.bincount(kind, np.where(counted, self.values, 0.0), len(sizes))
        return [float(sizes[size]) for size in np.argsort(-bought, kind="stable")[:count] if bought[size] > NOISE]

    def _to_buy(self, needs: Rows) -> Floats:
        return np.asarray(np.maximum(needs.lower * (1 - MARGIN) - needs.matrix @ self._purchases.base, 0.0))

    def _sizes(self, needs: Rows, need: Floats, table: _Table) -> Floats:
        """Entries by slots: what a purchase gives towards its row. A whole one gives no more than is needed."""
        link = needs.matrix.indices
        size: Floats = needs.matrix.data[:, None] * table.capacity[link]
        return np.asarray(np.where(table.integer[link], np.minimum(size, need[needs.entry_row, None]), size))

    def _table(self, chosen: Bools) -> _Table:
        purchases = self._purchases
        columns = np.flatnonzero(chosen)
        columns = columns[np.argsort(purchases.link[columns], kind="stable")]
        link = purchases.link[columns]
        slot = rank_in_group(link)
        column = np.full((len(purchases.base), slot.max(initial=0) + 1), -1)
        column[link, slot] = columns
        return _Table(
            column,
            capacity=np.append(purchases.capacity, 0.0)[column],
            integer=np.append(purchases.integer, True)[column],
            value=np.append(self.values, 0.0)[column],
        )


def rounded_up(quotient: Floats) -> tuple[Floats, Floats]:
    """Rounded up, and how much of the last one is needed: more than nothing, and at most all."""
    count = np.maximum(np.ceil(quotient), 1.0)
    return count, np.maximum(quotient - (count - 1), 1e-200)


def rounded(size: Floats, remainder: Floats, integer: Bools | bool = True) -> Floats:
    """The coefficient of a purchase of this many divisors."""
    whole = np.floor(size)
    return np.asarray(np.where(integer, whole + np.minimum((size - whole) / remainder, 1.0), size / remainder))
