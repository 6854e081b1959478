"""The price columns: which of them are for a length, and which cells are empty."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.errors import shown
from gdsearch.formats.tables.columns import NEED_LENGTHS, PRICES, plain
from gdsearch.formats.tables.grid import as_text
from gdsearch.formats.tables.numbers import evident_mark
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import split_rate
from gdsearch.formats.tables.values import unclear_number

RATES = {"fixed_cost": "cost_per_length", "cost": "cost_per_length", "unit_cost": "unit_cost_per_length"}
LENGTH = re.compile(r"(\d+([.,]\d+)?(e[+-]?\d+)?)?", re.IGNORECASE)
# An empty revenue is a demand that must be met, and a service line is then priced as its street.
MAY_BE_EMPTY = (("demands", "revenue"), ("demands", "cost_per_length"), ("sites", "cost_per_length"))
BUILDING = ("fixed_cost", "cost_per_length")


def with_rates_in_place(table: Table) -> Table:
    """A price whose unit is per km is a price for a length, whatever its heading."""
    if table.kind not in ("links", "modules"):
        return table
    for whole, rate in RATES.items():
        if whole in table and rate not in table and split_rate(table.columns[whole].unit)[1]:
            scales = {rate if role == whole else role: scale for role, scale in table.scales.items()}
            table = replace(table.with_role(rate, table.columns[whole]), scales=scales)
    heading = table.columns.get("unit_cost_per_length")
    if heading and not heading.said and plain(heading.text) == "unitcost" and "/" not in split_rate(heading.unit)[0]:
        raise table.place.error(
            f"{shown(heading.text)} could be the price of building, or a price for each unit of flow",
            f"Add {table.flag('cost_per_length', heading)} or {table.flag('unit_cost_per_length', heading)}",
        )
    return table


def without_idle_lengths(tables: Mapping[str, Table], decimal: str | None) -> dict[str, Table]:
    """Lengths that nothing depends on are kept for the bill, unless some are no plain numbers, or are unclear."""
    links = tables["links"]
    is_used = "geometry" in links or any(table.has_any(*NEED_LENGTHS) for table in tables.values())
    if "length" not in links or is_used:
        return dict(tables)
    cells = set(links.texts("length"))
    is_unclear = not (decimal or evident_mark(cells)) and unclear_number(tables, "links", "length", is_evident=False)
    if is_unclear or not all(map(LENGTH.fullmatch, cells)):
        links = links.without_role("length", "nothing depends on it", quietly=True)
    return {**tables, "links": links}


def require_prices(table: Table, rows: Rows, has_price_list: bool) -> None:
    """Beside prices that are given, an empty one may be nothing, or may be unknown."""
    partners = {**RATES, "cost_per_length": "cost" if table.kind == "modules" else "fixed_cost"}
    partners["unit_cost_per_length"] = "unit_cost"
    for role in PRICES:
        if not rows.numbers(role, 0.0).any() or (table.kind, role) in MAY_BE_EMPTY or table.kind == "paths":
            continue
        empty = rows.active & ~rows.given(role)
        if table.kind in ("links", "modules"):
            # A module with no price is not on sale, and without a price list `with_capacities` asks for a link's.
            needs_either = table.kind == "links" and (has_price_list or role not in BUILDING)
            empty = _lacking_beside(rows, role, partners[role], needs_either)
        if table.kind == "links" and role in BUILDING:
            empty &= (rows.numbers("existing_capacity", 0.0) == 0) | (rows.numbers("capacity", 0.0) > 0)
        if empty.any():
            cell = as_text(table[role][int(empty.argmax())])
            others = f" here and in {empty.sum() - 1:,} more" if empty.sum() > 1 else ""
            raise rows.first(empty).error(
                f"{role} is {shown(cell) if cell else 'empty'}{others}, which could be no cost or an unknown one",
                f"Give the price or 0, or add --set {table.name}.{role}=PRICE for all such rows",
            )


def _lacking_beside(rows: Rows, role: str, partner: str, needs_either: bool) -> Bools:
    """A row may be priced as a whole or by its length, and a few may have both. But where most have, all need both."""
    own, other = rows.active & rows.given(role), rows.active & rows.given(partner)
    is_most = 2 * own.sum() >= other.sum() if rows.name == "modules" else 2 * own.sum() > other.sum()
    is_usual = is_most and not (own & ~other).any()
    return np.asarray(~own & np.where(other, is_usual, rows.active & needs_either))
