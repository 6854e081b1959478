"""What the scripts share: their inputs, peak memory, and how they report."""

import argparse
import math
import multiprocessing
import resource
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import gdsearch
from gdsearch.formats.atomic import write_text
from gdsearch.network.generator import ProblemSize, generate
from gdsearch.network.graphs.enumeration import with_paths_listed
from gdsearch.network.problem.network import Network
from gdsearch.study.jobs.provenance import cpu_name
from gdsearch.study.problems import MAX_HOPS, K, study_network
from gdsearch.study.tables.typeset import Table

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED = ROOT / "results/reference/benchmarks"
NEAREST = 16
DIRECTED = ("flows/", "plants/", "scenarios/")  # The folders whose tables have one-way links.
MODULAR = [
    f"modular/{sharing}_{name}.txt:{model}-M-N-C-A-N-N"
    for sharing, model in (("bidirected", "D-B"), ("directed", "D-D"), ("undirected", "U-U"))
    for name in ("1_1_1_0", "2_2_0_0", "3_2_0_1")
]


class Run(NamedTuple):
    cost: float
    gap: float  # In percent.
    seconds: float

    @staticmethod
    def of(result: gdsearch.Result) -> "Run":
        cost = np.nan if result.objective is None else result.objective
        return Run(cost, 100 * (1 if result.gap is None else result.gap), result.total_s)


def parser(description: str | None, instances: Sequence[str] = ()) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    if instances:
        result.add_argument("data", type=Path, help="the folder of the public files")
        result.add_argument(
            "instances",
            nargs="*",
            default=instances,
            help="FILE, FILE:MODEL, 'FILE radial' or 'FILE within BUDGET' in it, a problem's number, or 'N nodes'",
        )
    result.add_argument("--publish", action="store_true", help=f"also write the tables to {PUBLISHED}")
    return result


def large_network(n_nodes: int) -> Network:
    """Random points, each linked to its nearest ones at costs that grow with the distance."""
    rng = np.random.default_rng(0)
    points = rng.random((n_nodes, 2))
    nearest = KDTree(points).query(points, NEAREST + 1)[1][:, 1:]
    pairs = np.sort([np.tile(np.arange(n_nodes), NEAREST), nearest.T.ravel()], axis=0).T
    pairs = pairs[np.sort(np.unique(pairs, axis=0, return_index=True)[1])[: 6 * n_nodes]]
    length = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    links = pd.DataFrame({"source": pairs[:, 0], "target": pairs[:, 1], "capacity": rng.integers(50, 200, len(pairs))})
    links = links.assign(fixed_cost=np.round(100 + 5000 * length), unit_cost=np.round(1 + 100 * length))
    demands = [(*rng.choice(n_nodes, 2, replace=False), rng.integers(5, 26)) for _ in range(n_nodes * 2 // 5)]
    return gdsearch.read(links, demands)


def load(data: Path, instance: str, seed: int = 0) -> Network:
    if instance.isdigit():
        return study_network(int(instance))
    if instance.endswith(" anew"):  # Seed 0 draws the study's own networks, on which the search was developed.
        return study_network(int(instance.split()[0]), seed + 1)
    if " complete " in instance:
        nodes, capacity = map(int, instance.split(" complete "))
        pairs = math.comb(nodes, 2)
        return with_paths_listed(generate(ProblemSize(0, nodes, pairs, capacity, pairs, capacity)), K, MAX_HOPS)
    if instance.endswith(" nodes"):
        return large_network(int(instance.split()[0]))
    instance, _, budget = instance.partition(" within ")
    instance, _, topology = instance.partition(" ")
    file, _, model = instance.partition(":")
    rules = {"model": model or None, "budget": float(budget) if budget else None, "topology": topology or None}
    with warnings.catch_warnings(action="ignore", category=gdsearch.Notice):
        return gdsearch.read(data / file, directed=file.startswith(DIRECTED), **rules)


def name_of(instance: str) -> str:
    instance, within, budget = instance.partition(" within ")
    file, _, model = instance.partition(":")
    name = f"problem {instance}" if instance.isdigit() else f"{Path(file).stem} {model}".strip()
    return name + within + budget


def in_fresh_processes(function: Callable[..., Any], tasks: Iterable[tuple[Any, ...]], jobs: int = 1) -> list[Any]:
    """So that no call inherits another's memory or loaded code. A spawned process would inherit our peak."""
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        return [future.result() for future in [pool.submit(function, *task) for task in tasks]]


def mean_and_error(values: Sequence[float]) -> tuple[float, float]:
    """The mean, and its standard error."""
    return mean(values), float(np.std(values, ddof=1) / np.sqrt(len(values))) if len(values) > 1 else np.nan


def cost_change(pairs: Sequence[tuple[Run, Run]]) -> tuple[float, float]:
    """By how many percent the first of a pair costs more than the second: the mean, and its standard error."""
    return mean_and_error([100 * (run.cost / baseline.cost - 1) for run, baseline in pairs])


def peak_megabytes() -> float:
    """Of this process and its largest child. What the two share counts twice."""
    return sum(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)) / 1024


def report(arguments: argparse.Namespace, *tables: tuple[Sequence[str], Iterable[Sequence[object]]]) -> None:
    """Each table is a header and rows. They are published under the script's name."""
    script = Path(sys.argv[0])
    # A path is published as its argument's name, since it means nothing on another machine.
    paths = {str(value): name.upper() for name, value in vars(arguments).items() if isinstance(value, Path)}
    given = [paths.get(str(Path(word)), word) for word in sys.argv[1:] if word != "--publish"]
    conditions = (
        f"gdsearch {version('guided-design-search')} on highs {version('highspy')}, {cpu_name()}: "
        f"`{shlex.join([script.name, *given])}`\n"
    )
    bodies = [Table("", "", pd.DataFrame(list(rows), columns=list(header))).markdown_body() for header, rows in tables]
    text = "\n".join([conditions, *bodies])
    print(text)
    if arguments.publish:
        write_text(PUBLISHED / f"{script.stem}.md", text)
