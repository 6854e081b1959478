"""Cable lengths on OptiWindNet's own farms, beside its heuristic and its MIP, with the same seconds on one core.

Both get the turbines and substations without the farm's border, one cable type, and no crossings. OptiWindNet may also
bend a feeder round other cables, which we may not.
"""

import json
import os
import subprocess
import sys
import warnings
from pathlib import Path
from statistics import mean

import pandas as pd
from measuring import in_fresh_processes, parser, report

import gdsearch

# Farms, and the turbines that a cable carries.
FARMS = {
    "Ormonde": 6,
    "Horns Rev 1": 8,
    "DanTysk": 10,
    "Thanet": 7,
    "West of Duddon Sands": 9,
    "Anholt": 12,
    "London Array": 8,
}
HEADER = ("Farm", "Turbines", "A cable", "Our metres", "Our gap %", "Heuristic % above", "MIP % above")


def theirs(python: Path, *arguments: object) -> object:
    command = [python, Path(__file__).with_name("optiwindnet_side.py"), *map(str, arguments)]
    printed = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    return json.loads(printed.splitlines()[-1])


def ours(turbines: list, substations: list, capacity: int, seconds: float) -> tuple[float, float]:
    ids = [f"T{number}" for number in range(len(turbines))], [f"S{number}" for number in range(len(substations))]
    with warnings.catch_warnings(action="ignore", category=gdsearch.Notice):
        network = gdsearch.read(
            demands=pd.DataFrame({"target": ids[0], "amount": 1}),
            nodes=pd.DataFrame(turbines + substations, columns=["x", "y"]).assign(id=ids[0] + ids[1]),
            sites=pd.DataFrame({"node": ids[1]}),
            modules=[{"capacity": capacity, "cost_per_length": 1}],
            set={"links.max_modules": 1},
            topology="radial",
            candidates="radial",
            no_crossings=True,
        )
    result = gdsearch.solve(network, solver="highs", time_limit=seconds)
    return result.objective, 100 * (1 if result.gap is None else result.gap)


def main() -> None:
    options = parser(__doc__)
    options.add_argument("python", type=Path, help="the interpreter of an environment with optiwindnet")
    options.add_argument("--time-limit", type=float, default=20)
    options.add_argument("--mip", default="ortools.gscip", help="OptiWindNet's name for the solver")
    arguments = options.parse_args()
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})  # Its routers would take every core.
    rows = []
    for farm, capacity in FARMS.items():
        turbines, substations = theirs(arguments.python, farm)
        [(metres, gap)] = in_fresh_processes(ours, [(turbines, substations, capacity, arguments.time_limit)])
        lengths = (
            theirs(arguments.python, farm, name, capacity, arguments.time_limit)
            for name in ("heuristic", arguments.mip)
        )
        rows.append((farm, len(turbines), capacity, round(metres), gap, *(100 * (own / metres - 1) for own in lengths)))
        print(*rows[-1], sep="\t", file=sys.stderr)
    means = [mean(row[column] for row in rows) for column in (4, 5, 6)]
    report(arguments, (HEADER, [*rows, ("Mean", None, None, None, *means)]))


if __name__ == "__main__":
    main()
