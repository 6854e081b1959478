"""Puts pieces on the paths that add least to the cost."""

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import below, by_reference, compiled, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.flows import (
    CAPPED,
    CEILING,
    HARD,
    N_FREE,
    N_NOISES,
    N_SLOTS,
    STAMP,
    STIFFNESS,
    WORK,
    Flows,
)
from gdsearch.methods.hybrid.local_search.loads import (
    conclude,
    failures_cutting,
    lift,
    place,
    shift,
    touch,
    update,
)
from gdsearch.network.graphs.shortest import cheapest_path

PAIR_ATTEMPTS = 4  # A first path can block every backup. More tries find more pairs, and waste more on hopeless ones.


@inner
def _set_prices(flows: Flows, amount: float, failure: int) -> None:
    """What a unit of this amount adds on each channel: in one failure, or in every state (-1).

    The loops are kept apart so that the compiler can vectorise them.
    """
    terms, peak, steady, change = flows.terms, flows.peak, flows.steady, flows.change
    base, stiffness, room, extra, price = terms.base, terms.stiffness, terms.room, terms.extra, terms.price
    for channel in range(len(price)):  # How far the amount would raise the channel's peak load.
        extra[channel] = amount
    for channel in range(len(price) if failure >= 0 else 0):
        extra[channel] = max(amount - (peak[channel] - (steady[channel] + change[channel, failure])), 0.0)
    for channel in range(len(price)):
        stay = base[0, channel] + stiffness[0, channel] * max(extra[channel] - room[0, channel], 0.0) ** 2
        climb = base[1, channel] + stiffness[1, channel] * max(extra[channel] - room[1, channel], 0.0) ** 2
        price[channel] = max(min(stay, climb), 0.0)
    beyond = terms.beyond
    for channel in range(len(price) if terms.any_beyond else 0):
        if extra[channel] > beyond[channel]:
            price[channel] = min(price[channel], _leap(flows, flows.link_of[channel], peak[channel] + extra[channel]))
    for first in range(0, len(price), len(flows.load)):
        _add_linear_prices(flows, amount, first)
        if flows.counts[CAPPED] >= 0:
            price[first + flows.counts[CAPPED]] = min(price[first + flows.counts[CAPPED]], flows.values[CEILING])


@inner
def _add_linear_prices(flows: Flows, amount: float, first: int) -> None:
    """On one direction of the links, whose channels start at the first; and turn the prices into those of a unit."""
    terms, steps, load = flows.terms, flows.steps, flows.load
    price, extra, peak = terms.price[first:], terms.extra[first:], flows.peak[first:]
    load_cost, slope, knee = steps.load_cost, steps.slope, steps.knee
    for link in range(len(load) if terms.any_linear else 0):
        more = max(peak[link] + extra[link] - load[link], 0.0)
        price[link] += load_cost[link] * more + slope[link] * min(max(load[link] + more - knee[link], 0.0), more)
    share, hop_price, noise = 1.0 / amount, terms.hop_price, terms.noise[below(flows.random, N_NOISES) :]
    for link in range(len(load)):
        price[link] = price[link] * share + hop_price[link] * noise[link]


@inner
def _leap(flows: Flows, link: int, load: float) -> float:
    """What a load costs more that takes the link past its next step."""
    holds, cost, step = flows.steps.holds, flows.steps.cost, flows.step[link]
    stiffness, other, least = flows.values[STIFFNESS] * flows.weight[link], step + 2, np.inf
    while other < flows.top_step[link] and holds[other] < load:
        other += 1
    for each in range(other if flows.counts[HARD] else other - 1, other + 1):
        offer = cost[step] + flows.terms.discount[link] * (cost[each] - cost[step])
        least = min(least, offer + stiffness * max(load - holds[each], 0.0) ** 2)
    return float(max(least - flows.paid[0, link], 0.0))


@inner
def _bar(flows: Flows, failure: int) -> None:
    failures, price = flows.failures, flows.terms.price
    for position in range(failures.first_lost[failure], failures.first_lost[failure + 1]):
        for channel in range(failures.lost[position], len(price), len(flows.load)):
            price[channel] = np.inf


@inner
def survives(flows: Flows, piece: int, failure: int) -> bool:
    """Whether the piece must still arrive in this failure."""
    demand, node = flows.demand[piece], flows.failures.node[failure]
    return bool(flows.protected[piece] and node != flows.finder.source[demand] and node != flows.finder.target[demand])


@inner
def _new_slot(flows: Flows, piece: int, state: int, route: Ints, hops: int, cost: float) -> int:
    """Returns -1 where there is no room."""
    slots, counts = flows.slots, flows.counts
    if not counts[N_FREE] or not 0 < hops <= slots.channels.shape[1]:
        return -1
    counts[N_FREE] -= 1
    slot: int = flows.free[counts[N_FREE]]
    counts[N_SLOTS] = max(counts[N_SLOTS], slot + 1)
    slots.piece[slot], slots.state[slot], slots.hops[slot], slots.cost[slot] = piece, state, hops, cost
    slots.voluntary[slot] = False
    for hop in range(hops):
        slots.channels[slot, hop] = route[hop]
    return slot


@inner
def _is_cut(flows: Flows, slot: int, failure: int) -> bool:
    failures_cutting(flows, slot)
    return bool(flows.failures.stamp[failure] == flows.counts[STAMP])


@inner
def _route(flows: Flows, piece: int, state: int, shunned: int) -> bool:
    """Find and place the piece's route in one state, unlike the shunned slot's if there is one."""
    amount, slots, price, normal = flows.amount[piece], flows.slots, flows.terms.price, whole(flows.slot_of[piece, 0])
    failure = state - 1 if flows.has_states else -1
    voluntary = failure >= 0 and flows.moves_all and not _is_cut(flows, normal, failure)
    if voluntary:
        shift(flows, normal, failure, -amount)
    update(flows)
    _set_prices(flows, amount, failure)
    flows.counts[WORK] += 1
    if failure >= 0:
        _bar(flows, failure)
    for position in range(failures_cutting(flows, normal) if state and flows.has_backups else 0):
        if survives(flows, piece, flows.failures.hit[position]):
            _bar(flows, flows.failures.hit[position])
    for hop in range(slots.hops[shunned] if shunned >= 0 else 0):
        if uniform(flows.random) < 0.4:
            channel = slots.channels[shunned, hop]
            price[channel] = 1e3 * (price[channel] + flows.finder.unit_cost[channel])
    finder = flows.spare_finder if failure >= 0 else flows.finder
    hops = cheapest_path(finder, price, flows.demand[piece])
    if voluntary:
        shift(flows, normal, failure, amount)
        same = hops == slots.hops[normal]
        for hop in range(hops if same else 0):
            same &= finder.route[hop] == slots.channels[normal, hop]
        if same:
            return True
    slot = _new_slot(flows, piece, state, finder.route, hops, finder.price[1])
    if slot >= 0:
        slots.voluntary[slot] = voluntary
        place(flows, slot)
    return slot >= 0


@inner
def _complete(flows: Flows, piece: int) -> bool:
    """Give a piece that has its normal route the other routes that it lacks."""
    if flows.has_backups and flows.protected[piece]:
        return bool(flows.slot_of[piece, 1] >= 0) or _route(flows, piece, whole(1), whole(-1))
    normal = whole(flows.slot_of[piece, 0])
    count = failures_cutting(flows, normal) if flows.protected[piece] else 0
    first = below(flows.random, count)
    for position in range(count):  # Routing a detour lists the same failures again, if any.
        failure = flows.failures.hit[(first + position) % count]
        needed = survives(flows, piece, failure) and flows.slot_of[piece, 1 + failure] < 0
        if needed and not _route(flows, piece, 1 + failure, whole(-1)):
            return False
    return True


@inner
def insert(flows: Flows, piece: int, state: int) -> bool:
    """Route the piece in this state; for the normal one, in every state that needs it."""
    if state:
        return _route(flows, piece, state, whole(-1))
    shunned = whole(-1)
    for _ in range(PAIR_ATTEMPTS if flows.has_backups else 1):
        if not _route(flows, piece, whole(0), shunned):
            return False
        if not flows.protected[piece] or _complete(flows, piece):
            return True
        shunned = whole(flows.slot_of[piece, 0])
        lift(flows, shunned)
    return False


@inner
def reroute(flows: Flows, slot: int) -> bool:
    """Lift the route, if it is still placed, and insert its piece again."""
    if not flows.slots.placed[slot]:
        return True
    lift(flows, slot)
    return insert(flows, flows.slots.piece[slot], flows.slots.state[slot])


@compiled
def insert_all(whole_flows: Flows, order: Ints, anew: bool) -> None:
    """Give each piece in turn the routes that it lacks, or all anew. One that finds none stays as it was."""
    flows = by_reference(whole_flows)
    for link in range(len(flows.load)):
        touch(flows, link)
    for piece in order:
        normal = whole(flows.slot_of[piece, 0])
        if normal < 0:
            conclude(flows, insert(flows, piece, whole(0)))
        else:
            conclude(flows, reroute(flows, normal) if anew else _complete(flows, piece))
    update(flows)


@compiled
def place_all(whole_flows: Flows, piece: Ints, state: Ints, start: Ints, channels: Ints, cost: Floats) -> None:
    """Place given routes, each piece's normal one before its others. Those that do not fit a slot are left out."""
    flows = by_reference(whole_flows)
    for at in range(len(piece)):
        normal = whole(flows.slot_of[piece[at], 0])
        if state[at] == 0 or normal >= 0:
            slot = _new_slot(flows, piece[at], state[at], channels[start[at] :], start[at + 1] - start[at], cost[at])
            if slot >= 0:
                flows.slots.voluntary[slot] = (
                    flows.has_states and state[at] > 0 and not _is_cut(flows, normal, state[at] - 1)
                )
                place(flows, slot)
                conclude(flows, whole(1) > 0)
