"""The functions that `import gdsearch` offers. docs/interface.md describes them."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from gdsearch.doe.rules import Rule
from gdsearch.errors import InputError, notify
from gdsearch.formats.instructions import Statements, as_statements
from gdsearch.formats.options import ReadOptions, differing_flags
from gdsearch.formats.reading import read_objects, read_problem
from gdsearch.formats.stored.solution import MismatchError, check_document, solution_document, solution_from
from gdsearch.formats.stored.solution_file import read_solution
from gdsearch.methods.by_name import solve_by
from gdsearch.methods.gds.ranking import Plan, rank
from gdsearch.methods.gds.sampling import PAPER_PENALTY, Sampling
from gdsearch.methods.problem import Problem, Solution
from gdsearch.methods.result import Result as PlainResult
from gdsearch.methods.settings import Settings, time_limit_for
from gdsearch.network.problem.network import Network
from gdsearch.report.public_result import Result
from gdsearch.report.solution_files import write_result
from gdsearch.report.tables import effect_table
from gdsearch.solvers.registry import get_solver
from gdsearch.verdict import Verdict

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["Result", "check", "effects", "read", "solve", "write"]

PathLike = str | os.PathLike[str]


def read(
    source: Any = None,
    demands: Any = None,
    *,
    nodes: Any = None,
    paths: Any = None,
    modules: Any = None,
    risks: Any = None,
    sites: Any = None,
    directed: bool = False,
    bidirected: bool = False,
    routing: str | None = None,
    protection: str | None = None,
    failures: str | None = None,
    model: PathLike | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    topology: str | None = None,
    table: Statements = None,
    column: Statements = None,
    set: Statements = None,
    ignore: Statements = None,
    snap: float | None = None,
    candidates: str | None = None,
    crs: str | None = None,
) -> Problem:
    """Read a file or a folder; or a data frame of links, or a NetworkX graph, together with its demands."""
    named = os.fspath(model) if model else None
    options = ReadOptions(
        directed=directed,
        bidirected=bidirected,
        routing=routing,
        protection=protection,
        failures=failures,
        topology=topology,
        model=named,
        encoding=encoding,
        decimal=decimal,
        table=as_statements("table", table),
        column=as_statements("column", column),
        set=as_statements("set", set),
        ignore=as_statements("ignore", ignore),
        snap=snap,
        candidates=candidates,
        crs=crs,
    )
    tables = {"demands": demands, "nodes": nodes, "paths": paths, "modules": modules, "risks": risks, "sites": sites}
    tables = {kind: own for kind, own in tables.items() if own is not None}
    if isinstance(source, str | os.PathLike):
        if tables:
            raise InputError(f"{source}: a file or folder holds its own tables. Leave out {', '.join(tables)}.")
        return read_problem(Path(source), options)
    return read_objects(source, tables, options)


def solve(
    problem: Problem,
    *,
    method: str | None = None,
    solver: str = "auto",
    time_limit: float | None = None,
    threads: int = 1,
    seed: int = 0,
    iterations: int | None = None,
    start: Result | PathLike | None = None,
    rule: str = "sigma",
    sigma: float = 3.0,
    fraction: float = 0.02,
    penalty: float | Literal["auto"] = PAPER_PENALTY,
    solver_options: Mapping[str, bool | int | float | str] | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Find a good solution and check it. The time limit is 60 s unless it or `iterations` is given."""
    problem = _problem(problem)
    settings = Settings(
        get_solver(solver, solver_options), time_limit_for(time_limit, iterations), threads, seed, iterations=iterations
    )

    def report(result: PlainResult, _: str) -> None:
        if progress:
            progress(Result.of(result))

    sampling, fixing = Sampling(penalty), Rule(rule, sigma, fraction)
    return Result.of(solve_by(method, problem, settings, sampling, fixing, given_solution(problem, start), report))


def effects(
    problem: Problem,
    *,
    design: str = "foldover",
    solver: str = "auto",
    threads: int = 1,
    seed: int = 0,
    rule: str = "sigma",
    sigma: float = 3.0,
    fraction: float = 0.02,
    penalty: float | Literal["auto"] = PAPER_PENALTY,
    around: Result | PathLike | None = None,
    vary: Sequence[str] = (),
) -> "pd.DataFrame":
    """The table of effects.csv: every link or binary with its effect, the most extreme first."""
    import pandas as pd

    problem, settings = _problem(problem), Settings(get_solver(solver), math.inf, threads, seed)
    ranking = rank(
        problem,
        settings,
        Sampling(penalty),
        Plan(design, 0, vary),
        Rule(rule, sigma, fraction),
        given_solution(problem, around),
    )
    for note in ranking.notes:
        notify(note)
    header, *rows = effect_table(ranking)
    return pd.DataFrame(rows, columns=list(header)).astype({"fixed_to": "Int64"})


def check(problem: Problem, solution: Result | PathLike) -> Verdict:
    """Check a result or a solution.json against the problem. The answer has `passed`, `objective` and `faults`."""
    problem = _problem(problem)
    document, where = _document(solution)
    if other := _other_flags(problem, document):
        notify(f"{where}: {other}, and only those rules are checked. Give the same flags as for solve.")
    return check_document(problem, document, where)


def write(result: Result, folder: PathLike, *, all_losses: bool = True) -> None:
    """Write solution.json, the tables and report.html.

    Working out what the loss of each link would do can take hours on thousands of links. All files are therefore
    complete after at most 15 s of it, and Ctrl-C then ends the work and keeps the losses that are done.
    With `all_losses=False` it ends by itself, as it does for the command.
    """
    write_result(result, Path(folder), all_losses)


def given_solution(problem: Problem, source: Result | PathLike | None) -> Solution | None:
    if source is None:
        return None
    document, where = _document(source)
    try:
        return solution_from(problem, document, where)
    except MismatchError as error:
        hint = f" Note that {other}." if (other := _other_flags(problem, document)) else ""
        raise InputError(f"{where} cannot be used: {error}.{hint} Give a solution of this problem.") from None


def _other_flags(problem: Problem, document: Mapping[str, Any]) -> str:
    made = document.get("variant")
    return differing_flags(made, problem.variant) if isinstance(problem, Network) and isinstance(made, Mapping) else ""


def _document(source: Result | PathLike) -> tuple[Mapping[str, Any], object]:
    return (
        (solution_document(source), "The result")
        if isinstance(source, PlainResult)
        else (read_solution(Path(source)), source)
    )


def _problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is not a problem. Pass what gdsearch.read returns.")
    return problem
