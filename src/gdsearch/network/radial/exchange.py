"""Branch exchange, compiled: give a node another feed, and open the loop that this closes somewhere else.

The tree spans all nodes. Only the links of the loop change their loads, so a move is priced exactly, for any price
list, in time linear in the loop.
"""

import math
from typing import NamedTuple

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.compiler import RandomState, by_reference, compiled, inner, uniform
from gdsearch.network.formulations.steps import Steps
from gdsearch.network.radial.rooted import Feeds
from gdsearch.network.radial.tree import NO_LINK


class Numbers:
    penalty: float  # For each unit of overload.
    markup: float  # The share that is added to all spending, to keep it within the budget.
    climbs: int


class Exchange(NamedTuple):
    """A tree under change, and what its moves read."""

    feeds: Feeds
    chance: Floats  # For each feed, of being tried in a sweep.
    steps: Steps  # Their load cost includes the link's unit cost.
    in_budget: Bools  # For each link, whether what is built on it counts against the budget.
    now: Numbers
    length: Floats  # For each link, its price at a typical load.
    opposite: Ints  # For each link, the one that serves in the other direction: itself, another, or NO_LINK.
    # For each node:
    link: Ints
    parent: Ints
    load: Floats  # Of its link. Loads are multiples of one power of two, so that their sums are exact.
    paid: Floats  # For its link.
    visited: Ints  # The number of the last climb that passed it.
    # The nodes whose links form the loop, each side from the new link upwards:
    near: Ints  # On the side of the node that gets the new feed.
    far: Ints  # On the side of its new feeder.


@compiled
def sweep(exchange: Exchange, temperature: float, random: RandomState) -> tuple[float, float, float]:
    """Try the feeds in turn. Returns the same as `reprice`."""
    tree = by_reference(exchange)
    feeds = tree.feeds
    reprice(tree)  # The penalty and the markup may have changed.
    for feed in range(len(feeds.link)):
        node = feeds.node[feed]
        feeder = feeds.feeder[feed]
        link = feeds.link[feed]
        if link == tree.link[node] or tree.parent[feeder] == node or uniform(random) >= tree.chance[feed]:
            continue
        allowance = -temperature * math.log(1.0 - uniform(random))
        if tree.load[node] == 0 and shortens_idle_path(tree, node, feeder, link, allowance):
            tree.link[node] = link
            tree.parent[node] = feeder
            continue
        n_near, n_far = find_loop(tree, node, feeder)
        opening = _draw_opening(tree, n_near, random)
        if opening >= 0 and cost_change(tree, link, opening, n_near, n_far) <= allowance:
            exchange_branch(tree, feeder, link, opening, n_near, n_far)
    return reprice(tree)


@inner
def price(tree: Exchange, link: int, load: float) -> float:
    """With the markup and the penalty."""
    if load == 0:
        return 0.0
    building, overload = _building(tree.steps, link, load)
    if tree.in_budget[link]:
        building += tree.now.markup * building
    cost: float = building + tree.steps.load_cost[link] * load + tree.now.penalty * overload
    return cost


@inner
def _building(steps: Steps, link: int, load: float) -> tuple[float, float]:
    """What must be built for the load costs, and how much of the load is still not held."""
    step = steps.start[link]
    last = steps.start[link + 1] - 1
    while step < last and steps.holds[step] < load:
        step += 1
    cost = steps.cost[step] + steps.slope[link] * max(load - steps.knee[link], 0.0)
    return cost, max(load - steps.holds[step], 0.0)


@inner
def shortens_idle_path(tree: Exchange, node: int, feeder: int, link: int, allowance: float) -> bool:
    """Whether this feed brings an idle node nearer to the links in use.

    Such a move costs nothing. It keeps the idle paths short, which later moves bring into use as a whole.
    """
    saving = allowance - tree.length[link]
    above = node
    while tree.load[above] == 0:
        saving += tree.length[tree.link[above]]
        above = tree.parent[above]
    above = feeder
    while tree.load[above] == 0 and saving >= 0:
        if above == node:
            return False
        saving -= tree.length[tree.link[above]]
        above = tree.parent[above]
    return bool(saving >= 0)


@inner
def find_loop(tree: Exchange, node: int, feeder: int) -> tuple[int, int]:
    """Fill `near` and `far` up to where they meet, and return their lengths."""
    tree.now.climbs += 2
    from_near = tree.now.climbs
    from_far = tree.now.climbs + 1
    tree.visited[node] = from_near
    tree.visited[feeder] = from_far
    n_near = n_far = 0
    while True:
        # Loads grow towards the root, so the lighter side seldom climbs past the meeting point.
        if tree.load[node] <= tree.load[feeder]:
            tree.near[n_near] = node
            n_near += 1
            node = tree.parent[node]
            if tree.visited[node] == from_far:
                return n_near, _length_below(tree.far, n_far, feeder, node)
            tree.visited[node] = from_near
        else:
            tree.far[n_far] = feeder
            n_far += 1
            feeder = tree.parent[feeder]
            if tree.visited[feeder] == from_near:
                return _length_below(tree.near, n_near, node, feeder), n_far
            tree.visited[feeder] = from_far


@inner
def _length_below(side: Ints, length: int, reached: int, meeting: int) -> int:
    while reached != meeting:
        length -= 1
        reached = side[length]
    return length


@inner
def _draw_opening(tree: Exchange, n_near: int, random: RandomState) -> int:
    """The position in `near` of the link to give up, mostly close to the new one; or -1 if there is none.

    Links in a row with the same load fall idle together, so they count as one.
    """
    n_loads = 0
    load = 0.0
    for node in tree.near[:n_near]:
        if tree.load[node] > load:
            n_loads += 1
        load = tree.load[node]
    wanted = int((n_loads + 1.0) ** uniform(random))
    load = 0.0
    for position in range(n_near):
        node = tree.near[position]
        if tree.load[node] > load:
            wanted -= 1
        load = tree.load[node]
        if wanted == 0:
            return position
        if tree.opposite[tree.link[node]] == NO_LINK:  # It would have to be turned round.
            break
    return -1


@inner
def cost_change(tree: Exchange, link: int, opening: int, n_near: int, n_far: int) -> float:
    moved = tree.load[tree.near[opening]]
    change = price(tree, link, moved)
    for node in tree.near[:opening]:
        change += price(tree, tree.opposite[tree.link[node]], moved - tree.load[node]) - tree.paid[node]
    for node in tree.near[opening:n_near]:
        change += price(tree, tree.link[node], tree.load[node] - moved) - tree.paid[node]
    for node in tree.far[:n_far]:
        change += price(tree, tree.link[node], tree.load[node] + moved) - tree.paid[node]
    return change


@inner
def exchange_branch(tree: Exchange, feeder: int, link: int, opening: int, n_near: int, n_far: int) -> None:
    moved = tree.load[tree.near[opening]]
    for node in tree.far[:n_far]:
        _set_load(tree, node, tree.load[node] + moved)
    for node in tree.near[opening + 1 : n_near]:
        _set_load(tree, node, tree.load[node] - moved)
    load = moved
    for node in tree.near[: opening + 1]:  # Each is now fed by the node that it used to feed.
        next_link = tree.opposite[tree.link[node]]
        next_load = moved - tree.load[node]
        tree.parent[node] = feeder
        tree.link[node] = link
        _set_load(tree, node, load)
        feeder = node
        link = next_link
        load = next_load


@inner
def _set_load(tree: Exchange, node: int, load: float) -> None:
    tree.load[node] = load
    tree.paid[node] = price(tree, tree.link[node], load)


@inner
def reprice(tree: Exchange) -> tuple[float, float, float]:
    """Bring `paid` up to date. Returns the tree's true cost, its spending and its overload."""
    cost = spending = overload = 0.0
    for node in range(len(tree.link)):
        link = tree.link[node]
        load = tree.load[node]
        tree.paid[node] = 0.0
        if link != NO_LINK and load > 0:
            tree.paid[node] = price(tree, link, load)
            building, excess = _building(tree.steps, link, load)
            cost += building + tree.steps.load_cost[link] * load
            overload += excess
            if tree.in_budget[link]:
                spending += building
    return cost, spending, overload
