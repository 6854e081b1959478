"""What a design buys, summed by kind."""

import math
from typing import NamedTuple

import numpy as np

from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.trade import Trade


class Item(NamedTuple):
    """A line of the bill. A figure is NaN where it does not apply, or is not known."""

    name: str
    capacity: float
    number: float
    links: float
    cost: float  # Of all. The price of one may differ from link to link.
    length: float  # Of all, so two pipes in one trench count twice.


def bill_of_modules(network: Network, design: Design) -> list[Item]:
    """The largest first."""
    offered, counts = network.prices.modules, design.equipment.counts
    kinds: dict[tuple[float, str], list[int]] = {}
    for module in np.flatnonzero(counts).tolist():
        kinds.setdefault((float(offered.capacity[module]), offered.name[module]), []).append(module)
    items = []
    for (capacity, name), own in sorted(kinds.items(), reverse=True):
        count = counts[own]
        cost = count @ (offered.cost[own] - offered.loss_cost[own])
        length = count @ network.links.length[offered.link[own]]
        items.append(Item(name, capacity, count.sum(), len(own), float(cost), float(length)))
    return items


def whole_bill(network: Network, design: Design, trade: Trade) -> list[Item]:
    """Its costs add up to the cost of building."""
    prices = network.prices
    items = [item._replace(name=item.name or trade.module) for item in bill_of_modules(network, design)]
    paying = design.built & ((prices.setup_cost > 0) | (prices.setup_capacity > 0))
    if count := int(paying.sum()):
        cost = prices.setup_cost[paying].sum()
        length = network.links.length[paying].sum()
        items.append(Item(trade.setups, math.nan, count, count, cost, length))
    site_cost = network.sites.fixed_cost[design.open_sites]
    if count := int(np.count_nonzero(site_cost)):
        items.append(Item(f"{trade.site}s", math.nan, count, math.nan, site_cost.sum(), math.nan))
    return items
