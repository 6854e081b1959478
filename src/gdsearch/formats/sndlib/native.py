"""SNDlib's native network format: sections of entries in brackets."""

import re
from pathlib import Path

from gdsearch.errors import shown
from gdsearch.formats.sndlib.assembly import Assembly
from gdsearch.formats.sndlib.model import Model
from gdsearch.formats.sndlib.tokens import Tokens
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network

LINK_TERMS = ("the existing capacity", "its cost", "the routing cost", "the setup cost")


def is_native(text: str) -> bool:
    return text.lstrip().startswith("?SNDlib") or bool(re.search(r"^[ \t]*NODES[ \t]*\(", text[:100_000], re.MULTILINE))


def parse_native(text: str, path: Path, model: Model) -> Network:
    tokens = Tokens(text, path)
    assembly = Assembly(path, model)
    entries = {"META": None, "NODES": _node, "LINKS": _link, "DEMANDS": _demand, "ADMISSIBLE_PATHS": _paths}
    while tokens.peek() is not None:
        section = tokens.take("the name of a section").upper()
        if section not in entries:
            raise tokens.place.error(
                f"{shown(section)} is no section of an SNDlib network",
                "Use NODES, LINKS, DEMANDS and ADMISSIBLE_PATHS; give a model with --model, a solution with --start",
            )
        tokens.take("(", bracket=True)
        read_entry = entries[section]
        while not tokens.closes():
            if read_entry:
                read_entry(tokens, assembly, tokens.take("an id or )"))
            elif tokens.peek() == "(":
                tokens.group("text")
            else:
                tokens.take("text or )")
    return assembly.build()


def _node(tokens: Tokens, assembly: Assembly, name: str) -> None:
    place = tokens.place
    point = tokens.pair("a coordinate", or_none=True) if tokens.peek() == "(" else []
    assembly.add_node(place, name, *(place.number(item, "a coordinate") for item in point))


def _link(tokens: Tokens, assembly: Assembly, name: str) -> None:
    place = tokens.place
    ends = tokens.pair("a node")
    terms = [tokens.number(term) for term in LINK_TERMS]
    numbers = [place.number(item, "a module's capacity or cost") for item in tokens.group("a module")]
    if len(numbers) % 2:
        raise place.error("a module has a capacity but no cost", "Give the modules as pairs of capacity and cost")
    assembly.add_link(place, name, ends, terms, list(zip(numbers[::2], numbers[1::2], strict=True)))


def _demand(tokens: Tokens, assembly: Assembly, name: str) -> None:
    place = tokens.place
    ends = tokens.pair("a node")
    unit = tokens.number("the routing unit")
    value = tokens.number("the amount")
    limit = tokens.take("the hop limit")
    max_hops = NO_HOP_LIMIT if limit.upper() == "UNLIMITED" else place.number(limit, "the hop limit")
    assembly.add_demand(place, name, ends, unit, value, max_hops)


def _paths(tokens: Tokens, assembly: Assembly, demand: str) -> None:
    tokens.take("(", bracket=True)
    while not tokens.closes():
        tokens.take("a path's id or )")
        assembly.add_path(tokens.place, demand, tokens.group("a link"))
