"""Why some capacities cannot carry the demand, as an inequality that every feasible design satisfies."""

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.formulations.states import Cut
from gdsearch.network.graphs.arcs import arcs_of, distances
from gdsearch.network.graphs.cheapest import cheapest_paths
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.problem.network import Network

NEGLIGIBLE_LENGTH = 0.05  # Of the greatest.


def violated_cut(network: Network, capacity: Floats, link_price: Floats) -> Cut | None:
    """A metric inequality from the link prices of a routing that left demand unmet, if these capacities break it.

    Whatever length each link is given, the capacities times the lengths must cover the demands times their
    shortest distances.
    """
    if not link_price.any():
        return None
    channels = network.without_unit_costs().by_channel()
    capacity = np.where(channels.greatest_capacity > 0, np.tile(capacity, network.ways), 0.0)
    length = link_price / link_price.max()
    length[length <= NEGLIGIBLE_LENGTH] = 0.0
    # A link that is not built gets the least length at which it is no short cut.
    sources, row = np.unique(channels.links.source, return_inverse=True)
    around = distances(arcs_of(channels, capacity > 0), sources, length)[row, channels.links.target]
    length = np.where(capacity > 0, length, np.minimum(around, 2.0))
    length[channels.greatest_capacity == 0] = 0.0  # No path may use these.
    _, distance = cheapest_paths(make_finder(channels), np.where(channels.greatest_capacity > 0, length, np.inf))
    wanted = network.demands.amount > 0
    need = float(network.demands.amount[wanted] @ distance[wanted]) * (1 - 1e-7)
    if length @ capacity >= need:
        return None
    return Cut(length.reshape(network.ways, -1).sum(axis=0), need)
