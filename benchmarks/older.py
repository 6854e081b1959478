"""This checkout beside an older commit, on the same networks and seeds, with one core for each."""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from measuring import DIRECTED, MODULAR, ROOT, Run, cost_change, name_of, parser, report

SNDLIB = "sndlib/{}.txt:{}".format
SETS = {
    "the paper's 1 to 10": [str(problem) for problem in range(1, 11)],
    "Canad C": [f"canad/c{number}.dow" for number in (33, 36, 38, 39, 41, 44, 46, 47, 49, 52, 54, 55, 57, 60, 62, 63)],
    "modular": MODULAR,
    "SNDlib": [
        SNDLIB("cost266", "U-U-E-N-C-A-N-N"),
        SNDLIB("zib54", "U-U-E-N-C-A-N-N"),
        SNDLIB("germany50", "U-U-M-N-C-A-N-N"),
        SNDLIB("germany50", "D-B-M-N-C-A-N-N"),
        SNDLIB("germany50", "U-U-M-N-S-A-N-N"),
        SNDLIB("janos-us", "D-D-M-N-C-A-N-N"),
        SNDLIB("sun", "D-D-M-N-S-A-N-N"),
    ],
    "SNDlib, protected": [
        SNDLIB("france", "U-U-M-N-S-A-N-P"),
        SNDLIB("germany50", "U-U-M-N-S-A-N-P"),
        SNDLIB("germany50", "U-U-M-N-S-A-N-S"),
        SNDLIB("germany50", "U-U-M-N-C-A-N-U"),
        SNDLIB("pdh", "U-U-M-N-S-A-N-S"),
        SNDLIB("sun", "D-D-M-N-S-A-N-S"),
        SNDLIB("ta1", "U-U-M-N-S-A-N-P"),
    ],
    "scenarios": [f"scenarios/{name}" for name in ("r04-7-16", "r05-8-32", "r06-9-16", "r07-9-64")],
    "streets": [f"streets/{name}" for name in ("aggregation", "district", "big")],
    "Steiner trees": [f"steiner/{name}" for name in ("039", "067", "099", "121", "133")],
    "flows": [f"flows/{name}" for name in ("beasleyC2", "mc7", "k20x380b", "g200x740c", "r50x360", "sp150x300c")],
    "plants": [f"plants/{name}" for name in ("cap41", "cap82", "cap114", "cap123")],
}
HEADER = ("Set", "Pairs", "Cost change %", "Its standard error", "Gap %", "Older gap %", "Seconds", "Older seconds")
# This runs with either package, so it keeps to what both have.
SOLVE = """
import json, sys, warnings
import gdsearch
from gdsearch.study.problems import study_network
warnings.simplefilter("ignore")
data, instance, directed, seed, time_limit = sys.argv[1:]
file, _, model = instance.partition(":")
if file.isdigit():
    network = study_network(int(file))
else:
    network = gdsearch.read(f"{data}/{file}", model=model or None, directed=directed == "True")
result = gdsearch.solve(network, seed=int(seed), time_limit=float(time_limit), threads=1)
print(json.dumps([result.objective, 100 * (1 if result.gap is None else result.gap), result.total_s]))
"""


def python(tree: Path, *arguments: object) -> str:
    """With that tree's package. Returns what it prints."""
    command = [sys.executable, *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(tree / "src")}
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, env=environment, check=True).stdout


def side_by_side(trees: tuple[Path, Path], *arguments: object) -> list[str]:
    """Both at once, so that whatever else slows the machine slows both."""
    with ThreadPoolExecutor(len(trees)) as pool:
        return list(pool.map(lambda tree: python(tree, *arguments), trees))


def summary(name: str, pairs: list[tuple[Run, Run]]) -> tuple[object, ...]:
    sides = list(zip(*pairs, strict=True))
    gaps = [mean(run.gap for run in side) for side in sides]
    seconds = [mean(run.seconds for run in side) for side in sides]
    return name, len(pairs), *cost_change(pairs), *gaps, *seconds


def main() -> None:
    options = parser(__doc__, SETS["Canad C"])
    options.set_defaults(instances=[])
    options.add_argument("--commit", required=True)
    options.add_argument("--time-limit", type=float, default=10)
    options.add_argument("--seeds", type=int, default=2)
    arguments = options.parse_args()
    sets = {name_of(instance): [instance] for instance in arguments.instances} or SETS
    pairs: dict[str, list[tuple[Run, Run]]] = {name: [] for name in sets}
    with tempfile.TemporaryDirectory() as folder:
        older = Path(folder)
        archive = subprocess.run(["git", "archive", arguments.commit], cwd=ROOT, check=True, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x"], cwd=older, input=archive.stdout, check=True)
        side_by_side((ROOT, older), "-m", "gdsearch.methods.hybrid.warm_up")
        for seed in range(arguments.seeds):
            for name, instances in sets.items():
                for instance in instances:
                    directed = instance.startswith(DIRECTED)
                    task = ("-c", SOLVE, arguments.data, instance, directed, seed, arguments.time_limit)
                    now, then = (Run(*json.loads(printed)) for printed in side_by_side((ROOT, older), *task))
                    print(name, name_of(instance), seed, *now, *then, sep="\t", file=sys.stderr)
                    pairs[name].append((now, then))
    report(arguments, (HEADER, [summary(name, own) for name, own in pairs.items()]))


if __name__ == "__main__":
    main()
