"""What a link costs the search, compiled: its price, the markup, the penalty for overload, and its drop's worth."""

import math

from gdsearch.compiler import inner
from gdsearch.network.radial.layout import AMOUNT, COUNT, MULTIPLIER, OVERLOAD, Layout


@inner
def price_with(tree: Layout, link: int, node: int, keeps: float, branch: int, gains: float) -> float:
    """If `keeps` times what is behind the node, and `gains` times what is behind the branch, lay behind the link.

    Under diversity, `trial_largest` must hold the largest demands among them.
    """
    flow = keeps * tree.flow[node] + gains * tree.flow[branch]
    if flow == 0:
        return 0.0
    if not tree.now.has_sums:
        return _price(tree, link, fitting_step(tree, link, flow), flow, flow)
    load, strain, multiplier = loading(tree, node, keeps, branch, gains)
    step = best_step(tree, link, load, strain)
    drop_worth: float = tree.resistance[step] * strain + tree.fixed_drop[link] * multiplier
    return _price(tree, link, step, flow, load) + drop_worth


@inner
def paid_for(tree: Layout, node: int) -> float:
    """For the node's link, as the tree is."""
    if tree.now.has_diversity:
        consider_only(tree, node)
    return price_with(tree, tree.link[node], node, 1.0, node, 0.0)


@inner
def consider_only(tree: Layout, node: int) -> None:
    """Have the next price go by the largest demands behind this node."""
    for scenario in range(len(tree.trial_largest)):
        tree.trial_largest[scenario] = tree.largest[node, scenario]


@inner
def loading(tree: Layout, node: int, keeps: float, branch: int, gains: float) -> tuple[float, float, float]:
    """The busiest load; the strain, which times a resistance is the drop's worth; and the sum of the multipliers."""
    peak = strain = multipliers = 0.0
    for scenario in range(len(tree.trial_largest)):
        load = load_in(tree, scenario, node, keeps, branch, gains)
        peak = max(peak, load)
        if tree.now.limits_drop:
            multiplier = _sum(tree, scenario, MULTIPLIER, node, keeps, branch, gains)
            if multiplier > 0:
                strain += multiplier * to_drop_power(tree, load)
                multipliers += multiplier
    return peak, strain, multipliers


@inner
def load_in(tree: Layout, scenario: int, node: int, keeps: float, branch: int, gains: float) -> float:
    load = max(_sum(tree, scenario, AMOUNT, node, keeps, branch, gains), 0.0)
    if tree.now.has_diversity:
        count = int(_sum(tree, scenario, COUNT, node, keeps, branch, gains))
        load = max(load * tree.simultaneity[count], tree.trial_largest[scenario])
    return load


@inner
def _sum(tree: Layout, scenario: int, what: int, node: int, keeps: float, branch: int, gains: float) -> float:
    return float(keeps * tree.behind[node, scenario, what] + gains * tree.behind[branch, scenario, what])


@inner
def to_drop_power(tree: Layout, load: float) -> float:
    exponent = tree.now.drop_exponent
    return float(load * load if exponent == 2 else load if exponent == 1 else load**exponent)


@inner
def fitting_step(tree: Layout, link: int, load: float) -> int:
    """The first that holds the load, or else the last."""
    step: int = tree.steps.start[link]
    last = tree.steps.start[link + 1] - 1
    while step < last and tree.steps.holds[step] < load:
        step += 1
    return step


@inner
def best_step(tree: Layout, link: int, load: float, strain: float) -> int:
    """Under a limit on the drop, a larger step than the load needs may save more than it costs."""
    best = fitting_step(tree, link, load)
    if tree.now.limits_drop:
        least = math.inf
        for step in range(best, tree.steps.start[link + 1]):
            cost = tree.steps.cost[step] + tree.now.markup * tree.outlay[step] + tree.resistance[step] * strain
            if cost < least:
                best, least = step, cost
    return best


@inner
def cost_and_outlay(tree: Layout, link: int, step: int, flow: float, load: float) -> tuple[float, float]:
    steps = tree.steps
    beyond_steps = steps.slope[link] * max(load - steps.knee[link], 0.0)
    running = tree.unit_cost[link] * flow + steps.load_cost[link] * load
    return steps.cost[step] + beyond_steps + running, tree.outlay[step] + beyond_steps


@inner
def _price(tree: Layout, link: int, step: int, flow: float, load: float) -> float:
    cost, outlay = cost_and_outlay(tree, link, step, flow, load)
    overload = max(load - tree.steps.holds[step], 0.0)
    return float(cost + tree.now.markup * outlay + tree.penalty[OVERLOAD] * overload)
