"""What each part of `hybrid` adds: the search without it beside the whole one, paired over networks and seeds."""

import sys
from functools import cache
from pathlib import Path

from measuring import MODULAR, Run, cost_change, in_fresh_processes, load, mean_and_error, name_of, parser, report

from gdsearch.methods.hybrid.search import PARTS, solve_hybrid
from gdsearch.methods.hybrid.warm_up import warm_up
from gdsearch.methods.settings import Settings

GERMANY = "sndlib/germany50.txt:{}".format
SPLIT_MODULES = [GERMANY("U-U-M-N-C-A-N-N"), *(name for name in MODULAR if "bidirected" not in name)]
# The paper's problems of 30 nodes or more. Each group of ten ends with six of them.
LARGER_PROBLEMS = [str(10 * group + number) for group in range(4) for number in range(5, 11)]
CANAD = ["canad/c52.dow", "canad/c62.dow", "canad/r13.9.dow", "canad/c100_400_30_F_L_10.dow"]
SINGLE_PATHS = [GERMANY("U-U-M-N-S-A-N-S"), "sndlib/sun.txt:D-D-M-N-S-A-N-P", GERMANY("U-U-M-N-S-A-N-N")]
# For each part, networks on which it runs.
TRIALS = {
    "slope scaling": ["2000 nodes"],
    "relaxing": CANAD[1:3],
    "proving": [SPLIT_MODULES[0], "modular/undirected_2_2_0_0.txt:U-U-M-N-C-A-N-N", SINGLE_PATHS[0]],
    "pricing the budget": [
        "canad/c39.dow within 34000",
        "canad/c49.dow within 13000",
        "canad/c54.dow within 60000",
        "canad/c57.dow within 12000",
    ],
    "regions": ["2000 nodes"],
    "rerouting": CANAD + SINGLE_PATHS,
    "covering": SPLIT_MODULES,
    "exchanging": LARGER_PROBLEMS,
    "reheating": CANAD + SINGLE_PATHS,
}
HEADER = ("Without", "Pairs", "Cost change %", "Its standard error", "Gap change", "The gap's error")


def solve(data: Path, instance: str, left_out: str | None, seed: int, time_limit: float) -> Run:
    warm_up()
    parts = [name for name in PARTS if name != left_out]
    return Run.of(solve_hybrid(load(data, instance), Settings(time_limit=time_limit, seed=seed), parts=parts))


def main() -> None:
    options = parser(__doc__, CANAD)
    options.set_defaults(instances=[])
    options.add_argument("--time-limit", type=float, default=10)
    options.add_argument("--seeds", type=int, default=2)
    options.add_argument("--only", choices=PARTS, nargs="+", help="leave out just these parts")
    arguments = options.parse_args()

    @cache
    def run(instance: str, left_out: str | None, seed: int) -> Run:
        (done,) = in_fresh_processes(solve, [(arguments.data, instance, left_out, seed, arguments.time_limit)])
        print(name_of(instance), left_out, seed, *done, sep="\t", file=sys.stderr)
        return done

    rows = []
    for part in arguments.only or TRIALS:
        instances = (
            arguments.instances or TRIALS.get(part) or options.error(f"Name some networks on which {part} runs.")
        )
        pairs = [
            (run(name, part, seed), run(name, None, seed)) for name in instances for seed in range(arguments.seeds)
        ]
        gap_change = mean_and_error([without.gap - whole.gap for without, whole in pairs])
        rows.append((part, len(pairs), *cost_change(pairs), *gap_change))
    report(arguments, (HEADER, rows), suffix=f"-{arguments.time_limit:g}")


if __name__ == "__main__":
    main()
