"""Tables whose cells have been read: numbers in common units, names, and yes or no."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from shlex import quote
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.formats.fields import Place, require_amounts
from gdsearch.formats.tables.columns import Heading
from gdsearch.network.problem.account import ReadAs, Units
from gdsearch.network.problem.medium import Medium


@dataclass(frozen=True, eq=False)
class Rows:
    """One table. A number is NaN where its cell is empty, yes and no are 1 and 0, and a name may be empty."""

    where: str
    lines: Ints
    columns: Mapping[str, NDArray[Any]]  # By role.
    noun: str = "line"  # What `lines` counts.
    is_matrix: bool = False  # Whether each row was a cell of one.
    name: str = ""  # What flags call the table.
    headings: Mapping[str, Heading] = field(default_factory=dict)  # By role.

    def __len__(self) -> int:
        return len(self.lines)

    def has(self, role: str) -> bool:
        return role in self.columns

    def place(self, row: int) -> Place:
        return Place(self.where, int(self.lines[row]), self.noun)

    def heading(self, role: str) -> str:
        """As typed; empty where the column is in no file."""
        return self.headings[role].text if role in self.headings else ""

    def ignoring(self, role: str) -> str:
        """The flag that leaves the column out, if there is one."""
        return f"--ignore {quote(f'{self.name}.{self.heading(role)}')}" if self.heading(role) else ""

    def flag(self, role: str) -> str:
        """The flag which says that the column is meant as it is read."""
        return f"--column {quote(f'{self.name}.{role}={self.heading(role)}')}"

    def places(self) -> Iterator[Place]:
        return map(Place, repeat(self.where), self.lines.tolist(), repeat(self.noun))

    def numbers(self, role: str, default: float = np.nan) -> Floats:
        if role not in self.columns:
            return np.full(len(self), default)
        return np.where(np.isnan(self.columns[role]), default, self.columns[role])

    def records(self, **defaults: Any) -> Iterator[dict[str, Any]]:
        """Each row's cells in these columns, by role. Each default is for empty cells, and shows the column's type."""
        columns = [self._values(role, default) for role, default in defaults.items()]
        return (dict(zip(defaults, row, strict=True)) for row in zip(*columns, strict=True))

    def _values(self, role: str, default: str | float) -> Sequence[object]:
        if isinstance(default, str):
            return self.names(role)
        column = self.answers(role, default) if isinstance(default, bool) else self.numbers(role, default)
        return list(column.tolist())

    def given(self, role: str) -> Bools:
        """The rows that have a number in this column."""
        return ~np.isnan(self.numbers(role))

    def answers(self, role: str, default: bool) -> Bools:
        return np.asarray(self.numbers(role, default) > 0)

    def names(self, role: str) -> list[str]:
        return list(self.columns[role]) if role in self.columns else [""] * len(self)

    @property
    def ids(self) -> list[str]:
        return self.names("id") if self.has("id") else [str(row + 1) for row in range(len(self))]

    def ends(self) -> Iterator[tuple[str, str]]:
        return zip(self.names("source"), self.names("target"), strict=True)

    @property
    def active(self) -> Bools:
        return self.answers("active", True)

    def only_active(self) -> "Rows":
        return self.take(self.active)

    def take(self, rows: Ints | Bools) -> "Rows":
        columns = {role: column[rows] for role, column in self.columns.items()}
        return replace(self, lines=self.lines[rows], columns=columns)

    def with_columns(self, **columns: Sequence[str] | NDArray[Any]) -> "Rows":
        """Numbers are arrays, and names are arrays or lists."""
        arrays = {
            role: column if isinstance(column, np.ndarray) else np.array(column, dtype=object)
            for role, column in columns.items()
        }
        return replace(self, columns={**self.columns, **arrays})

    def first(self, chosen: Bools) -> Place:
        """The place of the first of these rows."""
        return self.place(int(np.argmax(chosen)))

    def refuse(self, wrong: Bools, cause: str, remedy: str) -> None:
        """At the first of these rows, if there is any."""
        if wrong.any():
            raise self.first(wrong).error(cause, remedy)

    def require_filled(self, role: str, among: Bools | bool = True) -> None:
        is_name = self.has(role) and self.columns[role].dtype == object
        is_empty = self.columns[role] == "" if is_name else ~self.given(role)
        remedy = "Fill it in, or remove the row; check too that the file is not cut short"
        self.refuse(among & is_empty, f"{role} is empty", remedy)

    def require_amounts(self, *roles: str) -> None:
        """For numbers that are added or multiplied before the builder sees them."""
        if len(self):
            for role in roles:
                numbers = self.numbers(role, 0.0)
                for row in (int(numbers.argmin()), int(numbers.argmax())):
                    require_amounts(self.place(row), **{role: float(numbers[row])})


@dataclass(frozen=True)
class Tables:
    rows: Mapping[str, Rows]  # By kind.
    read_as: tuple[ReadAs, ...] = ()
    units: Units = field(default_factory=Units)
    degrees: bool = False  # Whether the nodes' x and y are longitude and latitude.
    from_map: bool = False
    distance_scale: float = 1.0  # Lengths to a km, or to a unit of x and y.
    medium: Medium | None = None
    yearly: frozenset[tuple[str, str]] = frozenset()  # The kind and the role of prices that became present values.


def rounded(numbers: Floats, digits: int = 15) -> Floats:
    """So that 1.1 Gbps is 1100 Mbps, and 20 + 0.2 * 53 is 30.6, and not a hair more or less."""
    distinct, which = np.unique(numbers, return_inverse=True)
    return np.array([float(f"{number:.{digits}g}") for number in distinct.tolist()])[which]
