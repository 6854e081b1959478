"""Numbers and findings in words, for the terminal and the pages alike."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.obstacles import failure_name
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED

ROUTING = {"integer": "whole routing units on each path", "single": "one path a demand"}
DASH, TIMES = "\u2013", "\u00d7"


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return DASH
    if 0 < abs(value) < 1:
        return f"{value:.4g}"
    return f"{value + 0.0:,.2f}".rstrip("0").removesuffix(".")


def quantity(value: float | None, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


class Even(NamedTuple):
    """Writes numbers of one kind, such as money, with the same decimals."""

    decimals: int
    unit: str = ""

    @classmethod
    def of(cls, values: Floats, unit: str = "") -> Self:
        """The fewest that show all exactly, but no more than two, or than give a typical value three digits."""
        values = np.abs(values[np.isfinite(values) & (values != 0)])
        most = max(2, 2 - math.floor(math.log10(np.median(values)))) if len(values) else 0
        exact = (decimals for decimals in range(most) if _are_whole(values * 10**decimals))
        return cls(next(exact, most), unit)

    def __call__(self, value: float | None) -> str:
        return f"{self.number(value)} {self.unit}".rstrip()

    def number(self, value: float | None) -> str:
        if value is None or not math.isfinite(value):
            return "unlimited" if value == math.inf else DASH
        if not self.decimals and not math.isclose(value, round(value), abs_tol=1e-9):
            return number(value)
        return f"{value:z,.{self.decimals}f}"


def _are_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) <= 1e-9 * np.abs(values)).all())


def size(capacity: float, unit: str = "") -> str:
    return "unlimited" if capacity >= UNLIMITED else quantity(capacity, unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def modules_text(count: float, capacity: float, name: str, unit: str = "") -> str:
    return f"{number(count)} {TIMES} {name or size(capacity, unit)}"


def names_at(names: Sequence[str], positions: Ints) -> list[str]:
    if len(positions) < len(names):
        return [names[position] for position in positions.tolist()]
    chosen: list[str] = np.array(names, dtype=object)[positions].tolist()
    return chosen


def largest_first(values: Floats, chosen: Bools) -> Ints:
    """The positions of the chosen values. Equal ones keep their order."""
    return np.flatnonzero(chosen)[np.argsort(-values[chosen], kind="stable")]


def yes_or_no(flags: Bools) -> list[str]:
    return ["yes" if flag else "no" for flag in flags.tolist()]


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def listed(names: Sequence[str], word: str = "and") -> str:
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def link_label(network: Network, link: int) -> str:
    links = network.links
    sign = "→" if network.one_way[link] else "-"
    return f"{links.ids[link]} ({network.nodes[links.source[link]]} {sign} {network.nodes[links.target[link]]})"


def failure_label(network: Network, failure: int) -> str:
    """Without a link's ends."""
    return f"link {network.links.ids[failure]}" if failure < len(network.links) else failure_name(network, failure)
