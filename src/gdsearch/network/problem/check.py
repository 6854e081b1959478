"""The independent check of a design. It reads the problem's data and shares no code with the solvers."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.check_demands import require_whole, serving_in
from gdsearch.network.problem.check_failures import Failures
from gdsearch.network.problem.check_limits import diversified, require_limits
from gdsearch.network.problem.check_routes import NORMAL, Routes
from gdsearch.network.problem.check_trees import routes_of
from gdsearch.network.problem.design import ALWAYS, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.verdict import TOLERANCE, Verdict

# An overload within the tolerance must still not hide a small demand beside large ones.
HIDDEN_SHARE, ROUNDING = 1e-3, 1e-12
OVERSPENDING = 1e-9  # Of the budget: no more than rounding.


def check_design(network: Network, design: Design) -> Verdict:
    """Recompute the design's cost from the network, replay every failure, and list every rule that it breaks."""
    faults: list[str] = []
    capacity, fixed_cost = _equipment(network, design, faults)
    routes = routes_of(network, design, faults)
    protection = network.variant.protection
    lost_revenue = _lost_revenue(routes)
    require_whole(
        routes, routes.case_of(NORMAL, np.flatnonzero(routes.served)), serving_in(routes, NORMAL), lambda _: ""
    )
    if (routes.state == ALWAYS).any() and protection != "dedicated":
        faults.append(f"it has dedicated backup routes, but the protection is {protection}")
    if (routes.state >= 0).any() and protection not in ("shared", "reroute"):
        faults.append(f"it has routes for single failures, but the protection is {protection}")

    steady = np.where(routes.state < 0, routes.flow, 0.0)
    load = routes.total_load(steady)
    if network.has_diversity:
        load = diversified(routes, load)
    peak = _peak_loads(routes, load, capacity)
    if network.has_limits:
        require_limits(routes, design.equipment, load, capacity)
    if network.variant.radial:
        _require_radial(network, peak > 0, faults)
    on_peaks = network.prices.load_cost * peak[: len(network.links)]
    on_routes = steady * routes.unit_cost * network.scenarios.weight[network.demands.scenario[routes.demand]]
    return Verdict(fixed_cost + _total(on_routes) + _total(on_peaks) + lost_revenue, tuple(faults))


def _lost_revenue(routes: Routes) -> float:
    """A demand may be left out only if it has a revenue, and then in every scenario and state."""
    demands = routes.network.demands
    lost = dict[str, float]()
    for demand in np.flatnonzero(~routes.served).tolist():
        if math.isnan(demands.revenue[demand]):
            routes.fault(demand, "is left unserved, but has no revenue and must be met")
        else:
            lost[demands.ids[demand]] = float(demands.revenue[demand])
    if lost:
        for demand in np.unique(routes.demand[routes.flow > 0]).tolist():
            if demands.ids[demand] in lost:
                routes.fault(demand, "is left unserved, but has routes")
    return math.fsum(lost.values())


def _total(costs: Floats) -> float:
    return math.fsum(costs[costs != 0].tolist())


def _equipment(network: Network, design: Design, faults: list[str]) -> tuple[Floats, float]:
    """The capacity of each link and then of each site, and the cost of all that is bought."""
    prices = network.prices
    ids = network.links.ids
    built = design.equipment.built
    modules, counts = prices.modules, design.equipment.counts
    on_sale = (counts >= 0) & (counts < math.inf) & ((counts == np.floor(counts)) | prices.fractional)
    for module in np.flatnonzero(~on_sale).tolist():
        faults.append(f"link {ids[modules.link[module]]} has {counts[module]:.10g} of a module, which cannot be bought")
    counts = np.where(on_sale, counts, 0.0)
    bought = np.bincount(modules.link, counts, len(ids))
    for link in np.flatnonzero(~built & (prices.required | (bought > 0))).tolist():
        faults.append(f"link {ids[link]} {'is required' if prices.required[link] else 'has modules'} but is not built")
    limit = prices.max_modules
    for link in np.flatnonzero((limit != NO_LIMIT) & (bought > limit * (1 + TOLERANCE * prices.fractional))).tolist():
        faults.append(f"link {ids[link]} has {bought[link]:.10g} modules but may have {limit[link]}")

    in_modules = np.bincount(modules.link, counts * modules.capacity, len(ids))
    capacity = network.links.existing_capacity + prices.setup_capacity * built + in_modules
    sites, opened = network.sites, design.open_sites
    bypass = network.links.bypass
    spent = _total(
        np.concatenate(
            [prices.setup_cost[built & ~bypass], counts * (modules.cost - modules.loss_cost), sites.fixed_cost[opened]]
        )
    )
    if network.spent + spent > network.budget * (1 + OVERSPENDING):
        faults.append(f"what is built costs {network.spent + spent:.12g}, but the budget is {network.budget:.12g}")
    outside_budget = _total(prices.setup_cost[built & bypass]) + _total(counts * modules.loss_cost)
    return np.append(capacity, sites.capacity * opened), spent + outside_budget


def _peak_loads(routes: Routes, steady: Floats, capacity: Floats) -> Floats:
    """Of each link and site, over all states. Each must be within its capacity."""
    network, load = routes.network, steady
    failures = Failures(routes) if network.variant.protection != "none" else None
    changes = None
    if failures and network.variant.protection == "dedicated":
        failures.check_pairs()
    elif failures:
        changes = failures.replay().tocsc()
        load = steady + np.maximum(changes.max(axis=0).toarray().ravel(), 0.0)
    if not len(capacity):
        return capacity
    heaviest = load.reshape(-1, len(capacity)).argmax(axis=0) * len(capacity) + np.arange(len(capacity))
    peak: Floats = load[heaviest]

    amount = network.demands.amount
    smallest = amount[amount > 0].min(initial=network.least_amount)
    allowed = np.minimum(TOLERANCE * capacity, np.maximum(HIDDEN_SHARE * smallest, ROUNDING * capacity))
    for asset in np.flatnonzero(peak - capacity > allowed).tolist():
        when = ""
        if failures and changes is not None and peak[asset] > steady[heaviest[asset]]:
            when = failures.when(int(changes[:, [heaviest[asset]]].toarray().argmax()))
        when += routes.in_scenario(heaviest[asset] * len(network.scenarios) // len(load))
        is_link = asset < len(network.links)
        name = (
            f"link {network.links.ids[asset]}" if is_link else f"site {network.sites.ids[asset - len(network.links)]}"
        )
        closed = "it is not built" if is_link else "it is not open"
        reason = f"its capacity is {capacity[asset]:.12g}" if capacity[asset] else closed
        routes.faults.append(f"{name} carries {peak[asset]:.12g}{when} but {reason}")
    return peak


def _require_radial(network: Network, carrying: Bools, faults: list[str]) -> None:
    """The links that carry flow form no loop, and no tree has two sites that do. All hubs count as one node."""
    links = network.links
    n_nodes = len(network.nodes)
    node = np.arange(n_nodes)
    node[list(network.safe_nodes)] = min(network.safe_nodes, default=0)
    among_hubs = np.isin(links.source, network.safe_nodes) & np.isin(links.target, network.safe_nodes)
    used = np.flatnonzero(carrying[: len(links)] & ~among_hubs)
    source, target = node[links.source[used]], node[links.target[used]]
    graph = sparse.csr_array((np.ones(len(used)), (source, target)), shape=(n_nodes, n_nodes))
    n_trees, tree = csgraph.connected_components(graph, directed=False)
    if len(used) > n_nodes - n_trees:
        closing = used[_first_to_close_a_loop(source, target, n_nodes)]
        faults.append(f"link {links.ids[closing]} closes a loop, but the topology is radial")
    first_site: dict[int, str] = {}
    for site in np.flatnonzero(carrying[len(links) :]).tolist():
        name = network.sites.ids[site]
        if (other := first_site.setdefault(tree[network.sites.node[site]], name)) != name:
            faults.append(f"sites {other} and {name} are in one tree, but the topology is radial")


def _first_to_close_a_loop(source: Ints, target: Ints, n_nodes: int) -> int:
    leader = list(range(n_nodes))

    def find(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for position, (one, other) in enumerate(zip(source.tolist(), target.tolist(), strict=True)):
        if find(one) == find(other):
            return position
        leader[find(one)] = find(other)
    raise AssertionError("these links have no loop")
