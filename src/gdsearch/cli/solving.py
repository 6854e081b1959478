"""The course of `gdsearch solve`: search and report within one time limit."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from gdsearch.cli.display import bar, print_result, progress_text
from gdsearch.errors import notify
from gdsearch.formats.atomic import refuse_inputs
from gdsearch.formats.models.mps import write_model
from gdsearch.methods.mip import exported_model
from gdsearch.methods.problem import Problem
from gdsearch.methods.result import Result
from gdsearch.methods.settings import Settings
from gdsearch.methods.supervisor import Progress
from gdsearch.report.claim import Claim
from gdsearch.report.folder import SOLUTION
from gdsearch.report.keeper import Keeper
from gdsearch.report.losses import LEAST_ANALYSIS_S, MOST_ANALYSIS_S
from gdsearch.report.solution_files import write_claimed

REPORT_SHARE = 0.03  # Of the time limit, is kept for the report. The losses may take as much again beyond it.


def solve_and_write(
    search: Callable[[Settings, Progress], Result], settings: Settings, began: float, out: Claim, all_losses: bool
) -> bool:
    """Says whether a solution was found."""
    limit = settings.time_limit
    reserve = min(REPORT_SHARE * limit, MOST_ANALYSIS_S)
    # However little is left, the search gets long enough to start and find a first design.
    left = max(began + limit - reserve - time.monotonic(), min(limit, 1.0))
    keeper = Keeper(out)
    with bar("starting") as update:

        def progress(now: Result, activity: str) -> float:
            if now.status != "optimal" and now.total_s < left - keeper.writing_s(now):
                keeper.keep(now)  # Any other is about to be written.
            update(now.total_s, left if math.isfinite(left) else None, progress_text(now, activity))
            return max(keeper.writing_s(now) - reserve, 0.0)

        result = search(replace(settings, time_limit=left), progress)

    analysed_by = began + limit + reserve + 0.5 - keeper.writing_s(result)
    if result.interrupted:
        analysed_by = time.monotonic() + LEAST_ANALYSIS_S
    written = None
    try:
        with bar("writing") as update:
            on_link = partial(update, text="losing each link in turn")
            written = write_claimed(result, out, all_losses and not result.interrupted, on_link, analysed_by)
    except KeyboardInterrupt:
        notify(f"Stopped before all tables and the report were written. {out.path / SOLUTION} has the result.")
    finally:
        print_result(result, written, out.path)
    return result.solution is not None


def export_model(problem: Problem, path: Path) -> None:
    refuse_inputs([path], problem.origin.files)
    write_model(exported_model(problem), path)
