"""The user's CSV files that list problems and reference values."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gdsearch.formats.fields import Place
from gdsearch.formats.sndlib.model import is_model_name
from gdsearch.formats.tables.csv_files import parse_csv
from gdsearch.formats.tables.grid import Grid, as_text, squeezed
from gdsearch.formats.tables.numbers import decimal_mark, parse, to_number
from gdsearch.formats.text import read_text

HEADINGS = {
    "network": ("network", "instance", "problem", "name"),
    "model": ("model",),
    "reference": ("reference", "bestknown"),
}


@dataclass(frozen=True)
class Listed:
    place: Place
    network: str
    model: str | None
    reference: float | None


def read_problems(path: Path) -> list[Listed]:
    """With a header that names the network's column, and perhaps those of its model and reference."""
    grid = parse_csv(read_text(path), path)
    first, columns = _header(grid)
    if not columns or not grid.rows[first:]:
        raise Place(path).error(
            "it lists no problems", "Give a header with network, and perhaps model and reference, and a row for each"
        )
    return _listed(path, grid, first, columns)


def read_references(path: Path) -> dict[tuple[str, str | None], float]:
    """By network and SNDlib model. Unless a header says more, the name comes first and the value last."""
    grid = parse_csv(read_text(path), path)
    first, columns = _header(grid)
    last = max((at for _, cells in grid.rows for at, cell in enumerate(cells) if cell != ""), default=0)
    valued = [at for at, (_, cells) in enumerate(grid.rows) if _is_number(cells[last : last + 1])]
    if valued and columns.keys() != HEADINGS.keys():
        first = valued[0]
        columns = columns | {"network": 0, "reference": last}
    if "reference" not in columns:
        raise Place(path).error("it has no reference values", "Put each network's name first and its value last")
    rows = _listed(path, grid, first, columns)
    return {(row.network, _model_name(row.model)): row.reference for row in rows if row.reference is not None}


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """Where the rows below the header begin, and its columns."""
    candidates = ((at, _columns(cells)) for at, (_, cells) in enumerate(grid.rows, 1))
    return next(((at, columns) for at, columns in candidates if "network" in columns), (0, {}))


def _is_number(cells: Sequence[str | float]) -> bool:
    return any(parse(as_text(cell), mark) is not None for cell in cells for mark in ".,")


def _model_name(model: str | None) -> str | None:
    """Any other text in that column is a remark."""
    return model.upper() if model and is_model_name(model) else None


def _columns(header: Sequence[str | float]) -> dict[str, int]:
    words = [squeezed(cell) for cell in header]
    found = {name: [words.index(word) for word in names if word in words] for name, names in HEADINGS.items()}
    return {name: places[0] for name, places in found.items() if places}


def _listed(path: Path, grid: Grid, first: int, columns: dict[str, int]) -> list[Listed]:
    header = grid.rows[first - 1][1] if first else None
    rows = [
        (Place(path, line), {name: as_text(cells[at]) for name, at in columns.items() if at < len(cells)})
        for line, cells in grid.rows[first:]
        if cells != header
    ]
    values = [(place, row["reference"]) for place, row in rows if row.get("reference")]
    mark = decimal_mark(values, grid.delimiter, None)
    return [
        Listed(
            place,
            row.get("network", ""),
            row.get("model") or None,
            to_number(place, row["reference"], "the reference", mark) if row.get("reference") else None,
        )
        for place, row in rows
    ]
