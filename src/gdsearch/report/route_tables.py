"""Routes as a table, with the nodes and the links of each as text."""

from itertools import pairwise

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.formats.spreadsheet import Column, Columns
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.report.words import names_at

# A town's routes have hundreds of links each, and would fill gigabytes. If a table's long routes have more links than
# this in all, each keeps only those at its two ends.
MOST_HOPS_IN_ALL = 1_000_000
MOST_HOPS_WHOLE, HOPS_AT_AN_END = 40, 5


def shortened(routes: Paths) -> Bools:
    """The routes whose middle is left out."""
    long = routes.hops > MOST_HOPS_WHOLE
    return long if routes.hops[long].sum() > MOST_HOPS_IN_ALL else np.zeros_like(long)


def route_table(network: Network, routes: Paths, flow: Floats) -> Columns:
    """Where a demand leaves an end open, that end is the node of the route's site."""
    demands = network.demands
    long = shortened(routes)
    first, last = network.path_ends(routes)
    kept = np.where(long, HOPS_AT_AN_END, routes.hops)
    nodes, links = _in_words(network, routes.stretches(np.zeros_like(kept), kept), first)

    if long.any():
        at = np.flatnonzero(long)
        endings = routes.take(at).stretches(routes.hops[at] - HOPS_AT_AN_END, kept[at])
        crossed = endings.links.reshape(-1, HOPS_AT_AN_END)
        origin = last[at] ^ np.bitwise_xor.reduce(_turns(network, crossed), axis=1)  # Walking back from the end.
        ends = _in_words(network, endings, origin)
        missing = routes.hops[at] - 2 * HOPS_AT_AN_END
        for route, last_nodes, last_links, n_links in zip(at.tolist(), *ends, missing.tolist(), strict=True):
            nodes[route] += f" > ({n_links - 1} more) > {last_nodes}"
            links[route] += f"; ({n_links} more); {last_links}"

    columns: dict[str, Column] = {
        "demand": names_at(demands.ids, routes.demand),
        "source": names_at(network.nodes, first),
        "target": names_at(network.nodes, last),
        "flow": flow,
        "hops": routes.hops,
        "cost": flow * (routes.cost + demands.unit_cost[routes.demand]),
        "nodes": nodes,
        "links": links,
    }
    if len(network.sites):
        columns["site"] = names_at((*network.sites.ids, ""), routes.site)
    return columns | scenario_column(network, routes.demand)


def scenario_column(network: Network, demands: Ints) -> dict[str, Column]:
    """Where there are scenarios."""
    names = network.scenarios.ids
    return {"scenario": names_at(names, network.demands.scenario[demands])} if any(names) else {}


def _in_words(network: Network, stretches: Paths, origin: Ints) -> tuple[list[str], list[str]]:
    """The nodes and the links of each stretch, which begins at its origin."""
    start = stretches.start
    turns_so_far = np.append(0, np.bitwise_xor.accumulate(_turns(network, stretches.links)))
    turns_in_stretch = turns_so_far[1:] ^ np.repeat(turns_so_far[start[:-1]], stretches.hops)
    reached = np.repeat(origin, stretches.hops) ^ turns_in_stretch
    nodes = names_at(network.nodes, np.insert(reached, start[:-1], origin))
    node_start = starts_of(stretches.hops + 1)
    links = names_at(network.links.ids, stretches.links)
    return (
        [" > ".join(nodes[begin:end]) for begin, end in pairwise(node_start.tolist())],
        ["; ".join(links[begin:end]) for begin, end in pairwise(start.tolist())],
    )


def _turns(network: Network, links: Ints) -> Ints:
    """Crossing a link turns one of its ends into the other, as the exclusive or of the two does."""
    turns: Ints = (network.links.source ^ network.links.target)[links]
    return turns
