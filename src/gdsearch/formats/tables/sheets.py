"""A file of a folder or a sheet of a workbook, and what its name says about it."""

import re
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from gdsearch.errors import InputError, shown
from gdsearch.formats.fields import LIMITS, Place, require_count
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.grid import WIDEST_LIST, Grid, fits, squeezed

NAMES = {
    "links": "links link edges arcs",
    "demands": "demands demand commodities od odmatrix matrix",
    "nodes": "nodes node",
    "sites": "sites",
    "paths": "paths",
    "modules": "modules module",
    "risks": "risks risk",
    "scenarios": "scenarios",
}
# Such a name, or one of those above within a longer one, counts only together with a header that fits.
NEARLY = {
    "modules": "pricelist prices cables catalog catalogue moduls modles",
    "risks": "srlg srlgs ducts sharedrisks",
    "sites": "plants depots sources facilities warehouses",
    "nodes": "supply supplies",
}
STALE = re.compile(r"\b(old|backup|bak|copy|draft|previous|archived?|obsolete|unused|template|example|alt|kopie)\b")
OWN_OUTPUT = "design_"
# The labels, the margins and the diagonal of a matrix hold numbers too, but hardly so many.
MOST_NUMBERS_IN_A_MATRIX = LIMITS["demand"] * 11 // 10


def kind_called(stem: str) -> str:
    """The table that a file or a sheet of this name is; empty if it is none."""
    return next((kind for kind, names in NAMES.items() if squeezed(stem) in names.split()), "")


class Sheet(ABC):
    label: str  # As the user calls it.
    stem: str  # Without a file's suffix.
    hidden = False

    @abstractmethod
    def load(self, most_rows: int | None = None) -> Grid:
        """With `most_rows`, only its first rows, and without any note."""

    @abstractmethod
    def count_numbers(self, most: int) -> int:
        """Quickly, about how many of its cells hold a number other than 0. It may stop counting above `most`."""

    @cached_property
    def head(self) -> Grid:
        """Enough to tell what it is; no rows if it cannot be read."""
        try:
            return self.load(most_rows=40)
        except InputError:
            return Grid(self.label, [])

    @cached_property
    def words(self) -> str:
        return " ".join(re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.stem))).casefold()

    @property
    def title(self) -> str:
        """For a message."""
        return f"the hidden sheet {shown(self.label)}" if self.hidden else shown(self.label)

    @property
    def has_rows(self) -> bool:
        """Besides a header."""
        return len(self.head.rows) > 1

    @property
    def is_current(self) -> bool:
        return not self.hidden and not STALE.search(self.words)

    def is_called(self, kind: str) -> bool:
        return kind_called(self.stem) == kind

    def hints_at(self, kind: str) -> bool:
        words = self.words.split()
        pairs = map("".join, pairwise(words))
        return not {*words, *pairs}.isdisjoint(f"{NAMES[kind]} {NEARLY.get(kind, '')}".split())


def load_grid(sheet: Sheet, kind: str, options: ReadOptions) -> Grid:
    widest = max((len(cells) for _, cells in sheet.head.rows), default=0) if kind == "demands" else 0
    # A matrix is counted before it is read, since reading takes long.
    if widest > WIDEST_LIST and not fits(sheet.head, kind, options.about(kind)):
        count = sheet.count_numbers(MOST_NUMBERS_IN_A_MATRIX)
        if count > MOST_NUMBERS_IN_A_MATRIX:
            require_count(Place(sheet.head.where), "demand", count)
    return replace(sheet.load(), label=sheet.label)
