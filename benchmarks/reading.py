"""How long the largest tables take to read, and those past the limits to refuse, beside Python's own CSV parser."""

import csv
import tempfile
import time
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
from measuring import in_fresh_processes, parser, peak_megabytes, report

import gdsearch

HEADER = ("Tables", "Outcome", "CPU s", "CPU / csv.reader", "Peak MB")
Tables = dict[str, Iterable[str]]  # The lines of each.


def chain(n_links: int) -> Iterator[str]:
    yield "source,target,capacity,fixed_cost"
    yield from (f"n{node},n{node + 1},10,1" for node in range(n_links))


def largest(n_nodes: int = 200_000, n_links: int = 1_000_000) -> Tables:
    rng = np.random.default_rng(0)
    source = np.arange(n_links) % n_nodes
    target = (source + rng.integers(1, 50, n_links)) % n_nodes
    rows = zip(source.tolist(), target.tolist(), rng.random(n_links).tolist(), strict=True)
    places = enumerate(rng.random((n_nodes, 2)).tolist())
    return {
        "links": [
            "source,target,capacity,fixed_cost,unit_cost",
            *(f"n{one},n{other},unlimited,{1e4 * length:.4f},{length:.8f}" for one, other, length in rows),
        ],
        "nodes": ["id,x,y", *(f"n{node},{x},{y}" for node, (x, y) in places)],
        "demands": ["target,amount", *(f"n{node},{1 + node % 17}" for node in range(1, n_nodes // 2))],
        "sites": ["node", "n0"],
    }


def full_matrix(size: int) -> Tables:
    names, amounts = [f"n{node}" for node in range(size)], ",".join(str(10 + at % 80) for at in range(size))
    return {"links": chain(size - 1), "demands": [",".join(["", *names]), *(f"{name},{amounts}" for name in names)]}


def long_price_list() -> Tables:
    modules = ["capacity,cost", *(f"{size},{size}" for size in range(1, 60_001))]
    return {"links": chain(20_000), "demands": ["source,target,amount", "n0,n1,1"], "modules": modules}


def measured(folder: Path) -> tuple[str, float, float, float]:
    warnings.simplefilter("ignore", gdsearch.Notice)
    read = gdsearch.read  # Imported before the clock starts.
    began = time.process_time()
    try:
        read(folder)
        outcome = "read"
    except gdsearch.InputError:
        outcome = "refused"
    reading, began = time.process_time() - began, time.process_time()
    for path in folder.iterdir():
        with path.open(newline="") as file:
            sum(map(len, csv.reader(file)))
    return outcome, reading, reading / (time.process_time() - began), peak_megabytes()


def main() -> None:
    arguments, rows = parser(__doc__).parse_args(), []
    cases = {
        "200,000 nodes and 1,000,000 links": largest,
        "a full matrix of 1400 nodes": lambda: full_matrix(1400),
        "a full matrix of 5000 nodes": lambda: full_matrix(5000),
        "20,000 links with 60,000 modules each": long_price_list,
    }
    for name, tables in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            for table, lines in tables().items():
                Path(folder, f"{table}.csv").write_text("\n".join(lines))
            rows.append((name, *in_fresh_processes(measured, [(Path(folder),)])[0]))
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
