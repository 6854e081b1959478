"""Sites become links: each open end gets a hub, with a link to every site that may serve it."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Ints, ranges, starts_of
from gdsearch.network.presolve.step import in_failures_of, with_extra_links
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.problem.sites import NO_SITE, Sites


class SitesAsLinks:
    """The stated nodes, links and demands keep their positions. A site's own link has its capacity and prices.

    If some site serves several hubs, every site gets a gate: a node between the hubs and its own link.
    """

    constant = 0.0

    def __init__(self, stated: Network) -> None:
        self._stated, sites, demands = stated, stated.sites, stated.demands
        self._receives = demands.target < 0
        self._is_open = self._receives | (demands.source < 0)
        # A hub stands for one open end in one role.
        roles = np.column_stack([np.minimum(demands.source, demands.target), self._receives])[self._is_open]
        hubs, hub_of = np.unique(roles, axis=0, return_inverse=True)
        self._hub = np.zeros(len(demands), dtype=np.int64)
        self._hub[self._is_open] = hub_of.ravel()
        serves = np.array([sites.serving(end) for end in hubs[:, 0]]).reshape(len(hubs), len(sites))
        self._gated = bool(serves.sum(axis=0).max(initial=0) > 1)

        names = [f"a site of {group}" if (group := sites.group_name(end)) else "any site" for end in hubs[:, 0]]
        nodes = (*stated.nodes, *names, *(f"site {name}" for name in sites.ids if self._gated))
        extra_nodes = tuple(range(len(stated.nodes), len(nodes)))
        network = replace(stated, nodes=nodes, sites=Sites.none(), safe_nodes=extra_nodes, coordinates=None)
        network = self._with_links(network, serves, hubs[:, 1] > 0)

        hub = len(stated.nodes) + self._hub
        more_hops = np.where(self._is_open, 2 if self._gated else 1, 0)
        demands = replace(
            demands,
            source=np.where(demands.source < 0, hub, demands.source),
            target=np.where(demands.target < 0, hub, demands.target),
            max_hops=np.minimum(demands.max_hops + more_hops, NO_HOP_LIMIT),
        )
        self.network = replace(network, demands=demands)

    def _with_links(self, network: Network, serves: Bools, hub_receives: Bools) -> Network:
        sites, first_hub, first_link = self._stated.sites, len(self._stated.nodes), len(network.links)
        hub, site = np.nonzero(serves)
        used = np.unique(site)
        gate = first_hub + len(serves) + np.arange(len(sites))
        outer = gate[used] if self._gated else first_hub + serves.argmax(axis=0)[used] if len(used) else used
        sends, receives = (serves[role][:, used].any(axis=0) for role in (~hub_receives, hub_receives))
        ends = np.column_stack([outer, sites.node[used]])
        ends[~sends] = ends[~sends, ::-1]
        taken = set(network.links.ids)
        ids = [f"site {name}" if name in taken else name for name in (sites.ids[at] for at in used)]
        terms = (sites.capacity[used], sites.fixed_cost[used], sites.unit_cost[used])
        network = with_extra_links(network, ids, ends, *terms, one_way=sends != receives)
        self._own_link = np.zeros(len(sites), dtype=np.int64)
        self._own_link[used] = first_link + np.arange(len(used))
        self._gate_link = np.zeros(serves.shape, dtype=np.int64)
        if self._gated:
            self._gate_link[hub, site] = len(network.links) + np.arange(len(hub))
            ends = np.column_stack([first_hub + hub, gate[site]])
            ends[hub_receives[hub]] = ends[hub_receives[hub], ::-1]
            ids = [f"{network.nodes[tail]} to {network.nodes[head]}" for tail, head in ends]
            free = np.zeros(len(hub))
            network = with_extra_links(network, ids, ends, free + UNLIMITED, free, free, np.ones(len(hub), dtype=bool))
        self.site_of: Ints = np.full(len(network.links), NO_SITE)  # For each link: the site whose own link it is.
        self.site_of[self._own_link[used]] = used
        return network

    def back(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        return self._from_sites(normal), self._from_sites(backups)

    def forth(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        return self._from_hubs(normal), self._from_hubs(backups)

    def _from_sites(self, flows: Backups) -> Backups:
        routes = flows.routes
        route, site = routes.owners, np.full(len(routes), NO_SITE)
        at_site = np.flatnonzero(self.site_of[routes.links] != NO_SITE)
        site[route[at_site]] = self.site_of[routes.links[at_site]]
        stated = routes.keeping(routes.links < len(self._stated.links))
        return in_failures_of(self._stated, replace(flows, routes=replace(stated, site=site)), self.network)

    def _from_hubs(self, flows: Backups) -> Backups:
        routes, extra = flows.routes, 2 if self._gated else 1
        served, receives = np.flatnonzero(routes.site != NO_SITE), self._receives[routes.demand]
        hops = routes.hops + np.where(routes.site != NO_SITE, extra, 0)
        start = starts_of(hops)
        links = np.empty(start[-1], dtype=np.int64)
        links[ranges(start[:-1] + np.where(receives, 0, hops - routes.hops), routes.hops)] = routes.links
        site, inward = routes.site[served], np.where(receives[served], -1, 1)
        at_hub = np.where(receives[served], start[served + 1] - 1, start[served])
        links[at_hub + inward * (extra - 1)] = self._own_link[site]
        if self._gated:
            links[at_hub] = self._gate_link[self._hub[routes.demand[served]], site]
        routes = Paths(routes.demand, start, links, routes.cost)
        return in_failures_of(self.network, replace(flows, routes=routes), self._stated)
