"""Reads GraphML and GML files, such as those of the Internet Topology Zoo and of OSMnx.

NetworkX is not asked to. It turns undirected edges round, merges edges that share an id, and reads 5e-04 as 5.
"""

import html
import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.fields import Place
from gdsearch.formats.instructions import PLAIN_NUMBER, Instructions
from gdsearch.formats.maps.records import record_of
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import COLUMNS, ENDS, kind_of, plain
from gdsearch.formats.tables.graphs import Edge, Graph, Node
from gdsearch.formats.tables.grid import Grid, as_text, header_of
from gdsearch.formats.tables.objects import cell_of
from gdsearch.formats.text import decode
from gdsearch.formats.xml_tree import DEEPEST, parse_xml, too_deep

GML_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]\n"]|[^\s\[\]"]+')
EXPORT_AGAIN = "Check that the file is whole, or export it again"


def read_graph(content: bytes, is_graphml: bool, path: Path, tables: Mapping[str, Grid], options: ReadOptions) -> Graph:
    """Its nodes go by their labels or by their ids, whichever the other `tables` use."""
    said, encoding = options.instructions, options.encoding
    if is_graphml:
        graph = _graphml(parse_xml(content, path, encoding), path)
    else:
        graph = _gml(decode(content, path, encoding), path)
    if not graph.nodes:
        raise bad_input(path, "the graph has no nodes", "Check that it is the right file")
    names = _names(graph.nodes, path, _mentioned(tables, said), said, is_graphml)
    for edge in graph.edges:
        for end in {edge.source, edge.target} - names.keys():
            raise bad_input(path, f"the edge ends at {shown(end)}, which is no node's id", "Correct it", edge.line)
    # A column that a flag makes the id must hold the names as they are used.
    own = said.about("nodes").headings.get("id")
    nodes = [Node(names[name], data | ({own: names[name]} if own else {}), line) for name, data, line in graph.nodes]
    edges = [Edge(names[source], names[target], data, line) for source, target, data, line in graph.edges]
    return replace(graph, nodes=nodes, edges=_with_distinct_ids(edges))


def _require_one(lines: Sequence[int], path: Path) -> None:
    """Given the line at which each graph of the file begins."""
    if len(lines) != 1:
        cause = f"the file holds {len(lines)} graphs"
        line = lines[1] if lines else None
        raise bad_input(path, cause, "Keep the one that is meant, or put all nodes and edges into one", line)


def _graphml(root: Element, path: Path) -> Graph:
    graphs = root.findall("graph")
    _require_one([_line(graph) for graph in graphs], path)
    graph = graphs[0]
    for hyperedge in graph.iter("hyperedge"):
        raise bad_input(path, "a hyperedge is no link", "Replace it by edges", _line(hyperedge))
    keys = _Keys(root, path)
    nodes = [Node(node.get("id", ""), keys.data_of(node), _line(node)) for node in graph.iter("node")]
    edges = []
    for edge in graph.iter("edge"):
        own = {name: edge.attrib[name] for name in ("id", "directed") if name in edge.attrib}
        edges.append(Edge(edge.get("source", ""), edge.get("target", ""), own | keys.data_of(edge), _line(edge)))
    if not nodes:  # Some programs list only the edges.
        ends = {end: edge.line for edge in edges for end in (edge.source, edge.target)}
        nodes = [Node(name, {}, line) for name, line in ends.items()]
    return Graph(nodes, edges, graph.get("edgedefault") == "directed", keys.data_of(graph), path)


class _Keys:
    """GraphML declares each attribute in a <key>, to whose id the <data> of nodes and edges refer."""

    def __init__(self, root: Element, path: Path) -> None:
        self._path = path
        self._by_id: dict[str, list[Element]] = defaultdict(list)
        self._defaults: dict[str, dict[str, Any]] = defaultdict(dict)  # For nodes, for edges and for the graph.
        for key in root.findall("key"):
            self._by_id[key.get("id", "")].append(key)
            owner = key.get("for", "all")
            if owner == "all":  # Its default is meant for those that can have such a term.
                owner = "node" if plain(_name_of(key)) in COLUMNS["nodes"].ranks else "edge"
            stated = [_stated(key, default) for default in key.findall("default")]
            self._defaults[owner] = record_of([*self._defaults[owner].items(), *stated], Place(path, _line(key)))

    def data_of(self, element: Element) -> dict[str, Any]:
        values = [value for value in element.findall("data") if not len(value)]
        stated = [_stated(self._key_of(value, element.tag), value) for value in values]
        own = record_of(stated, Place(self._path, _line(element)))
        return _drawn_by_yed(element) | self._defaults[element.tag] | own

    def _key_of(self, value: Element, owner: str) -> Element:
        """Nodes and edges may each have a key of the same id."""
        key_id = value.get("key", "")
        declared = self._by_id.get(key_id) or [Element("key", id=key_id)]
        first, *others = [key for key in declared if key.get("for", "all") in (owner, "all")] or declared
        for other in others:
            if _name_of(other) != _name_of(first):
                cause = f"the key {shown(key_id)} stands for both {shown(_name_of(first))} and {shown(_name_of(other))}"
                raise bad_input(self._path, cause, "Give each key an id of its own, also in its <data>", _line(other))
        return first


def _line(element: Element) -> int:
    return int(element.attrib["line"])


def _name_of(key: Element) -> str:
    return key.get("attr.name") or key.get("id", "")


def _stated(key: Element, value: Element) -> tuple[str, str | float]:
    text = (value.text or "").strip()
    is_number = key.get("attr.type") in ("double", "float") and PLAIN_NUMBER.fullmatch(text)
    return _name_of(key), float(text) if is_number else text


def _drawn_by_yed(element: Element) -> dict[str, Any]:
    box = element.find("data//Geometry")
    drawn = {} if box is None else {"x": box.get("x"), "y": box.get("y")}
    if label := element.findtext("data//NodeLabel"):
        drawn["label"] = label
    return drawn


def _gml(text: str, path: Path) -> Graph:
    graphs = [
        (line, value) for key, value, line in _gml_pairs(text, path) if key == "graph" and isinstance(value, list)
    ]
    _require_one([line for line, _ in graphs], path)
    nodes = []
    edges = []
    rest = []
    for key, value, line in graphs[0][1]:
        data = _gml_record(value) if key in ("node", "edge") and isinstance(value, list) else None
        if data is None:
            rest.append((key, value, line))
        elif key == "edge":
            data.pop("graphics", None)
            edges.append(Edge(str(data.pop("source", "")), str(data.pop("target", "")), data, line))
        else:
            drawing = data.pop("graphics", None)
            drawn = {axis: drawing[axis] for axis in "xy" if axis in drawing} if isinstance(drawing, dict) else {}
            nodes.append(Node(str(data.pop("id", "")), drawn | data, line))
    about = _gml_record(rest)
    return Graph(nodes, edges, about.pop("directed", "0") == "1", about, path)


def _gml_pairs(text: str, path: Path) -> list[tuple[str, Any, int]]:
    """Each key with its value and its line. A value in brackets is such a list too."""
    stack: list[list[tuple[str, Any, int]]] = [[]]
    key, line = "", 1
    for token in GML_TOKEN.findall(text):
        if token == "\n" or token.startswith("#"):
            pass
        elif not key and token == "]" and stack[1:]:
            stack.pop()
        elif not key and token.replace(":", "_").isidentifier():
            key = token
        elif not key or token in ("]", '"'):
            cause = f"{shown(token)} stands where a {'value' if key else 'key'} belongs"
            raise bad_input(path, cause, "Write numbers as in 0.5, and put texts in quotes", line)
        else:
            is_real = PLAIN_NUMBER.fullmatch(token) and not token.lstrip("-").isdigit()
            value: Any = [] if token == "[" else float(token) if is_real else html.unescape(token.strip('"'))
            stack[-1].append((key, value, line))
            if token == "[":
                stack.append(value)
            key = ""
        if len(stack) > DEEPEST:
            raise too_deep(path, line)
        line += token.count("\n")
    if key or stack[1:]:
        raise bad_input(path, "it ends before its brackets are closed", EXPORT_AGAIN, line)
    return stack[0]


def _gml_record(pairs: Sequence[tuple[str, Any, int]]) -> dict[str, Any]:
    """A key that repeats has a list."""
    values: dict[str, list[Any]] = {}
    for key, value, _ in pairs:
        if value != "_networkx_list_start":
            values.setdefault(key, []).append(_gml_record(value) if isinstance(value, list) else value)
    return {key: own if own[1:] else own[0] for key, own in values.items()}


def _with_distinct_ids(edges: Sequence[Edge]) -> list[Edge]:
    """NetworkX numbers the edges between each two nodes from 0, and such ids name no link."""
    counts = Counter(str(edge.data["id"]) for edge in edges if "id" in edge.data)
    for position, edge in enumerate(edges, 1):
        if counts["0"] > 1:
            edge.data.pop("id", None)
        elif counts[str(edge.data.get("id"))] > 1:
            edge.data["id"] = f"{edge.data['id']}#{position}"
    return list(edges)


def _mentioned(tables: Mapping[str, Grid], said: Instructions) -> set[str]:
    """The names that the tables give for nodes. In a matrix, those are its first row and column."""
    names = set()
    for key, grid in tables.items():
        kind = kind_of(key)
        at, found = header_of(grid, kind, said.about(kind))
        roles = ("id",) if kind == "nodes" else (*ENDS, "node")
        columns = [found[role][0].at for role in roles if role in found]
        if not columns and kind in ("demands", "sites"):
            columns = [0]
        names |= {as_text(row[own]) for _, row in grid.rows[at + 1 :] for own in columns if own < len(row)}
    return names


def _names(
    nodes: Sequence[Node], path: Path, mentioned: set[str], said: Instructions, ids_are_names: bool
) -> dict[str, str]:
    """By id. In GML, an id is only for the file's own use."""
    ids: dict[str, str] = {}
    for node in nodes:
        if node.name in ids:
            raise bad_input(path, f"two nodes have the id {shown(node.name)}", "Give each its own", node.line)
        ids[node.name] = node.name
    chosen = said.about("nodes").headings.get("id")
    keys = [chosen] if chosen else [key for key in ("label", "name") if key not in said.about("nodes").ignored]
    labels = {
        name: next((as_text(cell_of(data[key])) for key in keys if key in data), "") or name for name, data, _ in nodes
    }
    by_label = mentioned & set(labels.values())
    by_id = mentioned & ids.keys()
    if not chosen and len(by_id) > len(by_label):
        return ids
    if not chosen and ids_are_names and by_id == by_label and (unclear := sorted(n for n in by_id if labels[n] != n)):
        key = next(key for key in keys if any(key in node.data for node in nodes))
        raise bad_input(
            path,
            f"{shown(unclear[0])} is the id of one node and the {key} of another",
            f"If the tables use the {key}s, add --column nodes.id={key}; if the ids, add --ignore nodes.{key}",
        )
    counts = Counter(labels.values())
    names = {node: label if counts[label] == 1 else f"{label} ({node})" for node, label in labels.items()}
    if repeated := [names[node] for node, label in labels.items() if counts[label] > 1]:
        notify(f"{path}: nodes that share a label are called by their label and id, as in {shown(repeated[0])}.")
    return names
