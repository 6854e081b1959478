"""The functions that `import gdsearch` offers. docs/interface.md describes them."""

import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from gdsearch.doe.rules import Rule
from gdsearch.errors import InputError, notify
from gdsearch.formats.editable import Network
from gdsearch.formats.instructions import LAYERS, Statements
from gdsearch.formats.options import ReadOptions, differing_flags
from gdsearch.formats.reading import read_objects, read_problem
from gdsearch.formats.stored.solution import MismatchError, check_document, solution_document, solution_from
from gdsearch.formats.stored.solution_file import read_solution
from gdsearch.methods.by_name import solve_by
from gdsearch.methods.gds.ranking import Plan, rank
from gdsearch.methods.gds.sampling import PAPER_PENALTY, Sampling
from gdsearch.methods.problem import Problem, Solution
from gdsearch.methods.restricting import as_restricted, restricted
from gdsearch.methods.result import Result as PlainResult
from gdsearch.methods.settings import Settings, time_limit_for
from gdsearch.network.problem.network import Network as PlainNetwork
from gdsearch.report.public_result import Result
from gdsearch.report.solution_files import write_result
from gdsearch.report.tables import effect_table
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.registry import get_solver
from gdsearch.verdict import Verdict

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd
    from numpy.typing import NDArray
    from scipy.sparse import sparray

__all__ = ["Network", "Result", "check", "effects", "read", "solve", "write"]

TABLES = ("demands", "nodes", "sites", "scenarios", "paths", "modules", "risks")
PathLike = str | os.PathLike[str]
Table: TypeAlias = "pd.DataFrame | list[dict[str, Any]]"
DemandTable: TypeAlias = (
    "Table | pd.Series[Any] | Mapping[Any, object] | Iterable[Sequence[object]] | NDArray[Any] | sparray"
)


def read(
    source: "PathLike | Table | nx.Graph | None" = None,
    demands: "DemandTable | None" = None,
    *,
    nodes: "Table | None" = None,
    paths: "Table | None" = None,
    modules: "Table | None" = None,
    risks: "Table | Mapping[Any, object] | None" = None,
    sites: "Table | None" = None,
    scenarios: "Table | Mapping[Any, float] | None" = None,
    streets: "pd.DataFrame | None" = None,
    buildings: "pd.DataFrame | None" = None,
    sources: "pd.DataFrame | None" = None,
    directed: bool = False,
    bidirected: bool = False,
    routing: str | None = None,
    protection: str | None = None,
    failures: str | None = None,
    topology: str | None = None,
    budget: float | None = None,
    years: float | None = None,
    interest: float | str | None = None,
    loss_price: float | None = None,
    no_crossings: bool = False,
    drop_exponent: float | None = None,
    diversity: float | None = None,
    diversity_exponent: float | None = None,
    medium: str | None = None,
    model: PathLike | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    table: Statements = None,
    column: Statements = None,
    set: Statements = None,
    ignore: Statements = None,
    snap: float | None = None,
    candidates: str | None = None,
    crs: str | None = None,
) -> Network | LinearModel:
    """Read a problem from a file or a folder, or from Python objects. docs/input.md describes the formats.

    Args:
        source: A file or a folder; or the links, as a DataFrame or a NetworkX graph.
        demands: A DataFrame, a matrix, {(source, target): amount} or triples; or a dict with one for each scenario.
        nodes, paths, modules, risks, sites, scenarios: The other tables, each a DataFrame or a list of dicts.
            Risks may also be {risk: links}, and scenarios {scenario: weight}.
        streets, buildings, sources: The layers of a map as GeoDataFrames, in place of links and demands.
        directed: Every link carries flow from its source to its target only.
        bidirected: Each direction has the link's full capacity.
        routing: "split", "integer" or "single".
        protection: "none", "dedicated", "shared" or "reroute".
        failures: "links", or "nodes" to add the loss of each node.
        topology: "any", or "radial" for trees with one site at most in each.
        budget: The most to spend on links, modules and sites.
        years: Money for each year counts for so many years, at its present value.
        interest: In percent a year. It goes with `years`.
        loss_price: Of a kWh that the modules lose, by their loss_per_length.
        no_crossings: In a radial design, no two links in use cross.
        drop_exponent: A link's drop grows with this power of its load; 2 by default.
        diversity: In a radial design, very many demands draw only this share of their sum.
        diversity_exponent: How soon that share is reached; 1 by default.
        medium: "heat", "water" or "power" works capacities and drops out from a catalogue. `set` takes its settings.
        model: The model of an SNDlib network, as a file or a name.
        encoding: The code page of files that are not Unicode.
        decimal: "point" or "comma", where the tables do not show which.
        table: Which file or sheet a table is, as in {"risks": "ducts.csv"}.
        column: Which heading a column has, as in {"demands.amount": "peak"}.
        set: Values for the rows that have none, as in {"links.cost_per_length": 567}.
        ignore: Tables and columns to leave out, as in ["risks", "links.remarks"].
        snap: Street ends within so many metres of another street join it.
        candidates: "delaunay", "radial", "nearest:K" or "all" makes links for nodes that have places but no links.
        crs: The coordinate system of map layers that state none.

    Returns:
        A `Network`, or for an MPS or LP file a model.

    Raises:
        InputError: With the file, the line, the cause and a remedy. What was assumed is a warning of class `Notice`.

    Example:
        links = pandas.DataFrame({"source": ["A", "B"], "target": ["B", "C"], "capacity": 10, "fixed_cost": [3, 4]})
        network = gdsearch.read(links, {("A", "C"): 6}, routing="single")
    """
    given: dict[str, Any] = dict(locals(), model=os.fspath(model) if model else None)  # The arguments, by name.
    options = ReadOptions(**{field.name: given[field.name] for field in fields(ReadOptions)})
    tables = {kind: given[kind] for kind in (*TABLES, *LAYERS) if given[kind] is not None}
    if isinstance(source, str | os.PathLike):
        if tables:
            raise InputError(f"{source}: a file or folder holds its own tables. Leave out {', '.join(tables)}.")
        problem = read_problem(Path(source), options)
    else:
        problem = read_objects(source, tables, options)
    return Network.of(problem) if isinstance(problem, PlainNetwork) else problem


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
    fixed: Mapping[str, bool] | None = None,
    rule: str = "sigma",
    sigma: float = 3.0,
    fraction: float = 0.02,
    penalty: float | Literal["auto"] = PAPER_PENALTY,
    solver_options: Mapping[str, bool | int | float | str] | None = None,
    progress: Callable[[Result], None] | None = None,
) -> Result:
    """Find a good solution and check it. Ctrl-C ends the search, and returns the best so far.

    Args:
        problem: What `read` returns.
        method: "hybrid" (the default for a network), "gds", "gds-exact" or "mip".
        solver: "highs", "cplex", "scip", or "auto": a licensed CPLEX if one is installed, else HiGHS.
        time_limit: In seconds; 60 unless it or `iterations` is given.
        threads: How many cores to use.
        seed: Of all random choices.
        iterations: Stop hybrid after so many steps, reproducibly.
        start: A result or a solution.json to improve on.
        fixed: Links to open or close, or a model's binaries, as in {"L1": True, "L2": False}. The status and the
            bound are then those of the restricted problem, and the result says so.
        rule, sigma, fraction, penalty: For gds, as in `effects`.
        solver_options: The solver's own parameters by name.
        progress: Called with the result so far.

    Example:
        result = gdsearch.solve(gdsearch.read("instances/examples/valley"), time_limit=10)
        print(result.status, result.objective, result.open_links)
    """
    fixed = {} if fixed is None else fixed
    problem = restricted(_problem(problem), fixed)
    limit = time_limit_for(time_limit, iterations)
    settings = Settings(get_solver(solver, solver_options), limit, threads, seed, iterations=iterations)

    def report(result: PlainResult, _: str) -> None:
        if progress:
            progress(Result.of(as_restricted(result, fixed)))

    sampling = Sampling(penalty)
    fixing = Rule(rule, sigma, fraction)
    result = solve_by(method, problem, settings, sampling, fixing, given_solution(problem, start), report)
    return Result.of(as_restricted(result, fixed))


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
    """Rank the links, or a model's binaries, by their sampled effects on the cost.

    Args:
        problem: What `read` returns.
        design: The experimental design: "foldover", "full" (up to 16 links) or "focused".
        solver, threads, seed: As in `solve`.
        rule: Which effects count as outliers: "sigma", "sign", "half", "top", "adaptive" or "random".
        sigma: The rule sigma takes effects beyond so many standard deviations.
        fraction: The rule top takes this share of them.
        penalty: The cost of an unmet unit while sampling, or "auto" to derive it from the costs.
        around: The centre of a focused design, as a result or a solution.json.
        vary: The ids of the links that a focused design varies.

    Returns:
        The table of effects.csv, with the most extreme effect first.

    Example:
        print(gdsearch.effects(network, penalty="auto").head())
    """
    import pandas as pd

    problem = _problem(problem)
    settings = Settings(get_solver(solver), math.inf, threads, seed)
    plan = Plan(design, 0, vary)
    fixing = Rule(rule, sigma, fraction)
    ranking = rank(problem, settings, Sampling(penalty), plan, fixing, given_solution(problem, around))
    for note in ranking.notes:
        notify(note)
    header, *rows = effect_table(ranking)
    return pd.DataFrame(rows, columns=list(header)).astype({"fixed_to": "Int64"})


def check(problem: Problem, solution: Result | PathLike) -> Verdict:
    """Check a solution against the problem, without any solver.

    Args:
        problem: What `read` returns. Its rules are the ones that are checked.
        solution: A result, a solution.json or an SNDlib solution.

    Returns:
        An object with `passed`, `objective` and `faults`.

    Example:
        verdict = gdsearch.check(network, "answer/solution.json")
        print(verdict.objective if verdict.passed else verdict.faults)
    """
    problem = _problem(problem)
    document, where = _document(solution)
    if other := _other_flags(problem, document):
        notify(f"{where}: {other}, and only those rules are checked. Give the same flags as for solve.")
    return check_document(problem, document, where)


def write(result: Result, folder: PathLike, *, all_losses: bool = True) -> None:
    """Write solution.json, the tables and report.html.

    Working out what the loss of each link would do can take hours on thousands of links. All files are therefore
    complete after at most 15 s of it, and Ctrl-C then ends the work and keeps the losses that are done.

    Args:
        result: What `solve` returns.
        folder: Is made if need be. The files of an earlier run in it are replaced, and no others.
        all_losses: False ends the work on the losses by itself, as the command does.

    Example:
        gdsearch.write(gdsearch.solve(network), "answer")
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
    return differing_flags(document, problem) if isinstance(problem, PlainNetwork) else ""


def _document(source: Result | PathLike) -> tuple[Mapping[str, Any], object]:
    if isinstance(source, PlainResult):
        return solution_document(source), "The result"
    return read_solution(Path(source)), source


def _problem(problem: object) -> Problem:
    if not isinstance(problem, Problem):
        raise InputError(f"A {type(problem).__name__} is not a problem. Pass what gdsearch.read returns.")
    return problem
