"""Simulated annealing over link exchanges, within a budget for the fixed cost."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.compiler import RandomState, below, compiled, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.even_split import FIXED_COST, OVERLOAD, UNSERVED, EvenSplit, flip
from gdsearch.network.graphs.arcs import Arcs

# The shares of the moves that open a link anywhere, and that swap the ends of two. The rest move one end.
ANYWHERE, CROSSWISE = 0.2, 0.3


class Exchange(NamedTuple):
    split: EvenSplit
    arcs: Arcs  # Both ways, even on a directed network.
    random: RandomState
    overload_weight: float
    move: Ints  # Scratch: the links to flip.


@inner
def _score(exchange: Exchange) -> float:
    value: float = exchange.split.terms[UNSERVED] + exchange.overload_weight * exchange.split.terms[OVERLOAD]
    return value


@compiled
def anneal_swaps(exchange: Exchange, moves: int, temperature: float, budget: float) -> bool:
    """Says whether it stopped early, at a design that is within the budget and needs no LP to be feasible."""
    split, move = exchange.split, exchange.move
    for _ in range(moves):
        if split.terms[UNSERVED] + split.terms[OVERLOAD] < 1e-6 and split.terms[FIXED_COST] <= budget:
            return True
        size = _propose(exchange, budget)
        cost = split.terms[FIXED_COST]
        for position in range(size):
            cost += split.fixed_cost[move[position]] * (-1 if split.opened[move[position]] else 1)
        if cost > max(budget, split.terms[FIXED_COST] * (1 - 1e-9)):
            continue
        limit = _score(exchange) - temperature * np.log(1.0 - uniform(exchange.random))
        if split.terms[FIXED_COST] > budget:
            limit = np.inf
        for position in range(size):
            flip(split, move[position])
        if _score(exchange) > limit:
            for position in range(size - 1, -1, -1):
                flip(split, move[position])
    return False


@inner
def _propose(exchange: Exchange, budget: float) -> int:
    """Write the links to flip, those to open first, and return their number."""
    split, arcs, move, random = exchange.split, exchange.arcs, exchange.move, exchange.random
    leaving = _random_arc(exchange, whole(0), len(arcs.link), np.bool_(True))
    if split.terms[FIXED_COST] > budget and leaving >= 0:
        move[0] = arcs.link[leaving]
        return 1
    kind, node = uniform(random), arcs.tail[leaving]
    if kind < ANYWHERE or leaving < 0:
        entering = _random_arc(exchange, whole(0), len(arcs.link), np.bool_(False))
    else:
        entering = _random_arc(exchange, arcs.start[node], arcs.start[node + 1], np.bool_(False))
    if entering < 0:
        return 0
    move[0], move[1] = arcs.link[entering], arcs.link[leaving]
    if leaving < 0 or split.terms[FIXED_COST] + split.fixed_cost[move[0]] <= budget:
        return 1
    if kind < 1 - CROSSWISE:
        return 2
    # a-b and c-d become a-c and b-d, which leaves every node's degree as it was.
    b, c = arcs.head[leaving], arcs.head[entering]
    second = _random_arc(exchange, arcs.start[c], arcs.start[c + 1], np.bool_(True))
    for arc in range(arcs.start[b], arcs.start[b + 1] if second >= 0 else 0):
        if (
            arcs.head[arc] == arcs.head[second]
            and not split.opened[arcs.link[arc]]
            and b != c
            and arcs.head[arc] != node
        ):
            move[1], move[2], move[3] = arcs.link[arc], arcs.link[leaving], arcs.link[second]
            return 4
    return 2


@inner
def _random_arc(exchange: Exchange, first: int, end: int, opened: bool) -> int:
    for _ in range(4 * (end - first)):
        arc = first + below(exchange.random, end - first)
        if exchange.split.opened[exchange.arcs.link[arc]] == opened:
            return arc
    return -1
