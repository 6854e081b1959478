"""Everything that `solve` leaves in its output folder."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gdsearch.errors import notify, shown
from gdsearch.formats.atomic import write_text
from gdsearch.formats.sndlib.solution_writer import solution_text, unwritable_id
from gdsearch.formats.spreadsheet import plain_values
from gdsearch.formats.stored.solution import Document
from gdsearch.methods.result import Result
from gdsearch.network.diagnosis import Losses
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.design_tables import design_tables
from gdsearch.report.folder import REPORT, SNDLIB_SOLUTION, write_solution
from gdsearch.report.infeasibility import reasons_within
from gdsearch.report.layers import write_layers
from gdsearch.report.losses import MOST_ANALYSIS_S, LossAnalysis, OnLink, analysis_time
from gdsearch.report.solution_page import design_page, infeasible_page, plain_page
from gdsearch.report.spreadsheets import write_spreadsheets
from gdsearch.report.usage import Usage, usage_of
from gdsearch.runtime.memory import collector_paused

LEAST_EXPLAINING_S = 2.0  # With no design, the reason is all that the user gets.


@dataclass(frozen=True)
class Written:
    """What the user should be told besides the summary."""

    reasons: Sequence[str] = ()  # Why the network is infeasible, where the result's notes do not say it.
    left_out: Sequence[str] = ()  # What the spreadsheets are too small for.


def write_result(
    result: Result, folder: Path, all_losses: bool = False, on_link: OnLink | None = None, deadline: float = math.inf
) -> Written:
    """Write solution.json first and the report last. Unless all losses are wanted, they end by the deadline."""
    network, design = result.problem, result.solution
    _write_sndlib(result, write_solution(result, folder), folder / SNDLIB_SOLUTION)
    if isinstance(network, Network) and isinstance(design, Design):
        return _write_design(result, network, design, folder, all_losses, deadline, on_link)
    if isinstance(network, Network) and result.proven_infeasible:
        seconds = min(max(deadline - time.monotonic(), LEAST_EXPLAINING_S), MOST_ANALYSIS_S)
        reasons = reasons_within(network, seconds)
        write_text(folder / REPORT, infeasible_page(result, network, reasons))
        return Written(reasons=[line for line in reasons.lines if line not in result.notes])
    write_text(folder / REPORT, plain_page(result))
    return Written()


def _write_sndlib(result: Result, document: Document, path: Path) -> None:
    network = result.problem
    if not isinstance(network, Network) or not network.sndlib or result.solution is None:
        return
    if (name := unwritable_id(network)) is None:
        write_text(path, solution_text(network, document))
    else:
        notify(f"{path} is not written, since SNDlib's native format cannot hold the id {shown(name)}.")


def _write_design(
    result: Result,
    network: Network,
    design: Design,
    folder: Path,
    all_losses: bool,
    deadline: float,
    on_link: OnLink | None,
) -> Written:
    usage = usage_of(network, design)
    seconds = math.inf if all_losses else min(analysis_time(result), deadline - time.monotonic())
    with LossAnalysis(network, design, usage, seconds) as analysis:
        analysis.wait(min(time.monotonic() + MOST_ANALYSIS_S, deadline), on_link)
        if all_losses and analysis.goes_on:  # It may take hours, and be killed.
            _write_files(result, network, design, usage, analysis.losses, folder)
            notify(
                f"All files are written, but the losses of {analysis.total - analysis.done:,} links are still to be "
                "worked out. Ctrl-C stops that and keeps those that are done."
            )
            analysis.wait(on_link=on_link)
    return _write_files(result, network, design, usage, analysis.losses, folder)


def _write_files(
    result: Result, network: Network, design: Design, usage: Usage, losses: Losses, folder: Path
) -> Written:
    with collector_paused():
        tables, shortened = design_tables(network, design, usage, losses)
        left_out = write_spreadsheets(tables, network.units, shortened, folder)
        links = {heading: plain_values(column) for heading, column in tables["links"].items()}
        write_layers(network, design, {"links": links}, folder)
        write_text(folder / REPORT, design_page(result, network, design, usage, losses, tables, left_out))
    return Written(left_out=left_out)
