"""What a second core is worth: two threads for half the time, beside one thread, paired over networks and seeds."""

import sys
from pathlib import Path
from statistics import mean

from measuring import Run, cost_change, in_fresh_processes, load, name_of, parser, report

import gdsearch
from gdsearch.methods.hybrid.warm_up import warm_up

# Networks on which more time still helps.
SETS = {
    "Canad": ["canad/c62.dow", "canad/c38.dow", "canad/r13.9.dow"],
    "modules": ["sndlib/germany50.txt:D-B-M-N-C-A-N-N", "modular/bidirected_1_1_1_0.txt:D-B-M-N-C-A-N-N"],
    "protected": ["sndlib/germany50.txt:U-U-M-N-S-A-N-S", "sndlib/sun.txt:D-D-M-N-S-A-N-P"],
    "large": ["2000 nodes"],
}
HEADER = ("Set", "Pairs", "Cost change %", "Its standard error", "Gap %", "Gap % on one core")


def solve(data: Path, instance: str, seed: int, threads: int, time_limit: float) -> Run:
    warm_up()
    result = gdsearch.solve(load(data, instance), seed=seed, threads=threads, time_limit=time_limit / threads)
    print(name_of(instance), seed, threads, result.objective, result.gap, sep="\t", file=sys.stderr)
    return Run.of(result)


def main() -> None:
    options = parser(__doc__, SETS["Canad"])
    options.set_defaults(instances=[])
    options.add_argument("--time-limit", type=float, default=20, help="of the run on one core")
    options.add_argument("--seeds", type=int, default=2)
    arguments, rows = options.parse_args(), []
    for name, instances in ({name_of(instance): [instance] for instance in arguments.instances} or SETS).items():
        tasks = [(arguments.data, instance, seed) for instance in instances for seed in range(arguments.seeds)]
        alone = in_fresh_processes(solve, [(*task, 1, arguments.time_limit) for task in tasks], jobs=2)
        together = in_fresh_processes(solve, [(*task, 2, arguments.time_limit) for task in tasks])
        pairs = list(zip(together, alone, strict=True))
        gaps = [mean(run.gap for run in runs) for runs in (together, alone)]
        rows.append((name, len(pairs), *cost_change(pairs), *gaps))
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
