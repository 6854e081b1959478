"""A researcher's own method as one of the study's. Only what passes the check is believed."""

import signal
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NoReturn

from gdsearch.errors import GdsearchError, notify
from gdsearch.formats import editable
from gdsearch.formats.stored.solution import check_document, solution_document, solution_from
from gdsearch.methods.result import Point, Result
from gdsearch.methods.settings import Settings
from gdsearch.network.problem.network import Network
from gdsearch.study.jobs.own_code import own_function
from gdsearch.verdict import TOLERANCE

PATIENCE_S = 30.0  # On top of twice the time limit. Then the function is taken to hang.
LATE = 1.1  # A solve that takes so many times its limit, and a second more, gets a warning.


def solve_own(given: Mapping[str, Any], network: Network, settings: Settings, *_: object) -> Result:
    """A function cannot be resumed, so it reports no progress and always has the whole time limit."""

    def give_up(*_: object) -> NoReturn:
        raise GdsearchError(f"It is still running long after its time limit of {settings.time_limit:g} s")

    network = editable.Network.of(network)
    with own_function(given, given["problem"]) as function:
        signal.signal(signal.SIGALRM, give_up)
        signal.alarm(int(min(2 * settings.time_limit + PATIENCE_S, 2**31 - 1)))
        began = time.monotonic()
        try:
            answer = function(network, settings.time_limit, settings.seed)
        finally:
            signal.alarm(0)
        result = _judged(answer, Result(network, given["function"], "", total_s=time.monotonic() - began))
    if result.total_s > LATE * settings.time_limit + 1:
        notify(f"{given['function']} took {result.total_s:.1f} s on problem {given['problem']}, beyond its time limit.")
    return result


def _judged(answer: object, blank: Result) -> Result:
    if isinstance(answer, Result):
        document = solution_document(answer)
        result = _carried_over(answer, blank)
        if answer.solution is None:
            return result
    elif isinstance(answer, Mapping):
        document = dict(answer)
        result = blank
    else:
        raise GdsearchError(f"It returned {answer!r:.40}, and not a Result or a solution as a dict")
    # A claim about a changed network is no claim about ours, and the check works the cost out itself.
    if isinstance(answer, Result) and answer.problem is not blank.problem:
        document |= {"objective": None, "lower_bound": None}
    verdict = check_document(blank.problem, document, "Its solution")
    if not verdict.passed:
        raise GdsearchError(f"Its design fails the check: {verdict.faults[0]}")
    if result.objective is None or abs(result.objective - verdict.objective) > TOLERANCE * abs(verdict.objective):
        result = replace(result, incumbents=(Point(blank.total_s, float(f"{verdict.objective:.12g}")),), effort=None)
    return replace(result, solution=solution_from(blank.problem, document, "Its solution"))


def _carried_over(answer: Result, blank: Result) -> Result:
    """Its times move to the function's clock. Its proofs count only if it solved the very network that it got."""
    before = max(blank.total_s - answer.total_s, 0.0)

    def moved(points: tuple[Point, ...]) -> tuple[Point, ...]:
        return tuple(Point(before + seconds, value) for seconds, value in points)

    result = replace(blank, solver=answer.solver, incumbents=moved(answer.incumbents), interrupted=answer.interrupted)
    result = replace(result, variables_fixed=answer.variables_fixed + len(answer.fixed), notes=answer.notes)
    if answer.problem is blank.problem:
        result = replace(result, bounds=moved(answer.bounds), proven_infeasible=answer.proven_infeasible)
        return replace(result, effort=answer.effort, fixings_released=answer.fixings_released)
    return replace(result, effort=answer.effort if answer.fixed else None)
