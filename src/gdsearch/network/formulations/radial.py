"""The rows of a MIP for a radial design: one family for the trees, and one for each limit on them."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Ints, indicator, owners, ranges, weighted_indicator
from gdsearch.network.formulations.assembly import Assembly, Term
from gdsearch.network.formulations.state_flows import StateFlows
from gdsearch.network.graphs.conflicts import conflicts_among
from gdsearch.network.graphs.route_limits import route_limits
from gdsearch.network.problem.network import Network


def add_tree_rows(assembly: Assembly, network: Network, flows: StateFlows) -> int:
    """Returns the first of the binaries that say that a link's source feeds its target; those of the other way follow.

    Each node may have one parent, a link carries flow only if one of its ends is the other's parent, and a child lies
    deeper than its parent (Miller, Tucker and Zemlin, 1960). All hubs count as one node, so no tree has two sites.
    """
    links = network.links
    n_links = len(network.links)
    n_nodes = len(network.nodes)
    hubs = list(network.safe_nodes)
    node = np.arange(n_nodes)
    node[hubs] = min(hubs, default=0)
    parent, child = (node[end] for end in feed_ends(network))
    # A tree may hang from any of its nodes, so one root can be chosen beforehand.
    end = network.common_end
    root = np.bincount(node[network.demands.source], minlength=n_nodes).argmax() if end is None else node[end]
    possible = (child != root) & (child != parent)
    feeds = assembly.add_columns(np.zeros(2 * n_links), possible.astype(np.float64), integer=True)
    depth = assembly.add_columns(np.zeros(n_nodes), n_nodes - 1.0)
    assembly.add_rows([(feeds, indicator(child, n_nodes))], upper=1.0)
    rise = (indicator(parent, n_nodes) - indicator(child, n_nodes)).T
    assembly.add_rows([(depth, rise), (feeds, n_nodes * sparse.eye_array(2 * n_links))], upper=n_nodes - 1.0)

    pairs, crossing = flows.crossings(n_links)
    link = pairs % n_links
    joins_hubs = np.isin(links.source, hubs) & np.isin(links.target, hubs)
    rows = np.flatnonzero(~joins_hubs[link])
    either_way = indicator(link[rows], 2 * n_links) + indicator(link[rows] + n_links, 2 * n_links)
    assembly.add_rows([(flows.first, crossing[rows]), (feeds, -either_way.T)], upper=0.0)
    return feeds


def feed_ends(network: Network) -> tuple[Ints, Ints]:
    """The parent and the child of each of those binaries."""
    links = network.links
    return np.append(links.source, links.target), np.append(links.target, links.source)


def add_route_rows(assembly: Assembly, network: Network, flows: StateFlows) -> None:
    """Each demand's route keeps within its length, and to the sites of its group."""
    for kind, usage, limit in route_limits(network):
        if kind == "hops":  # The flows' own columns count them.
            continue
        limited = np.flatnonzero(np.isfinite(limit))
        unit = usage.max() or 1.0
        of_column = np.tile(usage / unit, network.ways) @ flows.loading / flows.scale
        of_demand = weighted_indicator(flows.commodity, len(limit), of_column)
        assembly.add_rows([(flows.first, of_demand[limited])], upper=limit[limited] / unit)


def add_conflict_rows(assembly: Assembly, network: Network, feeds: int) -> None:
    """No node has too many links, and no two links cross."""
    sets, most = conflicts_among(network, network.greatest_capacity > 0)
    assembly.add_rows([(feeds, sparse.hstack([sets, sets]))], upper=most)


def add_diversity_rows(assembly: Assembly, network: Network, flows: StateFlows, unit: float) -> Term:
    """Returns the channels' loads. Each chooses how many demands it carries, which makes the share a constant."""
    n_channels = network.n_channels
    pairs, crossing = flows.crossings(n_channels)
    demand, channel = np.divmod(pairs, n_channels)
    amount = flows.amount[demand] / unit
    n_possible = np.bincount(channel, minlength=n_channels)
    count = 1 + ranges(np.zeros_like(n_possible), n_possible)
    of_channel = indicator(owners(n_possible), n_channels)
    chosen = assembly.add_columns(np.zeros(len(count)), 1.0, integer=True)
    total = assembly.add_columns(np.zeros(len(count)), np.inf)
    load = assembly.add_columns(np.zeros(n_channels), np.inf)
    each_channel = sparse.eye_array(n_channels, format="csr")

    assembly.add_rows([(chosen, of_channel)], upper=1.0)
    n_carried = indicator(channel, n_channels) @ crossing
    assembly.add_rows([(chosen, of_channel.multiply(count[None, :])), (flows.first, -n_carried)], 0.0, 0.0)
    assembly.add_rows([(total, of_channel), (flows.first, -flows.loading / unit)], 0.0, 0.0)
    most = np.minimum(count * amount.max(), network.most_load / unit)
    assembly.add_rows([(total, sparse.eye_array(len(count))), (chosen, -sparse.diags_array(most))], upper=0.0)

    at_once = of_channel.multiply(network.limits.simultaneity(count)[None, :])
    assembly.add_rows([(load, each_channel), (total, -at_once)], lower=0.0)
    assembly.add_rows([(load, each_channel[channel]), (flows.first, -crossing.multiply(amount[:, None]))], lower=0.0)
    return load, unit * each_channel
