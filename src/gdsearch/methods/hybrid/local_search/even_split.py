"""A fast elastic evaluator: each demand spreads evenly over its open paths, those of fewest hops first.

Its score counts the demand that has no open path and the load beyond capacity. Opening or closing a link updates
it in microseconds. A score of zero is a feasible design; a low one may be, which the routing LP decides.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import compiled, inner
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

UNSERVED, OVERLOAD, FIXED_COST = range(3)  # Positions in EvenSplit.terms.


class EvenSplit(NamedTuple):
    amount: Floats  # Amounts and capacities are in units of the mean demand.
    capacity: Floats  # Links by (closed, open).
    fixed_cost: Floats
    path_demand: Ints
    path_start: Ints
    path_links: Ints
    path_rank: Ints  # Of the open paths of a demand, those of least rank share its flow.
    first_path: Ints  # Of each demand.
    crossing_start: Ints  # The paths that each link blocks while closed.
    crossing: Ints
    opened: Bools
    blocks: Ints
    usable: Ints  # From first_path[k] on, the n_usable[k] open paths of demand k.
    n_usable: Ints
    load: Floats
    terms: Floats


def make_even_split(network: Network, paths: Paths) -> EvenSplit:
    """With every link closed."""
    amount, n_links = network.demands.amount, len(network.links)
    unit = amount[amount > 0].mean()
    existing = network.links.existing_capacity
    blocking = paths.incidence(n_links).tocsr().multiply((existing == 0)[:, None]).tocsr()
    blocking.eliminate_zeros()
    first_path = np.searchsorted(paths.demand, np.arange(len(amount) + 1))
    blocks = np.bincount(blocking.indices, minlength=len(paths))
    split = EvenSplit(
        amount / unit,
        np.minimum(np.stack([existing, network.greatest_capacity], axis=1), network.most_load) / unit,
        network.prices.cost(network.prices.cheapest(np.full(n_links, np.inf))),
        paths.demand,
        paths.start,
        paths.links,
        path_rank=paths.hops,
        first_path=first_path,
        crossing_start=blocking.indptr.astype(np.int64),
        crossing=blocking.indices.astype(np.int64),
        opened=np.zeros(n_links, dtype=bool),
        blocks=blocks,
        usable=np.lexsort((blocks > 0, paths.demand)),
        n_usable=np.bincount(paths.demand[blocks == 0], minlength=len(amount)),
        load=np.zeros(n_links),
        terms=np.zeros(3),
    )
    for demand in range(len(amount)):
        _split_demand(split, demand, 1.0)
    return split


@compiled
def flip(split: EvenSplit, link: int) -> None:
    opening = not split.opened[link]
    split.terms[OVERLOAD] -= _overload(split, link)
    split.opened[link] = opening
    split.terms[OVERLOAD] += _overload(split, link)
    split.terms[FIXED_COST] += split.fixed_cost[link] if opening else -split.fixed_cost[link]
    for position in range(split.crossing_start[link], split.crossing_start[link + 1]):
        path = split.crossing[position]
        split.blocks[path] += -1 if opening else 1
        if split.blocks[path] != (0 if opening else 1):
            continue
        demand = split.path_demand[path]
        _split_demand(split, demand, -1.0)
        place = split.first_path[demand]
        end = place + split.n_usable[demand]
        if opening:
            split.usable[end] = path
        else:
            while split.usable[place] != path:
                place += 1
            split.usable[place] = split.usable[end - 1]
        split.n_usable[demand] += 1 if opening else -1
        _split_demand(split, demand, 1.0)


@inner
def _overload(split: EvenSplit, link: int) -> float:
    excess: float = max(split.load[link] - split.capacity[link, int(split.opened[link])], 0.0)
    return excess * excess


@compiled
def _split_demand(split: EvenSplit, demand: int, sign: float) -> None:
    first, amount = split.first_path[demand], sign * split.amount[demand]
    end, least, count = first + split.n_usable[demand], 1 << 62, 0
    for place in range(first, end):
        rank = split.path_rank[split.usable[place]]
        count = 1 if rank < least else count + (rank == least)
        least = min(least, rank)
    if not count:
        split.terms[UNSERVED] += amount
        return
    share, change = amount / count, 0.0
    for place in range(first, end):
        path = split.usable[place]
        if split.path_rank[path] == least:
            for position in range(split.path_start[path], split.path_start[path + 1]):
                link = split.path_links[position]
                change -= _overload(split, link)
                split.load[link] += share
                change += _overload(split, link)
    split.terms[OVERLOAD] += change
