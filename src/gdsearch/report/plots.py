"""The style of all plots, and the plots of effects."""

import io
import warnings
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure
from scipy.special import ndtri

from gdsearch.arrays import Bools, Floats
from gdsearch.formats.atomic import write_bytes
from gdsearch.report.chart import BLUE, ORANGE

GREY = "#667085"
MOST_NAMED = 12
# Decorates each function that makes a figure. Names are then drawn as they are, never as mathematics.
styled = rc_context({"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False})


def new_figure() -> Figure:
    figure = Figure(figsize=(7.2, 4.2), layout="constrained")
    figure.add_subplot()
    return figure


def rendered(figure: Figure, kind: str = "png") -> bytes:
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # A letter that the font lacks is still right in the tables.
        figure.savefig(content, format=kind, dpi=130, metadata={"CreationDate": None} if kind == "pdf" else None)
    return content.getvalue()


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    for kind in ("png", "pdf"):
        write_bytes(folder / f"{name}.{kind}", rendered(figure, kind))


@styled
def histogram(effect: Floats, sigma: float, title: str) -> Figure:
    """The paper's Figure 1."""
    figure = new_figure()
    effect = effect[np.isfinite(effect)]
    axes = figure.axes[0]
    mean = effect.mean()
    spread = effect.std(ddof=1) if len(effect) > 1 else 0.0
    reach = max(np.abs(effect - mean).max(), 1.1 * sigma * spread, 1e-6 * abs(mean), 1e-9)
    bins = np.linspace(mean - reach, mean + reach, int(np.clip(3 * np.sqrt(len(effect)), 15, 61)))
    axes.hist(np.clip(effect, bins[0], bins[-1]), bins=bins.tolist(), color=BLUE, edgecolor="white", linewidth=0.4)
    axes.axvline(mean, color=GREY, linewidth=1, label="mean")
    for side, label in ((-1, f"mean ± {sigma:g} standard deviations"), (1, None)):
        axes.axvline(mean + side * sigma * spread, color=ORANGE, linestyle="--", label=label)
    axes.set(title=title, xlabel="effect on the objective", ylabel="number of variables")
    axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    figure.legend(frameon=False, loc="outside lower center", ncols=2)
    return figure


@styled
def half_normal(effect: Floats, names: Sequence[str], named: Bools, fixed: Bools, title: str) -> Figure:
    """Effects that are only noise lie on the line; those above it stand out."""
    figure = new_figure()
    varied = np.flatnonzero(np.isfinite(effect))
    size = np.abs(effect)
    order = varied[np.argsort(size[varied], kind="stable")]
    quantile = ndtri(0.5 + (np.arange(len(order)) + 0.5) / (2 * len(order)))
    axes = figure.axes[0]
    right = quantile[-1]
    top = size[order[-1]] or 1.0
    axes.plot([0, right], [0, right * np.median(size[order]) / ndtri(0.75)], color=GREY, linewidth=1)
    axes.scatter(quantile, size[order], s=16, c=[ORANGE if fixed[at] else BLUE for at in order], zorder=2)
    ceiling = np.inf
    for place in np.flatnonzero(named[order])[::-1][:MOST_NAMED]:
        name = names[order[place]]
        height = min(size[order[place]], ceiling)
        axes.annotate(
            name if len(name) <= 36 else name[:35] + "…",
            (quantile[place], size[order[place]]),
            (1.07 * right, height),
            arrowprops={"arrowstyle": "-", "color": "#c4c9d0", "relpos": (0, 0.5)},
            va="center",
            fontsize=8,
        )
        ceiling = height - 0.055 * top
    axes.set(xlabel="from the smallest to the largest (half-normal quantile)", ylabel="size of the effect")
    axes.set(title=title, xlim=(0, 1.6 * right))
    return figure
