"""Methods by name."""

from gdsearch.doe.rules import Rule
from gdsearch.errors import InputError, unknown_name
from gdsearch.methods.gds.sampling import Sampling
from gdsearch.methods.gds.search import solve_gds
from gdsearch.methods.hybrid.search import solve_hybrid
from gdsearch.methods.mip import solve_mip
from gdsearch.methods.problem import Problem, Solution
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network

METHODS = ("hybrid", "gds", "gds-exact", "mip")


def solve_by(
    method: str | None,
    problem: Problem,
    settings: Settings,
    sampling: Sampling,
    rule: Rule,
    start: Solution | None = None,
    progress: Progress | None = None,
) -> Result:
    """With no method named, it is `hybrid` for a network, and for a model `gds` and then on to a proof."""
    named = bool(method)
    method = method or ("hybrid" if isinstance(problem, Network) else "gds")
    if method not in METHODS:
        raise unknown_name("method", method, METHODS)
    if method == "hybrid":
        if not isinstance(problem, Network):
            raise InputError("The method hybrid is for networks. For an MPS or LP model use gds, gds-exact or mip.")
        return solve_hybrid(problem, settings, start if isinstance(start, Design) else None, progress)
    if settings.iterations is not None:
        raise InputError(f"Only hybrid counts iterations. Give the method {method} a time limit instead.")
    if method == "mip":
        return solve_mip(problem, settings, start, progress)
    return solve_gds(problem, settings, sampling, rule if method == "gds" else None, start, progress, go_on=not named)
