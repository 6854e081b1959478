"""Runs a researcher's own function, and words what goes wrong in it."""

import hashlib
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from gdsearch.errors import GdsearchError
from gdsearch.formats.text import read_bytes


@contextmanager
def own_function(settings: Mapping[str, Any], problem: str) -> Iterator[Callable[..., Any]]:
    """Whatever fails within the block is blamed on the function. The traceback goes to the log alone."""
    file, name = settings["file"], settings["function"]
    source = read_bytes(Path(file))
    if hashlib.sha256(source).hexdigest() != settings["content"]:
        raise GdsearchError(f"{file} has changed since this study was started. Start it again.")
    module = sys.modules["own_code"] = ModuleType("own_code")
    module.__file__ = file
    try:
        # These very bytes are in the step's key, whereas an import might take stale bytecode.
        exec(compile(source, file, "exec"), vars(module))
        yield getattr(module, name)
    except (Exception, SystemExit) as error:
        traceback.print_exc()
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == file]
        place = f"{file}, line {lines[-1]}" if lines else file
        cause = str(error) if isinstance(error, GdsearchError) else f"{type(error).__name__}: {error}"
        raise GdsearchError(
            f"{place}: {name} failed on problem {problem}. {cause.rstrip('.')}. "
            "Correct it and run the study again; all other work is kept."
        ) from None
