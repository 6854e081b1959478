"""The shapes of links as columns of the links table, in well-known text, and back."""

import math
from collections.abc import Sequence

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import notify
from gdsearch.formats.fields import Place
from gdsearch.network.problem.network import Network


def shape_columns(network: Network) -> dict[str, list[object]]:
    """By heading. There are none for a network without shapes."""
    shapes = network.shapes
    if shapes is None:
        return {}
    points = [f"{x:.12g} {y:.12g}" for x, y in shapes.points.tolist()]
    courses = [", ".join(points[first:last]) for first, last in zip(shapes.start[:-1], shapes.start[1:], strict=True)]
    return {
        "feature": list(shapes.feature),
        "service_line": ["yes" if is_service else "no" for is_service in shapes.is_service.tolist()],
        "geometry": [f"LINESTRING ({course})" if course else "" for course in courses],
    }


def courses_from(network: Network, texts: Sequence[str], places: Sequence[Place]) -> list[Floats] | None:
    """The points of each link. Shapes change no cost, so one of no use gets a note, and its link is straight."""
    if network.coordinates is None:
        if any(texts):
            notify(f"{places[0].where}: the geometry is not drawn, since no nodes table gives the nodes' places.")
        return None
    ends = network.coordinates[np.column_stack([network.links.source, network.links.target])]
    courses = [_fitted(drawn, own) for drawn, own in zip(_parsed(texts), ends, strict=True)]
    if unfit := [row for row, course in enumerate(courses) if texts[row] and course is None]:
        others = f", as in {len(unfit) - 1} more rows" if unfit[1:] else ""
        cause = f"the geometry is no LINESTRING between the link's ends{others}, so the link is drawn straight"
        notify(str(places[unfit[0]].error(cause, "Correct or empty the cell")))
    straight = (own if np.isfinite(own).all() else own[:0] for own in ends)
    return [line if course is None else course for course, line in zip(courses, straight, strict=True)]


def _parsed(texts: Sequence[str]) -> list[Floats]:
    """The points of each row's line; none where it has no line."""
    import shapely  # It is needed only for tables with shapes.

    with np.errstate(invalid="ignore"):
        lines = shapely.from_wkt([text if _is_line(text) else None for text in texts], on_invalid="ignore")
    return np.split(shapely.get_coordinates(lines), np.cumsum(shapely.get_num_coordinates(lines))[:-1])


def _is_line(wkt: str) -> bool:
    return wkt.upper().startswith(("LINESTRING", "MULTILINESTRING"))


def _fitted(points: Floats, ends: Floats) -> Floats | None:
    """The points from the source to the target, ending exactly there; None if they lie somewhere else."""
    if len(points) < 2 or not np.isfinite(points).all() or not np.isfinite(ends).all():
        return None
    (source, target) = ends.tolist()
    first = points[0].tolist()
    last = points[-1].tolist()
    forward = math.dist(first, source) + math.dist(last, target)
    backward = math.dist(last, source) + math.dist(first, target)
    # A node may have been moved a little, but not by more than the line's own extent.
    if min(forward, backward) > np.ptp(points, axis=0).sum():
        return None
    bends = points[1:-1] if forward <= backward else points[-2:0:-1]
    return np.concatenate([ends[:1], bends, ends[1:]])
