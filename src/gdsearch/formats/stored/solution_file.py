"""Reads a solution.json or an SNDlib solution.txt that a user hands in."""

import json
from contextlib import suppress
from pathlib import Path

from gdsearch.errors import bad_input
from gdsearch.formats.sndlib.solution import is_solution, parse_solution
from gdsearch.formats.stored.artifacts import FORMAT_VERSION, require_version
from gdsearch.formats.stored.solution import SNDLIB_FIELD, Document
from gdsearch.formats.text import MAX_BYTES, read_text

REMEDY = "Give a solution.json or a solution.txt as `gdsearch solve` writes it"
OPENING = b'{\n "format_version": '


def read_solution(path: Path) -> Document:
    text = _large_text_of_ours(path) or read_text(path)
    if not text.strip():
        raise bad_input(path, "it is empty", REMEDY)
    if is_solution(text):
        return {SNDLIB_FIELD: parse_solution(text, path)}
    if text.lstrip().startswith(("?SNDlib", "<")):
        raise bad_input(path, "it is XML, or an SNDlib network or model, and no solution in the native format", REMEDY)
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise bad_input(path, f"it is not JSON, or is cut short ({error.msg})", REMEDY, error.lineno) from None
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict):
        raise bad_input(path, "it is not a solution", REMEDY)
    require_version(document.get("format_version", FORMAT_VERSION), path)
    return document


def _large_text_of_ours(path: Path) -> str:
    """What `solve` wrote must open even if it is beyond the limit on inputs. Empty for any other file."""
    with suppress(OSError, UnicodeError):
        if path.stat().st_size > MAX_BYTES:
            with path.open("rb") as file:
                return (OPENING + file.read()).decode() if file.read(len(OPENING)) == OPENING else ""
    return ""
