"""Where compiled code is kept."""

import contextlib
import hashlib
import os
import tempfile
from functools import cache
from pathlib import Path

import numba

PACKAGE = Path(__file__).resolve().parents[1]


def folders() -> list[Path]:
    """Where code is looked for. The first may have been filled by whoever installed the package."""
    installation = hashlib.sha256(os.fsencode(PACKAGE)).hexdigest()[:16]
    if chosen := numba.config.CACHE_DIR:
        return [Path(chosen, f"gdsearch-{installation}").absolute()]
    found = [PACKAGE / "__pycache__" / "compiled"]
    with contextlib.suppress(RuntimeError):  # A container's user may have no home.
        found.append(Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gdsearch", installation))
    return found


@cache
def writable_folder() -> Path | None:
    for folder in folders():
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None
