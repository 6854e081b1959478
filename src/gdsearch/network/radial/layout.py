"""A tree under change, as the kernels see it. Every rule is data in it, of one of three kinds:

- what lies behind a link is summed towards the root: amounts, the count for diversity, the multipliers of drop limits;
- what a route uses up is passed towards the leaves: hops, length, the site's group;
- links that must not all be in use are counted in sets: those at a node, and two that cross.
"""

import math
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints, group_starts
from gdsearch.compiler.containers import scalars
from gdsearch.network.formulations.steps import Steps, outlay_of
from gdsearch.network.graphs.conflicts import conflicts_among
from gdsearch.network.problem.design import tolerated_overload
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.rooted import Rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import trunk_of

AMOUNT, COUNT, MULTIPLIER = range(3)  # What is summed behind each link, for each scenario.
OVERLOAD, ROUTES, CONFLICTS = range(3)  # The kinds of rule that may be broken at a penalty.
NEAREST = 6  # So many of a node's cheapest feeds are tried in every sweep, as are those from the trunk.
MOST_WITHOUT_CROSSINGS = 20  # Of a node's feeds. A longer one would cross many, and listing those would take long.


class Numbers:
    root: int
    has_sums: bool  # Whether a link's price needs more than its flow.
    has_diversity: bool
    limits_drop: bool
    has_penalties: bool  # Whether routes are limited, or links conflict.
    is_newly_placed: bool
    swaps: bool  # Whether branches are so full that moves must come in pairs.
    drop_exponent: float
    markup: float  # The share that is added to all spending, to keep it within the budget.
    budget: float
    record_cost: float  # Of the cheapest tree that has kept every rule.
    drop_excess: float
    multiplier_base: float  # About what a unit of drop is worth to one node.
    drop_scale: float  # A typical limit on it.
    climbs: int


class Layout(NamedTuple):
    now: Numbers
    # For each kind of rule:
    breach: Floats  # By how much the tree breaks it.
    penalty: Floats  # For each unit of that.
    first_penalty: Floats
    # The feeds that moves try, sorted by their feeder: node v has those from first_feed[v] up to first_feed[v + 1].
    first_feed: Ints
    feeder: Ints
    fed: Ints
    feed_link: Ints
    chance: Floats  # Of being tried in a sweep.
    # Prices:
    steps: Steps
    resistance: Floats  # Of each step.
    outlay: Floats  # The part of each step's cost that counts against the budget.
    simultaneity: Floats  # By the number of demands.
    # For each link:
    unit_cost: Floats
    fixed_drop: Floats
    length: Floats  # Its price at a typical load.
    opposite: Ints  # The link that serves in the other direction: itself, another, or NO_LINK.
    usage: Floats  # Of each limit on routes.
    in_use: Bools  # Kept only under penalties.
    first_set: Ints  # It is in the sets from sets[first_set[e]] up to sets[first_set[e + 1]].
    sets: Ints
    room: Floats  # For each set: how many more of its links may be in use.
    # For each node:
    link: Ints
    parent: Ints
    flow: Floats  # Of its link. Flows are multiples of one power of two, so that their sums are exact.
    paid: Floats  # For its link.
    own: Floats  # By scenario: its AMOUNT, COUNT and MULTIPLIER.
    behind: Floats  # The sums of those, over it and all that it supplies.
    own_largest: Floats  # By scenario: the largest of its demands.
    largest: Floats  # And of all behind its link.
    limit: Floats  # On its route, for each limit.
    used: Floats  # By its route, of each limit.
    excess: Floats  # Of that over the limits.
    relief: Floats  # The penalties that moving its branch can save, at most, as of the last sweep.
    is_sound: Bools  # Whether its link holds its load and its route keeps the limits, as of the last sweep.
    drop_limit: Floats
    drop: Floats  # By scenario, as of the last sweep.
    step: Ints  # Of its link, as of the last sweep.
    record_link: Ints
    record_step: Ints
    # Room to work in:
    visited: Ints  # For each node, the number of the last climb that passed it.
    near: Ints  # The nodes whose links form a loop, upwards from the node that gets the new feed.
    far: Ints  # And upwards from its new feeder.
    queue: Ints
    trial_largest: Floats  # By scenario: the largest demand behind the link that is being priced.


def layout_for(start: Tree, steps: Steps) -> Layout:
    """For a search from this tree. It is empty until `place` has put a tree into it."""
    problem, network = start.problem, start.problem.network
    links = network.links
    amount = network.demands.amount
    n_nodes = problem.n_nodes
    feeds = problem.feeds
    chance = _chances(start)
    tried = np.flatnonzero(chance > 0)
    tried = tried[np.argsort(feeds.feeder[tried], kind="stable")]
    candidate = np.bincount(feeds.link[tried], minlength=len(links)) > 0
    sets, room = conflicts_among(network, candidate)
    sets_of_link = sets.tocsc()
    own = np.stack([problem.amounts, problem.at_nodes(amount > 0), np.zeros_like(problem.amounts)], axis=2)
    usage = problem.route_usage
    typical_usage = usage.sum(axis=0) / np.maximum((usage > 0).sum(axis=0), 1)
    typical_usage[typical_usage == 0] = 1.0
    now = scalars(
        Numbers,
        root=problem.root,
        has_sums=len(network.scenarios) > 1 or network.has_diversity or network.limits_drop,
        has_diversity=network.has_diversity,
        limits_drop=network.limits_drop,
        has_penalties=bool(usage.size or len(room)),
        drop_exponent=network.limits.drop_exponent,
        budget=network.budget_left - network.prices.required_cost,
        record_cost=math.inf,
    )
    if network.limits_drop:
        steps = _sizes_as_steps(problem)
        resistance = problem.sizes.resistance
        outlay = problem.sizes.outlay(network)
    else:
        resistance = np.zeros(len(steps.cost))
        outlay = outlay_of(steps, network)
    return Layout(
        now,
        breach=np.zeros(3),
        penalty=np.zeros(3),
        first_penalty=np.zeros(3),
        first_feed=group_starts(feeds.feeder[tried], n_nodes),
        feeder=feeds.feeder[tried],
        fed=feeds.node[tried],
        feed_link=feeds.link[tried],
        chance=chance[tried],
        steps=steps,
        resistance=resistance,
        outlay=outlay * np.repeat(~links.bypass, steps.counts),
        simultaneity=network.limits.simultaneity(np.arange(len(amount) + 1.0)),
        unit_cost=links.unit_cost,
        fixed_drop=links.fixed_drop,
        length=problem.typical_price,
        opposite=_opposite_links(problem, tried),
        usage=usage / typical_usage,
        in_use=np.zeros(len(links), dtype=bool),
        first_set=sets_of_link.indptr.astype(np.int64),
        sets=sets_of_link.indices.astype(np.int64),
        room=room,
        link=np.empty(n_nodes, dtype=np.int64),
        parent=np.empty(n_nodes, dtype=np.int64),
        flow=np.empty(n_nodes),
        paid=np.zeros(n_nodes),
        own=own,
        behind=own.copy(),
        own_largest=problem.at_nodes(amount, np.maximum),
        largest=np.zeros_like(problem.amounts),
        limit=problem.route_limit * (1 + 1e-12) / typical_usage,  # The scaling must not round a route over it.
        used=np.zeros_like(problem.route_limit),
        excess=np.zeros(n_nodes),
        relief=np.zeros(n_nodes),
        is_sound=np.ones(n_nodes, dtype=bool),
        drop_limit=network.drop_limit,
        drop=np.zeros_like(problem.amounts),
        step=np.zeros(n_nodes, dtype=np.int64),
        record_link=start.link.copy(),
        record_step=np.zeros(n_nodes, dtype=np.int64),
        visited=np.zeros(n_nodes, dtype=np.int64),
        near=np.empty(n_nodes, dtype=np.int64),
        far=np.empty(n_nodes, dtype=np.int64),
        queue=np.empty(n_nodes, dtype=np.int64),
        trial_largest=np.zeros(len(network.scenarios)),
    )


def place(layout: Layout, tree: Tree) -> None:
    """The kernels work out all the rest before their first move."""
    layout.link[:] = tree.link
    layout.parent[:] = tree.parent
    layout.flow[:] = tree.sums_below(_summable_flow(tree.problem))
    layout.flow[tree.problem.root] = math.inf  # No climb passes it.
    in_use = tree.on_links(layout.flow) > 0
    newly_in_use = np.repeat(1.0 * in_use - layout.in_use, np.diff(layout.first_set))
    layout.room[:] -= np.bincount(layout.sets, newly_in_use, len(layout.room))
    layout.in_use[:] = in_use
    layout.now.is_newly_placed = True
    layout.breach[CONFLICTS] = -layout.room[layout.room < 0].sum()


def _sizes_as_steps(problem: Rooted) -> Steps:
    """Unlike other steps, a larger one may cost less."""
    network, sizes = problem.network, problem.sizes
    holds = sizes.capacity + 0.5 * tolerated_overload(network, sizes.capacity)
    no_slope = np.zeros(len(network.links))
    return Steps(sizes.start, sizes.capacity, holds, sizes.cost, network.prices.load_cost, no_slope, no_slope)


def _summable_flow(problem: Rooted) -> Floats:
    """Rounded so that floating point adds and subtracts them exactly, and a link that falls idle has no flow at all."""
    unit = 2.0 ** (math.ceil(math.log2(max(problem.flow.sum(), problem.demand.sum()))) - 51)
    return np.where(problem.demand > 0, np.maximum(np.floor(problem.flow / unit), 1.0) * unit, 0.0)


def _chances(start: Tree) -> Floats:
    """For each feed, of being tried in a sweep. In a dense network most are too dear to be worth it often."""
    problem, feeds = start.problem, start.problem.feeds
    rank = np.where(trunk_of(problem)[feeds.feeder], 1, problem.feed_rank)
    reached = start.link != NO_LINK
    possible = reached[feeds.node] & (reached[feeds.feeder] | (feeds.feeder == problem.root))
    if problem.network.limits.no_crossings:
        possible &= np.isin(feeds.link, np.append(feeds.link[rank <= MOST_WITHOUT_CROSSINGS], start.link))
    return np.asarray(np.minimum(NEAREST / rank, 1.0) ** 2 * possible)


def _opposite_links(problem: Rooted, tried: Ints) -> Ints:
    """A two-way link is its own opposite. That of a one-way link is the cheapest link back, if one is tried."""
    node, feeder, link = (column[tried] for column in problem.feeds[1:])
    length = problem.typical_price
    pair, pair_back = node * problem.n_nodes + feeder, feeder * problem.n_nodes + node
    order = np.lexsort((length[link], pair))
    back = order[np.minimum(np.searchsorted(pair[order], pair_back), len(order) - 1)]
    opposite = np.arange(len(length))
    opposite[link] = np.where(pair[back] == pair_back, link[back], NO_LINK)
    return np.where(problem.network.one_way, opposite, np.arange(len(length)))
