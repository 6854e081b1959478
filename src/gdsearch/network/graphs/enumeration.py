"""Lists paths: for each demand the k shortest loopless ones, and all within a hop limit."""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.errors import InputError
from gdsearch.network.graphs.arcs import Arcs, arcs_of, distances
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

MAX_PATHS = 2_000_000
MAX_SHORT_PATHS = 600_000
# Dead ends and long paths cost time and memory too, so the steps of the search have a limit of their own.
STEPS_PER_PATH = 6

Route = tuple[int, ...]


class TooManyPathsError(InputError):
    pass


def enumerate_paths(
    network: Network, k: int, max_hops: int, limit: int = MAX_PATHS, chosen: Ints | None = None
) -> Paths:
    """Paths for the chosen demands or all, within their own hop limits. One with listed paths keeps exactly those.

    Each demand's paths are ordered by cost, then by hops, then by the positions of their links.
    """
    return _enumerate(network, np.flatnonzero(~network.listed) if chosen is None else chosen, k, max_hops, limit)


def with_paths_listed(network: Network, k: int, max_hops: int) -> Network:
    return network.with_paths(enumerate_paths(network, k, max_hops))


def with_short_paths_listed(network: Network) -> Network:
    """The same problem, with the paths of its hop-limited demands listed if they are few enough."""
    max_hops = network.demands.max_hops
    open_ended = ~network.listed
    # Long limits rarely leave few paths, and finding that out takes seconds.
    for longest, limit in ((len(network.nodes) - 2, MAX_SHORT_PATHS // 20), (2, MAX_SHORT_PATHS)):
        chosen = np.flatnonzero(open_ended & (max_hops <= longest))
        try:
            return network.with_paths(_enumerate(network, chosen, 0, longest, limit))
        except TooManyPathsError:
            continue
    return network


def _enumerate(network: Network, chosen: Ints, k: int, max_hops: int, limit: int) -> Paths:
    demands = network.demands
    unit_cost = network.links.unit_cost.tolist()
    forward = arcs_of(network)
    backward = arcs_of(network, backwards=True)
    parts = [network.paths]
    count = 0
    steps = 0
    for target in np.unique(demands.target[chosen]).tolist():
        search = _TargetSearch(network, forward, backward, target)
        for demand in chosen[demands.target[chosen] == target].tolist():
            source, own_limit = int(demands.source[demand]), int(demands.max_hops[demand])
            routes = set(search.shortest(source, k, own_limit))
            for route in search.within(source, min(max_hops, own_limit)):
                steps += 1
                if route:
                    routes.add(route)
                if count + len(routes) > limit or steps > STEPS_PER_PATH * limit:
                    raise TooManyPathsError(
                        f"{network.name or 'The network'} has too many paths of up to {max_hops} hops to list "
                        f"(the limit is {limit:,}). Lower the hop limit, or raise k in its place."
                    )
            ranked = sorted((sum([unit_cost[link] for link in route]), len(route), route) for route in routes)
            parts.append(
                Paths.of([demand] * len(ranked), [route for *_, route in ranked], [cost for cost, *_ in ranked])
            )
            count += len(ranked)
    return Paths.joined(parts).by_demand()


class _TargetSearch:
    """Searches for paths to one target, pruned by each node's distance from it."""

    def __init__(self, network: Network, forward: Arcs, backward: Arcs, target: int) -> None:
        self.target = target
        self._backward, self._unit_cost = backward, network.links.unit_cost
        hops_to_go = distances(backward, np.array([target]))[0]
        order = np.lexsort((hops_to_go[forward.head], forward.tail))
        head, link = forward.head[order], forward.link[order]
        columns = (hops_to_go[head], head, link, self._unit_cost[link])
        arcs = list(zip(*(column.tolist() for column in columns), strict=True))
        self.leaving = [arcs[a:b] for a, b in zip(forward.start[:-1], forward.start[1:], strict=True)]

    @cached_property
    def cost_to_go(self) -> list[float]:
        return list(distances(self._backward, np.array([self.target]), self._unit_cost)[0].tolist())

    def within(self, source: int, max_hops: int) -> Iterator[Route]:
        """Every loopless path within the limit, with an empty one for each step on the way."""
        stack: list[tuple[Route, Route]] = [((source,), ())]
        while stack:
            nodes, route = stack.pop()
            yield ()
            for hops_to_go, head, link, _ in self.leaving[nodes[-1]]:
                if len(nodes) + hops_to_go > max_hops:
                    break
                if head == self.target:
                    yield (*route, link)
                elif head not in nodes:
                    stack.append(((*nodes, head), (*route, link)))

    def shortest(self, source: int, k: int, max_hops: int) -> Iterator[Route]:
        """Yen's method in Lawler's form: each path found splits the remaining ones by where they leave it."""
        waiting: list[tuple[float, int, Route, Route, int, Route]] = []

        def add_best(route: Route, nodes: Route, barred: Route) -> None:
            if found := self._complete(route, nodes, barred, max_hops):
                cost = float(self._unit_cost[list(found[0])].sum())
                heapq.heappush(waiting, (cost, len(found[0]), *found, len(route), barred))

        if k:
            add_best((), (source,), ())
        for remaining in range(k - 1, -1, -1):
            if not waiting:
                return
            _, hops, route, nodes, fixed, barred = heapq.heappop(waiting)
            yield route
            for turn in range(fixed, hops if remaining else 0):
                add_best(route[:turn], nodes[: turn + 1], (*(barred if turn == fixed else ()), route[turn]))

    def _complete(self, root: Route, root_nodes: Route, barred: Route, max_hops: int) -> tuple[Route, Route] | None:
        """The best way on from the root, by A*, as links and nodes."""
        cost_to_go = self.cost_to_go
        fewest_hops = dict.fromkeys(root_nodes[:-1], -1)
        limited = max_hops < len(self.leaving) - 1
        heap = [(0.0, 0.0, root, root_nodes, 0.0)]
        while heap:
            _, _, route, nodes, cost = heapq.heappop(heap)
            node = nodes[-1]
            if node == self.target:
                return route, nodes
            if fewest_hops.get(node, math.inf) <= len(route):
                continue
            # Only under a hop limit is a dearer but shorter way to a node worth following.
            fewest_hops[node] = len(route) if limited else -1
            for hops_to_go, head, link, unit_cost in self.leaving[node]:
                hops = len(nodes) + hops_to_go
                if hops > max_hops:
                    break
                if link not in barred and head not in nodes:
                    reached = cost + unit_cost
                    heapq.heappush(heap, (reached + cost_to_go[head], hops, (*route, link), (*nodes, head), reached))
        return None
