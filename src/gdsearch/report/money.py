"""A design's money: its parts, and how its amounts are written."""

import math
from typing import NamedTuple

import numpy as np

from gdsearch.formats.spreadsheet import Columns
from gdsearch.methods.result import Result
from gdsearch.network.problem.cash_flow import CashFlow
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.site_usage import running_costs
from gdsearch.report.trade import Trade
from gdsearch.report.words import Even

ROUNDING = 1e-9
CENTS = 2  # Decimals. Money has none, or at least these.


class Part(NamedTuple):
    name: str
    value: float
    colour: str


def money_of(result: Result) -> Even:
    """Writes all of a result's money with the same decimals."""
    network, design = result.problem, result.solution
    amounts = np.array([value for value in (result.objective, result.bound) if value is not None])
    if isinstance(network, Network) and isinstance(design, Design):
        of_sites = (network.sites.fixed_cost, running_costs(network, design))
        amounts = np.concatenate([amounts, network.prices.cost(design.equipment), network.demands.revenue, *of_sites])
    decimals = Even.of(amounts).decimals
    return Even(decimals and max(decimals, CENTS), network.units.money if isinstance(network, Network) else "")


def running_and_routing(network: Network, design: Design) -> tuple[float, float]:
    """What is paid for the units of flow: at the sites, and on the way."""
    running = float(running_costs(network, design).sum())
    both = design.routing_cost(network)
    return running, both - running if both - running > ROUNDING * both else 0.0


def cost_of_losses(network: Network, design: Design) -> float:
    return float(network.prices.modules.loss_cost @ design.equipment.counts)


def cost_parts(network: Network, design: Design, trade: Trade) -> list[Part]:
    """They add up to the objective. None of them is zero."""
    prices, equipment = network.prices, design.equipment
    running, routing = running_and_routing(network, design)
    losses = cost_of_losses(network, design)
    parts = [
        Part(trade.setups, float(prices.setup_cost @ equipment.built), "#1d2433"),
        Part(f"{trade.module}s", float((prices.modules.cost - prices.modules.loss_cost) @ equipment.counts), "#2166ac"),
        Part(f"{trade.site}s", float(network.sites.fixed_cost @ design.open_sites), "#e8a33d"),
        Part(f"running cost of {trade.site}s", running, "#f3d19a"),
        Part("routing", routing, "#7fb2dc"),
        Part("losses", losses, "#d9541e"),
        Part("revenue lost", design.lost_revenue(network), "#c4c9d0"),
    ]
    return [part for part in parts if part.value]


def money_table(flow: CashFlow, years: float) -> Columns:
    """What is paid once shows, a year, as the equal payments that have the same present value."""
    present = {
        "investment": flow.investment,
        "running costs": flow.present["running"],
        "losses": flow.present["losses"],
        "sales": flow.present["sales"],
        "net present value": flow.net_present_value,
    }
    lines = [(item, value, years) for item, value in present.items()]
    if present["sales"] and math.isfinite(flow.payback_years):
        lines.append(("years to pay back", math.nan, flow.payback_years))
    elif present["sales"]:
        lines.append(("never pays back", math.nan, math.nan))
    items, values, spans = zip(*lines, strict=True)
    a_year = np.array(values) / flow.factor
    return {"item": list(items), "a_year": a_year, "present_value": np.array(values), "years": np.array(spans)}
