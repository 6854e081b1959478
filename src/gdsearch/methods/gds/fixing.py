"""The last step of `gds` and `gds-exact`, for effects that are known already."""

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import InputError
from gdsearch.methods.mip import Mip
from gdsearch.methods.presolving import on_core
from gdsearch.methods.problem import Problem, Solution
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress, supervise
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.protocol import Solver


def solve_fixed(
    problem: Problem, settings: Settings, start: Solution | None, progress: Progress | None, levels: Ints
) -> Result:
    return supervise("gds", [on_core(_fixed, problem, settings, levels)], problem, settings, start, progress)


def solve_ranked(
    problem: Problem, settings: Settings, start: Solution | None, progress: Progress | None, z: Floats
) -> Result:
    require_priorities(settings.solver)
    return supervise("gds-exact", [on_core(_ranked, problem, settings, z)], problem, settings, start, progress)


def branch_by_effects(mip: Mip, z: Floats, channel: Channel) -> None:
    """Branch first on the factors whose effects lie furthest from the mean, towards the level that a rule would fix."""
    priorities = 1 + np.unique(np.abs(z), return_inverse=True)[1]
    mip.solve_ranked(channel, priorities, -np.sign(z).astype(np.int64))


def require_priorities(solver: Solver) -> None:
    if not solver.has_priorities:
        raise InputError(
            f"gds-exact needs branching priorities, which the solver {solver.name} does not have. Use the solver "
            "scip (free) or cplex, or the method mip, gds or hybrid."
        )


def _fixed(problem: Problem, settings: Settings, levels: Ints, channel: Channel) -> None:
    Mip(problem, settings).solve_fixed(channel, levels)


def _ranked(problem: Problem, settings: Settings, z: Floats, channel: Channel) -> None:
    branch_by_effects(Mip(problem, settings), z, channel)
