"""A fast elastic evaluator: each demand spreads evenly over those of its open paths that have fewest hops.

It counts the demand that has no open path, and the load beyond capacity. Opening or closing a link updates both in
microseconds. Where both are zero the design is feasible; where they are low it may be, which the routing LP decides.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import by_reference, compiled, inner
from gdsearch.compiler.containers import scalars
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths


class Score:
    unserved: float
    overload: float  # The sum of the squares.
    fixed_cost: float


class PathTable(NamedTuple):
    demand: Ints
    start: Ints
    links: Ints
    hops: Ints
    first_of_demand: Ints
    first_blocked: Ints
    blocked: Ints  # The paths that each link blocks while it is closed.


class EvenSplit(NamedTuple):
    amount: Floats  # Amounts and capacities are in units of the mean demand.
    capacity: Floats  # Links by (closed, open).
    fixed_cost: Floats
    paths: PathTable
    opened: Bools
    blocks: Ints  # For each path, the closed links on it.
    usable: Ints  # From paths.first_of_demand[k] on, the n_usable[k] open paths of demand k.
    n_usable: Ints
    load: Floats
    score: Score


def make_even_split(network: Network, paths: Paths) -> EvenSplit:
    """With every link closed. The paths are sorted by demand."""
    amount = network.demands.amount
    n_links = len(network.links)
    unit = amount[amount > 0].mean()
    existing = network.links.existing_capacity
    blocking = paths.incidence(n_links).tocsr().multiply((existing == 0)[:, None]).tocsr()
    blocking.eliminate_zeros()
    blocks = np.bincount(blocking.indices, minlength=len(paths))
    split = EvenSplit(
        amount=amount / unit,
        capacity=np.minimum(np.stack([existing, network.greatest_capacity], axis=1), network.most_load) / unit,
        fixed_cost=network.prices.cost(network.prices.cheapest(np.full(n_links, np.inf))),
        paths=PathTable(
            demand=paths.demand,
            start=paths.start,
            links=paths.links,
            hops=paths.hops,
            first_of_demand=np.searchsorted(paths.demand, np.arange(len(amount) + 1)),
            first_blocked=blocking.indptr.astype(np.int64),
            blocked=blocking.indices.astype(np.int64),
        ),
        opened=np.zeros(n_links, dtype=bool),
        blocks=blocks,
        usable=np.lexsort((blocks > 0, paths.demand)),
        n_usable=np.bincount(paths.demand[blocks == 0], minlength=len(amount)),
        load=np.zeros(n_links),
        score=scalars(Score),
    )
    _spread_all(split)
    return split


@compiled
def _spread_all(whole_split: EvenSplit) -> None:
    split = by_reference(whole_split)
    for demand in range(len(split.amount)):
        _spread(split, demand, split.amount[demand])


@compiled
def open_only(whole_split: EvenSplit, links: Bools) -> None:
    split = by_reference(whole_split)
    for link in range(len(links)):  # Closing first keeps the lists of open paths short.
        if split.opened[link] and not links[link]:
            flip(split, link)
    for link in range(len(links)):
        if links[link] and not split.opened[link]:
            flip(split, link)


@inner
def flip(split: EvenSplit, link: int) -> None:
    """Open the link if it is closed, and close it if it is open."""
    opening = not split.opened[link]
    split.score.overload -= _overload(split, link)
    split.opened[link] = opening
    split.score.overload += _overload(split, link)
    blocked = split.paths.blocked[split.paths.first_blocked[link] : split.paths.first_blocked[link + 1]]
    blocks = split.blocks
    if opening:
        split.score.fixed_cost += split.fixed_cost[link]
        for path in blocked:
            blocks[path] -= 1
            if blocks[path] == 0:
                _open_path(split, path)
    else:
        split.score.fixed_cost -= split.fixed_cost[link]
        for path in blocked:
            blocks[path] += 1
            if blocks[path] == 1:
                _close_path(split, path)


@inner
def _open_path(split: EvenSplit, path: int) -> None:
    demand = split.paths.demand[path]
    _spread(split, demand, -split.amount[demand])
    split.usable[split.paths.first_of_demand[demand] + split.n_usable[demand]] = path
    split.n_usable[demand] += 1
    _spread(split, demand, split.amount[demand])


@inner
def _close_path(split: EvenSplit, path: int) -> None:
    demand = split.paths.demand[path]
    _spread(split, demand, -split.amount[demand])
    place = first = split.paths.first_of_demand[demand]
    while split.usable[place] != path:
        place += 1
    split.n_usable[demand] -= 1
    split.usable[place] = split.usable[first + split.n_usable[demand]]
    _spread(split, demand, split.amount[demand])


@inner
def _overload(split: EvenSplit, link: int) -> float:
    excess: float = max(split.load[link] - split.capacity[link, int(split.opened[link])], 0.0)
    return excess * excess


@inner
def _spread(split: EvenSplit, demand: int, amount: float) -> None:
    """Add this amount, which may be negative, to the demand's shortest open paths."""
    paths = split.paths
    first = paths.first_of_demand[demand]
    usable = split.usable[first : first + split.n_usable[demand]]
    if len(usable) == 0:
        split.score.unserved += amount
        return
    fewest_hops = paths.hops[usable[0]]
    count = 0
    for path in usable:
        if paths.hops[path] < fewest_hops:
            fewest_hops = paths.hops[path]
            count = 0
        if paths.hops[path] == fewest_hops:
            count += 1
    share = amount / count
    change = 0.0
    for path in usable:
        if paths.hops[path] == fewest_hops:
            for position in range(paths.start[path], paths.start[path + 1]):
                link = paths.links[position]
                change -= _overload(split, link)
                split.load[link] += share
                change += _overload(split, link)
    split.score.overload += change
