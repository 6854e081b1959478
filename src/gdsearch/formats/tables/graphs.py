"""A network's tables from a graph, whose attributes are their columns."""

import numbers
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.instructions import PLAIN_NUMBER, Instructions, Said
from gdsearch.formats.tables.columns import COLUMNS, DEGREES, NUMERIC, matches, plain
from gdsearch.formats.tables.conversion import in_degrees
from gdsearch.formats.tables.grid import Cell, Grid, as_text, padded
from gdsearch.formats.tables.objects import cell_of, several, word_of
from gdsearch.formats.tables.table import find_table
from gdsearch.formats.tables.words import NO

LISTS = ("modules", "risks", "risk")  # The attributes of an edge that are rows of other tables.
PLACE_AND_NAME = ("pos", "x", "y", *DEGREES["lon"], *DEGREES["lat"], "id", "label", "name")


class Node(NamedTuple):
    name: Any
    data: dict[Any, Any]
    line: int  # In its file; for an object, in the table that is made of it.


class Edge(NamedTuple):
    source: Any
    target: Any
    data: dict[Any, Any]
    line: int


@dataclass(frozen=True)
class Graph:
    nodes: Sequence[Node]
    edges: Sequence[Edge]
    directed: bool
    about: Mapping[Any, Any]  # The attributes of the graph itself.
    path: Path | None = None

    @classmethod
    def of(cls, graph: Any) -> "Graph":
        """From NetworkX. The keys of a multigraph are ids, unless NetworkX made them, from 0 for each two nodes."""
        for_nodes, for_edges = (graph.graph.get(f"{kind}_default", {}) for kind in ("node", "edge"))
        keys = [key for *_, key in graph.edges(keys=True)] if graph.is_multigraph() else [0]
        has_ids = 0 not in keys and len(set(keys)) == len(keys)
        nodes = [Node(name, for_nodes | data, line) for line, (name, data) in enumerate(graph.nodes(data=True), 2)]
        edges = [
            Edge(source, target, ({"id": keys[at]} if has_ids else {}) | for_edges | data, at + 2)
            for at, (source, target, data) in enumerate(graph.edges(data=True))
        ]
        return cls(nodes, edges, graph.is_directed(), graph.graph)

    def is_directed(self) -> bool:
        return self.directed

    def where(self, part: str) -> str:
        return str(self.path) if self.path else f"the table of the graph's {part} (its header is line 1)"


def with_two_way_edges(graph: Graph, said: Said) -> Graph:
    """Where edges of a directed graph are said not to be directed, two opposite ones on the same terms are one link."""
    heading = said.headings.get("directed", "directed")
    usual = said.values.get("directed", "").casefold()
    read = [key for key in (heading, "oneway") if key not in said.ignored]
    is_stated = heading in read and any(word_of(edge.data.get(heading)) in NO for edge in graph.edges)
    if not graph.directed or not (is_stated or usual in NO):
        return graph
    keys = {key for edge in graph.edges for key in edge.data}
    terms = [key for key in keys if key in (*LISTS, *said.headings.values()) or _role(key) in NUMERIC]
    edges = []
    unpaired = Counter[object]()
    for edge in graph.edges:
        answer = next((word_of(edge.data.get(key)) for key in read if key in keys), "") or usual
        own = tuple(_rounded(edge.data.get(key)) for key in terms)
        if answer in NO and unpaired[edge.target, edge.source, own]:
            unpaired[edge.target, edge.source, own] -= 1
            continue
        unpaired[edge.source, edge.target, own] += answer in NO
        edges.append(edge if answer else edge._replace(data=edge.data | {heading: "yes"}))
    if n_pairs := len(graph.edges) - len(edges):
        notify(f"{graph.where('edges')}: opposite edges on the same terms are one link, in {n_pairs:,} places.")
    return replace(graph, edges=edges, directed=False)


def graph_grids(graph: Graph, given: Mapping[str, Grid], instructions: Instructions) -> dict[str, Grid]:
    """The nodes, modules and risks that are `given` add to those of the graph."""
    about_links, about_nodes = instructions.about("links"), instructions.about("nodes")
    for key, value in graph.about.items():
        if _role(key) in NUMERIC and plain(str(key)) == plain(_role(key)) and _role(key) not in about_links.values:
            remedy = f"If it holds for each edge, add --set links.{_role(key)}={value}; if not, remove it"
            raise bad_input(graph.path or "the graph", f"the graph as a whole has a {key}", remedy)
    nodes = _node_rows(graph.nodes, about_nodes)
    links = [
        {**{key: value for key, value in data.items() if key not in LISTS}, "source": source, "target": target}
        for source, target, data, _ in graph.edges
    ]
    if graph.about.get("crs"):
        nodes, links = _measured(graph, nodes, links, about_links)
    grids = {"nodes": _grid(graph, "nodes", nodes, [node.line for node in graph.nodes]), **given}
    if "nodes" in given:
        grids["nodes"] = _with_nodes_of_graph(given["nodes"], nodes, about_nodes)
    if not links:
        return grids
    grids["links"] = _grid(graph, "edges", links, [edge.line for edge in graph.edges])
    if not any(key in edge.data for edge in graph.edges for key in LISTS):
        return grids
    ids = find_table(grids["links"], "links", about_links)["id"]
    modules, risks = [], []
    for position, (name, (source, target, data, line)) in enumerate(zip(ids, graph.edges, strict=True), 1):
        link = position if name == "" else name
        modules += [({**module, "link": link}, line) for module in _modules(data.get("modules"), (source, target))]
        risks += [({"risk": risk, "link": link}, line) for key in LISTS[1:] for risk in several(data.get(key))]
    for kind, own in (("modules", modules), ("risks", risks)):
        if own:
            grid = _grid(graph, kind, *zip(*own, strict=True))
            grids[kind] = _joined(given[kind], grid, kind) if kind in given else grid
    return grids


def _role(key: object) -> str:
    """The column of the links that an attribute is, perhaps with a unit."""
    found = matches([str(key)], "links", Said())
    return next(iter(found), "")


def _number(value: object) -> Cell:
    """OSMnx writes numbers as texts."""
    cell = cell_of(value)
    return float(cell) if isinstance(cell, str) and PLAIN_NUMBER.fullmatch(cell) else cell


def _rounded(value: object) -> str:
    """The two ways along a street may sum its pieces to different last digits."""
    return f"{number:.9g}" if isinstance(number := _number(value), float) else number


def _grid(graph: Graph, part: str, rows: Sequence[Mapping[Any, Any]], lines: Sequence[int]) -> Grid:
    keys = list(dict.fromkeys(key for row in rows for key in row))
    cells = [(line, [cell_of(row.get(key)) for key in keys]) for line, row in zip(lines, rows, strict=True)]
    header = (1, [str(key).strip() for key in keys])
    return Grid(graph.where(part), [header, *cells], label=f"the graph's {part}", of_graph=part in ("nodes", "edges"))


def _joined(first: Grid, second: Grid, kind: str) -> Grid:
    """Under the headings of the first, where it has them."""
    tables = [find_table(grid, kind) for grid in (first, second)]
    headings = {**tables[1].columns, **tables[0].columns}
    columns = {heading.text: [*tables[0][role], *tables[1][role]] for role, heading in headings.items()}
    for own, table in enumerate(tables):
        for heading in table.unused:
            cells = [table.cells[heading.at] if at == own else [""] * len(other) for at, other in enumerate(tables)]
            columns.setdefault(heading.text, [*cells[0], *cells[1]])
    return Grid(f"the {kind} table", list(enumerate([list(columns), *zip(*columns.values(), strict=True)], 1)))


def _modules(value: Any, edge: tuple[Any, Any]) -> list[Mapping[Any, Any]]:
    if isinstance(value, Mapping):
        value = list(value.items()) if all(isinstance(key, numbers.Real) for key in value) else [value]
    modules = []
    for module in several(value):
        if isinstance(module, Mapping):
            modules.append(module)
        elif len(several(module)) in (2, 3):
            modules.append(dict(zip(("capacity", "cost", "name"), module, strict=False)))
        else:
            raise InputError(
                f"The modules of edge {edge!r} are {value!r}. Give a list of (capacity, cost), or of dicts with the "
                "columns of the modules table."
            )
    return modules


def _node_rows(nodes: Sequence[Node], said: Said) -> list[dict[Any, Any]]:
    degrees = [
        {axis: value for key, value in node.data.items() for axis in DEGREES if plain(str(key)) in DEGREES[axis]}
        for node in nodes
    ]
    has_degrees = any(len(point) == 2 for point in degrees)
    named = (*said.headings.values(), *said.ignored)
    rows = []
    for node, point in zip(nodes, degrees, strict=True):
        own = {key: value for key, value in node.data.items() if key in named or plain(str(key)) not in PLACE_AND_NAME}
        place = point if has_degrees else _position(node)
        rows.append({**own, "id": cell_of(node.name), **{axis: _number(value) for axis, value in place.items()}})
    return rows


def _position(node: Node) -> dict[str, Any]:
    position = node.data.get("pos")
    if isinstance(position, str):  # As Graphviz writes it.
        position = position.rstrip("!").split(",") if position else None
    if isinstance(position, Iterable):
        return dict(zip("xy", position, strict=False))
    if cell_of(position) != "":
        raise InputError(f"The pos of node {node.name!r} is {position!r}. Give a pair (x, y), or None.")
    return {axis: node.data[key] for axis in "xy" for key in (axis.upper(), axis) if key in node.data}


def _measured(
    graph: Graph, nodes: list[dict[Any, Any]], links: list[dict[Any, Any]], said: Said
) -> tuple[list[dict[Any, Any]], list[dict[Any, Any]]]:
    """A graph that states its coordinate system, as OSMnx does, has its lengths in metres on the ground."""
    from gdsearch.formats.projection import ELLIPSOID, LON_LAT, parsed_crs, reprojected  # PROJ is slow to import.

    crs = parsed_crs(str(graph.about["crs"]))
    if crs is None or crs.is_engineering:
        cause = f"its coordinate system {shown(str(graph.about['crs']))} is not known"
        raise bad_input(graph.path or "the graph", cause, "Give one such as EPSG:4326 as its crs, or none")
    if crs.is_geographic:
        nodes = [{{"x": "lon", "y": "lat"}.get(key, key): value for key, value in node.items()} for node in nodes]
    keys = {key for link in links for key in link}
    is_said = "length" in (*said.headings, *said.headings.values(), *said.ignored, *said.values)
    if is_said or any(_role(key) == "length" for key in keys - {"length"}):
        return nodes, links
    axes = ("lon", "lat") if any("lon" in node for node in nodes) else ("x", "y")
    points = np.array([[x if isinstance(x := node.get(axis), float) else np.nan for axis in axes] for node in nodes])
    lon_lat = points if "lon" in axes else reprojected(points, crs, LON_LAT)
    place = {node.name: point for node, point in zip(graph.nodes, lon_lat, strict=True)}
    ends = np.array([[*place[edge.source], *place[edge.target]] for edge in graph.edges]).reshape(-1, 4)
    for edge, link, straight in zip(graph.edges, links, ELLIPSOID.inv(*ends.T)[2].tolist(), strict=True):
        stated = _number(link.pop("length", None))
        if isinstance(stated, float) and 0 < 100 * stated < straight:
            cause = f"the edge's length is {stated:g}, but its ends are {straight:.0f} m apart"
            raise bad_input(graph.where("edges"), cause, "Give metres, or name the unit, as in length_km", edge.line)
        link["length (m)"] = straight if stated == "" else stated
    return nodes, links


def _with_nodes_of_graph(given: Grid, nodes: Sequence[Mapping[Any, Any]], said: Said) -> Grid:
    """The table that is given, with what the graph says wherever the table says nothing."""
    table = find_table(given, "nodes", Said(said.headings))
    keys = list(dict.fromkeys(key for node in nodes for key in node))
    header = padded(dict(given.rows)[table.line], len(table.cells))
    rows = {line: table.row(row) for row, line in enumerate(table.lines)}
    if "x" in table and any(key in keys for key in ("x", "lon")) and in_degrees(table) != ("lon" in keys):
        placed = {name for name, x in zip(table.texts("id"), table["x"], strict=True) if x != ""}
        if any(as_text(node["id"]) not in placed for node in nodes if node.get("x", node.get("lon", "")) != ""):
            axes = "lon and lat" if "lon" in keys else "x and y"
            raise table.place.error(f"the graph has its places as {axes}", f"Give these as {axes} too, or give all")
    column = {}
    for key in keys:
        role = COLUMNS["nodes"].role_of(plain(str(key)))
        if role in table and (role != "id" or key == "id"):
            column[key] = table.columns[role].at
        elif str(key) not in header:
            column[key] = len(header)
            header.append(str(key))
    line_of = dict(zip(table.texts("id"), table.lines, strict=True))
    rows = {line: padded(cells, len(header)) for line, cells in rows.items()}
    for extra, node in enumerate(nodes, given.rows[-1][0] + 1):
        cells = rows.setdefault(line_of.get(as_text(node["id"]), extra), [""] * len(header))
        for key in column.keys() & node.keys():
            if cells[column[key]] == "":
                cells[column[key]] = cell_of(node[key])
    return replace(given, rows=[(table.line, header), *rows.items()], of_graph=True)
