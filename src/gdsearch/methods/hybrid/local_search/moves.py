"""The moves that take a link down a step or up one, or back within its step, and shift the flow concerned.

Each says whether every piece has its routes again. Its limit is the highest cost at which it will be accepted.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import below, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.flows import NONE, Flows
from gdsearch.methods.hybrid.local_search.loads import touch, update
from gdsearch.methods.hybrid.local_search.shifting import (
    Batch,
    attract,
    empty,
    random_arc_from,
    reconsider,
    relieve,
    shuffle,
)
from gdsearch.methods.hybrid.local_search.styles import Style

ABANDON_BEYOND = 0.6  # In step costs. A move that gets this much too dear is given up halfway.
OFFERING = 0.5  # How often lowering a link comes with a free step on one nearby.
CLOSING = 0.3  # How often a link whose first step is dear, as with a trench, goes down all the way.
FEW_ROUTES = 6  # A link with about so few is emptied to be lowered. From others, routes leave one by one.
WORTH = 2.0  # Routes first leave a link only for up to this many times their share of the saving.


class Mover(NamedTuple):
    flows: Flows
    batch: Batch
    style: Style
    step_cost: float  # Of a typical step.
    load_before: Floats  # For each link, when the move began; as is the next.
    step_before: Ints


@inner
def begin_move(mover: Mover) -> None:
    load = mover.flows.loads.of_link
    step = mover.flows.built.step
    load_before = mover.load_before
    step_before = mover.step_before
    for link in range(len(load)):
        load_before[link] = load[link]
        step_before[link] = step[link]


@inner
def lower_a_link(mover: Mover, limit: float) -> bool:
    flows = mover.flows
    arcs = flows.search.finder.arcs
    arc = link = 0
    for _ in range(len(arcs.link)):
        arc = below(flows.random, len(arcs.link))
        link = flows.loads.link_of[arcs.link[arc]]
        if flows.built.step[link] > flows.steps.start[link]:
            break
    offered = _link_nearby(mover, arc) if uniform(flows.random) < OFFERING else link
    if offered != link:
        _offer_steps(flows, offered, 0.0)
    done = _lower(mover, link, limit + ABANDON_BEYOND * mover.step_cost)
    update(flows)
    if done and uniform(flows.random) < mover.style.follow_up:
        done = _attract_to_raised_links(mover)
    _offer_steps(flows, offered, 1.0)
    if done and update(flows) > limit and uniform(flows.random) >= 0.5:
        done = _lower_a_drained_link(mover, limit)
    return done and _settle_if_near(mover, limit)


@inner
def raise_a_link(mover: Mover, limit: float) -> bool:
    flows = mover.flows
    arcs = flows.search.finder.arcs
    arc = link = 0
    for _ in range(len(arcs.link)):
        arc = below(flows.random, len(arcs.link))
        link = flows.loads.link_of[arcs.link[arc]]
        if flows.built.step[link] < flows.built.top[link]:
            break
    _offer_steps(flows, link, 0.0)
    done = attract(flows, mover.batch, arc, mover.style.max_attracted)
    update(flows)
    done = done and flows.built.step[link] > mover.step_before[link]
    _offer_steps(flows, link, 1.0)
    if done and update(flows) > limit:
        done = _lower_a_drained_link(mover, limit)
    return done and _settle_if_near(mover, limit)


@inner
def relieve_a_link(mover: Mover, limit: float) -> bool:
    """Move flow off a link that is past its step. If none is, shuffle."""
    flows = mover.flows
    n_links = len(flows.built.step)
    first = below(flows.random, n_links)
    for position in range(n_links):
        link = (first + position) % n_links
        holds = flows.steps.holds[flows.built.step[link]]
        if flows.loads.of_link[link] > holds:
            return relieve(flows, mover.batch, link, holds, np.inf, limit + mover.step_cost)
    return shuffle(flows, mover.batch)


@inner
def _offer_steps(flows: Flows, link: int, share_of_cost: float) -> None:
    flows.steering.discount[link] = share_of_cost
    touch(flows, link)


@inner
def _link_nearby(mover: Mover, arc: int) -> int:
    """A link that could be raised at one end of the arc; failing that, the arc's own."""
    flows = mover.flows
    forward = flows.search.finder.arcs
    backward = mover.batch.backward
    for _ in range(10):
        if uniform(flows.random) < 0.5:
            channel = forward.link[random_arc_from(flows, forward, forward.tail[arc])]
        else:
            channel = backward.link[random_arc_from(flows, backward, forward.head[arc])]
        link: int = flows.loads.link_of[channel]
        if flows.built.step[link] < flows.built.top[link]:
            return link
    return int(flows.loads.link_of[forward.link[arc]])


@inner
def _lower(mover: Mover, link: int, limit: float) -> bool:
    """Take the link down and reroute its flow, giving up once the cost must pass the limit."""
    flows = mover.flows
    steps = flows.steps
    present = flows.built.step[link]
    first = steps.start[link]
    lower = max(present - 1, first)
    if lower > first and uniform(flows.random) < CLOSING:
        mean_further_step = (steps.cost[present] - steps.cost[first + 1]) / (lower - first)
        if steps.cost[first + 1] > 2 * mean_further_step:
            lower = first
    flows.built.top[link] = lower
    touch(flows, link)
    holds = steps.holds[lower]
    if holds == 0 or flows.routes.crossings[link] * uniform(flows.random) < FEW_ROUTES:
        done = empty(flows, mover.batch, link, limit)
    else:
        saving_a_unit = (steps.cost[present] - steps.cost[lower]) / max(flows.loads.of_link[link] - holds, 1e-300)
        done = relieve(flows, mover.batch, link, holds, saving_a_unit * WORTH * uniform(flows.random), limit)
        done = done and relieve(flows, mover.batch, link, holds, np.inf, limit)
    flows.built.top[link] = steps.start[link + 1] - 1
    touch(flows, link)
    return done


@inner
def _attract_to_raised_links(mover: Mover) -> bool:
    flows = mover.flows
    arcs = flows.search.finder.arcs
    for arc in range(len(arcs.link)):
        link = flows.loads.link_of[arcs.link[arc]]
        raised = flows.built.step[link] > mover.step_before[link]
        if raised and not attract(flows, mover.batch, arc, mover.style.max_attracted):
            return False
    return True


@inner
def _lower_a_drained_link(mover: Mover, limit: float) -> bool:
    """Lower a link that the move has left with much less to carry on its step, if there is one."""
    flows = mover.flows
    steps = flows.steps
    drained = whole(NONE)
    most_waste = 0.0
    for link in range(len(flows.built.step)):
        step = flows.built.step[link]
        freed = mover.load_before[link] - flows.loads.of_link[link]
        if step > steps.start[link] and step == mover.step_before[link] and freed > 0:
            freed_share = freed / (mover.load_before[link] - steps.capacity[step - 1])
            waste = freed_share * (steps.cost[step] - steps.cost[step - 1]) * (0.3 + uniform(flows.random))
            if waste > most_waste:
                drained = link
                most_waste = waste
    return drained == NONE or _lower(mover, drained, limit + mover.style.settle_within * mover.step_cost)


@inner
def _settle_if_near(mover: Mover, limit: float) -> bool:
    """If the move is only just too dear, give a second choice to each moved piece, and to those that it crowds."""
    flows = mover.flows
    reach = limit + mover.style.settle_within * mover.step_cost
    if not limit < update(flows) < reach:
        return True
    journal = flows.routes.journal
    count = whole(0)
    for position in range(journal.size[0]):
        slot = journal.items[position]
        if slot >= 0 and flows.routes.slots.placed[slot]:
            mover.batch.slots[count] = slot
            count += 1
    if not reconsider(flows, mover.batch, count, count):
        return False
    for link in range(len(flows.built.step)):
        update(flows)
        step = mover.step_before[link] if flows.penalty.settings.hard else flows.built.step[link]
        bearable = max(mover.load_before[link] * (1 + 1e-9), flows.steps.holds[step])
        crowded = 0 < bearable < flows.loads.of_link[link]
        if crowded and not relieve(flows, mover.batch, link, bearable, np.inf, reach + mover.step_cost):
            return False
    return True
