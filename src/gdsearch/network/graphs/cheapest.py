"""Every demand's cheapest path under link prices: the pricing step of path generation."""

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.compiler import by_reference, compiled
from gdsearch.network.graphs.disjoint import PairSearch, cheapest_pair, pair_search
from gdsearch.network.graphs.shortest import Finder, cheapest_path
from gdsearch.network.problem.paths import Paths


def cheapest_paths(finder: Finder, link_price: Floats) -> tuple[Paths, Floats]:
    """One path a demand and its price a unit; no links and an infinite price where there is none."""
    return with_backups(finder, link_price, np.zeros(len(finder.source), dtype=bool))


def with_backups(finder: Finder, link_price: Floats, protected: Bools) -> tuple[Paths, Floats]:
    """As above, but a protected demand gets the links of its cheapest pair of paths."""
    n_demands = len(protected)
    routes = np.empty((n_demands + int(protected.sum())) * len(finder.route), dtype=np.int64)
    hops = np.zeros(n_demands, dtype=np.int64)
    price, cost = np.full((2, n_demands), np.inf)
    _price(finder, pair_search(finder), link_price.astype(np.float64), protected.copy(), routes, hops, price, cost)
    start = starts_of(hops)
    return Paths(np.arange(n_demands), start, routes[: start[-1]].copy(), cost), price


@compiled
def _price(
    whole_finder: Finder,
    pair: PairSearch,
    link_price: Floats,
    protected: Bools,
    routes: Ints,
    hops: Ints,
    price: Floats,
    cost: Floats,
) -> None:
    finder = by_reference(whole_finder)
    end = 0
    for demand in range(len(hops)):
        if protected[demand]:
            hops[demand] = cheapest_pair(finder, pair, link_price, demand)
            links = pair.links
        else:
            hops[demand] = cheapest_path(finder, link_price, demand)
            links = finder.route
        if hops[demand] > 0:
            price[demand] = finder.price[0]
            cost[demand] = finder.price[1]
        for hop in range(hops[demand]):
            routes[end + hop] = links[hop]
        end += hops[demand]
