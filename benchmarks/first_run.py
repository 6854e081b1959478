"""The guides' commands with nothing compiled, as after a plain installation, beside the same with everything."""

import fcntl
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import ROOT, parser, report

COMMANDS = {
    "a village's streets": "village --topology radial",
    "its heat, within 3 bar": "village --table modules=heat_pipes.csv --medium heat --diversity 0.62 "
    "--set medium.flow_temperature=80 --set medium.return_temperature=50 --set buildings.max_drop=3",
    "a wind farm": "windfarm --topology radial --candidates radial --no-crossings --set links.max_modules=1",
    "a protected backbone": "ireland --protection shared",
}
HEADER = ("Network", "First run, % dearer", "Its gap %", "Its seconds", "Later gap %", "Later seconds")


def solve(command: str, **environment: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as out:
        words = [sys.executable, "-m", "gdsearch", "solve", *command.split(), "--out", out]
        examples = ROOT / "instances/examples"
        subprocess.run(words, cwd=examples, env=os.environ | environment, check=True, capture_output=True)
        return json.loads(Path(out, "solution.json").read_text())


def gap_and_seconds(solution: dict[str, float]) -> tuple[float, float]:
    return 100 * (1 - (solution["lower_bound"] or 0.0) / solution["objective"]), solution["total_s"]


def main() -> None:
    arguments = parser(__doc__).parse_args()
    subprocess.run([sys.executable, "-m", "gdsearch.methods.hybrid.warm_up"], check=True)
    rows = []
    for name, command in COMMANDS.items():
        with tempfile.TemporaryDirectory() as empty:
            first = solve(command, NUMBA_CACHE_DIR=empty)
            for lock in Path(empty).glob("*/warm-up.lock"):  # What it has left compiling must not slow the next run.
                with lock.open() as held:
                    fcntl.flock(held, fcntl.LOCK_EX)
        later = solve(command)
        dearer = 100 * (first["objective"] / later["objective"] - 1)
        rows.append((name, dearer, *gap_and_seconds(first), *gap_and_seconds(later)))
        print(*rows[-1], sep="\t", file=sys.stderr)
    report(arguments, (HEADER, rows))


if __name__ == "__main__":
    main()
