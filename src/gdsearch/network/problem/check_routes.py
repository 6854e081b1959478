"""The part of the independent check that concerns one demand's routes in one state."""

import math
from collections import defaultdict
from typing import NamedTuple

from gdsearch.arrays import Floats
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.verdict import TOLERANCE

TRICKLE = 1e-9  # Of a demand. Solvers leave such noise on links that they have not built.


class Route(NamedTuple):
    links: tuple[int, ...]
    channels: tuple[tuple[int, bool], ...]  # What it loads.
    flow: float
    unit_cost: float


class RouteCheck:
    """Adds what it finds to `faults`."""

    def __init__(self, network: Network, faults: list[str]) -> None:
        self.faults, self._variant, demands, links = faults, network.variant, network.demands, network.links
        sharing = network.variant.sharing
        self._ids, self._amount, self._unit = demands.ids, demands.amount.tolist(), demands.routing_unit.tolist()
        self._ends = list(zip(demands.source.tolist(), demands.target.tolist(), strict=True))
        self._max_hops, self._unit_cost = demands.max_hops.tolist(), demands.unit_cost.tolist()
        self._protected = demands.protected.tolist()
        self._link_ends = list(zip(links.source.tolist(), links.target.tolist(), strict=True))
        self._one_way = [sharing == "directed" or own for own in links.one_way.tolist()]
        self._link_cost = links.unit_cost.tolist()
        self._listed_links, self._listed_start = network.paths.links.tolist(), network.paths.start.tolist()
        self._listed_cost = network.paths.cost
        self._listed: dict[int, list[int]] = defaultdict(list)
        for path, demand in enumerate(network.paths.demand.tolist()):
            self._listed[demand].append(path)

    def fault(self, demand: int, what: str) -> None:
        self.faults.append(f"demand {self._ids[demand]} {what}")

    def must_survive(self, demand: int, failed_node: int | None) -> bool:
        return self._protected[demand] and failed_node not in self._ends[demand]

    def read(self, paths: Paths, flow: Floats, state: list[int]) -> dict[int, dict[int, list[Route]]]:
        """The routes that carry flow, by state and demand."""
        routing: dict[int, dict[int, list[Route]]] = {}
        links, start = paths.links.tolist(), paths.start.tolist()
        known: dict[tuple[int, tuple[int, ...]], tuple[tuple[tuple[int, bool], ...], float]] = {}
        for at, (demand, carried) in enumerate(zip(paths.demand.tolist(), flow.tolist(), strict=True)):
            routes, route = (
                routing.setdefault(state[at], {}).setdefault(demand, []),
                tuple(links[start[at] : start[at + 1]]),
            )
            if not 0 <= carried < UNLIMITED:
                self._route_fault(demand, f"has the flow {carried}")
                continue
            if (demand, route) not in known:
                known[demand, route] = (self._follow(demand, route), self._price(demand, route))
            if carried > (TRICKLE * self._amount[demand] if self._variant.routing == "split" else 0.0):
                channels, unit_cost = known[demand, route]
                routes.append(Route(route, channels, carried, unit_cost))
        for by_demand in routing.values() if self._variant.routing != "integer" else ():
            for demand, routes in by_demand.items():
                by_demand[demand] = _made_up(routes, self._amount[demand])
        return routing

    def require_whole(self, demand: int, routes: list[Route], when: str) -> None:
        """The routes carry all of the demand, divided as the routing rule allows."""
        amount, total = self._amount[demand], sum(route.flow for route in routes)
        unit = self._unit[demand] if self._variant.routing == "integer" else math.inf
        if abs(total - amount) > min(TOLERANCE * amount, unit / 2):
            self.fault(demand, f"needs {amount:.10g}{when} but its routes carry {total:.10g}")
        if self._variant.routing == "single" and len(paths := {route.links for route in routes}) > 1:
            self.fault(demand, f"must take a single path{when} but takes {len(paths)}")
        for route in routes if unit < math.inf else ():
            if abs(math.remainder(route.flow, unit)) > 1e-9 * unit + 1e-14 * route.flow:
                self._route_fault(demand, f"carries {route.flow:.12g}{when}, which is no multiple of {unit:.10g}")

    def require_kept(self, demand: int, before: list[Route], after: list[Route], when: str) -> None:
        """No path carries less than it did."""
        gain: dict[tuple[int, ...], float] = defaultdict(float)
        for sign, routes in ((-1.0, before), (1.0, after)):
            for route in routes:
                gain[route.links] += sign * route.flow
        if min(gain.values(), default=0.0) < -TOLERANCE * self._amount[demand]:
            self.fault(demand, f"moves flow that must stay as it is{when}")

    def _route_fault(self, demand: int, what: str) -> None:
        self.faults.append(f"a route of demand {self._ids[demand]} {what}")

    def _follow(self, demand: int, route: tuple[int, ...]) -> tuple[tuple[int, bool], ...]:
        (source, target), sharing = self._ends[demand], self._variant.sharing
        nodes, channels, unbroken = [source], [], True
        for link in route:
            tail, head = self._link_ends[link]
            backward = nodes[-1] != tail
            unbroken &= not backward or (nodes[-1] == head and not self._one_way[link])
            nodes.append(tail if backward else head)
            channels.append((link, backward and sharing == "bidirected"))
        if not unbroken or nodes[-1] != target:
            self._route_fault(demand, "does not lead from its source to its target")
        elif self._variant.has_states and demand not in self._listed and len(set(nodes)) < len(nodes):
            # A needless loop would let more failures cut the route, and so free it to move.
            self._route_fault(demand, "visits a node twice")
        if len(route) > self._max_hops[demand]:
            self._route_fault(demand, f"has {len(route)} hops but the limit is {self._max_hops[demand]}")
        return tuple(channels)

    def _price(self, demand: int, route: tuple[int, ...]) -> float:
        links, start, wanted = self._listed_links, self._listed_start, list(route)
        matches = [path for path in self._listed.get(demand, ()) if links[start[path] : start[path + 1]] == wanted]
        if demand in self._listed and not matches:
            self._route_fault(demand, "is not one of the paths listed for it")
        own = min(self._listed_cost[matches]) if matches else sum(self._link_cost[link] for link in route)
        return float(own + self._unit_cost[demand])


def _made_up(routes: list[Route], amount: float) -> list[Route]:
    """What rounding leaves unsent needs capacity too, or a small demand could hide in a large one's tolerance."""
    total = sum(route.flow for route in routes)
    if not 1e-14 * amount < amount - total <= TOLERANCE * amount:
        return routes
    return [route._replace(flow=route.flow * amount / total) for route in routes]
