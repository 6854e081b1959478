"""The rows of a MIP that keep the links with flow free of loops.

Each node may have one parent, a link carries flow only if one of its ends is the other's parent, and a child lies
deeper than its parent (Miller, Tucker and Zemlin, 1960). All hubs count as one node, so a tree has one site at most.
"""

import numpy as np
from scipy import sparse

from gdsearch.arrays import indicator
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.formulations.state_flows import StateFlows
from gdsearch.network.problem.network import Network


def add_radial_rows(assembly: Assembly, network: Network, flows: StateFlows) -> None:
    links, n_links, n_nodes = network.links, len(network.links), len(network.nodes)
    hubs, node = list(network.safe_nodes), np.arange(n_nodes)
    node[hubs] = min(hubs, default=0)
    parent, child = node[np.append(links.source, links.target)], node[np.append(links.target, links.source)]
    # A tree may hang from any of its nodes, so one root can be chosen beforehand.
    root = np.bincount(node[network.demands.source], minlength=n_nodes).argmax()
    feeds = assembly.add_columns(np.zeros(2 * n_links), ((child != root) & (child != parent)).astype(np.float64), True)
    depth = assembly.add_columns(np.zeros(n_nodes), n_nodes - 1.0)
    assembly.add_rows([(feeds, indicator(child, n_nodes))], upper=1.0)
    rise = (indicator(parent, n_nodes) - indicator(child, n_nodes)).T
    assembly.add_rows([(depth, rise), (feeds, n_nodes * sparse.eye_array(2 * n_links))], upper=n_nodes - 1.0)

    pairs, crossing = flows.crossings(n_links)
    link = pairs % n_links
    rows = np.flatnonzero(~(np.isin(links.source, hubs) & np.isin(links.target, hubs))[link])
    either_way = indicator(link[rows], 2 * n_links) + indicator(link[rows] + n_links, 2 * n_links)
    assembly.add_rows([(flows.first, crossing[rows]), (feeds, -either_way.T)], upper=0.0)
