"""A bridge carries just the demands that it separates, so its cost is known and its two ends become one node.

The link to a leaf is a bridge too.
"""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.network.graphs.forest import Forest, bridges, components
from gdsearch.network.presolve.shrinking import GONE, Shrinking
from gdsearch.network.problem.design import ALWAYS, Backups, cheapest_equipment, tolerated_overload
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths


def fold_bridges(network: Network) -> "FoldedBridges | None":
    if network.variant.radial and len(network.safe_nodes) > 1:
        return None  # Folding two hubs into one node would hide that they share a tree.
    links = network.links
    is_bridge = bridges(len(network.nodes), links.source, links.target)
    if not is_bridge.any() or (loads := _bridge_loads(network, is_bridge)) is None:
        return None
    forward, backward = loads
    peak = np.zeros(len(links))
    peak[is_bridge] = (np.maximum(forward, backward) if network.directions == 2 else forward + backward).max(axis=0)
    mean = np.zeros(len(links))
    mean[is_bridge] = network.scenarios.weight @ (forward + backward)
    against = np.zeros(len(links), dtype=bool)
    against[is_bridge] = backward.any(axis=0)
    # A bridge that cannot do its job stays, for the methods to prove that there is no design.
    holds = peak <= network.greatest_capacity + tolerated_overload(network, peak)
    exact = network.prices.finds_cheapest(peak - links.existing_capacity)
    folded = is_bridge & holds & exact & ~(network.one_way & against)
    if not folded.any():
        return None
    equipment = cheapest_equipment(network, peak * folded)
    building = network.prices.outlay(equipment)
    cost = network.prices.cost(equipment) + links.unit_cost * mean + network.prices.load_cost * peak
    return FoldedBridges(network, folded, float(cost[folded].sum()), float(building[folded & ~links.bypass].sum()))


def _bridge_loads(network: Network, is_bridge: Bools) -> tuple[Floats, Floats] | None:
    """Scenarios by bridges: the load from the source, and that from the target. None if a demand has no path."""
    links, demands = network.links, network.demands
    block = components(len(network.nodes), links.source[~is_bridge], links.target[~is_bridge])
    source, target = block[links.source[is_bridge]], block[links.target[is_bridge]]
    tree = Forest(int(block.max()) + 1, source, target)
    wanted = np.flatnonzero(demands.amount)
    first, last = block[demands.source[wanted]], block[demands.target[wanted]]
    if (tree.tree[first] != tree.tree[last]).any():
        return None
    loads = np.zeros((2, len(network.scenarios), len(source)))
    for batch in tree.batches(first, last):
        start, bridge, tails = tree.paths(first[batch], last[batch])
        demand = np.repeat(wanted[batch], np.diff(start))
        backward = (tails != source[bridge]).astype(np.int64)
        np.add.at(loads, (backward, demands.scenario[demand], bridge), demands.amount[demand])
    return loads[0], loads[1]


class FoldedBridges(Shrinking):
    def __init__(self, network: Network, folded: Bools, cost: float, spent: float) -> None:
        links, demands = network.links, network.demands
        self._given = network
        self._bridge = np.flatnonzero(folded)
        self._forest = Forest(len(network.nodes), links.source[folded], links.target[folded])
        root = np.unique(self._forest.tree, return_index=True)[1]
        super().__init__(network, ~folded, spent, root[self._forest.tree])
        self._settled = np.flatnonzero((self.new_demand == GONE) & (demands.amount > 0))
        unit_cost = network.weight * demands.unit_cost
        self.constant = cost + float(unit_cost[self._settled] @ demands.amount[self._settled])

    def widen_links(self, used: Bools) -> Bools:
        return super().widen_links(used) | ~self._kept

    def widen(self, flows: Backups) -> Backups:
        """Before each link of a route, and after its last, come the bridges that lead there."""
        links = self._given.links
        demands = self._given.demands
        settled = self._settled
        forward = self.network.tails(flows.routes) == self.network.links.source[flows.routes.links]
        no_links = Paths.without_links(settled)
        flows = Backups.joined([super().widen(flows), Backups.of(ALWAYS, no_links, demands.amount[settled])])
        routes = flows.routes
        source, target = links.source[routes.links], links.target[routes.links]
        tail, head = np.where(forward, source, target), np.where(forward, target, source)

        gap_start = routes.start + np.arange(len(routes) + 1)  # A route has one gap more than links.
        before_link = ranges(gap_start[:-1], routes.hops)
        first = np.repeat(demands.source[routes.demand], routes.hops + 1)  # The node at which each gap begins.
        first[before_link + 1] = head
        last = np.repeat(demands.target[routes.demand], routes.hops + 1)
        last[before_link] = tail
        gaps = np.flatnonzero(first != last)
        filling, lengths = self._fill(first[gaps], last[gaps])

        size = np.zeros(len(first), dtype=np.int64)
        size[gaps] = lengths
        size[before_link] += 1
        start = starts_of(size)
        whole = np.empty(start[-1], dtype=np.int64)
        whole[ranges(start[gaps], lengths)] = filling
        whole[start[before_link + 1] - 1] = routes.links
        return replace(flows, routes=replace(routes, start=start[gap_start], links=whole))

    def _fill(self, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """The bridges from each first node to the last, and their number. Many routes have the same gap."""
        n_nodes = len(self._given.nodes)
        pairs, pair_of = np.unique(first * n_nodes + last, return_inverse=True)
        start, edges, _ = self._forest.paths(*np.divmod(pairs, n_nodes))
        lengths = np.diff(start)[pair_of]
        return self._bridge[edges][ranges(start[pair_of], lengths)], lengths
