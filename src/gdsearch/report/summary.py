"""The facts of a result, for the terminal, the report and a notebook alike."""

import math
from collections.abc import Iterator

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.methods.result import OPTIMALITY_GAP, Result
from gdsearch.network.problem.cash_flow import CashFlow, cash_flow
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.bill import Item, bill_of_modules
from gdsearch.report.medium_results import drops_of
from gdsearch.report.money import cost_of_losses, money_of, running_and_routing
from gdsearch.report.site_usage import demands_served, site_peaks
from gdsearch.report.trade import Trade, trade_of
from gdsearch.report.words import (
    ROUTING,
    Even,
    counted,
    largest_first,
    listed,
    modules_text,
    number,
    quantity,
    size,
    some,
)

Fact = tuple[str, str]  # A label, and its text.
STATUS = {
    "optimal": "optimal, and checked",
    "feasible": "feasible, and checked; not proven optimal",
    "infeasible": "infeasible",
    "no_solution": "no solution found, though there may be one; allow more time",
}
MOST_NAMED = 5
MOST_SITES = 3
MOST_SIZES = 12


def summary(result: Result) -> list[Fact]:
    problem, design = result.problem, result.solution
    money = money_of(result)
    restricted = f", for the restricted problem with {len(result.fixed):,} fixed" if result.fixed else ""
    facts = [("Status", STATUS[result.status] + restricted + (" (interrupted)" if result.interrupted else ""))]
    if isinstance(problem, Network) and isinstance(design, Design):
        trade = trade_of(problem)
        facts += _costs(result, problem, design, trade, money)
        facts += _bound(result, money)
        facts += _purchases(problem, design, trade)
        facts += _service(result, problem, design, trade)
    else:
        if design is not None:
            facts.append(("Objective", f"{result.objective:.10g}"))
        facts += _bound(result, money)
    if isinstance(problem, Network):
        facts += _rules(result, problem, money)
    if result.variables_fixed and not result.fixings_released:
        facts.append(("Fixed", f"{result.variables_fixed} by their effects, so there is no bound"))
    found = "" if result.time_to_best_s is None else f", best found after {result.time_to_best_s:.1f} s"
    return [*facts, ("Search", f"{result.method} on {result.solver}, {result.total_s:.1f} s{found}")]


def _costs(result: Result, network: Network, design: Design, trade: Trade, money: Even) -> Iterator[Fact]:
    running, routing = running_and_routing(network, design)
    sites = f"the {trade.site}s" if design.open_sites.sum() > 1 else f"the {trade.site}"
    spent = {"to build": design.spending(network), f"to run {sites}": running, "to route": routing}
    spent["of losses"] = cost_of_losses(network, design)
    lost = design.lost_revenue(network)
    parts = {purpose: value for purpose, value in (spent | {"of revenue lost": lost}).items() if value}
    terms = " + ".join(f"{money.number(value)} {purpose}" for purpose, value in parts.items())
    split = f" = {terms}" if len(parts) > 1 else "".join(f", all {part.removeprefix('of ')}" for part in parts)
    yield "Cost", money(result.objective) + split
    if network.existing_cost and result.objective is not None:
        total = money(result.objective + network.existing_cost)
        existing = money.number(network.existing_cost)
        yield "Total", f"{total}, with {existing} for existing capacity, as SNDlib counts it"
    if flow := cash_flow(network, design):
        yield from _over_time(flow, network.horizon.years, money)
    elif result.profit is not None:
        earned = network.revenue(network.optional) - lost
        paid = sum(spent.values())
        yield "Profit", f"{money(earned - paid)} = {money.number(earned)} of revenue - {money.number(paid)} of costs"
    if math.isfinite(network.budget):
        yield "Budget", f"{money.number(design.spending(network))} of {money(network.budget)} spent"


def _over_time(flow: CashFlow, years: float | None, money: Even) -> Iterator[Fact]:
    def both(present: float) -> str:
        return f"{money(present / flow.factor)} a year, {money.number(present)} at present value"

    yield "Years", f"{number(years)} at {number(flow.interest)}% interest; other money is at present value"
    yield "Investment", f"{money(flow.investment)}, which is like {money.number(flow.investment / flow.factor)} a year"
    if flow.running:
        yield "Running", both(flow.present["running"])
    if flow.lost_kwh:
        yield "Losses", f"{both(flow.present['losses'])}, for {flow.lost_kwh:,.0f} kWh a year"
    if flow.present["sales"]:
        once = f", of which {money.number(flow.one_off_sales)} comes at once" if flow.one_off_sales else ""
        yield "Sales", both(flow.present["sales"]) + once
        yield "Pays back", f"after {flow.payback_years:.1f} years" if math.isfinite(flow.payback_years) else "never"
    yield "Net value", f"{money(flow.net_present_value)}, the net present value"


def _bound(result: Result, money: Even) -> Iterator[Fact]:
    """With revenues it is given as profit. The cost holds lost revenue, so its gap would look far too small."""
    most, profit = result.profit_bound, result.profit
    if result.bound is None:
        return
    if most is None:
        text = money(result.bound)
        gap = "" if result.gap is None else f", a gap of {result.gap:.2%}"
    else:
        over_time = isinstance(result.problem, Network) and result.problem.horizon.years is not None
        text = f"a {'net present value' if over_time else 'profit'} of {money(most)} at most"
        text += "" if profit is None else f", which is {money.number(most - profit)} more"
        gap = "" if result.profit_gap is None else f": a gap of {result.profit_gap:.2%}"
    label = "Lower bound" if most is None and result.lower_bound is not None else "Upper bound"
    yield label, text + gap + (", for the restricted problem" if result.fixed else "")


def _purchases(network: Network, design: Design, trade: Trade) -> Iterator[Fact]:
    def how_long(length: float) -> str:
        return quantity(round(length) if length >= 10 else length, network.units.length)

    def ordered(item: Item) -> str:
        if trade.by_length and item.length >= 0:
            return f"{how_long(item.length)} of {item.name or size(item.capacity, network.units.amount)}"
        pieces = modules_text(item.number, item.capacity, item.name, network.units.amount)
        return pieces + (f" ({how_long(item.length)})" if item.length > 0 else "")

    length = network.links.length[design.built].sum()
    built = f"{np.count_nonzero(design.built):,} of {len(network.links):,}"
    yield "Links built", built + (f", {how_long(length)} long" if length > 0 else "")
    if items := bill_of_modules(network, design):
        yield f"{trade.module.capitalize()}s", some([ordered(item) for item in items], MOST_SIZES)


def _service(result: Result, network: Network, design: Design, trade: Trade) -> Iterator[Fact]:
    if network.units.amount or len(network.sites) or network.optional.any():
        served = network.demands.amount > 0
        served[design.unserved] = False
        most = np.bincount(network.demands.scenario, network.demands.amount * served, 1).max()
        when = "in the busiest scenario" if len(network.scenarios) > 1 else "in all"
        yield "Served", f"{_demands(network, served, trade.demand)}, {quantity(most, network.units.amount)} {when}"
    if unserved := result.unserved:
        yield "Unserved", f"{counted(len(unserved), trade.demand)}: {some(unserved, MOST_NAMED)}"
    if len(network.sites):
        label = "Sites open" if trade.site == Trade.site else f"{trade.site.capitalize()}s"
        yield label, _open_sites(network, design, trade)
    if (drops := drops_of(network, design)) and (critical := drops.critical):
        yield "Critical", f"{trade.demand} {network.demands.ids[critical.demand]} {critical.words}"


def _demands(network: Network, rows: Bools, noun: str = "demand") -> str:
    """One that is in several scenarios counts once."""
    return counted(len(np.unique(network.first_row[rows])), noun)


def _open_sites(network: Network, design: Design, trade: Trade) -> str:
    """The busiest first."""
    sites = network.sites
    load = site_peaks(network, design).peak
    n_demands = demands_served(network, design)
    opened = largest_first(load, design.open_sites)
    texts = []
    for site in opened.tolist():
        used = quantity(load[site], network.units.amount)
        if sites.capacity[site] < UNLIMITED:
            used = f"{number(load[site])} of {quantity(sites.capacity[site], network.units.amount)}"
        texts.append(f"{_site_name(network, site)} ({used}, {counted(n_demands[site], trade.demand)})")
    return f"{len(opened):,} of {len(sites):,}" + (f": {some(texts, MOST_SITES)}" if texts else "")


def _site_name(network: Network, site: int) -> str:
    """An id that is only a row's number says little without its node."""
    name = network.sites.ids[site]
    node = network.nodes[network.sites.node[site]]
    if not name.isdigit():
        return name
    return node if name in node.split() else f"{name} at {node}"


def _rules(result: Result, network: Network, money: Even) -> Iterator[Fact]:
    variant = network.variant
    if variant.sharing == "bidirected":
        yield "Links", "bidirected: each direction has the full capacity"
    if variant.radial:
        one_site = f", and one {trade_of(network).site} at most in each tree" if len(network.sites) else ""
        yield "Topology", f"radial: no loops{one_site}"
    elif variant.has_backups:  # There is no dedicated protection of split flows to compare with.
        yield "Routing", "one path a demand, and one backup"
    elif variant.routing != "split":
        yield "Routing", ROUTING[variant.routing] + _price_of_rule(result, money)
    if network.has_diversity:
        yield "Diversity", f"{number(network.limits.diversity)}, so a load is less than the sum of the peaks behind it"
    if variant.protects:
        can_fail = {"link": True, "risk": network.risks, "node": variant.failures == "nodes"}
        causes = [cause for cause, applies in can_fail.items() if applies]
        bare = ~network.demands.protected & (network.demands.amount > 0)
        but = f"; {_demands(network, bare)} unprotected" if bare.any() else ""
        yield "Protection", f"{variant.protection}, against the loss of any one {listed(causes, 'or')}{but}"
    if len(network.scenarios) > 1:
        names = some(network.scenarios.ids, MOST_NAMED)
        yield "Scenarios", f"{names}; each is carried in turn, and the costs of flow are their weighted mean"


def _price_of_rule(result: Result, money: Even) -> str:
    if result.objective is None:
        return ""
    if result.split_bound is None:
        return "; what that costs is not known, since this search found no bound for split flows"
    bound = min(result.split_bound, result.objective)
    most = result.objective - bound
    if most <= OPTIMALITY_GAP * result.objective:
        return "; that costs nothing, since split flows are no cheaper"
    share = f"{most / result.objective:.2%} of the cost"
    return f"; that costs at most {money(most)} ({share}), since the bound for split flows is {money.number(bound)}"
