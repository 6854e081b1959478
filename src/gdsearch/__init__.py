"""Guided Design Search for network design. The names below are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING

from gdsearch.errors import GdsearchError, InputError, Notice
from gdsearch.study.locations import SNAKEFILE

if TYPE_CHECKING:
    from gdsearch.api import Network, Result, check, effects, read, solve, write

__all__ = [
    "SNAKEFILE",
    "GdsearchError",
    "InputError",
    "Network",
    "Notice",
    "Result",
    "check",
    "effects",
    "read",
    "solve",
    "write",
]


def __getattr__(name: str) -> object:
    # Imported on first use, so that `gdsearch --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module("gdsearch.api"), name)
    raise AttributeError(f"module 'gdsearch' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
