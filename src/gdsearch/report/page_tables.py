"""The tables of report.html, in words, from those of the spreadsheets."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.formats.spreadsheet import Columns, n_rows
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.folder import TABLE_FILES
from gdsearch.report.pages import MAX_ROWS, Cell, Column, Table, with_unit
from gdsearch.report.site_usage import served_by_sites, stated_end
from gdsearch.report.trade import Trade
from gdsearch.report.words import DASH, Even, counted, names_at, number, some

MOST_SERVED = 6  # Demands that are named in a site's row.
MOST_PRINTED_ROUTES = 100
LONGEST_WAY = 240  # Characters.
PRICES_OF_BUILDING = ("links.fixed_cost", "modules.cost", "sites.fixed_cost")


class Rows:
    """Those rows of a spreadsheet's table that the page shows, from which its columns are made."""

    def __init__(
        self, network: Network, trade: Trade, money: Even, tables: Mapping[str, Columns], name: str, largest: str = ""
    ) -> None:
        """The rows with the greatest values in the column `largest` come first."""
        self.network = network
        self.trade = trade
        self.even_money = money
        self._name = name
        self.table = tables[name]
        self.total = n_rows(self.table)
        order = np.argsort(-np.asarray(self.table[largest]), kind="stable") if largest else np.arange(self.total)
        self.chosen: Ints = order[:MAX_ROWS]

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def __getitem__(self, key: str) -> list[Any]:
        column = self.table[key]
        return names_at(column, self.chosen) if isinstance(column, list) else column[self.chosen].tolist()

    def numbers(self, heading: str, key: str, written: Callable[[float], str] = number) -> Column:
        return Column(heading, [written(value) for value in self[key]], "n")

    def amounts(self, heading: str, key: str) -> Column:
        return self.numbers(with_unit(heading, self.network.units.amount), key, Even.of(np.array(self[key])).number)

    def money(self, heading: str, key: str) -> Column:
        return self.numbers(with_unit(heading, self.network.units.money), key, self.even_money.number)

    def present_value(self, heading: str, key: str) -> Column:
        """Money that may have been given by the year."""
        return self.money(f"{heading}, present value" if self.network.horizon.years else heading, key)

    def measures(self, heading: str, key: str, unit: str) -> list[Column]:
        """With even decimals. There is no column if no row has a value."""
        values = np.array(self[key])
        if not np.isfinite(values).any():
            return []
        return [self.numbers(with_unit(heading, unit), key, Even.of(values).number)]

    def fullness(self) -> Column:
        pairs = zip(self["utilisation"], self["capacity"], strict=True)
        return Column("Full", [DASH if math.isinf(capacity) else f"{share:.0%}" for share, capacity in pairs], "n")

    def names(self, heading: str, key: str, kind: str, things: list[Any]) -> Column:
        """Each leads to its thing on the map."""
        pairs = zip(self[key], things, strict=True)
        return Column(heading, [Cell(name, leads_to=(kind, thing)) for name, thing in pairs])

    def demands(self) -> list[Column]:
        """Their names, and the scenarios if there are several."""
        names = self.names(self.trade.demand.capitalize(), "demand", "demand", self["demand"])
        has_scenarios = "scenario" in self and len(self.network.scenarios) > 1
        return [names, Column("Scenario", self["scenario"])] if has_scenarios else [names]

    def cut_short(self, which: str) -> list[str]:
        if self.total <= MAX_ROWS:
            return []
        return [f"These are the {MAX_ROWS:,} {which}; {TABLE_FILES[self._name]} has all {self.total:,}."]


def bill(rows: Rows) -> Table:
    network, trade = rows.network, rows.trade
    length = rows.measures("Length", "length", network.units.length)
    names = rows["item"]
    counts = [rows.numbers("Count", "count"), rows.numbers("On links", "links")]
    if length and trade.by_length:  # A count of pieces orders nothing, so only what has no length is counted.
        counted_names = [f"{name} ({count})" for name, count in zip(names, counts[0].cells, strict=True)]
        names = np.where(np.isnan(rows["length"]), counted_names, names).tolist()
        counts = []
    columns = [Column("Item", names), rows.amounts("Capacity", "capacity"), *length, *counts]
    columns.append(rows.money("Cost", "cost"))
    totals = [""] * len(columns)
    totals[0] = "In all"
    totals[-1] = rows.even_money.number(float(np.sum(rows.table["cost"])))
    columns = [
        Column(column.heading, [*column.cells, Cell(total, "total")], column.style)
        for column, total in zip(columns, totals, strict=True)
    ]
    hints = []
    if length:
        hints.append(f"A length is that of the way, once for each {trade.module} on it, with nothing added for waste.")
    if any(np.any(network.horizon.yearly.get(price, 0)) for price in PRICES_OF_BUILDING):
        hints.append("What is paid by the year counts at its present value.")
    return Table("bill", "Bill of materials", hints + rows.cut_short("largest"), columns)


def money_over_time(rows: Rows) -> Table:
    table, horizon = rows.table, rows.network.horizon
    has_payback = np.isnan(table["present_value"][-1])  # Where something is sold, it is the last row.
    rows.chosen = rows.chosen[:-1] if has_payback else rows.chosen
    columns = [
        Column("Item", rows["item"]),
        rows.money("A year", "a_year"),
        rows.money("Present value", "present_value"),
    ]
    hints = [
        f"Over {number(horizon.years)} years at {number(horizon.interest)}% interest, 1 paid each year is worth "
        f"{horizon.factor:.2f} today. What is paid once is spread over the years in the same way."
    ]
    if has_payback:
        years = float(table["years"][-1])
        outcome = f"paid back after {years:.1f} years" if years >= 0 else "never paid back"
        hints.append(f"With that interest, the investment is {outcome}.")
    return Table("money", "Money over time", hints, columns)


def routes(rows: Rows) -> Table:
    end = LONGEST_WAY // 2
    ways = [way if len(way) <= LONGEST_WAY else f"{way[:end]} … {way[-end:]}" for way in rows["nodes"]]
    columns = rows.demands()
    if "site" in rows:
        columns.append(Column(rows.trade.site.capitalize(), rows["site"]))
    columns += [Column("Way", ways), rows.amounts("Flow", "flow")]
    if any(rows["cost"]):
        columns.append(rows.money("Cost", "cost"))
    hints = rows.cut_short("first")
    if rows.network.variant.protects:
        hints.append(f"Those of the normal state. {TABLE_FILES['backups']} has the backup routes.")
    too_many = f"The {counted(rows.total, 'route')} are not printed; {TABLE_FILES['routes']} has them."
    return Table("routes", "Routes", hints, columns, too_many if rows.total > MOST_PRINTED_ROUTES else "")


def sites(rows: Rows, design: Design) -> Table:
    network, trade = rows.network, rows.trade
    served = served_by_sites(network, design)
    start = np.searchsorted(served.site, np.arange(len(network.sites) + 1))
    node = stated_end(network)[served.demand]
    names, name_of = (network.demands.ids, served.demand) if trade.along_streets else (network.nodes, node)

    def serves(site: int) -> str | Cell:
        own = slice(start[site], start[site + 1])
        largest = names_at(names, name_of[own][np.argsort(-served.amount[own], kind="stable")])
        idle = "stands by" if design.open_sites[site] else "not opened"
        return some(list(dict.fromkeys(largest)), MOST_SERVED) or Cell(idle, "hint")

    columns = [rows.names(trade.site.capitalize(), "id", "site", rows.chosen.tolist())]
    if not trade.along_streets:
        columns.append(Column("At", rows["node"]))
    if network.groups:
        columns.append(Column("Group", rows["group"]))
    columns += [
        rows.amounts("Capacity", "capacity"),
        rows.amounts("Load", "load"),
        rows.fullness(),
        rows.money("Cost to build", "fixed_cost"),
        rows.present_value("Running cost", "running_cost"),
        rows.numbers(f"{trade.demand.capitalize()}s", "demands"),
        Column("Serves", [serves(site) for site in rows.chosen.tolist()]),
    ]
    hints = rows.cut_short("busiest")
    if network.variant.protects or len(network.scenarios) > 1:
        hints.append(f"The load is the greatest in any {'state' if network.variant.protects else 'scenario'}.")
    hints.append(f"The largest {trade.demand}s are named; {TABLE_FILES['served']} has them all, with their amounts.")
    return Table("sites", f"{trade.site.capitalize()}s, and whom they serve", hints, columns)


def unserved(rows: Rows) -> Table:
    trade = rows.trade
    columns = rows.demands()
    if not trade.along_streets:
        for heading, key in (("From", "source"), ("To", "target")):
            columns.append(Column(heading, [end or f"any {trade.site}" for end in rows[key]]))
    columns += [rows.amounts("Amount", "amount"), rows.present_value("Revenue", "revenue")]
    hint = f"This design does not serve these {trade.demand}s, and loses their revenue."
    return Table("unserved", "Who is left out", [hint, *rows.cut_short("that would pay most")], columns)
