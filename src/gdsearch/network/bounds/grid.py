"""Where only whole purchases cost anything, every design's cost lies on a grid, and a bound rises to its next point."""

import math
from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.problem.network import Network

SLACK = 1e-5  # A bound may be too high by this share, through the tolerances of the check and the solvers.
MAX_POINTS = 10_000  # A finer grid than this is lost in that slack.


@dataclass(frozen=True)
class CostGrid:
    origin: float = 0.0
    step: float = 0.0  # Zero where there is no grid.

    @classmethod
    def of(cls, network: Network) -> "CostGrid":
        prices = network.prices
        module_cost = prices.modules.cost[prices.has_modules[prices.modules.link]]
        by_the_unit = network.links.unit_cost.any() or network.paths.cost.any() or prices.load_cost.any()
        if by_the_unit or (prices.fractional and module_cost.any()):
            return cls()
        step = common_divisor(np.unique(np.append(prices.setup_cost[prices.has_setup], module_cost)))
        return cls(network.constant_cost, step) if step else cls()

    def lift(self, bound: float) -> float:
        if self.step == 0 or not math.isfinite(bound):
            return bound
        points = math.ceil((bound - SLACK * abs(bound) - self.origin) / self.step - 1e-3)
        return max(bound, self.origin + self.step * points)

    def cutoff(self, cost: float) -> float:
        """Every design that is cheaper than one of this cost is cheaper than this, and it lifts to the cost."""
        return min(cost, cost - 0.99 * self.step + 2 * SLACK * cost)


def common_divisor(costs: Floats) -> float:
    """The greatest, up to rounding, by Euclid's algorithm. Zero if there is none worth having."""
    if not costs.any():
        return 0.0
    step = largest = float(costs.max())
    for cost in costs.tolist():
        while cost > 1e-10 * largest:
            step, cost = cost, abs(math.remainder(step, cost))
        if step * MAX_POINTS < largest:
            return 0.0
    step = largest / round(largest / step)
    return step if np.abs(costs / step - np.round(costs / step)).max() <= 1e-10 else 0.0
