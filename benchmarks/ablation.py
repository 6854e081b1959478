"""What each part of `hybrid` adds: the search without it beside the whole one, paired over networks and seeds."""

import json
import sys
from pathlib import Path

import radial
from measuring import MODULAR, Run, cost_change, in_fresh_processes, load, mean_and_error, parser, report

from gdsearch.formats.atomic import write_text
from gdsearch.methods.hybrid.search import PARTS, solve_hybrid
from gdsearch.methods.hybrid.warm_up import warm_up
from gdsearch.methods.settings import Settings

GERMANY = "sndlib/germany50.txt:{}".format
SPLIT_MODULES = [GERMANY("U-U-M-N-C-A-N-N"), *(name for name in MODULAR if "bidirected" not in name)]
CANAD = ["canad/c52.dow", "canad/c62.dow", "canad/r13.9.dow", "canad/c100_400_30_F_L_10.dow"]
SINGLE_PATHS = [GERMANY("U-U-M-N-S-A-N-S"), "sndlib/sun.txt:D-D-M-N-S-A-N-P", GERMANY("U-U-M-N-S-A-N-N")]
MANY_ROUTES = [
    "sndlib/brain.txt:U-U-M-N-S-A-N-N",
    "sndlib/cost266.txt:U-U-M-N-S-A-N-S",
    "sndlib/cost266.txt:U-U-M-N-S-A-N-P",
    GERMANY("U-U-M-N-C-A-N-U"),
    "sndlib/zib54.txt:U-U-E-N-S-A-N-N",
    "sndlib/janos-us.txt:D-D-M-N-S-A-N-S",
]
# All the paper's problems of 30 nodes or more: each group of ten ends with six. Each seed draws them anew.
LARGER_PROBLEMS = [f"{10 * group + number} anew" for group in range(4) for number in range(5, 11)]
# Like the paper's first ten, every pair has a link and a demand. The sizes are none of the paper's.
COMPLETE = [f"{nodes} complete {capacity}" for nodes in (25, 35, 45, 55) for capacity in (24, 36, 72)]
FLOWS = ["flows/r50x360", "flows/sp150x300c"]
TREES = ["big, no rule", "steiner/099"]
# For each part, networks on which it runs.
TRIALS = {
    "exchanging": LARGER_PROBLEMS,
    "exchanging, on complete graphs": COMPLETE,
    "covering": SPLIT_MODULES,
    "covering, under scenarios": [f"scenarios/{name}" for name in ("r04-7-16", "r05-8-32", "r06-9-16", "r07-9-64")],
    "rerouting": CANAD + SINGLE_PATHS,
    "reheating": CANAD + SINGLE_PATHS,
    "reheating, with many routes": MANY_ROUTES,
    "slope scaling": ["2000 nodes"],
    "regions": ["2000 nodes"],
    "pricing the budget": ["canad/c39.dow within 34000", "canad/c57.dow within 12000"],
    "relaxing": CANAD[1:3],
    "proving": [SPLIT_MODULES[0], "modular/undirected_2_2_0_0.txt:U-U-M-N-C-A-N-N", SINGLE_PATHS[0]],
    "locating": ["plants/cap114", "plants/cap123"],
    "pivoting": FLOWS,
    "flow proving": FLOWS,
    "branch exchange": TREES,
    "dual ascent": TREES,
    "tree proving": TREES,
    "load proving": ["trees te80-1-10", "cables 8"],
    "exact proving": ["fixed tree of 100 pipes"],
    "forests": [f"{SINGLE_PATHS[2]} radial"],
}
HEADER = ("Without", "Pairs", "Cost change %", "Its standard error", "Gap change", "The gap's error", "Seconds more")


def solve(data: Path, instance: str, left_out: str | None, seed: int, time_limit: float) -> Run:
    warm_up()
    parts = [name for name in PARTS if name != left_out]
    network = radial.network_of(data, instance) if instance in radial.cases(data) else load(data, instance, seed)
    return Run.of(solve_hybrid(network, Settings(time_limit=time_limit, seed=seed), parts=parts))


def main() -> None:
    options = parser(__doc__, CANAD)
    options.set_defaults(instances=[])
    options.add_argument("--time-limit", type=float, default=10)
    options.add_argument("--seeds", type=int, default=2)
    options.add_argument("--only", choices=TRIALS, nargs="+", help="leave out just these parts")
    options.add_argument("--runs", type=Path, help="a file that keeps the finished solves, to go on after a stop")
    arguments = options.parse_args()
    kept = json.loads(arguments.runs.read_text()) if arguments.runs and arguments.runs.exists() else {}

    def run(instance: str, left_out: str | None, seed: int) -> Run:
        name = f"{instance}, without {left_out}, seed {seed}, {arguments.time_limit:g} s"
        if name not in kept:
            [kept[name]] = in_fresh_processes(solve, [(arguments.data, instance, left_out, seed, arguments.time_limit)])
            print(name, *kept[name], sep="\t", file=sys.stderr)
            if arguments.runs:
                write_text(arguments.runs, json.dumps(kept, indent=1))
        return Run(*kept[name])

    rows = []
    for trial in arguments.only or TRIALS:
        part = trial.partition(",")[0]
        instances = arguments.instances or TRIALS[trial]
        seeds = range(arguments.seeds)
        pairs = [(run(name, part, seed), run(name, None, seed)) for name in instances for seed in seeds]
        gap_change = mean_and_error([without.gap - whole.gap for without, whole in pairs])
        seconds_more, _ = mean_and_error([without.seconds - whole.seconds for without, whole in pairs])
        rows.append((trial, len(pairs), *cost_change(pairs), *gap_change, seconds_more))
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
