"""Dual ascent on directed cuts (Wong, 1984): a bound from what it costs to connect the terminals to the root.

Every set of nodes with a terminal and without the root must be fed from outside. So the least cost of a feed into
it can be added to the bound, and taken off all feeds into it. What is left of a feed's cost is its reduced cost.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, smallest_in_group
from gdsearch.compiler import compiled, inner
from gdsearch.network.radial.rooted import Feeds, Rooted
from gdsearch.network.radial.ways import distances, least_constant_cost

# Cuts with few feeds use up the least cost for what they add, so each round allows only so many times more.
GROWTH = 1.1


@dataclass(frozen=True, eq=False)
class Ascent:
    problem: Rooted
    root: int
    bound: float  # On the cost of any design within the problem's feeds.
    reduced_cost: Floats  # Of each feed.

    def link_surcharges(self) -> Floats:
        """For each link, how far above the bound is the cost of a tree in which it carries flow.

        Such a tree also has a path from the root to the link, and one from there to a terminal.
        """
        problem, feeds = self.problem, self.problem.feeds
        ends = np.setdiff1d(np.append(problem.terminals, problem.root), self.root)
        before = distances(problem, self.reduced_cost, np.array([self.root]))
        after = distances(problem, self.reduced_cost, ends, backwards=True)
        of_feed = before[feeds.feeder] + self.reduced_cost + after[feeds.node]
        return smallest_in_group(of_feed, feeds.link, len(problem.network.links))


class _Work(NamedTuple):
    reduced_cost: Floats
    active: Bools  # The root, and the terminals that no other active node reaches at no reduced cost.
    cut_size: Ints  # Of each terminal, when it was last counted.
    inside: Bools  # The nodes from which the present terminal is reached at no reduced cost.
    members: Ints  # The same as a list.
    cut: Ints  # The feeds into them.


def ascend(problem: Rooted, rng: np.random.Generator) -> Ascent:
    """Every terminal must be in reach. Each call takes the terminals in another order, and gives another bound."""
    feeds, n_nodes = problem.feeds, problem.n_nodes
    # Each unit pays at least the rates of its cheapest path, and more if its terminal is fed from another side.
    way = distances(problem, problem.rate[feeds.link], np.array([problem.root]))
    bound = least_constant_cost(problem) + float(way[problem.terminals] @ problem.demand[problem.terminals])
    way[np.isinf(way)] = 0.0
    detour = np.maximum(way[feeds.feeder] + problem.rate[feeds.link] - way[feeds.node], 0.0)
    # If direction plays no part, a tree joins the same nodes whichever of them is its root.
    symmetric = problem.is_plain and not detour.any() and not problem.network.one_way[feeds.link].any()
    root = int(rng.choice(problem.terminals)) if symmetric else problem.root
    work = _Work(
        reduced_cost=problem.entry_cost[feeds.link] + problem.demand[feeds.node] * detour,
        active=problem.demand > 0,
        cut_size=np.zeros(n_nodes, dtype=np.int64),
        inside=np.zeros(n_nodes, dtype=bool),
        members=np.empty(n_nodes, dtype=np.int64),
        cut=np.empty(len(feeds.link), dtype=np.int64),
    )
    work.active[problem.root] = True
    waiting = rng.permutation(np.setdiff1d(np.flatnonzero(work.active), root))
    while len(waiting):
        largest_cut = int(GROWTH * work.cut_size[waiting].min())
        bound += _raise_cuts(feeds, work, waiting[work.cut_size[waiting] <= largest_cut], largest_cut)
        waiting = waiting[work.active[waiting]]
    return Ascent(problem, root, bound, work.reduced_cost)


@compiled
def _raise_cuts(feeds: Feeds, work: _Work, terminals: Ints, largest_cut: int) -> float:
    gain = 0.0
    for terminal in terminals:
        gain += _raise_cuts_around(feeds, work, terminal, largest_cut)
    return gain


@inner
def _raise_cuts_around(feeds: Feeds, work: _Work, terminal: int, largest_cut: int) -> float:
    """Until the terminal's cut grows too large, or another active node reaches it. Returns what the bound gains."""
    reduced_cost = work.reduced_cost
    inside = work.inside
    members = work.members
    cut = work.cut
    members[0] = terminal
    inside[terminal] = True
    n_members = 1
    n_scanned = 0
    n_cut = 0
    gain = 0.0
    while work.active[terminal]:
        if n_scanned < n_members:
            node = members[n_scanned]
            n_scanned += 1
            if work.active[node] and node != terminal:
                work.active[terminal] = False
            for feed in range(feeds.start[node], feeds.start[node + 1]):
                feeder = feeds.feeder[feed]
                if inside[feeder]:
                    continue
                if reduced_cost[feed] > 0:
                    cut[n_cut] = feed
                    n_cut += 1
                else:
                    inside[feeder] = True
                    members[n_members] = feeder
                    n_members += 1
            continue

        n_entering, least = 0, np.inf
        for feed in cut[:n_cut]:
            if not inside[feeds.feeder[feed]]:
                cut[n_entering] = feed
                n_entering += 1
                least = min(least, reduced_cost[feed])
        n_cut = work.cut_size[terminal] = n_entering
        if n_cut > largest_cut:
            break
        gain += least
        work.active[terminal] = n_cut > 0  # Out of reach: the gain is infinite.
        for feed in cut[:n_cut]:
            reduced_cost[feed] -= least
            feeder = feeds.feeder[feed]
            if reduced_cost[feed] == 0 and not inside[feeder]:
                inside[feeder] = True
                members[n_members] = feeder
                n_members += 1
    for node in members[:n_members]:
        inside[node] = False
    return gain
