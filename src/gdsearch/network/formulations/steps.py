"""Each link's price as the local search reads it: a staircase of capacities, and a slope beyond it."""

import heapq
import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts, owners, ranges, starts_of
from gdsearch.network.problem.design import tolerated_overload
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT, PriceList, undominated

# Longer staircases price large loads more exactly, and take longer to work out.
MAX_STEPS_IN_ALL = 60_000
# For one link.
MIN_STEPS = 4
MAX_STEPS = 400

Stairs = list[tuple[float, float]]  # The capacity and the cost of each step.


class Steps(NamedTuple):
    """At a load within capacity[s], a link costs cost[s] + load_cost * load + slope * max(load - knee, 0)."""

    start: Ints  # Of each link's steps, which rise in capacity from the one that needs no purchase.
    capacity: Floats
    holds: Floats  # The capacity, and the rounding that is tolerated on it.
    cost: Floats
    # One for each link:
    load_cost: Floats
    slope: Floats
    knee: Floats

    @property
    def first(self) -> Ints:
        return self.start[:-1]

    @property
    def last(self) -> Ints:
        return self.start[1:] - 1

    @property
    def counts(self) -> Ints:
        return np.diff(self.start)

    def restricted(self, kept: Bools) -> "Steps":
        counts = self.counts[kept]
        own = ranges(self.first[kept], counts)
        by_step = (self.capacity[own], self.holds[own], self.cost[own])
        return Steps(starts_of(counts), *by_step, self.load_cost[kept], self.slope[kept], self.knee[kept])

    def fully_built(self) -> "Steps":
        """Only each link's last step, at no cost."""
        zeros = np.zeros(len(self.last))
        start = np.arange(len(self.start))
        return Steps(start, self.capacity[self.last], self.holds[self.last], zeros, zeros, zeros, zeros)

    def fitting(self, load: Floats) -> Ints:
        """For each link, the first step that holds its load, or else its last."""
        link = owners(self.counts)
        too_small = np.bincount(link, self.holds < load[link], len(load)).astype(np.int64)
        return np.asarray(np.minimum(self.first + too_small, self.last))


def make_steps(network: Network) -> Steps:
    prices = network.prices
    most = network.most_load
    n_links = len(network.links)
    base = np.minimum(network.base_capacity, most)
    with_setup = np.minimum(base + prices.setup_capacity * prices.has_setup, most)
    setup_cost = prices.setup_cost * prices.has_setup
    room = np.minimum(network.greatest_capacity, most) - with_setup

    # Each row is a step: its link, its capacity and its cost.
    rows = [np.column_stack([np.arange(n_links), base, np.zeros(n_links)])]
    set_up = np.flatnonzero(with_setup > base)
    rows.append(np.column_stack([set_up, with_setup[set_up], setup_cost[set_up]]))
    slope = np.zeros(n_links)
    knee = np.full(n_links, most)
    modular = np.flatnonzero(prices.has_modules & (with_setup < most))
    max_steps = int(np.clip(MAX_STEPS_IN_ALL // max(len(modular), 1), MIN_STEPS, MAX_STEPS))
    for link in modular.tolist():
        stairs, slope[link], reached = _module_stairs(prices, link, room[link], max_steps)
        if reached < room[link]:
            knee[link] = with_setup[link] + reached
        rows.append(np.array([(link, with_setup[link] + size, setup_cost[link] + cost) for size, cost in stairs]))

    table = np.concatenate(rows)
    owner, capacity, cost = table[np.argsort(table[:, 0], kind="stable")].T.copy()
    holds = capacity + 0.5 * tolerated_overload(network, capacity)
    return Steps(group_starts(owner, n_links), capacity, holds, cost, prices.load_cost, slope, knee)


def outlay_of(steps: Steps, network: Network) -> Floats:
    """Each step's cost without the losses. Under a budget, the cheapest equipment is also that of least outlay."""
    if not network.prices.modules.loss_cost.any():
        return steps.cost
    bare = make_steps(replace(network, prices=network.prices.without_losses()))
    outlay = np.empty(len(steps.cost))
    for height in range(int(steps.counts.max())):
        step = np.minimum(steps.first + height, steps.last)
        outlay[step] = bare.cost[bare.fitting(steps.capacity[step])]
    return outlay


def _module_stairs(prices: PriceList, link: int, room: float, max_steps: int) -> tuple[Stairs, float, float]:
    """What the link's modules add. If true steps do not fill the room, a last one does, at a slope.

    Also returns that slope, and the capacity at which it begins.
    """
    own = slice(prices.module_start[link], prices.module_start[link + 1])
    sizes = prices.modules.capacity[own]
    costs = prices.modules.cost[own]
    if prices.fractional:
        return [(room, 0.0)], float((costs / sizes).min()), 0.0
    sizes = np.minimum(sizes, room)
    best = int(np.argmin(costs / sizes))
    limit = math.inf if prices.max_modules[link] == NO_LIMIT else float(prices.max_modules[link])
    # Tiny modules would use up the staircase before it reached a sensible one.
    fair = (sizes * max_steps >= 4 * sizes[best]) | (limit == 1)
    stairs = _staircase(tuple(sizes[fair]), tuple(costs[fair]), limit, room, max_steps)
    reached, paid = stairs[-1] if stairs else (0.0, 0.0)
    if reached >= room * (1 - 1e-12):
        return stairs, 0.0, room
    # On average, half of the last module is wasted.
    return [*stairs, (room, paid + costs[best] / 2)], costs[best] / sizes[best], reached


@lru_cache(maxsize=16)
def _staircase(sizes: tuple[float, ...], costs: tuple[float, ...], limit: float, room: float, max_steps: int) -> Stairs:
    """The mixes of at most `limit` modules that hold more than every cheaper one, until one holds the room."""
    offers = [(float(sizes[module]), float(costs[module])) for module in undominated(sizes, costs)]
    if limit == 1:
        max_steps = max(max_steps, len(offers))
    stairs: Stairs = []
    waiting = [(0.0, -0.0, 0)]  # Mixes, the cheapest and then the largest first: cost, minus capacity, modules.
    largest: dict[int, float] = {}  # By the number of modules, which is counted only under a limit.
    for _ in range(20 * max_steps * len(offers)):
        highest = stairs[-1][0] if stairs else 0.0
        if not waiting or len(stairs) == max_steps or (stairs and highest >= room):
            break
        cost, minus_capacity, count = heapq.heappop(waiting)
        capacity = -minus_capacity
        # Under a limit, a mix of fewer modules may lead further even if it holds less.
        if any(held >= capacity for modules, held in largest.items() if modules <= count):
            continue
        largest[count] = capacity
        if capacity > highest:
            stairs.append((min(capacity, room), cost))
        if count < limit:
            for size, price in offers:
                heapq.heappush(waiting, (cost + price, minus_capacity - size, 0 if limit == math.inf else count + 1))
    return stairs
