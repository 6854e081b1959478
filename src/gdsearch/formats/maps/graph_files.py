"""Reads GraphML and GML files, such as those of the Internet Topology Zoo, with NetworkX."""

import re
import warnings
from collections import Counter
from collections.abc import Set
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from gdsearch.errors import bad_input, notify, shown
from gdsearch.formats.text import decode

GRAPHML = re.compile(rb"\s*(<[?!].*)?<(\w+:)?graphml\b", re.DOTALL)
GML = re.compile(rb"(\s*(#|Creator|Version)[^\n]*\n)*\s*graph\s*\[")
HEAD = 4000


def is_graph_file(content: bytes) -> bool:
    head = _head(content)
    return bool(GRAPHML.match(head) or GML.match(head))


def read_graph(content: bytes, path: Path, mentioned: Set[str], encoding: str | None = None) -> Any:
    """A NetworkX graph. Its nodes go by their labels or by their ids, whichever the `mentioned` names are."""
    import networkx as nx  # It is slow to import.

    is_graphml = GRAPHML.match(_head(content))
    text = "" if is_graphml else decode(content, path, encoding)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern how attributes are typed, and we read them as cells.
            graph = _graphml(content) if is_graphml else _gml(text)
    except (nx.NetworkXError, ParseError, DefusedXmlException) as error:
        raise _unreadable(path, str(error)) from None
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError) as error:
        raise _unreadable(path, f"{error} is not what belongs there") from None
    if not graph.number_of_nodes():
        raise bad_input(path, "the graph has no nodes", "Check that it is the right file")
    return nx.relabel_nodes(graph, _names(graph, path, mentioned))


def _head(content: bytes) -> bytes:
    head = content[:HEAD].removeprefix(b"\xef\xbb\xbf")
    return head.decode("utf-16", "ignore").encode() if head.startswith((b"\xff\xfe", b"\xfe\xff")) else head


def _unreadable(path: Path, cause: str) -> Exception:
    cause = "".join(filter(str.isprintable, " ".join(cause.split())))[:200]  # It may quote the file.
    return bad_input(path, f"the graph cannot be read ({cause})", "Check that the file is whole, or export it again")


def _graphml(content: bytes) -> Any:
    import networkx as nx

    # NetworkX would expand entities, so the file passes through a parser that refuses them.
    graph = nx.parse_graphml(ElementTree.tostring(ElementTree.fromstring(content.lstrip())), force_multigraph=True)
    for _, data in graph.nodes(data=True):
        data.update(graph.graph.get("node_default", {}) | data)
    for *_, key, data in graph.edges(keys=True, data=True):
        data.update(graph.graph.get("edge_default", {}) | data)
        if isinstance(key, str):  # The edge's own id. NetworkX numbers those that have none.
            data.setdefault("id", key)
    return _without_repeated_ids(graph)


def _gml(text: str) -> Any:
    import networkx as nx

    # The Topology Zoo has parallel edges without declaring them, and NetworkX reads only ASCII.
    if not re.search(r"\bmultigraph\s+1\b", text):
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+0\b", "", text), count=1)
    graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
    for _, data in graph.nodes(data=True):
        drawing = data.pop("graphics", None)
        if isinstance(drawing, dict):
            data.update({axis: drawing[axis] for axis in "xy" if axis in drawing} | data)
    return _without_repeated_ids(graph)


def _without_repeated_ids(graph: Any) -> Any:
    """Some programs number only the edges between each two nodes. Such ids name no link."""
    ids = [str(name) for *_, name in graph.edges(data="id") if name is not None]
    if len(set(ids)) < len(ids):
        for *_, data in graph.edges(data=True):
            data.pop("id", None)
    return graph


def _names(graph: Any, path: Path, mentioned: Set[str]) -> dict[Any, str]:
    ids = {node: str(node) for node in graph}
    labels = {node: str(data.get("label", data.get("name", ""))).strip() for node, data in graph.nodes(data=True)}
    labels = {node: label or ids[node] for node, label in labels.items()}
    by_label = mentioned & (set(labels.values()) - set(ids.values()))
    by_id = mentioned & (set(ids.values()) - set(labels.values()))
    # An amount may look like an id, so one word among the labels decides for them.
    if by_id and len(by_label) <= len(by_id) and all(name.isdigit() for name in by_label):
        return ids
    counts = Counter(labels.values())
    names = {node: label if counts[label] == 1 else f"{label} ({node})" for node, label in labels.items()}
    if repeated := [names[node] for node, label in labels.items() if counts[label] > 1]:
        notify(
            f"{path}: several nodes have one label, so each of them is called by its label and id, as in "
            f"{shown(repeated[0])}."
        )
    return names
