"""Whether the time limit covers checking and writing a large design, and the time and memory that they take."""

import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from measuring import parser, report
from scipy.spatial import Delaunay
from supply_networks import Tables, town

import gdsearch
from gdsearch.api import given_solution
from gdsearch.methods.problem import check_solution
from gdsearch.methods.result import Point

HEADER = (
    *("Network", "Wall / limit", "Peak MB", "Peak MB with --start", "Check s", "Write s", "Write / json.dumps"),
    *("solution.json MB", "report.html MB"),
)
RADIAL = {"topology": "radial"}
PROTECTED = {"protection": "shared", "failures": "nodes"}


def backbone(n_nodes: int) -> Tables:
    """A triangulation of random places, with a demand between any two."""
    rng = np.random.default_rng(0)
    places = rng.random((n_nodes, 2))
    corners = Delaunay(places).simplices
    ends = np.unique(np.sort(np.vstack([corners[:, :2], corners[:, 1:], corners[:, ::2]]), axis=1), axis=0)
    length = np.linalg.norm(places[ends[:, 0]] - places[ends[:, 1]], axis=1)
    source, target = np.triu_indices(n_nodes, 1)
    return {
        "links": pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "fixed_cost": np.round(1000 * length)}),
        "demands": pd.DataFrame({"source": source, "target": target, "amount": rng.integers(1, 9, len(source))}),
        "modules": pd.DataFrame({"capacity": [400], "cost": [30]}),
    }


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def run(command: list[object]) -> tuple[float, float]:
    """Its seconds, and the peak of the megabytes that all its processes hold. What they share counts in each."""
    began, peak = time.perf_counter(), 0
    with subprocess.Popen(list(map(str, command)), stdout=sys.stderr) as running:
        while running.poll() is None:
            with suppress(psutil.NoSuchProcess):
                process = psutil.Process(running.pid)
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.05)
    assert running.returncode == 0
    return time.perf_counter() - began, peak / 1e6


def measured(tables: Tables, rules: dict[str, str], limit: float, folder: Path) -> tuple[float, ...]:
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    out = folder / "answer"
    flags = [f"--{name}={value}" for name, value in rules.items()]
    command = [sys.executable, "-m", "gdsearch", "solve", folder, "--out", out, f"--time-limit={limit}", *flags]
    wall, peak = run([*command, "--threads=2"])
    _, peak_again = run([*command, "--threads=2", "--start", out / "solution.json"])

    network, document = gdsearch.read(folder, **rules), json.loads((out / "solution.json").read_text())
    dumping = seconds(lambda: json.dumps(document))
    design = given_solution(network, out / "solution.json")
    result = gdsearch.Result(network, "given", "none", design, (Point(0.0, document["objective"]),))
    checking = seconds(lambda: check_solution(network, design))
    writing = seconds(lambda: gdsearch.write(result, out, all_losses=False))
    sizes = [(out / name).stat().st_size / 1e6 for name in ("solution.json", "report.html")]
    return wall / limit, peak, peak_again, checking, writing, writing / dumping, *sizes


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--time-limit", type=float, default=60)
    arguments, rows = options.parse_args(), []
    warnings.simplefilter("ignore", gdsearch.Notice)
    small = backbone(20)  # Solved once, so that the first design below does not wait for the compiler.
    gdsearch.solve(gdsearch.read(small.pop("links"), **small, **PROTECTED), iterations=1)
    networks = {
        "240 nodes, 28,680 demands, shared protection": (backbone(240), PROTECTED),
        "a radial town of 6,000 houses": (town(36), RADIAL),
        "a radial town of 25,000 houses": (town(71), RADIAL),
    }
    for name, (tables, rules) in networks.items():
        with tempfile.TemporaryDirectory() as folder:
            rows.append((name, *measured(tables, rules, arguments.time_limit, Path(folder))))
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
