"""The cuts that capacities must satisfy, with the weights that the search gives them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler.containers import scalars
from gdsearch.network.formulations.states import Cut

MAX_CUTS = 4000  # More cuts are rediscovered less often, and slow each move.


class Counts:
    cuts: int
    moves: int  # That the search has made.


class Pool(NamedTuple):
    """Cut c says: coefficient[c] · capacity >= need[c]."""

    counts: Counts
    coefficient: NDArray[np.float32]  # At most 1. Single precision halves the time of a move.
    need: Floats
    slack: Floats  # At the present capacities.
    weight: Floats
    last_broken: Ints  # In which move.


def make_pool(n_links: int) -> Pool:
    need, slack, weight = np.zeros((3, MAX_CUTS))
    coefficient = np.zeros((MAX_CUTS, n_links), dtype=np.float32)
    return Pool(scalars(Counts), coefficient, need, slack, weight, np.zeros(MAX_CUTS, dtype=np.int64))


def add_cut(pool: Pool, cut: Cut, capacity: Floats) -> None:
    """One that these capacities break; rounding must not hide that."""
    make_room(pool)
    new = pool.counts.cuts
    largest = cut.weight.max()
    pool.coefficient[new] = cut.weight / largest
    held = pool.coefficient[new] @ capacity
    pool.need[new] = max(cut.need / largest * (1 - 2e-7), held * (1 + 1e-9))
    pool.slack[new] = held - pool.need[new]
    pool.weight[new] = 1.0
    pool.last_broken[new] = pool.counts.moves
    pool.counts.cuts += 1


def make_room(pool: Pool) -> None:
    """If the pool is nearly full, forget the third that has held for longest."""
    count = pool.counts.cuts
    if count >= 0.9 * MAX_CUTS:
        kept = np.sort(np.argsort(pool.last_broken[:count], kind="stable")[count // 3 :])
        for column in (pool.coefficient, pool.need, pool.slack, pool.weight, pool.last_broken):
            column[: len(kept)] = column[kept]
        pool.counts.cuts = len(kept)
