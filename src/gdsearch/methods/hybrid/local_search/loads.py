"""Keeps loads and costs in step with the routes, as they are placed, lifted, committed and taken back.

Capacity is soft unless the flows are HARD. Past a threshold a link pays a quadratic penalty, whose slope stands for
the price that the routing LP would put on it (an augmented Lagrangian). A greedy rerouting is then judged almost as
the LP would judge it. A link's last step is always soft, so that every routing has a cost.
"""

import numpy as np

from gdsearch.compiler import inner, whole
from gdsearch.methods.hybrid.local_search.flows import (
    HARD,
    N_DIRTY,
    N_FREE,
    N_JOURNAL,
    N_OVERLOADED,
    N_STALE,
    RECORD,
    SOFT_COST,
    STAMP,
    STIFFNESS,
    TRUE_COST,
    Flows,
)

RIGID = 1e150  # A stiffness that no overload can afford, and that still multiplies without overflow.


@inner
def touch(flows: Flows, link: int) -> None:
    """Have `update` look at the link."""
    if not flows.is_dirty[link]:
        flows.is_dirty[link], flows.dirty[flows.counts[N_DIRTY]] = True, link
        flows.counts[N_DIRTY] += 1


@inner
def update(flows: Flows) -> float:
    """Bring the touched links' loads, steps and terms up to date. Returns the cost, with its penalties."""
    for position in range(flows.counts[N_DIRTY]):
        link = flows.dirty[position]
        flows.is_dirty[link] = False
        _find_load(flows, link)
        _find_step(flows, link)
    flows.counts[N_DIRTY] = 0
    cost: float = flows.values[SOFT_COST]
    return cost


@inner
def _find_load(flows: Flows, link: int) -> None:
    load = 0.0
    for channel in range(link, len(flows.steady), len(flows.load)):
        greatest = 0
        if flows.has_states:
            bits = flows.change_bits[channel]
            for failure in range(len(bits)):  # Positive numbers sort as their bits do, and this loop vectorises.
                greatest = max(greatest, bits[failure])
        if not flows.crossings[link]:  # What is left is rounding.
            flows.steady[channel], greatest = 0.0, 0
        flows.peak[channel] = flows.steady[channel] + np.int64(greatest).view(np.float64)
        load = max(load, flows.peak[channel])
    flows.load[link] = load


@inner
def _find_step(flows: Flows, link: int) -> None:
    steps, terms, load, hard, peak = flows.steps, flows.terms, flows.load[link], flows.counts[HARD], flows.peak
    holds, cost, paid, multiplier = steps.holds, steps.cost, flows.paid, flows.multiplier
    first, last, top = steps.start[link], steps.start[link + 1] - 1, flows.top_step[link]
    fitting, ways, n_links = flows.fitting_step[link], len(multiplier), len(flows.load)
    while fitting < last and holds[fitting] < load:
        fitting += 1
    while fitting > first and holds[fitting - 1] >= load:
        fitting -= 1
    stiffness = flows.values[STIFFNESS] * flows.weight[link]
    to_margin, step, least = 0.5 / stiffness, min(fitting, top), np.inf
    for other in range(step if hard else max(step - 2, first), (step if hard or not load else min(step + 1, top)) + 1):
        soft = cost[other]
        for way in range(ways):
            margin = multiplier[way, other] * to_margin if other == last or not hard else 0.0
            soft += stiffness * (max(peak[link + way * n_links] - holds[other] + margin, 0.0) ** 2 - margin**2)
        if soft < least and (holds[other] > 0 or other == min(fitting, top)):
            step, least = other, soft
    linear = steps.load_cost[link] * load + steps.slope[link] * max(load - steps.knee[link], 0.0)
    flows.values[SOFT_COST] += least - paid[0, link] + (linear - paid[1, link])
    flows.values[TRUE_COST] += cost[fitting] - paid[2, link] + (linear - paid[1, link])
    flows.counts[N_OVERLOADED] += int(load > holds[last]) - int(flows.overloaded[link])
    paid[0, link], paid[1, link], paid[2, link] = least, linear, cost[fitting]
    flows.step[link], flows.fitting_step[link], flows.overloaded[link] = step, fitting, load > holds[last]
    for side in range(2):
        other = min(step + side, top)
        base = cost[step] + terms.discount[link] * (cost[other] - cost[step]) - least
        base = np.inf if step + side > top or holds[other] == 0 else base
        for way in range(ways):
            channel = link + way * n_links
            margin = multiplier[way, other] * to_margin if other == last or not hard else 0.0
            terms.stiffness[side, channel] = RIGID if hard and other < top else stiffness
            terms.room[side, channel] = holds[other] - margin - peak[channel]
            terms.beyond[channel] = holds[other] - peak[channel] if other < top else np.inf
            base -= stiffness * margin**2
        for way in range(ways):  # The other direction's penalty at that step is part of the base.
            across = max(-terms.room[side, link + (ways - 1 - way) * n_links], 0.0) * (ways - 1)
            terms.base[side, link + way * n_links] = base + stiffness * across**2


@inner
def failures_cutting(flows: Flows, slot: int) -> int:
    """Put them in failures.hit, and count them."""
    failures, count = flows.failures, 0
    flows.counts[STAMP] += 1
    for hop in range(flows.slots.hops[slot]):
        link = flows.link_of[flows.slots.channels[slot, hop]]
        for position in range(failures.first_of_link[link], failures.first_of_link[link + 1]):
            failure = failures.of_link[position]
            if failures.stamp[failure] != flows.counts[STAMP]:
                failures.stamp[failure], failures.hit[count] = flows.counts[STAMP], failure
                count += 1
    return count


@inner
def shift(flows: Flows, slot: int, failure: int, amount: float) -> None:
    """Change the load along the slot's route in this failure alone."""
    for hop in range(flows.slots.hops[slot]):
        channel = flows.slots.channels[slot, hop]
        flows.change[channel, failure] += amount
        touch(flows, flows.link_of[channel])


@inner
def _carry(flows: Flows, slot: int, sign: int) -> None:
    slots, users = flows.slots, flows.users
    piece, state = slots.piece[slot], slots.state[slot]
    amount, steady = sign * flows.amount[piece], state == 0 or flows.has_backups
    slots.placed[slot], flows.slot_of[piece, state] = sign > 0, slot if sign > 0 else -1
    n_cutting = failures_cutting(flows, slot) if steady and flows.has_states else 0
    if steady:
        flows.values[SOFT_COST] += amount * slots.cost[slot]
        flows.values[TRUE_COST] += amount * slots.cost[slot]
    elif slots.voluntary[slot]:
        shift(flows, whole(flows.slot_of[piece, 0]), state - 1, -amount)
    for hop in range(slots.hops[slot]):
        channel = slots.channels[slot, hop]
        link = flows.link_of[channel]
        if steady:
            flows.steady[channel] += amount
        else:
            flows.change[channel, state - 1] += amount
        for position in range(n_cutting):
            flows.change[channel, flows.failures.hit[position]] -= amount
        flows.crossings[link] += sign
        if users.shape[1]:
            word, bit = users[link, slot >> 6], 1 << (slot & 63)
            users[link, slot >> 6] = word | bit if sign > 0 else word & ~bit
        touch(flows, link)


@inner
def place(flows: Flows, slot: int) -> None:
    _carry(flows, slot, whole(1))
    flows.journal[flows.counts[N_JOURNAL]] = slot
    flows.counts[N_JOURNAL] += 1


@inner
def lift(flows: Flows, slot: int) -> None:
    """Take the route off; with a normal route, its piece's other routes too. The slot stays readable."""
    piece, state = flows.slots.piece[slot], flows.slots.state[slot]
    for other in range(state if state else flows.slot_of.shape[1] - 1, state - 1, -1):
        lifted = whole(flows.slot_of[piece, other])
        if lifted >= 0:
            _carry(flows, lifted, whole(-1))
            flows.journal[flows.counts[N_JOURNAL]] = ~lifted
            flows.counts[N_JOURNAL] += 1


@inner
def conclude(flows: Flows, keep: bool) -> None:
    """Commit the journal, or take it back."""
    counts = flows.counts
    for position in range(counts[N_JOURNAL] - 1, -1, -1):
        entry = flows.journal[position]
        slot = max(entry, ~entry)
        if not keep:
            _carry(flows, slot, whole(-1 if entry >= 0 else 1))
        elif not flows.is_stale[slot]:
            flows.is_stale[slot], flows.stale[counts[N_STALE]] = True, slot
            counts[N_STALE] += 1
        if keep == (entry < 0):
            flows.free[counts[N_FREE]] = slot
            counts[N_FREE] += 1
    counts[N_JOURNAL] = 0


@inner
def keep_record(flows: Flows) -> None:
    """Copy the routing if it is feasible and the cheapest so far. The links must be up to date."""
    slots, record = flows.slots, flows.record
    if flows.counts[N_OVERLOADED] or flows.values[TRUE_COST] >= flows.values[RECORD] * (1 - 1e-9):
        return
    flows.values[RECORD] = flows.values[TRUE_COST]
    for position in range(flows.counts[N_STALE]):
        slot = flows.stale[position]
        flows.is_stale[slot], record.placed[slot] = False, slots.placed[slot]
        record.piece[slot], record.state[slot] = slots.piece[slot], slots.state[slot]
        record.hops[slot], record.cost[slot] = slots.hops[slot], slots.cost[slot]
        for hop in range(slots.hops[slot]):
            record.channels[slot, hop] = slots.channels[slot, hop]
    flows.counts[N_STALE] = 0


@inner
def adapt_penalties(flows: Flows, rate: float, least_excess: float) -> None:
    """The multiplier update: overloaded links start their penalty earlier, the others later."""
    holds, multiplier, n_links = flows.steps.holds, flows.multiplier, len(flows.load)
    for link in range(n_links):
        step, slope = flows.step[link], 2 * flows.values[STIFFNESS] * flows.weight[link]
        size = holds[step] - (holds[step - 1] if step > flows.steps.start[link] + 1 else 0.0)
        for way in range(len(multiplier) if flows.crossings[link] else 0):
            excess = flows.peak[link + way * n_links] - holds[step]
            excess = max((excess + least_excess * (excess > 0)) * slope, -multiplier[way, step])
            if excess:
                multiplier[way, step] = min(multiplier[way, step] + rate * excess, size * slope)
                touch(flows, link)
