"""Branch and bound on which plants to open, with the Lagrangian relaxation for a bound."""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, smallest_in_group
from gdsearch.network.supplies.plant_prices import CLOSED, FREE, OPEN, TOLERANCE, ascend, make_relaxation, probe
from gdsearch.network.supplies.plants import Plants

ROOT_ROUNDS = 300
ROUNDS = 50  # For a branch, which starts from its parent's prices.
SURELY_OPEN = 0.8  # A plant that is chosen in so many of the rounds is open in the branch's design.
MAX_PRICES = 30_000_000  # That the waiting branches may hold in all.


@dataclass(order=True)
class _Branch:
    bound: float
    decided: Ints = field(compare=False)
    price: Floats = field(compare=False)
    rounds: int = field(compare=False)


class PlantSearch:
    """Takes the branch with the least bound first, so that the whole bound rises all the time."""

    def __init__(self, plants: Plants, cost_of: Callable[[Bools], float | None]) -> None:
        """`cost_of` gives the least cost with these plants open, or None if it could not tell."""
        table = plants.table
        self._cost_of = cost_of
        self._constant = plants.problem.constant_cost
        self._relaxation = make_relaxation(table)
        self._costs: dict[bytes, float] = {}
        self._least_cost = math.inf
        self._settled = math.inf  # The least bound of the branches that are done with.
        nearest = smallest_in_group(table.unit_cost, table.customer, len(table.demand))
        decided = np.where(table.fixed_cost == 0, OPEN, FREE)
        self._waiting = [_Branch(-math.inf, decided, nearest, ROOT_ROUNDS)]
        self._max_waiting = MAX_PRICES // (len(table.demand) + len(decided))

    @property
    def done(self) -> bool:
        return not self._waiting or len(self._waiting) > self._max_waiting

    @property
    def bound(self) -> float:
        return min(self._settled, self._waiting[0].bound if self._waiting else math.inf)

    def explore(self, cutoff: float) -> None:
        """One branch. Only designs that cost less than the cutoff are of interest."""
        branch = heapq.heappop(self._waiting)
        decided = branch.decided
        price = branch.price.copy()
        cutoff = min(cutoff, self._least_cost)
        bound = max(branch.bound, self._ascend(decided, price, cutoff, branch.rounds))
        if bound >= cutoff:
            self._settled = min(self._settled, bound)
            return
        openness = self._relaxation.openness.copy()
        probe(self._relaxation, decided, price, cutoff - self._constant)
        self._settled = min(self._settled, cutoff)  # For the choices that probing has ruled out.
        cost = self._judge(self._rounded(decided, openness), price, cutoff)
        free = np.flatnonzero(decided == FREE)
        if not len(free):
            self._settled = min(self._settled, max(bound, cost))
            return
        if self._least_cost < cutoff:  # The steps aim at the cutoff, so a better one gives a better bound too.
            heapq.heappush(self._waiting, _Branch(bound, decided, price, branch.rounds))
            return
        plant = free[np.argmin(np.abs(openness[free] - 0.5))]
        for choice in (OPEN, CLOSED):
            child = decided.copy()
            child[plant] = choice
            heapq.heappush(self._waiting, _Branch(bound, child, price, ROUNDS))

    def _ascend(self, decided: Ints, price: Floats, cutoff: float, rounds: int) -> float:
        target = cutoff - self._constant
        bound = ascend(self._relaxation, decided, price, target, rounds)
        return max(cutoff, bound + self._constant) if bound >= target else bound + self._constant

    def _rounded(self, decided: Ints, openness: Floats) -> Bools:
        """Open the free plants that were chosen most often, until there is capacity enough."""
        table = self._relaxation.table
        free = np.flatnonzero(decided == FREE)
        is_open: Bools = decided == OPEN
        for plant in free[np.argsort(-openness[free], kind="stable")]:
            if openness[plant] < SURELY_OPEN and table.capacity @ is_open >= table.demand.sum() * (1 - TOLERANCE):
                break
            is_open[plant] = True
        return is_open

    def _judge(self, is_open: Bools, price: Floats, cutoff: float) -> float:
        """A bound on the cost with just these plants open. An LP makes it exact only where it may beat the cutoff."""
        key = is_open.tobytes()
        if key not in self._costs:
            bound = self._ascend(np.where(is_open, OPEN, CLOSED), price.copy(), cutoff, ROUNDS)
            cost = self._cost_of(is_open) if bound < cutoff else None
            self._costs[key] = bound if cost is None else cost
            self._least_cost = min(self._least_cost, math.inf if cost is None else cost)
        return self._costs[key]
