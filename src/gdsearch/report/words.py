"""Numbers and findings in words, for the terminal and the pages alike."""

import math
from collections.abc import Sequence

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.network.obstacles import failure_name
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED

ROUTING = {"integer": "whole routing units on each path", "single": "one path a demand"}


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "\u2013"
    if 0 < abs(value) < 1:
        return f"{value:.4g}"
    return f"{value + 0.0:,.2f}".rstrip("0").removesuffix(".")


def quantity(value: float | None, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


def size(capacity: float, unit: str = "") -> str:
    return "unlimited" if capacity >= UNLIMITED else quantity(capacity, unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def modules_text(count: float, capacity: float, name: str, unit: str = "") -> str:
    return f"{number(count)} \u00d7 {name or size(capacity, unit)}"


def names_at(names: Sequence[str], positions: Ints) -> list[str]:
    if len(positions) < len(names):
        return [names[position] for position in positions.tolist()]
    chosen: list[str] = np.array(names, dtype=object)[positions].tolist()
    return chosen


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def link_label(network: Network, link: int) -> str:
    links = network.links
    sign = "→" if network.one_way[link] else "-"
    return f"{links.ids[link]} ({network.nodes[links.source[link]]} {sign} {network.nodes[links.target[link]]})"


def failure_label(network: Network, failure: int) -> str:
    """Without a link's ends."""
    return f"link {network.links.ids[failure]}" if failure < len(network.links) else failure_name(network, failure)
