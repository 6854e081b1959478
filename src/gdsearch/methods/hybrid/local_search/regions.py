"""The part that anneals a large network one small region at a time.

Each stretch of a route inside the region becomes a demand of a small network, on which moves are cheap.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, ranges, starts_of
from gdsearch.methods.hybrid.local_search.annealing import Annealing, Scale, start_flows
from gdsearch.methods.hybrid.local_search.pieces import Pieces
from gdsearch.methods.hybrid.local_search.styles import PACKING
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.traits import arcs_both_ways, unconfined
from gdsearch.network.formulations.arc_flows import without_loops
from gdsearch.network.graphs.arcs import Arcs
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.network import NO_HOP_LIMIT, Demands, Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.variant import Variant

SECONDS_PER_REGION = 0.05
# Larger regions and longer walks find more in each, and there is time for fewer.
REGION_NODES = (20, 70)
PATHS_PER_STRETCH = 200
COOLING_STEPS = 20
STYLE = PACKING._replace(hot=0.12, stiffness=0.5, stiffening=20.0)


class Regions:
    def effort(self, state: State, turns_taken: int) -> float:
        return 1.0 + len(state.network.nodes) / 1500  # Offering a design takes longer on a larger network.

    def step(self, state: State, effort: float) -> None:
        network = state.network
        routes = state.best.routes
        flow = state.best.flow
        scale = state.scale()
        arcs = arcs_both_ways(network)
        for _ in state.pace(effort, SECONDS_PER_REGION):
            centre = int(network.links.source[state.rng.choice(routes.links)])
            inside = _nodes_around(arcs, centre, int(state.log_uniform(*REGION_NODES)))
            outside = routes.avoiding(_links_within(network, inside)[routes.links])
            crossing = np.setdiff1d(np.arange(len(routes)), outside, assume_unique=True)
            if len(crossing):
                improved = _improved(state, scale, inside, routes.take(crossing), flow[crossing])
                routes = Paths.joined([routes.take(outside), improved])
                flow = np.append(flow[outside], flow[crossing])
        state.offer(design_from_flows(network, network.priced(routes), flow))


def _nodes_around(arcs: Arcs, centre: int, count: int) -> Bools:
    inside = np.zeros(len(arcs.start) - 1, dtype=bool)
    inside[centre] = True
    found = [centre]
    for node in found:
        for head in arcs.head[arcs.start[node] : arcs.start[node + 1]].tolist():
            if not inside[head] and len(found) < count:
                inside[head] = True
                found.append(head)
    return inside


def _links_within(network: Network, inside: Bools) -> Bools:
    return np.asarray(inside[network.links.source] & inside[network.links.target])


def _improved(state: State, scale: Scale, inside: Bools, routes: Paths, flow: Floats) -> Paths:
    """These routes, with their stretches inside annealed. Their costs are left at zero."""
    network = state.network
    inner = _links_within(network, inside)
    # A stretch is given by its first and its last entry in routes.links.
    route = np.repeat(np.arange(len(routes)), routes.hops)
    within = inner[routes.links]
    goes_on = within[:-1] & within[1:] & (route[:-1] == route[1:])
    first = np.flatnonzero(within & ~np.append(False, goes_on))
    last = np.flatnonzero(within & ~np.append(goes_on, False))
    tail = network.tails(routes)
    head = (network.links.source + network.links.target)[routes.links] - tail

    region = _region(network, inside, tail[first], head[last], flow[route[first]])
    hops = last + 1 - first
    links = (np.cumsum(inner) - 1)[routes.links[ranges(first, hops)]]
    stretches = region.priced(Paths(np.arange(len(first)), starts_of(hops), links, np.zeros(len(first))))
    pinned = ~unconfined(network)[routes.demand[route[first]]]
    region = region.with_paths(stretches.take(np.flatnonzero(pinned)))

    pieces = Pieces.on_routes(stretches, region.demands.amount)
    flows = start_flows(region, state.steps.restricted(inner), pieces, scale, STYLE.stiffness, state.rng)
    annealing = Annealing(region, flows, scale, STYLE)
    before = annealing.incumbent_cost
    for cooled in range(COOLING_STEPS + 1):
        annealing.advance(cooled / COOLING_STEPS, PATHS_PER_STRETCH * len(first) // COOLING_STEPS + 1)
    if annealing.incumbent_cost >= before:
        return routes
    best = annealing.incumbent().widened(region, inner)
    return _stitched(network, routes, first, last, best.routes.take(np.argsort(best.piece)))


def _region(network: Network, inside: Bools, source: Ints, target: Ints, amount: Floats) -> Network:
    """The nodes inside and the links between them, with these demands on single paths."""
    position = np.cumsum(inside) - 1
    count = len(amount)
    region = network.with_paths(Paths.none()).restricted(_links_within(network, inside))
    return replace(
        region,
        nodes=("",) * int(inside.sum()),
        links=replace(region.links, source=position[region.links.source], target=position[region.links.target]),
        demands=Demands.plain(
            ("",) * count, position[source], position[target], amount, np.full(count, NO_HOP_LIMIT), np.zeros(count)
        ),
        variant=Variant(network.variant.sharing, "single"),
        safe_nodes=(),
    )


def _stitched(network: Network, routes: Paths, first: Ints, last: Ints, new: Paths) -> Paths:
    """With the entries from each first to its last replaced by a new stretch."""
    links = routes.links.tolist()
    walks = []
    stretch = 0
    for demand, (entry, end) in zip(routes.demand.tolist(), pairwise(routes.start.tolist()), strict=True):
        walk = []
        while stretch < len(first) and first[stretch] < end:
            walk += links[entry : first[stretch]] + new.links_of(stretch).tolist()
            entry = last[stretch] + 1
            stretch += 1
        walk += links[entry:end]
        if not network.listed[demand]:
            walk = without_loops(network, int(network.demands.source[demand]), walk)
        walks.append(walk)
    return Paths.of(routes.demand.tolist(), walks, [0.0] * len(walks))
