"""Reads SNDlib's native solution format."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from gdsearch.errors import shown
from gdsearch.formats.fields import clean_name
from gdsearch.formats.sndlib.tokens import Tokens

HEADER = "?SNDlib native format; type: solution; version: 1.0"
NORMAL, BACKUP = "NOS", "DEFAULT_BACKUP"  # Every other state is the id of the link that is down.
Routing = dict[str, list[tuple[float, tuple[str, ...]]]]  # By demand: routing units, and the links that they take.


@dataclass(frozen=True)
class SndlibSolution:
    configurations: dict[str, dict[float, float]] = field(default_factory=dict)  # By link, counts by capacity.
    routings: dict[str, Routing] = field(default_factory=dict)  # By state.


def is_solution(text: str) -> bool:
    start = r"^[ \t]*(\?SNDlib.*type:\s*solution|LINK-CONFIGURATIONS[ \t]*\()"
    return bool(re.search(start, text[:10_000], re.MULTILINE | re.IGNORECASE))


def parse_solution(text: str, path: Path) -> SndlibSolution:
    tokens = Tokens(text, path)
    solution = SndlibSolution()
    while tokens.peek() is not None:
        section = tokens.take("the name of a section").upper()
        if section not in ("LINK-CONFIGURATIONS", "ROUTINGS"):
            raise tokens.place.error(
                f"{shown(section)} is no section of an SNDlib solution", "Use LINK-CONFIGURATIONS and ROUTINGS"
            )
        state = clean_name(tokens.take("a state")) if section == "ROUTINGS" and tokens.peek() != "(" else NORMAL
        tokens.take("(", bracket=True)
        while not tokens.closes():
            if section == "ROUTINGS":
                _routing(tokens, solution.routings.setdefault(state, {}))
            else:
                _configuration(tokens, solution.configurations)
    if not solution.routings and "ROUTINGS" not in text.upper():
        raise tokens.place.error("the file ends where ROUTINGS should follow", "It seems cut short; copy it again")
    return solution


def _configuration(tokens: Tokens, configurations: dict[str, dict[float, float]]) -> None:
    link = clean_name(tokens.take("a link's id or )"))
    place = tokens.place
    numbers = [place.number(item, "a module's capacity or count") for item in tokens.group("a module")]
    if len(numbers) % 2:
        raise place.error("a module has a capacity but no count", "Give the modules as pairs of capacity and count")
    counts = dict(zip(numbers[::2], numbers[1::2], strict=True))
    if link in configurations or 2 * len(counts) < len(numbers):
        raise place.error(f"link {shown(link)}, or one of its capacities, is listed twice", "Add up the counts")
    configurations[link] = counts


def _routing(tokens: Tokens, routing: Routing) -> None:
    demand = clean_name(tokens.take("a demand's id or )"))
    if demand in routing:
        raise tokens.place.error(f"demand {shown(demand)} is routed twice in this state", "Join the two entries")
    tokens.take("(", bracket=True)
    routing[demand] = []
    while not tokens.closes():
        routing[demand].append((tokens.number("a path's flow"), tuple(map(clean_name, tokens.group("a link")))))
