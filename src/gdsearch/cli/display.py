"""What the commands print."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from gdsearch.errors import notify
from gdsearch.methods.result import Result
from gdsearch.report.summary import summary
from gdsearch.report.words import DASH, Even, number
from gdsearch.verdict import Verdict

if TYPE_CHECKING:
    from gdsearch.methods.gds.ranking import Ranking
    from gdsearch.report.effect_findings import Findings
    from gdsearch.report.solution_files import Written

MOST_SHOWN = 10
REDRAW_S = 0.25  # A livelier bar takes time from the work.


@contextmanager
def bar(title: str) -> Iterator[Callable[..., None]]:
    """Yields update(done, total, text). It draws nothing unless standard error is a terminal.

    The terminal may be closed at any time, which must not end the work with an error.
    """
    if not sys.stderr.isatty():
        yield lambda done, total, text=title: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (BarColumn(bar_width=20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False))
    # Refreshing by itself, the bar would start a thread, and a process with threads cannot fork its workers.
    progress = Progress(*columns, console=Console(stderr=True), transient=True, auto_refresh=False)
    task = progress.add_task(title, total=None)
    due = 0.0

    def update(done: float, total: float | None, text: str = title) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + REDRAW_S
            with suppress(OSError):
                progress.update(task, completed=done, total=total, description=text, refresh=True)

    try:
        with suppress(OSError):
            progress.start()
        yield update
    finally:
        with suppress(OSError):
            progress.stop()


def progress_text(result: Result, activity: str) -> str:
    label = "best"
    best = result.objective
    bound = result.bound
    gap = result.gap
    if result.profit is not None or result.profit_bound is not None:
        label = "profit"
        best = result.profit
        bound = result.profit_bound
        gap = result.profit_gap
    return f"{label} {number(best)}  bound {number(bound)}  gap {DASH if gap is None else f'{gap:.2%}'}  {activity}"


def print_result(result: Result, written: "Written | None", out: Path) -> None:
    """`written` is None if the writing failed or was stopped."""
    for note in result.notes:
        notify(note)
    lines = [_labelled(label, text) for label, text in summary(result)]
    if written:
        lines += written.reasons
        files = f"{out / 'solution.json'}, {out / 'report.html'}"
        lines.append(_labelled("Written", files if written.has_files else f"nothing; {out} is of an earlier run"))
        lines += [_labelled("Shortened", sentence) for sentence in written.left_out]
    with suppress(OSError):
        typer.echo("\n".join(lines))


def _labelled(label: str, text: str) -> str:
    return f"{label + ':':13}{text}"


def print_ranking(ranking: "Ranking", found: "Findings", out: Path) -> None:
    for note in ranking.notes:
        notify(note)
    fixed = int((ranking.levels >= 0).sum())
    sign = -1 if ranking.maximize else 1
    effect, z = sign * ranking.effects.effect, sign * ranking.effects.z
    even = Even.of(effect)
    typer.echo(found.answer)
    typer.echo(f"{ranking.runs:,} runs. The rule {ranking.rule.name} would fix {fixed} of {len(ranking.levels)}.")
    typer.echo(f"{'effect':>16} {'z':>7} {'fix to':>7}  variable")
    for at in found.order[:MOST_SHOWN]:
        level = ranking.levels[at] if ranking.levels[at] >= 0 else ""
        typer.echo(f"{even(effect[at]):>16} {z[at]:7.2f} {level:>7}  {found.labels[at]}")
    typer.echo(f"Written: {out / 'effects.csv'}, {out / 'effects.html'}")


def print_verdict(verdict: Verdict) -> None:
    if verdict.passed:
        typer.echo(f"The solution is feasible, and its objective is {verdict.objective:.10g}.")
        return
    typer.echo("The solution fails the check:")
    for fault in verdict.faults[:MOST_SHOWN]:
        typer.echo(f"- {fault}")
    if len(verdict.faults) > MOST_SHOWN:
        typer.echo(f"- and {len(verdict.faults) - MOST_SHOWN} more")
