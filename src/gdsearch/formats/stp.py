"""SteinLib's STP format, as the PACE challenge also uses it: an undirected graph with terminals."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path

from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import Place, require_count
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.variant import Variant

START = re.compile(r"(\s*#[^\n]*\n)*\s*(33D32945\b|SECTION[ \t]+(Comments?|Graph)\b)", re.IGNORECASE)
# For each section that is read, its keywords with the number of fields that follow them.
KEYWORDS = {
    "graph": {"nodes": 1, "edges": 1, "e": 3},
    "terminals": {"terminals": 1, "t": 1, "root": 1},
    "coordinates": {"dd": 3},
}
NO_PART_OF_THE_PROBLEM = ("comment", "comments", "coordinates", "tree decomposition", "solutions", "run", "drawing")
COUNTED = {"edges": "e", "terminals": "t"}
ONLY_TREES = "Only Steiner trees in undirected graphs are read; write any other problem as tables (see docs/input.md)"

Line = tuple[Place, list[str]]


def _count(content: Mapping[str, list[Line]], keyword: str, path: Path) -> int:
    """As the file declares it."""
    if len(content[keyword]) != 1:
        raise Place(path).error(
            f"it has {len(content[keyword])} lines that give the number of {keyword}",
            "Give exactly one; check too that the file is not cut short",
        )
    place, (text,) = content[keyword][0]
    if not re.fullmatch("[0-9]{1,18}", text):
        raise place.error(f"the number of {keyword} is {shown(text)}", "Give a whole number")
    listed = len(content[COUNTED[keyword]]) if keyword in COUNTED else int(text)
    if listed != int(text):
        raise place.error(
            f"it declares {text} {keyword}, but lists {listed}",
            "Correct the number, or check that the file is whole",
        )
    return int(text)


def is_stp(text: str) -> bool:
    return bool(START.match(text))


def parse_stp(text: str, path: Path, variant: Variant) -> Network:
    """Each edge is a link without limit whose fixed cost is its weight. One terminal sends 1 to each of the others."""
    content: dict[str, list[Line]] = defaultdict(list)  # By keyword.
    for keyword, line in _lines(text, path):
        content[keyword].append(line)
    n_nodes = _count(content, "nodes", path)
    require_count(content["nodes"][0][0], "node", n_nodes)
    _count(content, "edges", path)
    _count(content, "terminals", path)
    builder = NetworkBuilder(path.name.removesuffix(".gz").rsplit(".", 1)[0], variant)
    points = {_node(node): (place.number(x, "x"), place.number(y, "y")) for place, (node, x, y) in content["dd"]}
    for name in map(str, range(1, n_nodes + 1)):
        builder.add_node(Place(path), name, *points.get(name, ()))
    for number, (place, (source, target, weight)) in enumerate(content["e"], 1):
        builder.add_link(place, str(number), (_node(source), _node(target)), math.inf, place.number(weight, "weight"))
    terminals = {_node(node): place for place, (node,) in (*content["root"], *content["t"])}
    if len(terminals) < 2:
        raise Place(path).error("it has fewer than two terminals, so there is nothing to connect", "Add terminals")
    root, *others = terminals
    for node in others:
        builder.add_demand(terminals[node], node, (root, node), 1.0)
    return builder.build(path)


def _node(text: str) -> str:
    return text.lstrip("0") or text


def _lines(text: str, path: Path) -> Iterator[tuple[str, Line]]:
    section = ""
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.partition("#")[0].split()
        if not fields:
            continue
        place = Place(path, number)
        keyword = fields[0].lower()
        fields = fields[1:]
        expected = KEYWORDS.get(section, {}).get(keyword)
        if expected == len(fields):
            if keyword == "edges" and fields[0].isascii() and fields[0].isdigit():
                require_count(place, "link", int(fields[0][:18]))
            yield keyword, (place, fields)
        elif expected:
            raise place.error(
                f"{shown(line.split()[0])} has {len(fields)} fields after it, and needs {expected}",
                "Correct the line; check too that the file is not cut short",
            )
        elif keyword == "section":
            section = " ".join(fields).lower()
            if section in ("maximumdegrees", "nodeweights", "presolve"):
                raise place.error(f"the section {fields[0]} changes the problem, and is not read", ONLY_TREES)
            if section not in (*KEYWORDS, *NO_PART_OF_THE_PROBLEM):
                notify(f"{place}: the section {shown(' '.join(fields))} is not known, and is ignored.")
        elif keyword == "end":
            section = ""
        elif keyword == "eof":
            break
        elif section in ("graph", "terminals"):
            raise place.error(f"{shown(line.split()[0])} is no part of a plain Steiner tree problem", ONLY_TREES)
        elif not section and keyword != "33d32945":
            raise place.error("this line is in no section", "Remove it, or put it between SECTION and END")
    if section in ("graph", "terminals"):
        raise Place(path).error(f"the section {section} has no END", "The file seems cut short; copy it again")
