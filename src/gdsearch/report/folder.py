"""The output folder of `solve`: the names of its files, and the claim on them."""

import re
from collections.abc import Callable
from pathlib import Path

from gdsearch.formats.stored.artifacts import write_json
from gdsearch.formats.stored.solution import Document, solution_document
from gdsearch.methods.problem import Problem
from gdsearch.methods.result import Result
from gdsearch.network.problem.network import Network
from gdsearch.report.claim import Claim
from gdsearch.runtime.interrupts import uninterrupted
from gdsearch.runtime.memory import collector_paused

SOLUTION = "solution.json"
SNDLIB_SOLUTION = "solution.txt"
REPORT = "report.html"
WORKBOOK = "design.xlsx"
EPANET = "design.inp"
UNFINISHED = "design_unfinished.json"  # The solution.json of a run that failed, beside the files of an earlier one.
# Each table's title in the workbook, by its name.
SHEETS = {
    "links": "built links",
    "routes": "routes",
    "sites": "sites",
    "served": "served",
    "unserved": "unserved",
    "demands": "demands",
    "nodes": "nodes",
    "bill": "bill of materials",
    "money": "money",
    "modules": "modules",
    "backups": "backup routes",
    "units": "units",
}
TABLE_FILES = {name: f"design_{name}.csv" for name in SHEETS}
# All other files that a network can get, each with which networks get it.
NETWORK_FILES: dict[str, Callable[[Network], bool]] = {
    **dict.fromkeys((WORKBOOK, *TABLE_FILES.values()), lambda _: True),
    SNDLIB_SOLUTION: lambda network: network.sndlib,
    "design.geojson": lambda network: network.geographic,
    "design.gpkg": lambda network: network.shapes is not None,
    EPANET: lambda network: network.medium is not None and network.medium.kind == "water",
}


def claim_for(problem: Problem, path: Path) -> Claim:
    files = dict.fromkeys((SOLUTION, UNFINISHED, REPORT), True)
    files |= {name: isinstance(problem, Network) and applies(problem) for name, applies in NETWORK_FILES.items()}
    return Claim(path, REPORT, files, problem.origin.files, rescued={SOLUTION: UNFINISHED})


def holds_a_solution(folder: Claim) -> bool:
    if (path := folder.path / SOLUTION) not in folder.ours():
        return False
    with path.open("rb") as file:
        return re.search(rb'"status": "(optimal|feasible)"', file.read(100)) is not None


def write_solution(result: Result, folder: Claim) -> Document:
    """No request to stop is heeded until it is in place."""
    with uninterrupted(), collector_paused(), folder.adding() as draft:
        document = solution_document(result)
        write_json(draft / SOLUTION, document)
    return document
