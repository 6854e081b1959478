"""The relaxation's two passes over the demands, compiled: to route them, and to move the prices of their own rows."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import by_reference, compiled
from gdsearch.network.bounds.lagrangian.landmarks import Landmarks, estimate, survey
from gdsearch.network.graphs.shortest import Finder, cheapest_path

FORGOTTEN = 1e-3  # A row without a price is dropped when its demand's mean use of the channel falls below this.


class Linking(NamedTuple):
    """The rows "a demand's share on a channel <= its link is built". The matrices are demands by slots."""

    filled: Ints  # How many of each demand's slots.
    channel: Ints
    price: Floats
    trial: Floats
    use: Floats  # The mean over recent paths.

    @classmethod
    def empty(cls, n_demands: int, slots: int) -> "Linking":
        shape = (n_demands, slots)
        return cls(np.zeros(n_demands, dtype=np.int64), np.zeros(shape, dtype=np.int64), *np.zeros((3, *shape)))

    def doubled(self) -> "Linking":
        more = ((0, 0), (0, self.channel.shape[1]))
        return Linking(self.filled, np.pad(self.channel, more), *(np.pad(matrix, more) for matrix in self[2:]))


class Routing(NamedTuple):
    amount: Floats
    simple: Bools  # Of each demand: whether its paths cross no link twice, as its linking rows assume.
    linked: Bools  # Of each channel: whether it has linking rows.
    charged: Floats
    slot: Ints
    load: Floats


@compiled
def route(
    whole_finder: Finder, landmarks: Landmarks, routing: Routing, rows: Linking, link_price: Floats, blend: float
) -> float:
    """Send each demand the cheapest way at the trial prices. Returns what they pay, and leaves the channels' loads."""
    finder, charged, slot, paid = by_reference(whole_finder), routing.charged, routing.slot, 0.0
    marks = by_reference(landmarks)
    survey(finder, marks, link_price)
    for channel in range(len(charged)):
        charged[channel], slot[channel], routing.load[channel] = link_price[channel], -1, 0.0
    for demand in range(len(routing.amount)):
        amount, count = routing.amount[demand], 0
        if amount == 0:
            continue
        for old in range(rows.filled[demand]):
            channel, price, trial = rows.channel[demand, old], rows.price[demand, old], rows.trial[demand, old]
            use = (1 - blend) * rows.use[demand, old]
            if price > 0 or trial > 0 or use > FORGOTTEN:
                rows.channel[demand, count], rows.price[demand, count] = channel, price
                rows.trial[demand, count], rows.use[demand, count] = trial, use
                charged[channel] += trial / amount
                slot[channel] = count
                count += 1
        estimate(finder, marks, demand)
        hops = cheapest_path(finder, charged, demand)
        paid += amount * finder.price[0] if hops else np.inf
        for hop in range(hops):
            channel = finder.route[hop]
            routing.load[channel] += amount
            if slot[channel] >= 0:
                rows.use[demand, slot[channel]] += blend
            elif routing.linked[channel] and routing.simple[demand] and count < rows.channel.shape[1]:
                rows.channel[demand, count], rows.use[demand, count] = channel, blend
                rows.price[demand, count] = rows.trial[demand, count] = 0.0
                count += 1
        rows.filled[demand] = count
        for row in range(count):
            channel = rows.channel[demand, row]
            charged[channel], slot[channel] = link_price[channel], -1
    return paid


@compiled
def move(rows: Linking, amount: Floats, stride: Floats, built: Floats, accept: bool, sums: Floats) -> None:
    """New trial prices, from the old ones if they are accepted. Each moves by stride * amount * (use - built).

    Leaves two sums a channel: of its trial prices, and of the amounts whose price is not held at zero.
    """
    for channel in range(len(stride)):
        sums[0, channel] = sums[1, channel] = 0.0
    for demand in range(len(amount)):
        for row in range(rows.filled[demand]):
            channel = rows.channel[demand, row]
            if accept:
                rows.price[demand, row] = rows.trial[demand, row]
            change = stride[channel] * amount[demand] * (rows.use[demand, row] - built[channel])
            trial = rows.trial[demand, row] = max(rows.price[demand, row] + change, 0.0)
            sums[0, channel] += trial
            sums[1, channel] += amount[demand] * (trial > 0)
