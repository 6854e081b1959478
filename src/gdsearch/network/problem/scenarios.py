"""The futures that one design must carry, each in its turn."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Floats


@dataclass(frozen=True, eq=False)
class Scenarios:
    """A network whose demands are certain has one scenario, without a name."""

    ids: tuple[str, ...]
    weight: Floats  # Above zero. As stated they add up to 1, and average the costs per unit.

    @classmethod
    def certain(cls) -> "Scenarios":
        return cls(("",), np.ones(1))

    def __len__(self) -> int:
        return len(self.ids)
