"""The binaries of the tree MIP, which choose one use for each chain.

A chain's uses are in the order of the load that enters it, and a use's binary says "this one or a later one". So any
range of loads is the difference of two columns, and branching halves the range.
"""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, count_below, group_starts, indicator
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.radial.rises import COST
from gdsearch.network.radial.uses import Uses

ANY_LOAD = float(np.finfo(float).tiny)  # The least above zero.


class Choices:
    """The binaries, and sums of them. Each chain has one for each use, and a last one that is 0."""

    def __init__(self, uses: Uses, n_chains: int) -> None:
        self._uses = uses
        self._first = group_starts(uses.chain, n_chains)
        self.n_columns = len(uses.chain) + n_chains
        use = np.arange(len(uses.chain))
        self.each = self._between(uses.chain, use, use + 1)  # Uses by columns: whether the use is chosen.
        # Each use as each of its chain's two runs sees it, sorted by run and load:
        # the least that it draws from the run's junction, or the negative of the most that it delivers there.
        load = np.where(uses.taken < 0, uses.taken - uses.room[:, None], uses.taken).ravel()
        run = uses.runs
        order = np.lexsort((load, run))
        self.run, self.load = run[order], load[order]

    def add_to(self, assembly: Assembly) -> None:
        """The columns, which must be the first; and the rows that choose one use for each chain."""
        chains = np.arange(len(self._first) - 1)
        upper = np.ones(self.n_columns)
        upper[self._first[1:] + chains] = 0.0
        assembly.add_columns(self._uses.price[:, COST] @ self.each, upper, integer=True)
        assembly.add_rows([(0, self._between(chains, self._first[:-1], self._first[1:]))], 1.0, 1.0)
        assembly.add_rows([(0, self.each)], lower=0.0)

    def values(self, chosen: Ints) -> Floats:
        """Of the binaries, for one use of each chain."""
        chain = self._uses.chain
        use = np.arange(len(chain))
        values = np.zeros(self.n_columns)
        values[use + chain] = use <= chosen[chain]
        return values

    def n_feeding(self, run: Ints, load: Floats) -> Ints:
        """How many uses can deliver more than this load to the run's junction."""
        return count_below(self.run, self.load, run, -load)

    def feeding(self, run: Ints, load: Floats) -> sparse.csr_array:
        """Whether one of them is chosen."""
        return self._seen_from(run, np.zeros(len(run), dtype=np.int64), self.n_feeding(run, load))

    def drawing(self, run: Ints, load: Floats) -> sparse.csr_array:
        """Whether the chosen use draws at least this load from the run's junction."""
        return self._seen_from(run, count_below(self.run, self.load, run, load), np.diff(self._first)[run // 2])

    def touching(self, run: Ints) -> sparse.csr_array:
        """Whether the chosen use feeds the run's junction or draws from it."""
        return self.feeding(run, np.zeros(len(run))) + self.drawing(run, np.full(len(run), ANY_LOAD))

    def _seen_from(self, run: Ints, begin: Ints, end: Ints) -> sparse.csr_array:
        """A chain's second run has its uses in the opposite order."""
        chain = run // 2
        forward = run % 2 == 0
        first = self._first[chain]
        last = self._first[chain + 1]
        return self._between(
            chain, np.where(forward, first + begin, last - end), np.where(forward, first + end, last - begin)
        )

    def _between(self, chain: Ints, begin: Ints, end: Ints) -> sparse.csr_array:
        """Whether the chain's chosen use is one of those from `begin` up to `end`."""
        plus, minus = (indicator(use + chain, self.n_columns).T for use in (begin, end))
        return sparse.csr_array(plus - minus)
