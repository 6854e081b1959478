"""A CSV file with coordinates, such as a list of addresses, as a layer of points."""

from dataclasses import replace
from itertools import zip_longest

import numpy as np
import shapely

from gdsearch.errors import notify
from gdsearch.formats.instructions import Said
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.conversion import in_degrees
from gdsearch.formats.tables.grid import Grid, as_text, columns_of, has_number, header_of
from gdsearch.formats.tables.table import Table, find_table
from gdsearch.formats.tables.totals import adds_up, is_only_total
from gdsearch.formats.tables.units import METRE, is_unit, parse_unit
from gdsearch.formats.tables.values import decimal_marks, numbers_of

AXES = {"x": "x", "y": "y", "lon": "x", "lat": "y"}  # As --column may call them.


def read_points(grid: Grid, role: str, options: ReadOptions) -> Layer:
    """Its header and its coordinates are read as those of a nodes table, but it needs no ids."""
    said = options.instructions.about(role).headings
    named = {AXES[axis]: heading for axis, heading in said.items() if axis in AXES}
    grid = _with_units_in_header(grid, Said(named))
    table = find_table(grid, "nodes", Said(named, {} if "id" in columns_of(grid, "nodes") else {"id": "-"}))
    if "x" not in table or "y" not in table:
        remedy = f"Call them lon and lat, or x and y, or add --column {role}.x=HEADING --column {role}.y=HEADING"
        raise table.place.error("no columns are known to hold the coordinates", remedy)
    table = _without_totals(table)
    mark = decimal_marks({"nodes": table}, options.decimal)["nodes"]
    x, y = (numbers_of(table, axis, mark) for axis in "xy")
    geometry = np.where(np.isnan(x + y), None, shapely.points(np.nan_to_num(x), np.nan_to_num(y)))

    rows = dict(grid.rows)
    axes = {table.columns[axis].at for axis in "xy"}
    headings = {at: as_text(cell) for at, cell in enumerate(rows[table.line]) if cell != "" and at not in axes}
    if len(set(headings.values())) < len(headings):
        raise table.place.error("two columns have the same heading", "Rename or remove one of them")
    columns = {
        heading: [rows[line][at] if at < len(rows[line]) else "" for line in table.lines]
        for at, heading in headings.items()
    }
    crs = "EPSG:4326" if in_degrees(table) or "lon" in said else ""
    if not crs and (unit := parse_unit(table.columns["x"].unit)) and (metres := unit.factor(METRE)):
        crs = f'LOCAL_CS["a plan",UNIT["unit",{metres}]]'
    return Layer(grid.where, table.lines, columns, geometry, crs, delimiter=grid.delimiter or ",")


def _with_units_in_header(grid: Grid, said: Said) -> Grid:
    """From a row of their own, under it."""
    at = header_of(grid, "nodes", said)[0]
    units = [as_text(cell).strip("()[]-") for _, cells in grid.rows[at + 1 : at + 2] for cell in cells]
    if has_number(units) or not any(is_unit(unit) for unit in units if unit):
        return grid
    line, header = grid.rows[at]
    header = [f"{heading} ({unit})" if unit else heading for heading, unit in zip_longest(header, units, fillvalue="")]
    return replace(grid, rows=[(line, header), *grid.rows[at + 2 :]])


def _without_totals(table: Table) -> Table:
    """A place may be called Total, but then it has coordinates of its own."""
    rows = [row for row in range(len(table)) if table["x"][row] == "" or row == len(table) - 1]
    rows = [row for row in rows if any(map(is_only_total, table.row(row)))]
    rows = [row for row in rows if table["x"][row] == "" or (row > 1 and adds_up(table["x"][row], table["x"][:row]))]
    if rows:
        notify(f"{table.place_of(rows[0])}: ignoring the totals.")
    return table.without_rows(rows)
