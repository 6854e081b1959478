"""Where the links in use form a forest, they tell every route: there is one way between its ends."""

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.network.graphs.forest import NONE, Forest
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.tree_paths import NO_LINK, Branches, TreePaths


def forest_for(network: Network, links: Ints, routes: Paths) -> Forest:
    """Of these links. A tree hangs from its site, or else from the node at which most of the routes begin or end."""
    n_nodes = len(network.nodes)
    (first, last) = network.path_ends(routes)
    rank = np.bincount(np.append(first, last), minlength=n_nodes) + 0.5 * np.isin(np.arange(n_nodes), first)
    rank[network.sites.node[routes.site[routes.site >= 0]]] = np.inf
    return Forest(n_nodes, network.links.source[links], network.links.target[links], rank)


def along_forest(network: Network, links: Ints, routes: Paths) -> Paths:
    """Routes for the same demands and sites, whose ends these links must join. They are not priced."""
    forest = forest_for(network, links, routes)
    (first, last) = network.path_ends(routes)
    is_root = forest.parent == NONE
    if not (is_root[first] | is_root[last]).all():
        start, edges, _ = forest.paths(first, last)
        return Paths(routes.demand, start, links[edges], np.zeros(len(routes)), routes.site)
    parent = np.where(is_root, np.arange(len(is_root)), forest.parent)
    branches = Branches(np.append(links, NO_LINK)[forest.edge], parent)
    return TreePaths(branches, routes.demand, np.where(is_root[first], last, first), is_root[first], site=routes.site)
