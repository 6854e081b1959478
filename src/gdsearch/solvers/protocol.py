"""What a back end must do. The contract tests hold each one to it."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from scipy import sparse

from gdsearch.arrays import Floats, Ints
from gdsearch.solvers.model import LinearModel

Parameters = Mapping[str, bool | int | float | str]

# The solver's own choice, that simplex method without presolve, or an interior point method with crossover.
Algorithm = Literal["default", "primal", "dual", "interior"]

# "stopped": a limit on the effort was reached first. A MIP may still have values then.
# Any other end, such as numerical failure or a lack of memory, raises GdsearchError.
Termination = Literal["optimal", "infeasible", "unbounded", "stopped"]


@dataclass(frozen=True, eq=False)
class LpOutcome:
    """The arrays are empty unless optimal. Reduced costs are cost - matrixᵀ·duals."""

    status: Termination
    objective: float
    values: Floats
    duals: Floats


@dataclass(frozen=True, eq=False)
class MipOutcome:
    """`bound` is the dual bound on the model as passed, in its own sense; infinite when there is none."""

    status: Termination
    objective: float | None
    values: Floats | None
    bound: float


@dataclass(frozen=True, eq=False)
class MipOptions:
    time_limit: float = math.inf
    node_limit: int | None = None
    threads: int = 1
    seed: int = 0  # 0 is the solver's own default seed.
    gap: float | None = None  # The relative gap to stop at; None is the solver's default.
    start: Floats | None = None  # One a column. The solver reads the integer ones and completes them.
    start_is_complete: bool = False  # The start is a whole solution, so the solver need not complete it by an LP.
    # Only better solutions are wanted. "infeasible" then means that there is none, to within the gap, and every
    # bound still holds for the model without the cutoff.
    cutoff: float | None = None
    priorities: Ints | None = None  # One a column: branch on the highest first; 0 is no preference.
    directions: Ints | None = None  # One a column: 1 up first, -1 down first, 0 no preference.
    good_start: bool = False  # The start is near the optimum, so the back end may skip its own heuristics.
    exacting: bool = False  # The tightest sound tolerances for integrality and rows: slower, but a big M leaks less.
    on_incumbent: Callable[[Floats], object] | None = None
    on_bound: Callable[[float], None] | None = None
    on_nodes: Callable[[int], None] | None = None  # Hears how many more nodes are done, ahead of the two above.
    log: bool = False  # The solver prints its own log.


class Lp(Protocol):
    """An LP that can be changed and solved again, from the last basis where the back end keeps it.

    Always on one thread. Indices are distinct and in any order; deleting moves the later rows or columns up.
    """

    def solve(self, time_limit: float = math.inf, algorithm: Algorithm = "default") -> LpOutcome: ...

    def add_columns(self, cost: Floats, matrix: sparse.csc_array) -> None:
        """Append columns that range from zero upwards."""

    def add_rows(self, matrix: sparse.csr_array, lower: Floats, upper: Floats) -> None: ...

    def delete_columns(self, columns: Ints) -> None: ...

    def delete_rows(self, rows: Ints) -> None: ...

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None: ...

    def set_costs(self, columns: Ints, cost: Floats) -> None: ...


class Solver(Protocol):
    """A back end, made from its native parameters by name. It pickles, and prints nothing unasked."""

    name: str
    has_priorities: bool

    def version(self) -> str: ...

    def require_size(self, n_columns: int, n_rows: int) -> None:
        """Raise InputError, with the size and the ways out, if the licence does not cover such a model."""

    def lp(self, model: LinearModel) -> Lp:
        """Load the model, ignoring integrality."""

    def solve_mip(self, model: LinearModel, options: MipOptions) -> MipOutcome: ...
