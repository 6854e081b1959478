"""The shapes of a line chart, for chart.html. Places are percentages, so that it fits any width."""

import math
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.report.words import quantity

BLUE, ORANGE = "#2166ac", "#d9541e"


class Series(NamedTuple):
    name: str
    colour: str
    x: Floats
    y: Floats


class Chart(NamedTuple):
    lines: list[tuple[str, str, str]]  # The name, the colour and the points of each.
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]


def chart(series: list[Series], right: float, x_unit: str, low: float, high: float, y_unit: str = "") -> Chart:
    """Its x runs from zero."""

    def across(x: float) -> float:
        return round(100 * x / right, 2)

    def down(y: float) -> float:
        return round(min(max(100 * (high - y) / (high - low), -100.0), 200.0), 2)

    def points(line: Series) -> str:
        return " ".join(f"{across(x)},{down(y)}" for x, y in zip(line.x.tolist(), line.y.tolist(), strict=True))

    return Chart(
        lines=[(line.name, line.colour, points(line)) for line in series],
        x_ticks=[(across(tick), quantity(tick, x_unit)) for tick in ticks(0.0, right, 4)],
        y_ticks=[(down(tick), quantity(tick, y_unit)) for tick in ticks(low, high, 6)],
    )


def ticks(low: float, high: float, most_steps: int) -> list[float]:
    """Round numbers between the two."""
    power = 10.0 ** math.floor(math.log10((high - low) / most_steps))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= most_steps + 0.01)
    return [float(tick) for tick in step * np.arange(math.ceil(low / step), math.floor(high / step) + 1)]
