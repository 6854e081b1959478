"""The field `feeds` of a solution file, {node: link}, which stands for the routes of large trees."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import shown
from gdsearch.formats.stored.fields import Finder, MismatchError, listed
from gdsearch.network.graphs.forest import NONE, components
from gdsearch.network.graphs.forest_routes import along_forest, forest_for
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.sites import NO_SITE

MOST_LINKS_IN_ROUTES = 1_000_000


def feeds_field(network: Network, design: Design) -> dict[str, str] | None:
    """None unless the routes are too long to list, and the feeds would give just these routes back."""
    routes = design.routes
    if routes.hops.sum() <= MOST_LINKS_IN_ROUTES or network.variant.protects:
        return None
    links = np.flatnonzero(routes.load(design.flow, len(network.links)))
    edge = forest_for(network, links, routes).edge
    fed = np.flatnonzero(edge != NONE)
    if len(fed) < len(links):
        return None
    unserved = np.isin(np.arange(len(network.demands)), design.unserved)
    try:
        again, flow = _routes(network, fed, links[edge[fed]], design.open_sites, unserved)
    except MismatchError:
        return None
    # In a forest, only one walk between two nodes has as few hops as their path.
    own = (routes.demand, routes.site, routes.hops, design.flow)
    order = np.argsort(routes.demand)
    read_back = (again.demand, again.site, again.hops, flow)
    if not all(np.array_equal(column[order], other) for column, other in zip(own, read_back, strict=True)):
        return None
    return {network.nodes[node]: network.links.ids[link] for node, link in zip(fed, links[edge[fed]], strict=True)}


def routes_from_feeds(network: Network, document: Mapping[str, Any]) -> tuple[Paths, Floats]:
    feeds = document["feeds"]
    node = _positions("node", network.nodes, list(feeds))
    link = _positions("link", network.links.ids, [*feeds.values()])
    ends_elsewhere = (network.links.source[link] != node) & (network.links.target[link] != node)
    if ends_elsewhere.any():
        at = ends_elsewhere.argmax()
        name = shown(network.nodes[node[at]])
        link_name = shown(network.links.ids[link[at]])
        raise MismatchError(f"node {name} is fed by link {link_name}, which does not end there")
    is_open = np.ones(len(network.sites), dtype=bool)
    if (opened := document.get("open_sites")) is not None:
        is_open = np.isin(np.arange(len(network.sites)), _positions("site", network.sites.ids, opened))
    unserved = network.first_row[_positions("demand", network.demands.ids, document.get("unserved") or [])]
    return _routes(network, node, link, is_open, np.isin(network.first_row, unserved))


def _positions(kind: str, known: tuple[str, ...], names: object) -> Ints:
    return np.array(list(map(Finder(kind, known), listed(names))), dtype=np.int64)


def _routes(network: Network, fed: Ints, links: Ints, is_open: Bools, unserved: Bools) -> tuple[Paths, Floats]:
    """A demand whose ends the feeds do not join gets no route, and the check says so."""
    demands, sites = network.demands, network.sites
    n_nodes = len(network.nodes)
    tree = components(n_nodes, network.links.source[links], network.links.target[links])
    if len(links) != n_nodes - (tree.max() + 1):
        raise MismatchError("the links in the field feeds close a loop")
    at_root = np.flatnonzero(is_open & ~np.isin(sites.node, fed))
    site_of_tree = np.full(n_nodes, NO_SITE)
    site_of_tree[tree[sites.node[at_root]]] = at_root

    wanted = (demands.amount > 0) & ~unserved
    has_open_end = np.minimum(demands.source, demands.target) < 0
    own_tree = tree[np.maximum(demands.source, demands.target)]
    site = np.where(has_open_end, site_of_tree[own_tree], NO_SITE)
    n_sites = np.bincount(tree[sites.node[at_root]], minlength=n_nodes)
    if (is_unclear := wanted & has_open_end & (n_sites[own_tree] > 1)).any():
        name = shown(network.nodes[sites.node[site[is_unclear.argmax()]]])
        raise MismatchError(f"the feeds lead to node {name}, but open_sites does not say which of its sites serves")
    ends_in_one_tree = tree[np.maximum(demands.source, 0)] == tree[np.maximum(demands.target, 0)]
    is_joined = np.where(has_open_end, site != NO_SITE, ends_in_one_tree)
    served = np.flatnonzero(wanted & is_joined)
    routes = along_forest(network, links, Paths.without_links(served, site[served]))
    return network.priced(routes), demands.amount[served]
