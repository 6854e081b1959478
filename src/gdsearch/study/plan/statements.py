"""The keys `set`, `column` and `table` of a `networks` entry, in any of the ways that they may be written."""

from collections.abc import Iterator, Mapping
from typing import Any

from gdsearch.errors import shown


def as_assignments(given: Any) -> dict[str, Any]:
    """From {links.unit_cost: 5}, {links: {unit_cost: 5}}, "links.unit_cost=5", or a list of these.

    Each value is a text, or a list of the texts to try.
    """
    assignments: dict[str, Any] = {}
    for key, value in _pairs(given):
        if key in assignments:
            raise ValueError(f"{key} is given twice. To try several values, write {{{key}: [FIRST, SECOND]}}")
        assignments[key] = [_text(own) for own in value] if isinstance(value, list | tuple) else _text(value)
    return {key: value for key, value in assignments.items() if value is not None}


def _pairs(given: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(given, list | tuple):
        for part in given:
            yield from _pairs(part)
    elif isinstance(given, Mapping):
        for key, value in given.items():
            if isinstance(value, Mapping):
                yield from ((f"{key}.{within}", own) for within, own in _pairs(value))
            else:
                yield str(key).strip(), value
    elif given not in (None, "null"):
        key, equals, value = (part.strip() for part in str(given).partition("="))
        if not equals or value.startswith("["):
            raise ValueError(f"{shown(str(given))} cannot be read. Write {{KEY: VALUE}}, or {{KEY: [FIRST, SECOND]}}")
        yield key, value


def in_words(value: object) -> str:
    """So that 400, 400.0 and the text that Snakemake's --config makes of 400 are the same case."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _text(value: Any) -> Any:
    if isinstance(value, int | float):
        return in_words(value)
    return None if value == "null" else value
