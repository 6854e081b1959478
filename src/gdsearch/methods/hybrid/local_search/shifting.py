"""The ways in which a move shifts flow. Each says whether every piece has its routes again.

A limit is the cost, with penalties, past which the move is given up halfway.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import below, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.flows import NONE, Flows
from gdsearch.methods.hybrid.local_search.inserting import insert, must_survive, reroute
from gdsearch.methods.hybrid.local_search.journal import lift
from gdsearch.methods.hybrid.local_search.loads import update
from gdsearch.network.graphs.arcs import Arcs
from gdsearch.network.graphs.shortest import settle

# Larger moves reach further, and there is time for fewer.
MAX_SHUFFLED = 5
MAX_RUINED = 32
MAX_FRUITLESS = 24  # Reroutings that do not relieve a link, before the attempt is given up.
GIVING_WAY = 0.8  # Under reroute, how often a route leaves a full link in single failures rather than altogether.


class Batch(NamedTuple):
    """What these functions work in."""

    slots: Ints  # The routes to move come first.
    least_cost: Floats  # Of routing each piece, on any design.
    backward: Arcs
    to_tail: Floats  # For each node, the distance to an arc.
    from_head: Floats  # For each node, the distance from that arc.
    zeros: Floats  # One a node.


@inner
def random_arc_from(flows: Flows, arcs: Arcs, node: int) -> int:
    return int(arcs.start[node] + below(flows.random, arcs.start[node + 1] - arcs.start[node]))


@inner
def _add_users(flows: Flows, batch: Batch, link: int, count: int) -> int:
    """Add the routes that cross the link to the first `count` of the batch, and count again."""
    slots = batch.slots
    users = flows.routes.users
    for word in range((flows.totals.slots_used + 63) // 64):
        bits = users[link, word]
        if bits == 0:
            continue
        for first_bit in range(0, 64, 8):
            if (bits >> first_bit) & 255 == 0:
                continue
            for bit in range(first_bit, first_bit + 8):
                slots[count] = 64 * word + bit  # It stays only if the bit is set, which spares a branch.
                count += (bits >> bit) & 1
    return count


@inner
def _swap(slots: Ints, one: int, other: int) -> None:
    slots[one], slots[other] = slots[other], slots[one]


@inner
def _draw(flows: Flows, batch: Batch, left: int) -> int:
    """Swap a random one of the first `left` routes of the batch with the last of them, and return it."""
    _swap(batch.slots, below(flows.random, left), left - 1)
    return int(batch.slots[left - 1])


@inner
def reconsider(flows: Flows, batch: Batch, count: int, most: int) -> bool:
    """Reroute up to `most` of the first `count` routes of the batch, one at a time and in random order."""
    for left in range(count, max(count - most, 0), -1):
        slot = _draw(flows, batch, left)
        if not reroute(flows, slot):
            return False
    return True


@inner
def shuffle(flows: Flows, batch: Batch) -> bool:
    """Reroute a few routes from anywhere."""
    count = 1 + below(flows.random, MAX_SHUFFLED)
    for position in range(count):
        batch.slots[position] = below(flows.random, flows.totals.slots_used)
    return reconsider(flows, batch, count, count)


@inner
def empty(flows: Flows, batch: Batch, link: int, limit: float) -> bool:
    """Take everything off the link, and insert it again."""
    return _recreate(flows, batch, _add_users(flows, batch, link, whole(0)), limit)


@inner
def ruin(flows: Flows, batch: Batch, limit: float) -> bool:
    """Take some of the routes off one or two links at a node, and insert them again."""
    arcs = flows.search.finder.arcs
    arc = below(flows.random, len(arcs.link))
    count = whole(0)
    for _ in range(1 + below(flows.random, 2)):
        count = _add_users(flows, batch, flows.loads.link_of[arcs.link[arc]], count)
        arc = random_arc_from(flows, arcs, arcs.tail[arc])
    ruined = min(count, int(2.0 * (MAX_RUINED / 2.0) ** uniform(flows.random)))
    for position in range(ruined):
        _swap(batch.slots, position, position + below(flows.random, count - position))
    return _recreate(flows, batch, ruined, limit)


@inner
def _recreate(flows: Flows, batch: Batch, count: int, limit: float) -> bool:
    """Lift the whole batch and insert it again, large pieces rather first."""
    slots = flows.routes.slots
    amount = flows.task.amount
    chosen = batch.slots
    n_lifted = 0
    still_to_pay = 0.0
    # Normal routes go first, since each takes its piece's other routes with it.
    for position in range(count):
        slot = chosen[position]
        if slots.placed[slot] and slots.state[slot] == 0:
            lift(flows, slot)
            _swap(chosen, position, n_lifted)
            n_lifted += 1
            still_to_pay += batch.least_cost[slots.piece[slot]]
    for position in range(n_lifted, count):
        if slots.placed[chosen[position]]:
            lift(flows, chosen[position])
            _swap(chosen, position, n_lifted)
            n_lifted += 1

    for left in range(n_lifted, 0, -1):
        slot = _draw(flows, batch, left)
        rival = below(flows.random, left)
        if amount[slots.piece[chosen[rival]]] > amount[slots.piece[slot]]:
            slot, chosen[rival] = chosen[rival], slot
        if slots.state[slot] == 0:
            still_to_pay -= batch.least_cost[slots.piece[slot]]
        if not insert(flows, slots.piece[slot], slots.state[slot]) or update(flows) + still_to_pay > limit:
            return False
    return True


@inner
def relieve(flows: Flows, batch: Batch, link: int, bearable: float, ceiling: float, limit: float) -> bool:
    """Reroute what overloads the link until its load is bearable. Meanwhile it charges at most the ceiling a unit."""
    update(flows)
    loads = flows.loads
    if loads.of_link[link] <= bearable:
        return True
    slots = flows.routes.slots
    flows.steering.cap.link = link
    flows.steering.cap.price = ceiling
    left = _add_users(flows, batch, link, whole(0))
    fruitless = 0
    done = True
    while done and left > 0 and fruitless < MAX_FRUITLESS and loads.of_link[link] > bearable:
        slot = _draw(flows, batch, left)
        left -= 1
        if not slots.placed[slot]:
            continue
        channel = _channel_crossed(flows, slot, link)
        room = bearable - loads.steady[channel]  # For what the failures add.
        load_before = loads.of_link[link]
        peak_before = loads.peak[channel]
        may_give_way = flows.task.moves_all and slots.state[slot] == 0 and flows.task.protected[slots.piece[slot]]
        if may_give_way and room >= 0 and uniform(flows.random) < GIVING_WAY:
            done = _give_way(flows, slots.piece[slot], channel, room)
        elif _added_by_failure(flows, slots.state[slot], channel) > room:
            done = reroute(flows, slot)
        else:
            continue
        cost = update(flows)
        own_penalty = flows.built.soft_cost[link] - flows.steps.cost[flows.built.step[link]]
        done = done and cost - own_penalty <= limit
        if loads.of_link[link] >= load_before and loads.peak[channel] >= peak_before:
            fruitless += 1
    flows.steering.cap.link = NONE
    return done


@inner
def _channel_crossed(flows: Flows, slot: int, link: int) -> int:
    slots = flows.routes.slots
    crossed = link
    for hop in range(slots.hops[slot]):
        if flows.loads.link_of[slots.channels[slot, hop]] == link:
            crossed = slots.channels[slot, hop]
    return crossed


@inner
def _added_by_failure(flows: Flows, state: int, channel: int) -> float:
    """To the channel's steady load: by a detour's own failure, and for any other route by the worst."""
    if state > 0 and flows.task.has_states:
        return float(flows.loads.change[channel, state - 1])
    return float(flows.loads.peak[channel] - flows.loads.steady[channel])


@inner
def _give_way(flows: Flows, piece: int, channel: int, room: float) -> bool:
    """Let the piece take a detour in just the failures that add too much to the channel."""
    for failure in range(flows.loads.change.shape[1]):
        in_the_way = flows.loads.change[channel, failure] > room and flows.routes.slot_of[piece, 1 + failure] == NONE
        if in_the_way and must_survive(flows, piece, failure) and not insert(flows, piece, 1 + failure):
            return False
    return True


@inner
def attract(flows: Flows, batch: Batch, arc: int, most: int) -> bool:
    """Reroute up to `most` routes for which the way over this arc and built links is cheaper than their own."""
    finder = flows.search.finder
    slots = flows.routes.slots
    price = flows.search.price
    _price_built_links(flows)
    settle(finder, batch.backward, price, finder.arcs.tail[arc], whole(NONE), batch.zeros, batch.to_tail)
    settle(finder, finder.arcs, price, finder.arcs.head[arc], whole(NONE), batch.zeros, batch.from_head)
    channel = finder.arcs.link[arc]
    link = flows.loads.link_of[channel]
    across = finder.unit_cost[channel] + flows.steering.hop_price[link] + flows.steps.load_cost[link]
    count = whole(0)
    for slot in range(flows.totals.slots_used):
        if not slots.placed[slot]:
            continue
        own = slots.cost[slot]
        for hop in range(slots.hops[slot]):
            own += price[slots.channels[slot, hop]]
        demand = flows.task.demand[slots.piece[slot]]
        if batch.to_tail[finder.source[demand]] + across + batch.from_head[finder.target[demand]] < own * (1 - 1e-9):
            batch.slots[count] = slot
            count += 1
    return reconsider(flows, batch, count, most)


@inner
def _price_built_links(flows: Flows) -> None:
    """At what a little more flow adds without a further step. Links with no capacity are barred."""
    update(flows)
    loads = flows.loads
    margins = flows.margins
    price = flows.search.price
    for channel in range(len(price)):
        link = loads.link_of[channel]
        congestion = 2 * margins.stiffness[0, channel] * max(-margins.room[0, channel], 0.0)
        if loads.peak[channel] >= loads.of_link[link]:
            congestion += flows.steps.load_cost[link]
        price[channel] = flows.steering.hop_price[link] + congestion if margins.base[0, channel] < np.inf else np.inf
