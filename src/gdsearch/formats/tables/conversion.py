"""Brings the columns whose headings state different units to common ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from gdsearch.errors import notify, shown
from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import KM, METRE, PLAIN_NUMBERS, Unit, parse_price, parse_unit, split_rate
from gdsearch.network.problem.account import Units

Column = tuple[str, str]  # Its table and its role.

AMOUNT, SUPPLY, DEMAND = ("demands", "amount"), ("nodes", "supply"), ("nodes", "demand")
CAPACITY, EXISTING, MODULE = ("links", "capacity"), ("links", "existing_capacity"), ("modules", "capacity")
# Each with the columns whose unit it has if it states none. The first stated unit is the common one.
FLOWS: Mapping[Column, tuple[Column, ...]] = {
    AMOUNT: (),
    SUPPLY: (DEMAND,),
    DEMAND: (SUPPLY,),
    CAPACITY: (EXISTING, MODULE),
    EXISTING: (CAPACITY, MODULE),
    MODULE: (CAPACITY, EXISTING),
    ("sites", "capacity"): (),
    ("demands", "routing_unit"): (AMOUNT,),
}
LENGTH = ("links", "length")
FIXED_COSTS = (("links", "fixed_cost"), ("modules", "cost"), ("sites", "fixed_cost"), ("demands", "revenue"))
FLOW_AND_LENGTH_COST = ("links", "unit_cost_per_length")
LENGTH_COSTS = (*((kind, "cost_per_length") for kind in ("modules", "links", "demands", "sites")), FLOW_AND_LENGTH_COST)
FLOW_COSTS = (*((kind, "unit_cost") for kind in ("links", "demands", "sites")), ("paths", "cost"), FLOW_AND_LENGTH_COST)


@dataclass
class Conversion:
    tables: Mapping[str, Table]
    factors: dict[Column, float] = field(default_factory=dict)  # What to multiply each column by.
    clashes: list[str] = field(default_factory=list)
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
        return {column: unit for column in self.each(columns) if (unit := parse_unit(self.stated(column)))}

    def label(self, column: Column) -> str:
        table = self.tables[column[0]]
        return f"{shown(table.columns[column[1]].text or column[1])} of the {table.grid.layer or column[0]}"

    def convert(self, column: Column, unit: Unit, common: Unit, inverse: bool = False) -> None:
        factor = unit.factor(common)
        if factor is None:
            self.clashes.append(f"{self.label(column)} from {shown(unit.text)} to {shown(common.text)}")
        elif abs(factor - 1) > 1e-12:
            self.factors[column] = self.factors.get(column, 1.0) * (1 / factor if inverse else factor)


def convert_units(tables: Mapping[str, Table], where: object, currency: str) -> Conversion:
    """Amounts stay as typed, and costs come to the smallest unit of money."""
    conversion = Conversion(tables)
    flow = _convert_flows(conversion)
    flows_differ = bool(conversion.factors) or any(
        role in table.scales for table in tables.values() for _, role in FLOWS
    )
    stated = {
        column: conversion.stated(column) for column in conversion.each((*FIXED_COSTS, *LENGTH_COSTS, *FLOW_COSTS))
    }
    flow_costs = conversion.each(FLOW_COSTS)
    rates = {column: split_rate(stated[column]) for column in conversion.each(LENGTH_COSTS)}
    prices = {column: parse_price(rates[column][0] if column in rates else text) for column, text in stated.items()}
    money = _convert_money(conversion, {column: unit for column, (unit, _) in prices.items() if unit})
    length = _convert_lengths(conversion, {column: per for column, (_, per) in rates.items() if per})
    _convert_limits(conversion, length)
    for column, (_, per) in prices.items():
        if per and column[1] == "revenue":
            raise tables[column[0]].place.error(
                f"the revenue is per {shown(per.text)}", "Give each demand's whole revenue, in the money of the prices"
            )
        if per and column not in flow_costs:
            conversion.clashes.append(f"{conversion.label(column)} from a price per {shown(per.text)} to a whole cost")
        elif per and flow:
            # A price per tonne holds for tonnes a year, too.
            conversion.convert(column, per, flow if per.period else replace(flow, period=None), inverse=True)
    advice = ""
    if flow and flows_differ and any(conversion.has(cost) and not prices[cost][1] for cost in flow_costs):
        advice = f" Unit costs are taken per {shown(flow.text)}, unless their header says otherwise."
    if conversion.factors:
        changes = ", ".join(f"{conversion.label(column)} by {by:.10g}" for column, by in conversion.factors.items())
        by_length = any(column in conversion.factors for column in LENGTH_COSTS)
        common = " and ".join(shown(unit.text) for unit in (flow, money, length if by_length else None) if unit)
        notify(f"{where}: the units differ, so all is converted to {common}, multiplying {changes}.{advice}")
    elif advice:
        notify(f"{where}: the units differ from row to row.{advice}")
    if conversion.clashes:
        notify(
            f"{where}: the units differ, and there is no way to convert {', or '.join(conversion.clashes)}. "
            "The numbers are taken as they stand; if that is wrong, state them in one unit."
        )
    in_money = money.text if money and money.family == "money" and money.text != PLAIN_NUMBERS else currency
    conversion.units = Units(in_money, flow.text if flow else "", length.text if length else "")
    return conversion


def in_degrees(nodes: Table | None) -> bool:
    """Whether the header calls the coordinates longitude and latitude."""
    words = [nodes.columns[axis].word if nodes is not None and axis in nodes else "" for axis in "xy"]
    return words[0] in ("lon", "long", "lng", "longitude") and words[1] in ("lat", "latitude")


def _convert_flows(conversion: Conversion) -> Unit | None:
    common = None
    for general, others in FLOWS.items():
        for column in filter(conversion.has, conversion.each([general])):
            sources = (column, *conversion.each(others))
            if unit := next(filter(None, (parse_unit(conversion.stated(source)) for source in sources)), None):
                common = common or unit
                conversion.convert(column, unit, common)
    return common


def _convert_money(conversion: Conversion, units: Mapping[Column, Unit]) -> Unit | None:
    if not units:
        return None
    first = next(iter(units.values()))
    alike = [unit for unit in units.values() if unit.family == first.family]
    common = min(alike, key=lambda unit: (unit.period != first.period, unit.scale))
    for column, unit in units.items():
        # A cost for each unit of flow gets its period from the flow.
        conversion.convert(column, unit if unit.period else replace(unit, period=common.period), common)
    return common


def _convert_lengths(conversion: Conversion, rates: Mapping[Column, Unit]) -> Unit | None:
    """Brings each price for a length to the unit of the lengths, and gives that."""
    distance = _distance_unit(conversion.tables.get("nodes"))
    length = METRE if conversion.tables["links"].grid.layer else parse_unit(conversion.stated(LENGTH))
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
    """Brings each reach to the unit of the lengths, and each drop to that of the first limit on it."""
    reaches = conversion.units_of([("demands", "max_length")])
    drops = conversion.units_of([("demands", "max_drop")])
    per_length = {}
    for column in conversion.each((kind, "drop_per_length") for kind in ("links", "modules")):
        text, per = split_rate(conversion.stated(column))
        drops |= {column: unit} if (unit := parse_unit(text)) else {}
        per_length |= {column: per} if per else {}
    length = length or next(iter((reaches | per_length).values()), None)
    for column, unit in (reaches | per_length).items():
        conversion.convert(column, unit, length or unit, inverse=column in per_length)
    for column, unit in drops.items():
        conversion.convert(column, unit, next(iter(drops.values())))


def _distance_unit(nodes: Table | None) -> Unit | None:
    if nodes is None or "x" not in nodes:
        return None
    return KM if in_degrees(nodes) else parse_unit(nodes.columns["x"].unit)
