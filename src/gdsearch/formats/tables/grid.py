"""A sheet of cells from any source, and where its header is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from gdsearch.errors import shown
from gdsearch.formats.fields import Place
from gdsearch.formats.instructions import Said
from gdsearch.formats.tables.columns import COLUMNS, MOST_COLUMNS, Heading, lacking, matches, plain

Cell = str | float  # Text, or a number that its source already knows to be one.
Row = tuple[int, Sequence[Cell]]  # With its line number.
Position = tuple[int, int]  # A cell's line, and its column from 0.
HEADER_WITHIN = 30
WIDEST_LIST = 100  # A table with more columns is a matrix.
MOST_NAMED = 10
MAX_ROWS = 2_100_000
MAX_CELLS = 20_000_000
NOTHING_SAID = Said()


class Fault(NamedTuple):
    """What is wrong with a cell, which matters only if it is read."""

    cause: str
    remedy: str
    spares_labels: bool = False  # Whether the cell can still serve as a label, to which nothing refers.


class Faulty(str):
    """The text of a cell that has a fault."""

    fault: Fault

    def __new__(cls, text: str, fault: Fault) -> "Faulty":
        cell = super().__new__(cls, text)
        cell.fault = fault
        return cell


@dataclass(frozen=True)
class Grid:
    where: str
    rows: Sequence[Row]  # Those that are not empty.
    delimiter: str = ""  # Of a text file.
    label: str = ""  # The file, sheet or layer, as the user calls it.
    layer: str = ""  # Which map layer it is. The first row is then the header, and the others are features.
    shown_units: Mapping[Position, str] = field(default_factory=dict)  # Those that a cell's number format adds.
    hidden_lines: frozenset[int] = frozenset()  # Also those that are struck through.
    of_graph: bool = False  # Whether the columns are the attributes of a graph's edges or nodes.

    @property
    def has_attributes(self) -> bool:
        """Whether most columns may be meant for something else."""
        return bool(self.layer) or self.of_graph

    def place(self, line: int) -> Place:
        return Place(self.where, line, "feature" if self.layer else "line")


def make_grid(where: str, rows: Sequence[Row]) -> Grid:
    trimmed = ((line, [cell.strip() if isinstance(cell, str) else cell for cell in cells]) for line, cells in rows)
    return Grid(where, [(line, cells) for line, cells in trimmed if cells.count("") < len(cells)])


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return str(int(cell)) if cell.is_integer() else repr(cell)


def padded(cells: Sequence[Cell], width: int) -> list[Cell]:
    return [*cells, *[""] * (width - len(cells))]


def squeezed(heading: Cell) -> str:
    return plain(as_text(heading))


def listed(names: Sequence[str]) -> str:
    return ", ".join(map(shown, names[:MOST_NAMED])) + (" and more" if len(names) > MOST_NAMED else "")


def numbered(noun: str, numbers: Sequence[int]) -> str:
    """As in 'lines 2, 5'."""
    more = f" and {len(numbers) - MOST_NAMED:,} more" if len(numbers) > MOST_NAMED else ""
    return f"{noun}{'s' if len(numbers) > 1 else ''} {', '.join(map(str, numbers[:MOST_NAMED]))}{more}"


def names_under(grid: Grid, kind: str, roles: Sequence[str], said: Said) -> list[list[str]]:
    """For each row below the header, its cells in those of these columns that the grid has."""
    at, found = header_of(grid, kind, said)
    columns = [found[role][0].at for role in roles if role in found]
    return [[as_text(cells[own]) for own in columns if own < len(cells)] for _, cells in grid.rows[at + 1 :]]


def columns_of(grid: Grid, kind: str, said: Said = NOTHING_SAID) -> set[str]:
    """The columns that the grid has, if it is read as this kind of table."""
    return {*header_of(grid, kind, said)[1], *said.values}


def fits(grid: Grid, kind: str, said: Said = NOTHING_SAID) -> bool:
    """Whether the grid has a header with all that this kind of table requires."""
    return not lacking(kind, columns_of(grid, kind, said))


def header_of(grid: Grid, kind: str, said: Said = NOTHING_SAID) -> tuple[int, dict[str, list[Heading]]]:
    """The row that is most like a header, and its columns; failing any, the first row that is more than a title."""
    within = 1 if grid.layer else HEADER_WITHIN
    rows = [[as_text(cell) for cell in cells[:MOST_COLUMNS]] for _, cells in grid.rows[:within]]
    candidates = [matches(cells, kind, said, bool(grid.layer)) for cells in rows]
    scores = [_score(kind, found, cells) for found, cells in zip(candidates, rows, strict=True)]
    if max(scores, default=(0, 0)) == (0, 0):
        return next((at for at, cells in enumerate(rows) if sum(map(bool, cells)) > 1), 0), {}
    at = scores.index(max(scores))
    return at, candidates[at]


def has_number(cells: Sequence[str]) -> bool:
    return any(cell[:1].isdigit() for cell in cells)


def _score(kind: str, found: Mapping[str, Sequence[Heading]], cells: Sequence[str]) -> tuple[int, int]:
    # Nodes called A and B, or Site A and Site B, are no header, though these are names for a link's ends.
    only_ends = found.keys() <= {"source", "target"} and not any(headings[0].said for headings in found.values())
    could_be_nodes = all(_could_be_node(headings[0].word) for headings in found.values())
    if only_ends and could_be_nodes and has_number(cells):
        return 0, 0
    return len(COLUMNS[kind].required) - len(lacking(kind, found)), len(found)


def _could_be_node(word: str) -> bool:
    return len(word.removeprefix("node").removeprefix("site")) == 1
