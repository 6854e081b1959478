"""Local search for steps that cost less than a budget and satisfy every cut of the pool.

It mends a broken cut by raising a link, pays for that by lowering the links that are missed least, and gives more
weight to the cuts that stay broken. A broken cut counts its weight once, and once more for each typical step that it
lacks: that is its shortfall.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import RandomState, below, by_reference, compiled, inner, uniform
from gdsearch.methods.hybrid.covering.node_sets import NodeSets, find_short_sets, make_node_sets
from gdsearch.methods.hybrid.covering.pool import Pool, make_pool
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.problem.network import Network

Singles = NDArray[np.float32]
SETS_PER_TRY = 300  # Node sets to look at before capacities go on to the routing LP.
# A link stays as it is for up to this many moves, and its score is blurred by this share. Both keep the search from
# circling, and make its choices worse.
TENURE = 4
NOISE = 0.1


class Cover(NamedTuple):
    steps: Steps
    pool: Pool
    sets: NodeSets
    random: RandomState
    size: float  # Of a typical step.
    broken: Ints  # The broken cuts come first.
    # One for each link:
    step: Ints
    capacity: Floats
    changed: Ints  # The move that last did so.
    down: Singles  # The change of capacity from one step down, in typical steps.
    up: Singles
    shortfall: Singles  # How the weighted shortfall would change with the step that was last scored.


def make_cover(network: Network, steps: Steps, random: RandomState, size: float) -> Cover:
    """With nothing built."""
    n_links = len(network.links)
    pool = make_pool(n_links)
    down, up, shortfall = np.zeros((3, n_links), dtype=np.float32)
    return Cover(
        steps=steps,
        pool=pool,
        sets=make_node_sets(network),
        random=random,
        size=size,
        broken=np.zeros(len(pool.need), dtype=np.int64),
        step=steps.first.copy(),
        capacity=steps.capacity[steps.first],
        changed=np.zeros(n_links, dtype=np.int64),
        down=down,
        up=up,
        shortfall=shortfall,
    )


def set_steps(cover: Cover, step: Ints) -> None:
    pool = cover.pool
    cuts = slice(pool.counts.cuts)
    cover.step[:] = step
    cover.capacity[:] = cover.steps.capacity[step]
    pool.slack[cuts] = pool.coefficient[cuts] @ cover.capacity - pool.need[cuts]


@compiled
def search_cover(whole_cover: Cover, moves: int, budget: float) -> bool:
    """Says whether it stopped early, within the budget and with no broken cut known or found."""
    cover = by_reference(whole_cover)
    pool = cover.pool
    cost = 0.0
    for link in range(len(cover.step)):
        cost += cover.steps.cost[cover.step[link]]
        _find_spans(cover, link)
    for _ in range(moves):
        pool.counts.moves += 1
        if cost > budget:
            _score(cover, cover.down)
            cost += _lower_least_missed(cover)
            continue
        n_broken = _score(cover, cover.up)
        if n_broken > 0:
            cost += _raise_for(cover, cover.broken[below(cover.random, n_broken)])
            for cut in cover.broken[:n_broken]:
                pool.last_broken[cut] = pool.counts.moves
                if pool.slack[cut] < 0:
                    pool.weight[cut] += 1
        elif find_short_sets(cover.sets, cover.capacity, pool, cover.random, SETS_PER_TRY) == 0:
            return True
        elif pool.counts.cuts > 0.95 * len(pool.need):
            break
    return False


@inner
def _find_spans(cover: Cover, link: int) -> None:
    capacity = cover.steps.capacity
    start = cover.steps.start
    step = cover.step[link]
    cover.down[link] = (capacity[max(step - 1, start[link])] - capacity[step]) / cover.size
    cover.up[link] = (capacity[min(step + 1, start[link + 1] - 1)] - capacity[step]) / cover.size


@inner
def _move(cover: Cover, link: int, step: int) -> float:
    """Put the link on this step. Returns the change of the cost."""
    slack = cover.pool.slack
    coefficient = cover.pool.coefficient
    extra_cost: float = cover.steps.cost[step] - cover.steps.cost[cover.step[link]]
    extra_capacity = cover.steps.capacity[step] - cover.capacity[link]
    cover.step[link] = step
    cover.capacity[link] = cover.steps.capacity[step]
    cover.changed[link] = cover.pool.counts.moves
    _find_spans(cover, link)
    for cut in range(cover.pool.counts.cuts):
        slack[cut] += coefficient[cut, link] * extra_capacity
    return extra_cost


@inner
def _shortfall(slack: np.float32) -> np.float32:
    return np.float32(slack < 0) - min(slack, np.float32(0))  # With no branch, the loop around it vectorises.


@inner
def _score(cover: Cover, span: Singles) -> int:
    """Score changing each link by its span, and list and count the broken cuts."""
    pool = cover.pool
    shortfall = cover.shortfall
    safe_slack = 0.0
    for link in range(len(span)):
        shortfall[link] = 0.0
        safe_slack = max(safe_slack, -span[link] * cover.size)
    n_broken = 0
    for cut in range(pool.counts.cuts):
        if pool.slack[cut] >= safe_slack:
            continue
        slack = np.float32(pool.slack[cut] / cover.size)
        weight = np.float32(pool.weight[cut])
        coefficient = pool.coefficient[cut]
        present = _shortfall(slack)
        for link in range(len(span)):
            shortfall[link] += weight * (_shortfall(slack + coefficient[link] * span[link]) - present)
        if pool.slack[cut] < 0:
            cover.broken[n_broken] = cut
            n_broken += 1
    return n_broken


@inner
def _lower_least_missed(cover: Cover) -> float:
    """Returns the change of the cost, as does the next."""
    cost = cover.steps.cost
    free_before = cover.pool.counts.moves - 1 - below(cover.random, TENURE)
    best = -1
    least_loss = np.inf
    for link in range(len(cover.step)):
        step = cover.step[link]
        if cover.down[link] < 0 and cost[step] > cost[step - 1] and cover.changed[link] < free_before:
            loss = (cover.shortfall[link] + 0.01) * (1 + NOISE * uniform(cover.random)) / (cost[step] - cost[step - 1])
            if loss < least_loss:
                best = link
                least_loss = loss
    return _move(cover, best, cover.step[best] - 1) if best >= 0 else 0.0


@inner
def _raise_for(cover: Cover, cut: int) -> float:
    cost = cover.steps.cost
    free_before = cover.pool.counts.moves - 1 - below(cover.random, TENURE)
    best = -1
    most_gain = 0.0
    for link in range(len(cover.step)):
        step = cover.step[link]
        if cover.pool.coefficient[cut, link] * cover.up[link] > 0 and cover.changed[link] < free_before:
            price = max(cost[step + 1] - cost[step], 1e-300)
            gain = -cover.shortfall[link] * (1 + NOISE * uniform(cover.random)) / price
            if gain > most_gain:
                best = link
                most_gain = gain
    return _move(cover, best, cover.step[best] + 1) if best >= 0 else 0.0
