"""The attributes of layers as grids, for the reader of tables."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gdsearch.arrays import Bools
from gdsearch.errors import InputError, bad_input, shown, suggestion
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.tables.grid import Cell, Grid, as_text, make_grid
from gdsearch.formats.tables.objects import cell_of
from gdsearch.network.problem.account import ReadAs

LEVELS = ("bridge", "tunnel")
# Anything else marks one: OpenStreetMap has values such as viaduct and culvert.
ON_THE_GROUND = ("", "no", "n", "false", "f", "0", "0.0", "none", "nan", "null", "-", "nein", "non")
SHAPEFILE_HEADING = 10  # A shapefile keeps only so many characters of a heading.
LONG_HEADINGS = ("cost_per_length", "unit_cost_per_length", "existing_capacity", "max_modules", "routing_unit")


def frame_layer(frame: Any, role: str) -> Layer:
    """From a GeoDataFrame or a GeoSeries."""
    where = f"the {role} layer"
    geometry = getattr(frame, "geometry", None) if isinstance(frame, pd.DataFrame | pd.Series) else None
    if not isinstance(geometry, pd.Series) or not shapely.is_valid_input(geometry.to_numpy(object)).all():
        raise InputError(f"The {role} are a {type(frame).__name__} with no geometry. Give a GeoDataFrame.")
    attributes = frame.drop(columns=geometry.name) if isinstance(frame, pd.DataFrame) else pd.DataFrame()
    columns = {str(heading): cells.tolist() for heading, cells in attributes.items()}
    index = frame.index
    is_numbered = pd.api.types.is_integer_dtype(index) and index.is_unique
    if not is_numbered and index.is_unique and index.nlevels == 1 and "id" not in map(str.casefold, columns):
        columns["id"] = index.tolist()
    crs = getattr(geometry, "crs", None)
    numbers = index.tolist() if is_numbered else range(len(index))
    return Layer(where, numbers, columns, geometry.to_numpy(object), "" if crs is None else crs.to_wkt())


def plain_grid(layer: Layer) -> Grid:
    """Of a table that a GeoPackage holds beside the layers."""
    return make_grid(layer.where, _rows(layer, {heading: heading for heading in layer.columns}))


def layer_grid(layer: Layer, role: str, named: Collection[str], without: Collection[str] = ()) -> Grid:
    """`named` are the headings that a flag names, which must stay as they are."""
    whole = {heading[:SHAPEFILE_HEADING]: heading for heading in LONG_HEADINGS if heading not in layer.columns}
    named = {heading.casefold() for heading in named}
    headings = {
        heading: heading if heading.casefold() in named else whole.get(heading.casefold(), heading)
        for heading in layer.columns
        if heading not in without
    }
    if not headings:  # A row needs a cell.
        layer, headings = replace(layer, columns={"id": layer.numbers}), {"id": "id"}
    return Grid(layer.where, _rows(layer, headings), layer.delimiter, layer=role, label=label_of(layer))


def label_of(layer: Layer) -> str:
    return PurePath(layer.where).name


def level_columns(layer: Layer, named: dict[str, str], ignored: Collection[str]) -> dict[str, str]:
    """The heading that marks bridges and the one that marks tunnels, if any. `named` is what --column says."""
    by_case = {heading.casefold(): heading for heading in layer.columns}
    for level in LEVELS:
        if level in named and named[level].casefold() not in by_case:
            remedy = f"{suggestion(named[level], layer.columns)}Correct --column streets.{level}"
            raise bad_input(layer.where, f"it has no attribute {shown(named[level])}", remedy)
    headings = {level: named.get(level, level).casefold() for level in LEVELS}
    usable = by_case.keys() - {heading.casefold() for heading in ignored}
    return {level: by_case[heading] for level, heading in headings.items() if heading in usable}


def elevated(layer: Layer, levels: dict[str, str]) -> tuple[Bools, list[ReadAs]]:
    """Which features are bridges or tunnels, and the account of the attributes that say so."""
    marked, account = np.zeros(len(layer.numbers), dtype=bool), []
    for level, heading in levels.items():
        own = [as_text(_cell(value)).casefold() not in ON_THE_GROUND for value in layer.columns[heading]]
        marked |= own
        account.append(ReadAs(label_of(layer), heading, level, f"{sum(own)} marked, which join only at their ends"))
    return marked, account


def _rows(layer: Layer, headings: dict[str, str]) -> list[tuple[int, list[Cell]]]:
    """The header and a row for each feature. `headings` gives the name for each attribute that is wanted."""
    columns = [map(_cell, layer.columns[heading]) for heading in headings]
    rows = [(number, cells) for number, *cells in zip(layer.numbers, *columns, strict=True)]
    return [(0, list(headings.values())), *rows]


def _cell(value: object) -> Cell:
    """The same as cell_of, but quick for what nearly all attributes are."""
    if value is None:
        return ""
    return value.strip() if type(value) is str else cell_of(value)
