"""Simulated annealing over link exchanges, within a budget for the fixed cost."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.compiler import RandomState, below, by_reference, compiled, inner, uniform, whole
from gdsearch.methods.hybrid.exchanging.even_split import EvenSplit, flip
from gdsearch.network.graphs.arcs import Arcs

# The shares of the moves that open a link anywhere, and that swap the ends of two. The rest move one end.
ANYWHERE = 0.2
CROSSWISE = 0.3
NONE = -1
# NumPy's, since a callee is compiled anew for each of Python's.
OPEN = np.True_
CLOSED = np.False_


class Exchange(NamedTuple):
    split: EvenSplit
    arcs: Arcs  # Both ways, even for one-way links.
    random: RandomState
    move: Ints  # The links to flip; four at most.


@compiled
def anneal_swaps(whole_exchange: Exchange, moves: int, temperature: float, budget: float, weight: float) -> bool:
    """Says whether it stopped early, at a design that is within the budget and needs no LP to be feasible.

    The weight is that of overload, beside unserved demand.
    """
    exchange = by_reference(whole_exchange)
    split = exchange.split
    score = split.score
    for _ in range(moves):
        over_budget = score.fixed_cost > budget
        if score.unserved + score.overload < 1e-6 and not over_budget:
            return True
        move = exchange.move[: _propose(exchange, budget)]
        cost = score.fixed_cost
        for link in move:
            cost += -split.fixed_cost[link] if split.opened[link] else split.fixed_cost[link]
        if cost > max(budget, score.fixed_cost * (1 - 1e-9)):
            continue
        limit = score.unserved + weight * score.overload - temperature * np.log(1.0 - uniform(exchange.random))
        for link in move:
            flip(split, link)
        if score.unserved + weight * score.overload > limit and not over_budget:
            for position in range(len(move) - 1, -1, -1):
                flip(split, move[position])
    return False


@inner
def _propose(exchange: Exchange, budget: float) -> int:
    """Write the links to flip, those to open first, and return their number."""
    split = exchange.split
    arcs = exchange.arcs
    move = exchange.move
    leaving = _random_arc(exchange, whole(0), len(arcs.link), OPEN)
    if split.score.fixed_cost > budget and leaving != NONE:
        move[0] = arcs.link[leaving]
        return 1
    draw = uniform(exchange.random)
    if draw < ANYWHERE or leaving == NONE:
        entering = _random_arc(exchange, whole(0), len(arcs.link), CLOSED)
    else:
        entering = _random_arc(exchange, arcs.start[arcs.tail[leaving]], arcs.start[arcs.tail[leaving] + 1], CLOSED)
    if entering == NONE:
        return 0
    move[0] = arcs.link[entering]
    if leaving == NONE or split.score.fixed_cost + split.fixed_cost[move[0]] <= budget:
        return 1
    if draw >= 1 - CROSSWISE and _cross_over(exchange, leaving, entering):
        return 4
    move[1] = arcs.link[leaving]
    return 2


@inner
def _cross_over(exchange: Exchange, leaving: int, entering: int) -> bool:
    """Let a-b and c-d become a-c and b-d, which leaves every node's degree as it was. The arcs are a-b and a-c."""
    arcs = exchange.arcs
    a = arcs.tail[leaving]
    b = arcs.head[leaving]
    c = arcs.head[entering]
    also_leaving = _random_arc(exchange, arcs.start[c], arcs.start[c + 1], OPEN)
    if also_leaving == NONE or b == c or arcs.head[also_leaving] == a:
        return False
    for arc in range(arcs.start[b], arcs.start[b + 1]):
        if arcs.head[arc] == arcs.head[also_leaving] and not exchange.split.opened[arcs.link[arc]]:
            exchange.move[1] = arcs.link[arc]
            exchange.move[2] = arcs.link[leaving]
            exchange.move[3] = arcs.link[also_leaving]
            return True
    return False


@inner
def _random_arc(exchange: Exchange, first: int, end: int, opened: np.bool_) -> int:
    for _ in range(4 * (end - first)):
        arc = first + below(exchange.random, end - first)
        if exchange.split.opened[exchange.arcs.link[arc]] == opened:
            return arc
    return NONE
