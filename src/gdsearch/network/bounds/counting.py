"""Cheap lower bounds by counting, for the networks on which the LP relaxation says little."""

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, group_starts
from gdsearch.network.bounds.corners import corners_of
from gdsearch.network.formulations.envelope import busiest_first
from gdsearch.network.graphs.cheapest import cheapest_paths
from gdsearch.network.graphs.forest import components
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.problem.network import Network
from gdsearch.verdict import TOLERANCE

MAX_HOP_WORK = 5_000_000  # Demands times links. On larger networks the relaxation's first pass says more.


class _Offers(NamedTuple):
    """For each link."""

    base: Floats  # The capacity that needs no decision.
    more: Floats  # The most that can be added to it.
    opening: Floats  # The least that it costs to add any.
    rate: Floats  # The least that an added unit costs.

    def take(self, links: Ints) -> "_Offers":
        return _Offers(*(column[links] for column in self))


def least_routing_cost(network: Network) -> float:
    """What routing would cost if every link were built and none could fill up."""
    demands = network.demands
    _, price = cheapest_paths(make_finder(network), np.where(network.greatest_capacity > 0, 0.0, np.inf))
    wanted = demands.amount > 0
    return float((network.weight * demands.amount)[wanted] @ (price + demands.unit_cost)[wanted])


def least_fixed_cost(network: Network) -> float:
    """A lower bound on the fixed cost of any design of a feasible network."""
    corners = corners_of(network)
    more = corners.capacity.max(axis=0)
    offers = _Offers(corners.base, more, np.where(more > 0, corners.cost.min(axis=0), np.inf), corners.least_rate)
    busiest, _ = network.in_scenarios(busiest_first(network)[:1])
    counted = max(_by_connectivity(network, offers), _by_nodes(busiest, offers), _by_hops(busiest, offers))
    return counted + network.prices.required_cost


def _by_connectivity(network: Network, offers: _Offers) -> float:
    """Joining the ends of all demands takes a forest of so many links, and Kruskal finds the cheapest."""
    demands = network.demands
    n_nodes = len(network.nodes)
    wanted = demands.amount > 0
    n_groups = components(n_nodes, demands.source[wanted], demands.target[wanted]).max() + 1
    needed = n_nodes - n_groups
    parent = list(range(n_nodes))

    def root(node: int) -> int:
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    cost = np.where(offers.base > 0, 0.0, offers.opening)
    sources = network.links.source.tolist()
    targets = network.links.target.tolist()
    forest: list[int] = []
    for link in np.argsort(cost).tolist():
        if len(forest) == needed:
            break
        one = root(sources[link])
        other = root(targets[link])
        if one != other:
            parent[one] = other
            forest.append(link)
    return float(cost[forest].sum())


def _by_nodes(network: Network, offers: _Offers) -> float:
    """The links at a node must carry its own demands. A link has two ends, so it is counted at most twice."""
    demands = network.demands
    links = network.links
    n_nodes = len(network.nodes)
    leaving = np.bincount(demands.source, demands.amount, n_nodes).astype(np.float64)
    arriving = np.bincount(demands.target, demands.amount, n_nodes).astype(np.float64)

    def at_all_nodes(ends: Ints, need: Floats) -> float:
        link = np.argsort(ends, kind="stable") % len(links)
        start = group_starts(np.sort(ends), n_nodes)
        nodes = np.flatnonzero(need)
        return sum(_cover(offers.take(link[start[node] : start[node + 1]]), need[node]) for node in nodes)

    if network.one_way.all():
        return max(at_all_nodes(links.source, leaving), at_all_nodes(links.target, arriving))
    need = leaving + arriving if network.ways == 1 else np.maximum(leaving, arriving)
    return at_all_nodes(np.append(links.source, links.target), need) / 2


def _by_hops(network: Network, offers: _Offers) -> float:
    """Every hop takes capacity. Count two hops at least for all flow, and credit one to what has a link to itself."""
    demands = network.demands
    links = network.links
    if len(demands) * len(links) > MAX_HOP_WORK:
        return 0.0
    one_a_hop = np.where(network.greatest_capacity > 0, 1.0, np.inf)
    _, hops = cheapest_paths(make_finder(network.without_unit_costs()), one_a_hop)
    wanted = demands.amount > 0
    need = float(demands.amount[wanted] @ np.maximum(hops[wanted], 2.0))
    between = sparse.csr_array((demands.amount, (demands.source, demands.target)), (len(network.nodes),) * 2)
    direct = between[links.source, links.target] + np.where(network.one_way, 0.0, between[links.target, links.source])

    def hops_served(capacity: Floats) -> Floats:
        return np.asarray(network.ways * capacity + np.minimum(direct, network.ways * capacity))

    rate = offers.rate / (2 * network.ways)
    return _cover(_Offers(hops_served(offers.base), hops_served(offers.more), offers.opening, rate), need)


def _cover(offers: _Offers, need: float) -> float:
    """A lower bound on the cost of offers that make up the need: by fractions of them, and by their number."""
    need = need * (1 - 3 * TOLERANCE) - offers.base.sum()
    offers = offers.take(np.flatnonzero(offers.more > 0))
    if need <= 0 or len(offers.more) == 0 or not math.isfinite(need):
        return 0.0
    gain = np.minimum(offers.more, need)
    rate = np.maximum(offers.rate, offers.opening / gain)
    order = np.argsort(rate)
    by_fractions = np.interp(need, np.append(0, np.cumsum(gain[order])), np.append(0, np.cumsum((rate * gain)[order])))
    count = np.searchsorted(np.cumsum(np.sort(gain)[::-1]), need) + 1
    return float(max(by_fractions, np.sort(offers.opening)[:count].sum()))
