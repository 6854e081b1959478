"""Sites become links: each open end gets a hub, with a link to every site that may serve it."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Ints, ranges, starts_of
from gdsearch.network.presolve.step import in_failures_of, with_extra_links
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import NO_GROUP, NO_HOP_LIMIT, Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.problem.sites import ANY_SITE, NO_SITE, Sites, group_end

SIDES = ("inlet", "outlet")


class SitesAsLinks:
    """The stated nodes, links and demands keep their positions. A site's own link has its capacity and prices.

    If some site serves several hubs, every site gets a gate: a node between the hubs and its own link.
    In a radial network the groups share a hub instead, which can be the root. Demands and links then name their group.

    A bidirected link would let a site send its capacity and receive as much again. So there a site that does both has
    its own link behind the gate, from an inlet to an outlet, and all of its flow crosses that link the same way.
    """

    constant = 0.0

    def __init__(self, stated: Network) -> None:
        self._stated = stated
        sites, demands = stated.sites, stated.demands
        self._receives = demands.target < 0
        open_end = np.minimum(demands.source, demands.target)
        is_open = open_end < 0
        if stated.variant.radial and stated.common_end == ANY_SITE and len(np.unique(open_end[is_open])) > 1:
            demands = replace(demands, group=np.where(open_end < ANY_SITE, group_end(0) - open_end, NO_GROUP))
            open_end = np.maximum(open_end, ANY_SITE)
        # A hub stands for one open end in one role.
        roles = np.column_stack([open_end, self._receives])[is_open]
        hubs, hub_of = np.unique(roles, axis=0, return_inverse=True)
        self._hub = np.zeros(len(demands), dtype=np.int64)
        self._hub[is_open] = hub_of.ravel()
        serves = np.array([sites.serving(end) for end in hubs[:, 0]], dtype=bool).reshape(len(hubs), len(sites))

        self.network = replace(stated, sites=Sites.none(), coordinates=None)
        self._add_nodes(
            [f"a site of {group}" if (group := sites.group_name(end)) else "any site" for end in hubs[:, 0]]
        )
        ways = self._add_ways(serves, hubs[:, 1] > 0)
        self._way = np.zeros((*serves.shape, len(ways)), dtype=np.int64)  # By hub and site: the links between them.
        self._way[serves] = np.column_stack(ways)

        hub = len(stated.nodes) + self._hub
        demands = replace(
            demands,
            source=np.where(demands.source < 0, hub, demands.source),
            target=np.where(demands.target < 0, hub, demands.target),
            max_hops=np.minimum(demands.max_hops + is_open * len(ways), NO_HOP_LIMIT),
        )
        extra_nodes = tuple(range(len(stated.nodes), len(self.network.nodes)))
        self.network = replace(self.network, demands=demands, safe_nodes=extra_nodes)

    def _add_ways(self, serves: Bools, hub_receives: Bools) -> list[Ints]:
        """For each hub and each of its sites, the links from the hub outwards: the first of each pair, and so on."""
        sites = self._stated.sites
        hub, site = np.nonzero(serves)
        self._used, site = np.unique(site, return_inverse=True)
        names = [sites.ids[at] for at in self._used]
        node = sites.node[self._used]
        sends, receives = (serves[role][:, self._used].any(axis=0) for role in (~hub_receives, hub_receives))
        inward = hub_receives[hub]
        hub = len(self._stated.nodes) + hub  # From here on, its node.
        if len(hub) == len(names):  # Each site serves one hub, and needs no gate.
            own = self._add_own_links(_ends(hub[np.argsort(site)], node, turned=~sends), sends != receives)
            return [own[site]]

        gate = self._add_nodes([f"site {name}" for name in names])
        if self._stated.directions == 1 or not (sends & receives & (sites.capacity[self._used] < UNLIMITED)).any():
            own = self._add_own_links(_ends(gate, node, turned=~sends), sends != receives)
            return [self._add_free_links(_ends(hub, gate[site], turned=inward)), own[site]]

        inlet, outlet = (self._add_nodes([f"the {side} of site {name}" for name in names]) for side in SIDES)
        own = self._add_own_links(_ends(inlet, outlet), np.ones(len(names), dtype=bool))
        at_hub = self._add_free_links(_ends(hub, np.where(inward, outlet[site], inlet[site]), turned=inward))
        coming, going = self._add_free_links(_ends(gate, inlet)), self._add_free_links(_ends(outlet, gate))
        at_node = self._add_free_links(_ends(gate, node), one_way=False)
        return [at_hub, own[site], np.where(inward, coming[site], going[site]), at_node[site]]

    def _add_nodes(self, names: list[str]) -> Ints:
        first = len(self.network.nodes)
        self.network = replace(self.network, nodes=(*self.network.nodes, *names))
        return first + np.arange(len(names))

    def _add_own_links(self, ends: Ints, one_way: Bools) -> Ints:
        """They follow the stated links directly."""
        sites, used = self._stated.sites, self._used
        taken = set(self._stated.links.ids)
        ids = [f"site {name}" if name in taken else name for name in (sites.ids[at] for at in used)]
        terms = (sites.capacity[used], sites.fixed_cost[used], sites.unit_cost[used])
        group = np.array([(*sites.groups, "").index(sites.group[at]) for at in used], dtype=np.int64)
        self.network = with_extra_links(
            self.network, ids, ends, *terms, one_way, fixed_drop=sites.drop[used], group=group
        )
        return len(self._stated.links) + np.arange(len(used))

    def _add_free_links(self, ends: Ints, one_way: bool = True) -> Ints:
        network = self.network
        free = np.zeros(len(ends))
        ids = [f"{network.nodes[tail]} to {network.nodes[head]}" for tail, head in ends]
        self.network = with_extra_links(network, ids, ends, free + UNLIMITED, free, free, np.full(len(ends), one_way))
        return len(network.links) + np.arange(len(ends))

    @cached_property
    def site_of(self) -> Ints:
        """For each link: the site whose own link it is."""
        site = np.full(len(self.network.links), NO_SITE)
        site[len(self._stated.links) + np.arange(len(self._used))] = self._used
        return site

    def back(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        return self._from_sites(normal), self._from_sites(backups)

    def forth(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        return self._from_hubs(normal), self._from_hubs(backups)

    def _from_sites(self, flows: Backups) -> Backups:
        routes = flows.routes
        site = np.full(len(routes), NO_SITE)
        at_site = np.flatnonzero(self.site_of[routes.links] != NO_SITE)
        site[routes.owners[at_site]] = self.site_of[routes.links[at_site]]
        stated = routes.keeping(routes.links < len(self._stated.links))
        return in_failures_of(self._stated, replace(flows, routes=replace(stated, site=site)), self.network)

    def _from_hubs(self, flows: Backups) -> Backups:
        routes = flows.routes
        extra = self._way.shape[2]  # The links between a hub and a site.
        served = np.flatnonzero(routes.site != NO_SITE)
        receives = self._receives[routes.demand]
        hops = routes.hops + np.where(routes.site != NO_SITE, extra, 0)
        start = starts_of(hops)
        links = np.empty(start[-1], dtype=np.int64)
        links[ranges(start[:-1] + np.where(receives, 0, hops - routes.hops), routes.hops)] = routes.links
        at_hub = np.where(receives[served], start[served + 1] - 1, start[served])
        outwards = np.where(receives[served], -1, 1)[:, None] * np.arange(extra)
        links[at_hub[:, None] + outwards] = self._way[self._hub[routes.demand[served]], routes.site[served]]
        routes = Paths(routes.demand, start, links, routes.cost)
        return in_failures_of(self.network, replace(flows, routes=routes), self._stated)


def _ends(tail: Ints, head: Ints, turned: Bools | np.bool_ | bool = False) -> Ints:
    """A row for each link. One that is turned runs from its head to its tail."""
    return np.column_stack([np.where(turned, head, tail), np.where(turned, tail, head)])
