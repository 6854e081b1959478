"""Links that no demand can use are left out."""

import numpy as np
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Ints
from gdsearch.network.graphs.arcs import arcs_of, graph_of
from gdsearch.network.graphs.forest import Forest, bridges, components
from gdsearch.network.presolve.shrinking import Shrinking
from gdsearch.network.problem.network import Network


def drop_dead_ends(network: Network) -> Shrinking | None:
    """Loops on one node, links without capacity, and all that lies between no demand's source and target."""
    links, demands = network.links, network.demands
    source, target = demands.source[demands.amount > 0], demands.target[demands.amount > 0]
    arcs = arcs_of(network)
    on_the_way = _reached(len(network.nodes), arcs.tail, arcs.head, source)[arcs.tail]
    on_the_way &= _reached(len(network.nodes), arcs.head, arcs.tail, target)[arcs.head]
    useful = np.isin(np.arange(len(links)), arcs.link[on_the_way])
    useful[useful] = ~_behind_idle_bridges(network, useful, source, target)
    if useful.all():
        return None
    return Shrinking(network, useful, float(network.prices.setup_cost[network.prices.required & ~useful].sum()))


def _reached(n_nodes: int, tail: Ints, head: Ints, origins: Ints) -> Bools:
    outside = n_nodes  # One more node, which leads to all origins.
    tail = np.append(tail, np.full(len(origins), outside))
    head = np.append(head, origins)
    graph = graph_of(n_nodes + 1, tail, head, np.ones(len(tail)))
    return np.isin(np.arange(n_nodes), csgraph.breadth_first_order(graph, outside, return_predecessors=False))


def _behind_idle_bridges(network: Network, usable: Bools, origin: Ints, destination: Ints) -> Bools:
    """Of the usable links. Those between the same two nodes count as one, so two one-way links can be a bridge."""
    n_nodes = len(network.nodes)
    links = network.links
    ends = np.sort([links.source[usable], links.target[usable]], axis=0)
    pairs, pair_of = np.unique(ends[0] * n_nodes + ends[1], return_inverse=True)
    one, other = np.divmod(pairs, n_nodes)
    is_bridge = bridges(n_nodes, one, other)
    block = components(n_nodes, one[~is_bridge], other[~is_bridge])
    tree = Forest(int(block.max()) + 1, block[one[is_bridge]], block[other[is_bridge]])
    joined = tree.tree[block[origin]] == tree.tree[block[destination]]
    first, last = block[origin[joined]], block[destination[joined]]
    bridge = np.flatnonzero(is_bridge)
    idle = is_bridge.copy()
    for batch in tree.batches(first, last):
        _, crossed, _ = tree.paths(first[batch], last[batch])
        idle[bridge[crossed]] = False
    part = components(n_nodes, one[~idle], other[~idle])
    without_demand = ~np.isin(part[one], part[np.append(origin, destination)])
    return np.asarray((idle | without_demand)[pair_of])
