"""Brings the columns whose headings state different units to common ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from gdsearch.errors import notify, shown
from gdsearch.formats.tables.cell_units import has_quantities, refuse_bare
from gdsearch.formats.tables.columns import DEGREES, PRICES
from gdsearch.formats.tables.periods import Column, Price, require_one_time, yearly_columns
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import (
    KM,
    METRE,
    PERIODS,
    PLAIN_NUMBERS,
    YEAR,
    Unit,
    parse_length,
    parse_unit,
    split_rate,
)
from gdsearch.network.problem.account import Units
from gdsearch.network.problem.horizon import Horizon

AMOUNT = ("demands", "amount")
SUPPLY = ("nodes", "supply")
DEMAND = ("nodes", "demand")
CAPACITY = ("links", "capacity")
EXISTING = ("links", "existing_capacity")
MODULE = ("modules", "capacity")
SITE = ("sites", "capacity")
# Each with the columns whose unit it has if it states none. The first stated unit is the common one.
FLOWS: Mapping[Column, tuple[Column, ...]] = {
    AMOUNT: (),
    SUPPLY: (DEMAND,),
    DEMAND: (SUPPLY,),
    CAPACITY: (EXISTING, MODULE),
    EXISTING: (CAPACITY, MODULE),
    MODULE: (CAPACITY, EXISTING),
    SITE: (),
    ("demands", "routing_unit"): (AMOUNT,),
}
LENGTH = ("links", "length")
WATT = Unit("W", "power", 1.0)


@dataclass
class Conversion:
    tables: Mapping[str, Table]
    factors: dict[Column, float] = field(default_factory=dict)  # What to multiply each column by.
    yearly: frozenset[Column] = frozenset()  # The prices that became present values, by the kind of their table.
    units: Units = field(default_factory=Units)
    distance_scale: float = 1.0  # Lengths to a km, or to a unit of x and y.

    def stated(self, column: Column) -> str:
        return self.tables[column[0]].columns[column[1]].unit if self.has(column) else ""

    def has(self, column: Column) -> bool:
        return column[0] in self.tables and column[1] in self.tables[column[0]]

    def each(self, columns: Iterable[Column]) -> list[Column]:
        """These columns in every table of their kind: each scenario's demands may have a table of their own."""
        return [(key, role) for kind, role in columns for key, table in self.tables.items() if table.kind == kind]

    def units_of(self, columns: Iterable[Column]) -> dict[Column, Unit]:
        """For lengths and drops."""
        return {column: unit for column in self.each(columns) if (unit := parse_length(self.stated(column)))}

    def label(self, column: Column) -> str:
        table = self.tables[column[0]]
        return f"{shown(table.columns[column[1]].text or column[1])} of the {table.grid.layer or column[0]}"

    def convert(self, column: Column, unit: Unit, common: Unit, inverse: bool = False) -> None:
        factor = unit.factor(common)
        if factor is None:
            raise self.tables[column[0]].place.error(
                f"there is no way to convert {self.label(column)} from {shown(unit.text)} to {shown(common.text)}",
                "Work it out in that unit; or, if the numbers are alike as they stand, give both the same unit",
            )
        self.multiply(column, 1 / factor if inverse else factor)

    def multiply(self, column: Column, factor: float) -> None:
        if abs(factor - 1) > 1e-12:
            self.factors[column] = self.factors.get(column, 1.0) * factor


def convert_units(tables: Mapping[str, Table], where: object, currency: str, horizon: Horizon) -> Conversion:
    """Amounts stay as typed, and costs come to the smallest unit of money."""
    conversion = Conversion(tables)
    flow = _convert_flows(conversion)
    prices = {
        (key, role): Price.of(table, role, flow) for key, table in tables.items() for role in PRICES if role in table
    }
    money = _convert_money(conversion, prices)
    _convert_flow_prices(conversion, prices, flow)
    length = _convert_lengths(conversion, {column: price.length for column, price in prices.items() if price.length})
    _convert_limits(conversion, length)
    # Zero is zero in any period.
    paid = {column: price for column, price in prices.items() if has_quantities(price.table[price.role])}
    period = "" if horizon.years else _convert_periods(conversion, paid)
    if conversion.factors:
        changes = ", ".join(f"{conversion.label(column)} by {by:.10g}" for column, by in conversion.factors.items())
        common = " and ".join(shown(unit) for unit in (flow and flow.text, money, length and length.text) if unit)
        converted = f"converted to {common}" if common else "converted"
        notify(f"{where}: the units differ, so all is {converted}, multiplying {changes}.")
    if horizon.years:
        conversion.yearly = yearly_columns(paid, flow)
        for column, price in paid.items():
            conversion.multiply(column, YEAR / price.period * horizon.factor if price.period else 1.0)
    in_money = (money or currency.partition("/")[0] or ("money" if period else "")) + period
    plane = None if in_degrees(tables.get("nodes")) else _distance_unit(tables.get("nodes"))
    conversion.units = Units(in_money, *(unit.text if unit else "" for unit in (flow, length, plane)))
    return conversion


def in_degrees(nodes: Table | None) -> bool:
    """Whether the header calls the coordinates longitude and latitude."""
    words = [nodes.columns[axis].word if nodes is not None and axis in nodes else "" for axis in "xy"]
    return words[0] in DEGREES["lon"] and words[1] in DEGREES["lat"]


def _convert_flows(conversion: Conversion) -> Unit | None:
    common = None
    for general, others in FLOWS.items():
        for column in filter(conversion.has, conversion.each([general])):
            sources = (column, *conversion.each(others))
            if unit := next(filter(None, (parse_unit(conversion.stated(source)) for source in sources)), None):
                common = common or unit
                conversion.convert(column, unit, common)
    if common and conversion.factors and conversion.has(SITE) and not conversion.stated(SITE):
        refuse_bare(conversion.tables["sites"], "capacity", "amounts and capacities", common.text)
    return common


def _convert_money(conversion: Conversion, prices: Mapping[Column, Price]) -> str:
    """Gives the common unit, without any period; or nothing if it names no currency and no thousands."""
    units = {column: replace(price.money, period=None) for column, price in prices.items() if price.money}
    if not units:
        return ""
    common = min(
        units.values(), key=lambda unit: (unit.family != "money", unit.scale, unit.text.startswith(PLAIN_NUMBERS))
    )
    for column, unit in units.items():
        conversion.convert(column, unit, common)
    name = common.text.partition("/")[0]
    for price in prices.values():
        if not price.money and conversion.factors.keys() & units:
            refuse_bare(price.table, price.role, "other prices", name)
    return name if common.family == "money" and name != PLAIN_NUMBERS else ""


def _convert_flow_prices(conversion: Conversion, prices: Mapping[Column, Price], flow: Unit | None) -> None:
    by_row = any("amount" in table.scales and table.columns["amount"].unit for table in conversion.tables.values())
    for column, price in prices.items():
        if price.per and not price.is_for_flow:
            hint = "" if price.role == "revenue" else "; a price for each unit is a unit_cost"
            cause = f"the {price.role} is per {shown(price.per.text)}"
            raise price.table.place.error(cause, f"Give the whole of it in each row{hint}")
        if price.per and flow:
            conversion.convert(column, price.per, flow, inverse=True)
        elif price.is_for_flow and flow and by_row:
            refuse_bare(price.table, price.role, "rows of the demands", f"EUR/{flow.text}")


def _convert_periods(conversion: Conversion, prices: Mapping[Column, Price]) -> str:
    """Where all money recurs, it comes to the period of the first price. Gives that, as in /year."""
    require_one_time(prices)
    common = next((price.period for price in prices.values() if price.period and not price.by_flow), None)
    if common is None:
        return ""
    for column, price in prices.items():
        conversion.multiply(column, common / (price.period or common))
    return "/" + next(word for word in ("year", "month", "week", "day", "hour", "min", "s") if PERIODS[word] == common)


def _convert_lengths(conversion: Conversion, rates: Mapping[Column, Unit]) -> Unit | None:
    """Brings each price for a length to the unit of the lengths, and gives that."""
    distance = _distance_unit(conversion.tables.get("nodes"))
    length = METRE if conversion.tables["links"].grid.layer else parse_length(conversion.stated(LENGTH))
    if length is None and not conversion.has(LENGTH):
        length = distance
    if length is None and rates:  # Lengths that state no unit are in that of their price.
        length = next(iter(rates.values()))
        if others := [unit for unit in rates.values() if unit.factor(length) != 1]:
            raise conversion.tables["links"].place.error(
                f"the lengths state no unit, and some prices are per {length.text} and others per {others[0].text}",
                "State it in the heading, as in 'length (km)'",
            )
    for column, per in rates.items():
        conversion.convert(column, per, length or per, inverse=True)
    conversion.distance_scale = (distance and length and distance.factor(length)) or 1.0
    return length


def _convert_limits(conversion: Conversion, length: Unit | None) -> None:
    """Brings each reach to the unit of the lengths, each drop to that of the first limit on it, and losses to W/m."""
    reaches = conversion.units_of([("demands", "max_length")])
    drops = conversion.units_of([("demands", "max_drop")])
    per_length: dict[Column, Unit] = {}
    for column in conversion.each((kind, "drop_per_length") for kind in ("links", "modules")):
        text, per = split_rate(conversion.stated(column))
        if unit := parse_unit(text):
            drops[column] = unit
        if per:
            per_length[column] = per
    length = length or next(iter((reaches | per_length).values()), None)
    for column, unit in (reaches | per_length).items():
        conversion.convert(column, unit, length or unit, inverse=column in per_length)
    for column, unit in drops.items():
        conversion.convert(column, unit, next(iter(drops.values())))
    for column in conversion.each([("modules", "loss_per_length")]):
        text, per = split_rate(conversion.stated(column))
        conversion.convert(column, parse_unit(text) or WATT, WATT)
        conversion.convert(column, per or METRE, METRE, inverse=True)


def _distance_unit(nodes: Table | None) -> Unit | None:
    if nodes is None or "x" not in nodes:
        return None
    return KM if in_degrees(nodes) else parse_length(nodes.columns["x"].unit)
