"""A researcher's own rule or method, which a config names as FILE.py:FUNCTION."""

import hashlib
import re
import symtable
from functools import cache
from pathlib import Path

from gdsearch.errors import bad_input, shown, suggestion
from gdsearch.formats.text import read_bytes

OWN = re.compile(r"(?P<file>.+\.py):(?P<function>[^\W\d]\w*)")


def own_function(named: str) -> tuple[dict[str, str], dict[str, str]]:
    """The settings that decide a step's result, and the file's place, which does not."""
    file, function = named.rsplit(":", 1)
    path = Path(file).expanduser()
    if not path.is_file():
        raise bad_input(path.absolute(), "there is no such file", "Put it in the study's directory, or give its path")
    source = read_bytes(path)
    if function not in (defined := _names_in(source, file)):
        raise bad_input(file, f"it has no function {shown(function)}", f"{suggestion(function, defined)}Define it")
    return {"function": function, "content": hashlib.sha256(source).hexdigest()}, {"file": str(path)}


@cache
def _names_in(source: bytes, file: str) -> list[str]:
    """Found without running it: only a job does that, so that a fault in it stops nothing else."""
    try:
        return list(symtable.symtable(source, file, "exec").get_identifiers())  # type: ignore[arg-type]
    except (SyntaxError, ValueError) as error:
        cause = f"it is not valid Python ({getattr(error, 'msg', error)})"
        raise bad_input(file, cause, "Correct it", getattr(error, "lineno", None)) from None
