"""Links in a row, with only plain junctions between them, all carry the same flow and so become one link."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of, turned_ranges
from gdsearch.network.graphs.forest import Forest, components
from gdsearch.network.presolve.shrinking import Shrinking
from gdsearch.network.problem.design import Backups
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED


def merge_chains(network: Network) -> "MergedChains | None":
    links = network.links
    demands = network.demands
    n_nodes = len(network.nodes)
    ends = np.append(links.source, links.target)
    plain = np.bincount(ends, minlength=n_nodes) == 2
    plain[ends[np.tile(links.bypass, 2)]] = False
    plain[np.concatenate([demands.source, demands.target, np.array(network.safe_nodes, dtype=np.int64)])] = False
    # A link's ends are numbered: its source as the link itself, and its target after all the sources.
    at_junction = np.flatnonzero(plain[ends])
    meeting = at_junction[np.argsort(ends[at_junction], kind="stable")].reshape(-1, 2)
    pairs = (meeting % len(links)).tolist()
    meeting = meeting[np.array([_kind(network, one) == _kind(network, other) for one, other in pairs], dtype=bool)]
    one, other = (meeting % len(links)).T
    chain = components(len(links), one, other)
    n_members = np.bincount(chain)
    # A ring of junctions has no ends, and is a dead end.
    is_ring = np.bincount(chain[one], minlength=len(n_members)) >= n_members
    meeting = meeting[~is_ring[chain[one]]]
    return MergedChains(network, meeting) if len(meeting) else None


def _kind(network: Network, link: int) -> Hashable:
    """Links of one kind, given the same load, buy the same. So the price of both is that of one link."""
    prices = network.prices
    existing = network.links.existing_capacity[link]
    if not prices.has_modules[link] and (not existing or not prices.has_setup[link]):
        return "built or not"
    own = slice(*prices.module_start[link : link + 2])
    cost = prices.modules.cost[own]
    takes_one = prices.max_modules[link] == 1 and not prices.fractional
    # Of single modules only the order of the prices matters, and of mixes their proportions.
    pattern = np.argsort(cost, kind="stable") if takes_one else np.round(cost / (cost.max(initial=0.0) or 1.0), 12)
    terms = (existing, prices.setup_capacity[link], prices.max_modules[link], prices.required[link])
    return (*terms, prices.modules.capacity[own].tobytes(), pattern.tobytes())


class MergedChains(Shrinking):
    """Each chain lives on in its first link. A link that is in no chain is a chain of one."""

    def __init__(self, network: Network, meeting: Ints) -> None:
        """`meeting` has a row for each junction, with the two ends of links that meet there."""
        self._n_links = n_links = len(network.links)
        each = np.arange(n_links)
        # In the graph of links' ends a chain is a path, whose two outer ends meet nothing.
        path = Forest(2 * n_links, np.append(each, meeting[:, 0]), np.append(each + n_links, meeting[:, 1]))
        outer = np.setdiff1d(np.arange(2 * n_links), meeting)
        first_end, last_end = outer[np.argsort(path.tree[outer], kind="stable")].reshape(-1, 2).T
        order = np.argsort(first_end % n_links)
        first_end, last_end = first_end[order], last_end[order]
        start, edges, tails = path.paths(first_end, last_end)
        is_link = edges < n_links  # Every other edge is a junction.
        self._members = edges[is_link]
        self._lengths = (np.diff(start) + 1) // 2
        self._start = starts_of(self._lengths)
        along = tails[is_link] < n_links  # Whether the member's own direction is the chain's.

        barred_back, barred_forth = (self._any(network.one_way[self._members] & way) for way in (along, ~along))
        self._turned = barred_forth & ~barred_back  # Its link runs from its last end to its first.
        ends = np.append(network.links.source, network.links.target)
        leader = first_end % n_links
        source = ends[np.where(self._turned, last_end, first_end)]
        target = ends[np.where(self._turned, first_end, last_end)]
        merged = self._priced(network, leader, blocked=barred_back & barred_forth)
        links = replace(
            merged.links,
            source=_with(network.links.source, leader, source),
            target=_with(network.links.target, leader, target),
            one_way=_with(network.one_way, leader, barred_back | barred_forth),
        )
        spent = network.prices.setup_cost[network.prices.required & ~merged.prices.required].sum()
        super().__init__(replace(merged, links=links), np.isin(each, leader), float(spent))

    def _priced(self, network: Network, leader: Ints, blocked: Bools) -> Network:
        """With each chain's prices and capacities on its leader. One-way links that oppose each other block it."""
        links = network.links
        prices = network.prices
        members = self._members
        long = self._lengths > 1
        paid = self.widen_links(long) & prices.required
        setup_cost = np.where(paid, 0.0, prices.setup_cost)
        setup_capacity = np.where(paid, 0.0, prices.setup_capacity)
        existing = np.minimum(links.existing_capacity + prices.setup_capacity * paid, UNLIMITED)
        capacity = np.minimum(existing + setup_capacity, UNLIMITED)
        least_existing, least = self._least(existing), self._least(capacity)
        # Without modules, the narrowest link limits the chain. With them, all its links have the same capacities.
        added = np.where(long & (least_existing == 0), least, setup_capacity[leader])

        modules, module_start = prices.modules, prices.module_start
        sold = members[prices.has_modules[members]]
        owner = np.repeat(leader, self._lengths)[prices.has_modules[members]]
        n_modules = np.diff(module_start)[sold]
        own, merged = (ranges(module_start[link], n_modules) for link in (sold, owner))
        module_cost, loss_cost = (
            np.bincount(merged, cost[own], len(modules)).astype(np.float64)
            for cost in (modules.cost, modules.loss_cost)
        )
        prices = replace(
            prices,
            setup_cost=_with(setup_cost, leader, self._sum(setup_cost)),
            setup_capacity=_with(setup_capacity, leader, added * ~blocked),
            required=prices.required & ~paid,
            max_modules=_with(prices.max_modules, leader, prices.max_modules[leader] * ~blocked),
            load_cost=_with(prices.load_cost, leader, self._sum(prices.load_cost)),
            modules=replace(modules, cost=module_cost, loss_cost=loss_cost),
        )
        links = replace(
            links,
            unit_cost=_with(links.unit_cost, leader, self._sum(links.unit_cost)),
            existing_capacity=_with(existing, leader, least_existing * ~blocked),
        )
        return replace(network, links=links, prices=prices)

    def _sum(self, values: Floats) -> Floats:
        return np.add.reduceat(values[self._members], self._start[:-1])

    def _least(self, values: Floats) -> Floats:
        return np.minimum.reduceat(values[self._members], self._start[:-1])

    def _any(self, of_members: Bools) -> Bools:
        return np.logical_or.reduceat(of_members, self._start[:-1])

    def widen_links(self, used: Bools) -> Bools:
        return np.isin(np.arange(self._n_links), self._members[np.repeat(used, self._lengths)])

    def widen(self, flows: Backups) -> Backups:
        routes, chain = flows.routes, flows.routes.links
        against = (self.network.tails(routes) != self.network.links.source[chain]) != self._turned[chain]
        lengths = self._lengths[chain]
        links = self._members[turned_ranges(self._start[chain], lengths, against)]
        start = starts_of(lengths)[routes.start]
        return replace(flows, routes=replace(routes, demand=self.old_demand[routes.demand], start=start, links=links))


def _with(column: np.ndarray, rows: Ints, values: np.ndarray) -> np.ndarray:
    changed = column.copy()
    changed[rows] = values
    return changed
