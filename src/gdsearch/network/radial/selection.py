"""Which optional demands a tree should serve: the move that adds and drops whole branches.

A street may pay only as a whole, and then no move of one demand reaches it. On a given tree and at linear prices,
one pass from the leaves to the root finds the best choice of all.
"""

import math

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.adapting import MAX_MARKUP
from gdsearch.network.radial.tree import Tree

BISECTIONS = 12
ANCHORED_AS_BEFORE = 0.75  # The share of anchors that are drawn from the terminals that are served already.


def reselected(tree: Tree, rate: Floats, markup: float, anchors: Ints) -> Tree:
    """Along the same links, in use or idle. Each costs its rate a unit, and its entry cost with the markup.

    The anchors are served whether they pay or not, and a demand whose route would break a limit is not.
    """
    problem = tree.problem
    feeds = tree.problem.feeds
    is_bypass = problem.network.links.bypass
    bypass = np.full(problem.n_nodes, NO_LINK)
    bypass[feeds.node[is_bypass[feeds.link]]] = feeds.link[is_bypass[feeds.link]]
    optional = bypass != NO_LINK

    # The same tree with every demand served that can be.
    reached = (tree.link != NO_LINK) | (np.arange(problem.n_nodes) == problem.root)
    left_out = optional & (tree.link == bypass)
    serving = np.flatnonzero(left_out[feeds.node] & ~is_bypass[feeds.link] & reached[feeds.feeder])
    link = tree.link.copy()
    link[feeds.node[serving]] = feeds.link[serving]
    full = Tree(problem, link)

    earning = problem.entry_cost[bypass] - problem.demand * full.sums_above(rate[link])
    earning = np.where(optional, earning, np.where(problem.demand > 0, np.inf, 0.0))
    earning[anchors] = np.inf
    earning[optional & full.beyond_reach] = -np.inf
    profit = (earning - (1 + markup) * problem.entry_cost[link]).tolist()
    parent = full.parent.tolist()
    for node in np.concatenate(full.levels).tolist():
        profit[parent[node]] += max(profit[node], 0.0)
    unprofitable = full.sums_above(np.where(np.array(profit) > 0, 0.0, 1.0)) > 0
    return Tree(problem, np.where(optional & unprofitable, bypass, link))


def draw_anchors(tree: Tree, rng: np.random.Generator) -> Ints:
    """Where a budget or a capacity can bind, one terminal: mostly one that the tree serves.

    At the prices that keep within the limit, a plant and its main may not pay any more, although in truth they do.
    The choice would then swing between far too much and nothing at all.
    """
    network = tree.problem.network
    terminals = tree.problem.terminals
    served = terminals[~network.links.bypass[tree.link[terminals]]]
    among = served if len(served) and rng.random() < ANCHORED_AS_BEFORE else terminals
    return rng.choice(among, int(network.budget < np.inf or not tree.problem.has_linear_prices))


def markup_for_budget(tree: Tree, anchors: Ints) -> float:
    """About the least at which the demands that pay along this tree's links are within the budget."""
    problem = tree.problem
    low = 0.0
    high = math.log1p(MAX_MARKUP)
    if not problem.network.links.bypass.any() or reselected(tree, problem.rate, 0.0, anchors).affordable:
        return 0.0
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        if reselected(tree, problem.rate, math.expm1(middle), anchors).affordable:
            high = middle
        else:
            low = middle
    return math.expm1(high)
