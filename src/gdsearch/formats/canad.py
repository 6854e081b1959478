"""The Canad format of Crainic, Frangioni and Gendron: `.dow` and `.dat` files."""

import re
from pathlib import Path

from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import Place, require_count
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.variant import Variant

START = re.compile(r"\s*(MULTIGEN\.DAT:?|\d+[ \t]+\d+[ \t]+\d+[ \t]*(\n|$))", re.IGNORECASE)


def is_dow(text: str) -> bool:
    return bool(START.match(text))


def parse_dow(text: str, path: Path, variant: Variant) -> Network:
    rows = [(Place(path, number), line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    end = rows[-1][0]
    if rows[0][1][0].upper().startswith("MULTIGEN"):
        rows.pop(0)
    place, sizes = rows[0] if rows else (end, [])
    if len(sizes) != 3 or not all(re.fullmatch("[0-9]{1,18}", size) for size in sizes):
        raise place.error("the sizes are missing", "Give the numbers of nodes, links and demands on one line")
    n_nodes, n_links, n_demands = map(int, sizes)
    for kind, count in (("node", n_nodes), ("link", n_links), ("demand", n_demands)):
        require_count(place, kind, count)
    builder = NetworkBuilder(path.name.removesuffix(".gz").rsplit(".", 1)[0], variant)
    for node in range(1, n_nodes + 1):
        builder.add_node(place, str(node))
    expected = f"{n_links} links and {n_demands} demands, as line {place.line} says"
    for index, (place, fields) in enumerate(rows[1:], 1):
        ends = [field.lstrip("0") or field for field in fields[:2]]
        if index > n_links + n_demands:
            raise place.error(f"the file goes on after {expected}", "Correct the sizes, or remove the extra lines")
        if index <= n_links and 5 <= len(fields) <= 7:
            unit_cost, capacity, fixed_cost = map(place.number, fields[2:5], ("unit_cost", "capacity", "fixed_cost"))
            builder.add_link(place, str(index), ends, capacity, fixed_cost, unit_cost)
        elif index > n_links and len(fields) == 3:
            builder.add_demand(place, str(index - n_links), ends, place.number(fields[2], "amount"))
        else:
            form = (
                "link: tail head unit_cost capacity fixed_cost"
                if index <= n_links
                else "demand: origin destination amount"
            )
            raise place.error(
                f"this line has {len(fields)} fields but should be a {form}",
                f"Check that the file is whole and has {expected}",
            )
    if len(rows) <= n_links + n_demands:
        raise end.error(f"the file ends before it has given {expected}", "It seems cut short; copy it again")
    return builder.build(path)
