"""The state of the local search: a routing in pieces, the loads that it makes, and what those cost.

A piece is part of a demand, and takes one path in each state. Its state 0 is the normal one. Under dedicated
protection state 1 is its backup; under shared and reroute, state 1 + f is its detour in failure f, if it has one.
A route lives in a slot, and does not change while it does. So a move is undone by replaying its journal backwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState
from gdsearch.compiler.containers import IndexSet, Stack, scalars
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.graphs.shortest import Finder, make_finder
from gdsearch.network.problem.network import Network

NONE = -1  # In place of a slot, a link or a failure.
N_NOISES = 1024
MAX_STATE_LOADS = 20_000_000
# Slots have room for any route, unless all of them would then pass this many hops. They then keep the least width.
MAX_HOPS_IN_ALL = 30_000_000
LEAST_WIDTH = 200


class Task(NamedTuple):
    """The pieces to route, and how they must be protected."""

    demand: Ints
    amount: Floats
    protected: Bools
    source: Ints
    target: Ints
    weight: Floats  # Of its scenario. The cost of a route in a slot is weighted with it.
    first_channel: Ints  # Of its scenario.
    scenario_channels: int
    has_backups: bool
    has_states: bool
    moves_all: bool


class Failures(NamedTuple):
    first_of_link: Ints
    of_link: Ints  # The failures that take each link down.
    first_lost: Ints
    lost: Ints  # The links that each failure takes down.
    node: Ints
    cutting: IndexSet  # Those that cut the route that was last looked at.


class Slots(NamedTuple):
    piece: Ints
    state: Ints
    hops: Ints
    cost: Floats  # A unit.
    placed: Bools
    voluntary: Bools  # A detour in a failure that does not cut the normal route.
    channels: NDArray[np.int32]  # Slots by hops.


class Routes(NamedTuple):
    slots: Slots
    slot_of: NDArray[np.int32]  # Pieces by states.
    free: Stack  # The slots that hold no route.
    crossings: Ints  # For each link, how many routes cross it.
    users: Ints  # Links by slots, as bits: which routes those are.
    journal: Stack  # Of the move in hand: each slot that was placed, and the complement of each that was lifted.


class Incumbent(NamedTuple):
    """The feasible routing of least true cost so far."""

    slots: Slots
    outdated: IndexSet  # The slots that have changed since it was copied.


class Loads(NamedTuple):
    link_of: Ints  # For each channel.
    steady: Floats  # For each channel, while nothing has failed.
    change: Floats  # Channels by failures: the load in that failure, less the steady one.
    change_bits: Ints  # The same memory, read as integers.
    peak: Floats  # For each channel, over all states.
    of_link: Floats  # The greatest peak of the link's channels.
    touched: IndexSet  # The links for which the peaks, and all that follows from them, are out of date.


class Built(NamedTuple):
    """For each link, where it stands on the staircase of its price."""

    step: Ints  # The step that it pays for, with the penalty for any overload.
    fitting: Ints  # The first step that holds its load, or else its last.
    top: Ints  # The highest step that may be used.
    overloaded: Bools  # Whether the load is beyond its last step.
    soft_cost: Floats  # Of its step, with the penalty.
    true_cost: Floats  # Of the fitting step.
    linear_cost: Floats  # What it pays by the unit of load.


class PenaltySettings:
    stiffness: float  # An overload of q costs this times q², times the link's weight.
    hard: bool  # Whether a link must pay for the step that holds its load. Its last step is always soft.


class Penalty(NamedTuple):
    settings: PenaltySettings
    weight: Floats  # For each link.
    multiplier: Floats  # A link's channels by steps.


class Margins(NamedTuple):
    """What more load on each channel would add: q more costs base + stiffness * max(q - room, 0)².

    Row 0 holds if the link stays on its step, and row 1 if it takes the next.
    """

    base: Floats
    stiffness: Floats
    room: Floats
    beyond: Floats  # From this q on, later steps must be asked too.
    any_beyond: bool  # Whether any link has such steps.
    any_linear: bool  # Whether any link pays by the unit of load.


class Cap:
    link: int  # This link, if any, charges no more than the price.
    price: float


class Steering(NamedTuple):
    """These bend the prices that a path search sees. They are no part of the cost."""

    discount: Floats  # For each link, the share of their true cost at which higher steps are offered.
    hop_price: Floats  # For each link, a unit.
    noise: Floats  # Factors for the hop prices. Each search reads them from a random position on.
    cap: Cap


class PathSearch(NamedTuple):
    finder: Finder
    spare_finder: Finder  # Without unit costs, which the flow of a failure does not pay.
    price: Floats  # For each channel, a unit of the piece in hand.
    rise: Floats  # For each channel, how far that piece would raise its peak.


class Totals:
    soft_cost: float  # With the penalties. Like the next two, it leaves out what every design pays.
    true_cost: float
    incumbent_cost: float
    overloaded_links: int
    slots_used: int  # No slot from this one on has ever held a route.
    paths_searched: int


class Flows(NamedTuple):
    task: Task
    failures: Failures
    steps: Steps
    routes: Routes
    loads: Loads
    built: Built
    penalty: Penalty
    margins: Margins
    steering: Steering
    search: PathSearch
    incumbent: Incumbent
    totals: Totals
    random: RandomState


def fits_in_memory(network: Network) -> bool:
    """Whether the load of each channel in each failure can be kept."""
    return not network.variant.has_states or network.n_channels * len(network.failed_node) <= MAX_STATE_LOADS


def make_flows(
    network: Network, steps: Steps, demand: Ints, amount: Floats, random: RandomState, for_walk: bool
) -> Flows:
    """With no piece routed. Only flows for a walk know each link's users and keep an incumbent."""
    n_links = len(network.links)
    routes = _routes(network, len(demand), for_walk)
    n_slots, width = routes.slots.channels.shape
    return Flows(
        task=_task(network, demand, amount),
        failures=_failures(network),
        steps=steps,
        routes=routes,
        loads=_loads(network),
        built=_nothing_built(steps),
        penalty=Penalty(
            settings=scalars(PenaltySettings, stiffness=1.0),
            weight=np.ones(n_links),
            multiplier=np.zeros((network.ways, len(steps.cost))),
        ),
        margins=_margins(steps, network.n_channels),
        steering=Steering(
            discount=np.ones(n_links),
            hop_price=np.zeros(n_links),
            noise=np.ones(N_NOISES + n_links),
            cap=scalars(Cap, link=NONE),
        ),
        search=_path_search(network),
        incumbent=Incumbent(_slots(n_slots if for_walk else 0, width), IndexSet.empty(n_slots)),
        totals=scalars(Totals, incumbent_cost=np.inf),
        random=random,
    )


def _task(network: Network, demand: Ints, amount: Floats) -> Task:
    scenario_channels = network.directions * len(network.links)
    return Task(
        demand=demand,
        amount=amount,
        protected=network.protected[demand],
        source=network.demands.source[demand],
        target=network.demands.target[demand],
        weight=network.weight[demand],
        first_channel=scenario_channels * network.demands.scenario[demand],
        scenario_channels=scenario_channels,
        has_backups=network.variant.has_backups,
        has_states=network.variant.has_states,
        moves_all=network.variant.moves_all,
    )


def _path_search(network: Network) -> PathSearch:
    channels = network.by_channel()
    finder = make_finder(channels)
    spare_finder = make_finder(channels.without_unit_costs()) if network.variant.has_states else finder
    return PathSearch(finder, spare_finder, price=np.zeros(network.n_channels), rise=np.zeros(network.n_channels))


def _routes(network: Network, n_pieces: int, for_walk: bool) -> Routes:
    variant = network.variant
    n_links = len(network.links)
    n_states = 1 + (len(network.failed_node) if variant.has_states else int(variant.has_backups))
    typical_hops = int(2 * np.sqrt(len(network.nodes))) + 1
    detours_per_hop = 1 + (variant.failures == "nodes") + variant.moves_all
    routes_per_piece = min(n_states, 1 + typical_hops * detours_per_hop + len(network.risks))
    # A move holds a piece's old routes and its new ones at once, and may move it more than once.
    copies = 4 if for_walk and routes_per_piece < 3 else 2
    n_slots = copies * routes_per_piece * n_pieces + 64
    longest = max(len(network.nodes), int(network.paths.hops.max(initial=0)))
    width = min(longest, max(LEAST_WIDTH, MAX_HOPS_IN_ALL // n_slots))
    return Routes(
        slots=_slots(n_slots, width),
        slot_of=np.full((n_pieces, n_states), NONE, dtype=np.int32),
        free=Stack(np.arange(n_slots)[::-1].copy(), np.array([n_slots])),
        crossings=np.zeros(n_links, dtype=np.int64),
        users=np.zeros((n_links, n_slots // 64 + 1 if for_walk else 0), dtype=np.int64),
        journal=Stack.empty(2 * n_slots),
    )


def _slots(count: int, width: int) -> Slots:
    piece, state, hops = np.zeros((3, count), dtype=np.int64)
    placed, voluntary = np.zeros((2, count), dtype=bool)
    return Slots(piece, state, hops, np.zeros(count), placed, voluntary, np.zeros((count, width), dtype=np.int32))


def _failures(network: Network) -> Failures:
    by_failure = network.failed_links
    by_link = by_failure.tocsc()
    return Failures(
        first_of_link=by_link.indptr.astype(np.int64),
        of_link=by_link.indices.astype(np.int64),
        first_lost=by_failure.indptr.astype(np.int64),
        lost=by_failure.indices.astype(np.int64),
        node=network.failed_node,
        cutting=IndexSet.empty(len(network.failed_node)),
    )


def _loads(network: Network) -> Loads:
    n_links = len(network.links)
    n_channels = network.n_channels
    change = np.zeros((n_channels, len(network.failed_node) if network.variant.has_states else 0))
    return Loads(
        link_of=np.arange(n_channels) % n_links,
        steady=np.zeros(n_channels),
        change=change,
        change_bits=change.view(np.int64),
        peak=np.zeros(n_channels),
        of_link=np.zeros(n_links),
        touched=IndexSet.empty(n_links),
    )


def _nothing_built(steps: Steps) -> Built:
    soft_cost, true_cost, linear_cost = np.zeros((3, len(steps.first)))
    overloaded = np.zeros(len(steps.first), dtype=bool)
    return Built(steps.first.copy(), steps.first.copy(), steps.last, overloaded, soft_cost, true_cost, linear_cost)


def _margins(steps: Steps, n_channels: int) -> Margins:
    base, stiffness, room = np.zeros((3, 2, n_channels))
    any_linear = bool(steps.load_cost.any() or steps.slope.any())
    return Margins(base, stiffness, room, np.zeros(n_channels), bool(steps.counts.max() > 2), any_linear)
