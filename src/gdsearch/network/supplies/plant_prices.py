"""The Lagrangian relaxation of plant location (Beasley, 1988), compiled.

Each customer offers a price for a unit, in place of the row that says it must be served. Each plant then sells to
those with the best margins until it is full, and a knapsack chooses plants that can hold all demand. Any prices give
a bound. They move against a running mean of what is served too much or too little.
"""

import math
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import by_reference, compiled, inner
from gdsearch.network.supplies.plants import Table

CLOSED, FREE, OPEN = 0, 1, 2  # What a branch has decided for a plant.
GRID = 2000  # The knapsack counts capacity in so many parts of the demand, rounded up so that the bound holds.
ROUNDING = 1e-13
TOLERANCE = 1e-6  # Plants that lack no more than this share of the demand count as enough.
# The weight of the latest round in the running means.
DIRECTION_BLEND = 0.2
OPENNESS_BLEND = 0.05
FIRST_STEP = 0.5  # The share of the way to the target that a step aims for.
GROW, SHRINK = 1.1, 0.9  # Of the step, after a round that does and does not raise the bound.


class Relaxation(NamedTuple):
    table: Table
    # For each customer:
    trial: Floats  # The price.
    served: Floats  # The share that the chosen plants sell it.
    direction: Floats
    # For each plant:
    net_cost: Floats  # Its fixed cost, less what it earns.
    threshold: Floats  # The least margin at which it sells.
    marginal_share: Floats  # What a customer gets whose margin is just that.
    chosen: Bools  # By the knapsack.
    best_chosen: Bools  # At the best prices.
    openness: Floats  # The running mean of `chosen`.
    # Room to work in:
    margin: Floats
    amount: Floats
    least: Floats  # For each number of parts, the least net cost of so much capacity.
    considered: Bools  # For each plant: whether its row of `taken` is filled.
    taken: Bools  # Plants by numbers of parts: whether the plant is in that cheapest choice.


def make_relaxation(table: Table) -> Relaxation:
    def by_customer() -> Floats:
        return np.zeros(len(table.demand))

    n_plants = len(table.capacity)
    return Relaxation(
        table,
        trial=by_customer(),
        served=by_customer(),
        direction=by_customer(),
        net_cost=np.zeros(n_plants),
        threshold=np.zeros(n_plants),
        marginal_share=np.zeros(n_plants),
        chosen=np.zeros(n_plants, dtype=bool),
        best_chosen=np.zeros(n_plants, dtype=bool),
        openness=np.zeros(n_plants),
        margin=by_customer(),
        amount=by_customer(),
        least=np.zeros(GRID + 1),
        considered=np.zeros(n_plants, dtype=bool),
        taken=np.zeros((n_plants, GRID + 1), dtype=bool),
    )


@compiled
def ascend(given: Relaxation, decided: Ints, price: Floats, target: float, rounds: int) -> float:
    """Improve the prices in place, and return their bound. It stops early where that reaches the target."""
    relaxation = by_reference(given)
    direction = relaxation.direction
    for customer in range(len(price)):
        relaxation.trial[customer] = price[customer]
    best = -math.inf
    step = FIRST_STEP
    for round_ in range(rounds):
        bound = _earn(relaxation, decided, relaxation.trial) + _choose(relaxation, decided)
        if bound > best:
            best = bound
            step *= GROW
            _keep(relaxation, price)
        else:
            step *= SHRINK
        if best >= target:
            break
        norm = _update_means(relaxation, round_ + 1)
        if norm == 0:
            break
        for customer in range(len(price)):
            relaxation.trial[customer] = price[customer] + step * (target - best) / norm * direction[customer]
    return best


@compiled
def probe(given: Relaxation, decided: Ints, price: Floats, target: float) -> None:
    """Decide each plant whose other choice would reach the target at these prices."""
    relaxation = by_reference(given)
    paid = _earn(relaxation, decided, price)
    for plant in range(len(decided)):
        if decided[plant] == FREE:
            is_chosen = relaxation.best_chosen[plant]
            decided[plant] = CLOSED if is_chosen else OPEN
            if paid + _choose(relaxation, decided) < target:
                decided[plant] = FREE
            else:
                decided[plant] = OPEN if is_chosen else CLOSED


@inner
def _keep(relaxation: Relaxation, price: Floats) -> None:
    for customer in range(len(price)):
        price[customer] = relaxation.trial[customer]
    for plant in range(len(relaxation.chosen)):
        relaxation.best_chosen[plant] = relaxation.chosen[plant]


@inner
def _earn(relaxation: Relaxation, decided: Ints, price: Floats) -> float:
    """Work out each plant's net cost. Returns what the customers pay, less an allowance for rounding."""
    table = relaxation.table
    for plant in range(len(decided)):
        if decided[plant] == CLOSED:
            continue
        count = 0
        for pair in range(table.start[plant], table.start[plant + 1]):
            customer = table.customer[pair]
            if price[customer] > table.unit_cost[pair]:
                relaxation.margin[count] = price[customer] - table.unit_cost[pair]
                relaxation.amount[count] = table.demand[customer]
                count += 1
        relaxation.net_cost[plant] = table.fixed_cost[plant] - _sell(relaxation, plant, count)
    paid = size = 0.0
    for customer in range(len(price)):
        paid += price[customer] * table.demand[customer]
        size += abs(price[customer]) * table.demand[customer]
    # The bound is a difference of sums of this size, one for each plant. At huge prices it would be all rounding.
    return paid - ROUNDING * size * (len(decided) + 1)


@inner
def _sell(relaxation: Relaxation, plant: int, count: int) -> float:
    """What the plant earns from the best of these margins. They are split at a pivot, as in quickselect."""
    margin, amount = relaxation.margin, relaxation.amount
    room = relaxation.table.capacity[plant]
    earned = 0.0
    pivot = 0.0
    relaxation.threshold[plant] = 0.0
    relaxation.marginal_share[plant] = 0.0
    while count > 0:
        above = tied = earned_above = 0.0
        for at in range(count):
            if margin[at] > pivot:
                above += amount[at]
                earned_above += amount[at] * margin[at]
            elif margin[at] == pivot:
                tied += amount[at]
        too_much = above > room
        if not too_much:
            sold = min(tied, room - above)
            earned += earned_above + sold * pivot
            room -= above + sold
            relaxation.threshold[plant] = pivot
            relaxation.marginal_share[plant] = sold / tied if tied > 0 else 0.0
            if sold < tied:
                break
        kept = 0
        for at in range(count):
            if margin[at] > pivot if too_much else margin[at] < pivot:
                margin[kept] = margin[at]
                amount[kept] = amount[at]
                kept += 1
        count = kept
        pivot = margin[count // 2]
    return earned


@inner
def _choose(relaxation: Relaxation, decided: Ints) -> float:
    """The least net cost of plants that can hold all demand; infinite if none can."""
    table, chosen = relaxation.table, relaxation.chosen
    lacking = cost = 0.0
    for demand in table.demand:
        lacking += demand * (1 - TOLERANCE)
    for plant in range(len(decided)):
        chosen[plant] = decided[plant] == OPEN or (decided[plant] == FREE and relaxation.net_cost[plant] <= 0)
        if chosen[plant]:
            cost += relaxation.net_cost[plant]
            lacking -= table.capacity[plant]
    return cost + _choose_more(relaxation, decided, lacking) if lacking > 0 else cost


@inner
def _choose_more(relaxation: Relaxation, decided: Ints, lacking: float) -> float:
    """Add the cheapest free plants that hold so much, by dynamic programming. Returns their net cost."""
    least = relaxation.least
    taken = relaxation.taken
    chosen = relaxation.chosen
    least[:] = math.inf
    least[0] = 0.0
    for plant in range(len(decided)):
        net_cost = relaxation.net_cost[plant]
        relaxation.considered[plant] = decided[plant] == FREE and not chosen[plant] and net_cost < least[GRID]
        if relaxation.considered[plant]:
            size = _parts(relaxation, plant, lacking)
            for parts in range(GRID, -1, -1):
                with_it = least[max(parts - size, 0)] + net_cost
                taken[plant, parts] = with_it < least[parts]
                least[parts] = min(least[parts], with_it)
    parts = GRID
    for plant in range(len(decided) - 1, -1, -1):
        if relaxation.considered[plant] and taken[plant, parts]:
            chosen[plant] = True
            parts = max(parts - _parts(relaxation, plant, lacking), 0)
    return float(least[GRID])


@inner
def _parts(relaxation: Relaxation, plant: int, lacking: float) -> int:
    return math.ceil(min(relaxation.table.capacity[plant] / lacking, 1.0) * GRID)


@inner
def _update_means(relaxation: Relaxation, n_rounds: int) -> float:
    """Returns the square of the direction's length, in which each customer weighs as its demand."""
    openness, direction = relaxation.openness, relaxation.direction
    blend = max(OPENNESS_BLEND, 1 / n_rounds)
    for plant in range(len(openness)):
        openness[plant] += blend * (relaxation.chosen[plant] - openness[plant])
    _serve(relaxation)
    blend = max(DIRECTION_BLEND, 1 / n_rounds)
    norm = 0.0
    for customer in range(len(direction)):
        direction[customer] += blend * (1 - relaxation.served[customer] - direction[customer])
        norm += relaxation.table.demand[customer] * direction[customer] ** 2
    return norm


@inner
def _serve(relaxation: Relaxation) -> None:
    table = relaxation.table
    relaxation.served[:] = 0.0
    for plant in range(len(relaxation.chosen)):
        if not relaxation.chosen[plant]:
            continue
        for pair in range(table.start[plant], table.start[plant + 1]):
            customer = table.customer[pair]
            margin = relaxation.trial[customer] - table.unit_cost[pair]
            if margin > relaxation.threshold[plant]:
                relaxation.served[customer] += 1.0
            elif margin == relaxation.threshold[plant]:
                relaxation.served[customer] += relaxation.marginal_share[plant]
