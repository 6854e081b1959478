"""What a network carries, so that its loads and drops can be told in the words of the trade."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count

import numpy as np

from gdsearch.arrays import Floats

# The columns that state the size of a pipe or a cable.
SIZE_COLUMNS = {
    "heat": ("diameter", "roughness"),
    "water": ("diameter", "roughness"),
    "power": ("current", "resistance", "reactance"),
}
DROP_UNITS = {"heat": "bar", "water": "m", "power": "%"}
PASCALS_A_BAR = 1e5


@dataclass(frozen=True, eq=False)
class Medium:
    """No search reads it: the capacities and drops that follow from it are in the network.

    For water, all drops count from `top_head`. So a node's `Limits.max_drop` is its pressure while nothing flows.
    """

    kind: str  # heat, water or power.
    settings: Mapping[str, float]
    # A table of the different sizes: their SIZE_COLUMNS, capacity and drop_per_length, and a full pipe's velocity.
    sizes: Mapping[str, Sequence[float]]
    amount_scale: float = 1.0  # The kW or l/s in one unit of the amounts.
    length_scale: float = 1.0  # The metres in one unit of the lengths.
    top_head: float | None = None  # Of the highest site, in metres.

    def sizes_of(self, capacity: Floats, drop_per_length: Floats) -> dict[str, Floats]:
        """The columns of the sizes that have these capacities and drops; NaN where there is none."""
        known = zip(self.sizes["capacity"], self.sizes["drop_per_length"], strict=True)
        row_of = {size: row for row, size in enumerate(known)}
        rows = [row_of.get(size, -1) for size in zip(capacity.tolist(), drop_per_length.tolist(), strict=True)]
        return {name: np.append(column, np.nan)[rows] for name, column in self.sizes.items()}

    def below_top(self, drop: Floats) -> Floats:
        """The heights that lie so far below the highest head, as they were typed; NaN where that is infinitely far."""
        top = math.nan if self.top_head is None else self.top_head
        return np.where(np.isfinite(drop), np.round(top - drop, 9), np.nan)


def drop_in_words(medium: Medium | None, drop: float, limit: float, at_rest: float) -> str:
    """As in 'loses 7.2% where 5% is allowed'. `at_rest` is the node's own limit, which only water has."""
    if medium is not None and medium.kind == "water" and math.isfinite(at_rest):
        pressure, needed = told_apart(at_rest - drop, round(at_rest - limit, 9))
        return f"has {pressure} m of pressure where {needed} m are needed"
    unit = "" if medium is None else "%" if medium.kind == "power" else f" {DROP_UNITS[medium.kind]}"
    lost, allowed = told_apart(drop, limit)
    has_lost = f"loses {lost}{unit}" if medium else f"has a drop of {lost}"
    return f"{has_lost} where {allowed}{unit} is allowed" if math.isfinite(limit) else has_lost


def told_apart(value: float, limit: float, digits: int = 3) -> tuple[str, str]:
    """With so many digits, or as many more as show on which side of the limit the value is."""
    rounded = (float(f"{value:.{more}g}") for more in count(digits))
    shown = next(near for near in rounded if (near > limit, near < limit) == (value > limit, value < limit))
    return f"{shown:.12g}", f"{limit:.12g}"
