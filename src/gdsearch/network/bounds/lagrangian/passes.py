"""The relaxation's two passes over the demands, compiled: to route them, and to move the prices of their own rows."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import by_reference, compiled, inner
from gdsearch.network.bounds.lagrangian.landmarks import Landmarks, estimate, survey
from gdsearch.network.graphs.disjoint import PairSearch, cheapest_pair
from gdsearch.network.graphs.shortest import Finder, cheapest_path

FORGOTTEN = 1e-3  # A row without a price is dropped when its demand's mean use of the channel falls below this.
NO_ROW = -1


class Linking(NamedTuple):
    """The rows "a demand's share on a channel <= its link is built". The matrices are demands by their rows."""

    counts: Ints  # How many rows each demand has.
    channel: Ints
    price: Floats
    trial: Floats  # The price to try next.
    use: Floats  # The mean over recent paths.

    @classmethod
    def empty(cls, n_demands: int, room: int) -> "Linking":
        price, trial, use = np.zeros((3, n_demands, room))
        return cls(np.zeros(n_demands, dtype=np.int64), np.zeros(price.shape, dtype=np.int64), price, trial, use)

    def doubled(self) -> "Linking":
        """With room for twice the rows."""
        more = ((0, 0), (0, self.channel.shape[1]))
        return Linking(self.counts, np.pad(self.channel, more), *(np.pad(matrix, more) for matrix in self[2:]))


class Routing(NamedTuple):
    amount: Floats
    simple: Bools  # Of each demand: whether its paths cross no link twice, as its linking rows assume.
    copies: Ints  # Of each demand: how many routes it holds, which is two with a dedicated backup.
    paired: Bools  # Of each demand: whether its two are searched as a disjoint pair. Else both take the cheapest path.
    pair: PairSearch
    # One for each channel:
    can_fail: Bools
    linked: Bools  # Whether it has linking rows.
    charged: Floats  # A unit, to the demand in hand.
    row: Ints  # That demand's linking row.
    load: Floats


class TrialSums(NamedTuple):
    """For each channel, over its linking rows."""

    price: Floats
    amount: Floats  # Of the demands whose price is not held at zero.


@compiled
def route(
    whole_finder: Finder,
    landmarks: Landmarks,
    whole_routing: Routing,
    linking: Linking,
    link_price: Floats,
    blend: float,
) -> float:
    """Send each demand the cheapest way at the trial prices. Returns what they pay, and leaves the channels' loads.

    The blend is the weight of these paths in the means.
    """
    finder = by_reference(whole_finder)
    marks = by_reference(landmarks)
    routing = by_reference(whole_routing)
    rows = by_reference(linking)
    survey(finder, marks, link_price)
    for channel in range(len(link_price)):
        routing.charged[channel] = link_price[channel]
        routing.row[channel] = NO_ROW
        routing.load[channel] = 0.0
    paid = 0.0
    for demand in range(len(routing.amount)):
        if routing.amount[demand] == 0:
            continue
        _charge_rows(routing, rows, demand, blend)
        if routing.paired[demand]:
            links = routing.pair.links[: cheapest_pair(finder, routing.pair, routing.charged, demand)]
            times = 1
        else:
            estimate(finder, marks, demand)
            links = finder.route[: cheapest_path(finder, routing.charged, demand)]
            times = routing.copies[demand]
        if len(links) == 0:
            paid = np.inf
        for _ in range(times):
            paid += routing.amount[demand] * finder.price[0]
            _follow_path(routing, rows, demand, links, blend)
        for channel in rows.channel[demand, : rows.counts[demand]]:
            routing.charged[channel] = link_price[channel]
            routing.row[channel] = NO_ROW
    return paid


@inner
def _charge_rows(routing: Routing, rows: Linking, demand: int, blend: float) -> None:
    """Add the prices of the demand's rows to their channels. Its means fade, and forgotten rows are dropped."""
    amount = routing.amount[demand]
    kept = 0
    for old in range(rows.counts[demand]):
        use = (1 - blend) * rows.use[demand, old]
        if rows.price[demand, old] > 0 or rows.trial[demand, old] > 0 or use > FORGOTTEN:
            channel = rows.channel[demand, old]
            rows.channel[demand, kept] = channel
            rows.price[demand, kept] = rows.price[demand, old]
            rows.trial[demand, kept] = rows.trial[demand, old]
            rows.use[demand, kept] = use
            routing.charged[channel] += rows.trial[demand, kept] * _share(routing, demand, channel) / amount
            routing.row[channel] = kept
            kept += 1
    rows.counts[demand] = kept


@inner
def _follow_path(routing: Routing, rows: Linking, demand: int, path: Ints, blend: float) -> None:
    """Load its channels, and count their use in the demand's rows, adding those that it lacks."""
    for channel in path:
        routing.load[channel] += routing.amount[demand]
        use = blend * _share(routing, demand, channel)
        new = rows.counts[demand]
        if routing.row[channel] != NO_ROW:
            rows.use[demand, routing.row[channel]] += use
        elif routing.linked[channel] and routing.simple[demand] and new < rows.channel.shape[1]:
            rows.channel[demand, new] = channel
            rows.price[demand, new] = 0.0
            rows.trial[demand, new] = 0.0
            rows.use[demand, new] = use
            rows.counts[demand] += 1
            routing.row[channel] = new


@inner
def _share(routing: Routing, demand: int, channel: int) -> float:
    """What one crossing counts for in a linking row. Only a link that cannot fail may hold a route and its backup."""
    return 1.0 if routing.can_fail[channel] else float(1.0 / routing.copies[demand])


@compiled
def move(rows: Linking, amount: Floats, stride: Floats, built: Floats, accept: bool, sums: TrialSums) -> None:
    """New trial prices, from the old ones if they are accepted. Each moves by stride * amount * (use - built)."""
    for channel in range(len(stride)):
        sums.price[channel] = 0.0
        sums.amount[channel] = 0.0
    for demand in range(len(amount)):
        for row in range(rows.counts[demand]):
            channel = rows.channel[demand, row]
            if accept:
                rows.price[demand, row] = rows.trial[demand, row]
            change = stride[channel] * amount[demand] * (rows.use[demand, row] - built[channel])
            trial = max(rows.price[demand, row] + change, 0.0)
            rows.trial[demand, row] = trial
            sums.price[channel] += trial
            sums.amount[channel] += amount[demand] if trial > 0 else 0.0
