"""A network seen from the one end that all its demands share, and the one place that says when a tree is enough.

That end is the root. The words here take it for the origin; for a common destination everything runs the other way.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts, largest_in_group, smallest_in_group
from gdsearch.network.formulations.sizes import Sizes, sizes_of
from gdsearch.network.graphs.arcs import arcs_of
from gdsearch.network.graphs.route_limits import route_limits
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED

ROUNDING = 1e-13  # A load that just fills a capacity may exceed it by this share, by the order of its sum.
OTHER_SCENARIOS = 1e-3  # Their share in a node's demand. It keeps a node a terminal that the heaviest leaves out.


class Feeds(NamedTuple):
    """The ways to supply each node: feed f supplies node[f] from feeder[f], over link[f]."""

    start: Ints  # Node v has the feeds from start[v] up to start[v + 1].
    node: Ints
    feeder: Ints
    link: Ints


@dataclass(frozen=True, eq=False)
class Rooted:
    network: Network
    root: int
    feeds: Feeds

    @property
    def n_nodes(self) -> int:
        return len(self.network.nodes)

    @property
    def far_end(self) -> Ints:
        """For each demand, the end that is not the root."""
        return self.network.far_end

    @property
    def is_plain(self) -> bool:
        """Whether a tree's loads are the sums of `demand`, and only capacities and a budget restrict it."""
        return len(self.network.scenarios) == 1 and not self.network.has_limits and not self.route_usage.size

    def at_nodes(self, values: Floats | Bools, combine: np.ufunc = np.add) -> Floats:
        """Nodes by scenarios, from a value for each demand."""
        table = np.zeros((self.n_nodes, len(self.network.scenarios)))
        combine.at(table, (self.far_end, self.network.demands.scenario), values)
        return table

    @cached_property
    def amounts(self) -> Floats:
        """Nodes by scenarios."""
        return self.at_nodes(self.network.demands.amount)

    @cached_property
    def flow(self) -> Floats:
        """For each node, the amount on which costs per unit are paid: the mean of the scenarios."""
        return self.amounts @ self.network.scenarios.weight

    @cached_property
    def scenario_mix(self) -> Floats:
        """The share of each scenario in `demand`. The heaviest has nearly all."""
        totals = self.amounts.sum(axis=0)
        is_heaviest = np.arange(len(totals)) == totals.argmax()
        return np.asarray(is_heaviest + OTHER_SCENARIOS * (1 / len(totals) - is_heaviest))

    @cached_property
    def demand(self) -> Floats:
        """One amount for each node, which the bounds go by. No sum of them exceeds that of the busiest scenario."""
        return self.amounts @ self.scenario_mix

    @cached_property
    def flow_share(self) -> float:
        """Each node's flow is at least this share of its demand."""
        return float((self.flow[self.terminals] / self.demand[self.terminals]).min())

    @cached_property
    def least_simultaneity(self) -> float:
        """Each link's load is at least this share of the demand behind it."""
        most_demands = self.at_nodes(self.network.demands.amount > 0).sum(axis=0).max()
        return float(self.network.limits.simultaneity(most_demands))

    def held_by(self, capacity: Floats) -> Floats:
        """The most demand that can lie behind a link of this capacity. Under diversity many small ones fit best."""
        if not self.network.has_diversity:
            return capacity
        demands = self.network.demands
        most = np.zeros(len(capacity))
        for scenario in range(len(self.network.scenarios)):
            smallest_sums = np.cumsum(np.sort(demands.amount[(demands.scenario == scenario) & (demands.amount > 0)]))
            share = self.network.limits.simultaneity(np.arange(1, len(smallest_sums) + 1))
            # Loads need not grow with the count, so this is the least for so many demands or more.
            least_load = np.minimum.accumulate((share * smallest_sums)[::-1])[::-1]
            count = np.searchsorted(least_load, capacity * (1 + ROUNDING), side="right")
            most = np.maximum(most, capacity / np.append(1.0, share)[count])
        return most

    @cached_property
    def route_usage(self) -> Floats:
        """Links by the limits on routes."""
        usages = [limit.usage for limit in route_limits(self.network)]
        return np.array(usages).reshape(len(usages), len(self.network.links)).T.copy()

    @cached_property
    def route_limit(self) -> Floats:
        """Nodes by the limits on routes: the strictest of the node's demands."""
        wanted = self.network.demands.amount > 0
        table = np.full((self.n_nodes, self.route_usage.shape[1]), np.inf)
        for column, (_, _, limit) in enumerate(route_limits(self.network)):
            np.minimum.at(table[:, column], self.far_end[wanted], limit[wanted])
        return table

    @cached_property
    def typical_drop(self) -> float:
        """The mean of the limits on it."""
        limits = np.abs(self.network.drop_limit[np.isfinite(self.network.drop_limit)])
        return float(limits.mean()) if limits.any() else 1.0

    @cached_property
    def sizes(self) -> Sizes:
        return sizes_of(self.network)

    @cached_property
    def terminals(self) -> Ints:
        """The nodes with demand."""
        return np.flatnonzero(self.demand > 0)

    @cached_property
    def most_load(self) -> Floats:
        """For each feed, what it carries at most in any tree."""
        feeds = self.feeds
        passes_on = np.bincount(feeds.feeder, minlength=self.n_nodes) > 0
        return np.where(passes_on[feeds.node], self.demand.sum(), self.demand[feeds.node])

    @cached_property
    def entry_cost(self) -> Floats:
        """For each link, the least that must be bought before it carries anything."""
        prices = self.network.prices
        cheapest_module = smallest_in_group(prices.modules.cost, prices.modules.link, len(prices.required))
        needs_module = prices.has_modules & (prices.setup_capacity == 0) & (not prices.fractional)
        cost = prices.setup_cost * prices.has_setup + np.where(needs_module, cheapest_module, 0.0)
        return np.where(self.network.base_capacity > 0, 0.0, cost)

    @cached_property
    def module_rate(self) -> Floats:
        """For each link, the least that its modules cost a unit of capacity; infinite if it has none."""
        modules = self.network.prices.modules
        return smallest_in_group(modules.cost / modules.capacity, modules.link, len(self.network.links))

    @cached_property
    def rate(self) -> Floats:
        """For each link, what each unit of demand behind it costs at least, on top of the entry cost."""
        network, prices = self.network, self.network.prices
        by_the_unit = _all_from_modules(network) & prices.fractional
        on_load = prices.load_cost + np.where(by_the_unit, self.module_rate, 0.0)
        return network.links.unit_cost * self.flow_share + on_load * self.least_simultaneity

    @cached_property
    def linear_up_to(self) -> Floats:
        """For each link, the load up to which its entry cost and its rate are its whole price."""
        network = self.network
        prices = self.network.prices
        modules = self.network.prices.modules
        free = network.base_capacity
        from_modules = _all_from_modules(network)
        # Of the modules that the entry cost or the rate stands for, the one that holds most.
        price = modules.cost / modules.capacity if prices.fractional else modules.cost
        is_cheapest = price == smallest_in_group(price, modules.link, len(free))[modules.link]
        size = largest_in_group(modules.capacity * is_cheapest, modules.link, len(free))
        if prices.fractional:
            size = size * np.where(prices.max_modules == NO_LIMIT, UNLIMITED, prices.max_modules)
        return np.where(free > 0, free, np.where(from_modules, size, prices.setup_capacity))

    @cached_property
    def has_linear_prices(self) -> bool:
        """Whether every link costs its entry cost and its rate, at any load that it could have."""
        return bool((self.linear_up_to[self.feeds.link] >= self.most_load * (1 - ROUNDING)).all())

    @property
    def trees_suffice(self) -> bool:
        """Whether some optimal design is a tree, so that a bound for trees is a bound for the network.

        It is if the user asks for one. It is too if prices are linear past the entry cost, since a concave cost is
        least at an extreme flow, which has no loop. A tree gives each demand one path, which every rule of routing
        allows. A capacity that can be reached, or a second purchase that can be needed, breaks the concavity.
        A budget on entry costs only limits the set of links, but one on capacity by the unit can make a flow split.
        """
        network = self.network
        budget_splits = network.budget < np.inf and network.prices.fractional
        return network.variant.radial or (self.has_linear_prices and not budget_splits)

    @cached_property
    def constant_cost(self) -> float:
        """What every design pays, whatever its links."""
        return self.network.constant_cost

    @cached_property
    def typical_price(self) -> Floats:
        """For each link, the least that it costs to carry one terminal's demand, on average."""
        return self.entry_cost + self.rate * float(self.demand[self.terminals].mean())

    @cached_property
    def feed_rank(self) -> Ints:
        """For each feed: 1 if it is its node's cheapest, 2 if it is the next, and so on."""
        feeds = self.feeds
        order = np.lexsort((self.typical_price[feeds.link], feeds.node))
        return np.asarray(np.argsort(order) + 1 - feeds.start[feeds.node])

    @cached_property
    def free_links(self) -> Bools:
        """They carry any load for nothing, as that to a site without a price or a limit does."""
        return np.asarray((self.typical_price == 0) & (self.linear_up_to >= self.demand.sum()))

    def using(self, links: Bools) -> "Rooted":
        """With only the feeds over these links."""
        return self.with_feeds(links[self.feeds.link])

    def with_feeds(self, kept: Bools) -> "Rooted":
        feeds = self.feeds
        start = group_starts(feeds.node[kept], self.n_nodes)
        return Rooted(self.network, self.root, Feeds(start, feeds.node[kept], feeds.feeder[kept], feeds.link[kept]))


@lru_cache(maxsize=1)
def rooted(network: Network) -> Rooted | None:
    """None unless all demands share an end, and a tree from there is asked for or may be the best design."""
    demands, root = network.demands, network.common_end
    wanted = demands.amount > 0
    if root is None or network.variant.protects or network.listed[wanted].any():
        return None
    hubs = network.safe_nodes
    ends = np.append(demands.source[wanted], demands.target[wanted])
    if network.variant.radial and len(np.intersect1d(hubs, ends)) > 1:
        return None  # Radial counts all hubs as one node, so a tree that reaches two would have a loop.
    arrives = (demands.target[wanted] == root).all()
    problem = Rooted(network, root, Feeds(*arcs_of(network, backwards=not arrives)))
    return problem if network.variant.radial or problem.is_plain else None


def _all_from_modules(network: Network) -> Bools:
    """The links that have no capacity but that of their modules."""
    prices = network.prices
    return np.asarray(prices.has_modules & (prices.setup_capacity == 0) & (network.links.existing_capacity == 0))
