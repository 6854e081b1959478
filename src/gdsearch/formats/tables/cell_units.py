"""Units that stand in cells, in a column of their own or in a number format, and not in the heading."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import takewhile, zip_longest

import numpy as np

from gdsearch.errors import shown
from gdsearch.formats.fields import Place
from gdsearch.formats.tables.columns import FLOWS, PRICES
from gdsearch.formats.tables.currencies import Currency
from gdsearch.formats.tables.grid import Cell, as_text
from gdsearch.formats.tables.names import first_rows
from gdsearch.formats.tables.numbers import LONGEST_NUMBER, has_only_digits
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import (
    CARRIED,
    Unit,
    is_unit,
    parse_price,
    parse_unit,
    price_factor,
    split_rate,
    without_multiple,
)
from gdsearch.formats.tables.words import NOT_GIVEN, NOTHING, UNLIMITED

QUANTITY = re.compile(
    r"(?P<sign>[+-]?)(?P<before>[^\d.,+-]*(?:(?<=[^\W\d])\.\s*)?)"
    r"(?P<number>[+-]?[.,]?\d(?:[\d.,\s'\u2019]*\d)?(?:[eE][+-]?\d+)?)(?:[.,]-+)?(?P<after>.*)"
)
LINE_RATE = re.compile(r"([MGT])(?:b?E|igE?)?")  # As in 10G and 100GbE.
TITLE_UNIT = re.compile(r"(\bin |[(\[](in )?)(?P<unit>[^\s()\[\]]+?)[)\].]*$")
FAMILIES = {
    "flow": FLOWS,
    "money": PRICES,
    "length": ("length", "max_length", "x", "y"),
    "loss": ("max_drop", "drop_per_length", "loss_per_length"),
}
# Each with the families that it may give the unit of.
UNIT_COLUMNS = {"unit": ("flow", "length", "money"), "currency": ("money",), "length_unit": ("length",)}
NO_QUANTITY = ("", *NOT_GIVEN, *NOTHING, *UNLIMITED)


@dataclass(frozen=True)
class _Column:
    """The units of one column's rows. A row that has no number has None."""

    key: str  # Of its table.
    role: str
    units: Sequence[str | None]
    in_cells: bool  # Whether any was typed beside its number.

    @cached_property
    def first_rows(self) -> dict[str, int]:
        return {unit: row for unit, row in first_rows(self.units).items() if unit is not None}


def without_cell_units(tables: Mapping[str, Table]) -> tuple[dict[str, Table], str]:
    """The tables with bare numbers in their cells and the units in their headings, and the currency as it is typed."""
    bare: dict[str, Table] = {}
    columns: list[_Column] = []
    for key, table in tables.items():
        table, stated = _unit_columns(_with_units_of_title(_with_percentages(table)))
        for role in table.numeric_roles:
            table, column = _split_column(key, table, role, stated.get(_family(role), ()))
            columns.append(column)
        bare[key] = table
    currency = _one_currency(bare, [column for column in columns if column.role in PRICES])
    has_rates = any(
        text != "M" and (unit := _measure(text)) is not None and unit.family == "bit rate"
        for column in columns
        for text in (bare[column.key].columns[column.role].unit, *column.first_rows)
    )
    for column in columns:
        if column.first_rows.keys() - {""}:
            bare[column.key] = _in_one_unit(bare[column.key], column, has_rates, currency)
    _require_comparable(bare)
    return bare, currency


def split_quantity(cell: Cell) -> tuple[str, str] | None:
    """The number and the unit of a cell such as '10 Gbit/s', '$1.2M' or 'EUR 300'."""
    if not isinstance(cell, str) or len(cell) > LONGEST_NUMBER or cell.replace(".", "").isdigit():
        return None
    match = QUANTITY.fullmatch(cell.replace("\u2212", "-"))
    if not match:
        return None
    before, after = match["before"].strip(), match["after"].strip()
    gap = " " if before and after[:1].isalpha() else ""
    return (match["sign"] + match["number"], before + gap + after) if before or after else None


def _family(role: str) -> str:
    return next((family for family, roles in FAMILIES.items() if role in roles), "")


@lru_cache(maxsize=1024)
def is_unit_of(family: str, text: str) -> bool:
    if family == "money":
        money, per = parse_price(text)
        return money.family == "money" if money else per is not None
    if family == "loss":
        return text.startswith("%") or is_unit(split_rate(text)[0])
    unit = parse_unit(text)
    if family == "flow":
        return text in ("k", "K") or bool(LINE_RATE.fullmatch(text)) or (unit is not None and unit.family in CARRIED)
    return family == "length" and unit is not None and unit.family == "length"


def _with_percentages(table: Table) -> Table:
    """A drop that a workbook shows as 2% is held as 0.02. A medium has seen to its own columns."""
    for role in {"max_drop", "drop_per_length"} & table.columns.keys() - table.scales.keys():
        is_percent = [table.grid.shown_units.get((line, table.columns[role].at)) == "fraction" for line in table.lines]
        cells = zip(table[role], is_percent, strict=True)
        table = table.with_cells(role, [100 * float(cell) if shown and cell else cell for cell, shown in cells])
    return table


def _with_units_of_title(table: Table) -> Table:
    """One such as 'All costs in kEUR' holds for the columns that state none."""
    above = takewhile(lambda row: row[0] < table.line, () if table.is_matrix else table.grid.rows)
    endings = (TITLE_UNIT.search(as_text(cell)[-100:]) for _, cells in above for cell in cells)
    for unit in [found["unit"] for found in endings if found and is_unit(found["unit"])]:
        # Only a currency makes money here, so that m is metres and no million.
        families = ["money"] if is_unit(unit, "money") else [own for own in ("flow", "length") if is_unit_of(own, unit)]
        for role in table.numeric_roles:
            if table.columns[role].text and not table.columns[role].unit and _family(role) in families:
                table = table.with_unit(role, unit)
    return table


def _unit_columns(table: Table) -> tuple[Table, dict[str, Sequence[str]]]:
    """For each family of columns, the unit that each row states. A column of other words is left unused."""
    stated: dict[str, Sequence[str]] = {}
    without_unit = () if "length_unit" in table else ("x", "y")
    families = {_family(role) for role in table.numeric_roles if role not in without_unit}
    for role in [role for role in UNIT_COLUMNS if role in table]:
        texts = ["" if text.casefold() in NO_QUANTITY else text for text in table.texts(role)]
        words = set(texts) - {""}
        possible = UNIT_COLUMNS[role]
        family = next((name for name in possible if any(is_unit_of(name, word) for word in words)), None)
        if role != "unit" or (family is None and table.columns[role].said):
            family = possible[0]
        if family in families and family not in stated:
            stated[family] = texts
        elif family == "length" and "cost" in table:
            raise table.place.error(
                f"the column {shown(table.columns[role].text)} says that some prices are for a length",
                "Put those in a column called cost_per_length, and remove this one",
            )
        else:
            table = table.without_role(role, quietly=family is not None or not words)
    return table, stated


def _split_column(key: str, table: Table, role: str, stated: Sequence[str]) -> tuple[Table, _Column]:
    """Gives the table with bare numbers in this column."""
    cells = table[role]
    heading = table.columns[role]
    family = _family(role)
    shown_units = _shown_units(table, role)
    if not stated and not shown_units and has_only_digits(cells):
        return table, _Column(key, role, (), False)
    distinct = set(cells)
    split = {
        cell: parts
        for cell in distinct
        if (parts := split_quantity(cell)) and (is_unit_of(family, parts[1]) or parts[1] == heading.unit)
    }
    if not split and not stated and not shown_units:
        return table, _Column(key, role, (), False)
    blank = {cell for cell in distinct if as_text(cell).casefold() in (*NO_QUANTITY, "0")}
    units: list[str | None] = []
    for cell, of_row, of_format in zip_longest(cells, stated, shown_units, fillvalue=""):
        unit = split[cell][1] if cell in split else str(of_row or of_format)
        units.append(None if cell in blank else unit)
    numbers = [split[cell][0] if cell in split else cell for cell in cells]
    return table.with_cells(role, numbers), _Column(key, role, units, bool(split))


def _shown_units(table: Table, role: str) -> list[str]:
    """A heading's own unit overrides a number format that is the same all the way down, which may be a default."""
    heading = table.columns[role]
    if not table.grid.shown_units or table.is_matrix:
        return []
    units = [table.grid.shown_units.get((line, heading.at), "") for line in table.lines]
    known = {unit for unit in set(units) if unit and is_unit_of(_family(role), unit)}
    return [unit if unit in known else "" for unit in units] if len(known) > bool(heading.unit) else []


def _in_one_unit(table: Table, column: _Column, has_rates: bool, currency: str) -> Table:
    role = column.role
    heading = table.columns[role]
    if role in PRICES:
        common, factors = _price_factors(heading.unit, column, currency)
    else:
        common, factors = _measure_factors(heading.unit, column, has_rates)
    for unit, row in column.first_rows.items():
        if factors[unit] is None:
            own = f"is in {shown(unit)}, which cannot be converted to {shown(common)}"
            raise table.place_of(row).error(
                f"{role} {own if unit else 'has no unit here, but has one in other rows'}",
                "Give the whole column in one unit; a price for a length goes in cost_per_length",
            )
    table = table.with_unit(role, common)
    if role in PRICES:
        _refuse_two_scales(table, column)
    if all(factor == 1 for factor in factors.values()):
        return table
    scales = np.array([1.0 if unit is None else factors[unit] for unit in column.units])
    remark = f"converted to {common or 'plain numbers'} from each row's own unit"
    return replace(table, scales={**table.scales, role: scales}).with_remark(role, remark)


def _measure_factors(heading: str, column: _Column, has_rates: bool) -> tuple[str, dict[str, float | None]]:
    """The column's unit, and what converts each row's to it. `has_rates` says whether any column is in bit/s."""
    texts = list(column.first_rows)
    multiples = {text: 1e3 for text in texts if text in ("k", "K")}
    units = {text: _measure(text) for text in texts if text and text not in multiples}
    if "M" in units and not has_rates:  # It could be a million of anything.
        return "a plain number", {text: None if text == "M" else 1.0 for text in texts}
    of_heading = _measure(heading)
    common = of_heading or next(filter(None, units.values()), None)
    factors = {text: unit.factor(common) if unit and common else 1.0 for text, unit in units.items()}
    is_clear = of_heading or not units or (not column.in_cells and all(factor == 1 for factor in factors.values()))
    bare = {"": 1.0 if is_clear else None} if "" in texts else {}
    return common.text if common else "", {**factors, **multiples, **bare}


def _measure(text: str) -> Unit | None:
    rate = LINE_RATE.fullmatch(text)
    return parse_unit(f"{rate[1]}bit/s" if rate else text)


def _price_factors(heading: str, column: _Column, currency: str) -> tuple[str, dict[str, float | None]]:
    """The same for prices. A cell that names only a currency says nothing against its heading's k€ or €/km."""
    texts = list(column.first_rows)
    prices = {text: parse_price(text) for text in (heading, *texts)}
    scale = {text: money.scale if money else 1.0 for text, (money, _) in prices.items()}
    is_rate = {text: bool(per or (money and money.period)) for text, (money, per) in prices.items()}
    rates = [text for text in texts if is_rate[text]]
    plain = [text for text in (heading, *texts) if prices[text][0] and scale[text] == 1]
    is_stated = is_rate[heading] or (scale[heading] != 1 and not rates)
    common = heading if is_stated else next(iter(rates + plain), "")
    if not common and any(scale[text] != 1 for text in texts):
        # A column of units says what a heading would. In a cell, as in $1.2M, the multiple is part of the number.
        is_like_a_heading = not column.in_cells and "" not in texts
        common = min(texts, key=scale.__getitem__) if is_like_a_heading else without_multiple(currency)
    factors: dict[str, float | None] = {}
    for text in texts:
        if is_rate[text] or (rates and not is_stated):
            factors[text] = price_factor(text, common)
        else:
            factors[text] = 1.0 if scale[text] == 1 else scale[text] / scale.get(common, 1.0)
    return common, factors


def _refuse_two_scales(table: Table, column: _Column) -> None:
    heading = table.columns[column.role]
    stated = parse_price(heading.unit)[0]
    for text, row in column.first_rows.items():
        money, per = parse_price(text)
        if stated and stated.scale != 1 and money and money.scale == 1 and not per and not money.period:
            raise table.place_of(row).error(
                f"{column.role} is written in {shown(text)}, but its heading says {shown(heading.unit)}",
                "Remove one of the two",
            )


def _require_comparable(tables: Mapping[str, Table]) -> None:
    """Beside capacities in Gbps and in Mbps, an amount with no unit could be in either, and the other way round."""
    flows = [(table, role) for table in tables.values() for role in FLOWS if role in table.numeric_roles]
    amounts = [(table, role) for table, role in flows if role in ("amount", "supply", "demand")]
    capacities = [(table, role) for table, role in flows if role.endswith("capacity")]
    for mixed, others in ((amounts, capacities), (capacities, amounts)):
        differing = [(table, role) for table, role in mixed if role in table.scales and table.columns[role].unit]
        if differing and not any(table.columns[role].unit for table, role in others):
            first, its_role = differing[0]
            for table, role in others:
                refuse_bare(table, role, f"rows of the {first.name}", first.columns[its_role].unit)


def refuse_bare(table: Table, role: str, others: str, example: str) -> None:
    """For a column that states no unit, beside others that state different ones."""
    if has_quantities(table[role]):
        cause = f"{table.label(role)} has no unit, but the {others} have different ones"
        raise table.place.error(cause, f"State it in the heading, as in '{role} ({example})'")


def has_quantities(cells: Iterable[Cell]) -> bool:
    return any(cell if isinstance(cell, float) else cell.casefold() not in (*NO_QUANTITY, "0") for cell in cells)


def _one_currency(tables: Mapping[str, Table], prices: Sequence[_Column]) -> str:
    mentions: list[tuple[str, Place]] = []
    for column in prices:
        table = tables[column.key]
        mentions.append((table.columns[column.role].unit, table.place))
        mentions += [(unit, table.place_of(row)) for unit, row in column.first_rows.items()]
    seen: dict[Currency, str] = {}
    for text, place in mentions:
        money = parse_price(split_rate(text)[0])[0]
        if not money or not money.currency:
            continue
        if others := [other for currency, other in seen.items() if currency.isdisjoint(money.currency)]:
            raise place.error(
                f"a price is in {shown(money.text)}, but others are in {shown(others[0])}",
                "Convert them all to one currency",
            )
        seen.setdefault(money.currency, money.text)
    return next(iter(seen.values()), "")
