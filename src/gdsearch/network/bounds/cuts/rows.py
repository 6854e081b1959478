"""Inequalities, on the links' capacities or on the columns of a MIP."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, first_in_group, owners
from gdsearch.network.formulations.states import Cut

LEAST_EFFICACY = 1e-4  # A row that cuts less deep is not worth another LP.


@dataclass(frozen=True, eq=False)
class Rows:
    """matrix · x >= lower, where x is the first so many columns of a model, or each link's capacity."""

    matrix: sparse.csr_array
    lower: Floats

    @classmethod
    def joined(cls, parts: Iterable["Rows"], width: int) -> "Rows":
        """Each part is widened to so many columns."""
        matrices = [sparse.csr_array((0, width))]
        lower = [np.empty(0)]
        for part in parts:
            entries = (part.matrix.data, part.matrix.indices, part.matrix.indptr)
            matrices.append(sparse.csr_array(entries, shape=(len(part), width)))
            lower.append(part.lower)
        return cls(sparse.vstack(matrices, format="csr"), np.concatenate(lower))

    @classmethod
    def of(cls, cut: Cut) -> "Rows":
        return cls(sparse.csr_array(cut.weight[None, :]), np.array([cut.need]))

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def entry_row(self) -> Ints:
        return owners(np.diff(self.matrix.indptr))

    def take(self, chosen: Ints) -> "Rows":
        return Rows(self.matrix[chosen], self.lower[chosen])

    def cut(self, row: int) -> Cut:
        return Cut(self.matrix[[row]].toarray().ravel(), float(self.lower[row]))

    def within(self, width: int) -> Bools:
        """Whether each has no other columns than the first so many."""
        return np.asarray(np.bincount(self.entry_row, self.matrix.indices >= width, len(self)) == 0)

    def excess(self, values: Floats) -> Floats:
        """Negative where a row is broken."""
        return np.asarray(self.matrix @ values[: self.matrix.shape[1]] - self.lower)

    def efficacy(self, values: Floats) -> Floats:
        """How far the point lies beyond each row."""
        norm = np.sqrt(np.bincount(self.entry_row, self.matrix.data**2, len(self)))
        return np.asarray(-self.excess(values) / np.maximum(norm, 1e-300))

    def distinct(self) -> "Rows":
        """Of rows with the same coefficients, the strongest."""
        irregular = np.sin(np.arange(1, self.matrix.shape[1] + 1) ** 2.0)
        signature = (self.matrix @ irregular).round(9)
        order = np.argsort(-self.lower, kind="stable")
        return self.take(first_in_group(order, signature))

    def deepest(self, values: Floats, count: int, least: float = LEAST_EFFICACY) -> "Rows":
        """At most so many distinct rows that the point breaks."""
        return self.take(np.flatnonzero(self.efficacy(values) > least)).distinct().nearest(values, count)

    def nearest(self, values: Floats, count: int) -> "Rows":
        """At most so many: those that the point breaks most, and then those that it comes nearest to breaking."""
        return self.take(np.argsort(-self.efficacy(values), kind="stable")[:count])
