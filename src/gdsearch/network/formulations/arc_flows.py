"""The flow variables of a node-arc model, and the ways between their values and paths."""

from collections import defaultdict, deque
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, indicator
from gdsearch.errors import InputError
from gdsearch.network.graphs.arcs import arcs_of, distances
from gdsearch.network.graphs.forest import components
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

MAX_VARIABLES = 20_000_000
SIZE_CLASS = 1e4  # Demands share a flow only if they differ by less, or a solver could overlook the small ones.


class TooLargeError(InputError):
    """The exact model is beyond the size that is worth building."""


@dataclass(frozen=True, eq=False)
class ArcFlows:
    """Variable j carries flow of commodity[j] over link[j], from conservation row tail[j] to row head[j].

    A commodity has the number of its first demand. A row is a node for one commodity; under a hop limit, a node
    after so many hops.
    """

    link: Ints
    tail: Ints
    head: Ints
    commodity: Ints
    demands: Ints
    # One for each of `demands`:
    commodity_of: Ints
    flipped: Bools  # Its flow runs from its target to its source.
    source_row: Ints
    target_row: Ints
    n_rows: int

    def __len__(self) -> int:
        return len(self.link)

    def conservation(self) -> tuple[sparse.csc_array, sparse.csc_array]:
        """Flow out minus flow in, by variable; and what it must equal, by entry of `demands`."""
        balance = indicator(self.tail, self.n_rows) - indicator(self.head, self.n_rows)
        return balance, indicator(self.source_row, self.n_rows) - indicator(self.target_row, self.n_rows)

    def decompose(self, network: Network, values: Floats, amount: Floats) -> tuple[Paths, Floats]:
        """Split the flow into loopless paths for these amounts. Small demands choose first."""
        left = {int(j): float(values[j]) for j in np.flatnonzero(values > 0)}
        leaving: dict[int, list[tuple[int, int]]] = defaultdict(list)
        for j in left:
            leaving[int(self.tail[j])].append((j, int(self.head[j])))
        owners = []
        routes = []
        flows = []
        for at in np.argsort(amount[self.demands], kind="stable").tolist():
            demand = int(self.demands[at])
            source, target = int(self.source_row[at]), int(self.target_row[at])
            wanted = float(amount[demand])
            noise = 1e-9 * amount[demand]
            while wanted > noise and (columns := _find_path(leaving, left, source, target, noise)):
                flow = min(wanted, *(left[j] for j in columns))
                for j in columns:
                    left[j] -= flow
                wanted -= flow
                route = self.link[columns[::-1] if self.flipped[at] else columns].tolist()
                owners.append(demand)
                routes.append(without_loops(network, int(network.demands.source[demand]), route))
                flows.append(flow)
        costs = [float(network.links.unit_cost[route].sum()) for route in routes]
        return Paths.of(owners, routes, costs), np.array(flows)

    def compose(self, routes: Paths, flow: Floats) -> Floats | None:
        """The values that send these flows, all of which belong to `demands`; None if a route has no variables."""
        at = np.searchsorted(self.demands, routes.demand)
        # A variable is looked up by its tail and its link, which make one key. No route wants the last key.
        stride = int(max(self.link.max(initial=0), routes.links.max(initial=0))) + 1
        keys = self.tail * stride + self.link
        order = np.argsort(keys)
        keys = np.append(keys[order], -1)
        values = np.zeros(len(self))
        hops = routes.hops
        row = self.source_row[at]  # Where each route has got to.
        for hop in range(int(hops.max(initial=0))):
            going = np.flatnonzero(hops > hop)
            position = routes.start[going] + np.where(self.flipped[at[going]], hops[going] - 1 - hop, hop)
            wanted = row[going] * stride + routes.links[position]
            found = np.searchsorted(keys[:-1], wanted)
            if (keys[found] != wanted).any():
                return None
            np.add.at(values, order[found], flow[going])
            row[going] = self.head[order[found]]
        return values


def arc_flows(network: Network, sharers: Floats | None = None) -> ArcFlows:
    """Variables for the demands without listed paths.

    Demands with the same entry in `sharers`, which NaN never is, share their variables if they have an end in
    common, similar sizes and no hop limit.
    """
    demands = network.demands
    n_nodes = len(network.nodes)
    arcs = arcs_of(network)
    backward = arcs_of(network, backwards=True)
    chosen = np.flatnonzero(~network.listed & (demands.amount > 0))
    limited = network.hop_limited
    kind = np.where(limited, np.nan, np.nan if sharers is None else sharers)[chosen]
    commodity, flipped = _commodities(network, chosen, kind)
    origin = np.where(flipped, demands.target[chosen], demands.source[chosen])
    destination = demands.source[chosen] + demands.target[chosen] - origin
    # Each scenario is a part of its own.
    part = components(n_nodes, arcs.tail, arcs.head)
    arcs_in_part = {own: np.flatnonzero(part[arcs.tail] == own) for own in np.unique(part[origin]).tolist()}
    stride = n_nodes * n_nodes  # Room for a commodity's rows: each node after each number of hops.
    count = 0
    parts = [np.empty((4, 0), dtype=np.int64)]
    for demand, at, size in zip(*np.unique(commodity, return_index=True, return_counts=True), strict=True):
        source, target = origin[at], destination[at]
        arc = arcs_in_part[part[source]]
        arc = arc[(arcs.head[arc] != source) & ((size > 1) | (arcs.tail[arc] != target))]
        tail, head = arcs.tail[arc], arcs.head[arc]
        if limited[demand]:
            hop = np.arange(demands.max_hops[demand])[:, None]
            reached = np.where(tail == source, hop == 0, distances(arcs, source[None])[0, tail] <= hop)
            in_time = hop + 1 + distances(backward, target[None])[0, head] <= demands.max_hops[demand]
            layer, kept = np.nonzero(reached & in_time)
            arc = arc[kept]
            tail = tail[kept] + n_nodes * layer
            head = head[kept]
            head = np.where(head == target, head, head + n_nodes * (layer + 1))
        first_row = demand * stride
        parts.append(np.array([arcs.link[arc], first_row + tail, first_row + head, np.full(len(arc), demand)]))
        if (count := count + len(arc)) > MAX_VARIABLES:
            raise TooLargeError(
                f"The MIP of this network would have over {MAX_VARIABLES:,} variables. Use the method hybrid."
            )
    link, tail, head, owner = np.concatenate(parts, axis=1)
    keys = [tail, head, commodity * stride + origin, commodity * stride + destination]
    used, rows = np.unique(np.concatenate(keys), return_inverse=True)
    tail, head, source_row, target_row = np.split(rows, np.cumsum([len(key) for key in keys[:-1]]))
    return ArcFlows(link, tail, head, owner, chosen, commodity, flipped, source_row, target_row, len(used))


def without_loops(network: Network, node: int, route: list[int]) -> list[int]:
    """The walk from this node, less every stretch that returns to where it was."""
    kept: list[int] = []
    depth = {node: 0}
    for link, ends in zip(route, (network.links.source[route] + network.links.target[route]).tolist(), strict=True):
        node = ends - node
        if node in depth:
            del kept[depth[node] :]
            depth = {other: hops for other, hops in depth.items() if hops <= len(kept)}
        else:
            kept.append(link)
            depth[node] = len(kept)
    return kept


def _commodities(network: Network, chosen: Ints, kind: Floats) -> tuple[Ints, Bools]:
    """On undirected links a pair goes to its end with more partners, which leaves fewer commodities."""
    demands = network.demands
    alone = np.isnan(kind)
    source = demands.source[chosen]
    target = demands.target[chosen]
    amount = demands.amount[chosen]
    partners = np.bincount(np.append(source[~alone], target[~alone]), minlength=len(network.nodes))
    rank = partners * len(partners) - np.arange(len(partners))  # In a tie the earlier node wins.
    flipped = ~alone & (rank[target] > rank[source]) & (not network.one_way.any())
    size_class = np.floor(np.log(amount.max(initial=0.0) / amount) / np.log(SIZE_CLASS) + 1e-9)
    origin = np.where(flipped, target, source)
    own_key = -1 - chosen  # No other demand has it.
    keys = np.column_stack([np.where(alone, own_key, origin), size_class, np.nan_to_num(kind)])
    _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    return chosen[first][group.ravel()], flipped


def _find_path(
    leaving: dict[int, list[tuple[int, int]]], left: dict[int, float], source: int, target: int, noise: float
) -> list[int]:
    reached: dict[int, list[int]] = {source: []}
    frontier = deque([source])
    while frontier and target not in reached:
        row = frontier.popleft()
        for column, head in leaving[row]:
            if left[column] > noise and head not in reached:
                reached[head] = [*reached[row], column]
                frontier.append(head)
    return reached.get(target, [])
