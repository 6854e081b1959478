"""What each link can be where the drop is limited: it takes one module at most, and a dearer one may pay."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import Equipment

NO_MODULE = -1


class Sizes(NamedTuple):
    """Sorted by link and capacity. A link's first size is what it is without any purchase."""

    start: Ints  # Link e has the sizes from start[e] up to start[e + 1].
    link: Ints
    module: Ints
    built: Bools
    capacity: Floats
    cost: Floats  # Without the setup of a link that is required.
    resistance: Floats  # The drop is this times load ** drop_exponent.

    def outlay(self, network: Network) -> Floats:
        """Each size's cost without the losses."""
        return np.asarray(self.cost - np.append(network.prices.modules.loss_cost, 0.0)[self.module])

    def equipment(self, network: Network, chosen: Ints) -> Equipment:
        """With this size on each link."""
        module = self.module[chosen]
        counts = np.bincount(module[module != NO_MODULE], minlength=len(network.prices.modules))
        return Equipment(self.built[chosen], counts.astype(np.float64))


def sizes_of(network: Network) -> Sizes:
    links = network.links
    prices = network.prices
    modules = network.prices.modules
    each = np.arange(len(links))
    set_up = np.flatnonzero(prices.has_setup)
    on_sale = np.flatnonzero(prices.has_modules[modules.link])
    link = np.concatenate([each, set_up, modules.link[on_sale]])
    module = np.append(np.full(len(each) + len(set_up), NO_MODULE), on_sale)
    built = (np.arange(len(link)) >= len(each)) | prices.required[link]

    def of_module(values: Floats) -> Floats:
        return np.append(values, 0.0)[module]

    own_capacity = links.existing_capacity[link] + prices.setup_capacity[link] * built
    capacity = own_capacity + of_module(modules.capacity)
    cost = (prices.setup_cost * prices.has_setup)[link] * built + of_module(modules.cost)
    per_length = np.maximum(links.drop_per_length[link] * (own_capacity > 0), of_module(modules.drop_per_length))
    at_capacity = per_length * np.nan_to_num(links.length)[link]
    resistance = at_capacity * np.where(capacity > 0, capacity, np.inf) ** -network.limits.drop_exponent
    order = np.lexsort((cost, capacity, link))
    start = group_starts(link[order], len(links))
    return Sizes._make([start, *(column[order] for column in (link, module, built, capacity, cost, resistance))])
