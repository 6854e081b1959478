"""What more scenarios cost: time and memory on one network, beside those for the fewest."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from measuring import in_fresh_processes, load, name_of, parser, peak_megabytes, report

import gdsearch
from gdsearch.methods.hybrid.warm_up import warm_up

COUNTS = (12, 120, 1200)
SPREAD = (0.4, 1.0)  # Each amount is drawn from this share of the stated one, so that all scenarios can be met.
HEADER = ("Network", "Scenarios", "Gap %", "Best design s", "Total s", "Times as long", "MB", "Times the memory")


def solve(data: Path, instance: str, count: int, time_limit: float) -> tuple[float, float, float, float]:
    """The gap in percent, the seconds to the last design and to the end, and the megabytes."""
    warnings.simplefilter("ignore", gdsearch.Notice)
    warm_up()
    stated, rng = load(data, instance), np.random.default_rng(0)
    links, demands = stated.tables["links"].assign(unit_cost=0), stated.tables["demands"]
    scenarios = [
        demands.assign(scenario=f"s{scenario}", amount=demands["amount"] * rng.uniform(*SPREAD, len(demands)))
        for scenario in range(count)
    ]
    result = gdsearch.solve(stated.replace(links=links, demands=pd.concat(scenarios)), time_limit=time_limit)
    return 100 * result.gap, result.incumbents[-1][0], result.total_s, peak_megabytes()


def main() -> None:
    options = parser(__doc__, ["canad/r04.7.dow", "canad/r07.5.dow"])
    options.add_argument("--time-limit", type=float, default=60)
    arguments, rows = options.parse_args(), []
    for instance in arguments.instances:
        runs = in_fresh_processes(solve, [(arguments.data, instance, count, arguments.time_limit) for count in COUNTS])
        _, _, least_s, least_mb = runs[0]
        for count, (gap, best_s, total_s, mb) in zip(COUNTS, runs, strict=True):
            rows.append((name_of(instance), count, gap, best_s, total_s, total_s / least_s, round(mb), mb / least_mb))
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
