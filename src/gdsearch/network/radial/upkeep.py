"""Keeps a layout's sums, routes and sets true to its tree, and adapts the multipliers of the drop limits. Compiled."""

from gdsearch.compiler import inner
from gdsearch.network.radial.layout import MULTIPLIER, Layout
from gdsearch.network.radial.pricing import (
    best_step,
    building_cost,
    consider_only,
    fitting_step,
    load_in,
    loading,
    paid_for,
    running_cost,
    to_drop_power,
)
from gdsearch.network.radial.tree import NO_LINK

MOST_MULTIPLIER = 1e9  # Times the base. A limit that no tree can keep would raise its multiplier for ever.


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
        link, parent, excess = tree.link[node], tree.parent[node], 0.0
        if link == NO_LINK:
            continue
        for limit in range(tree.usage.shape[1]):
            tree.used[node, limit] = tree.used[parent, limit] + tree.usage[link, limit]
            excess += max(tree.used[node, limit] - tree.limit[node, limit], 0.0)
        tree.now.route_excess += excess - tree.excess[node]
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
    tree.now.conflicts += conflicts


@inner
def penalties(tree: Layout) -> float:
    """Those that are no part of any link's price."""
    return tree.now.route_penalty * tree.now.route_excess + tree.now.conflict_penalty * tree.now.conflicts


@inner
def prepare(tree: Layout) -> None:
    """Before a sweep, when the tree, the penalties, the markup and the multipliers may all be new."""
    if tree.now.has_penalties:
        follow_routes(tree, tree.now.root)
    if tree.now.has_sums or tree.now.has_penalties:
        n_nodes = list_branch(tree, tree.now.root)
        for node in tree.queue[:n_nodes]:
            tree.relief[node] = tree.now.route_penalty * tree.excess[node]
        for position in range(n_nodes - 1, 0, -1):
            node = tree.queue[position]
            tree.relief[tree.parent[node]] += tree.relief[node]
            if tree.now.conflicts > 0 and tree.flow[node] > 0:
                tree.relief[node] += tree.now.conflict_penalty * _overfull_sets(tree, tree.link[node])
            if tree.now.has_sums:
                sum_behind(tree, node)
    for node in range(len(tree.link)):
        tree.paid[node] = 0.0 if tree.link[node] == NO_LINK else paid_for(tree, node)


@inner
def _overfull_sets(tree: Layout, link: int) -> int:
    count = 0
    for own in tree.sets[tree.first_set[link] : tree.first_set[link + 1]]:
        count += tree.room[own] < 0
    return count


@inner
def appraise(tree: Layout) -> tuple[float, float]:
    """The tree's true cost and its spending. Notes each link's step, and by how much the rules are broken."""
    cost = spending = tree.now.overload = tree.now.route_excess = 0.0
    for node in range(len(tree.link)):
        link, flow = tree.link[node], tree.flow[node]
        if link == NO_LINK or flow == 0:
            continue
        if tree.now.has_sums:
            consider_only(tree, node)
            load, strain, _ = loading(tree, node, 1.0, node, 0.0)
            step = best_step(tree, link, load, strain)
        else:
            load, step = flow, fitting_step(tree, link, flow)
        building = building_cost(tree, link, step, load)
        overload = max(load - tree.steps.holds[step], 0.0)
        cost += building + running_cost(tree, link, flow, load)
        spending += building if tree.in_budget[link] else 0.0
        tree.now.overload += overload
        tree.now.route_excess += tree.excess[node]
        tree.step[node] = step
        tree.is_sound[node] = overload == 0 and tree.excess[node] == 0
    if tree.now.limits_drop:
        _adapt_multipliers(tree)
    return cost, spending


@inner
def _adapt_multipliers(tree: Layout) -> None:
    """A subgradient step on each limit, at the sizes that the multipliers have chosen. Large ones move faster."""
    now = tree.now
    now.drop_excess = 0.0
    for node in tree.queue[1 : list_branch(tree, now.root)]:
        in_use = tree.flow[node] > 0
        consider_only(tree, node)
        for scenario in range(len(tree.trial_largest)):
            excess = -now.drop_scale
            if in_use:
                own = tree.resistance[tree.step[node]] * to_drop_power(
                    tree, load_in(tree, scenario, node, 1.0, node, 0.0)
                )
                drop = tree.drop[tree.parent[node], scenario] + own + tree.fixed_drop[tree.link[node]]
                tree.drop[node, scenario] = drop
                excess = drop - tree.drop_limit[node]
                now.drop_excess += max(excess, 0.0)
            multiplier = tree.own[node, scenario, MULTIPLIER]
            gradient = min(max(excess / now.drop_scale, -1.0), 1.0)
            multiplier += now.multiplier_step * gradient * (multiplier + now.multiplier_base)
            tree.own[node, scenario, MULTIPLIER] = min(max(multiplier, 0.0), MOST_MULTIPLIER * now.multiplier_base)
