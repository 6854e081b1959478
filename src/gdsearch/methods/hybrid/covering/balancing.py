"""Refutes capacities in a fifth of the time that the routing LP takes, by spreading the overload as thinly as can be.

Flow shifts between each demand's few paths so as to lower the sum of the squared overloads (gradient projection).
Near the least sum the overloads, taken as lengths, make a metric inequality that the capacities break.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints, ranges, starts_of
from gdsearch.compiler import by_reference, compiled, inner
from gdsearch.network.bounds.metric import Cut
from gdsearch.network.graphs.shortest import Finder, cheapest_path, make_finder
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

PATHS_PER_DEMAND = 4
ROUNDS, SWEEPS_PER_ROUND = 20, 12  # More refute narrower shortages, and delay the LP where there is none.
DEEP_ENOUGH = 0.02  # Of the shortage that the best inequality could prove. Deeper ones are not worth their time.
HOP_SHARE = 1e-4  # Of the greatest length. It breaks ties for short paths.


class Balance(NamedTuple):
    finder: Finder
    amount: Floats
    flow: Floats  # Demands by paths, as are the next two.
    hops: Ints
    channels: Ints
    load: Floats
    capacity: Floats
    length: Floats
    mark: Ints  # Scratch.


class Balancing:
    """Keeps its flows from one set of capacities to the next."""

    def __init__(self, network: Network) -> None:
        self._network, channels = network, network.without_unit_costs().by_channel()
        finder, n, shape = make_finder(channels), network.n_channels, (len(network.demands), PATHS_PER_DEMAND)
        hops, routes = np.zeros(shape, dtype=np.int64), np.zeros((*shape, len(finder.route)), dtype=np.int64)
        (load, capacity, length), mark = np.zeros((3, n)), np.zeros(n, dtype=np.int64)
        self._balance = Balance(
            finder, network.demands.amount, np.zeros(shape), hops, routes, load, capacity, length, mark
        )

    def refute(self, capacity: Floats) -> Cut | None:
        balance = self._balance
        balance.capacity[:] = np.tile(capacity, self._network.ways)
        need = _refute(balance)
        return Cut(balance.length.reshape(-1, len(capacity)).sum(axis=0), need) if need else None

    def routes(self) -> Paths:
        """Those that carry flow."""
        balance, used = self._balance, np.flatnonzero(self._balance.flow.ravel() > 0)
        hops = balance.hops.ravel()[used]
        channels = balance.channels.ravel()[ranges(used * balance.channels.shape[2], hops)]
        paths = Paths(used // PATHS_PER_DEMAND, starts_of(hops), channels, np.zeros(len(used)))
        return self._network.priced(self._network.to_links(paths))


@compiled
def _refute(whole_balance: Balance) -> float:
    """Returns the demand times its distances if that exceeds the capacity times the lengths, and otherwise 0."""
    balance = by_reference(whole_balance)
    load, capacity, length, finder = balance.load, balance.capacity, balance.length, balance.finder
    for turn in range(ROUNDS):
        for _ in range(SWEEPS_PER_ROUND):
            for demand in range(len(balance.amount)):
                _equalise(balance, demand)
        greatest = squares = held = need = 0.0
        for channel in range(len(load)):
            length[channel] = max(load[channel] - capacity[channel], 0.0)
            greatest, squares = max(greatest, length[channel]), squares + length[channel] ** 2
            held += length[channel] * capacity[channel]
        if turn and greatest <= 1e-6 * balance.amount[0]:
            break
        hop_length = HOP_SHARE * greatest if greatest else 1.0
        for channel in range(len(load)):
            length[channel] += hop_length
            held += hop_length * capacity[channel]
        for demand in range(len(balance.amount)):
            if balance.amount[demand]:
                _adopt(balance, demand, cheapest_path(finder, length, demand))
                need += balance.amount[demand] * finder.price[0] * (1 - 1e-9)
        if need - held > DEEP_ENOUGH * squares:
            return need
    return 0.0


@inner
def _adopt(balance: Balance, demand: int, hops: int) -> None:
    """Give the demand the path last found, in place of the one that carries least, unless it has it."""
    route, flow, channels, least = balance.finder.route, balance.flow[demand], balance.channels[demand], 0
    total = 0.0
    for path in range(PATHS_PER_DEMAND):
        same = balance.hops[demand, path] == hops
        for hop in range(hops if same else 0):
            same &= channels[path, hop] == route[hop]
        if same:
            return
        least, total = path if flow[path] < flow[least] else least, total + flow[path]
    carried = flow[least] if total else balance.amount[demand]
    _carry(balance, demand, least, -flow[least])
    balance.hops[demand, least] = hops
    for hop in range(hops):
        channels[least, hop] = route[hop]
    _carry(balance, demand, least, carried)


@inner
def _carry(balance: Balance, demand: int, path: int, amount: float) -> None:
    balance.flow[demand, path] += amount
    for hop in range(balance.hops[demand, path]):
        balance.load[balance.channels[demand, path, hop]] += amount


@inner
def _equalise(balance: Balance, demand: int) -> None:
    """One Newton step from the demand's most overloaded path to its least."""
    hops, channels, load, capacity = balance.hops[demand], balance.channels[demand], balance.load, balance.capacity
    source, target, most, least = -1, -1, 0.0, np.inf
    for path in range(PATHS_PER_DEMAND if hops[1] else 0):
        overload = 0.0
        for hop in range(hops[path]):
            overload += max(load[channels[path, hop]] - capacity[channels[path, hop]], 0.0)
        if overload > most and balance.flow[demand, path] > 0:
            source, most = path, overload
        if overload < least and hops[path]:
            target, least = path, overload
    if source < 0 or most <= least:
        return
    mark, curvature = balance.mark, 0
    for hop in range(hops[source]):
        mark[channels[source, hop]] = 1
        curvature += load[channels[source, hop]] > capacity[channels[source, hop]]
    for hop in range(hops[target]):
        channel = channels[target, hop]
        if mark[channel]:
            curvature -= load[channel] > capacity[channel]
        else:
            curvature += load[channel] + (most - least) > capacity[channel]
    for hop in range(hops[source]):
        mark[channels[source, hop]] = 0
    amount = min(balance.flow[demand, source], 1.3 * (most - least) / max(curvature, 1))
    _carry(balance, demand, source, -amount)
    _carry(balance, demand, target, amount)
