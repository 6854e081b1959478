"""One meaning for a cutoff.

Solvers prune by it, but may still return a worse solution, call that optimal, and give a bound beyond the cutoff.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from gdsearch.arrays import Floats
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions, MipOutcome

TIE = 1e-9  # Relative: an objective this near the cutoff is no better than it.


def honouring_cutoff(
    solve: Callable[[LinearModel, MipOptions], MipOutcome], model: LinearModel, options: MipOptions
) -> MipOutcome:
    cutoff = options.cutoff
    on_incumbent = options.on_incumbent
    on_bound = options.on_bound
    sign, weaker = (-1.0, max) if model.maximize else (1.0, min)
    if cutoff is None or sign * cutoff == math.inf:
        return solve(model, replace(options, cutoff=None))

    def wanted(values: Floats) -> bool:
        return bool(sign * (cutoff - model.offset - model.cost @ values) > TIE * abs(cutoff))

    options = replace(
        options,
        cutoff=cutoff if model.integer.any() else None,
        on_incumbent=on_incumbent and (lambda values: on_incumbent(values) if wanted(values) else None),
        on_bound=on_bound and (lambda bound: on_bound(weaker(bound, cutoff))),
    )
    outcome = solve(model, options)
    bound = cutoff if outcome.status == "infeasible" else weaker(outcome.bound, cutoff)
    if outcome.values is not None and wanted(outcome.values):
        return replace(outcome, bound=bound)
    return MipOutcome("infeasible" if outcome.status == "optimal" else outcome.status, None, None, bound)
