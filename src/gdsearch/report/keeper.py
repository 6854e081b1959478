"""Keeps the best solution on disk as the search goes, and says how long the final writing will take."""

import time
from dataclasses import replace

from gdsearch.errors import GdsearchError, notify
from gdsearch.methods.result import Result
from gdsearch.network.problem.design import Design
from gdsearch.report.claim import Claim
from gdsearch.report.folder import write_solution
from gdsearch.report.spreadsheets import MAX_SHEET_ROWS

KEEPING_SHARE = 0.05  # Of the search's time, at most, goes into keeping its best solution on disk.
LEAST_PAUSE_S = 1.0
TEXT_TO_SOLUTION = 3.0  # How much longer the text files take to write than solution.json alone.
SECONDS_PER_SHEET_ROW = 1e-4
SECONDS_PER_ROW = 4e-5  # Of the tables, in the CSV files, the layers and the report together.


class Keeper:
    def __init__(self, folder: Claim) -> None:
        self._folder = folder
        self._kept: float | None = None
        self._took = self._due = 0.0
        self._has_failed = False

    def writing_s(self, result: Result) -> float:
        """An estimate for all files."""
        return TEXT_TO_SOLUTION * self._took + _seconds_for_tables(result.solution)

    def keep(self, result: Result) -> None:
        began = time.monotonic()
        if result.objective == self._kept or began < self._due:
            return
        try:
            # Whoever reads this file, and not the last one, finds a search that did not reach its end.
            write_solution(replace(result, interrupted=True), self._folder)
            self._kept = result.objective
        except GdsearchError as error:
            if not self._has_failed:
                notify(f"The search goes on, and tries again later, but {error}")
            self._has_failed = True
        self._took = time.monotonic() - began
        self._due = began + max(self._took / KEEPING_SHARE, LEAST_PAUSE_S)


def _seconds_for_tables(design: object) -> float:
    """Where routes are short, or are stored as feeds, this is far more than solution.json takes."""
    if not isinstance(design, Design):
        return 0.0
    of_links = (int(design.built.sum()), int((design.equipment.counts > 0).sum()))
    of_demands = (len(design.routes), int((design.routes.site >= 0).sum()), len(design.unserved))
    in_sheets = sum(min(rows, MAX_SHEET_ROWS) for rows in (*of_links, *of_demands, len(design.backups)))
    return SECONDS_PER_SHEET_ROW * in_sheets + SECONDS_PER_ROW * sum(of_links + of_demands)
