"""The ways in which a map can colour the links in use. Each is data: a value for each link, and a scale."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.problem.sites import NO_SITE
from gdsearch.report.chart import ticks
from gdsearch.report.medium_results import Drops
from gdsearch.report.pages import with_unit
from gdsearch.report.usage import Usage
from gdsearch.report.words import TIMES, largest_first, number, quantity, size

Scale = list[tuple[float, str, str]]  # From each value on: a colour, and what it means.
FULLNESS: Scale = [(0.0, "#7fb2dc", "under 50% full"), (0.5, "#2166ac", "50 to 90%"), (0.9, "#d9541e", "over 90%")]
RISING = ("#8fbfe0", "#4a90c4", "#5b4fa8", "#b8377f", "#e0531f")
# In the order of the rainbow, so that they show an order and neighbours can still be told apart.
COOL = ("#7fb2dc", "#2166ac", "#1aa3b8", "#2a9461", "#9ab818")
WARM = ("#e0a800", "#e8731e", "#c8202f", "#b04fc0", "#4a2a6b")
DISTINCT = COOL + WARM
SITE_COLOURS = tuple(DISTINCT[at] for at in (1, 6, 3, 8, 5, 2, 7, 9, 4, 0))
NEUTRAL = "#8a93a3"
# The measures that pages show.
AT_NODES = ("pressure", "voltage", "drop")
ON_LINKS = ("gradient", "velocity", "current")


class Colouring(NamedTuple):
    name: str  # In the list to choose from.
    heading: str  # Of the legend.
    scale: Scale
    values: Floats  # One for each of the links that it was made for.


def by_flow(network: Network, usage: Usage, links: Ints) -> list[Colouring]:
    """By how full they are, if any has a limit, and by their load. The one that says more comes first."""
    limited = usage.capacity[links] < UNLIMITED
    fullness = Colouring("how full", "", FULLNESS, usage.utilisation[links])
    load = Colouring("load", "Load:", _load_scale(usage.peak[links], network.units.amount), usage.peak[links])
    if 2 * limited.sum() >= len(links):
        return [fullness, load]
    return [load, fullness] if limited.any() else [load]


def size_names(network: Network, usage: Usage, links: Ints) -> list[str]:
    """What lies in each link, as short as a label on a map."""
    names = []
    for link in links.tolist():
        bought = [part.removeprefix(f"1 {TIMES} ") for part in usage.modules.get(link, "").split(" + ") if part]
        existing = ["existing"] if network.links.existing_capacity[link] else []
        names.append(" + ".join(bought + existing) or size(usage.capacity[link]))
    return names


def by_size(names: list[str], capacity: Floats) -> Colouring:
    """With more sizes than colours, neighbouring sizes share one."""
    rising = list(dict.fromkeys(names[at] for at in np.argsort(capacity, kind="stable").tolist()))
    rank = {name: at for at, name in enumerate(rising)}
    classes = np.array_split(np.arange(len(rising)), min(len(rising), len(DISTINCT)))
    scale = []
    for ranks, colour in zip(classes, _spread(DISTINCT, len(classes)), strict=True):
        least = rising[ranks[0]]
        most = rising[ranks[-1]]
        scale.append((float(ranks[0]), colour, least if least == most else f"{least} to {most}"))
    return Colouring("size", "Size:", scale, np.array([rank[name] for name in names], dtype=float))


def by_site(network: Network, design: Design, noun: str, site: Ints, load: Floats) -> Colouring:
    """`site` is negative for a link that serves several or none. The busiest site comes first."""
    opened = largest_first(load, design.open_sites)
    rank = np.full(len(network.sites) + 1, -1.0)
    rank[opened] = np.arange(len(opened))
    scale = [(-1.0, NEUTRAL, "several or none")] if (site < 0).any() else []
    for at, own in enumerate(opened.tolist()):
        scale.append((at, SITE_COLOURS[at % len(SITE_COLOURS)], network.sites.ids[own]))
    return Colouring(noun, "", scale, rank[np.maximum(site, NO_SITE)])


def by_drops(network: Network, drops: Drops, links: Ints) -> Iterator[Colouring]:
    """By the state at the downstream end of each link, and by how hard the link itself is worked."""
    state = drops.node_columns
    source = network.links.source[links]
    target = network.links.target[links]
    lost = state["drop"] if "drop" in state else -state["head"]
    downstream = np.where(lost[source] > lost[target], source, target)
    for name in AT_NODES:
        if name in state:
            yield from _by_measure(name, drops, state[name][downstream], high_is_bad=name == "drop")
    for name in ON_LINKS:
        if name in drops.link_columns:
            yield from _by_measure(name, drops, drops.link_columns[name][links], high_is_bad=True)


def _by_measure(name: str, drops: Drops, values: Floats, high_is_bad: bool) -> Iterator[Colouring]:
    """In equal, round steps. There is none if no value is known."""
    if not len(known := values[np.isfinite(values)]):
        return
    low, high = known.min(), known.max()
    steps = ticks(low, high, len(RISING) - 1) if high - low > 1e-6 * abs(high) else []
    limits = [step for step in steps if step > low]
    scale = _scale(float(low), limits, RISING if high_is_bad else RISING[::-1], number(low))
    heading = with_unit(name.capitalize(), drops.units.get(name, "")) + ":"
    yield Colouring(name, heading, scale, values)


def _load_scale(load: Floats, unit: str) -> Scale:
    """Round limits at equal ratios, since a trunk carries a thousand times as much as a twig."""
    load = load[load > 0]
    between = np.geomspace(np.quantile(load, 0.1), load.max(), len(RISING) + 1)[1:-1] if len(load) else np.empty(0)
    rounded = {float(f"{limit:.1g}") for limit in between}
    limits = sorted(limit for limit in rounded if load.min() < limit <= load.max())
    if not limits:
        return [(0.0, RISING[1], "in use")]
    return _scale(0.0, limits, RISING, unit=unit)


def _scale(least: float, limits: list[float], colours: tuple[str, ...], if_one: str = "", unit: str = "") -> Scale:
    """A class below the first limit, and one from each. `if_one` names the only class where there are no limits."""
    first = f"under {quantity(limits[0], unit)}" if limits else if_one
    meanings = [first, *(f"from {number(limit)}" for limit in limits)]
    return list(zip([least, *limits], _spread(colours, len(meanings)), meanings, strict=True))


def _spread(colours: tuple[str, ...], count: int) -> list[str]:
    return [colours[at] for at in np.linspace(0, len(colours) - 1, count).round().astype(int)]
