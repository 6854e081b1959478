"""Each link's price list, as the few corners of its lower hull."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, rank_in_group, smallest_in_group
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import PriceList


class Corners(NamedTuple):
    """No equipment is cheaper than every blend of its link's corners."""

    base: Floats  # Of each link: the capacity that needs no decision.
    capacity: Floats  # Corners by links: what is added, the least first.
    cost: Floats  # Corners by links; infinite where a link has fewer.
    rate: Floats  # Of each link: the price a unit at which it can hold all that there is to carry, or infinity.

    @property
    def least_rate(self) -> Floats:
        """Of each link: no added unit costs less. Zero where nothing can be added."""
        adds = self.capacity > 0
        rate = np.where(adds, self.cost / np.where(adds, self.capacity, 1.0), np.inf).min(axis=0)
        return np.where(adds.any(axis=0), rate, 0.0)


def corners_of(network: Network) -> Corners:
    prices = network.prices
    modules = prices.modules
    most = network.most_load
    base = np.minimum(network.base_capacity, most)
    setup_capacity = prices.setup_capacity * prices.has_setup
    setup_cost = prices.setup_cost * prices.has_setup
    room = np.minimum(network.greatest_capacity, most) - base
    room_for_modules = np.maximum(room - setup_capacity, 1e-300)
    rate, cheapest = _best_modules(prices, room_for_modules)

    # A setup alone is a corner, and so is each module of a link that takes only one. A link that takes several has
    # two: as much as its cheapest module's price would buy at its best rate, and all that it has room for at that rate.
    set_up = np.flatnonzero(setup_capacity > 0)
    takes_one = prices.has_modules & (prices.max_modules == 1) & (not prices.fractional)
    options = np.flatnonzero(takes_one[modules.link])
    several = np.flatnonzero(prices.has_modules & ~takes_one & (room > setup_capacity))
    full = room_for_modules[several]
    least = np.minimum(cheapest[several] / np.maximum(rate[several], 1e-300), full)
    link = np.concatenate([set_up, modules.link[options], several, several])
    capacity = np.concatenate([np.zeros(len(set_up)), modules.capacity[options], least, full])
    cost = np.concatenate([np.zeros(len(set_up)), modules.cost[options], cheapest[several], rate[several] * full])

    order = np.lexsort((capacity, link))
    link = link[order]
    rank = rank_in_group(link)
    shape = (rank.max(initial=0) + 1, len(base))
    corners = Corners(base, np.zeros(shape), np.full(shape, np.inf), np.full(len(base), np.inf))
    corners.capacity[rank, link] = np.minimum(capacity[order] + setup_capacity[link], room[link])
    corners.cost[rank, link] = cost[order] + setup_cost[link]
    unlimited = several[(network.greatest_capacity[several] >= most) & (setup_cost[several] == 0)]
    corners.rate[unlimited] = rate[unlimited]
    return corners


def _best_modules(prices: PriceList, room: Floats) -> tuple[Floats, Floats]:
    """For each link, the least price of a unit that it has room for, and of any purchase."""
    modules = prices.modules
    useful = modules.capacity if prices.fractional else np.minimum(modules.capacity, room[modules.link])
    with np.errstate(over="ignore"):
        rate = smallest_in_group(modules.cost / useful, modules.link, len(room))
    least_purchase = np.zeros(len(modules)) if prices.fractional else modules.cost
    return rate, smallest_in_group(least_purchase, modules.link, len(room))
