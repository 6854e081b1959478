"""Answers to a planner's questions: why a network is infeasible, and what losing a link would do."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.formulations.routing import Routing, least_unmet, route_fully
from gdsearch.network.formulations.states import NORMAL, in_failure, route_states
from gdsearch.network.graphs.arcs import arcs_of, distances
from gdsearch.network.graphs.cheapest import cheapest_paths
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.failure_states import FailureStates
from gdsearch.network.problem.network import Network
from gdsearch.solvers.protocol import Solver

# Demands times links that one second is enough to route. With less time, a routing LP would only keep the user waiting.
ROUTED_A_SECOND = 2e6


@dataclass(frozen=True, eq=False)
class Shortfall:
    """With every link built to its greatest capacity, and as much demand met as can be, in flows that may split."""

    failure: int  # Or NORMAL.
    wanted: Floats  # What must arrive of each demand.
    unmet: Floats  # The total is the least possible; demands that compete could share it differently.
    pathless: Bools  # Demands without any permitted path.
    bottleneck: Ints  # Full links on which more capacity would let more through.
    cut_off: Ints  # The nodes on the smaller side of the bottleneck, if it separates an unmet demand's ends.


@dataclass(frozen=True, eq=False)
class Losses:
    """For each link, with the rest of the design unchanged; NaN where not worked out."""

    extra_cost: Floats  # Of routing, where all demand can still be met.
    unserved: Floats


class Loss(NamedTuple):
    """One link's entries of `Losses`."""

    link: int
    extra_cost: float
    unserved: float


def find_shortfall(network: Network, solver: Solver, time_limit: float = math.inf) -> Shortfall | None:
    """In the normal state or else in a failure; None if each can be routed. Raises TimeoutError."""
    deadline, capacity, failure = time.monotonic() + time_limit, network.greatest_capacity, NORMAL
    state = network.relaxed()
    routing = least_unmet(state, capacity, solver, time_limit)
    if routing is not None and routing.complete:
        if not network.variant.protects:
            return None
        routed = route_states(network.without_unit_costs(), capacity, solver, deadline - time.monotonic())
        if routed is None:
            raise TimeoutError
        if routed.failing is None or routed.failing == NORMAL:
            return None
        failure, routing = routed.failing, routed.routing
        state, capacity = in_failure(network, capacity, failure)
    if routing is None:
        raise TimeoutError
    return _shortfall(state.by_channel(capacity), failure, routing, len(network.links))


def _shortfall(channels: Network, failure: int, routing: Routing, n_links: int) -> Shortfall:
    usable, demands = channels.greatest_capacity > 0, channels.demands
    _, price = cheapest_paths(make_finder(channels), np.where(usable, 0.0, np.inf))
    binding, worst = routing.link_price > 1e-6, int(np.argmax(routing.unmet))
    reached = np.isfinite(distances(arcs_of(channels, usable & ~binding), demands.source[[worst]])[0])
    side = reached if 2 * reached.sum() <= len(reached) else ~reached
    cut_off = np.flatnonzero(side & ~reached[demands.target[worst]])
    pathless, bottleneck = np.isinf(price) & (demands.amount > 0), np.unique(np.flatnonzero(binding) % n_links)
    return Shortfall(failure, demands.amount, routing.unmet, pathless, bottleneck, cut_off)


def planned_losses(network: Network, states: FailureStates) -> Losses:
    """Under protection, the design itself says what happens."""
    n_links = len(network.links)
    unserved = states.lost.sum(axis=1)[:n_links]
    extra = states.extra_cost[:n_links] * (not network.variant.has_backups)  # A dedicated backup is paid for anyway.
    return Losses(np.where(unserved > 0, np.nan, extra * (extra > 1e-9 * np.abs(extra).max())), unserved)


def plain_losses(network: Network, design: Design) -> tuple[Losses, Ints]:
    """The losses that need no LP, and the built or loaded links that do need one, the busiest first."""
    load = design.peak_load(network)
    losses = Losses(np.full(len(load), np.nan), np.full(len(load), np.nan))
    # A link that nothing can go round takes all its flow with it, unless listed walks cross it and come back.
    lifeline = _without_a_way_round(network, design) & (load > 0) & (network.most_crossings.max() == 1)
    losses.unserved[lifeline] = design.routes.load(design.flow, len(load))[lifeline]
    others = np.flatnonzero((design.built | (load > 0)) & ~lifeline)
    return losses, others[np.argsort(-load[others], kind="stable")]


def can_route_in(seconds: float, network: Network, capacity: Floats) -> bool:
    """Whether a routing LP on these capacities is worth beginning."""
    return bool(len(network.demands) * np.count_nonzero(capacity) <= ROUTED_A_SECOND * seconds)


def rerouted_losses(
    network: Network, design: Design, links: Ints, solver: Solver, time_limit: float = math.inf
) -> Iterator[Loss]:
    """Lose each of these links in turn, and reroute all flow, free to split."""
    if len(network.sites):
        return
    capacity, relaxed = design.capacity(network), network.relaxed()
    # The first search for paths loads or compiles its code, which does not count towards the time limit.
    cheapest_paths(make_finder(relaxed), np.zeros(len(capacity)))
    deadline = time.monotonic() + time_limit

    def rerouted(without: int) -> tuple[Design, float] | None:
        left = np.where(np.arange(len(capacity)) == without, 0.0, capacity)
        routing = route_fully(relaxed, left, solver, design.routes, deadline - time.monotonic())
        return (Design(design.equipment, routing.paths, routing.flow), float(routing.unmet.sum())) if routing else None

    if (intact := rerouted(-1)) is None:
        return
    least = intact[0].routing_cost(network)
    idle = intact[0].peak_load(network)[links] <= 0
    for link in links[idle].tolist():
        yield Loss(link, 0.0, 0.0)
    for link in links[~idle].tolist():
        if time.monotonic() > deadline:
            return
        if (outcome := rerouted(link)) is None:
            continue
        rest, unserved = outcome
        extra = rest.routing_cost(network) - least
        if unserved:
            yield Loss(link, math.nan, unserved)
        else:
            yield Loss(link, extra if extra > 1e-9 * least else 0.0, 0.0)


def _without_a_way_round(network: Network, design: Design) -> Bools:
    """The links with capacity that lie on no cycle, and on no way from one site to another that could take over."""
    links, sites = network.links, network.sites
    usable = np.flatnonzero(design.capacity(network) > 0)
    running = sites.node[design.open_sites | (sites.fixed_cost == 0)]
    hub = len(network.nodes)
    source = np.append(links.source[usable], running)
    target = np.append(links.target[usable], np.full(len(running), hub))
    found = np.zeros(len(links), dtype=bool)
    found[usable] = _bridges(source, target, hub + 1)[: len(usable)]
    return found


def _bridges(source: Ints, target: Ints, n_nodes: int) -> Bools:
    """The links that lie on no cycle, whatever their directions.

    Each link outside a spanning forest gets a random label, and each link of the forest the exclusive or of the labels
    of the cycles through it. Only a bridge ends up with zero, but for a chance of one in 2^62.
    """
    from scipy.sparse import csgraph  # Slow to import.

    graph = sparse.coo_array((np.ones(len(source)), (source, target)), shape=(n_nodes + 1, n_nodes + 1))
    # One more node joins the components, so that a single search spans them all.
    roots = np.unique(csgraph.connected_components(graph, directed=False)[1][:-1], return_index=True)[1]
    graph += sparse.coo_array((np.ones(len(roots)), (np.full(len(roots), n_nodes), roots)), shape=graph.shape)
    order, parent = csgraph.breadth_first_order(graph, n_nodes, directed=False)
    child = np.where(parent[source] == target, source, np.where(parent[target] == source, target, -1))
    children, forest = np.unique(child, return_index=True)
    children, forest = children[children >= 0], forest[children >= 0]
    label, below = np.random.default_rng(0).integers(1, 2**62, len(source)), np.zeros(n_nodes + 1, dtype=np.int64)
    label[forest] = 0
    np.bitwise_xor.at(below, np.append(source, target), np.append(label, label))
    for node in order[:0:-1].tolist():
        below[parent[node]] ^= below[node]
    return np.isin(np.arange(len(source)), forest[below[children] == 0])
