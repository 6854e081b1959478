"""The paper's 40 problems."""

import csv
from dataclasses import dataclass
from functools import cache
from statistics import median_low

from gdsearch.errors import InputError, bad_input
from gdsearch.network.generator import ProblemSize, generate
from gdsearch.network.graphs.enumeration import with_paths_listed
from gdsearch.network.problem.network import Network
from gdsearch.study.locations import HOME

SMALL_NODES = 10
K = 5
MAX_HOPS = 2
MAX_HOPS_SMALL = 3
REPORTED = ("paper_objective", "best_known", "paper_fixed")


@dataclass(frozen=True)
class PaperProblem:
    size: ProblemSize
    paper_objective: float | None  # Only where our instance is the paper's own.
    best_known: float | None
    paper_fixed: float | None  # How many links the paper fixed.


@cache
def paper_problems() -> dict[int, PaperProblem]:
    path = HOME / "config" / "problems.csv"
    problems = {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        for line, row in enumerate(csv.DictReader(file), 2):
            try:
                problem, nodes, links, demands = (int(row[key]) for key in ("problem", "nodes", "links", "demands"))
                capacity, fixed_cost = float(row["capacity"]), float(row["fixed_cost"])
                values = [float(row[key]) if row.get(key) else None for key in REPORTED]
            except (KeyError, TypeError, ValueError):
                raise bad_input(
                    path, "a size is missing or is no number", "Fill in the first six columns", line
                ) from None
            problems[problem] = PaperProblem(ProblemSize(problem, nodes, links, capacity, demands, fixed_cost), *values)
    return problems


def paper_problem(number: int) -> PaperProblem:
    if number not in paper_problems():
        raise InputError(f"There is no problem {number}. Choose from 1 to {max(paper_problems())}.")
    return paper_problems()[number]


def fixed_in_paper(number: int | None) -> int:
    """The median stands in for a network that is none of the paper's, and for its infeasible problem 19."""
    counts = [problem.paper_fixed for problem in paper_problems().values() if problem.paper_fixed]
    return int((number and paper_problem(number).paper_fixed) or median_low(counts))


def study_network(number: int, seed: int = 0) -> Network:
    """With the study's default paths."""
    if seed < 0:
        raise InputError(f"The seed is {seed}. Give a whole number from 0.")
    size = paper_problem(number).size
    return with_paths_listed(generate(size, seed), K, default_hops(size))


def default_hops(size: ProblemSize) -> int:
    return MAX_HOPS_SMALL if size.nodes <= SMALL_NODES else MAX_HOPS
