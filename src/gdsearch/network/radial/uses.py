"""The ways in which a tree can use each chain, and what each costs.

A tree either breaks a chain at one link and supplies each piece from its own end, or passes through it to feed the
junction at its far end. The loads of all its links follow from the load that enters it.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints, count_below, group_starts, owners, previous_in_group, ranges, running
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.chains import Runs
from gdsearch.network.radial.rises import Rises
from gdsearch.network.radial.rooted import ROUNDING, Rooted


class Uses(NamedTuple):
    """Sorted by chain, and then by the load that enters at the chain's first end.

    A use that passes through stands for a range of loads over which the chain's price is linear.
    """

    chain: Ints
    gap: Ints  # The link at which the chain is broken, or NO_LINK.
    taken: Floats  # Uses by the chain's two ends: the load that enters there, or is negative if it leaves. At least.
    room: Floats  # How much more may pass.
    # Each of these has two columns, COST and SPENDING.
    price: Floats  # At the least load.
    rate: Floats  # For each unit more.

    @property
    def runs(self) -> Ints:
        """For each use in turn, its chain's two runs."""
        return (2 * self.chain[:, None] + np.arange(2)).ravel()


class _RunPrices:
    """What each run's links cost together, as a function of the load that enters it."""

    def __init__(self, problem: Rooted, runs: Runs, rises: Rises) -> None:
        network, feeds = problem.network, problem.feeds
        dropped = runs.demand[runs.tail]
        dropped[runs.start[:-1]] = 0.0
        self.before = running(np.add, dropped, runs.run)  # For each entry, the demand that does not get as far.
        self.own_demand = self.before[runs.start[1:] - 1]

        capacity = problem.held_by(network.greatest_capacity * (1 + ROUNDING))
        allowed = np.isin(runs.link * problem.n_nodes + runs.tail, feeds.link * problem.n_nodes + feeds.feeder)
        self.most = np.minimum.reduceat(self.before + capacity[runs.link] * allowed, runs.start[:-1])

        first = group_starts(rises.link, len(network.links))
        counts = np.diff(first)[runs.link]
        rise = ranges(first[runs.link], counts)
        entry = owners(counts)
        load = rises.load[rise] + self.before[entry]
        order = np.lexsort((load, runs.run[entry]))
        self.run = runs.run[entry][order]
        self.load = load[order]
        rise = rise[order]
        self._rate = running(np.add, rises.rate[rise], self.run)
        self._base = running(np.add, rises.jump[rise] - rises.rate[rise] * self.load[:, None], self.run)

    def at(self, run: Ints, load: Floats) -> tuple[Floats, Floats]:
        """The price, and its slope just below that load."""
        passed = count_below(self.run, self.load, run, load)
        last = np.searchsorted(self.run, run) + passed - 1
        base, rate = (sums[last] * (passed > 0)[:, None] for sums in (self._base, self._rate))
        return base + rate * load[:, None], rate


def uses_of(problem: Rooted, runs: Runs, rises: Rises) -> Uses:
    prices = _RunPrices(problem, runs, rises)
    breaks = _breaks(runs, prices)
    passages, run = _passages(problem, runs, prices)
    uses = Uses._make(np.concatenate(column) for column in zip(breaks, passages, strict=True))
    direction = np.append(np.zeros(len(breaks.chain)), np.where(run % 2 == 0, 1, -1))
    position = np.arange(len(direction))
    order = np.lexsort((np.where(direction < 0, -position, position), direction, uses.chain))
    return Uses._make(column[order] for column in uses)


def _breaks(runs: Runs, prices: _RunPrices) -> Uses:
    # Links with no demand between them fall idle together, so one break stands for them all.
    distinct = np.append(True, (np.diff(prices.before) != 0) | (np.diff(runs.run) != 0))
    entry = np.flatnonzero(distinct & (runs.run % 2 == 0))
    both = np.column_stack([entry, runs.mirror[entry]])
    both = both[(prices.before[both] <= prices.most[runs.run[both]]).all(axis=1)]
    taken = prices.before[both]
    entry = both[:, 0]
    price = np.add(*(prices.at(runs.run[end], prices.before[end])[0] for end in both.T))
    return Uses(runs.run[entry] // 2, runs.link[entry], taken, np.zeros(len(entry)), price, np.zeros_like(price))


def _passages(problem: Rooted, runs: Runs, prices: _RunPrices) -> tuple[Uses, Ints]:
    """Sorted by run and load; and the run of each."""
    demand, far = runs.demand, runs.far_junction
    least_delivered = np.maximum(demand[far], demand[demand > 0].min())
    least = prices.own_demand + least_delivered
    most = np.minimum(prices.most, demand.sum() * (1 + ROUNDING) - demand[runs.junction])
    possible = (least <= most) & (far != problem.root) & (far != runs.junction)

    within = possible[prices.run] & (least[prices.run] <= prices.load) & (prices.load < most[prices.run])
    # A range of loads ends at each rise in the price, and at the most that the run can take.
    at_rises = np.column_stack([prices.run[within], prices.load[within]])
    at_most = np.column_stack([np.flatnonzero(possible), most[possible]])
    ends = np.unique(np.vstack([at_rises, at_most]), axis=0)
    run = ends[:, 0].astype(np.int64)
    high = ends[:, 1]
    low = previous_in_group(high, group=run, first=least[run])
    # A rise at the very start of a range counts within it.
    price, rate = prices.at(run, np.minimum(np.nextafter(low, np.inf), high))
    taken = np.column_stack([low, -np.maximum(low - prices.own_demand[run], least_delivered[run])])
    taken[run % 2 == 1] = taken[run % 2 == 1, ::-1]
    return Uses(run // 2, np.full(len(run), NO_LINK), taken, high - low, price, rate), run
