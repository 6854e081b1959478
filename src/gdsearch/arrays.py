"""Array types, and the index arithmetic of ragged arrays."""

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


def indicator(rows: Ints, n_rows: int) -> sparse.csc_array:
    """The matrix whose column j has a single 1, in rows[j]."""
    entries = (np.ones(len(rows)), rows, np.arange(len(rows) + 1))
    return sparse.csc_array(entries, shape=(n_rows, len(rows)), copy=True)
