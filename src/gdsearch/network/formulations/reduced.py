"""The elastic LP's value, by exact reductions that leave a far smaller LP, or none.

1. Exceeding a capacity costs as much as leaving the demand unmet, so capacity slack is dropped, and with it every
   path over a closed link or dearer than the penalty.
2. If every demand fits on its cheapest open paths, that routing is optimal.
3. A link that holds all the demand that could cross it needs no row. A demand with a cheapest path over such links
   alone is settled there, which may free further links.
4. The LP is written as a departure from each demand's cheapest path. The solver then starts next to the optimum.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, group_starts
from gdsearch.compiler import compiled, inner
from gdsearch.network.formulations.elastic import levels_of, optimum
from gdsearch.network.problem.network import Network
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Solver

MANY_TIES = 100


class _Data(NamedTuple):
    amount: Floats
    first_path: Ints
    start: Ints
    links: Ints
    cost: Floats
    penalty: float
    # Scratch from here on.
    capacity: Floats
    spare: Floats
    first_usable: Ints  # The usable paths of each demand, cheapest first.
    usable: Ints
    key: Ints  # The path that each demand starts on; -1 once it is settled.
    row: Ints
    mark: Ints


class _Lp(NamedTuple):
    """In compressed columns, with room to spare."""

    size: Ints  # Rows, columns.
    cost: Floats
    upper: Floats
    start: Ints
    row: Ints
    value: Floats
    row_upper: Floats


class ReducedLp:
    """The same function as PrintedLp. One object serves one thread."""

    def __init__(self, network: Network, penalty: float, solver: Solver) -> None:
        self._levels = levels_of(network)
        self._solver = solver
        network = self._levels.channels
        demands = network.demands
        n_links = len(network.links)
        cost = network.paths.cost + demands.unit_cost[network.paths.demand]
        order = np.lexsort((network.paths.hops, cost, network.paths.demand))
        order = order[cost[order] < penalty]
        paths = network.paths.take(order)

        def integers(count: int) -> Ints:
            return np.zeros(count, dtype=np.int64)

        first_path = group_starts(paths.demand, len(demands))
        self._data = _Data(
            demands.amount,
            first_path,
            paths.start,
            paths.links,
            cost[order],
            float(penalty),
            capacity=np.zeros(n_links),
            spare=np.zeros(n_links),
            first_usable=integers(len(demands) + 1),
            usable=integers(len(paths)),
            key=integers(len(demands)),
            row=integers(n_links),
            mark=integers(n_links),
        )
        n_columns = len(paths) + 1
        n_entries = len(paths.links) + n_columns * (1 + int(paths.hops.max(initial=0)))
        self._lp = _Lp(
            size=integers(2),
            cost=np.zeros(n_columns),
            upper=np.zeros(n_columns),
            start=integers(n_columns + 1),
            row=integers(n_entries),
            value=np.zeros(n_entries),
            row_upper=np.zeros(n_links + len(demands)),
        )

    def __call__(self, opened: Bools) -> float:
        lp = self._lp
        self._data.capacity[:] = self._levels.capacity(opened)
        value = self._levels.cost(opened) + _reduce(self._data, lp)
        n_rows, n_columns = lp.size.tolist()
        if not n_columns:
            return value
        n_entries = lp.start[n_columns]
        model = LinearModel(
            lp.cost[:n_columns],
            sparse.csc_array(
                (lp.value[:n_entries], lp.row[:n_entries], lp.start[: n_columns + 1]), (n_rows, n_columns)
            ),
            np.full(n_rows, -np.inf),
            lp.row_upper[:n_rows],
            np.zeros(n_columns),
            lp.upper[:n_columns],
            np.zeros(n_columns, dtype=bool),
        )
        # Among many paths of equal cost dual simplex wanders, and takes ten times as long.
        ties = n_columns - np.count_nonzero(model.cost) > MANY_TIES
        return value + optimum(self._solver.lp(model).solve(algorithm="primal" if ties else "dual"))


@compiled
def _reduce(data: _Data, lp: _Lp) -> float:
    """Returns the cost if capacity did not bind, and writes the LP of what it adds."""
    count, total = 0, 0.0
    for demand in range(len(data.amount)):
        data.first_usable[demand] = count
        for path in range(data.first_path[demand], data.first_path[demand + 1]):
            usable = data.amount[demand] > 0
            for position in range(data.start[path], data.start[path + 1]):
                usable &= data.capacity[data.links[position]] > 0
            data.usable[count] = path
            count += usable
        served = count > data.first_usable[demand]
        total += data.amount[demand] * (data.cost[data.usable[data.first_usable[demand]]] if served else data.penalty)
    data.first_usable[len(data.amount)] = count
    lp.size[0], lp.size[1] = 0, 0
    if not _fit_on_cheapest(data):
        while _settle_safe_demands(data):
            pass
        _write_departures(data, lp)
    return total


@inner
def _fit_on_cheapest(data: _Data) -> bool:
    """Give each demand the roomiest of its cheapest paths, those without a choice first. Says whether all fit."""
    for link in range(len(data.spare)):
        data.spare[link] = data.capacity[link]
    fits = True
    for choosing in range(2):
        for demand in range(len(data.amount)):
            first = data.first_usable[demand]
            end = data.first_usable[demand + 1]
            if first == end:
                data.key[demand] = -1
                continue
            key = data.usable[first]
            hops = data.start[key + 1] - data.start[key]
            rival = data.usable[first + 1] if first + 1 < end else key
            has_choice = (
                rival != key
                and data.cost[rival] == data.cost[key]
                and data.start[rival + 1] - data.start[rival] == hops
            )
            if has_choice != choosing:
                continue
            most = -np.inf
            for place in range(first, end):
                path = data.usable[place]
                longer = data.start[path + 1] - data.start[path] > hops
                if data.cost[path] > data.cost[key] or (longer and most >= data.amount[demand]):
                    break
                room = np.inf
                for position in range(data.start[path], data.start[path + 1]):
                    room = min(room, data.spare[data.links[position]])
                if room > most and (not longer or room >= data.amount[demand]):
                    key, most = path, room
            data.key[demand] = key
            for position in range(data.start[key], data.start[key + 1]):
                data.spare[data.links[position]] -= data.amount[demand]
                fits &= data.spare[data.links[position]] >= 0
    return fits


@inner
def _settle_safe_demands(data: _Data) -> bool:
    """One round of reduction 3. Leaves `spare` negative on the links that still need a row."""
    for link in range(len(data.spare)):
        data.spare[link] = data.capacity[link]
        data.mark[link] = -1
    for demand in range(len(data.amount)):
        for place in range(data.first_usable[demand], data.first_usable[demand + 1] if data.key[demand] >= 0 else 0):
            path = data.usable[place]
            for position in range(data.start[path], data.start[path + 1]):
                link = data.links[position]
                # Each demand counts once a link, and again for each time that a walk comes back to it.
                if data.mark[link] < data.first_usable[demand] or data.mark[link] == place:
                    data.spare[link] -= data.amount[demand]
                data.mark[link] = place
    progress = False
    for demand in range(len(data.amount)):
        for place in range(data.first_usable[demand], data.first_usable[demand + 1]):
            path = data.usable[place]
            if data.key[demand] < 0 or data.cost[path] > data.cost[data.key[demand]]:
                break
            safe = True
            for position in range(data.start[path], data.start[path + 1]):
                safe &= data.spare[data.links[position]] >= 0
            if safe:
                for position in range(data.start[path], data.start[path + 1]):
                    data.capacity[data.links[position]] -= data.amount[demand]
                data.key[demand] = -1
                progress = True
    return progress


@inner
def _write_departures(data: _Data, lp: _Lp) -> None:
    """A column moves flow from a demand's key path to another path, or to being unmet."""
    n_rows = 0
    column = 0
    entry = 0
    for link in range(len(data.spare)):
        data.row[link] = n_rows if data.spare[link] < 0 else -1
        lp.row_upper[n_rows] = data.capacity[link]
        n_rows += data.spare[link] < 0
    for demand in range(len(data.amount)):
        key = data.key[demand]
        first = data.first_usable[demand]
        end = data.first_usable[demand + 1]
        if key < 0:
            continue
        for position in range(data.start[key], data.start[key + 1]):
            if data.row[data.links[position]] >= 0:
                lp.row_upper[data.row[data.links[position]]] -= data.amount[demand]
        for place in range(first, end):
            path = data.usable[place]
            begin = entry
            entry = _add_path(data, lp, key, -1.0, begin, entry)
            if path != key:
                entry = _add_path(data, lp, path, 1.0, begin, entry)
            if end - first > 1:
                lp.row[entry] = n_rows
                lp.value[entry] = 1.0
                entry = entry + 1
            lp.cost[column] = (data.cost[path] if path != key else data.penalty) - data.cost[key]
            lp.upper[column] = data.amount[demand]
            lp.start[column + 1] = entry
            column = column + 1
        if end - first > 1:
            lp.row_upper[n_rows] = data.amount[demand]
            n_rows = n_rows + 1
    lp.size[0], lp.size[1] = n_rows, column


@inner
def _add_path(data: _Data, lp: _Lp, path: int, sign: float, begin: int, end: int) -> int:
    """Add to the column that lies from `begin` to `end`, and return its new end."""
    for position in range(data.start[path], data.start[path + 1]):
        row = data.row[data.links[position]]
        entry = begin
        while entry < end and lp.row[entry] != row:
            entry += 1
        if entry < end:
            lp.value[entry] += sign
        elif row >= 0:
            lp.row[end] = row
            lp.value[end] = sign
            end = end + 1
    return end
