"""The lines of an MPS file as section headers and fields, in the free format or the fixed one."""

import re
from collections.abc import Iterator

from gdsearch.errors import shown, suggestion
from gdsearch.formats.models.draft import Draft

UNSUPPORTED = {
    **dict.fromkeys(("SOS", "SETS", "REFROW"), "special ordered sets (SOS)"),
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    "CSECTION": "cones",
    "INDICATORS": "indicator constraints",
    **dict.fromkeys(("PWL", "PWLOBJ"), "piecewise linear terms"),
    "GENCONS": "general constraints",
    "SCENARIOS": "scenarios",
}
ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
SECTIONS = ("NAME", "OBJSENSE", "OBJSEN", "OBJNAME", *ROW_SECTIONS, "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
# How many words may follow on a header's own line.
HEADER_WORDS = {"OBJSENSE": 1, "OBJSEN": 1, "OBJNAME": 1, "REFROW": 1, "QSECTION": 1, "QCMATRIX": 1, "CSECTION": 3}
# Six fields at their columns, and then perhaps a comment or a card's number.
FIXED = re.compile(r" (.{2}) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})(?: *| +\$.*| {11}.{1,8})")
FIXED_WIDTH = 61


def records(text: str, draft: Draft, fixed: bool) -> Iterator[tuple[str, list[str]]]:
    """Each line's section and fields. A comment's section is '*'."""
    section, begun = "", False
    for draft.line, line in enumerate(text.rstrip().split("\n"), 1):
        words = line.split()
        if not words:
            continue
        if line[0] == "*" or words[0] in ("*", "$"):
            yield "*", words
        elif section == "ENDATA":
            draft.note_what_follows("ENDATA")
            return
        elif _is_header(line, words, begun):
            section = words[0].upper()
            begun = begun or words[0].upper() == "ROWS"
            if len(words) > 1 and words[1][0] != "$" and section.startswith("OBJ"):
                yield section, words[1:]
        elif section in UNSUPPORTED:
            raise draft.unsupported(UNSUPPORTED[section])
        elif section in ("", "NAME") or (len(words) == 1 and line[0] > " " and not section.startswith("OBJ")):
            remedy = suggestion(words[0], SECTIONS) + "Correct it, or start a comment with *"
            raise draft.error(f"{shown(words[0])} is no section of an MPS file", remedy)
        else:
            yield section, _fixed_fields(line, words) if fixed else words
    if section != "ENDATA":
        raise draft.error("the model ends without ENDATA", "It seems cut short; copy it again")


def _is_header(line: str, words: list[str], begun: bool) -> bool:
    """Rows, columns and sets may be called NAME or RHS too, but their lines have more fields."""
    word = words[0].upper()
    if word not in SECTIONS and word not in UNSUPPORTED:
        return False
    if len(words) == 1 or words[1][0] == "$" or (word == "NAME" and not begun):
        return True
    return line[0] > " " and len(words) <= 1 + HEADER_WORDS.get(word, 0)


def _fixed_fields(line: str, words: list[str]) -> list[str]:
    match = FIXED.fullmatch(line.rstrip().ljust(FIXED_WIDTH))
    return [field.strip() for field in match.groups() if field.strip()] if match else words
