"""The state of the local search: a routing in pieces, the loads that it makes, and the prices that follow.

A piece is part of a demand, and takes one path in each state. Its state 0 is the normal one. Under dedicated
protection state 1 is its backup; under shared and reroute, state 1 + f is its detour in failure f, if it has one.
A route lives in a slot, and does not change while it does. So a move is undone by replaying its journal backwards.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState
from gdsearch.methods.hybrid.local_search.steps import Steps
from gdsearch.network.graphs.shortest import Finder, make_finder
from gdsearch.network.problem.network import Network

N_FREE, N_JOURNAL, N_DIRTY, N_STALE, N_OVERLOADED, N_SLOTS, HARD, STAMP, WORK, CAPPED = range(10)  # In `counts`.
SOFT_COST, TRUE_COST, RECORD, STIFFNESS, CEILING = range(5)  # In `values`.
N_NOISES = 1024
MAX_STATE_LOADS = 20_000_000
# Slots have room for any route, unless all of them would then pass this many hops. They keep this many each.
MAX_HOPS_IN_ALL, LEAST_WIDTH = 30_000_000, 200


class Slots(NamedTuple):
    piece: Ints
    state: Ints
    hops: Ints
    cost: Floats  # A unit.
    placed: Bools
    voluntary: Bools  # A detour in a failure that does not cut the normal route.
    channels: NDArray[np.int32]  # Slots by hops.


class Failures(NamedTuple):
    first_of_link: Ints
    of_link: Ints  # The failures that take each link down.
    first_lost: Ints
    lost: Ints  # The links that each failure takes down.
    node: Ints
    stamp: Ints  # Scratch, as is the next.
    hit: Ints


class Terms(NamedTuple):
    """For each channel, at its present step (row 0) and the next: q more cost base + stiffness * max(q - room, 0)²."""

    base: Floats
    stiffness: Floats
    room: Floats
    beyond: Floats  # From this q on, later steps must be asked too.
    any_beyond: bool
    any_linear: bool
    discount: Floats  # For each link, the share of their true cost at which higher steps are offered.
    hop_price: Floats  # A unit. It steers paths, and is no part of the cost.
    noise: Floats  # Factors for the hop price.
    price: Floats  # Scratch, as is the next: one a channel.
    extra: Floats


class Flows(NamedTuple):
    demand: Ints
    amount: Floats
    protected: Bools
    has_backups: bool
    has_states: bool
    moves_all: bool
    finder: Finder
    spare_finder: Finder  # Without unit costs, which the flow of a failure does not pay.
    failures: Failures
    random: RandomState
    counts: Ints
    values: Floats
    slots: Slots
    slot_of: NDArray[np.int32]  # Pieces by states; -1 for none.
    free: Ints
    journal: Ints  # A slot that was placed, or the complement of one that was lifted.
    record: Slots  # The routing of least true cost so far.
    stale: Ints  # The slots that have changed since.
    is_stale: Bools
    # One a channel:
    link_of: Ints
    steady: Floats
    change: Floats  # Channels by failures: the load in it, less the steady one.
    change_bits: Ints  # The same memory.
    peak: Floats
    # One a link:
    load: Floats
    crossings: Ints
    users: Ints  # Links by slots, as bits.
    dirty: Ints
    is_dirty: Bools
    steps: Steps
    step: Ints  # The one that it pays for, with the penalty for any overload.
    fitting_step: Ints
    top_step: Ints  # The highest that may be used.
    weight: Floats  # Of the stiffness.
    multiplier: Floats  # Directions by steps.
    paid: Floats  # Rows: for the step and its penalty; for the load itself; for the fitting step.
    overloaded: Bools  # Beyond its last step.
    terms: Terms


def fits_in_memory(network: Network) -> bool:
    """Whether the load of each channel in each failure can be kept."""
    return network.n_channels * len(network.failed_node) * network.variant.has_states <= MAX_STATE_LOADS


def make_flows(
    network: Network, steps: Steps, demand: Ints, amount: Floats, random: RandomState, searching: bool = True
) -> Flows:
    """With no piece routed. Only `searching` flows know each link's users and keep a record."""
    variant, n_links, n_channels, n_pieces = network.variant, len(network.links), network.n_channels, len(demand)
    channels, n_failures = network.by_channel(), len(network.failed_node)
    finder = make_finder(channels)
    spare_finder = make_finder(channels.without_unit_costs()) if variant.has_states else finder
    typical_hops = int(2 * np.sqrt(len(network.nodes))) + 1
    n_states = 1 + (n_failures if variant.has_states else int(variant.has_backups))
    routes = min(
        n_states, 1 + typical_hops * (1 + (variant.failures == "nodes") + variant.moves_all) + len(network.risks)
    )
    n_slots = (4 if routes < 3 and searching else 2) * routes * n_pieces + 64
    width = min(len(finder.route), max(LEAST_WIDTH, MAX_HOPS_IN_ALL // n_slots))
    by_link, by_failure = network.failed_links.tocsc(), network.failed_links
    ragged = (by_link.indptr, by_link.indices, by_failure.indptr, by_failure.indices)
    first_of_link, of_link, first_lost, lost = (array.astype(np.int64) for array in ragged)
    counts, values = _integers(10), np.array([0.0, 0.0, np.inf, 1.0, np.inf])
    change = np.zeros((n_channels, n_failures * variant.has_states))
    counts[N_FREE], counts[CAPPED] = n_slots, -1
    return Flows(
        demand,
        amount,
        network.protected[demand],
        variant.has_backups,
        variant.has_states,
        variant.moves_all,
        finder,
        spare_finder,
        Failures(
            first_of_link, of_link, first_lost, lost, network.failed_node, _integers(n_failures), _integers(n_failures)
        ),
        random,
        counts,
        values,
        slots=_slots(n_slots, width),
        slot_of=np.full((n_pieces, n_states), -1, dtype=np.int32),
        free=np.arange(n_slots)[::-1].copy(),
        journal=_integers(2 * n_slots),
        record=_slots(n_slots * searching, width),
        stale=_integers(n_slots),
        is_stale=np.zeros(n_slots, dtype=bool),
        link_of=np.arange(n_channels) % n_links,
        steady=np.zeros(n_channels),
        change=change,
        change_bits=change.view(np.int64),
        peak=np.zeros(n_channels),
        load=np.zeros(n_links),
        crossings=_integers(n_links),
        users=np.zeros((n_links, (n_slots // 64 + 1) * searching), dtype=np.int64),
        dirty=_integers(n_links),
        is_dirty=np.zeros(n_links, dtype=bool),
        steps=steps,
        step=steps.start[:-1].copy(),
        fitting_step=steps.start[:-1].copy(),
        top_step=steps.start[1:] - 1,
        weight=np.ones(n_links),
        multiplier=np.zeros((network.ways, len(steps.cost))),
        paid=np.zeros((3, n_links)),
        overloaded=np.zeros(n_links, dtype=bool),
        terms=Terms(
            base=np.zeros((2, n_channels)),
            stiffness=np.zeros((2, n_channels)),
            room=np.zeros((2, n_channels)),
            beyond=np.zeros(n_channels),
            any_beyond=bool(np.diff(steps.start).max() > 2),
            any_linear=bool(steps.load_cost.any() or steps.slope.any()),
            discount=np.ones(n_links),
            hop_price=np.zeros(n_links),
            noise=np.ones(N_NOISES + n_links),
            price=np.zeros(n_channels),
            extra=np.zeros(n_channels),
        ),
    )


def _integers(count: int) -> Ints:
    return np.zeros(count, dtype=np.int64)


def _slots(count: int, width: int) -> Slots:
    placed, voluntary = np.zeros((2, count), dtype=bool)
    channels = np.zeros((count, width), dtype=np.int32)
    return Slots(_integers(count), _integers(count), _integers(count), np.zeros(count), placed, voluntary, channels)
