"""Simulated annealing over reroutings: take a link down a step or up one, and move the flow concerned."""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.compiler import below, by_reference, compiled, inner, uniform, whole
from gdsearch.methods.hybrid.local_search.flows import HARD, N_JOURNAL, WORK, Flows
from gdsearch.methods.hybrid.local_search.loads import adapt_penalties, conclude, keep_record, touch, update
from gdsearch.methods.hybrid.local_search.shifting import Batch, attract, empty, reconsider, relieve, ruin, shuffle
from gdsearch.methods.hybrid.local_search.styles import Style
from gdsearch.network.graphs.arcs import Arcs

ABANDON_BEYOND = 0.6  # In step costs. A move that gets this much too dear is given up halfway.
OFFERING = 0.5  # How often lowering a link comes with a free step on one nearby.
CLOSING = 0.3  # How often a link whose first step is dear, as with a trench, goes down all the way.
FEW_ROUTES = 6  # A link with about so few is emptied to be lowered. From others, routes leave one by one.
WORTH = 2.0  # Routes first leave a link only for up to this many times their share of the saving.


class Walk(NamedTuple):
    flows: Flows
    batch: Batch
    backward: Arcs
    style: Style
    step_cost: float  # Of a typical step.
    piece: float  # The amount of a typical piece.
    moves: Ints  # How many were made.
    load_before: Floats
    step_before: Ints
    cut_weight: Floats  # Links by cuts: what the routing LP has shown every feasible design to satisfy.
    cut_slack: Floats


@compiled
def anneal(whole_walk: Walk, paths: int, temperature: float) -> None:
    """Make moves until they have looked for about this many paths."""
    walk = by_reference(whole_walk)
    flows, style, end = walk.flows, walk.style, walk.flows.counts[WORK] + paths
    for link in range(len(flows.load)):
        walk.step_before[link] = flows.step[link]
        touch(flows, link)
    update(flows)
    keep_record(flows)
    cut_penalty = _follow_cuts(walk, 1.0)
    while flows.counts[WORK] < end:
        flows.counts[WORK] += 1
        walk.moves[0] += 1
        cost = update(flows)
        load, step, load_before, step_before = flows.load, flows.step, walk.load_before, walk.step_before
        for link in range(len(load)):
            load_before[link], step_before[link] = load[link], step[link]
        if walk.moves[0] % style.moves_per_adaptation == 0:
            adapt_penalties(flows, style.adaptation_rate, style.least_excess * walk.piece)
            update(flows)
            cut_penalty = _follow_cuts(walk, 1.0)
            continue
        limit = cost + cut_penalty - temperature * np.log(1.0 - uniform(flows.random))
        kind = uniform(flows.random)
        if kind < style.raising:
            done = _restructure(walk, kind < style.lowering, limit)
        elif kind < style.ruining:
            done = ruin(flows, walk.batch, limit + ABANDON_BEYOND * walk.step_cost)
        elif kind < style.relieving:
            done = _relieve_any(walk, limit)
        else:
            done = shuffle(flows, walk.batch)
        keep = done and update(flows) <= limit
        if keep:
            keep = update(flows) + _follow_cuts(walk, 1.0) <= limit
            cut_penalty = _follow_cuts(walk, 0.0 if keep else -1.0)
        conclude(flows, keep)
        if keep:
            keep_record(flows)
    update(flows)


@inner
def _follow_cuts(walk: Walk, sign: float) -> float:
    """Enter the move's changes of capacity in the cuts (1), or take them out (-1). Returns the penalty."""
    flows, slack = walk.flows, walk.cut_slack
    for link in range(len(flows.load) if sign and len(slack) else 0):
        if flows.step[link] != walk.step_before[link]:
            change = sign * (flows.steps.capacity[flows.step[link]] - flows.steps.capacity[walk.step_before[link]])
            for cut in range(len(slack)):
                slack[cut] += change * walk.cut_weight[link, cut]
    broken = 0
    for cut in range(len(slack)):
        broken += slack[cut] < 0
    return broken * walk.step_cost


@inner
def _offer(flows: Flows, link: int, discount: float) -> None:
    flows.terms.discount[link] = discount
    touch(flows, link)


@inner
def _restructure(walk: Walk, lowering: bool, limit: float) -> bool:
    """Take a link down a step or up one, and follow up. Says whether every piece has its routes again."""
    flows, arcs, random = walk.flows, walk.flows.finder.arcs, walk.flows.random
    arc = link = 0
    for _ in range(len(arcs.link)):
        arc = below(random, len(arcs.link))
        link = flows.link_of[arcs.link[arc]]
        if flows.step[link] > flows.steps.start[link] if lowering else flows.step[link] < flows.top_step[link]:
            break
    offered = link if not lowering else _link_nearby(walk, arc) if uniform(random) < OFFERING else link
    _offer(flows, offered, 1.0 if lowering and offered == link else 0.0)
    if lowering:
        done = _lower(walk, link, limit + ABANDON_BEYOND * walk.step_cost)
        update(flows)
        for other in range(len(arcs.link) if done and uniform(random) < walk.style.follow_up else 0):
            raised = flows.link_of[arcs.link[other]]
            if flows.step[raised] > walk.step_before[raised]:
                done = done and attract(flows, walk.batch, walk.backward, other, walk.style.max_attracted)
    else:
        done = attract(flows, walk.batch, walk.backward, arc, walk.style.max_attracted)
        update(flows)
        done = done and flows.step[link] > walk.step_before[link]
    _offer(flows, offered, 1.0)
    reach = limit + walk.style.settle_within * walk.step_cost
    if done and update(flows) > limit and not (lowering and uniform(random) < 0.5):
        drained = _drained_link(walk)
        done = drained < 0 or _lower(walk, drained, reach)
    if done and limit < update(flows) < reach:
        done = _settle_down(walk, reach)
    return done


@inner
def _link_nearby(walk: Walk, arc: int) -> int:
    """A link that could be built up at one end of the arc; failing that, the arc's own."""
    arcs, flows = walk.flows.finder.arcs, walk.flows
    for _ in range(10):
        side, node = (arcs, arcs.tail[arc]) if uniform(flows.random) < 0.5 else (walk.backward, arcs.head[arc])
        channel = side.link[side.start[node] + below(flows.random, side.start[node + 1] - side.start[node])]
        link: int = flows.link_of[channel]
        if flows.step[link] < flows.top_step[link]:
            return link
    return int(flows.link_of[arcs.link[arc]])


@inner
def _drained_link(walk: Walk) -> int:
    """A link that the move has left with much less to carry on its last step, or -1."""
    flows, steps, drained, most = walk.flows, walk.flows.steps, -1, 0.0
    for link in range(len(flows.load)):
        step = flows.step[link]
        if step > steps.start[link] and step == walk.step_before[link] and flows.load[link] < walk.load_before[link]:
            freed = (walk.load_before[link] - flows.load[link]) / (walk.load_before[link] - steps.capacity[step - 1])
            waste = freed * (steps.cost[step] - steps.cost[step - 1]) * (0.3 + uniform(flows.random))
            if waste > most:
                drained, most = link, waste
    return drained


@inner
def _lower(walk: Walk, link: int, limit: float) -> bool:
    """Take the link down one step and reroute its flow, giving up once the cost must pass the limit."""
    flows, steps = walk.flows, walk.flows.steps
    step = flows.step[link]
    first = steps.start[link]
    lower = max(step - 1, first)
    if lower > first and uniform(flows.random) < CLOSING:
        mean_further = (steps.cost[step] - steps.cost[first + 1]) / (lower - first)
        lower = first if steps.cost[first + 1] > 2 * mean_further else lower
    flows.top_step[link] = lower
    touch(flows, link)
    if steps.holds[lower] == 0 or flows.crossings[link] * uniform(flows.random) < FEW_ROUTES:
        done = empty(flows, walk.batch, link, limit)
    else:
        worth = (steps.cost[step] - steps.cost[lower]) / max(flows.load[link] - steps.holds[lower], 1e-300)
        done = relieve(flows, walk.batch, link, steps.holds[lower], worth * WORTH * uniform(flows.random), limit)
        done = done and relieve(flows, walk.batch, link, steps.holds[lower], np.inf, limit)
    flows.top_step[link] = steps.start[link + 1] - 1
    touch(flows, link)
    return done


@inner
def _relieve_any(walk: Walk, limit: float) -> bool:
    """Move flow off a link that is past its step."""
    flows = walk.flows
    first = below(flows.random, len(flows.load))
    for position in range(len(flows.load)):
        link = (first + position) % len(flows.load)
        holds = flows.steps.holds[flows.step[link]]
        if flows.load[link] > holds:
            return relieve(flows, walk.batch, link, holds, np.inf, limit + walk.step_cost)
    return shuffle(flows, walk.batch)


@inner
def _settle_down(walk: Walk, limit: float) -> bool:
    """Give a second choice to each moved piece, and to those on links that the move has overloaded."""
    flows, count = walk.flows, whole(0)
    for position in range(flows.counts[N_JOURNAL]):
        slot = flows.journal[position]
        if slot >= 0 and flows.slots.placed[slot]:
            walk.batch.slots[count] = slot
            count += 1
    done = reconsider(flows, walk.batch, count, count)
    for link in range(len(flows.load)):
        update(flows)
        step = walk.step_before[link] if flows.counts[HARD] else flows.step[link]
        bearable = max(walk.load_before[link] * (1 + 1e-9), flows.steps.holds[step])
        if done and bearable and flows.load[link] > bearable:
            done = relieve(flows, walk.batch, link, bearable, np.inf, limit + walk.step_cost)
    return done
