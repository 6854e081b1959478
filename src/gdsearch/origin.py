"""Where a problem came from, and what was said about it on the way in."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Origin:
    notes: tuple[str, ...] = ()  # With no absolute path, so that they can be stored and passed on.
    files: tuple[Path, ...] = ()  # Those that the user named as input. No output may take their place.
