"""Puts pieces on the paths that add least to the cost."""

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import below, by_reference, compiled, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.flows import NONE, Flows
from gdsearch.methods.hybrid.local_search.journal import (
    commit,
    find_cutting_failures,
    lift,
    load_in_failure,
    new_slot,
    normal_slot,
    place,
    undo,
)
from gdsearch.methods.hybrid.local_search.loads import update, update_all
from gdsearch.methods.hybrid.local_search.pricing import bar, set_prices
from gdsearch.network.graphs.shortest import cheapest_path

PAIR_ATTEMPTS = 4  # A first path can block every backup. More tries find more pairs, and waste more on hopeless ones.
# A further attempt finds this share of the last one's links this many times dearer.
SHUNNED_SHARE = 0.4
SHUNNED_FACTOR = 1e3


@inner
def must_survive(flows: Flows, piece: int, failure: int) -> bool:
    """Whether the piece must still arrive in this failure."""
    task = flows.task
    node = flows.failures.node[failure]
    return bool(task.protected[piece] and node != task.source[piece] and node != task.target[piece])


@inner
def _is_cut(flows: Flows, slot: int, failure: int) -> bool:
    find_cutting_failures(flows, slot)
    return bool(flows.failures.cutting.has[failure])


@inner
def _price_channels(flows: Flows, piece: int, failure: int) -> None:
    update(flows)
    set_prices(flows, piece, failure)
    flows.totals.paths_searched += 1


@inner
def _place_cheapest(flows: Flows, piece: int, state: int) -> bool:
    """At the prices that are set, for a route that pays its unit costs."""
    finder = flows.search.finder
    hops = cheapest_path(finder, flows.search.price, flows.task.demand[piece])
    slot = new_slot(flows, piece, state, finder.route, hops, finder.price[1])
    if slot == NONE:
        return False
    place(flows, slot)
    return True


@inner
def _route_normally(flows: Flows, piece: int, shunned: int) -> bool:
    """Find and place the piece's normal route, unlike the route in the shunned slot if there is one."""
    _price_channels(flows, piece, whole(NONE))
    if shunned != NONE:
        slots = flows.routes.slots
        price = flows.search.price
        for hop in range(slots.hops[shunned]):
            if uniform(flows.random) < SHUNNED_SHARE:
                channel = slots.channels[shunned, hop]
                price[channel] = SHUNNED_FACTOR * (price[channel] + flows.search.finder.unit_cost[channel])
    return _place_cheapest(flows, piece, whole(0))


@inner
def _route_backup(flows: Flows, piece: int) -> bool:
    """Find and place a route that no failure cuts together with the normal one."""
    _price_channels(flows, piece, whole(NONE))
    for position in range(find_cutting_failures(flows, normal_slot(flows, piece))):
        failure = flows.failures.cutting.items[position]
        if must_survive(flows, piece, failure):
            bar(flows, failure)
    return _place_cheapest(flows, piece, whole(1))


@inner
def _route_detour(flows: Flows, piece: int, failure: int) -> bool:
    """Find and place the piece's route in one failure. If that leaves its normal route whole, it may stay there."""
    amount = flows.task.amount[piece]
    finder = flows.search.spare_finder
    normal = normal_slot(flows, piece)
    voluntary = flows.task.moves_all and not _is_cut(flows, normal, failure)
    if voluntary:  # It must not compete with its own load.
        load_in_failure(flows, normal, failure, -amount)
    _price_channels(flows, piece, failure)
    bar(flows, failure)
    hops = cheapest_path(finder, flows.search.price, flows.task.demand[piece])
    if voluntary:
        load_in_failure(flows, normal, failure, amount)
        if _holds_route(flows, normal, finder.route, hops):
            return True
    slot = new_slot(flows, piece, 1 + failure, finder.route, hops, finder.price[1])
    if slot == NONE:
        return False
    flows.routes.slots.voluntary[slot] = voluntary
    place(flows, slot)
    return True


@inner
def _holds_route(flows: Flows, slot: int, channels: Ints, hops: int) -> bool:
    slots = flows.routes.slots
    if hops != slots.hops[slot]:
        return False
    hop = 0
    while hop < hops and channels[hop] == slots.channels[slot, hop]:
        hop += 1
    return hop == hops


@inner
def _protect(flows: Flows, piece: int) -> bool:
    """Give a piece that has its normal route the other routes that it lacks."""
    if not flows.task.protected[piece]:
        return True
    if flows.task.has_backups:
        return bool(flows.routes.slot_of[piece, 1] != NONE) or _route_backup(flows, piece)
    count = find_cutting_failures(flows, normal_slot(flows, piece))
    first = below(flows.random, count)
    for position in range(count):  # Routing a detour may list the failures again, but then the same ones.
        failure = flows.failures.cutting.items[(first + position) % count]
        needed = must_survive(flows, piece, failure) and flows.routes.slot_of[piece, 1 + failure] == NONE
        if needed and not _route_detour(flows, piece, failure):
            return False
    return True


@inner
def insert(flows: Flows, piece: int, state: int) -> bool:
    """Route the piece in this state; for the normal one, in every state that needs it. Says whether that worked."""
    if state > 0:
        return _route_backup(flows, piece) if flows.task.has_backups else _route_detour(flows, piece, state - 1)
    shunned = whole(NONE)
    for _ in range(PAIR_ATTEMPTS if flows.task.has_backups else 1):
        if not _route_normally(flows, piece, shunned):
            return False
        if _protect(flows, piece):
            return True
        shunned = normal_slot(flows, piece)
        lift(flows, shunned)
    return False


@inner
def reroute(flows: Flows, slot: int) -> bool:
    """Lift the route, if it is still placed, and insert its piece again."""
    slots = flows.routes.slots
    if not slots.placed[slot]:
        return True
    lift(flows, slot)
    return insert(flows, slots.piece[slot], slots.state[slot])


@compiled
def insert_all(whole_flows: Flows, order: Ints, anew: bool) -> None:
    """Give each piece in turn the routes that it lacks, or all anew. One that finds none stays as it was."""
    flows = by_reference(whole_flows)
    update_all(flows)
    for piece in order:
        normal = normal_slot(flows, piece)
        if normal == NONE:
            done = insert(flows, piece, whole(0))
        elif anew:
            done = reroute(flows, normal)
        else:
            done = _protect(flows, piece)
        if done:
            commit(flows)
        else:
            undo(flows)
    update(flows)


@compiled
def place_all(whole_flows: Flows, pieces: Ints, states: Ints, start: Ints, channels: Ints, cost: Floats) -> None:
    """Place given routes, each piece's normal one before its others. Those that do not fit a slot are left out."""
    flows = by_reference(whole_flows)
    for route in range(len(pieces)):
        state = states[route]
        normal = normal_slot(flows, pieces[route])
        if state > 0 and normal == NONE:
            continue
        hops = start[route + 1] - start[route]
        slot = new_slot(flows, pieces[route], state, channels[start[route] :], hops, cost[route])
        if slot == NONE:
            continue
        if state > 0 and flows.task.has_states:
            flows.routes.slots.voluntary[slot] = not _is_cut(flows, normal, state - 1)
        place(flows, slot)
        commit(flows)
