"""The values in a solution file. One of the wrong type raises TypeError; one that the problem lacks is a mismatch."""

from collections.abc import Sequence
from typing import Any

from gdsearch.errors import GdsearchError, shown


class MismatchError(GdsearchError):
    """A well-formed solution file that holds no solution of this problem."""


class Finder:
    """Turns a name into its position."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self._kind = kind
        self._positions = {name: position for position, name in enumerate(names)}

    def __call__(self, name: object) -> int:
        try:
            return self._positions[str(name)]
        except KeyError:
            raise MismatchError(f"the problem has no {self._kind} {shown(str(name))}") from None


def listed(value: object) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError
    return value


def numeric(value: Any) -> float:
    if isinstance(value, bool):
        raise TypeError
    return float(value)


def optional(document: Any, field: str, empty: Any) -> Any:
    return empty if document.get(field) is None else document[field]
