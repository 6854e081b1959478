"""Local search for steps that cost less than a budget and satisfy every cut of the pool.

It mends a broken cut by raising a link, pays for that by lowering the links that are missed least, and gives more
weight to the cuts that stay broken.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import RandomState, below, by_reference, compiled, inner, uniform
from gdsearch.methods.hybrid.covering.node_sets import NodeSets, find_short_sets
from gdsearch.methods.hybrid.covering.pool import Pool
from gdsearch.methods.hybrid.local_search.steps import Steps

SETS_PER_TRY = 300  # Node sets to look at before capacities go on to the slower tests.
# A link stays as it is for up to this many moves, and its score is blurred by this share. Both keep the search from
# circling, and make its choices worse.
TENURE, NOISE = 4, 0.1


class Cover(NamedTuple):
    steps: Steps
    pool: Pool
    sets: NodeSets
    random: RandomState
    size: float  # Of a typical step.
    step: Ints
    moves: Ints  # How many were made.
    changed: Ints  # For each link, the move that last did so.
    # Scratch from here on.
    capacity: Floats
    span: NDArray[np.float32]  # Rows: the capacity that one step down takes, and that one step up adds, in steps.
    score: NDArray[np.float32]  # The same rows: the weighted shortfall that this adds or removes.
    broken: Ints


def make_cover(steps: Steps, pool: Pool, sets: NodeSets, random: RandomState, size: float) -> Cover:
    """With nothing built."""
    n = len(steps.knee)
    moves, changed, broken = (np.zeros(count, dtype=np.int64) for count in (1, n, len(pool.need)))
    span, score = np.zeros((2, 2, n), dtype=np.float32)
    step = steps.start[:-1].copy()
    return Cover(steps, pool, sets, random, size, step, moves, changed, steps.capacity[step], span, score, broken)


def set_steps(cover: Cover, step: Ints) -> None:
    pool, count = cover.pool, int(cover.pool.size[0])
    cover.step[:], cover.capacity[:] = step, cover.steps.capacity[step]
    pool.slack[:count] = pool.coefficient[:count] @ cover.capacity - pool.need[:count]


@compiled
def search_cover(whole_cover: Cover, moves: int, budget: float) -> bool:
    """Says whether it stopped early, within the budget and with no broken cut known or found."""
    cover = by_reference(whole_cover)
    steps, pool, cost = cover.steps, cover.pool, 0.0
    for link in range(len(cover.step)):
        cost += steps.cost[cover.step[link]]
        _set_span(cover, link)
    for _ in range(moves):
        cover.moves[0] += 1
        n_broken = _score(cover, cost <= budget)
        if cost > budget:
            link = _best_to_lower(cover)
            cost += _move(cover, link, -1) if link >= 0 else 0.0
        elif n_broken:
            link = _best_to_raise(cover, cover.broken[below(cover.random, n_broken)])
            cost += _move(cover, link, 1) if link >= 0 else 0.0
            for position in range(n_broken):
                cut = cover.broken[position]
                pool.weight[cut] += pool.slack[cut] < 0
                pool.last_broken[cut] = cover.moves[0]
        elif find_short_sets(cover.sets, cover.capacity, pool, cover.random, SETS_PER_TRY, cover.moves[0]):
            if pool.size[0] > 0.95 * len(pool.need):
                break
        else:
            return True
    return False


@inner
def _set_span(cover: Cover, link: int) -> None:
    capacity, start, step = cover.steps.capacity, cover.steps.start, cover.step[link]
    cover.capacity[link] = capacity[step]
    cover.span[0, link] = (capacity[step] - capacity[max(step - 1, start[link])]) / cover.size
    cover.span[1, link] = (capacity[min(step + 1, start[link + 1] - 1)] - capacity[step]) / cover.size


@inner
def _move(cover: Cover, link: int, direction: int) -> float:
    """Returns the change of the cost."""
    before, cost, slack, coefficient = cover.capacity[link], cover.steps.cost, cover.pool.slack, cover.pool.coefficient
    cover.step[link] += direction
    cover.changed[link] = cover.moves[0]
    _set_span(cover, link)
    change = cover.capacity[link] - before
    for cut in range(cover.pool.size[0]):
        slack[cut] += coefficient[cut, link] * change
    return float(cost[cover.step[link]] - cost[cover.step[link] - direction])


@inner
def _score(cover: Cover, raising: bool) -> int:
    """Score raising each link or lowering it, and list and count the broken cuts.

    A broken cut counts its weight once, and once more for each typical step that it lacks.
    """
    pool, side, n_broken, reach = cover.pool, int(raising), 0, 0.0
    span, score, sign, zero = cover.span[side], cover.score[side], np.float32(1 if raising else -1), np.float32(0)
    for link in range(len(span)):
        score[link], reach = 0.0, max(reach, 0.0 if raising else span[link] * cover.size)
    for cut in range(pool.size[0]):
        if pool.slack[cut] >= reach:
            continue
        left, weight, coefficient = (
            np.float32(pool.slack[cut] / cover.size),
            np.float32(pool.weight[cut]),
            pool.coefficient[cut],
        )
        now = np.float32(left < 0) - min(left, zero)
        for link in range(len(span)):
            then = left + sign * coefficient[link] * span[link]
            score[link] += sign * weight * (now - np.float32(then < 0) + min(then, zero))
        cover.broken[n_broken] = cut
        n_broken += pool.slack[cut] < 0
    return n_broken


@inner
def _best_to_lower(cover: Cover) -> int:
    cost, best, least = cover.steps.cost, -1, np.inf
    oldest = cover.moves[0] - 1 - below(cover.random, TENURE)
    for link in range(len(cover.step)):
        step = cover.step[link]
        if cover.span[0, link] > 0 and cost[step] > cost[step - 1] and cover.changed[link] < oldest:
            loss = (cover.score[0, link] + 0.01) * (1 + NOISE * uniform(cover.random)) / (cost[step] - cost[step - 1])
            if loss < least:
                best, least = link, loss
    return best


@inner
def _best_to_raise(cover: Cover, cut: int) -> int:
    cost, pool, best, most = cover.steps.cost, cover.pool, -1, 0.0
    oldest = cover.moves[0] - 1 - below(cover.random, TENURE)
    for link in range(len(cover.step)):
        step = cover.step[link]
        if pool.coefficient[cut, link] * cover.span[1, link] > 0 and cover.changed[link] < oldest:
            gain = cover.score[1, link] * (1 + NOISE * uniform(cover.random)) / max(cost[step + 1] - cost[step], 1e-300)
            if gain > most:
                best, most = link, gain
    return best
