"""`hybrid` on generated supply networks, and on real streets with pipe sizes or revenues."""

import sys
import warnings
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, NamedTuple

from measuring import Run, in_fresh_processes, parser, peak_megabytes, report
from supply_baseline import plain_exchange
from supply_networks import Tables, hypercube, streets, town, with_pipe_sizes, with_revenues

import gdsearch

HEADER = ("Network", "Seconds", "Cost", "Gap %", "% above the reference", "GB")
LONGER = 3  # Where no better reference is known, it is a search so many times as long, with another seed.


class Case(NamedTuple):
    tables: Callable[[Path], Tables]
    rules: dict[str, Any]
    seconds: float = 20
    reference: Callable[[Any, float], float] | None = None  # From the network and the seconds.


def by_baseline(network: Any, seconds: float) -> float:
    return plain_exchange(network, seconds / 2)


def by_longer_search(network: Any, seconds: float) -> float:
    return gdsearch.solve(network, solver="highs", time_limit=LONGER * seconds, seed=1).objective


RADIAL = {"topology": "radial"}
CASES = {
    "district, six sizes": Case(lambda data: with_pipe_sizes(streets(data, "district")), RADIAL),
    "big, six sizes": Case(lambda data: with_pipe_sizes(streets(data, "big")), RADIAL, 20, by_longer_search),
    "district, revenues": Case(lambda data: with_revenues(streets(data, "district"), 1700), {}),
    "big, revenues": Case(lambda data: with_revenues(streets(data, "big"), 1400), {}),
    "big, revenues, budget": Case(lambda data: with_revenues(streets(data, "big"), 2000), {"budget": 9e6}),
    "town, 4,000 houses": Case(lambda _: town(30), {}, 60, by_baseline),
    "town, 24,000 houses": Case(lambda _: town(70), {}, 60, by_baseline),
    "hypercube, 1024 nodes": Case(lambda _: hypercube(10), {}, 20, by_longer_search),
}


def network_of(data: Path, name: str) -> Any:
    tables = CASES[name].tables(data)
    with warnings.catch_warnings(action="ignore", category=gdsearch.Notice):
        return gdsearch.read(tables.pop("links"), **tables, **CASES[name].rules)


def solve(data: Path, name: str) -> tuple[Run, float]:
    """With the gigabytes that it took."""
    result = gdsearch.solve(network_of(data, name), solver="highs", time_limit=CASES[name].seconds)
    return Run.of(result), peak_megabytes() / 1024


def row(data: Path, name: str) -> tuple[object, ...]:
    case = CASES[name]
    [(run, gigabytes)] = in_fresh_processes(solve, [(data, name)])
    above = 100 * (run.cost / case.reference(network_of(data, name), case.seconds) - 1) if case.reference else None
    figures = name, case.seconds, round(run.cost), run.gap, above, gigabytes
    print(*figures, sep="\t", file=sys.stderr)
    return figures


def main() -> None:
    options = parser(__doc__)
    options.add_argument("data", type=Path, help="the folder of the public files")
    options.add_argument("--only", default="*", help="a pattern for the names of the networks, such as 'town*'")
    arguments = options.parse_args()
    report(arguments, (HEADER, [row(arguments.data, name) for name in CASES if fnmatchcase(name, arguments.only)]))


if __name__ == "__main__":
    main()
