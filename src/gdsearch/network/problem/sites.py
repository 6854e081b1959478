"""Places that can serve a demand whose source or target is left open: plants, depots, exchanges."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints

NO_SITE = -1  # The site of a route between two nodes.
ANY_SITE = -1  # The end of a demand that any site may serve.


def group_end(group: int) -> int:
    """The end of a demand that only this group's sites may serve, given the group's position in `Sites.groups`."""
    return -2 - group


@dataclass(frozen=True, eq=False)
class Sites:
    ids: tuple[str, ...]
    node: Ints
    group: tuple[str, ...]  # Empty for a site that is in no group.
    capacity: Floats  # For all that it sends and receives together, even where links are bidirected.
    fixed_cost: Floats  # Paid once if it is used.
    unit_cost: Floats
    # What a route from it has lost before its first link, as below a higher reservoir. Zero, unless given.
    drop: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        if not len(self.drop):
            object.__setattr__(self, "drop", np.zeros(len(self.ids)))

    @classmethod
    def none(cls) -> "Sites":
        return cls((), np.empty(0, dtype=np.int64), (), np.empty(0), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """In the order in which the sites first name them."""
        return tuple(dict.fromkeys(name for name in self.group if name))

    def group_name(self, end: int) -> str:
        """The group that an open end stands for; empty for any site."""
        return "" if end == ANY_SITE else self.groups[group_end(0) - end]

    def serving(self, end: int) -> Bools:
        """The sites that may take the place of this open end."""
        name = self.group_name(end)
        return np.array([not name or own == name for own in self.group], dtype=bool)
