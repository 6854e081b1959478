"""A still map, for a notebook and for a browser that runs no scripts."""

from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.colourings import Scale
from gdsearch.report.drawing import Drawing
from gdsearch.report.usage import Usage

WIDTH = 960
MAX_HEIGHT = 640
MARGIN = 50
MAX_LINES = 5000  # The busiest.
MAX_DOTS, MAX_NAMED = 1000, 60
UNUSED_COLOUR = "#d5d9df"


@dataclass(frozen=True)
class Picture:
    width: int
    height: int
    strokes: dict[tuple[str, float], str]  # The SVG path of all lines of one colour and width, the lowest first.
    dots: list[tuple[float, float, str]]  # Each node's place, and its name if there is room for names.
    sites: list[tuple[float, float]]
    heading: str  # Of the scale.
    scale: Scale
    left_out: int


def picture_of(network: Network, drawing: Drawing, usage: Usage) -> Picture:
    places = drawing.plane.places
    # A town's unused roads run far out into the country.
    only_used = network.shapes is not None and drawing.n_used > 0
    everything = drawing.points[: drawing.start[drawing.n_used]] if only_used else places[drawing.nodes]
    low = everything.min(axis=0)
    span = np.maximum(np.ptp(everything, axis=0), 1e-12)
    zoom = min((WIDTH - 2 * MARGIN) / span[0], (MAX_HEIGHT - 2 * MARGIN) / span[1])
    height = int(span[1] * zoom) + 2 * MARGIN

    def on_page(xy: Floats) -> Floats:
        from_middle = (xy - low - span / 2) * [zoom, -zoom]
        return np.asarray(from_middle + np.array([WIDTH / 2, height / 2])).round(1)

    points = on_page(drawing.points)
    places = on_page(places)

    n_used = min(drawing.n_used, MAX_LINES)
    _, heading, scale, values = drawing.colourings[0]
    classes = np.searchsorted([least for least, _, _ in scale], values[:n_used], side="right") - 1
    size = drawing.size[:n_used]
    share = np.minimum(size / (size[size < UNLIMITED].max(initial=0.0) or 1.0), 1.0)
    widths = np.round(1 + np.clip(60 / np.sqrt(n_used + 1), 4, 9) * np.sqrt(share))
    styles = [(scale[at][1], width) for at, width in zip(classes.tolist(), widths.tolist(), strict=True)]
    if drawing.shows_unused and len(drawing.links) <= MAX_LINES:
        styles += [(UNUSED_COLOUR, 1.0)] * (len(drawing.links) - n_used)
    paths: dict[tuple[str, float], list[str]] = {}
    for line in reversed(range(len(styles))):
        course = points[drawing.start[line] : drawing.start[line + 1]].tolist()
        paths.setdefault(styles[line], []).append("M" + " ".join(f"{x},{y}" for x, y in course))

    nodes = drawing.nodes.tolist() if len(drawing.nodes) <= MAX_DOTS and network.shapes is None else []
    named = len(nodes) <= MAX_NAMED
    return Picture(
        width=WIDTH,
        height=height,
        strokes={style: "".join(parts) for style, parts in paths.items()},
        dots=[(places[node, 0], places[node, 1], network.nodes[node] if named else "") for node in nodes],
        sites=[(x, y) for x, y in places[network.sites.node[usage.sites.peak > 0][:MAX_DOTS]].tolist()],
        heading=heading,
        scale=scale,
        left_out=drawing.used_left_out + drawing.n_used - n_used,
    )
