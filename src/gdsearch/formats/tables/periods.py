"""Which prices are paid once and which again and again, and what brings them all to one time."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from gdsearch.formats.tables.table import Table
from gdsearch.formats.tables.units import DAY, Unit, parse_price, period_in, split_rate

Column = tuple[str, str]  # Its table and its role.
# Columns that become one price, and so must be paid alike. All the demands' tables count as one.
PAID_ALIKE = {
    ("links", "unit_cost_per_length"): ("links", "unit_cost"),
    ("paths", "cost"): ("links", "unit_cost"),
    ("demands", "cost_per_length"): ("links", "cost_per_length"),
    ("sites", "cost_per_length"): ("links", "cost_per_length"),
}


class Price(NamedTuple):
    """What a column's heading says about its prices."""

    table: Table
    role: str
    money: Unit | None
    per: Unit | None  # Of flow.
    length: Unit | None
    period: float | None  # In seconds.
    by_flow: bool = False  # Whether only the flow gives it that period, as with EUR/t for tonnes a year.

    @classmethod
    def of(cls, table: Table, role: str, flow: Unit | None) -> "Price":
        heading = table.columns[role]
        text, length = split_rate(heading.unit) if role.endswith("per_length") else (heading.unit, None)
        money, per = parse_price(text)
        period = (money and money.period) or period_in(heading.text.replace(heading.unit, ""))
        flow_period = flow and flow.period
        if per and per.period and not flow_period:  # As with EUR/kW/year.
            return cls(table, role, money, replace(per, period=None), length, per.period)
        if per and flow_period and not per.period:
            return cls(table, role, money, replace(per, period=flow_period), length, flow_period, by_flow=True)
        return cls(table, role, money, per, length, period)

    @property
    def is_for_flow(self) -> bool:
        return self.role.startswith("unit_cost") or self.table.kind == "paths"

    @property
    def says_nothing(self) -> bool:
        """A plain cost for each unit of flow is paid as often as the others."""
        return self.is_for_flow and not self.per and not self.period

    @property
    def label(self) -> str:
        return self.table.label(self.role)


def require_one_time(prices: Mapping[Column, Price]) -> None:
    """Without --years, money for each year cannot be set against money that is paid once."""
    recurring = sorted((price for price in prices.values() if price.period), key=lambda price: price.by_flow)
    once = [price for price in prices.values() if not price.period and not price.says_nothing]
    if recurring and once and (not recurring[0].by_flow or any(price.money for price in once)):
        raise recurring[0].table.place.error(
            f"{recurring[0].label} is money for each year or other period, but {once[0].label} is paid once",
            "Add --years N --interest PERCENT to count it at its present value; "
            "or, if all prices are for a year, say so in each heading, as in (EUR/year)",
        )


def yearly_columns(prices: Mapping[Column, Price], flow: Unit | None) -> frozenset[Column]:
    """Under --years: by the kind of their table, those that count at their present value."""
    first: dict[Column, Price] = {}
    for price in prices.values():
        if price.says_nothing and flow and (flow.period or 0) >= DAY:
            raise price.table.place.error(
                f"{price.label} could be paid once for each {flow.text}, or for all that flows in each year",
                f"Say which in its heading: (EUR/{flow.text}) or (EUR/{flow.text.partition('/')[0]})",
            )
        column = (price.table.kind, price.role)
        other = first.setdefault(PAID_ALIKE.get(column, column), price)
        if bool(other.period) != bool(price.period):
            raise price.table.place.error(
                f"of {price.label} and {other.label}, which make one price, only one is yearly",
                "Give both for a year, or both as paid once",
            )
    return frozenset(column for column, price in first.items() if price.period)
