"""Tells MPS files from LP files, and reads and writes either. docs/models.md has the rules."""

import re
import zlib
from contextlib import suppress
from pathlib import Path

from gdsearch.errors import InputError, bad_input
from gdsearch.formats.atomic import write_bytes
from gdsearch.formats.models.lp_reader import parse_lp
from gdsearch.formats.models.mps_reader import parse_mps
from gdsearch.formats.models.writers import lp_lines, mps_lines
from gdsearch.solvers.model import LinearModel

# The first line that only one of the formats has. Later ones may be names, such as a variable called rows.
OPENING = re.compile(
    r"^[ \t]*(?:(?P<mps>(?:ROWS|OBJSEN(?:SE)?(?:[ \t]+\w+)?)[ \t]*(?:\$.*)?$)"
    r"|(?P<lp>(?:minimi[sz]e|maximi[sz]e|minimum|maximum|min|max)(?:[ \t:\\]|$)))",
    re.MULTILINE | re.IGNORECASE,
)


def model_format(text: str) -> str | None:
    opening = OPENING.search(text[:1_000_000])
    return opening.lastgroup if opening else None


def parse_model(text: str, path: Path) -> LinearModel:
    return (parse_mps if model_format(text) == "mps" else parse_lp)(text, path)


def require_model_suffix(path: Path) -> None:
    if path.suffix not in (".mps", ".lp"):
        raise InputError(f"{path}: the format of the model is not clear from this name. End it in .mps or .lp.")


def write_model(model: LinearModel, path: Path) -> None:
    """It replaces only a file that it wrote itself."""
    require_model_suffix(path)
    lines, comment = (mps_lines, "*") if path.suffix == ".mps" else (lp_lines, "\\")
    content = "".join(f"{line}\n" for line in lines(model)).encode()
    if path.is_file() and not _is_unchanged_export(path, comment, content):
        cause = "it exists already, and gdsearch did not write it or it was changed since"
        raise bad_input(path, cause, "Move or delete it, or choose another name")
    write_bytes(path, _heading(comment, content) + content)


def _heading(comment: str, content: bytes) -> bytes:
    return f"{comment} Written by gdsearch. Checksum {zlib.crc32(content):08x}\n".encode()


def _is_unchanged_export(path: Path, comment: str, new_content: bytes) -> bool:
    """A file that has the new content already loses nothing either."""
    with suppress(OSError), path.open("rb") as file:
        first_line, rest = file.readline(), file.read()
        return first_line == _heading(comment, rest) or first_line + rest == new_content
    return False
