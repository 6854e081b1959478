"""Answers to a planner's questions: why a network's core is infeasible, and what losing a link would do."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, indicator
from gdsearch.compiler.interpreter import interpreting
from gdsearch.network.formulations.routing import Routing, least_unmet, route_fully
from gdsearch.network.formulations.states import NORMAL, in_failure, route_states
from gdsearch.network.graphs.arcs import arcs_of, distances
from gdsearch.network.graphs.cheapest import cheapest_paths
from gdsearch.network.graphs.forest import bridges
from gdsearch.network.graphs.reach import reachable
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.presolve.sites import SitesAsLinks
from gdsearch.network.problem.design import ALWAYS, Backups, Design
from gdsearch.network.problem.failure_states import FailureStates
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.protocol import Solver

# Demands times links that one second is enough to route. With less time, a routing LP would only keep the user waiting.
ROUTED_A_SECOND = 2e6
MAX_INTERPRETED = 20_000  # Losses times demands times links. So few are done before the compiler would be.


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
    unserved: Floats  # In the worst scenario.


class Loss(NamedTuple):
    """One link's entries of `Losses`."""

    link: int
    extra_cost: float
    unserved: float


def without_optional(network: Network, left_out: Ints) -> Network:
    """The network in which these demands have no amount, and all others must be met."""
    amount = network.demands.amount.copy()
    amount[left_out] = 0.0
    return replace(network, demands=replace(network.demands, amount=amount, revenue=np.full(len(amount), np.nan)))


def without_a_path(network: Network) -> Bools:
    """The demands that have no permitted path, however thin."""
    wanted = network.demands.amount > 0
    return wanted & ~reachable(network, np.where(network.greatest_capacity > 0, np.inf, 0.0), wanted)


def find_shortfall(network: Network, solver: Solver, time_limit: float = math.inf) -> Shortfall | None:
    """In the normal state or else in a failure; None if each can be routed. Raises TimeoutError."""
    deadline = time.monotonic() + time_limit
    capacity = network.greatest_capacity
    failure = NORMAL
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
    usable = channels.greatest_capacity > 0
    demands = channels.demands
    _, price = cheapest_paths(make_finder(channels), np.where(usable, 0.0, np.inf))
    binding = routing.link_price > 1e-6
    worst = int(np.argmax(routing.unmet))
    reached = np.isfinite(distances(arcs_of(channels, usable & ~binding), demands.source[[worst]])[0])
    side = reached if 2 * reached.sum() <= len(reached) else ~reached
    cut_off = np.flatnonzero(side & ~reached[demands.target[worst]])
    pathless = np.isinf(price) & (demands.amount > 0)
    bottleneck = np.unique(np.flatnonzero(binding) % n_links)
    return Shortfall(failure, demands.amount, routing.unmet, pathless, bottleneck, cut_off)


def planned_losses(network: Network, states: FailureStates) -> Losses:
    """Under protection, the design itself says what happens."""
    n_links = len(network.links)
    by_scenario = states.lost[:n_links] @ indicator(network.demands.scenario, len(network.scenarios)).T
    unserved = by_scenario.max(axis=1).toarray().ravel()
    extra = states.extra_cost[:n_links] * (not network.variant.has_backups)  # A dedicated backup is paid for anyway.
    return Losses(np.where(unserved > 0, np.nan, extra * (extra > 1e-9 * np.abs(extra).max())), unserved)


def plain_losses(network: Network, design: Design) -> tuple[Losses, Ints]:
    """The losses that need no LP, and the built or loaded links that do need one, the busiest first."""
    load = design.peak_load(network)
    losses = Losses(np.full(len(load), np.nan), np.full(len(load), np.nan))
    # A link that nothing can go round takes all its flow with it, unless listed walks cross it and come back.
    lifeline = _without_a_way_round(network, design) & (load > 0) & (network.most_crossings.max(initial=1) == 1)
    crossing = design.steady_load(network).reshape(len(network.scenarios), network.directions, -1).sum(axis=1)
    losses.unserved[lifeline] = crossing.max(axis=0)[lifeline]
    others = np.flatnonzero((design.built | (load > 0)) & ~lifeline)
    return losses, others[np.argsort(-load[others], kind="stable")]


def can_route_in(seconds: float, network: Network, capacity: Floats) -> bool:
    """Whether a routing LP on these capacities is worth beginning."""
    return bool(len(network.demands) * np.count_nonzero(capacity) <= ROUTED_A_SECOND * seconds)


def rerouted_losses(
    network: Network, design: Design, links: Ints, solver: Solver, time_limit: float = math.inf
) -> Iterator[Loss]:
    """Lose each of these links in turn, and reroute all flow, free to split."""
    network, capacity, routes = _with_sites_as_links(without_optional(network, design.unserved), design)
    relaxed = network.relaxed()
    is_small = len(links) * len(network.demands) * np.count_nonzero(capacity) <= MAX_INTERPRETED
    calls = math.inf if is_small else 0
    # The first search for paths loads or compiles its code, which does not count towards the time limit.
    with interpreting(calls):
        cheapest_paths(make_finder(relaxed.by_channel(capacity)), np.zeros(relaxed.n_channels))
    deadline = time.monotonic() + time_limit

    def rerouted(without: int) -> tuple[Design, float] | None:
        left = np.where(np.arange(len(capacity)) == without, 0.0, capacity)
        with interpreting(calls):
            routing = route_fully(relaxed, left, solver, routes, deadline - time.monotonic())
        if routing is None:
            return None
        unserved = float(np.bincount(network.demands.scenario, routing.unmet).max())
        return Design(design.equipment, network.priced(routing.paths), routing.flow), unserved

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


def _with_sites_as_links(network: Network, design: Design) -> tuple[Network, Floats, Paths]:
    """The network without sites, and the design's capacities and routes in it."""
    if not len(network.sites):
        return network, design.capacity(network), design.routes
    step = SitesAsLinks(network)
    core, site = step.network, step.site_of
    capacity = np.where((site < 0) | _can_serve(network, design)[site], core.greatest_capacity, 0.0)
    capacity[: len(network.links)] = design.capacity(network)
    routes = step.forth(Backups.of(ALWAYS, design.routes, design.flow), Backups.none())[0].routes
    return core, capacity, core.priced(routes)


def _can_serve(network: Network, design: Design) -> Bools:
    """The sites that are open, or cost nothing to open."""
    return np.asarray(design.open_sites | (network.sites.fixed_cost == 0))


def _without_a_way_round(network: Network, design: Design) -> Bools:
    """The links with capacity that lie on no cycle, and on no way from one site to another that could take over."""
    links, sites = network.links, network.sites
    usable = np.flatnonzero(design.capacity(network) > 0)
    running = sites.node[_can_serve(network, design)]
    hub = len(network.nodes)
    source = np.append(links.source[usable], running)
    target = np.append(links.target[usable], np.full(len(running), hub))
    found = np.zeros(len(links), dtype=bool)
    found[usable] = bridges(hub + 1, source, target)[: len(usable)]
    return found
