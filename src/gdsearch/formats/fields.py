"""Where in a file a value stands, and what every reader demands of names, numbers and counts."""

import math
import unicodedata
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.errors import InputError, bad_input, shown
from gdsearch.formats.instructions import PLAIN_NUMBER
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED

LIMITS = {
    "node": 200_000,
    "link": 1_000_000,
    "demand": 500_000,
    "site": 200_000,
    "scenario": 10_000,
    "path": 2_000_000,
    "module": 2_000_000,
}
LARGEST_NUMBER = 1e15
LONGEST_NAME = 500


class Place(NamedTuple):
    where: object
    line: int | None = None
    noun: str = "line"  # A map layer counts features.

    def __str__(self) -> str:
        return str(self.where) if self.line is None else f"{self.where}, {self.noun} {self.line}"

    def error(self, cause: str, remedy: str) -> InputError:
        return bad_input(self, cause, remedy)

    def number(self, text: str, what: str) -> float:
        """A number as programs write it."""
        if not PLAIN_NUMBER.fullmatch(text):
            raise self.error(f"{what} is {shown(text)}, which is not a finite number", "Write it as in 1200 or 0.5")
        return float(text)


def clean_name(text: str) -> str:
    """Names that look the same are the same."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.strip().replace("\u00a0", " ").replace("\u200b", ""))


def checked_name(place: Place, kind: str, name: str) -> str:
    name = clean_name(name)
    has_control = not name.isprintable() and any(
        unicodedata.category(c) in ("Cc", "Cs") or c in "\ufffe\uffff" for c in name
    )
    if not name or len(name) > LONGEST_NAME or has_control:
        raise place.error(
            f"the {kind} name {shown(name)} is empty, too long or holds a control character", "Retype it on one line"
        )
    return name


def checked_capacity(place: Place, name: str, capacity: float) -> float:
    if 0 <= capacity <= LARGEST_NUMBER:
        return capacity
    if capacity == math.inf:
        return UNLIMITED
    raise _out_of_range(place, name, capacity)


def checked_limit(place: Place, what: str, most: float, least: int) -> int:
    """On a count. It may be infinite."""
    if not most >= least or (most < math.inf and most != int(most)):
        raise place.error(f"{what} is {most:g}", f"Give a whole number from {least}, or none for no limit")
    return int(min(most, NO_LIMIT))


def require_amounts(place: Place, **numbers: float) -> None:
    for name, number in numbers.items():
        if not 0 <= number <= LARGEST_NUMBER:
            raise _out_of_range(place, name, number)


def _out_of_range(place: Place, name: str, number: float) -> InputError:
    return place.error(f"{name} is {number:g}", f"Give a number from 0 to {LARGEST_NUMBER:g}")


def wrapped_longitudes(longitudes: Floats) -> Floats:
    """From -180 to 180, where they ran from 0 to 360."""
    return np.where(np.abs(longitudes) > 180, longitudes - np.copysign(360, longitudes), longitudes)


def require_count(place: Place, kind: str, count: int) -> None:
    if count > LIMITS[kind]:
        raise place.error(
            f"the network has more than {LIMITS[kind]:,} {kind}s", "That is beyond this tool; aggregate or split it"
        )
