"""Shortest ways from the root: the trees that they make, and what they show of every tree."""

import numpy as np
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.graphs.arcs import graph_of, shortest_of_parallel
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree


def shortest_path_tree(problem: Rooted, link_length: Floats | None = None) -> Tree:
    """By these lengths, or else by the links' prices."""
    price = problem.typical_price if link_length is None else link_length
    return _tree_by(problem, price + 1e-9 * (price.mean() or 1.0))


def tree_along(problem: Rooted, preferred: Bools) -> Tree:
    """It keeps to these links wherever they reach, and joins every other node to them by its shortest path."""
    price = problem.typical_price
    # A free link must not take the place of a preferred one.
    return _tree_by(problem, np.where(preferred, 0.0, price + 1e-9 * (price.mean() or 1.0)))


def tree_of_branches(problem: Rooted, trunk: Bools, branch_links: Ints) -> Tree:
    """Along these links, and the free ones that join the trunk."""
    links = problem.network.links
    in_use = problem.free_links & trunk[links.source] & trunk[links.target]
    in_use[branch_links] = True
    return tree_along(problem, in_use)


def _tree_by(problem: Rooted, link_length: Floats) -> Tree:
    feeds = problem.feeds
    length = link_length[feeds.link]
    shortest = shortest_of_parallel(problem.n_nodes, feeds.node, feeds.feeder, length)
    graph = graph_of(problem.n_nodes, feeds.feeder[shortest], feeds.node[shortest], length[shortest])
    parent = csgraph.dijkstra(graph, indices=problem.root, return_predecessors=True)[1]
    chosen = shortest[parent[feeds.node[shortest]] == feeds.feeder[shortest]]
    link = np.full(problem.n_nodes, NO_LINK)
    link[feeds.node[chosen]] = feeds.link[chosen]
    return Tree(problem, link)


def distances(
    problem: Rooted, feed_length: Floats, origins: Ints, backwards: bool = False, at_origin: Floats | float = 0.0
) -> Floats:
    """For each node, the shortest way from any of the origins; or backwards, to any of them."""
    feeds = problem.feeds
    shortest = shortest_of_parallel(problem.n_nodes, feeds.node, feeds.feeder, feed_length)
    tail, head = (feeds.node, feeds.feeder) if backwards else (feeds.feeder, feeds.node)
    outside = problem.n_nodes  # One more node, which leads to all origins.
    tail = np.append(tail[shortest], np.full(len(origins), outside))
    head = np.append(head[shortest], origins)
    length = np.append(feed_length[shortest], np.zeros(len(origins)) + at_origin)
    graph = graph_of(outside + 1, tail, head, length)
    return np.asarray(csgraph.dijkstra(graph, indices=outside)[:outside], dtype=np.float64)


def least_constant_cost(problem: Rooted) -> float:
    """What every tree pays besides its links' prices for `demand`. Any further flow takes its cheapest path."""
    left_out = np.maximum(problem.flow - problem.flow_share * problem.demand, 0.0)[problem.terminals]
    if not left_out.any():
        return problem.constant_cost
    way = distances(problem, problem.network.links.unit_cost[problem.feeds.link], np.array([problem.root]))
    return problem.constant_cost + float(way[problem.terminals] @ left_out)


def within_reach(problem: Rooted) -> Rooted:
    """Without the feeds that no route can take and still keep its limits."""
    for usage, limit in zip(problem.route_usage.T, problem.route_limit.T, strict=True):
        feeds, terminals = problem.feeds, problem.terminals
        before = distances(problem, usage[feeds.link], np.array([problem.root]))
        # A route may have used so much at a node, and still reach some terminal within that one's limit.
        generous = np.minimum(limit[terminals], usage.sum())
        head_start = generous.max() - generous
        allowed = generous.max() - distances(problem, usage[feeds.link], terminals, True, head_start)
        problem = problem.with_feeds(
            before[feeds.feeder] + usage[feeds.link] <= allowed[feeds.node] + 1e-12 * usage.sum()
        )
    return problem


def trunk_of(problem: Rooted) -> Bools:
    """The root, and the nodes that free links join to it. Branches begin there."""
    paid = np.where(problem.free_links[problem.feeds.link], 0.0, 1.0)
    return np.asarray(distances(problem, paid, np.array([problem.root])) == 0)
