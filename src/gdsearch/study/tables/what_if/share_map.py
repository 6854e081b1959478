"""A map of how often each link is built, each site is open and each demand is served."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from gdsearch.arrays import Floats
from gdsearch.report.plots import GREY, styled
from gdsearch.study.tables.what_if.shares import Shares, Tally

WIDTH = 7.2  # Inches.
NEVER = "#c4c9d0"
# From orange to dark violet. The palest end of the scale would be lost beside the grey of what is never built.
SCALE = ListedColormap(colormaps["plasma_r"](np.linspace(0.1, 1.0, 90))).with_extremes(under=NEVER)
PERCENT = Normalize(1e-9, 100.0)


@styled
def share_map(title: str, shares: Shares) -> Figure | None:
    """None if no link has a place."""
    courses, percent = _placed(shares.links)
    if not courses:
        return None
    points = np.vstack(courses)
    # A degree of longitude is shorter than one of latitude.
    aspect = 1 / max(np.cos(np.radians(points[:, 1].mean())), 0.1) if shares.geographic else 1.0
    across, up = np.ptp(points, axis=0)
    height = float(np.clip(WIDTH * aspect * up / (across or 1.0), 1.5, WIDTH))
    figure = Figure(figsize=(WIDTH, height + 1.4), layout="constrained")
    axes = figure.add_subplot()
    width = 1.0 if len(courses) < 2000 else 0.4
    axes.add_collection(
        LineCollection(courses, colors=SCALE(PERCENT(percent)), linewidths=width * (0.7 + 0.016 * percent))
    )
    if shares.has_revenues:
        _draw_points(axes, shares.demands, "o", 14 * width**2)
    _draw_points(axes, shares.sites, "s", 70)
    for name, (x, y) in shares.towns.items():
        label = axes.annotate(name, (x, y), (4, 4), textcoords="offset points", fontsize=7)
        label.set_path_effects([withStroke(linewidth=2, foreground="white")])
    axes.set_aspect(aspect)
    axes.autoscale_view()
    axes.set_axis_off()
    axes.set_title(title)
    caption = "% of the designs that have it; grey is none"
    scale = ScalarMappable(Normalize(0, 100), SCALE)
    figure.colorbar(scale, ax=axes, location="bottom", shrink=0.5, aspect=30, pad=0.02, label=caption)
    if axes.get_legend_handles_labels()[0]:
        figure.legend(frameon=False, loc="lower right")
    return figure


def _draw_points(axes: Axes, tally: Tally, marker: str, area: float) -> None:
    points, percent = _placed(tally)
    if points:
        x, y = np.vstack(points).T
        axes.scatter(x, y, area, SCALE(PERCENT(percent)), marker=marker, edgecolors="white", linewidths=0.4, zorder=3)
        axes.plot([], [], marker, color=GREY, label=tally.kind)


def _placed(tally: Tally) -> tuple[list[Floats], Floats]:
    """The points and the percentage of each that has a place. The most chosen come last, to be drawn on top."""
    share = tally.share
    order = [at for at in np.argsort(share, kind="stable").tolist() if len(tally.points[at])]
    return [tally.points[at] for at in order], 100 * share[order]
