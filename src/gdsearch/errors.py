"""The errors that users are meant to read."""

import difflib
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_NOTES: ContextVar[list[str] | None] = ContextVar("notes", default=None)


class GdsearchError(Exception):
    """A failure whose message says what went wrong and what to do about it."""


class InputError(GdsearchError, ValueError):
    """Bad input or settings."""


class Notice(UserWarning):
    """Something was assumed or ignored, and the user should know."""


def notify(message: str) -> None:
    if (notes := _NOTES.get()) is not None:
        notes.append(message)
    warnings.warn(message, Notice, stacklevel=2)


@contextmanager
def noting() -> Iterator[list[str]]:
    """Yields a list that gathers the notes of the block, however the caller filters warnings."""
    notes: list[str] = []
    token = _NOTES.set(notes)
    try:
        yield notes
    finally:
        _NOTES.reset(token)


def bad_input(where: object, cause: str, remedy: str, line: int | None = None) -> InputError:
    """Word a fault in a file as 'file, line N: cause. Remedy.'"""
    place = f"{where}, line {line}" if line is not None else str(where)
    return InputError(f"{place}: {cause}. {remedy}.")


def suggestion(name: str, known: Iterable[str]) -> str:
    """'Did you mean …? ' with the nearest known name, or nothing if none is near."""
    by_lower_case = {candidate.casefold(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name.casefold(), by_lower_case, n=1, cutoff=0.5)
    return f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""


def unknown_name(kind: str, name: object, known: Sequence[str]) -> InputError:
    return InputError(f"There is no {kind} '{name}'. {suggestion(str(name), known)}Choose from: {', '.join(known)}.")


def shown(text: str) -> str:
    """Quoted for a message: short, and with nothing that a terminal would act on."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
