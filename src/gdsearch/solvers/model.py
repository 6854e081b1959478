"""The sparse linear model that every back end takes."""

from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.origin import Origin


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Optimise cost·x + offset, with row_lower <= matrix·x <= row_upper and lower <= x <= upper."""

    cost: Floats
    matrix: sparse.csc_array
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integer: Bools
    offset: float = 0.0
    maximize: bool = False
    column_names: tuple[str, ...] = ()
    row_names: tuple[str, ...] = ()
    name: str = ""
    origin: Origin = field(default_factory=Origin)

    @property
    def n_columns(self) -> int:
        return len(self.cost)

    @property
    def n_rows(self) -> int:
        return len(self.row_lower)

    def relaxed(self) -> "LinearModel":
        return replace(self, integer=np.zeros(self.n_columns, dtype=bool))

    def free_binaries(self) -> Ints:
        """The integer columns that may be 0 or 1 and nothing else."""
        return np.flatnonzero(self.integer & (np.ceil(self.lower - 1e-9) == 0) & (np.floor(self.upper + 1e-9) == 1))

    def fixed(self, columns: Ints, values: Floats) -> "LinearModel":
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[columns] = upper[columns] = values
        return replace(self, lower=lower, upper=upper)

    def with_columns(self, cost: Floats, matrix: sparse.csc_array) -> "LinearModel":
        """With more columns: continuous, and from zero upwards."""
        return replace(
            self,
            cost=np.append(self.cost, cost),
            matrix=sparse.hstack([self.matrix, matrix], format="csc"),
            lower=np.append(self.lower, np.zeros(len(cost))),
            upper=np.append(self.upper, np.full(len(cost), np.inf)),
            integer=np.append(self.integer, np.zeros(len(cost), dtype=bool)),
            column_names=(),
        )

    def with_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> "LinearModel":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, matrix], format="csc"),
            row_lower=np.append(self.row_lower, lower),
            row_upper=np.append(self.row_upper, upper),
            row_names=(),
        )
