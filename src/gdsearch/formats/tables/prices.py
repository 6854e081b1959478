"""The price columns: which of them are for a length, and which cells are empty."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.errors import notify, shown
from gdsearch.formats.tables.columns import COLUMNS, PRICES, plain
from gdsearch.formats.tables.grid import as_text
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import split_rate

RATES = {"fixed_cost": "cost_per_length", "cost": "cost_per_length", "unit_cost": "unit_cost_per_length"}
LENGTH = re.compile(r"(\d+([.,]\d+)?(e[+-]?\d+)?)?", re.IGNORECASE)
SAME_WITHIN = 0.005  # A total may have been rounded.


def with_rates_in_place(table: Table, has_lengths: bool) -> Table:
    """A price whose unit is per km is a price for a length, whatever its heading, if links have lengths."""
    if table.kind not in ("links", "modules"):
        return table
    for whole, rate in RATES.items():
        if whole in table and rate not in table and has_lengths and split_rate(table.columns[whole].unit)[1]:
            scales = {rate if role == whole else role: scale for role, scale in table.scales.items()}
            table = replace(table.with_role(rate, table.columns[whole]), scales=scales)
        elif rate in table and whole not in table and not has_lengths and table.kind == "links":
            own = table.columns[rate]
            # With nothing to multiply by, the conversion says that such a price is taken as it stands.
            if not own.said and COLUMNS["links"].ranks.get(plain(own.text), ("",))[0] == whole:
                table = table.with_role(whole, replace(own, word=plain(own.text)))
    heading = table.columns.get("unit_cost_per_length")
    if heading and not heading.said and plain(heading.text) == "unitcost" and "/" not in split_rate(heading.unit)[0]:
        notify(
            f"{table.grid.where}: {shown(heading.text)} is read as a price for each unit of flow and of length. "
            f"If it is the price of building, add {table.flag('cost_per_length', heading)}."
        )
    return table


def without_idle_lengths(tables: Mapping[str, Table]) -> dict[str, Table]:
    """Lengths that nothing depends on are kept for the bill, unless some are no plain numbers."""
    links = tables["links"]
    users = (*RATES.values(), "max_length", "max_drop")
    is_used = "geometry" in links or any(role in table for table in tables.values() for role in users)
    if "length" in links and not is_used and not all(map(LENGTH.fullmatch, set(links.texts("length")))):
        links = links.without_role("length", "nothing depends on it", quietly=True)
    return {**tables, "links": links}


def counted_once(table: Table, rows: Rows) -> tuple[Table, Rows]:
    """A sheet may show a link's price per km, and next to it the product with its length."""
    heading = table.columns.get("cost_per_length")
    if heading is None or not rows.has("fixed_cost") or not rows.has("length"):
        return table, rows
    by_length = rows.numbers("cost_per_length", 0.0) * rows.numbers("length", 0.0)
    priced = by_length > 0
    if not priced.any() or not np.allclose(rows.numbers("fixed_cost")[priced], by_length[priced], rtol=SAME_WITHIN):
        return table, rows
    total = table.columns["fixed_cost"]
    cause = f"{table.grid.where}: {shown(total.text)} is {shown(heading.text)} times the length in every row"
    if heading.said or plain(heading.text) == plain("cost_per_length"):
        notify(f"{cause}, and both are paid. If it is one price, add {table.ignoring(total)}.")
        return table, rows
    notify(f"{cause}, so it is paid once. If both are to be paid, add {table.flag('cost_per_length', heading)}.")
    columns = {role: column for role, column in rows.columns.items() if role != "cost_per_length"}
    return table.without_role("cost_per_length", "it is in the fixed cost", True), replace(rows, columns=columns)


def note_empty_prices(table: Table, rows: Rows, has_price_list: bool) -> None:
    """A price that is not given may be unknown, and need not be nothing."""
    for role in [role for role in PRICES if role in table and table.kind != "paths" and role != "revenue"]:
        empty = rows.active & ~rows.given(role)
        partner = next(
            (other for pair in RATES.items() if role in pair for other in pair if other != role and other in table),
            None,
        )
        if partner:  # A row may be priced as a whole or by its length.
            is_blank = np.array([cell == "" for cell in table[role]], dtype=bool)
            empty &= ~(rows.given(partner) & is_blank)
        if RATES.get(role, role) == "cost_per_length" and table.kind != "sites":
            if table.kind == "demands":  # A building's service line is then priced as its street.
                continue
            empty &= _is_built_unpriced(table, rows, partner, has_price_list)
        if empty.any():
            row, n_others = int(empty.argmax()), int(empty.sum()) - 1
            cell = as_text(table[role][row])
            notify(
                f"{table.place_of(row)}: {role} is {shown(cell) if cell else 'empty'} in this row"
                f"{f' and not given in {n_others:,} more' if n_others else ''}, which is taken as 0. "
                f"Give the price, write 0, or add --set {table.name}.{role}=PRICE for the empty cells."
            )


def _is_built_unpriced(table: Table, rows: Rows, partner: str | None, has_price_list: bool) -> Bools:
    """Elsewhere, a row with no price at all is refused, left out with a note, or only exists."""
    has_other = rows.given(partner) if partner else np.zeros(len(rows), dtype=bool)
    if table.kind == "modules" or not has_price_list:
        return has_other
    only_exists = (rows.numbers("existing_capacity", 0.0) > 0) & (rows.numbers("capacity", 0.0) == 0)
    return np.asarray(has_other | ~only_exists)
