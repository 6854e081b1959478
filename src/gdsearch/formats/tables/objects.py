"""Python's values as the cells of a grid."""

import numbers
from typing import Any

import numpy as np
import pandas as pd

from gdsearch.formats.tables.grid import Cell, Grid, as_text


def frame_grid(table: pd.DataFrame, kind: str) -> Grid:
    columns = [_cells(table.iloc[:, at]) for at in range(table.shape[1])]
    rows = [tuple(map(cell_of, table.columns)), *zip(*columns, strict=True)]
    filled = [(line, cells) for line, cells in enumerate(rows, 1) if cells.count("") < len(cells)]
    return Grid(f"the {kind} table (its header is line 1)", filled, label=f"the {kind} table")


def _cells(column: "pd.Series[Any]") -> list[Cell]:
    if column.dtype == np.float64:
        return [value if value == value else "" for value in column.tolist()]
    return list(map(cell_of, column.tolist()))


def cell_of(value: object) -> Cell:
    if value is None:
        return ""
    if isinstance(value, str | int):
        return str(value).strip()
    if isinstance(value, list | set | frozenset) or (isinstance(value, np.ndarray) and value.ndim):
        return ";".join(map(str, several(value)))
    if value is pd.NA or value is pd.NaT or (isinstance(value, numbers.Real) and value != value):
        return ""
    return float(value) if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral) else str(value)


def word_of(value: object) -> str:
    return as_text(cell_of(value)).casefold()


def several(value: Any) -> list[Any]:
    """From a collection, a single value or nothing."""
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    if isinstance(value, list | tuple | np.ndarray):
        return list(value)
    return [] if cell_of(value) == "" else [value]
