"""After each sweep, what breaking a rule costs is adapted to whether the tree breaks it. Compiled."""

from gdsearch.compiler import inner
from gdsearch.network.radial.layout import MULTIPLIER, Layout

# A penalty rises while its rule is broken, and else falls. It settles where a third of the sweeps keep the rule.
PENALTY_RISE = 1.015
PENALTY_FALL = 0.97
RANGE = 1e12  # It stays within this factor of where it began, and a multiplier within as much of its base.
MARKUP_STEP = 0.01  # Building gets this much dearer while the tree is over the budget, and else cheaper.
MAX_MARKUP = 1000.0
MULTIPLIER_STEP = 0.2  # A multiplier grows by this share where the drop is twice the limit.


@inner
def adapt_penalties(tree: Layout) -> None:
    for kind in range(len(tree.penalty)):
        penalty = tree.penalty[kind] * (PENALTY_RISE if tree.breach[kind] > 0 else PENALTY_FALL)
        if 1 / RANGE < penalty / tree.first_penalty[kind] < RANGE:
            tree.penalty[kind] = penalty


@inner
def adapt_markup(tree: Layout, spending: float, pace: float) -> None:
    """At a pace of 1 or less."""
    factor = 1 + MARKUP_STEP * pace
    weight = (1 + tree.now.markup) * (factor if spending > tree.now.budget else 1 / factor)
    tree.now.markup = min(max(weight - 1, 0.0), MAX_MARKUP)


@inner
def adapt_multipliers(tree: Layout) -> None:
    """A subgradient step for each limit on the drop, at the sizes that the multipliers have chosen."""
    base = tree.now.multiplier_base
    for node in range(len(tree.link)):
        for scenario in range(tree.drop.shape[1]):
            gradient = (tree.drop[node, scenario] - tree.drop_limit[node]) / tree.now.drop_scale
            multiplier = tree.own[node, scenario, MULTIPLIER]
            multiplier += MULTIPLIER_STEP * min(max(gradient, -1.0), 1.0) * (multiplier + base)
            tree.own[node, scenario, MULTIPLIER] = min(max(multiplier, 0.0), RANGE * base)
