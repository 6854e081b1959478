"""The settings that all methods share."""

import math
from dataclasses import dataclass, field

from gdsearch.errors import InputError
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import Solver

DEFAULT_TIME_LIMIT = 60.0


@dataclass(frozen=True)
class Settings:
    solver: Solver = field(default_factory=Highs)
    time_limit: float = DEFAULT_TIME_LIMIT  # Seconds; infinite for none.
    threads: int = 1
    seed: int = 0
    gap: float | None = 1e-7  # Where a MIP stops; None leaves the solver's default, as the study does.
    iterations: int | None = None  # Steps of `hybrid`, which then never consults the clock to decide.
    log: bool = False  # The solver of `mip` and `gds` writes its own log to standard error.

    def __post_init__(self) -> None:
        if math.isnan(self.time_limit) or self.time_limit <= 0:
            raise InputError(f"The time limit is {self.time_limit}. Give a number of seconds above zero.")
        for name, least in (("threads", 1), ("seed", 0), ("iterations", 1)):
            value = getattr(self, name)
            if value is not None and (not hasattr(value, "__index__") or value < least):
                raise InputError(f"The setting {name} is {value!r}. Give a whole number of at least {least}.")


def time_limit_for(time_limit: float | None, iterations: int | None) -> float:
    """A minute by default, but none if the search is to stop after its iterations."""
    if time_limit is not None:
        return time_limit
    return DEFAULT_TIME_LIMIT if iterations is None else math.inf
