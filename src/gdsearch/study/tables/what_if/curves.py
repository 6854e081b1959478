"""The result against one varied value, with a line for each combination of the other values."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from gdsearch.report.chart import BLUE, ORANGE
from gdsearch.report.plots import GREY, styled
from gdsearch.study.tables.what_if.outcomes import Outcome, as_number

COLOURS = (BLUE, ORANGE, "#1b7837", "#762a83", "#b8860b", "#008b8b", "#c51b7d", "#444444")
# By status, the marker and the legend's words for a case without a design.
HOLES = {"infeasible": ("x", "infeasible"), "no_solution": ("$?$", "no design found"), "missing": ("|", "not solved")}
MOST_TICKS = 9
LOGARITHMIC_FROM = 50  # The greatest value over the least.
HOLE_ROW = 0.045  # Of the height. Each line marks its holes in a row of its own, below the data.


@dataclass(frozen=True)
class Measure:
    heading: str  # In cases.csv.
    label: str
    is_count: bool = False


@styled
def curves(title: str, key: str, outcomes: Sequence[Outcome], measures: Sequence[Measure]) -> Figure:
    """A panel for each measure. The first is the objective or the profit, and shows how much better it could be."""
    figure = Figure(figsize=(7.2, 2.0 + 2.2 * len(measures)), layout="constrained")
    panels: list[Axes] = list(figure.subplots(len(measures), sharex=True, squeeze=False)[:, 0])
    place = _places(list(dict.fromkeys(outcome.case.values[key] for outcome in outcomes)))
    lines = _lines(key, outcomes)
    places = [_moved_aside(place, index, len(lines)) for index in range(len(lines))]
    legend: dict[str, Line2D] = {}
    for axes, measure in zip(panels, measures, strict=True):
        for index, (label, own) in enumerate(lines.items()):
            colour = COLOURS[index] if len(lines) <= len(COLOURS) else GREY
            line = _draw_line(axes, key, own, places[index], measure.heading, colour)
            if label and len(lines) <= len(COLOURS):
                legend[label] = line
            if axes is panels[0]:
                legend |= _draw_gaps(axes, key, own, places[index], measure.heading, colour)
        if measure.is_count:
            axes.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        legend |= _draw_holes(axes, key, list(lines.values()), place)
        axes.grid(axis="y", color="#e4e7ec")
        axes.yaxis.set_major_formatter("{x:,.10g}")
        axes.set_ylabel(measure.label)
    _label_values(panels[-1], key, place)
    panels[0].set_title(title)
    if legend:
        figure.legend(legend.values(), legend.keys(), frameon=False, loc="outside lower center", ncols=2)
    return figure


def _lines(key: str, outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    lines = defaultdict(list)
    for outcome in outcomes:
        lines[outcome.case.label_without(key)].append(outcome)
    return lines


def _places(values: Sequence[str]) -> dict[str, float]:
    """Along the axis. Numbers are to scale, and words such as 'no limit' follow them at even steps."""
    numbers = {value: number for value in values if (number := as_number(value)) is not None}
    if numbers and 0 < LOGARITHMIC_FROM * min(numbers.values()) <= max(numbers.values()):
        numbers = {value: math.log(number) for value, number in numbers.items()}
    last, first = max(numbers.values(), default=0.0), min(numbers.values(), default=0.0)
    step = (last - first) / min(len(numbers) - 1, MOST_TICKS // 2) if last > first else max(abs(last), 1.0)
    words = [value for value in values if value not in numbers]
    return numbers | {word: last + step * count for count, word in enumerate(words, 1)}


def _moved_aside(place: dict[str, float], line: int, n_lines: int) -> dict[str, float]:
    """Along an axis of words, the lines' points stand side by side, so that none hides another."""
    if any(as_number(value) is not None for value in place):
        return place
    shift = (line - (n_lines - 1) / 2) * min(0.08, 0.4 / n_lines)
    return {word: x + shift for word, x in place.items()}


def _draw_line(
    axes: Axes, key: str, outcomes: Sequence[Outcome], place: dict[str, float], heading: str, colour: str
) -> Line2D:
    """Only numbers are joined, and the line breaks at a case without a design."""
    outcomes = sorted(outcomes, key=lambda outcome: place[outcome.case.values[key]])
    x = np.array([place[outcome.case.values[key]] for outcome in outcomes])
    y = np.array([outcome.figures.get(heading, np.nan) for outcome in outcomes], dtype=np.float64)
    joined = np.array([as_number(outcome.case.values[key]) is not None for outcome in outcomes])
    axes.plot(x[joined], y[joined], color=colour, linewidth=1.5)
    return axes.plot(x, y, "o", color=colour, markersize=5)[0]


def _draw_gaps(
    axes: Axes, key: str, outcomes: Sequence[Outcome], place: dict[str, float], heading: str, colour: str
) -> dict[str, Line2D]:
    legend = {}
    for outcome in outcomes:
        figures = outcome.figures
        if outcome.status == "feasible" and figures["lower_bound"] is not None:
            room = figures["objective"] - figures["lower_bound"]
            best = figures[heading] + (room if heading == "profit" else -room)
            x = place[outcome.case.values[key]]
            axes.plot([x, x], [figures[heading], best], color=colour, linewidth=1, marker="_", alpha=0.6)
            legend["no design is better than this"] = Line2D([], [], color=GREY, marker="_", linestyle="")
    return legend


def _draw_holes(axes: Axes, key: str, lines: Sequence[Sequence[Outcome]], place: dict[str, float]) -> dict[str, Line2D]:
    legend = {}
    n_rows = 0
    coloured = len(lines) <= len(COLOURS)
    for index, outcomes in enumerate(lines):
        holes = [outcome for outcome in outcomes if outcome.status in HOLES]
        if holes and (coloured or not n_rows):
            n_rows += 1
        for outcome in holes:
            marker, words = HOLES[outcome.status]
            x = place[outcome.case.values[key]]
            colour = COLOURS[index] if coloured else GREY
            # Its height is a share of the panel's, so that it is never read as a value.
            mark = Line2D([x], [HOLE_ROW * n_rows], color=colour, marker=marker, markersize=7, markeredgewidth=1.5)
            mark.set_transform(axes.get_xaxis_transform())
            axes.add_artist(mark)
            legend[words] = Line2D([], [], color=GREY, marker=marker, markeredgewidth=1.5, linestyle="")
    if n_rows:
        low, high = axes.get_ylim()
        ticks = [tick for tick in axes.get_yticks() if low <= tick <= high]
        has_values = any(outcome.figures for outcomes in lines for outcome in outcomes)
        strip = HOLE_ROW * (n_rows + 1)
        axes.set_yticks(ticks if has_values else [])
        axes.set_ylim(low - (high - low) * strip / (1 - strip), high)
        axes.axhspan(axes.get_ylim()[0], low, color="#f0f1f3", linewidth=0, zorder=0)
    return legend


def _label_values(axes: Axes, key: str, place: dict[str, float]) -> None:
    """The ticks are the cases' own values, less the numbers that would run into the one before."""
    first, last = min(place.values()), max(place.values())
    ticks: dict[float, str] = {}
    for value in sorted(place, key=place.__getitem__):
        number = as_number(value)
        if number is None:
            ticks[place[value]] = value
        elif not ticks or place[value] - max(ticks) >= (last - first) / MOST_TICKS:
            ticks[place[value]] = f"{number:,.10g}"
    crowded = max(map(len, ticks.values())) * len(ticks) > 80  # Letters that fit across the figure.
    axes.set_xticks(list(ticks), list(ticks.values()))
    if crowded:
        axes.tick_params(axis="x", labelrotation=30)
    has_numbers = any(as_number(value) is not None for value in place)
    margin = (0.07 * (last - first) if has_numbers else 0.5) or max(abs(first), 1.0)
    axes.set_xlim(first - margin, last + margin)
    axes.set_xlabel(key)
