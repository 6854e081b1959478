"""The limits on a radial design that belong to no one link or demand."""

from dataclasses import dataclass, field

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.network.problem.shapes import Shapes


@dataclass(frozen=True, eq=False)
class Limits:
    """Each array has an entry for each stated node, or is empty where no node has such a limit.

    A link's drop is drop_per_length * length * (load / capacity) ** drop_exponent, and the exponent is at least 1.
    The load of n demands is max(largest, sum * (diversity + (1 - diversity) / n ** diversity_exponent)).
    """

    max_links: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # In use; or NO_LIMIT.
    max_drop: Floats = field(default_factory=lambda: np.empty(0))  # On the way to the node, if it is in use.
    no_crossings: bool = False
    drop_exponent: float = 2.0
    diversity: float = 1.0  # From 0 to 1, at which loads are plain sums.
    diversity_exponent: float = 1.0
    courses: Shapes | None = None  # In a core, which has no shapes: those of the stated links.

    def __post_init__(self) -> None:
        """Presolve renumbers the nodes of a network without limits, so it must have no arrays."""
        for name, no_limit in (("max_links", NO_LIMIT), ("max_drop", np.inf)):
            if (getattr(self, name) == no_limit).all():
                object.__setattr__(self, name, getattr(self, name)[:0])

    def simultaneity(self, count: Floats | Ints) -> Floats:
        """The share of their sum that so many demands draw at once."""
        return np.asarray(self.diversity + (1 - self.diversity) / np.maximum(count, 1.0) ** self.diversity_exponent)

    def load(self, total: Floats, count: Floats, largest: Floats) -> Floats:
        """Of so many demands."""
        return np.maximum(largest, total * self.simultaneity(count))
