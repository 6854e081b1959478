"""Array types, and the index arithmetic of ragged arrays and of values in groups."""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def starts_of(lengths: Ints | Bools) -> Ints:
    """Where each of several consecutive runs starts, followed by where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def ranges(first: Ints, lengths: Ints) -> Ints:
    """All of range(first[i], first[i] + lengths[i]), joined."""
    starts = starts_of(lengths)
    return np.arange(int(starts[-1]), dtype=np.int64) + np.repeat(first - starts[:-1], lengths)


def turned_ranges(first: Ints, lengths: Ints, turned: Bools) -> Ints:
    """As `ranges`, but those that are turned run backwards."""
    forwards = ranges(first, lengths)
    backwards = np.repeat(2 * first + lengths - 1, lengths) - forwards
    return np.where(np.repeat(turned, lengths), backwards, forwards)


def owners(lengths: Ints) -> Ints:
    """For each entry of several consecutive runs, the number of its run."""
    return np.repeat(np.arange(len(lengths)), lengths)


def group_starts(group: Ints | Floats, n_groups: int) -> Ints:
    """Where each group starts in a sorted array, followed by where the last one ends."""
    return np.searchsorted(group, np.arange(n_groups + 1))


def rank_in_group(group: Ints) -> Ints:
    """For each entry of a sorted array, how many equal ones come before it."""
    return np.arange(len(group)) - np.searchsorted(group, group)


def previous_in_group(values: Floats | Ints, group: Ints, first: Floats | Ints) -> Floats:
    """For each value the one before it, or `first` where its group begins."""
    return np.where(np.diff(group, prepend=-1) == 0, np.roll(values, 1), first)


def first_in_group(order: Ints, group: Ints | Floats) -> Ints:
    """For each group, the entry that comes first in this order. Entries that the order leaves out do not count."""
    return order[np.unique(group[order], return_index=True)[1]]


def largest_in_group(values: Floats, group: Ints, n_groups: int, at_least: float = 0.0) -> Floats:
    largest = np.full(n_groups, at_least)
    np.maximum.at(largest, group, values)
    return largest


def smallest_in_group(values: Floats, group: Ints, n_groups: int) -> Floats:
    """Infinite for a group without values."""
    smallest = np.full(n_groups, np.inf)
    np.minimum.at(smallest, group, values)
    return smallest


def running(combine: np.ufunc, values: Floats, group: Ints) -> Floats:
    """Sums or minima of the rows so far, within each stretch of equal group. None suffers from another's rounding."""
    result = values.copy()
    reach = 1
    while (same := group[reach:] == group[:-reach]).any():
        later = np.flatnonzero(same) + reach
        result[later] = combine(result[later], result[later - reach])
        reach *= 2
    return result


def count_below(group: Ints, values: Floats, wanted_group: Ints, wanted: Floats) -> Ints:
    """For each wanted value, how many of its group's values are less. They are sorted by group, and then by size."""
    position = np.searchsorted(group + 1j * values, wanted_group + 1j * wanted)  # NumPy orders complex numbers so.
    return position - np.searchsorted(group, wanted_group)


def indicator(rows: Ints, n_rows: int) -> sparse.csc_array:
    """The matrix whose column j has a single 1, in rows[j]."""
    entries = (np.ones(len(rows)), rows, np.arange(len(rows) + 1))
    return sparse.csc_array(entries, shape=(n_rows, len(rows)), copy=True)


def weighted_indicator(rows: Ints, n_rows: int, weights: Floats | Bools) -> sparse.csr_array:
    """The matrix whose column j has a single entry, weights[j], in rows[j]."""
    return sparse.csr_array(indicator(rows, n_rows).multiply(weights[None, :]))
