"""The chart of the best solution and the bound over time."""

import numpy as np

from gdsearch.methods.result import Point, Result
from gdsearch.report.chart import BLUE, ORANGE, Chart, Series, chart


def convergence(result: Result) -> Chart | None:
    """Poor early values lie off the scale, so that the later progress shows. With revenues it shows the profit."""
    if result.objective is None:
        return None
    finals = [result.objective, result.objective if result.bound is None else result.bound]
    reach = max(1.5 * (max(finals) - min(finals)), 0.05 * abs(result.objective)) or 1.0
    if result.bounds:
        reach = max(reach, abs(result.objective - result.bounds[(len(result.bounds) - 1) // 2].value))
    values = [point.value for point in (*result.incumbents, *result.bounds)]
    low = max(min(values), min(finals) - reach) - 0.08 * reach
    high = min(max(values), max(finals) + reach) + 0.08 * reach
    seconds = max(result.total_s, 1e-3)
    all_revenue = None if result.profit is None else result.profit + result.objective

    def shown(objective: float) -> float:
        return objective if all_revenue is None else all_revenue - objective

    def staircase(name: str, colour: str, points: tuple[Point, ...]) -> Series:
        times = np.repeat([*(point.seconds for point in points), seconds], 2)[1:-1]
        return Series(name, colour, times, np.repeat([shown(point.value) for point in points], 2))

    series = [staircase("bound", ORANGE, result.bounds)] if result.bounds else []
    series.append(staircase("best solution" if all_revenue is None else "best profit", BLUE, result.incumbents))
    low, high = sorted([shown(low), shown(high)])
    return chart(series, seconds, "s", low, high)
