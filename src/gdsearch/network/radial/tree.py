"""A tree from the root, and the design that it stands for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.graphs.conflicts import conflicts_among
from gdsearch.network.problem.design import Design, cheapest_equipment, tolerated_overload
from gdsearch.network.problem.prices import Equipment
from gdsearch.network.problem.tree_paths import NO_LINK, Branches, TreePaths
from gdsearch.network.radial.rooted import Rooted

OF_ANY_SIZES = ("parent", "depth", "levels", "node_loads", "load", "holding")
DROP_ROUNDING = 1e-9  # A drop may exceed its limit by this share, by the order of its sum.


@dataclass(frozen=True, eq=False)
class Tree:
    """It may also reach nodes that it need not, over idle links, which cost nothing."""

    problem: Rooted
    link: Ints  # For each node, the link that feeds it. NO_LINK for the root, and for a node that is not reached.
    chosen_sizes: Ints | None = None  # For each link, under a limit on the drop: one of the problem's sizes.

    def with_sizes(self, sizes: Ints | None) -> "Tree":
        tree = Tree(self.problem, self.link, sizes)
        # What does not depend on the sizes is worked out only once.
        vars(tree).update({name: value for name, value in vars(self).items() if name in OF_ANY_SIZES})
        return tree

    @cached_property
    def parent(self) -> Ints:
        """For each node, the one that feeds it, or else itself."""
        links = self.problem.network.links
        nodes = np.arange(len(self.link))
        return np.where(self.link == NO_LINK, nodes, links.source[self.link] + links.target[self.link] - nodes)

    @cached_property
    def depth(self) -> Ints:
        return self.sums_above(np.ones(len(self.link))).astype(np.int64)

    @cached_property
    def levels(self) -> list[Ints]:
        """The nodes that are fed, by their depth, the deepest first."""
        order = np.argsort(self.depth, kind="stable")
        return np.split(order, np.cumsum(np.bincount(self.depth))[:-1])[:0:-1]

    def sums_below(self, values: Floats, combine: np.ufunc = np.add) -> Floats:
        """For each node, the sum over it and all that it supplies. `values` has an entry or a row for each node."""
        sums = values.copy()
        for level in self.levels:
            combine.at(sums, self.parent[level], sums[level])
        return sums

    def sums_above(self, values: Floats) -> Floats:
        """For each node, the sum over its path from the root. The root's own value is left out."""
        sums = values.copy()
        ancestor = self.parent
        sums[self.link == NO_LINK] = 0.0
        while (self.link[ancestor] != NO_LINK).any():  # Each round doubles the stretch that is counted.
            sums = sums + sums[ancestor]
            ancestor = ancestor[ancestor]
        return sums

    def on_links(self, values: Floats | Ints) -> Floats:
        """For each link, the value of the node that it feeds, or zero."""
        fed = self.link != NO_LINK
        return np.bincount(self.link[fed], values[fed], len(self.problem.network.links)).astype(np.float64)

    @cached_property
    def node_loads(self) -> Floats:
        """Nodes by scenarios: the load of the node's link."""
        problem, network = self.problem, self.problem.network
        total = self.sums_below(problem.amounts)
        if not network.has_diversity:
            return total
        count = self.sums_below(problem.at_nodes(network.demands.amount > 0))
        largest = self.sums_below(problem.at_nodes(network.demands.amount, np.maximum), np.maximum)
        return network.limits.load(total, count, largest)

    @cached_property
    def load(self) -> Floats:
        """Of each link, in its busiest scenario."""
        return self.on_links(self.node_loads.max(axis=1))

    @property
    def fits(self) -> bool:
        """Whether it keeps every rule."""
        network = self.problem.network
        held = self.load <= network.greatest_capacity + tolerated_overload(network, self.load)
        if not held.all() or self.beyond_reach.any() or self.loses_too_much.any():
            return False
        return self.affordable and not (network.has_limits and len(conflicts_among(network, self.load > 0)[1]))

    @property
    def affordable(self) -> bool:
        network = self.problem.network
        if network.budget == np.inf:
            return True
        return bool(network.prices.outlay(self.equipment) @ ~network.links.bypass <= network.budget_left)

    @property
    def beyond_reach(self) -> Bools:
        """The nodes whose route breaks a limit on hops, length or the site's group."""
        problem = self.problem
        return np.asarray((self.sums_above(problem.route_usage[self.link]) > problem.route_limit).any(axis=1))

    @property
    def loses_too_much(self) -> Bools:
        """The nodes in use whose drop exceeds their limit."""
        network = self.problem.network
        if not network.limits_drop:
            return np.zeros(len(self.link), dtype=bool)
        limit = network.drop_limit + DROP_ROUNDING * np.abs(network.drop_limit)
        return np.asarray((self.drop > limit) & self.node_loads.any(axis=1))

    @cached_property
    def drop(self) -> Floats:
        """At each node, in its worst scenario."""
        network = self.problem.network
        resistance = self.problem.sizes.resistance[self.sizes[self.link]]
        own = resistance[:, None] * self.node_loads**network.limits.drop_exponent
        return np.asarray(self.sums_above(own + network.links.fixed_drop[self.link, None]).max(axis=1))

    @cached_property
    def holding(self) -> Bools:
        """The sizes that hold their link's load."""
        sizes, load = self.problem.sizes, self.load
        return np.asarray((load - tolerated_overload(self.problem.network, load))[sizes.link] <= sizes.capacity)

    @cached_property
    def sizes(self) -> Ints:
        """For each link, under a limit on the drop. Unless one is chosen, that which loses least."""
        sizes = self.problem.sizes
        chosen = self.chosen_sizes
        if chosen is None:
            chosen = np.lexsort((sizes.cost, sizes.resistance, ~self.holding, sizes.link))[sizes.start[:-1]]
        return np.where(self.load > 0, chosen, sizes.start[:-1])

    @cached_property
    def equipment(self) -> Equipment:
        """Without a limit on the drop, the cheapest for each load, or the largest where none holds it."""
        network = self.problem.network
        if network.limits_drop:
            return self.problem.sizes.equipment(network, self.sizes)
        return cheapest_equipment(network, self.load)

    def link_costs(self) -> Floats:
        network = self.problem.network
        on_flow = network.links.unit_cost * self.on_links(self.sums_below(self.problem.flow))
        return network.prices.cost(self.equipment) + network.prices.load_cost * self.load + on_flow

    def cost(self) -> float:
        return float(self.link_costs().sum() + self.problem.network.cost_of_demands)

    def design(self) -> Design:
        problem, network = self.problem, self.problem.network
        demand = np.flatnonzero(network.demands.amount > 0)
        outward = network.demands.source[demand] == problem.root
        routes = network.priced(TreePaths(Branches(self.link, self.parent), demand, problem.far_end[demand], outward))
        return Design(self.equipment, routes, network.demands.amount[demand])
