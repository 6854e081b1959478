"""The prices of the relaxation, and how they move.

Capacity rows, and the linking rows "a demand's share on a channel <= its link is built", are priced rather than
enforced. What is left splits into one shortest path a demand and one choice a link. Linking rows are generated as
paths come to cross them. Any prices give a valid bound, so it can be stopped at any time.

Prices follow the mean of recent paths, as in the volume algorithm (Barahona and Anbil, 2000). The links' choices are
not averaged but solved for: each is built just so far that its new prices add up to its cost.
"""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.network.bounds.corners import corners_of
from gdsearch.network.bounds.lagrangian.landmarks import with_landmarks
from gdsearch.network.bounds.lagrangian.passes import Linking, Routing, TrialSums, move, route
from gdsearch.network.graphs.disjoint import pair_search
from gdsearch.network.problem.network import Network

# The step grows with each better bound, and shrinks after so many rounds without one. Patience gains more in the end.
FIRST_STEP = 0.25
LEAST_STEP = 1e-4
MAX_STEP = 2.0
GROW = 1.02
SHRINK = 0.89
PATIENCE = 3
# The weight of the latest paths in the means shrinks with it.
FIRST_BLEND = 0.1
LEAST_BLEND = 0.01
BLEND_SHRINK = 0.93
# It has converged when so many rounds raise the bound by less than this share.
STALL_ROUNDS = 120
STALL_GAIN = 2e-5
# Prices start at this share of a link's cost. At 1 the first bound is best, but unused links get no reduced cost.
FIRST_SHARE = 0.5
NEWTON_STEPS = 3  # For how far each link is built. Each takes a pass over the linking rows.
MAX_PAIRING_WORK = 3_000_000  # Demands times channels. On more, a round of disjoint pairs takes too long.
MAX_ROWS = 8_000_000  # Room for linking rows, at 32 bytes each.


class _Choices(NamedTuple):
    """For each link, at the trial prices."""

    worth: Floats  # Of a unit of capacity.
    capacity: Floats  # Of its best corner.
    net_cost: Floats  # Of that corner, less what the prices pay for it.


class _Stepping:
    def __init__(self) -> None:
        self.step = FIRST_STEP
        self.blend = FIRST_BLEND
        self._rounds_without_gain = 0

    def adapt(self, gained: bool) -> None:
        if gained:
            self._rounds_without_gain = 0
            self.step = min(GROW * self.step, MAX_STEP)
            return
        self._rounds_without_gain += 1
        if self._rounds_without_gain % PATIENCE == 0:
            self.step = max(SHRINK * self.step, LEAST_STEP)
            self.blend = max(BLEND_SHRINK * self.blend, LEAST_BLEND)


class LagrangianRelaxation:
    """For a feasible network with some demand. Flows may split, and of all protection only dedicated backups count."""

    def __init__(self, network: Network) -> None:
        prices = network.prices
        amount = network.demands.amount
        n_links = len(network.links)
        n_channels = network.n_channels
        ways = network.ways
        self._network = network
        self._corners = corners = corners_of(network)
        least_cost = corners.cost.min(axis=0)
        self._can_add = np.isfinite(least_cost)
        self._rate = corners.least_rate
        self._constant = network.constant_cost
        self._mean_amount = float(amount[amount > 0].mean())
        self._size = np.clip(network.greatest_capacity, 1e-9 * self._mean_amount, network.most_load)
        self._barred = np.tile(np.where(network.greatest_capacity > 0, 0.0, np.inf), ways)

        self.rounds = 0
        self.bound = -math.inf
        self.opening_cost = np.where(self._can_add, least_cost, 0.0)  # The least that building on the link costs.
        self.openness = np.zeros(n_links)  # Approaches how far the LP builds each link.
        self.reduced_cost = np.zeros(n_links)  # Any design that adds capacity to the link costs at least bound + this.

        self._finder, self._landmarks = with_landmarks(network)
        backed_up = network.protected & network.variant.has_backups
        self._routing = Routing(
            amount=amount.copy(),
            simple=network.most_crossings == 1,
            copies=1 + backed_up.astype(np.int64),
            # A listed path has a cost of its own, which the search for pairs does not know.
            paired=backed_up & ~network.listed & (len(amount) * n_channels <= MAX_PAIRING_WORK),
            pair=pair_search(self._finder),
            can_fail=np.tile(network.links.can_fail, ways),
            linked=np.tile((corners.base == 0) & (self.opening_cost > 0), ways),
            charged=np.empty(n_channels),
            row=np.empty(n_channels, dtype=np.int64),
            load=np.empty(n_channels),
        )
        self._rows = Linking.empty(len(amount), 16)
        self._sums = TrialSums(np.zeros(n_channels), np.zeros(n_channels))

        # A network that needs landmarks has time for few rounds, so there the first bound counts for more.
        share = np.where(self.opening_cost > 0, 1.0 if len(self._landmarks.node) else FIRST_SHARE, 1.0)
        share[corners.base > 0] = 0.0
        # Ways by links, for a unit of load: the prices to move from, and those to try next.
        self._price = np.tile((prices.load_cost + share * self._rate) / ways, (ways, 1))
        self._trial = self._price
        self._built = np.zeros(n_links)
        self._mean_load = np.zeros((ways, n_links))
        self._mean_capacity = corners.capacity[0].copy()
        self._mean_built = np.zeros(n_links)
        self._stepping = _Stepping()
        self._recent_bounds: deque[float] = deque(maxlen=STALL_ROUNDS)

    @property
    def converged(self) -> bool:
        return self.rounds > STALL_ROUNDS and self.bound - self._recent_bounds[0] <= STALL_GAIN * abs(self.bound)

    def iterate(self, best_cost: float) -> None:
        """One round; `best_cost` is that of a known design."""
        base = self._corners.base
        self.rounds += 1
        blend = max(self._stepping.blend, 1 / self.rounds)
        link_price = self._trial.ravel() + self._barred
        paid = route(self._finder, self._landmarks, self._routing, self._rows, link_price, blend)
        choices = self._choices()
        value = float(paid + self._constant + np.minimum(choices.net_cost, 0.0).sum() - choices.worth @ base)
        gained = value > self.bound + 1e-9 * abs(value)
        if gained:
            self.bound = value
            self.reduced_cost = np.maximum(choices.net_cost, 0.0)
            self._price = self._trial
        self._recent_bounds.append(self.bound)
        self._stepping.adapt(gained)

        self._mean_load += blend * (self._routing.load.reshape(self._mean_load.shape) - self._mean_load)
        self._mean_capacity += blend * (choices.capacity - self._mean_capacity)
        self._move_prices(gained, best_cost)
        self._mean_built += blend * (self._built - self._mean_built)
        capacity = np.where(self._mean_capacity > 0, self._mean_capacity, self._mean_amount)
        filled = (self._mean_load.max(axis=0) - base) / capacity
        self.openness = np.minimum(np.maximum(filled, self._mean_built), self._can_add)

        room = self._rows.channel
        if self._rows.counts.max() == room.shape[1] and 2 * room.size <= MAX_ROWS:
            self._rows = self._rows.doubled()

    def _choices(self) -> _Choices:
        corners = self._corners
        worth = np.maximum(self._by_link(self._trial) - self._network.prices.load_cost, 0.0)
        net_cost = corners.cost - worth * corners.capacity
        from_linking = self._by_link(self._sums.price)
        if len(net_cost) == 1:
            return _Choices(worth, corners.capacity[0], net_cost[0] - from_linking)
        # Of corners that tie, the smallest is the one that more prices would favour.
        best = (net_cost + 1e-9 * corners.cost).argmin(axis=0)
        return _Choices(worth, corners.capacity[best, np.arange(len(best))], net_cost.min(axis=0) - from_linking)

    def _move_prices(self, accept: bool, best_cost: float) -> None:
        """Prices move in proportion to the flow that their row governs and to the cost of its link."""
        corners = self._corners
        load_cost = self._network.prices.load_cost
        capacity = self._mean_capacity
        step = self._stepping.step / self._mean_amount
        least_cost = 0.05 * max(best_cost, 1e-100) / len(capacity)  # So that the prices of free links move too.
        linking_stride = step * (self.opening_cost + least_cost)
        capacity_stride = step * (self._rate + load_cost + least_cost / np.where(capacity > 0, capacity, self._size))
        price_if_unbuilt = self._price + capacity_stride * (self._mean_load - corners.base)
        strides = self._by_channel(linking_stride)
        for newton_step in range(NEWTON_STEPS + 1):
            built = self._by_channel(self._built)
            move(self._rows, self._routing.amount, strides, built, accept and newton_step == 0, self._sums)
            price = np.maximum(price_if_unbuilt - capacity_stride * capacity * self._built, 0.0)
            self._trial = _within(price, load_cost, load_cost + corners.rate)
            if newton_step == NEWTON_STEPS:
                break
            # How fast the net cost rises as the link is built further, through the prices that are free to fall.
            choices = self._choices()
            free = (choices.worth > 0) & (choices.worth < corners.rate * (1 - 1e-9))
            slope = np.where(free, capacity_stride * capacity * choices.capacity * self._by_link(price > 0), 0.0)
            slope += linking_stride * self._by_link(self._sums.amount)
            slope = np.maximum(slope, linking_stride * self._mean_amount)
            self._built = np.clip(self._built - choices.net_cost / slope, 0.0, 1.0)

    def _by_link(self, values: Floats) -> Floats:
        return values.ravel() if self._network.ways == 1 else values.reshape(self._network.ways, -1).sum(axis=0)

    def _by_channel(self, values: Floats) -> Floats:
        return values if self._network.ways == 1 else np.tile(values, self._network.ways)


def _within(price: Floats, least: Floats, most: Floats) -> Floats:
    """The nearest prices whose sum for each link is in this range. Those outside it never give a better bound."""
    if len(price) == 1:
        return np.minimum(np.maximum(price, least), most)
    total = np.clip(price.sum(axis=0), least, most)
    # All move by the same amount, but none below zero. It is the greatest that the highest so many would need alone.
    highest = np.cumsum(np.sort(price, axis=0)[::-1], axis=0)
    shift = ((highest - total) / np.arange(1, len(price) + 1)[:, None]).max(axis=0)
    return np.asarray(np.maximum(price - shift, 0.0))
