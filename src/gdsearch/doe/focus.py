"""A design that varies only chosen factors around a centre, and moves the centre between rounds."""

import numpy as np

from gdsearch.arrays import Bools, Ints
from gdsearch.doe.designs import around, foldover
from gdsearch.doe.effects import Effects, Response, estimate_effects


def focused_effects(respond: Response, centre: Bools, factors: Ints, rounds: int, seed: int = 0) -> Effects:
    """After each round the clearest third of the factors join the centre at their better level.

    A factor keeps the estimate of the last round that varied it.
    """
    centre = centre.copy()
    effect = np.full(len(centre), np.nan)
    std_error = np.full(len(centre), np.nan)
    resolution = 0.0
    for round_number in range(rounds):
        design = foldover(len(factors), seed + round_number)
        latest = estimate_effects(design, respond(around(centre, factors, design)))
        effect[factors] = latest.effect
        std_error[factors] = latest.std_error
        resolution = latest.resolution
        centre[factors] = latest.effect < 0
        clearest = np.argsort(-np.abs(latest.effect), kind="stable")[: len(factors) // 3]
        if not len(clearest):
            break
        factors = np.delete(factors, clearest)
    return Effects(effect, std_error, resolution)
