"""Rules that turn effects on a cost into levels to fix: 1 (high), 0 (low) or FREE."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal, get_args

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.doe.effects import Effects
from gdsearch.errors import InputError, unknown_name

FREE = -1
RuleName = Literal["sigma", "sign", "half", "top", "adaptive", "random"]
FALSE_ALARM_RATE = 0.01
TIE_DECIMALS = 6  # Values of z that agree this far differ only by rounding.


@dataclass(frozen=True)
class Rule:
    """Every rule fixes a factor high if its effect is below the mean of all effects, and low if above.

    sigma: those more than `sigma` standard deviations from the mean, as in the paper.
    sign: those of `sigma` whose own sign agrees, so that none is fixed low though its effect is a saving.
    half: the larger half of those more than one standard deviation from it, the paper's second rule.
    top: the `fraction` of all factors that lie furthest from it.
    adaptive: those further from it than their own standard error explains, and on the same side of zero.
    random: a control. As many at each level as `sigma` fixes, but drawn at random.

    With a `count`, `top` fixes exactly that many, `sign` as many of those whose sign agrees, and `random` as many at
    each level as `top` does.
    """

    name: str = "sigma"
    sigma: float = 3.0
    fraction: float = 0.02
    count: int | None = None

    def __post_init__(self) -> None:
        if self.name not in get_args(RuleName):
            raise unknown_name("rule", self.name, get_args(RuleName))
        if not 0 < self.sigma < math.inf:
            raise InputError(f"sigma is {self.sigma}. Give a number above zero; the paper uses 3.")
        if not 0 < self.fraction <= 1:
            raise InputError(f"The fraction is {self.fraction}. Give a number above 0 and at most 1.")

    def levels(self, effects: Effects, seed: int = 0) -> Ints:
        rng = np.random.default_rng(seed)
        eligible = ~np.isnan(effects.effect)
        if self.name == "sign":
            eligible &= np.round(effects.z, TIE_DECIMALS) * effects.effect >= 0
        if self.count is None:
            levels = np.where(eligible, self._by_threshold(effects), FREE)
        else:
            levels = _by_count(effects, self.count, eligible, rng)
        return rng.permutation(levels) if self.name == "random" else levels

    def _by_threshold(self, effects: Effects) -> Ints:
        z = np.nan_to_num(effects.z)
        match self.name:
            case "half":
                chosen = _largest(z, math.ceil((np.abs(z) > 1).sum() / 2))
            case "top":
                chosen = _largest(z, math.ceil(self.fraction * np.isfinite(effects.effect).sum() - 1e-9))
            case "adaptive":
                chosen = _beyond_noise(effects)
            case _:
                chosen = np.abs(z) > self.sigma
        return np.where(chosen & (z != 0), z < 0, FREE)


def oracle_levels(effects: Effects, best: Bools, count: int) -> Ints:
    """A yardstick for rules: so many factors at their levels in the best solution.

    Those that are high in it come first, by their effects, since few are high and so each narrows the search most.
    """
    order = np.lexsort((np.where(best, effects.effect, -effects.effect), ~best))[:count]
    levels = np.full(len(best), FREE)
    levels[order] = best[order]
    return levels


def _by_count(effects: Effects, count: int, eligible: Bools, rng: np.random.Generator) -> Ints:
    """Chance breaks ties, so that the order of the factors does not. An effect at the mean goes by its own sign."""
    z = np.round(effects.z, TIE_DECIMALS)
    levels = np.full(len(effects.effect), FREE)
    shuffled = rng.permutation(np.flatnonzero(~np.isnan(z)))
    candidates = shuffled[eligible[shuffled]]
    chosen = candidates[_largest(z[candidates], count)]
    levels[chosen] = np.where(z == 0, effects.effect, z)[chosen] < 0
    return levels


def _largest(z: Floats, count: int) -> Bools:
    chosen = np.zeros(len(z), dtype=bool)
    chosen[np.argsort(-np.abs(z), kind="stable")[:count]] = True
    return chosen


def _beyond_noise(effects: Effects) -> Bools:
    """With Bonferroni's correction, so that noise alone fixes anything in one experiment of a hundred."""
    varied = np.isfinite(effects.effect)
    threshold = NormalDist().inv_cdf(1 - FALSE_ALARM_RATE / (2 * max(varied.sum(), 1)))
    deviation = effects.effect - effects.effect[varied].mean()
    beyond: Bools = (np.abs(deviation) > threshold * effects.std_error) & (deviation * effects.effect > 0)
    return beyond
