"""One price for the drop, paid by each unit of demand: a Lagrangian relaxation of the limits on it.

A link's price then depends on its load alone. That sizes a tree at once, if roughly, and lets the tree MIP bound it.
"""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.network.radial.rises import Rises, running_rate
from gdsearch.network.radial.rooted import ROUNDING, Rooted
from gdsearch.network.radial.tree import Tree

PRICE_RANGE = 1e6  # The price is sought within this factor of what the tree costs for each unit of demand and drop.
BISECTIONS = 14
LEAST_GAIN = 0.02  # Of the cost. A price that adds less to the bound is not worth the larger model.
# A link's price is bounded by a line over each range of loads. These double, and also end at capacities.
MOST_RANGES = 12  # Of each kind.
SAMPLES = 128  # In each range.


def roughly_sized(tree: Tree) -> Tree:
    """At about the least price that keeps every limit. If none does, it has the sizes that lose least."""
    price = _least_price(tree, lambda sized: not sized.loses_too_much.any())
    return tree.with_sizes(None) if price == math.inf else _sized_at(tree, price)


def price_for_bound(tree: Tree) -> float:
    """That which gives this tree its best bound, at which the demands just keep their limits on average; or zero."""
    problem, network = tree.problem, tree.problem.network
    limit, demand = network.drop_limit[problem.terminals], problem.demand[problem.terminals]
    if network.budget < math.inf or np.isinf(limit).any():
        return 0.0
    price = _least_price(tree, lambda sized: bool(demand @ (sized.drop[problem.terminals] - limit) <= 0))
    is_worth = price < math.inf and _sized_at(tree, price).cost() > (1 + LEAST_GAIN) * _sized_at(tree, 0.0).cost()
    return price if is_worth else 0.0


def worth_of_limits(problem: Rooted, price: float) -> float:
    """What the bound must give back: the price of all the drop that is allowed."""
    return price * float(problem.demand[problem.terminals] @ problem.network.drop_limit[problem.terminals])


def priced_links(tree: Tree, price: float) -> Floats:
    """What each link's best size and its drop cost in this tree."""
    demand = tree.on_links(tree.sums_below(tree.problem.demand))
    least = np.minimum.reduceat(_priced_sizes(tree, price), tree.problem.sizes.start[:-1])
    return np.asarray(least + price * demand * tree.problem.network.links.fixed_drop)


def priced_rises(problem: Rooted, price: float) -> Rises:
    """Beneath what each link's best size and its drop cost, at any load."""
    network = problem.network
    sizes = problem.sizes
    n_links = len(problem.network.links)
    held = problem.held_by(sizes.capacity * (1 + ROUNDING))
    least = problem.demand[problem.terminals].min() * (1 - 1e-6)
    most = problem.demand.sum() * (1 + 1e-6)
    capacities, uses = np.unique(held[(least < held) & (held < most)], return_counts=True)
    doubling = np.geomspace(least, most, 1 + min(math.ceil(math.log2(most / least)), MOST_RANGES))
    ends = np.union1d(doubling, capacities[np.argsort(-uses)[:MOST_RANGES]])
    held[sizes.start[1:] - 1] = np.inf  # The model keeps loads within the largest size.

    jumps = []
    slopes = [np.zeros(n_links)]
    reached = np.zeros(n_links)
    for low, high in pairwise(ends):
        demand, width = np.linspace(low, high, SAMPLES, endpoint=False, retstep=True)
        strain = demand * (problem.least_simultaneity * demand) ** network.limits.drop_exponent
        of_size = np.where(
            held[:, None] > demand, sizes.cost[:, None] + price * np.outer(sizes.resistance, strain), np.inf
        )
        sampled = np.minimum.reduceat(of_size, sizes.start[:-1])
        slope = (sampled[:, -1] - sampled[:, 0]) / (demand[-1] - low)
        # The price never falls, so each sample holds up to the next.
        at_low = (sampled - np.outer(slope, demand + width - low)).min(axis=1)
        jumps.append(at_low - reached)
        slopes.append(slope)
        reached = at_low + slope * (high - low)
    by_the_unit = running_rate(problem) + price * network.links.fixed_drop
    jump = np.column_stack([np.zeros(n_links), *jumps])
    rate = np.column_stack([by_the_unit, *np.diff(slopes, axis=0)])
    link: Ints = np.repeat(np.arange(n_links), len(ends))
    load = np.tile(np.append(0.0, ends[:-1]), n_links)
    return Rises(link, load, *(np.column_stack([cost.ravel(), np.zeros(cost.size)]) for cost in (jump, rate)))


def _priced_sizes(tree: Tree, price: float) -> Floats:
    problem, sizes = tree.problem, tree.problem.sizes
    powers = tree.node_loads**problem.network.limits.drop_exponent @ problem.scenario_mix
    strain = tree.on_links(tree.sums_below(problem.demand) * powers)
    return np.where(tree.holding, sizes.cost + price * sizes.resistance * strain[sizes.link], np.inf)


def _sized_at(tree: Tree, price: float) -> Tree:
    sizes = tree.problem.sizes
    priced = _priced_sizes(tree, price)
    is_least = priced == np.minimum.reduceat(priced, sizes.start[:-1])[sizes.link]
    return tree.with_sizes(np.maximum.reduceat(is_least * np.arange(len(priced)), sizes.start[:-1]))


def _least_price(tree: Tree, is_enough: Callable[[Tree], bool]) -> float:
    """About the least at which the sizes are enough; infinite if there is none."""
    problem = tree.problem
    typical = (tree.cost() or 1.0) / float(problem.demand.sum()) / problem.typical_drop
    low = typical / PRICE_RANGE
    high = typical * PRICE_RANGE
    if not is_enough(_sized_at(tree, high)):
        return math.inf
    for _ in range(BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if is_enough(_sized_at(tree, middle)) else (middle, high)
    return high
