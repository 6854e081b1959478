"""Fills the page templates. All text is escaped."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from gdsearch.report.words import counted, number

MAX_ROWS = 2000
LONGEST_WORD = 18  # Characters. A longer name may be broken anywhere.
CELL_PADDING = 2  # Characters.


class Cell(NamedTuple):
    text: str
    style: str = ""  # A class of base.css.
    leads_to: tuple[str, int | str] | None = None  # What a click shows on the map: its kind, and which one.


@dataclass
class Column:
    heading: str
    cells: Sequence[str | Cell]
    style: str = ""  # "n" for numbers.

    def __post_init__(self) -> None:
        texts = {cell if isinstance(cell, str) else cell.text for cell in self.cells}
        words = [] if self.style else re.split(r" |(?<=-)(?=\D)", " ".join(texts))  # A line may end after a hyphen.
        self.least_width = max(map(len, [*(words or texts), *self.heading.split()]), default=0)
        if self.least_width > LONGEST_WORD and not self.style:
            self.style, self.least_width = "breaks", LONGEST_WORD


class Table(NamedTuple):
    """For table.html."""

    id: str
    title: str
    hints: Sequence[str]
    columns: Sequence[Column]
    not_printed: str = ""  # What paper shows in its place.

    @property
    def rows(self) -> Iterable[tuple[str | Cell, ...]]:
        return zip(*(column.cells for column in self.columns), strict=True)

    @property
    def least_width(self) -> int:
        """In characters. With less room, each row becomes a list."""
        return sum(column.least_width + CELL_PADDING for column in self.columns)


def with_unit(heading: str, unit: str) -> str:
    return f"{heading} ({unit})" if unit else heading


def render(template: str, **content: object) -> str:
    import jinja2  # Slow to import.

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("gdsearch.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["number"] = number
    environment.filters["counted"] = counted
    environment.filters["css_string"] = lambda text: re.sub(r"[^\w ]", lambda sign: f"\\{ord(sign[0]):x} ", text)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.globals["max_rows"] = MAX_ROWS
    return environment.get_template(template).render(content)
