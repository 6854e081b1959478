"""Keeps a layout's sums, routes and sets true to its tree. Compiled."""

import math

from gdsearch.compiler import inner
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.layout import CONFLICTS, OVERLOAD, ROUTES, Layout
from gdsearch.network.radial.pricing import (
    best_step,
    consider_only,
    cost_and_outlay,
    fitting_step,
    load_in,
    loading,
    paid_for,
    to_drop_power,
)


@inner
def is_in_tree(tree: Layout, feed: int) -> bool:
    return bool(tree.link[tree.fed[feed]] == tree.feed_link[feed])


@inner
def list_branch(tree: Layout, top: int) -> int:
    """Put this node and all that it supplies into `queue`, each after its parent. Returns their number."""
    tree.queue[0] = top
    n_listed, n_scanned = 1, 0
    while n_scanned < n_listed:
        node = tree.queue[n_scanned]
        n_scanned += 1
        for feed in range(tree.first_feed[node], tree.first_feed[node + 1]):
            if is_in_tree(tree, feed):
                tree.queue[n_listed] = tree.fed[feed]
                n_listed += 1
    return n_listed


@inner
def sum_behind(tree: Layout, node: int) -> None:
    """From the sums of its children."""
    n_scenarios, n_sums = tree.own.shape[1:]
    for scenario in range(n_scenarios):
        tree.largest[node, scenario] = tree.own_largest[node, scenario]
        for what in range(n_sums):
            tree.behind[node, scenario, what] = tree.own[node, scenario, what]
    for feed in range(tree.first_feed[node], tree.first_feed[node + 1]):
        if is_in_tree(tree, feed):
            child = tree.fed[feed]
            for scenario in range(n_scenarios):
                tree.largest[node, scenario] = max(tree.largest[node, scenario], tree.largest[child, scenario])
                for what in range(n_sums):
                    tree.behind[node, scenario, what] += tree.behind[child, scenario, what]


@inner
def follow_routes(tree: Layout, top: int) -> None:
    """Work out anew what the routes to this node and to all behind it use up, and by how much they exceed it."""
    if not tree.usage.shape[1]:
        return
    for node in tree.queue[: list_branch(tree, top)]:
        link = tree.link[node]
        parent = tree.parent[node]
        excess = 0.0
        if link == NO_LINK:
            continue
        for limit in range(tree.usage.shape[1]):
            tree.used[node, limit] = tree.used[parent, limit] + tree.usage[link, limit]
            excess += max(tree.used[node, limit] - tree.limit[node, limit], 0.0)
        tree.breach[ROUTES] += excess - tree.excess[node]
        tree.excess[node] = excess


@inner
def set_in_use(tree: Layout, link: int, in_use: bool) -> None:
    if not tree.now.has_penalties or tree.in_use[link] == in_use:
        return
    tree.in_use[link] = in_use
    change = -1.0 if in_use else 1.0
    conflicts = 0.0
    for own in tree.sets[tree.first_set[link] : tree.first_set[link + 1]]:
        room = tree.room[own]
        conflicts += min(room, 0.0) - min(room + change, 0.0)
        tree.room[own] = room + change
    tree.breach[CONFLICTS] += conflicts


@inner
def penalties(tree: Layout) -> float:
    """Those that are no part of any link's price."""
    return float(tree.penalty[ROUTES] * tree.breach[ROUTES] + tree.penalty[CONFLICTS] * tree.breach[CONFLICTS])


@inner
def prepare(tree: Layout) -> None:
    """Before a sweep, when the tree, the penalties, the markup and the multipliers may all be new."""
    if tree.now.is_newly_placed:
        follow_routes(tree, tree.now.root)
    if tree.now.has_sums and (tree.now.is_newly_placed or tree.now.limits_drop):
        for position in range(list_branch(tree, tree.now.root) - 1, 0, -1):
            sum_behind(tree, tree.queue[position])
    tree.now.is_newly_placed = False
    if tree.now.has_penalties:
        _note_relief(tree)
    for node in range(len(tree.link)):
        tree.paid[node] = 0.0 if tree.link[node] == NO_LINK else paid_for(tree, node)


@inner
def _note_relief(tree: Layout) -> None:
    for node in range(len(tree.link)):
        tree.relief[node] = tree.penalty[ROUTES] * tree.excess[node]
    if penalties(tree) > 0:
        for position in range(list_branch(tree, tree.now.root) - 1, 0, -1):
            node = tree.queue[position]
            tree.relief[tree.parent[node]] += tree.relief[node]
            if tree.breach[CONFLICTS] > 0 and tree.flow[node] > 0:
                tree.relief[node] += tree.penalty[CONFLICTS] * _overfull_sets(tree, tree.link[node])


@inner
def _overfull_sets(tree: Layout, link: int) -> int:
    count = 0
    for own in tree.sets[tree.first_set[link] : tree.first_set[link + 1]]:
        count += tree.room[own] < 0
    return count


@inner
def appraise(tree: Layout) -> tuple[float, float]:
    """The tree's true cost and its spending. Notes each link's step, and by how much the rules are broken."""
    cost = spending = tree.breach[OVERLOAD] = tree.breach[ROUTES] = 0.0
    for node in range(len(tree.link)):
        link, flow = tree.link[node], tree.flow[node]
        if link == NO_LINK or flow == 0:
            continue
        if tree.now.has_sums:
            consider_only(tree, node)
            load, strain, _ = loading(tree, node, 1.0, node, 0.0)
            step = best_step(tree, link, load, strain)
        else:
            load = flow
            step = fitting_step(tree, link, flow)
        own_cost, outlay = cost_and_outlay(tree, link, step, flow, load)
        overload = max(load - tree.steps.holds[step], 0.0)
        cost += own_cost
        spending += outlay
        tree.breach[OVERLOAD] += overload
        tree.breach[ROUTES] += tree.excess[node]
        tree.step[node] = step
        tree.is_sound[node] = overload == 0 and tree.excess[node] == 0
    if tree.now.limits_drop:
        _add_up_drops(tree)
    return cost, spending


@inner
def _add_up_drops(tree: Layout) -> None:
    tree.now.drop_excess = 0.0
    for node in tree.queue[1 : list_branch(tree, tree.now.root)]:
        consider_only(tree, node)
        resistance = tree.resistance[tree.step[node]]
        for scenario in range(len(tree.trial_largest)):
            drop = -math.inf  # An idle node breaks no limit.
            if tree.flow[node] > 0:
                own = resistance * to_drop_power(tree, load_in(tree, scenario, node, 1.0, node, 0.0))
                drop = tree.drop[tree.parent[node], scenario] + own + tree.fixed_drop[tree.link[node]]
            tree.drop[node, scenario] = drop
            tree.now.drop_excess += max(drop - tree.drop_limit[node], 0.0)
