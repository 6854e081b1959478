"""Branch exchange, compiled: give a node another feed, and open the loop that this closes somewhere else.

The tree spans all nodes. Only the links of the loop change their loads, so a move is priced exactly, for any price
list, in time linear in the loop. What it does to routes and conflicts is found by making it, and so only if its price
leaves hope.
"""

import math

from gdsearch.arrays import Ints
from gdsearch.compiler import RandomState, by_reference, compiled, inner, uniform, whole
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.adapting import adapt_markup, adapt_multipliers, adapt_penalties
from gdsearch.network.radial.layout import CONFLICTS, OVERLOAD, ROUTES, Layout
from gdsearch.network.radial.pricing import consider_only, paid_for, price_with
from gdsearch.network.radial.upkeep import (
    appraise,
    follow_routes,
    is_in_tree,
    penalties,
    prepare,
    set_in_use,
    sum_behind,
)


@compiled
def sweep(layout: Layout, count: int, temperature: float, markup_pace: float, random: RandomState) -> None:
    """So many times: try the feeds in turn, keep the tree if it is a record, and adapt the prices of the rules."""
    tree = by_reference(layout)
    for _ in range(count):
        prepare(tree)
        _try_feeds(tree, temperature, random)
        cost, spending = appraise(tree)
        broken = tree.breach[OVERLOAD] + tree.breach[ROUTES] + tree.breach[CONFLICTS] + tree.now.drop_excess
        if broken == 0 and spending <= tree.now.budget and cost < tree.now.record_cost:
            tree.now.record_cost = cost
            for node in range(len(tree.link)):
                tree.record_link[node], tree.record_step[node] = tree.link[node], tree.step[node]
        adapt_penalties(tree)
        adapt_markup(tree, spending, markup_pace)
        if tree.now.limits_drop:
            adapt_multipliers(tree)


@inner
def _try_feeds(tree: Layout, temperature: float, random: RandomState) -> None:
    for feed in range(len(tree.feed_link)):
        node = tree.fed[feed]
        feeder = tree.feeder[feed]
        link = tree.feed_link[feed]
        if link == tree.link[node] or tree.parent[feeder] == node or uniform(random) >= tree.chance[feed]:
            continue
        allowance = -temperature * math.log(1.0 - uniform(random))
        if tree.flow[node] == 0 and shortens_idle_path(tree, node, feeder, link, allowance):
            tree.link[node] = link
            tree.parent[node] = feeder
            follow_routes(tree, node)
            continue
        n_near, n_far = find_loop(tree, node, feeder)
        opening = _draw_opening(tree, n_near, random)
        if opening >= 0:
            left = allowance - cost_change(tree, link, opening, n_near, n_far)
            if left + _most_relief(tree, opening, n_near) >= 0:
                _exchange_within(tree, left, feeder, link, opening, n_near, n_far)
            elif tree.now.swaps:
                top = tree.near[opening]
                back = _feed_back(tree, feeder, top, allowance + tree.length[tree.link[top]] - tree.length[link])
                if back >= 0:
                    swap_within(tree, left, feed, back, opening, n_near, n_far)


@inner
def _feed_back(tree: Layout, feeder: int, top: int, allowance: float) -> int:
    """A feed by which the top's parent could take over a child of the feeder, and that is short enough; or -1."""
    parent = tree.parent[top]
    for feed in range(tree.first_feed[parent], tree.first_feed[parent + 1]):
        child = tree.fed[feed]
        is_served_by_feeder = tree.parent[child] == feeder != parent and child != feeder and tree.flow[child] > 0
        if is_served_by_feeder and tree.length[tree.feed_link[feed]] - tree.length[tree.link[child]] <= allowance:
            return feed
    return -1


@inner
def swap_within(tree: Layout, allowance: float, feed: int, back: int, opening: int, n_near: int, n_far: int) -> None:
    """Two full branches swap their ends, where either exchange alone would overload one. The first is paid for."""
    top = tree.near[opening]
    old_feeder = tree.parent[top]
    old_link = tree.link[top]
    before = penalties(tree)
    child, feeder = tree.fed[back], tree.feeder[feed]
    exchange_branch(tree, feeder, tree.feed_link[feed], opening, n_near, n_far)
    n_near, n_far = find_loop(tree, child, old_feeder)
    if n_near and tree.parent[child] == feeder:
        allowance -= cost_change(tree, tree.feed_link[back], whole(0), n_near, n_far)
        if allowance + before >= 0:
            allowance -= penalties(tree) - before
            _exchange_within(tree, allowance, old_feeder, tree.feed_link[back], whole(0), n_near, n_far)
            if tree.parent[child] != feeder:
                return
    n_near, n_far = find_loop(tree, top, old_feeder)
    exchange_branch(tree, old_feeder, old_link, opening, n_near, n_far)


@inner
def _most_relief(tree: Layout, opening: int, n_near: int) -> float:
    """Links above the opening that carry only the branch fall idle with it."""
    relief = 0.0
    for node in tree.near[opening:n_near]:
        if tree.flow[node] != tree.flow[tree.near[opening]]:
            break
        relief += tree.relief[node]
    return relief


@inner
def _exchange_within(
    tree: Layout, allowance: float, feeder: int, link: int, opening: int, n_near: int, n_far: int
) -> None:
    """Make the move, and take it back if the penalties grow by more than is allowed."""
    top = tree.near[opening]
    old_feeder = tree.parent[top]
    old_link = tree.link[top]
    before = penalties(tree)
    exchange_branch(tree, feeder, link, opening, n_near, n_far)
    if penalties(tree) - before > allowance:
        n_near, n_far = find_loop(tree, top, old_feeder)
        exchange_branch(tree, old_feeder, old_link, opening, n_near, n_far)


@inner
def shortens_idle_path(tree: Layout, node: int, feeder: int, link: int, allowance: float) -> bool:
    """Whether this feed brings an idle node nearer to the links in use.

    Such a move costs nothing. It keeps the idle paths short, which later moves bring into use as a whole.
    """
    saving = allowance - tree.length[link]
    above = node
    while tree.flow[above] == 0:
        saving += tree.length[tree.link[above]]
        above = tree.parent[above]
    above = feeder
    while tree.flow[above] == 0 and saving >= 0:
        if above == node:
            return False
        saving -= tree.length[tree.link[above]]
        above = tree.parent[above]
    return bool(saving >= 0)


@inner
def find_loop(tree: Layout, node: int, feeder: int) -> tuple[int, int]:
    """Fill `near` and `far` up to where they meet, and return their lengths."""
    tree.now.climbs += 2
    from_near = tree.now.climbs
    from_far = tree.now.climbs + 1
    tree.visited[node] = from_near
    tree.visited[feeder] = from_far
    n_near = n_far = 0
    while True:
        # Flows grow towards the root, so the lighter side seldom climbs past the meeting point.
        if tree.flow[node] <= tree.flow[feeder]:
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
def _draw_opening(tree: Layout, n_near: int, random: RandomState) -> int:
    """The position in `near` of the link to give up, mostly close to the new one; or -1 if there is none.

    Links in a row with the same flow fall idle together, so they count as one.
    """
    n_flows = 0
    flow = 0.0
    for node in tree.near[:n_near]:
        if tree.flow[node] > flow:
            n_flows += 1
        flow = tree.flow[node]
    wanted = int((n_flows + 1.0) ** uniform(random))
    flow = 0.0
    for position in range(n_near):
        node = tree.near[position]
        if tree.flow[node] > flow:
            wanted -= 1
        flow = tree.flow[node]
        if wanted == 0:
            return position
        if tree.opposite[tree.link[node]] == NO_LINK:  # It would have to be turned round.
            break
    return -1


@inner
def cost_change(tree: Layout, link: int, opening: int, n_near: int, n_far: int) -> float:
    """Of the links' prices, if the first node of `near` gets this link and the one at the opening gives up its own."""
    top = tree.near[opening]
    diverse = tree.now.has_diversity
    change = -tree.paid[top]
    # Below the opening the links are turned round. Each then carries the branch, less what it carried before.
    _consider_none(tree)
    for position in range(opening - 1, -1, -1):
        node = tree.near[position]
        if diverse:
            _consider_beside(tree, tree.near[position + 1], node)
        change += price_with(tree, tree.opposite[tree.link[node]], node, -1.0, top, 1.0) - tree.paid[node]
    if diverse:
        consider_only(tree, top)
    change += price_with(tree, link, top, 1.0, top, 0.0)
    for node in tree.far[:n_far]:
        if diverse:
            _consider_behind(tree, node)
        change += price_with(tree, tree.link[node], node, 1.0, top, 1.0) - tree.paid[node]
    _consider_none(tree)
    for position in range(opening + 1, n_near):
        node = tree.near[position]
        if diverse:
            _consider_beside(tree, node, tree.near[position - 1])
        change += price_with(tree, tree.link[node], node, 1.0, top, -1.0) - tree.paid[node]
    return float(change)


@inner
def _consider_none(tree: Layout) -> None:
    """The largest demand is no sum, so it is gathered anew along each stretch of the loop."""
    for scenario in range(len(tree.trial_largest)):
        tree.trial_largest[scenario] = 0.0


@inner
def _consider_behind(tree: Layout, node: int) -> None:
    for scenario in range(len(tree.trial_largest)):
        tree.trial_largest[scenario] = max(tree.trial_largest[scenario], tree.largest[node, scenario])


@inner
def _consider_beside(tree: Layout, node: int, child: int) -> None:
    """The node's own demands, and all behind it but for this child's branch."""
    for scenario in range(len(tree.trial_largest)):
        tree.trial_largest[scenario] = max(tree.trial_largest[scenario], tree.own_largest[node, scenario])
    for feed in range(tree.first_feed[node], tree.first_feed[node + 1]):
        if tree.fed[feed] != child and is_in_tree(tree, feed):
            _consider_behind(tree, tree.fed[feed])


@inner
def exchange_branch(tree: Layout, feeder: int, link: int, opening: int, n_near: int, n_far: int) -> None:
    moved = flow = tree.flow[tree.near[opening]]
    for position in range(opening + 1):  # Each is now fed by the node that it used to feed.
        node = tree.near[position]
        next_link = tree.opposite[tree.link[node]]
        next_flow = moved - tree.flow[node]
        if position == opening or next_link != tree.link[node]:
            set_in_use(tree, tree.link[node], False)
        tree.parent[node] = feeder
        tree.link[node] = link
        tree.flow[node] = flow
        feeder = node
        link = next_link
        flow = next_flow
    for position in range(opening, -1, -1):
        _update(tree, tree.near[position], 0.0)
    for node in tree.far[:n_far]:
        _update(tree, node, moved)
    for node in tree.near[opening + 1 : n_near]:
        _update(tree, node, -moved)
    follow_routes(tree, tree.near[0])


@inner
def _update(tree: Layout, node: int, more_flow: float) -> None:
    """Its children are up to date."""
    tree.flow[node] += more_flow
    if tree.now.has_sums:
        sum_behind(tree, node)
    tree.paid[node] = paid_for(tree, node)
    set_in_use(tree, tree.link[node], tree.flow[node] > 0)
