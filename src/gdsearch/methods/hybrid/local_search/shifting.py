"""The ways in which a move shifts flow. Each says whether every piece has its routes again."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import below, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.flows import CAPPED, CEILING, N_SLOTS, Flows
from gdsearch.methods.hybrid.local_search.inserting import insert, reroute, survives
from gdsearch.methods.hybrid.local_search.loads import lift, update
from gdsearch.network.graphs.arcs import Arcs
from gdsearch.network.graphs.shortest import settle

# Larger moves reach further, and there is time for fewer.
ROUTES_PER_SHUFFLE, MAX_RUINED = 5, 32
MAX_FRUITLESS = 24  # Reroutings that do not relieve a link, before the attempt is given up.
GIVING_WAY = 0.8  # Under reroute, how often a route leaves a full link in single failures rather than altogether.


class Batch(NamedTuple):
    slots: Ints  # Scratch: the routes to move.
    least_cost: Floats  # Of routing each piece, on any design.
    distance: Floats  # Scratch: to an arc, from it, and zeros.


@inner
def _users(flows: Flows, batch: Batch, link: int, count: int) -> int:
    """Add the routes that cross the link to the first `count` of the batch, and count again."""
    users, slots = flows.users, batch.slots
    for word in range((flows.counts[N_SLOTS] + 63) // 64):
        bits = users[link, word]
        for byte in range(8 if bits else 0):
            for bit in range(8 * byte, 8 * byte + (8 if bits >> 8 * byte & 255 else 0)):
                slots[count] = 64 * word + bit
                count += bits >> bit & 1
    return count


@inner
def _draw(flows: Flows, batch: Batch, left: int) -> int:
    """Swap a random one of the first `left` routes of the batch with the last of them, and return it."""
    position, slots = below(flows.random, left), batch.slots
    slot: int = slots[position]
    slots[position], slots[left - 1] = slots[left - 1], slot
    return slot


@inner
def reconsider(flows: Flows, batch: Batch, count: int, most: int) -> bool:
    """Reroute up to `most` of the batch, one route at a time."""
    done = True
    for left in range(count, max(count - most, 0), -1):
        done = done and reroute(flows, _draw(flows, batch, left))
    return done


@inner
def shuffle(flows: Flows, batch: Batch) -> bool:
    count = 1 + below(flows.random, ROUTES_PER_SHUFFLE)
    for position in range(count):
        batch.slots[position] = below(flows.random, flows.counts[N_SLOTS])
    return reconsider(flows, batch, count, count)


@inner
def _recreate(flows: Flows, batch: Batch, count: int, limit: float) -> bool:
    """Lift the whole batch and insert it again, large pieces rather first, until the cost must pass the limit."""
    slots, chosen, lifted, to_pay = flows.slots, batch.slots, 0, 0.0
    for detours in range(2):  # A normal route takes its piece's other routes with it.
        for position in range(lifted, count):
            slot = chosen[position]
            if slots.placed[slot] and (detours or not slots.state[slot]):
                lift(flows, slot)
                chosen[position], chosen[lifted], lifted = chosen[lifted], slot, lifted + 1
                to_pay += 0.0 if detours else batch.least_cost[slots.piece[slot]]
    for left in range(lifted, 0, -1):
        slot = _draw(flows, batch, left)
        other = below(flows.random, left)
        if flows.amount[slots.piece[chosen[other]]] > flows.amount[slots.piece[slot]]:
            slot, chosen[other] = chosen[other], slot
        to_pay -= 0.0 if slots.state[slot] else batch.least_cost[slots.piece[slot]]
        if not insert(flows, slots.piece[slot], slots.state[slot]) or update(flows) + to_pay > limit:
            return False
    return True


@inner
def empty(flows: Flows, batch: Batch, link: int, limit: float) -> bool:
    """Take everything off the link, and insert it again."""
    return _recreate(flows, batch, _users(flows, batch, link, whole(0)), limit)


@inner
def ruin(flows: Flows, batch: Batch, limit: float) -> bool:
    """Take some of the routes off one or two links at a node, and insert them again."""
    arcs, count = flows.finder.arcs, whole(0)
    arc = below(flows.random, len(arcs.link))
    for _ in range(1 + below(flows.random, 2)):
        count = _users(flows, batch, flows.link_of[arcs.link[arc]], count)
        node = arcs.tail[arc]
        arc = arcs.start[node] + below(flows.random, arcs.start[node + 1] - arcs.start[node])
    most = min(count, int(2.0 * (MAX_RUINED / 2.0) ** uniform(flows.random)))
    for position in range(most):
        other = position + below(flows.random, count - position)
        batch.slots[position], batch.slots[other] = batch.slots[other], batch.slots[position]
    return _recreate(flows, batch, most, limit)


@inner
def relieve(flows: Flows, batch: Batch, link: int, bearable: float, ceiling: float, limit: float) -> bool:
    """Reroute what overloads the link until its load is bearable. It charges no more than the ceiling a unit."""
    update(flows)
    left, done, slots = _users(flows, batch, link, whole(0)) if flows.load[link] > bearable else 0, True, flows.slots
    flows.counts[CAPPED], flows.values[CEILING], budget = link, ceiling, MAX_FRUITLESS
    while done and left and budget > 0 and flows.load[link] > bearable:
        slot, left = _draw(flows, batch, left), left - 1
        if not slots.placed[slot]:
            continue
        channel, piece, state = link, slots.piece[slot], slots.state[slot]
        for hop in range(slots.hops[slot]):
            if flows.link_of[slots.channels[slot, hop]] == link:
                channel = slots.channels[slot, hop]
        room, load, peak = bearable - flows.steady[channel], flows.load[link], flows.peak[channel]
        if (
            flows.moves_all
            and not state
            and flows.protected[piece]
            and room >= 0
            and uniform(flows.random) < GIVING_WAY
        ):
            for failure in range(flows.change.shape[1]):  # It may give way in just the failures that are too much.
                if flows.change[channel, failure] > room and flows.slot_of[piece, 1 + failure] < 0:
                    done = done and (not survives(flows, piece, failure) or insert(flows, piece, 1 + failure))
        elif (flows.change[channel, state - 1] if state and flows.has_states else peak - flows.steady[channel]) > room:
            done = reroute(flows, slot)
        else:
            continue
        cost = update(flows)
        done = (
            done and cost - (flows.paid[0, link] - flows.steps.cost[flows.step[link]]) <= limit
        )  # Less its own penalty.
        budget -= flows.load[link] >= load and flows.peak[channel] >= peak
    flows.counts[CAPPED] = -1
    return done


@inner
def attract(flows: Flows, batch: Batch, backward: Arcs, arc: int, most: int) -> bool:
    """Reroute the routes for which the way over this arc and built links is cheaper than their own."""
    finder, slots, terms, price = flows.finder, flows.slots, flows.terms, flows.terms.price
    update(flows)
    for channel in range(len(price)):
        link = flows.link_of[channel]
        congestion = 2 * terms.stiffness[0, channel] * max(-terms.room[0, channel], 0.0)
        congestion += flows.steps.load_cost[link] * (flows.peak[channel] >= flows.load[link])
        price[channel] = terms.hop_price[link] + congestion if terms.base[0, channel] < np.inf else np.inf
    to_tail, from_head, zeros, nowhere = batch.distance[0], batch.distance[1], batch.distance[2], whole(-1)
    settle(finder, backward, price, finder.arcs.tail[arc], nowhere, zeros, to_tail)
    settle(finder, finder.arcs, price, finder.arcs.head[arc], nowhere, zeros, from_head)
    channel, count = finder.arcs.link[arc], whole(0)
    link = flows.link_of[channel]
    across = finder.unit_cost[channel] + terms.hop_price[link] + flows.steps.load_cost[link]
    for slot in range(flows.counts[N_SLOTS]):
        if slots.placed[slot]:
            demand, own = flows.demand[slots.piece[slot]], slots.cost[slot]
            for hop in range(slots.hops[slot]):
                own += price[slots.channels[slot, hop]]
            batch.slots[count] = slot
            count += to_tail[finder.source[demand]] + across + from_head[finder.target[demand]] < own * (1 - 1e-9)
    return reconsider(flows, batch, count, most)
