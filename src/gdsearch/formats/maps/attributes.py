"""The attributes of layers as grids, for the reader of tables."""

import re
from collections.abc import Collection, Sequence, Set
from dataclasses import replace
from itertools import compress
from pathlib import PurePath
from shlex import quote
from typing import Any

import numpy as np
import pandas as pd
import shapely

from gdsearch.arrays import Bools
from gdsearch.errors import InputError, bad_input, shown, suggestion
from gdsearch.formats.instructions import Said
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.tables.columns import plain, roles_of
from gdsearch.formats.tables.grid import Cell, Grid, as_text, make_grid
from gdsearch.formats.tables.objects import cell_of, word_of
from gdsearch.formats.tables.units import is_unit
from gdsearch.formats.tables.words import NO, NOT_GIVEN, YES
from gdsearch.network.problem.account import ReadAs

LEVELS = ("bridge", "tunnel")
# Besides yes. In an export of OpenStreetMap, any other word marks one too.
OFF_THE_GROUND = (*LEVELS, "viaduct", "aqueduct", "culvert", "building_passage", "covered", "movable", "boardwalk")
SAYS_NOTHING = frozenset(("", "n.a.", *NO, *NOT_GIVEN))
SHAPEFILE_HEADING = 10  # A shapefile keeps only so many characters of a heading.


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


def layer_grid(layer: Layer, role: str, kind: str, said: Said, without: Collection[str], need_units: Set[str]) -> Grid:
    """As the table of this kind. `need_units` are the columns whose unit matters, since others state one."""
    named = {heading.casefold() for heading in (*said.headings.values(), *said.ignored)}
    headings = {
        heading: heading if heading.casefold() in named else _uncut(heading, layer, role, kind, need_units)
        for heading in layer.columns
        # Overpass Turbo writes a feature's id twice, as id and as @id.
        if heading not in without and not (heading == "@id" and "id" in layer.columns and heading not in named)
    }
    if not headings:  # A row needs a cell.
        layer = replace(layer, columns={"id": layer.numbers})
        headings = {"id": "id"}
    return Grid(layer.where, _rows(layer, headings), layer.delimiter, layer=role, label=label_of(layer))


def label_of(layer: Layer) -> str:
    return PurePath(layer.where).name


def says_something(values: Sequence[Any]) -> Bools:
    """Neither empty, nor no, nor 0."""
    return np.array([value is not None and word_of(value) not in SAYS_NOTHING for value in values], dtype=bool)


def is_from_openstreetmap(layer: Layer) -> bool:
    return not {"highway", "osm_id", "osmid", "@id", "other_tags"}.isdisjoint(layer.columns)


def elevated(layer: Layer, said: Said) -> tuple[Bools, list[ReadAs]]:
    """Which features are bridges or tunnels, and the account of the attributes that say so."""
    marked = np.zeros(len(layer.numbers), dtype=bool)
    account = []
    by_case = {heading.casefold(): heading for heading in layer.columns}
    for level in LEVELS:
        key = said.headings.get(level, level)
        if level in said.headings and key.casefold() not in by_case:
            remedy = f"{suggestion(key, layer.columns)}Correct --column streets.{level}"
            raise bad_input(layer.where, f"it has no attribute {shown(key)}", remedy)
        if key.casefold() in map(str.casefold, said.ignored):
            continue
        values = layer.tag(key)
        own = says_something(values)
        is_unclear = own.copy()
        is_unclear[own] = [word_of(value) not in (*YES, "-1", *OFF_THE_GROUND) for value in compress(values, own)]
        if is_unclear.any() and not is_from_openstreetmap(layer):
            value = as_text(cell_of(values[int(is_unclear.argmax())]))
            raise layer.first(is_unclear).error(
                f"{key} is {shown(value)}, which may or may not mark a {level}",
                f"Write yes or no; if it does not say where streets join, add --ignore streets.{key}",
            )
        marked |= own
        if own.any() or key.casefold() in by_case:
            heading = by_case.get(key.casefold(), key)
            account.append(ReadAs(label_of(layer), heading, level, f"{own.sum()} marked, which join no street midway"))
    return marked, account


def _uncut(heading: str, layer: Layer, role: str, kind: str, need_units: Set[str]) -> str:
    """The heading as it was before a shapefile cut it, as far as that can be told."""
    if len(heading) != SHAPEFILE_HEADING or heading.casefold() in (columns := roles_of(kind, True)):
        return heading
    longer = [column for column in columns if column.startswith(heading.casefold()) and column not in layer.columns]
    name, unit = re.split(r" ?[(\[]|_\w?$|$", heading, maxsplit=1)
    if plain(name) not in map(plain, columns) or heading.endswith((")", "]")):
        return longer[0] if len(longer) == 1 else heading
    flag = f"--column {quote(f'{role}.{name}={heading}')}"
    if longer:
        cause = f"may be {name} or {longer[0]}"
        other = f"add --column {role}.{longer[0]}={heading}"
    elif plain(name) in map(plain, need_units):
        cause, other = "its unit may be that of the other columns or not", "save the layer as a GeoPackage"
    else:
        return f"{name} ({unit})" if len(unit) > 1 and is_unit(unit) else name
    remedy = f"For the first, add {flag}; for the second, {other}"
    raise bad_input(layer.where, f"the heading {shown(heading)} is cut short, and {cause}", remedy)


def _rows(layer: Layer, headings: dict[str, str]) -> list[tuple[int, list[Cell]]]:
    """The header and a row for each feature. `headings` gives the name for each attribute that is wanted."""
    columns = [map(cell_of, layer.columns[heading]) for heading in headings]
    rows = [(number, cells) for number, *cells in zip(layer.numbers, *columns, strict=True)]
    return [(0, list(headings.values())), *rows]
