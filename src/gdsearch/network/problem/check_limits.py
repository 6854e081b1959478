"""The part of the independent check that knows the limits on a tree: length, drop, links at a node, and crossings."""

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.check_routes import Routes
from gdsearch.network.problem.check_trees import TreeRoutes
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import Equipment
from gdsearch.verdict import TOLERANCE

GRAZING = 1e-9  # Of a link's length. An end that is this near to another link touches it, and does not cross it.


def diversified(routes: Routes, total: Floats) -> Floats:
    """The loads that capacities and drops go by, from the plain sums."""
    limits = routes.network.limits
    count = np.maximum(routes.total_load(np.sign(routes.flow)), 1)
    largest = routes.largest_load(routes.flow)
    share = limits.diversity + (1 - limits.diversity) / count**limits.diversity_exponent
    return np.asarray(np.maximum(largest, total * share))


def require_limits(routes: Routes, equipment: Equipment, load: Floats, capacity: Floats) -> None:
    """`load` has one for each link and site in each scenario and direction, and `capacity` one for each."""
    network = routes.network
    n_links = len(network.links)
    load = load.reshape(len(network.scenarios), -1, len(capacity)).max(axis=1)
    in_use = load[:, :n_links].any(axis=0) & ~network.links.virtual
    _require_lengths(routes)
    _require_groups(routes)
    _require_few_links(network, in_use, routes.faults)
    if network.limits.no_crossings:
        _require_no_crossings(network, np.flatnonzero(in_use), routes.faults)
    if network.limits_drop:
        for scenario, own_load in enumerate(load[:, :n_links]):
            drop = _link_drops(network, equipment, own_load, capacity[:n_links])
            _require_drops(routes, drop, routes.in_scenario(scenario))


def _exceeds(value: Floats, limit: Floats) -> Ints:
    return np.flatnonzero(value > limit + TOLERANCE * np.abs(limit))


def _require_lengths(routes: Routes) -> None:
    limit = routes.network.demands.max_length[routes.demand]
    if np.isinf(limit).all():
        return
    length = routes.along(np.nan_to_num(routes.network.links.length, nan=np.inf))
    for route in _exceeds(length, limit).tolist():
        routes.route_fault(route, f"has a length of {length[route]:.10g} but the limit is {limit[route]:.10g}")


def _require_groups(routes: Routes) -> None:
    """In a radial core, whose sites are links."""
    network = routes.network
    wanted = network.demands.group[routes.demand]
    for group in np.unique(wanted[wanted >= 0]).tolist():
        other_sites = (network.links.group >= 0) & (network.links.group != group)
        for route in np.flatnonzero((wanted == group) & (routes.along(1.0 * other_sites) > 0)).tolist():
            routes.route_fault(route, "uses a site that is not in its group")


def _require_few_links(network: Network, in_use: Bools, faults: list[str]) -> None:
    limit = network.limits.max_links
    ends = np.append(network.links.source[in_use], network.links.target[in_use])
    count = np.bincount(ends, minlength=len(limit))[: len(limit)]
    for node in np.flatnonzero(count > limit).tolist():
        faults.append(f"node {network.nodes[node]} has {count[node]} links in use but may have {limit[node]}")


def _require_no_crossings(network: Network, in_use: Ints, faults: list[str]) -> None:
    import shapely

    lines = np.array([shapely.LineString(network.courses.course(link)) for link in in_use.tolist()], dtype=object)
    for one, other in shapely.STRtree(lines).query(lines, "crosses").T.tolist():
        pair = lines[[one, other]]
        straight = (shapely.get_num_points(pair) == 2).all()
        # Rounding lets straight links cross that only touch, or that run along each other.
        clearance = shapely.distance(shapely.boundary(pair), pair[::-1]).min()
        if one < other and not (straight and clearance <= GRAZING * shapely.length(pair).max()):
            names = [network.links.ids[link] for link in in_use[[one, other]]]
            faults.append(f"links {names[0]} and {names[1]} cross, but no crossings are allowed")


def _link_drops(network: Network, equipment: Equipment, load: Floats, capacity: Floats) -> Floats:
    """A module beside a link's own capacity shares the load with it, and the steeper of the two counts."""
    links = network.links
    prices = network.prices
    modules = network.prices.modules
    has_own = (links.existing_capacity > 0) | (equipment.built & (prices.setup_capacity > 0))
    per_length = np.where(has_own, links.drop_per_length, 0.0)
    bought = equipment.counts > 0
    np.maximum.at(per_length, modules.link[bought], modules.drop_per_length[bought])
    usage = np.divide(load, capacity, out=np.zeros(len(load)), where=capacity > 0)
    at_capacity = np.where(per_length > 0, per_length * np.nan_to_num(links.length, nan=1e30), 0.0)
    return np.asarray(at_capacity * usage**network.limits.drop_exponent + links.fixed_drop)


def _require_drops(routes: Routes, link_drop: Floats, when: str) -> None:
    network = routes.network
    demands = network.demands
    at_site = np.append(network.sites.drop, 0.0)[routes.site]
    drop = at_site + routes.along(link_drop)
    limit = np.where(routes.flow > 0, demands.max_drop[routes.demand], np.inf)
    too_much = {demands.ids[routes.demand[route]]: route for route in _exceeds(drop, limit).tolist()}
    for name, route in too_much.items():
        what = network.drop_in_words(network.far_end[routes.demand[route]], drop[route], limit[route])
        routes.faults.append(f"demand {name} {what}{when}")
    if np.isfinite(network.limits.max_drop).any():
        at_node = _node_drops(routes, link_drop, at_site)[: len(network.limits.max_drop)]
        for node in _exceeds(at_node, network.limits.max_drop).tolist():
            what = network.drop_in_words(node, at_node[node], network.limits.max_drop[node])
            routes.faults.append(f"node {network.nodes[node]} {what}{when}")


def _node_drops(routes: Routes, link_drop: Floats, at_site: Floats) -> Floats:
    """Walks all routes together from the end that they share. Minus infinity at a node that is not in use."""
    network = routes.network
    links, demands = network.links, network.demands
    route = np.flatnonzero(routes.flow > 0)
    source, target = demands.source[routes.demand[route]], demands.target[routes.demand[route]]
    outward = (source < 0) | (source == network.common_end)
    if isinstance(routes, TreeRoutes) and (routes.outward[route] == outward).all():
        return routes.at_nodes(link_drop, at_site)
    node = np.where(outward, source, target)
    node = np.where(node < 0, np.append(network.sites.node, 0)[routes.site[route]], node)
    position = np.where(outward, routes.start[route], routes.start[route + 1] - 1)
    stride = np.where(outward, 1, -1)
    left = routes.hops[route]
    drop = at_site[route]
    at_node = np.full(len(network.nodes), -np.inf)
    while len(node):
        np.maximum.at(at_node, node, drop)
        going_on = left > 0
        node, position, stride, left = (column[going_on] for column in (node, position, stride, left))
        link = routes.links[position]
        node = np.where(links.source[link] == node, links.target[link], links.source[link])
        position = position + stride
        left = left - 1
        drop = drop[going_on] + link_drop[link]
    return at_node
