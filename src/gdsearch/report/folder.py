"""The output folder: the names of its files, and the solution.json that is kept there during the search.

It never holds the files of two runs: all others are removed before a solution.json is written.
"""

import time
from dataclasses import replace
from pathlib import Path

from gdsearch.errors import GdsearchError, bad_input, notify
from gdsearch.formats.sndlib.solution import HEADER
from gdsearch.formats.stored.artifacts import write_json
from gdsearch.formats.stored.solution import Document, solution_document
from gdsearch.methods.result import Result
from gdsearch.runtime.interrupts import uninterrupted
from gdsearch.runtime.memory import collector_paused

SOLUTION, SNDLIB_SOLUTION, REPORT, WORKBOOK = "solution.json", "solution.txt", "report.html", "design.xlsx"
# Each table's title in the workbook, by its name.
SHEETS = {
    "links": "built links",
    "routes": "routes",
    "sites": "sites",
    "served": "served",
    "unserved": "unserved",
    "bill": "bill of materials",
    "modules": "modules",
    "backups": "backup routes",
    "units": "units",
}
TABLE_FILES = {name: f"design_{name}.csv" for name in SHEETS}
FILES = (SOLUTION, SNDLIB_SOLUTION, REPORT, WORKBOOK, *TABLE_FILES.values(), "design.geojson", "design.gpkg")

KEEPING_SHARE = 0.05  # Of the search's time, at most, goes into keeping its best solution on disk.
LEAST_PAUSE_S = 1.0
ALL_FILES_TO_SOLUTION = 3.0  # How much longer all files take to write than solution.json alone.


def write_solution(result: Result, folder: Path) -> Document:
    """Write solution.json in place of all that an earlier run left. No request to stop comes between the two."""
    with uninterrupted(), collector_paused():
        document = solution_document(result)
        try:
            _remove_others(folder)
        finally:
            write_json(folder / SOLUTION, document)
    return document


class Keeper:
    """Keeps the best solution on disk as the search goes, and so learns how long writing takes."""

    def __init__(self, folder: Path) -> None:
        self.writing_s = 0.0  # An estimate for all files.
        self._folder = folder
        self._kept: float | None = None
        self._due = 0.0
        self._has_failed = False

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
        took = time.monotonic() - began
        self.writing_s = ALL_FILES_TO_SOLUTION * took
        self._due = began + max(took / KEEPING_SHARE, LEAST_PAUSE_S)


def _remove_others(folder: Path) -> None:
    stuck = None
    for name in FILES:
        path = folder / name
        try:
            if name != SOLUTION and (name != SNDLIB_SOLUTION or _is_sndlib_solution(path)):
                path.unlink(missing_ok=True)
        except OSError as error:
            stuck = bad_input(path, f"cannot be replaced ({error.strerror})", "Close it, or choose another folder")
    if stuck:
        raise stuck


def _is_sndlib_solution(path: Path) -> bool:
    """A file of this name may also be the user's own."""
    try:
        with path.open(errors="replace") as file:
            return file.read(len(HEADER)) == HEADER
    except OSError:
        return False
