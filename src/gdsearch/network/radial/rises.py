"""Each link's price as a sum of rises: past some load it jumps, or begins to grow faster.

A load is here the sum of `Rooted.demand` behind the link, also where scenarios or diversity make the true one another.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints, largest_in_group
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import Equipment
from gdsearch.network.radial.rooted import ROUNDING, Rooted

COST, SPENDING = 0, 1  # All that is paid, and the part of it that counts against the budget.
MAX_STEPS = 40  # Of a link's staircase. A straight line beneath them stands for any more.


class Rises(NamedTuple):
    """Sorted by link. Link e costs the sum of jump + rate * (its load - load) over the rises that its load exceeds.

    That is never too high. It is exact for up to MAX_STEPS steps whose mixes of modules can all be tried, and for
    fractions of modules unless their number is limited.
    """

    link: Ints
    load: Floats
    # Each of these has two columns, COST and SPENDING.
    jump: Floats
    rate: Floats


def rises_of(problem: Rooted) -> Rises:
    network, prices = problem.network, problem.network.prices
    n_links = len(network.links)
    existing = network.links.existing_capacity
    most = np.minimum(largest_in_group(problem.most_load, problem.feeds.link, n_links), network.greatest_capacity)
    at_once = problem.least_simultaneity
    nothing = np.zeros((n_links, 2))
    first_rate = np.column_stack([running_rate(problem), np.zeros(n_links)])
    parts = [(np.arange(n_links), np.zeros(n_links), nothing, first_rate)]

    # Each step is the cheapest equipment that holds more than the last.
    equipment = prices.cheapest(np.zeros(n_links))
    held = network.capacity(equipment)
    paid = cost_and_spending(network, equipment)
    for _ in range(1 if prices.fractional else MAX_STEPS):
        full = held * (1 + ROUNDING)
        if not len(links := np.flatnonzero(full < most)):
            break
        need = np.where(full < most, np.maximum(full - existing, np.finfo(float).tiny), 0.0)
        if not prices.finds_cheapest(need).all():
            break
        equipment = prices.cheapest(need)
        price = cost_and_spending(network, equipment)
        parts.append((links, problem.held_by(full[links]), (price - paid)[links], nothing[links]))
        held[links] = network.capacity(equipment)[links]
        paid[links] = price[links]

    # No mix of modules costs less than their best rate. That line takes over where it reaches the last step.
    links = np.flatnonzero((held < most) & prices.has_modules & (problem.module_rate > 0))
    rate = problem.module_rate[links]
    knee = (existing + prices.setup_capacity)[links] + (paid[:, COST] - prices.setup_cost)[links] / rate
    all_is_spent = not prices.modules.loss_cost.any()
    parts.append((links, knee / at_once, nothing[links], np.outer(rate * at_once, [1.0, all_is_spent])))
    rises = Rises._make(np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(rises.link, kind="stable")
    return Rises._make(column[order] for column in rises)


def running_rate(problem: Rooted) -> Floats:
    """For each link, the least that its costs per unit come to for each unit of demand."""
    network = problem.network
    return network.links.unit_cost * problem.flow_share + network.prices.load_cost * problem.least_simultaneity


def cost_and_spending(network: Network, equipment: Equipment) -> Floats:
    """Links by COST and SPENDING."""
    prices = network.prices
    return np.column_stack([prices.cost(equipment), prices.outlay(equipment) * ~network.links.bypass])
