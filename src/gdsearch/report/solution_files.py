"""Everything that `solve` leaves in its output folder."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from gdsearch.errors import notify, shown
from gdsearch.formats.atomic import write_text
from gdsearch.formats.sndlib.solution_writer import solution_text, unwritable_id
from gdsearch.formats.stored.solution import Document
from gdsearch.methods.result import Result
from gdsearch.network.diagnosis import Losses
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.claim import Claim
from gdsearch.report.design_tables import design_tables
from gdsearch.report.epanet import epanet_text
from gdsearch.report.folder import (
    EPANET,
    NETWORK_FILES,
    REPORT,
    SNDLIB_SOLUTION,
    claim_for,
    holds_a_solution,
    write_solution,
)
from gdsearch.report.infeasibility import reasons_within
from gdsearch.report.layers import write_layers
from gdsearch.report.losses import MOST_ANALYSIS_S, LossAnalysis, OnLink, analysis_time
from gdsearch.report.money import money_of
from gdsearch.report.solution_page import design_page, infeasible_page, plain_page
from gdsearch.report.spreadsheets import write_spreadsheets
from gdsearch.report.usage import usage_of
from gdsearch.runtime.memory import collector_paused

LEAST_EXPLAINING_S = 2.0  # With no design, the reason is all that the user gets.


@dataclass(frozen=True)
class Written:
    """What the user should be told besides the summary."""

    reasons: Sequence[str] = ()  # Why the network is infeasible, where the result's notes do not say it.
    left_out: Sequence[str] = ()  # What the spreadsheets are too small for.
    has_files: bool = True  # If not, the run found no solution, and the folder keeps an earlier one.


def write_result(
    result: Result, path: Path, all_losses: bool = False, on_link: OnLink | None = None, deadline: float = math.inf
) -> Written:
    with claim_for(result.problem, path) as folder:
        return write_claimed(result, folder, all_losses, on_link, deadline)


def write_claimed(result: Result, folder: Claim, all_losses: bool, on_link: OnLink | None, deadline: float) -> Written:
    """Write solution.json first, and then all other files at once. Unless all losses are wanted, by the deadline."""
    network, design = result.problem, result.solution
    if design is None:
        return _write_without_solution(result, folder, deadline)
    document = write_solution(result, folder)
    if not isinstance(network, Network) or not isinstance(design, Design):
        _write_page(plain_page(result), folder)
        return Written()

    usage = usage_of(network, design)
    sndlib_text = _sndlib_text(result, network, document)
    del document  # It can be large.

    def write_files(losses: Losses) -> Written:
        """A new kind of file is written here, and named in `folder.NETWORK_FILES`."""
        with collector_paused(), folder.adding() as draft:
            tables, shortened = design_tables(network, design, usage, losses)
            decimals = money_of(result).decimals
            left_out = write_spreadsheets(tables, network.units, usage.drops, decimals, shortened, draft)
            write_layers(network, design, tables, usage, draft)
            if sndlib_text:
                write_text(draft / SNDLIB_SOLUTION, sndlib_text)
            if usage.drops and NETWORK_FILES[EPANET](network):
                write_text(draft / EPANET, epanet_text(usage.drops))
            write_text(draft / REPORT, design_page(result, network, design, usage, losses, tables, left_out))
        return Written(left_out=left_out)

    seconds = math.inf if all_losses else min(analysis_time(result), deadline - time.monotonic())
    with LossAnalysis(network, design, usage, seconds) as analysis:
        analysis.wait(min(time.monotonic() + MOST_ANALYSIS_S, deadline), on_link)
        if all_losses and analysis.goes_on:  # It may take hours, and be killed.
            write_files(analysis.losses)
            notify(
                f"All files are written, but the losses of {analysis.total - analysis.done:,} links are still to be "
                "worked out. Ctrl-C stops that and keeps those that are done."
            )
            analysis.wait(on_link=on_link)
    return write_files(analysis.losses)


def _write_without_solution(result: Result, folder: Claim, deadline: float) -> Written:
    network = result.problem
    has_files = not holds_a_solution(folder)
    if has_files:
        write_solution(result, folder)
    else:
        notify(
            f"This run found no solution, so {folder.path} keeps that of an earlier run, and nothing is written. "
            "For this run's report, choose another output folder."
        )
    if not isinstance(network, Network) or not result.proven_infeasible:
        if has_files:
            _write_page(plain_page(result), folder)
        return Written(has_files=has_files)
    reasons = reasons_within(network, min(max(deadline - time.monotonic(), LEAST_EXPLAINING_S), MOST_ANALYSIS_S))
    if has_files:
        _write_page(infeasible_page(result, network, reasons), folder)
    return Written([line for line in reasons.lines if line not in result.notes], has_files=has_files)


def _write_page(page: str, folder: Claim) -> None:
    with folder.adding() as draft:
        write_text(draft / REPORT, page)


def _sndlib_text(result: Result, network: Network, document: Document) -> str:
    """Empty where there is to be no solution.txt."""
    if not network.sndlib:
        return ""
    if (name := unwritable_id(network)) is not None:
        notify(f"{SNDLIB_SOLUTION} is not written, since SNDlib's native format cannot hold the id {shown(name)}.")
        return ""
    return solution_text(network, document if "routes" in document else document | {"routes": result.routes})
