"""Sizes for a given tree under limits on the drop, by dynamic programming from the leaves to the root.

Each branch has a front: for each drop that may come before it, the least that the branch costs. Long fronts are
thinned, so the sizes keep every limit but may cost a little more than the best. Each link has its busiest load.
"""

from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints, group_starts, owners, ranges, starts_of
from gdsearch.compiler import compiled, inner
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.tree import DROP_ROUNDING, Tree

# A front has a row for each point, in ascending order of both of the first two columns.
ROOM, COST, OFFER = range(3)  # The drop that may come before; what that costs; and the first link's offer.
ROUGH_SIZING, FINE_SIZING = 200_000, 4_000_000  # Points in all fronts together.
LEAST_POINTS = 50  # In one.
MOST_POINTS = 4000
SLOPE_REACH = 20  # A front's slope is measured over so large a part of it, to either side.


class _Branches(NamedTuple):
    """The nodes in use, each before its parent. The root comes last."""

    parent: Ints
    first_child: Ints
    children: Ints
    limit: Floats
    least_drop: Floats  # At the node, with any sizes.
    most_drop: Floats
    first_offer: Ints  # The sizes that hold the load of the node's link.
    offer_cost: Floats
    offer_drop: Floats


def sized(tree: Tree, effort: int) -> Tree:
    """With about so many points in all fronts. Where no sizes keep the limits, it gets those that lose least."""
    network, sizes = tree.problem.network, tree.problem.sizes
    node = np.concatenate(tree.levels)
    node = node[tree.load[tree.link[node]] > 0]
    link = tree.link[node]
    n_sizes = np.diff(sizes.start)[tree.link[node]]
    size = ranges(sizes.start[link], n_sizes)
    owner = owners(n_sizes)
    size, owner = size[tree.holding[size]], owner[tree.holding[size]]
    first_offer = group_starts(owner, len(node))
    unsized = tree.with_sizes(None)
    if not np.diff(first_offer).all():
        return unsized
    drop = sizes.resistance[size] * tree.load[link[owner]] ** network.limits.drop_exponent
    drop += network.links.fixed_drop[link[owner]]

    def at_nodes(extreme: np.ufunc) -> Floats:
        own = np.zeros(len(tree.link))
        own[node] = extreme.reduceat(drop, first_offer[:-1])
        return np.append(tree.sums_above(own)[node], 0.0)

    position = np.full(len(tree.link), len(node))
    position[node] = np.arange(len(node))
    parent = position[tree.parent[node]]
    limit = network.drop_limit[node]
    branches = _Branches(
        parent,
        first_child=starts_of(np.bincount(parent, minlength=len(node) + 1)),
        children=np.argsort(parent, kind="stable"),
        limit=limit + DROP_ROUNDING / 2 * np.abs(limit),
        least_drop=at_nodes(np.minimum),
        most_drop=at_nodes(np.maximum),
        first_offer=first_offer,
        offer_cost=sizes.cost[size],
        offer_drop=drop,
    )
    points = int(np.clip(effort // len(node), LEAST_POINTS, MOST_POINTS))
    fronts = np.empty((points * len(node), 3))
    first_point = np.zeros(len(node) + 1, dtype=np.int64)
    work = np.empty((3, points * max(np.diff(first_offer).max(), 2), 3))
    chosen = np.empty(len(node), dtype=np.int64)
    if not _choose(branches, points, fronts, first_point, work, np.zeros(len(node) + 1), chosen):
        return unsized
    of_link = np.full(len(network.links), NO_LINK)
    of_link[link] = size[chosen]
    return tree.with_sizes(of_link)


@compiled
def _choose(
    branches: _Branches, points: int, fronts: Floats, first_point: Ints, work: Floats, drop: Floats, chosen: Ints
) -> bool:
    """Fills in each node's offer, and says whether any keep the limits."""
    below = work[0]
    one = work[1]
    other = work[2]
    for node in range(len(chosen)):
        below[0, ROOM] = branches.limit[node]
        below[0, COST] = 0.0
        n_below = 1
        for child in branches.children[branches.first_child[node] : branches.first_child[node + 1]]:
            n_points = _side_by_side(below[:n_below], fronts[first_point[child] : first_point[child + 1]], one)
            n_below = _thinned(one[:n_points], points, below)
        n_points = 0
        for offer in range(branches.first_offer[node], branches.first_offer[node + 1]):
            n_points = _with_offer(branches, branches.parent[node], one[:n_points], below[:n_below], offer, other)
            one, other = other, one
        if not n_points:
            return False
        first_point[node + 1] = first_point[node] + _thinned(one[:n_points], points, fronts[first_point[node] :])

    for node in range(len(chosen) - 1, -1, -1):
        before = drop[branches.parent[node]]
        point = first_point[node]
        while fronts[point, ROOM] < before and point < first_point[node + 1] - 1:
            point += 1
        chosen[node] = int(fronts[point, OFFER])
        drop[node] = before + branches.offer_drop[chosen[node]]
    return True


@inner
def _side_by_side(one: Floats, other: Floats, joined: Floats) -> int:
    """Two branches from one node cost the sum, and leave the room of the tighter."""
    at_one = at_other = count = 0
    while at_one < len(one) and at_other < len(other):
        room = min(one[at_one, ROOM], other[at_other, ROOM])
        joined[count, ROOM] = room
        joined[count, COST] = one[at_one, COST] + other[at_other, COST]
        count += 1
        at_one += one[at_one, ROOM] == room
        at_other += other[at_other, ROOM] == room
    return count


@inner
def _with_offer(branches: _Branches, parent: int, known: Floats, below: Floats, offer: int, front: Floats) -> int:
    """The better of the known points and of those that this offer makes of the front below it."""
    at_known = at_below = count = 0
    best_room = branches.least_drop[parent] - 1e-12 * abs(branches.least_drop[parent]) - 1e-300
    while (at_known < len(known) or at_below < len(below)) and best_room < branches.most_drop[parent]:
        if at_known == len(known) or (
            at_below < len(below) and below[at_below, COST] + branches.offer_cost[offer] < known[at_known, COST]
        ):
            room = below[at_below, ROOM] - branches.offer_drop[offer]
            cost = below[at_below, COST] + branches.offer_cost[offer]
            own = float(offer)
            at_below += 1
        else:
            room = known[at_known, ROOM]
            cost = known[at_known, COST]
            own = known[at_known, OFFER]
            at_known += 1
        if room > best_room:
            front[count, ROOM] = room
            front[count, COST] = cost
            front[count, OFFER] = own
            best_room = room
            count += 1
    return count


@inner
def _thinned(front: Floats, points: int, kept: Floats) -> int:
    """Both ends, and of each stretch between them the point that lies furthest below the front's slope there."""
    count = min(len(front), points)
    last = len(front) - 1
    for place in range(count):
        best = place if len(front) <= points else last if place == count - 1 else 0
        if len(front) > points and 0 < place < count - 1:
            begin = 1 + (place - 1) * (last - 1) // (count - 2)
            end = 1 + place * (last - 1) // (count - 2)
            low = max(begin - 1 - last // SLOPE_REACH, 0)
            high = min(end + last // SLOPE_REACH, last - 1)
            slope = (front[high, COST] - front[low, COST]) / (front[high, ROOM] - front[low, ROOM])
            best = begin
            for point in range(begin + 1, end):
                if front[point, COST] - front[best, COST] < slope * (front[point, ROOM] - front[best, ROOM]):
                    best = point
        for column in range(3):
            kept[place, column] = front[best, column]
    return count
