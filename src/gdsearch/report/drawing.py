"""The shapes of the network's map, for the template to write as SVG."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.layout import positions
from gdsearch.report.usage import Usage
from gdsearch.report.words import link_label, number, size

WIDTH, MAX_HEIGHT, MARGIN = 960, 720, 50
MAX_UNBUILT = 150  # More would hide the design.
MAX_DRAWN = 10_000  # Links, the busiest first. More would make the page slow to open.
MAX_NAMED, MAX_SIZED = 300, 100  # Past so many nodes or links, their labels would hide the map.
SIZE_FONT, THINNEST = 11, 1.2
# From this share of its capacity on, a link has this colour.
COLOURS = ((0.0, "#7fb2dc", "under 50% full"), (0.5, "#2166ac", "50 to 90%"), (0.9, "#d9541e", "over 90%"))


@dataclass(frozen=True)
class Stroke:
    link: int
    path: str
    title: str
    width: float = 1.0
    colour: str = "#c4c9d0"
    arrow: str = ""


@dataclass(frozen=True)
class Dot:
    node: int
    x: float
    y: float
    name: str


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Drawing:
    width: int
    height: int
    unbuilt: list[Stroke]
    links: list[Stroke]
    left_out: int  # Links, for being too many.
    by_capacity: bool  # Whether a link's width shows its capacity, and not its load.
    nodes: list[Dot]
    radius: float
    names: list[Label]
    sizes: list[Label]
    font: int


def draw(network: Network, shown: Bools, usage: Usage, by_capacity: bool = False) -> Drawing:
    """The shown links, over the others if those are few."""
    points, height = _on_the_page(network, shown if 3 * shown.sum() >= len(network.nodes) else np.ones_like(shown))
    links, placed = network.links, ~np.isnan(points[:, 0])
    drawn = np.flatnonzero(shown)[np.argsort(-usage.peak[shown], kind="stable")[:MAX_DRAWN]]
    others = np.flatnonzero(~shown & placed[links.source] & placed[links.target] & ((~shown).sum() <= MAX_UNBUILT))
    start, control, end = _curves(network, points, np.append(drawn, others))
    paths = [
        "M{:.1f},{:.1f} Q{:.1f},{:.1f} {:.1f},{:.1f}".format(*row) for row in np.hstack([start, control, end]).tolist()
    ]
    start, control, end = start[: len(drawn)], control[: len(drawn)], end[: len(drawn)]
    widths = _widths((usage.capacity if by_capacity else usage.peak)[drawn])
    colours = np.searchsorted([least for least, _, _ in COLOURS], usage.utilisation[drawn], side="right") - 1
    arrows = np.where(network.one_way[drawn], _arrows(start, control, end, widths), "").tolist()
    strokes = [
        Stroke(link, paths[at], _title(network, usage, link), float(widths[at]), COLOURS[colours[at]][1], arrows[at])
        for at, link in enumerate(drawn.tolist())
    ]
    unbuilt = [
        Stroke(link, paths[at], link_label(network, link)) for at, link in enumerate(others.tolist(), len(drawn))
    ]

    traffic = np.bincount(np.append(links.source, links.target), np.tile(usage.peak, 2), len(points))
    nodes = np.flatnonzero(placed)[np.argsort(-traffic[placed], kind="stable")].tolist()
    dots = [
        Dot(node, x, y, network.nodes[node])
        for node, (x, y) in zip(nodes, points[nodes].round(1).tolist(), strict=True)
    ]
    font, radius = 14 if len(dots) <= 30 else 11, round(float(np.clip(40 / np.sqrt(len(dots)), 1.2, 6)), 1)
    sized = by_capacity and len(drawn) <= MAX_SIZED
    middles = ((start + 2 * control + end) / 4)[: len(drawn) * sized]
    names, sizes = _labels(dots, radius, font, middles, usage.capacity[drawn[: len(middles)]])
    left_out = int(shown.sum()) - len(drawn)
    return Drawing(WIDTH, height, unbuilt, strokes, left_out, by_capacity, dots, radius, names, sizes, font)


def _on_the_page(network: Network, guiding: Bools) -> tuple[Floats, int]:
    points = positions(network, guiding, (WIDTH - 2 * MARGIN) / (MAX_HEIGHT - 2 * MARGIN))
    placed = points[~np.isnan(points[:, 0])]
    low, span = placed.min(axis=0), np.maximum(np.ptp(placed, axis=0), 1e-300)
    scale = min((WIDTH - 2 * MARGIN) / span[0], (MAX_HEIGHT - 2 * MARGIN) / span[1])
    height = int(span[1] * scale) + 2 * MARGIN
    return (points - low - span / 2) * [scale, -scale] + [WIDTH / 2, height / 2], height


def _curves(network: Network, points: Floats, links: Ints) -> tuple[Floats, Floats, Floats]:
    """Start, control point and end. Links between the same two nodes bow out to alternate sides."""
    source, target = network.links.source[links], network.links.target[links]
    pair = np.minimum(source, target) * len(points) + np.maximum(source, target)
    order, earlier = np.argsort(pair, kind="stable"), np.zeros(len(links), dtype=np.int64)
    earlier[order] = np.arange(len(links)) - np.searchsorted(pair[order], pair[order])
    bow = (earlier + 1) // 2 * (-1) ** earlier * np.where(source < target, 1, -1)
    start, end = points[source], points[target]
    return start, (start + end) / 2 + 26 * bow[:, None] * _directions(start, end)[1], end


def _directions(start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Unit vectors along and across."""
    along = (end - start) / np.maximum(np.hypot(*(end - start).T), 1e-9)[:, None]
    return along, along[:, ::-1] * [-1, 1]


def _widths(amount: Floats) -> Floats:
    widest = np.clip(70 / np.sqrt(len(amount) + 1), 3, 11)
    most = amount[amount < UNLIMITED].max(initial=0.0) or 1.0
    return np.asarray(np.round(THINNEST + (widest - THINNEST) * np.minimum(amount / most, 1.0), 1))


def _arrows(start: Floats, control: Floats, end: Floats, widths: Floats) -> list[str]:
    (along, across), length = _directions(start, end), 3.5 + 0.6 * widths[:, None]
    tip = 0.09 * start + 0.42 * control + 0.49 * end
    corners = (tip + length * along, tip - length * (along - 0.8 * across), tip - length * (along + 0.8 * across))
    return ["{:.1f},{:.1f} {:.1f},{:.1f} {:.1f},{:.1f}".format(*row) for row in np.hstack(corners).tolist()]


def _title(network: Network, usage: Usage, link: int) -> str:
    load = f"{'at most ' * bool(usage.states)}{number(usage.peak[link])} of {size(usage.capacity[link])}"
    return f"{link_label(network, link)}: {load}" + (f"; {usage.modules[link]}" if link in usage.modules else "")


def _labels(
    dots: list[Dot], radius: float, font: int, middles: Floats, capacity: Floats
) -> tuple[list[Label], list[Label]]:
    """The nodes' names and the links' sizes. A label that would cover an earlier one is left to the tooltip."""
    if len(dots) > MAX_NAMED:
        return [], []
    boxes = np.array([(dot.x, dot.y, radius, radius) for dot in dots])  # The middle, and half the width and height.

    def placed(text: str, font: int, x: float, y: float, shifts: list[tuple[int, int]]) -> list[Label]:
        nonlocal boxes
        half = np.array([0.31 * font * len(text) + 1, font / 2])
        for middle in np.array([x, y]) + np.array(shifts) * (half + radius + 2):
            free = (np.abs(boxes[:, :2] - middle) >= boxes[:, 2:] + half).any(axis=1).all()
            if free and half[0] <= middle[0] <= WIDTH - half[0]:
                boxes = np.vstack([boxes, [*middle, *half]])
                return [Label(round(float(middle[0]), 1), round(float(middle[1]), 1), text)]
        return []

    around = [(0, -1), (0, 1), (1, 0), (-1, 0)]
    names = [label for dot in dots for label in placed(_shortened(dot.name), font, dot.x, dot.y, around)]
    sizes = zip(map(_brief, capacity.tolist()), middles.tolist(), strict=True)
    return names, [label for text, (x, y) in sizes for label in placed(text, SIZE_FONT, x, y, [(0, 0)])]


def _shortened(name: str) -> str:
    return name if len(name) <= 20 else name[:19] + "…"


def _brief(capacity: float) -> str:
    for factor, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if max(factor, 1e4) <= capacity < UNLIMITED:
            return f"{capacity / factor:.4g}{suffix}"
    return f"{capacity:.4g}" if capacity < UNLIMITED else "∞"
