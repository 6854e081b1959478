"""The data with which the page shows one failure at a time. Links, demands and paths are known by their numbers."""

from typing import Any

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints
from gdsearch.network.obstacles import failure_name
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.failure_states import NOISE, FailureStates
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.usage import Usage
from gdsearch.report.words import largest_first

# These trade how much a reader can look up against the time to write and open the page.
MAX_NUMBERS = 300_000  # Failures are added, those that move most first, until their data is this large.
LISTED_DEMANDS, FEWEST_LISTED = 10_000, 20  # Over all failures, and for one.
SHOWN_DIGITS = 7


def picker_data(network: Network, design: Design, usage: Usage, states: FailureStates) -> dict[str, Any]:
    links = network.links
    in_service = usage.capacity > 0
    takes_links_down = network.failed_links @ in_service.astype(float) > 0
    affected = states.moved + states.lost
    failures = largest_first(affected.sum(axis=1), takes_links_down)
    catalogue = _Catalogue(network, design)
    listed = max(LISTED_DEMANDS // max(len(failures), 1), FEWEST_LISTED)
    entries = []
    for failure in failures.tolist():
        if catalogue.numbers > MAX_NUMBERS:
            break
        demands, flows = _row(affected, failure)
        largest = demands[np.argsort(-flows, kind="stable")[:listed]]
        entries.append(_failure(network, states, failure, largest, catalogue) | {"affected": len(demands)})
    return {
        "nodes": network.nodes,
        "links": {
            link: {
                "id": links.ids[link],
                "ends": [int(links.source[link]), int(links.target[link])],
                "capacity": None if usage.capacity[link] >= UNLIMITED else _short(usage.capacity[link]),
                "working": _short(usage.working[link]),
                "oneWay": int(network.one_way[link]),
            }
            for link in np.flatnonzero(in_service | (usage.peak > 0)).tolist()
        },
        "demands": catalogue.demands,
        "paths": [{"from": path[0], "links": path[1:]} for path in catalogue.paths],
        "failures": entries,
        "movesAll": network.variant.moves_all,
        "leftOut": len(failures) - len(entries),
        "firstNodeFailure": len(links) + len(network.risks) if network.variant.failures == "nodes" else None,
    }


class _Catalogue:
    """Each demand and path that a failure refers to, once."""

    def __init__(self, network: Network, design: Design) -> None:
        self.demands: dict[int, dict[str, Any]] = {}
        self.paths: dict[tuple[int, ...], int] = {}  # Each is its first node, and then its links.
        self.numbers = 0
        self._network, self._design = network, design
        self._order = np.argsort(design.routes.demand, kind="stable")
        self._start = np.searchsorted(design.routes.demand[self._order], np.arange(len(network.demands) + 1))

    def add_demand(self, demand: int) -> None:
        if demand not in self.demands:
            design, demands = self._design, self._network.demands
            own = self._order[self._start[demand] : self._start[demand + 1]].tolist()
            routes = [self.route(design.routes, design.flow, at) for at in own]
            scenario = self._network.scenarios.ids[demands.scenario[demand]]
            self.demands[demand] = {"id": demands.ids[demand], "scenario": scenario, "routes": routes}

    def route(self, paths: Paths, flow: Floats, at: int) -> tuple[int, float, int]:
        source = self._network.demands.source[paths.demand[at]]
        first = source if source >= 0 else self._network.sites.node[paths.site[at]]
        path = (int(first), *paths.links_of(at).tolist())
        self.numbers += 2 if path in self.paths else 2 + len(path)
        return self.paths.setdefault(path, len(self.paths)), _short(flow[at]), int(paths.site[at])


def _failure(
    network: Network, states: FailureStates, failure: int, demands: Ints, catalogue: _Catalogue
) -> dict[str, Any]:
    loads = _changed_loads(network, states, failure)
    catalogue.numbers += 10 + 2 * len(loads) + 3 * len(demands)

    backups = states.backups  # They are sorted by failure, and then by demand.
    first, end = np.searchsorted(backups.failure, [failure, failure + 1])
    starts = first + np.searchsorted(backups.routes.demand[first:end], demands, side="left")
    stops = first + np.searchsorted(backups.routes.demand[first:end], demands, side="right")
    losing, lost_flow = _row(states.lost, failure)
    lost = dict(zip(losing.tolist(), lost_flow.tolist(), strict=True))
    moves = []
    for demand, start, stop in zip(demands.tolist(), starts, stops, strict=True):
        catalogue.add_demand(demand)
        routes = [catalogue.route(backups.routes, backups.flow, at) for at in range(start, stop)]
        moves.append((demand, routes, _short(lost.get(demand, 0.0))))
    return {
        "number": failure,
        "name": failure_name(network, failure),
        "down": network.lost_links(failure).tolist(),
        "loads": loads,
        "moved": _in_worst_scenario(network, *_row(states.moved, failure)),
        "lost": _in_worst_scenario(network, losing, lost_flow),
        "moves": moves,
    }


def _changed_loads(network: Network, states: FailureStates, failure: int) -> dict[int, float]:
    """The links whose load the failure changes, each with its load then."""
    channels, change = _row(states.load_changes, failure)
    way, link = np.divmod(channels, len(network.links))
    links, position = np.unique(link, return_inverse=True)
    by_way = states.normal_load.reshape(network.ways, -1)[:, links]
    before = by_way.max(axis=0)
    by_way[way, position] += change
    after = by_way.max(axis=0)
    after[after <= NOISE * before] = 0.0
    return {int(links[at]): _short(after[at]) for at in np.flatnonzero(np.abs(after - before) > NOISE * before)}


def _in_worst_scenario(network: Network, demands: Ints, flows: Floats) -> tuple[int, float]:
    """How many of these demands it has, and how much of their flow."""
    scenario = network.demands.scenario[demands]
    totals = np.bincount(scenario, flows, 1)
    return int(np.count_nonzero(scenario == totals.argmax())), _short(totals.max())


def _row(matrix: sparse.csr_array, row: int) -> tuple[Ints, Floats]:
    own = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return matrix.indices[own].astype(np.int64), matrix.data[own]


def _short(value: float) -> float:
    return float(f"{value:.{SHOWN_DIGITS}g}")
