"""The words of an LP file, with a look ahead."""

import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from gdsearch.formats.models.draft import Draft

KEYWORDS = {
    "minimize": ("minimize", "minimise", "minimum", "min"),
    "maximize": ("maximize", "maximise", "maximum", "max"),
    "constraints": ("subject to", "such that", "st", "s.t.", "st.", "lazy constraints"),
    "cuts": ("user cuts",),
    "bounds": ("bounds", "bound"),
    "general": ("general", "generals", "gen"),
    "integer": ("integer", "integers", "int"),
    "binary": ("binary", "binaries", "bin"),
    "semi-continuous variables": ("semi-continuous", "semis", "semi"),
    "special ordered sets (SOS)": ("sos",),
    "piecewise linear terms": ("pwl", "pwlobj"),
    "general constraints": ("general constraints", "gencons"),
    "end": ("end",),
}
SECTION_OF = {word: section for section, words in KEYWORDS.items() for word in words}
PHRASES = "|".join(word.replace(" ", r"\s+") for word in SECTION_OF if " " in word or "-" in word)
LETTER = r"[^\s+\-*^<>=:\[\]\\−≤≥]"  # noqa: RUF001  (A word processor's signs must not pass for names.)
TOKEN = re.compile(
    rf"(?P<phrase>(?:{PHRASES})(?!{LETTER}))(?:\s*:)?"
    rf"|(?P<label>(?:{LETTER}|[\[\]])++)\s*:"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?)"
    r"|(?P<arrow><?->)|(?P<sign>[+-])|(?P<relation>[<>=]=|=[<>]|[<>=])"
    rf"|(?P<name>(?![.,;/]){LETTER}(?:{LETTER}|\[[^\s\[\]*^]*\])*)"
    r"|(?P<other>\S)",
    re.IGNORECASE,
)


class Token(NamedTuple):
    kind: str  # A group of TOKEN, or "" past the end of the file.
    text: str
    line: int
    indent: int  # -1 unless it is the first of its line.

    @property
    def section(self) -> str | None:
        """The section that it would open, were it meant as a keyword."""
        return SECTION_OF.get(" ".join(self.text.lower().split())) if self.kind in ("name", "phrase") else None


class Tokens:
    """Taking a token moves the draft to its line."""

    def __init__(self, text: str, draft: Draft) -> None:
        self._draft = draft
        self._rest = _scan(text)
        self._ahead = deque[Token]()

    def peek(self, skip: int = 0) -> Token:
        while len(self._ahead) <= skip:
            self._ahead.append(next(self._rest))
        return self._ahead[skip]

    def take(self) -> Token:
        token = self._ahead.popleft() if self._ahead else next(self._rest)
        self._draft.line = token.line
        return token


def _scan(text: str) -> Iterator[Token]:
    number = 1
    for number, line in enumerate(text.rstrip().split("\n"), 1):
        for position, match in enumerate(TOKEN.finditer(line.partition("\\")[0])):
            kind = match.lastgroup or ""
            yield Token(kind, match[kind], number, -1 if position else match.start())
    while True:
        yield Token("", "", number, 0)
