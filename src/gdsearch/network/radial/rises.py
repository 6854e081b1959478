"""Each link's price as a sum of rises: past some load it jumps, or begins to grow faster.

A load is here the sum of `Rooted.demand` behind the link, also where scenarios or diversity make the true one another.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.radial.rooted import ROUNDING, Rooted

MAX_STEPS = 40  # Of a link's staircase. A straight line beneath them stands for any more.


class Rises(NamedTuple):
    """Sorted by link. Link e costs the sum of jump + rate * (its load - load) over the rises that its load exceeds.

    That is never too high. It is exact for up to MAX_STEPS steps whose mixes of modules can all be tried, and for
    fractions of modules unless their number is limited.
    """

    link: Ints
    load: Floats
    jump: Floats
    rate: Floats
    in_budget: Bools  # Whether it is paid for building.


def rises_of(problem: Rooted) -> Rises:
    network, prices = problem.network, problem.network.prices
    n_links, existing = len(network.links), network.links.existing_capacity
    most = np.zeros(n_links)
    np.maximum.at(most, problem.feeds.link, problem.most_load)
    most = np.minimum(most, network.greatest_capacity)
    nothing = np.zeros(n_links)
    at_once = problem.least_simultaneity
    running = network.links.unit_cost * problem.flow_share + prices.load_cost * at_once
    parts = [(np.arange(n_links), nothing, nothing, running, nothing > 0)]

    # Each step is the cheapest equipment that holds more than the last.
    equipment = prices.cheapest(nothing)
    held, paid = network.capacity(equipment), prices.cost(equipment)
    for _ in range(1 if prices.fractional else MAX_STEPS):
        full = held * (1 + ROUNDING)
        if not len(links := np.flatnonzero(full < most)):
            break
        need = np.where(full < most, np.maximum(full - existing, np.finfo(float).tiny), 0.0)
        if not prices.finds_cheapest(need).all():
            break
        equipment = prices.cheapest(need)
        cost = prices.cost(equipment)
        parts.append(
            (links, problem.held_by(full[links]), (cost - paid)[links], nothing[links], ~network.links.bypass[links])
        )
        held[links], paid[links] = network.capacity(equipment)[links], cost[links]

    # No mix of modules costs less than their best rate. That line takes over where it reaches the last step.
    links = np.flatnonzero((held < most) & prices.has_modules & (problem.module_rate > 0))
    rate = problem.module_rate[links]
    knee = (existing + prices.setup_capacity)[links] + (paid - prices.setup_cost)[links] / rate
    parts.append((links, knee / at_once, nothing[links], rate * at_once, ~network.links.bypass[links]))
    rises = Rises._make(np.concatenate(column) for column in zip(*parts, strict=True))
    order = np.argsort(rises.link, kind="stable")
    return Rises._make(column[order] for column in rises)
