"""A network's tables from a NetworkX graph, whose attributes are their columns."""

import numbers
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

from gdsearch.errors import InputError
from gdsearch.formats.instructions import Instructions
from gdsearch.formats.tables.columns import plain
from gdsearch.formats.tables.grid import Grid
from gdsearch.formats.tables.objects import cell_of, frame_grid, several
from gdsearch.formats.tables.table import find_table

LISTS = ("modules", "risks", "risk")  # The attributes of an edge that are rows of other tables.
# The attributes of a node that could change the answer. The others are mostly for drawing.
TERMS = re.compile("supply|demand|cost|price|capacity", re.IGNORECASE)
DEGREES = {"lon": ("lon", "long", "lng", "longitude"), "lat": ("lat", "latitude")}


def graph_grids(graph: Any, given: Mapping[str, Grid], instructions: Instructions) -> dict[str, Grid]:
    """Nodes that are `given` replace the graph's; modules and risks add to those of its edges."""
    edges, about_nodes = list(graph.edges(data=True)), instructions.about("nodes")
    grids = {"nodes": _grid(_nodes(graph, [*about_nodes.headings.values(), *about_nodes.ignored]), "nodes"), **given}
    if not edges:
        return grids
    rows = [
        {**{key: value for key, value in data.items() if key not in LISTS}, "source": cell_of(a), "target": cell_of(b)}
        for a, b, data in edges
    ]
    grids["links"] = _grid(rows, "links")
    if not any(key in data for _, _, data in edges for key in LISTS):
        return grids
    ids = find_table(grids["links"], "links", instructions.about("links"))["id"]
    modules, risks = [], []
    for position, (name, (a, b, data)) in enumerate(zip(ids, edges, strict=True), 1):
        link = position if name == "" else name
        modules += [{**module, "link": link} for module in _modules(data.get("modules"), (a, b))]
        risks += [{"risk": risk, "link": link} for key in ("risks", "risk") for risk in several(data.get(key))]
    for kind, own in (("modules", modules), ("risks", risks)):
        if own:
            grids[kind] = _joined(given[kind], _grid(own, kind), kind) if kind in given else _grid(own, kind)
    return grids


def _grid(rows: Sequence[Mapping[Any, Any]], kind: str) -> Grid:
    return frame_grid(pd.DataFrame(rows, dtype=object), kind)


def _joined(first: Grid, second: Grid, kind: str) -> Grid:
    """Under the headings of the first, where it has them."""
    tables = [find_table(grid, kind) for grid in (first, second)]
    headings = {**tables[1].columns, **tables[0].columns}
    columns = {heading.text: [*tables[0][role], *tables[1][role]] for role, heading in headings.items()}
    for heading in tables[0].unused:
        columns.setdefault(heading.text, [*tables[0].cells[heading.at], *[""] * len(tables[1])])
    return frame_grid(pd.DataFrame(columns, dtype=object), kind)


def _modules(value: Any, edge: tuple[Any, Any]) -> list[Mapping[Any, Any]]:
    if isinstance(value, Mapping):
        value = list(value.items()) if all(isinstance(key, numbers.Real) for key in value) else [value]
    modules = []
    for module in several(value):
        if not isinstance(module, Mapping) and len(several(module)) not in (2, 3):
            raise InputError(
                f"The modules of edge {edge!r} are {value!r}. Give a list of (capacity, cost), or of dicts with the "
                "columns of the modules table."
            )
        modules.append(
            module if isinstance(module, Mapping) else dict(zip(("capacity", "cost", "name"), module, strict=False))
        )
    return modules


def _nodes(graph: Any, named: Collection[str]) -> list[dict[str, Any]]:
    nodes = list(graph.nodes(data=True))
    degrees = [
        {axis: value for key, value in data.items() for axis in DEGREES if plain(str(key)) in DEGREES[axis]}
        for _, data in nodes
    ]
    points = degrees if any(len(point) == 2 for point in degrees) else [_position(*node) for node in nodes]
    terms = [{key: value for key, value in data.items() if TERMS.search(str(key)) or key in named} for _, data in nodes]
    return [{"id": cell_of(node), **own, **point} for (node, _), own, point in zip(nodes, terms, points, strict=True)]


def _position(node: object, data: Mapping[Any, Any]) -> dict[str, Any]:
    position = data.get("pos")
    if isinstance(position, str):  # As Graphviz writes it.
        position = position.rstrip("!").split(",") if position else None
    if isinstance(position, Iterable):
        return dict(zip("xy", position, strict=False))
    if cell_of(position) != "":
        raise InputError(f"The pos of node {node!r} is {position!r}. Give a pair (x, y), or None.")
    return {"x": data.get("x"), "y": data.get("y")}
