"""The years over which money counts. Every price of a network is a present value, so only reports read this."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gdsearch.arrays import Floats


@dataclass(frozen=True, eq=False)
class Horizon:
    years: float | None = None  # Without them, all money is for the same time.
    interest: float = 0.0  # In percent a year.
    loss_price: float | None = None  # Of a kWh.
    # By column, as in sites.unit_cost: the share of each price that is paid every year. One number may stand for all.
    yearly: Mapping[str, Floats] = field(default_factory=dict)
    loss_per_length: Floats = field(default_factory=lambda: np.empty(0))  # Of each module, in W a metre; or empty.
    lost_kwh: Floats = field(default_factory=lambda: np.empty(0))  # By each module in a year, if that has a price.

    @property
    def factor(self) -> float:
        """The present value of 1 at the end of each year."""
        rate = self.interest / 100
        years = self.years or 1.0
        return float(-np.expm1(-years * np.log1p(rate)) / rate) if rate else years
