"""`hybrid` beside HiGHS on the model that a modeller would write where all demands share an end: a single flow."""

import sys
import time
from pathlib import Path
from statistics import mean

import numpy as np
import pandas as pd
from measuring import Run, in_fresh_processes, load, parser, report
from scipy import sparse

import gdsearch
from gdsearch.arrays import indicator
from gdsearch.network.formulations.assembly import Assembly
from gdsearch.network.presolve.core import Presolved, presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.radial.rooted import Rooted, rooted
from gdsearch.network.supplies.routes import design_of
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions

FOLDERS = ("streets", "steiner", "flows")
HEADER = ("Network", "One flow % above", "Its gap %", "Its seconds", "hybrid % above", "hybrid gap %", "hybrid seconds")


def one_flow_model(problem: Rooted, as_tree: bool) -> LinearModel:
    """A binary and a flow for each direction of each link; and if asked, the rows that make them a tree."""
    network = problem.network
    feeds = problem.feeds
    demand = problem.demand
    most = np.minimum(network.greatest_capacity[feeds.link], demand.sum() - demand[feeds.feeder])
    arriving = indicator(feeds.node, problem.n_nodes).tocsr()
    leaving = indicator(feeds.feeder, problem.n_nodes).tocsr()
    fed = np.arange(problem.n_nodes) != problem.root
    each = sparse.eye_array(len(most))

    assembly = Assembly()
    used = assembly.add_columns(problem.entry_cost[feeds.link], 1.0 * fed[feeds.node], integer=True)
    flow = assembly.add_columns(problem.rate[feeds.link], most)
    assembly.add_rows([(flow, (arriving - leaving)[fed])], demand[fed], demand[fed])
    assembly.add_rows([(flow, each), (used, -sparse.diags_array(most))], upper=0.0)
    either_way = indicator(feeds.link, len(network.links)).tocsr()
    assembly.add_rows([(used, either_way)], upper=1.0)
    if as_tree:
        assembly.add_rows([(used, arriving[fed])], 1.0 * (demand[fed] > 0), 1.0)
        # A link is used only at a node that is fed, and it brings at least that node's demand.
        assembly.add_rows([(used, (either_way[feeds.link] - arriving[feeds.feeder])[fed[feeds.feeder]])], upper=0.0)
        assembly.add_rows([(flow, each), (used, -sparse.diags_array(demand[feeds.node]))], lower=0.0)
    return assembly.model(problem.constant_cost, network.name)


def by_one_flow(network: gdsearch.Network, seconds: float) -> Run:
    """On what our presolve leaves. The rows of a tree can slow the solver, so it gets the time again without them."""
    presolved = presolve(network, reduce=True)
    runs = []
    if rooted(presolved.core).trees_suffice:
        runs.append(solved(presolved, seconds, as_tree=True))
    if not runs or runs[0].gap > 1e-4:
        runs.append(solved(presolved, seconds, as_tree=False))
    return min(runs, key=lambda run: (np.isnan(run.cost), run.cost, run.gap))


def solved(presolved: Presolved, seconds: float, as_tree: bool) -> Run:
    began = time.monotonic()
    problem = rooted(presolved.core)
    outcome = Highs().solve_mip(one_flow_model(problem, as_tree), MipOptions(time_limit=seconds, gap=1e-6))
    took = time.monotonic() - began
    if outcome.values is None:
        return Run(np.nan, 100.0, took)
    used, flow = outcome.values.reshape(2, -1)
    verdict = check_design(presolved.stated, presolved.postsolve(design_of(problem, flow * used.round())))
    assert verdict.passed, verdict.faults
    return Run(verdict.objective, 100 * (1 - (outcome.bound + presolved.constant) / verdict.objective), took)


def solve(data: Path, instance: str, by_hybrid: bool, seconds: float) -> Run:
    network = load(data, instance)
    if by_hybrid:
        return Run.of(gdsearch.solve(network, solver="highs", time_limit=seconds))
    return by_one_flow(network, seconds)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("data", type=Path, help="the folder of the public files")
    options.add_argument("--time-limit", type=float, default=20)
    options.add_argument("--only", choices=FOLDERS)
    arguments = options.parse_args()
    rows = []
    for folder in [arguments.only] if arguments.only else FOLDERS:
        references = pd.read_csv(arguments.data / folder / "references.csv", dtype={"network": str})
        figures = []
        for name, reference in zip(references["network"], references["reference"], strict=True):
            tasks = [
                (arguments.data, f"{folder}/{name}", by_hybrid, arguments.time_limit) for by_hybrid in (False, True)
            ]
            sides = [
                (100 * (run.cost / reference - 1), run.gap, run.seconds) for run in in_fresh_processes(solve, tasks)
            ]
            figures.append([*sides[0], *sides[1]])
            rows.append((f"{folder} {name}", *figures[-1]))
            print(*rows[-1], sep="\t", file=sys.stderr)
        rows.append((f"Mean of {folder}", *map(mean, zip(*figures, strict=True))))
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
