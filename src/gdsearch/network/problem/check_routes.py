"""The part of the independent check that reads the routes: where each leads, and what it costs, loads and carries."""

from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.design import ALWAYS, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.verdict import TOLERANCE

TRICKLE = 1e-9  # Of a demand. Solvers leave such noise on links that they have not built.
NORMAL = ALWAYS - 1  # The state in which nothing has failed.


class Routes:
    """All routes of a design, backups included. What is wrong with them is added to `faults`.

    A case is a demand in one state: NORMAL, ALWAYS or a failure. An asset is a link, or after the links a site.
    """

    def __init__(self, network: Network, design: Design, faults: list[str]) -> None:
        self.network, self.faults = network, faults
        normal, backup = design.routes, design.backups.routes
        self.state = np.append(np.full(len(normal.demand), NORMAL), design.backups.failure)
        self.demand = np.append(normal.demand, backup.demand)
        self.site = np.append(normal.site, backup.site)
        self._parts = (normal, backup)
        self.served = ~np.isin(np.arange(len(network.demands)), design.unserved)
        self.case = self.case_of(self.state, self.demand)
        self.flow = self._carried(np.append(design.flow, design.backups.flow))
        self.hops, broken = self._follow()
        for route in np.flatnonzero(broken).tolist():
            self.route_fault(route, "does not lead from its source to its target")
        limit = network.demands.max_hops[self.demand]
        for route in np.flatnonzero(self.hops > limit).tolist():
            self.route_fault(route, f"has {self.hops[route]} hops but the limit is {limit[route]}")
        self.unit_cost = self._unit_costs()

    @cached_property
    def links(self) -> Ints:
        normal, backup = self._parts
        return np.append(normal.links, backup.links)

    @cached_property
    def start(self) -> Ints:
        normal, backup = self._parts
        return np.append(normal.start[:-1], backup.start + normal.start[-1])

    def along(self, of_link: Floats) -> Floats:
        """For each route, the sum over its links."""
        route = np.repeat(np.arange(len(self.hops)), self.hops)
        return np.bincount(route, of_link[self.links], len(self.hops)).astype(np.float64)

    def total_load(self, flow: Floats) -> Floats:
        """For each of the loads in `loading`, the sum of the routes' flows."""
        return np.asarray(flow @ self.loading)

    def largest_load(self, flow: Floats) -> Floats:
        """Likewise, the largest of them."""
        carried = self.loading.multiply(flow[:, None])
        return np.asarray(carried.max(axis=0).toarray().ravel()) if len(flow) else self.total_load(flow)

    def case_of(self, state: Ints | int, demand: Ints) -> Ints:
        return (state - NORMAL) * len(self.network.demands) + demand

    def state_and_demand(self, case: Ints) -> tuple[Ints, Ints]:
        state, demand = np.divmod(case, max(len(self.network.demands), 1))
        return state + NORMAL, demand

    def fault(self, demand: int, what: str) -> None:
        self.faults.append(f"demand {self._name(demand)} {what}")

    def route_fault(self, route: int, what: str) -> None:
        self.faults.append(f"a route of demand {self._name(self.demand[route])} {what}")

    def in_scenario(self, scenario: int) -> str:
        name = self.network.scenarios.ids[scenario]
        return name and f" in scenario {name}"

    def _name(self, demand: int) -> str:
        return self.network.demands.ids[demand] + self.in_scenario(self.network.demands.scenario[demand])

    @cached_property
    def path(self) -> Ints:
        """A number for each route, which is the same for those with the same links and site."""
        numbers: dict[tuple[int, bytes], int] = {}
        keys = zip(self.site.tolist(), _as_bytes(self.links, self.start), strict=True)
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)

    @cached_property
    def loading(self) -> sparse.csr_array:
        """Routes by loads: how often a route adds to each. Load number l is on asset l % assets.

        In each scenario a bidirected link has a load for each direction. Any other link, and a site, has one for both.
        """
        network = self.network
        n_routes = len(self.demand)
        n_assets = len(network.links) + len(network.sites)
        second = n_assets if network.variant.sharing == "bidirected" else 0
        shape = (n_routes, (n_assets + second) * len(network.scenarios))
        first = (n_assets + second) * network.demands.scenario[self.demand]
        on_the_way = np.repeat(first, self.hops) + self.links + second * self._backward
        entries = (np.ones(len(self.links)), on_the_way, self.start)
        at_site = np.flatnonzero(self.site >= 0)
        columns = first[at_site] + len(network.links) + self.site[at_site]
        on_links = sparse.csr_array(entries, shape=shape)
        return on_links + sparse.csr_array((np.ones(len(at_site)), (at_site, columns)), shape=shape)

    def _carried(self, flow: Floats) -> Floats:
        """What each route carries, with no trickles."""
        amount = self.network.demands.amount[self.demand]
        routing = self.network.variant.routing
        sane = (flow >= 0) & (flow < UNLIMITED)
        for route in np.flatnonzero(~sane).tolist():
            self.route_fault(route, f"has the flow {flow[route]}")
        least = TRICKLE * amount if routing == "split" else 0.0
        flow = np.where(sane & (flow > least), flow, 0.0)
        if routing == "integer":
            return flow
        # What rounding leaves unsent needs capacity too, or a small demand could hide in a large one's tolerance.
        case = np.unique(self.case, return_inverse=True)[1]
        total = np.bincount(case, flow)[case]
        rounded_down = (amount - total > 1e-14 * amount) & (amount - total <= TOLERANCE * amount)
        flow[rounded_down] *= amount[rounded_down] / total[rounded_down]
        return flow

    def _ends(self) -> tuple[Ints, Ints]:
        """The nodes at which each route must begin and end."""
        demands, sites = self.network.demands, self.network.sites
        source, target = demands.source[self.demand], demands.target[self.demand]
        open_end = np.minimum(source, target)
        for route in np.flatnonzero((open_end < 0) != (self.site >= 0)).tolist():
            self.route_fault(route, "names no site" if open_end[route] < 0 else "names a site, but its ends are given")
        for end in np.unique(open_end[open_end < 0]).tolist():
            group = sites.group_name(end)
            outside = [site for site, own in enumerate(sites.group) if group and own != group]
            for route in np.flatnonzero((open_end == end) & np.isin(self.site, outside)).tolist():
                self.route_fault(route, f"uses site {sites.ids[self.site[route]]}, which is not in the group {group}")
        node = np.append(sites.node, 0)[self.site]
        return np.where(source < 0, node, source), np.where(target < 0, node, target)

    def _follow(self) -> tuple[Ints, Bools]:
        """Walk along every route. Returns its hops, and whether it is broken."""
        hops = np.diff(self.start)
        network = self.network
        (first, last) = self._ends()
        source, target = network.links.source[self.links], network.links.target[self.links]
        # From either end of a link, the exclusive or with both ends gives the other end.
        turned = np.append(0, np.bitwise_xor.accumulate(source ^ target))
        offset = first ^ turned[self.start[:-1]]
        here = turned[:-1] ^ np.repeat(offset, hops)
        self._backward: Bools = here != source  # For each link on the way: whether it is crossed from its target.
        one_way = network.links.one_way[self.links] | (network.variant.sharing == "directed")
        broken = offset ^ turned[self.start[1:]] != last
        broken[self._route_at(np.flatnonzero(self._backward & (one_way | (here != target))))] = True
        if network.variant.has_states:
            self._refuse_loops(here, last, ~broken & ~np.isin(self.demand, network.paths.demand))
        return hops, broken

    def _route_at(self, position: Ints) -> Ints:
        return np.searchsorted(self.start, position, side="right") - 1

    def _refuse_loops(self, here: Ints, last: Ints, judged: Bools) -> None:
        """A needless loop would let more failures cut the route, and so free it to move."""
        each = np.arange(len(last))
        stride = 2 * len(self.network.nodes)  # A broken walk's nodes may be any number.
        visits = np.sort(np.append(np.repeat(each, np.diff(self.start)) * stride + here, each * stride + last))
        looping = np.unique(visits[1:][np.diff(visits) == 0] // stride)
        for route in looping[judged[looping]].tolist():
            self.route_fault(route, "visits a node twice")

    def _unit_costs(self) -> Floats:
        network = self.network
        cost = self.along(network.links.unit_cost)
        confined = np.flatnonzero(np.isin(self.demand, network.paths.demand))
        listed = self._listed_costs() if len(confined) else {}
        for at in confined.tolist():
            key = (int(self.demand[at]), self.links[self.start[at] : self.start[at + 1]].tobytes())
            if key in listed:
                cost[at] = listed[key]
            else:
                self.route_fault(at, "is not one of the paths listed for it")
        cost += np.append(network.sites.unit_cost, 0.0)[self.site]
        cost += np.where(self.state == NORMAL, network.demands.unit_cost[self.demand], 0.0)  # No backup pays it again.
        return cost

    def _listed_costs(self) -> dict[tuple[int, bytes], float]:
        """By demand and links. Of the listed paths, which may be millions, only those that resemble a route."""
        paths = self.network.paths
        costs = dict[tuple[int, bytes], float]()
        similar = np.isin(_sketch(paths.demand, paths.start, paths.links), _sketch(self.demand, self.start, self.links))
        for at in np.flatnonzero(similar).tolist():
            key = (int(paths.demand[at]), paths.links[paths.start[at] : paths.start[at + 1]].astype(np.int64).tobytes())
            costs[key] = min(float(paths.cost[at]), costs.get(key, np.inf))
        return costs


def _sketch(demand: Ints, start: Ints, links: Ints) -> Ints:
    """Equal for equal paths of one demand, and seldom otherwise."""
    before = np.append(0, np.cumsum(links * links))
    return np.asarray(demand * 1_000_003_000_007 + before[start[1:]] - before[start[:-1]])


def _as_bytes(links: Ints, start: Ints) -> list[bytes]:
    whole = links.tobytes()
    return [whole[first:end] for first, end in pairwise((start * links.itemsize).tolist())]
