"""Main effects, and the interactions of the leading factors."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.doe.designs import around, full_factorial

Response = Callable[[Bools], Floats]  # One cost for each row of runs.
COLUMNS_AT_ONCE = 256
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Effects:
    """For each factor, the mean response at its high level less that at its low level; NaN if not varied."""

    effect: Floats
    std_error: Floats
    resolution: float = 0.0  # Differences below this are rounding noise in the responses.

    @property
    def z(self) -> Floats:
        """Each effect's distance from the mean of all effects, in standard deviations of all effects."""
        varied = self.effect[~np.isnan(self.effect)]
        if len(varied) < 2 or varied.std() <= self.resolution:
            return self.effect * 0.0
        z: Floats = (self.effect - varied.mean()) / varied.std(ddof=1)
        return z


@dataclass(frozen=True, eq=False)
class Interactions:
    """For each pair, half of how much the first factor's effect grows when the second is high."""

    first: Ints
    second: Ints
    effect: Floats


def estimate_effects(design: Bools, response: Floats) -> Effects:
    """For an orthogonal design. The standard error is that of a regression on all main effects."""
    (n_runs, n_factors) = design.shape
    centred = response - response.mean()
    blocks = range(0, n_factors, COLUMNS_AT_ONCE)
    effect = 4 / n_runs * np.concatenate([centred @ design[:, first : first + COLUMNS_AT_ONCE] for first in blocks])
    unexplained = max(centred @ centred - n_runs * (effect @ effect) / 4, 0.0) / max(n_runs - n_factors - 1, 1)
    std_error = np.full(n_factors, 2 * np.sqrt(unexplained / n_runs))
    return Effects(effect, std_error, ROUNDING * float(np.abs(response).max()))


def estimate_interactions(respond: Response, factors: Ints, backgrounds: Bools) -> Interactions:
    """From a full factorial in these factors, so no pair is aliased with another, on each background in turn."""
    design = full_factorial(len(factors))
    response = np.mean([respond(around(background, factors, design)) for background in backgrounds], axis=0)
    first, second = np.array(list(itertools.combinations(range(len(factors)), 2))).reshape(-1, 2).T
    effect = 2 * response @ np.where(design[:, first] == design[:, second], 1.0, -1.0) / len(design)
    order = np.argsort(-np.abs(effect), kind="stable")
    return Interactions(factors[first[order]], factors[second[order]], effect[order])
