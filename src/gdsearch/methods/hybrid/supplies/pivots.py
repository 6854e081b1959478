"""Pivots on one flow, compiled: send flow round the loop that an edge closes with a spanning tree.

These are the pivots of the network simplex method, judged by the true prices. An edge is a pair of opposite feeds, and
its flow is negative where it runs backwards, so one pivot can turn the flow on a link round. A breakpoint is a flow at
which an edge's price jumps or ends. Each pivot stops at one, and that edge leaves the tree.
"""

import math
from typing import NamedTuple

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState, below, by_reference, compiled, inner, uniform
from gdsearch.network.formulations.steps import Steps

NONE = -1
BREAKPOINTS_TRIED = 4
IDLE_HEAT = 0.6  # An idle edge gives way, on average, to one that is longer by up to this share.


class Basis(NamedTuple):
    """A flow under change, with its spanning tree."""

    steps: Steps  # Their load cost includes the link's unit cost.
    noise: Floats  # One number: flows that differ by no more are equal.
    # For each edge:
    tail: Ints
    head: Ints
    forward: Ints  # The link that carries a positive flow.
    backward: Ints  # The link that carries a negative one, or NONE.
    length: Floats  # Its price at a typical load.
    flow: Floats
    paid: Floats
    in_tree: Bools
    # For each node:
    parent: Ints  # The root is its own.
    edge: Ints  # To its parent.
    visited: Ints  # The number of the last climb that passed it.
    climbs: Ints  # One number.
    # The present loop, from the entering edge's head round to that edge:
    loop: Ints
    sign: Floats  # 1 where the loop runs along the edge, and -1 where against it.


@compiled
def sweep(given: Basis, temperature: float, random: RandomState) -> float:
    """Try each edge outside the tree once. Returns the cost of the flow."""
    basis = by_reference(given)
    for edge in range(len(basis.flow)):
        basis.paid[edge] = price(basis, edge, basis.flow[edge])
    for edge in range(len(basis.flow)):
        if not basis.in_tree[edge]:
            _try_entering(basis, edge, temperature, random)
    cost = 0.0
    for paid in basis.paid:
        cost += paid
    return cost


@inner
def _try_entering(basis: Basis, entering: int, temperature: float, random: RandomState) -> None:
    """Make the first of three kinds of pivot that the temperature allows."""
    n_rising, size = find_loop(basis, entering)
    luck = -math.log(1.0 - uniform(random))
    leaving = _send_to_a_near_breakpoint(basis, size, temperature * luck, random)
    if leaving == NONE:
        leaving = _empty_a_dear_edge(basis, size, temperature * luck, random)
    if leaving == NONE:
        leaving = _idle_edge_to_replace(basis, size, IDLE_HEAT * luck, random)
    if leaving != NONE:
        exchange(basis, leaving, n_rising, size)


@inner
def _send_to_a_near_breakpoint(basis: Basis, size: int, allowance: float, random: RandomState) -> int:
    """This and the next two return the position in the loop of the edge that leaves, or NONE."""
    entering = basis.loop[size - 1]
    only_forward = basis.flow[entering] == 0 and basis.backward[entering] == NONE
    direction = 1.0 if only_forward or uniform(random) < 0.5 else -1.0
    amount = 0.0
    for _ in range(BREAKPOINTS_TRIED):
        distance, position = next_breakpoint(basis, size, direction, amount)
        if distance == 0:  # An edge is full. If it blocks the loop from the start, it is better off outside the tree.
            return position if amount == 0 else NONE
        amount += distance
        if amount == math.inf:
            break
        if cost_change(basis, size, direction * amount) <= allowance:
            send(basis, size, direction * amount)
            return position
    return NONE


@inner
def _empty_a_dear_edge(basis: Basis, size: int, allowance: float, random: RandomState) -> int:
    """It is drawn in proportion to its price. So one pivot can move a plant's whole load, past many breakpoints."""
    total = 0.0
    for edge in basis.loop[:size]:
        total += basis.paid[edge]
    left = total * uniform(random)
    for position in range(size):
        left -= basis.paid[basis.loop[position]]
        if left < 0:
            amount = -basis.sign[position] * basis.flow[basis.loop[position]]
            if cost_change(basis, size, amount) > allowance:
                return NONE
            send(basis, size, amount)
            return position
    return NONE


@inner
def _idle_edge_to_replace(basis: Basis, size: int, allowance: float, random: RandomState) -> int:
    """No flow moves. Short idle edges are preferred in the tree, since later pivots bring them into use."""
    count = 0
    for edge in basis.loop[: size - 1]:
        if basis.flow[edge] == 0:
            count += 1
    skipped = below(random, count)
    for position in range(size - 1):
        edge = basis.loop[position]
        if basis.flow[edge] == 0:
            if skipped == 0:
                return position if basis.length[basis.loop[size - 1]] <= basis.length[edge] * (1 + allowance) else NONE
            skipped -= 1
    return NONE


@inner
def price(basis: Basis, edge: int, flow: float) -> float:
    load = abs(flow)
    if load <= basis.noise[0]:
        return 0.0
    link = basis.forward[edge] if flow > 0 else basis.backward[edge]
    if link == NONE:
        return math.inf
    steps = basis.steps
    step = steps.start[link]
    last = steps.start[link + 1] - 1
    while step < last and steps.holds[step] < load:
        step += 1
    if load > steps.holds[step]:
        return math.inf
    cost: float = steps.cost[step] + steps.load_cost[link] * load
    if load > steps.knee[link]:
        cost += steps.slope[link] * (load - steps.knee[link])
    return cost


@inner
def find_loop(basis: Basis, entering: int) -> tuple[int, int]:
    """Fill `loop` and `sign`. Returns how many of its edges rise towards the root, and how many it has in all."""
    meeting = _meeting_point(basis, basis.head[entering], basis.tail[entering])
    size = 0
    node = basis.head[entering]
    while node != meeting:
        basis.loop[size] = basis.edge[node]
        basis.sign[size] = 1.0 if basis.tail[basis.edge[node]] == node else -1.0
        size += 1
        node = basis.parent[node]
    n_rising = size
    node = basis.tail[entering]
    while node != meeting:
        basis.loop[size] = basis.edge[node]
        basis.sign[size] = 1.0 if basis.head[basis.edge[node]] == node else -1.0
        size += 1
        node = basis.parent[node]
    basis.loop[size] = entering
    basis.sign[size] = 1.0
    return n_rising, size + 1


@inner
def _meeting_point(basis: Basis, one: int, other: int) -> int:
    """Both climb in turn, so the work is in proportion to the loop and not to the depth of the tree."""
    basis.climbs[0] += 1
    climb = basis.climbs[0]
    basis.visited[one] = climb
    basis.visited[other] = climb
    while True:
        if basis.parent[one] != one:
            one = int(basis.parent[one])
            if basis.visited[one] == climb:
                return one
            basis.visited[one] = climb
        one, other = other, one


@inner
def next_breakpoint(basis: Basis, size: int, direction: float, sent: float) -> tuple[float, int]:
    """How much more can be sent until an edge meets a breakpoint, which is 0 if it is full; and its position."""
    least = math.inf
    first = NONE
    for position in range(size):
        edge = basis.loop[position]
        sign = direction * basis.sign[position]
        along = basis.forward[edge]
        against = basis.backward[edge]
        if sign < 0:
            along, against = against, along
        distance = _distance_to_breakpoint(basis, along, against, sign * basis.flow[edge] + sent)
        if distance < least:
            least = distance
            first = position
    return least, first


@inner
def _distance_to_breakpoint(basis: Basis, along: int, against: int, flow: float) -> float:
    """For a flow that grows in the direction of one link. While it is negative, it is on the other."""
    steps = basis.steps
    noise = basis.noise[0]
    if flow < -noise:
        for step in range(steps.start[against + 1] - 1, steps.start[against] - 1, -1):
            if steps.capacity[step] < -flow - noise:
                return float(-flow - steps.capacity[step])
        return -flow
    if along == NONE:
        return 0.0
    for step in range(steps.start[along], steps.start[along + 1]):
        if steps.capacity[step] > flow + noise:
            return float(steps.capacity[step] - flow)
    # An overloaded edge must stay in the tree, where all loops through it can relieve it.
    return math.inf if flow > steps.holds[steps.start[along + 1] - 1] else 0.0


@inner
def cost_change(basis: Basis, size: int, amount: float) -> float:
    change = 0.0
    for position in range(size):
        edge = basis.loop[position]
        change += price(basis, edge, basis.flow[edge] + basis.sign[position] * amount) - basis.paid[edge]
    return change


@inner
def send(basis: Basis, size: int, amount: float) -> None:
    for position in range(size):
        edge = basis.loop[position]
        flow = basis.flow[edge] + basis.sign[position] * amount
        basis.flow[edge] = flow if abs(flow) > basis.noise[0] else 0.0
        basis.paid[edge] = price(basis, edge, flow)


@inner
def exchange(basis: Basis, leaving: int, n_rising: int, size: int) -> None:
    """The loop's last edge enters the tree, and the one at this position leaves it."""
    edge = basis.loop[size - 1]
    last = basis.loop[leaving]
    if edge == last:
        return
    basis.in_tree[edge] = True
    basis.in_tree[last] = False
    node = basis.head[edge] if leaving < n_rising else basis.tail[edge]
    parent = basis.head[edge] + basis.tail[edge] - node
    while edge != last:  # The branch that is cut off now hangs from the entering edge.
        old_parent = basis.parent[node]
        old_edge = basis.edge[node]
        basis.parent[node] = parent
        basis.edge[node] = edge
        parent = node
        node = old_parent
        edge = old_edge
