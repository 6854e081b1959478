"""A network's tables from Python objects: pandas data frames, NumPy matrices, or a NetworkX graph."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from gdsearch.errors import InputError, notify
from gdsearch.formats.fields import Place, require_count
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import COLUMNS, ENDS, demand_keys
from gdsearch.formats.tables.graphs import graph_grids
from gdsearch.formats.tables.grid import WIDEST_LIST, Grid, as_text, columns_of, fits, listed
from gdsearch.formats.tables.identities import FRAME_INDEX
from gdsearch.formats.tables.names import without_decimals
from gdsearch.formats.tables.objects import cell_of, frame_grid, several
from gdsearch.formats.tables.table import find_table

INDEX_HEADINGS = {"nodes": "id", "sites": "node", "scenarios": "scenario"}
TRIPLE = ["source", "target", "amount"]


def grids_of(
    source: Any, tables: Mapping[str, Any], named: Mapping[str, Grid], options: ReadOptions
) -> dict[str, Grid]:
    """From a data frame of links, a graph or nothing; the other tables by kind; and the grids of files."""
    objects = {*tables} if source is None else {*tables, "links"}
    if kind := min(named.keys() & objects, default=""):
        raise InputError(f"The {kind} are given twice, as an object and by a file's name. Leave out one of the two.")
    is_referred_to = not {*tables, *named}.isdisjoint(("modules", "risks", "paths"))
    grids = {**named, **{kind: grid_of(table, kind) for kind, table in tables.items() if kind != "demands"}}
    if hasattr(source, "is_directed"):
        grids = graph_grids(source, grids, options.instructions)
    elif source is not None:
        grids["links"] = grid_of(source, "links", is_referred_to)
    if "links" not in grids and not options.candidates:
        raise InputError("There are no links. Give a row or an edge for each, or let candidates='delaunay' make them.")
    if "demands" in tables:
        for key, demands in _by_scenario(tables["demands"]).items():
            frame = _demand_frame(demands, grids)
            _require_few_cells(frame)
            grids[key] = grid_of(frame, "demands", "paths" in grids)
            if key != "demands":
                grids[key] = replace(
                    grids[key], where=grids[key].where.replace("demands", key), label=f"the {key} table"
                )
    as_nodes = columns_of(grids["nodes"], "nodes", options.about("nodes")) if "nodes" in grids else set()
    if not demand_keys(grids) and as_nodes.isdisjoint(("supply", "demand")):
        raise InputError(
            "There are no demands. Pass them too, as in gdsearch.read(links, demands) or --table demands=FILE, "
            "or give the nodes a supply."
        )
    for name in options.instructions.ignored:
        if name not in COLUMNS or name == "links":
            raise InputError(f"ignore names {name!r}, but that is no table that can be left out. Correct it.")
    return {kind: grid for kind, grid in grids.items() if kind not in options.instructions.ignored}


def grid_of(table: Any, kind: str, is_referred_to: bool = False) -> Grid:
    """If other tables refer to its rows, they may do so by its index."""
    table = _as_frame(table, kind)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The {kind} table is a {type(table).__name__}. Give a pandas DataFrame.")
    if kind == "links":
        require_count(Place("the links table"), "link", len(table))
    # The index holds the ids, the ends or a matrix's origins, unless it merely counts the rows.
    if any(table.index.names) and not set(table.index.names) & set(table.columns):
        return frame_grid(table.reset_index(), kind)
    is_like_columns = not set(table.columns).isdisjoint(table.index[: table.shape[1]])
    counts_rows = isinstance(table.index, pd.RangeIndex) and not is_like_columns
    header = frame_grid(table.head(1), kind)
    has = columns_of(header, kind)
    is_list = (
        fits(header, kind)
        or (kind == "demands" and "amount" in has and not has.isdisjoint(ENDS))
        or (kind == "sites" and "id" in has)
    )
    if not (is_list or (kind != "nodes" and counts_rows) or table.index.nlevels > 1):
        heading = INDEX_HEADINGS.get(kind, "target" if "amount" in has else "origin")
        return frame_grid(table.rename_axis(heading).reset_index(allow_duplicates=True), kind)
    if is_referred_to and is_list and "id" not in has and table.index.nlevels == 1:
        table = table.assign(**{FRAME_INDEX: table.index})
    return frame_grid(table, kind)


def _by_scenario(demands: Any) -> dict[str, Any]:
    """A dict of tables or matrices has one for each scenario."""

    def is_table(value: Any) -> bool:
        has_pairs = isinstance(value, Mapping) and any(isinstance(key, tuple) for key in value)
        return has_pairs or isinstance(value, pd.DataFrame | np.ndarray | list) or hasattr(value, "toarray")

    if isinstance(demands, Mapping) and demands and all(map(is_table, demands.values())):
        return {f"demands.{name}": table for name, table in demands.items()}
    return {"demands": demands}


def _require_few_cells(demands: Any) -> None:
    """A matrix is counted before it is read, since reading takes long."""
    if isinstance(demands, pd.DataFrame):
        if demands.shape[1] <= WIDEST_LIST:
            return
        demands = demands.select_dtypes("number").to_numpy(float, na_value=0.0)
    is_array = isinstance(demands, np.ndarray) and demands.ndim == 2 and demands.dtype.kind in "iuf"
    if hasattr(demands, "count_nonzero"):
        count = demands.count_nonzero()
    elif is_array and demands.shape[1] > WIDEST_LIST:
        count = np.count_nonzero(demands > 0)
    else:
        return
    require_count(Place("the demand matrix"), "demand", count - 3 * demands.shape[0])  # Less its diagonal and margins.


def _as_frame(table: Any, kind: str) -> Any:
    """Risks may be {risk: links}, scenarios {scenario: weight}, and any table a list of dicts."""
    if kind == "risks" and isinstance(table, Mapping):
        members = [(risk, link) for risk, links in table.items() for link in several(links)]
        return pd.DataFrame(members, columns=["risk", "link"], dtype=object)
    if kind == "scenarios" and isinstance(table, Mapping | pd.Series):
        return pd.DataFrame(list(table.items()), columns=["scenario", "weight"], dtype=object)
    is_records = isinstance(table, list) and all(isinstance(row, Mapping) for row in table)
    return pd.DataFrame(table, dtype=object) if is_records else table


def _demand_frame(demands: Any, grids: Mapping[str, Grid]) -> pd.DataFrame:
    frame = _as_frame(demands, "demands")
    if isinstance(frame, pd.DataFrame) and (frame is demands or len(frame)):
        return frame
    _require_few_cells(demands)
    if hasattr(demands, "toarray"):  # A sparse matrix.
        demands = demands.toarray()
    try:
        if isinstance(demands, Mapping | pd.Series):
            rows = [triple for ends, amount in demands.items() for triple in _triples(ends, amount)]
        else:
            rows = demands.tolist() if isinstance(demands, np.ndarray) else list(demands)
            if _is_square(rows) and (labels := _matrix_labels(rows, grids, isinstance(demands, np.ndarray))):
                return pd.DataFrame(rows, index=labels, columns=labels, dtype=object)
        return pd.DataFrame(rows, columns=TRIPLE, dtype=object)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            "The demands have an unknown form. Give a DataFrame, a square matrix, {(source, target): amount}, or a "
            "list of (source, target, amount)."
        ) from None


def _triples(key: Any, value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return [(key, *entry) for entry in value.items()]
    return [(*key, value)] if isinstance(key, tuple) else [(None, key, value)]


def _is_square(rows: Sequence[Any]) -> bool:
    return len(rows) > 1 and all(
        isinstance(row, list | tuple | np.ndarray)
        and len(row) == len(rows)
        and all(cell is None or isinstance(cell, numbers.Real) for cell in row)
        for row in rows
    )


def _matrix_labels(rows: Sequence[Any], grids: Mapping[str, Grid], is_array: bool) -> list[str] | None:
    """The node of each row of a square of numbers; None if it is three triples."""
    size, nodes = len(rows), _node_names(grids)
    by_number = {without_decimals(name): name for name in nodes}
    if size == len(TRIPLE):
        pairs = [{as_text(cell_of(end)) for end in row[:2]} for row in rows]
        are_triples = all(len(pair) == 2 and pair <= by_number.keys() for pair in pairs)
        has_empty_diagonal = all(cell_of(rows[at][at]) in ("", "0", 0.0) for at in range(size))
        if are_triples and is_array and len(nodes) == size and has_empty_diagonal:
            raise InputError(
                "The 3 by 3 demands could be a matrix, or three (source, target, amount). Give the one as a DataFrame, "
                "or the other as a list of tuples."
            )
        if are_triples or (isinstance(rows[0], tuple) and not is_array):
            return None
    if all(str(number) in by_number for number in range(size)):
        return [by_number[str(number)] for number in range(size)]
    if len(nodes) == size and "nodes" in grids:
        labels = nodes
    elif len(nodes) == size and all(name.isascii() and name.isdigit() for name in by_number):
        labels = [by_number[number] for number in sorted(by_number, key=int)]
    else:
        raise InputError(
            f"The demand matrix has {size} rows and no labels, and the {len(nodes)} nodes are not numbered from 0. "
            "Name them, as in pandas.DataFrame(matrix, index=names, columns=names)."
        )
    notify(f"The demand matrix has no labels, so its rows are taken as {listed(labels)}.")
    return labels


def _node_names(grids: Mapping[str, Grid]) -> list[str]:
    """In the order of the nodes table, if there is one."""
    names = []
    for kind in (kind for kind in ("nodes", "links") if kind in grids):
        table = find_table(grids[kind], kind)
        names += [name for row in zip(*map(table.texts, COLUMNS[kind].required), strict=True) for name in row if name]
    return list(dict.fromkeys(names))
