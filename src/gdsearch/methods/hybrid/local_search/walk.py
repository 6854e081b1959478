"""The inner loop of the annealing: draw a move, make it, and keep it or take it back."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.compiler import by_reference, compiled, inner, uniform
from gdsearch.methods.hybrid.local_search.journal import commit, keep_if_best, undo
from gdsearch.methods.hybrid.local_search.loads import adapt_multipliers, update, update_all
from gdsearch.methods.hybrid.local_search.moves import (
    ABANDON_BEYOND,
    Mover,
    begin_move,
    lower_a_link,
    raise_a_link,
    relieve_a_link,
)
from gdsearch.methods.hybrid.local_search.shifting import ruin, shuffle


class KnownCuts(NamedTuple):
    """What the routing LP has shown every feasible design to satisfy. Each broken cut costs a typical step."""

    weight: Floats  # Links by cuts.
    slack: Floats  # At the capacities of the steps that the links pay for.


class Counter:
    moves: int


class Walk(NamedTuple):
    mover: Mover
    cuts: KnownCuts
    piece: float  # The amount of a typical piece.
    counter: Counter


@compiled
def anneal(whole_walk: Walk, paths: int, temperature: float) -> None:
    """Make moves until they have searched for about this many paths."""
    walk = by_reference(whole_walk)
    mover = walk.mover
    flows = mover.flows
    begin_move(mover)
    update_all(flows)
    keep_if_best(flows)
    _enter_new_capacities(walk)
    cut_penalty = _cut_penalty(walk)
    end = flows.totals.paths_searched + paths
    while flows.totals.paths_searched < end:
        flows.totals.paths_searched += 1  # So that the loop ends even if no move searches.
        walk.counter.moves += 1
        cost = update(flows)
        begin_move(mover)
        if walk.counter.moves % mover.style.moves_per_adaptation == 0:
            adapt_multipliers(flows, mover.style.adaptation_rate, mover.style.least_excess * walk.piece)
            update(flows)
            _enter_new_capacities(walk)
            cut_penalty = _cut_penalty(walk)
            continue
        limit = cost + cut_penalty - temperature * np.log(1.0 - uniform(flows.random))
        if not _random_move(mover, limit) or update(flows) > limit:
            undo(flows)
            continue
        _enter_new_capacities(walk)
        new_penalty = _cut_penalty(walk)
        if flows.totals.soft_cost + new_penalty <= limit:
            cut_penalty = new_penalty
            commit(flows)
            keep_if_best(flows)
        else:
            _withdraw_new_capacities(walk)
            undo(flows)
    update(flows)


@inner
def _random_move(mover: Mover, limit: float) -> bool:
    style = mover.style
    draw = uniform(mover.flows.random)
    if draw < style.lowering:
        return lower_a_link(mover, limit)
    draw -= style.lowering
    if draw < style.raising:
        return raise_a_link(mover, limit)
    draw -= style.raising
    if draw < style.ruining:
        return ruin(mover.flows, mover.batch, limit + ABANDON_BEYOND * mover.step_cost)
    draw -= style.ruining
    if draw < style.relieving:
        return relieve_a_link(mover, limit)
    return shuffle(mover.flows, mover.batch)


@inner
def _enter_new_capacities(walk: Walk) -> None:
    _shift_slack(walk, 1.0)


@inner
def _withdraw_new_capacities(walk: Walk) -> None:
    _shift_slack(walk, -1.0)


@inner
def _shift_slack(walk: Walk, factor: float) -> None:
    """By this multiple of the capacity that each link has gained since the move began."""
    slack = walk.cuts.slack
    if len(slack) == 0:
        return
    capacity = walk.mover.flows.steps.capacity
    step = walk.mover.flows.built.step
    step_before = walk.mover.step_before
    for link in range(len(step)):
        if step[link] != step_before[link]:
            change = factor * (capacity[step[link]] - capacity[step_before[link]])
            for cut in range(len(slack)):
                slack[cut] += change * walk.cuts.weight[link, cut]


@inner
def _cut_penalty(walk: Walk) -> float:
    slack = walk.cuts.slack
    broken = 0
    for cut in range(len(slack)):
        if slack[cut] < 0:
            broken += 1
    return broken * walk.mover.step_cost
