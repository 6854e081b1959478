"""The commands and their arguments. What they need is imported only when they run, so that --help is instant."""

import gc
import io
import sys
import time
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from gdsearch.cli import options as shared
from gdsearch.cli import study
from gdsearch.cli.converting import convert
from gdsearch.cli.reading import with_read_flags
from gdsearch.errors import GdsearchError, InputError, Notice
from gdsearch.formats.options import AS_WRITTEN, ReadOptions
from gdsearch.runtime.interrupts import interrupt_on_requests
from gdsearch.runtime.memory import collector_paused

app = typer.Typer(
    help="Design a network at least cost, rank its links, or run the study of Guided Design Search.",
    epilog="Exit codes: 0 done; 1 no design, or a failed check; 2 bad input or settings.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"gdsearch {version('guided-design-search')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
@with_read_flags
def solve(
    source: shared.Input,
    out: shared.Out,
    method: Annotated[
        str | None,
        Option(
            metavar="hybrid|gds|gds-exact|mip",
            help="[default: hybrid for a network; for a model gds, and then on to the optimum]",
        ),
    ] = None,
    solver: shared.Solver = "auto",
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="For the whole command.  [default: 60]")] = None,
    threads: Annotated[
        int | None,
        Option(metavar="N", help="How many cores to use.  [default: all, as far as memory goes; 1 with --iterations]"),
    ] = None,
    seed: shared.Seed = 0,
    iterations: Annotated[int | None, Option(metavar="N", help="Stop hybrid after N turns, reproducibly.")] = None,
    start: Annotated[Path | None, Option(metavar="SOLUTION", help="A solution to improve on.")] = None,
    export: Annotated[Path | None, Option(metavar="FILE", help="Also write the MIP to this .mps or .lp file.")] = None,
    all_losses: Annotated[
        bool, Option("--all-losses", help="Work out every link's loss, even past the time limit.")
    ] = False,
    rule: shared.Rule = "sigma",
    sigma: shared.Sigma = 3.0,
    fraction: shared.Fraction = 0.02,
    penalty: shared.Penalty = "10000",
    reading: ReadOptions = AS_WRITTEN,
) -> None:
    """Find a checked design, and write it with tables and a report."""
    began = time.monotonic()
    with collector_paused():
        from gdsearch.api import given_solution
        from gdsearch.cli.solving import export_model, solve_and_write
        from gdsearch.doe.rules import Rule
        from gdsearch.formats.reading import read_problem
        from gdsearch.methods.by_name import solve_by
        from gdsearch.methods.gds.sampling import Sampling
        from gdsearch.methods.settings import Settings, time_limit_for
        from gdsearch.methods.threads import affordable_threads
        from gdsearch.report.folder import claim_for
        from gdsearch.solvers.registry import get_solver

        gc.freeze()  # Modules are never garbage, and looking through them takes a tenth of a quick run.

    limit = time_limit_for(time_limit, iterations)
    settings = Settings(get_solver(solver), limit, 1 if threads is None else threads, seed, iterations=iterations)
    sampling = Sampling(shared.penalty_from(penalty))
    fixing = Rule(rule, sigma, fraction)
    problem = read_problem(source, reading)
    if threads is None and iterations is None:  # A run of so many iterations must be the same on any machine.
        settings = replace(settings, threads=affordable_threads(problem))
    given = given_solution(problem, start)
    with claim_for(problem, out) as folder:
        if export:
            export_model(problem, export)
        found = solve_and_write(
            lambda left, progress: solve_by(method, problem, left, sampling, fixing, given, progress),
            settings,
            began,
            folder,
            all_losses,
        )
    raise typer.Exit(0 if found else 1)


@app.command()
@with_read_flags
def effects(
    source: shared.Input,
    out: shared.Out,
    design: Annotated[str, Option(metavar="foldover|full|focused", help="The experimental design.")] = "foldover",
    around: Annotated[
        Path | None,
        Option(metavar="SOLUTION_JSON", help="The centre of a focused design.  [default: the LP relaxation]"),
    ] = None,
    vary: Annotated[
        list[str] | None, Option(metavar="ID", help="A link for a focused design to vary; repeat for more.")
    ] = None,
    rounds: Annotated[int, Option(metavar="N", help="The rounds of a focused design.")] = 3,
    interactions: Annotated[int, Option(metavar="N", help="Estimate interactions among the N largest effects.")] = 6,
    rule: shared.Rule = "sigma",
    sigma: shared.Sigma = 3.0,
    fraction: shared.Fraction = 0.02,
    penalty: shared.Penalty = "10000",
    k: Annotated[int, Option(metavar="N", help="Sample on each demand's N shortest paths ...")] = 5,
    max_hops: Annotated[int, Option(metavar="N", help="... and on all of up to N hops.")] = 2,
    evaluator: Annotated[
        str, Option(metavar="reduced|printed", help="printed solves the paper's LP as it stands.")
    ] = "reduced",
    solver: shared.Solver = "auto",
    threads: shared.Threads = 1,
    seed: shared.Seed = 0,
    reading: ReadOptions = AS_WRITTEN,
) -> None:
    """Rank the links, or a model's binaries, by their sampled effects."""
    from gdsearch.api import given_solution
    from gdsearch.cli.display import bar, print_ranking
    from gdsearch.doe.rules import Rule
    from gdsearch.formats.reading import read_problem
    from gdsearch.methods.gds.ranking import Plan, rank
    from gdsearch.methods.gds.sampling import Sampling
    from gdsearch.methods.settings import Settings
    from gdsearch.report.effect_files import claim_for_effects, write_ranking
    from gdsearch.solvers.registry import get_solver

    settings = Settings(get_solver(solver), threads=threads, seed=seed)
    plan = Plan(design, interactions, vary or (), rounds)
    sampling = Sampling(shared.penalty_from(penalty), k, max_hops, evaluator)
    fixing = Rule(rule, sigma, fraction)
    problem = read_problem(source, reading)
    with claim_for_effects(problem, out) as folder:
        with bar("sampling") as update:
            ranking = rank(problem, settings, sampling, plan, fixing, given_solution(problem, around), update)
        with folder.adding() as draft:
            found = write_ranking(problem, ranking, draft)
    print_ranking(ranking, found, out)


@app.command()
@with_read_flags
def check(
    source: shared.Input,
    solution: Annotated[Path, Argument(metavar="SOLUTION", help="A solution.json, or an SNDlib solution.")],
    reading: ReadOptions = AS_WRITTEN,
) -> None:
    """Check a solution against its problem, without any solver."""
    from gdsearch import api
    from gdsearch.cli.display import print_verdict
    from gdsearch.formats.reading import read_problem

    verdict = api.check(read_problem(source, reading), solution)
    print_verdict(verdict)
    raise typer.Exit(0 if verdict.passed else 1)


@app.command()
def generate(
    problem: Annotated[int, Option(metavar="N", help="Its number, from 1 to 40.")],
    out: shared.Out,
    seed: shared.Seed = 0,
) -> None:
    """Write one of the study's problems as tables, with the study's paths."""
    from gdsearch.formats.tables.writer import write_tables
    from gdsearch.study.problems import study_network

    network = study_network(problem, seed)
    write_tables(network, out)
    sizes = f"{len(network.nodes)} nodes, {len(network.links)} links, {len(network.demands)} demands"
    typer.echo(f"Wrote problem {problem} to {out}: {sizes}, {len(network.paths):,} paths.")


app.command()(convert)
app.command(context_settings=study.CONTEXT)(study.study)


def main() -> None:
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *details: Any, **more: Any) -> None:
        if issubclass(category, Notice):
            with suppress(OSError):  # A terminal that is gone must not keep the design from being written.
                typer.echo(f"Note: {message}", err=True)
        else:
            show_other(message, category, *details, **more)

    warnings.showwarning = show
    interrupt_on_requests()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        app(prog_name="gdsearch")
    except GdsearchError as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
