"""Running real Snakemake on small studies."""

import csv
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from helpers import GDSEARCH, ROOT, command

from gdsearch.errors import GdsearchError
from gdsearch.formats.stored.artifacts import load_arrays, load_record
from gdsearch.methods.mip import Mip
from gdsearch.study.jobs.job import Job
from gdsearch.study.plan.cache import PATTERNS
from gdsearch.study.plan.loading import read_config_file
from gdsearch.study.workflow import Study

FIRST_RELEASE = ROOT / "tests/data/study-0.1.0"  # Filled by that release, on one core. Never make it again.
SECOND_RELEASE = FIRST_RELEASE.with_name("study-0.2.0")  # Likewise.
# Solves end at their first design rather than by the clock, so a busy machine changes nothing.
SMALL = {
    "problems": 21,
    "methods": "[mip,gds]",
    "time_limit": 30,
    "solver": "highs",
    "solver_options": "{mip_max_improving_sols: 1}",
}
WITHOUT_TABLES = ("--until", "runs")  # Tables and plots take seconds, and few tests read them.


def arguments(folder, *more, **settings):
    pairs = [f"{key}={value}" for key, value in (SMALL | settings).items()]
    return ["study", "--directory", str(folder), *map(str, more), "--config", *pairs]


def study(folder, *more, code=0, env=None, **settings):
    return command(*arguments(folder, *more, **settings), code=code, env=env)


def started(folder, **settings):
    """In a process group of its own."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    return subprocess.Popen([*GDSEARCH, *arguments(folder, **settings)], start_new_session=True, **quiet)


def edited_code(folder, module, addition):
    """The environment that runs a copy of the project with one more line."""
    for part in ("src", "scripts", "workflow", "config", "envs"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("*.nb?"))
    shutil.copy(ROOT / "Snakefile", folder)
    with (folder / "src/gdsearch" / module).open("a") as file:
        print(addition, file=file)
    return os.environ | {"PYTHONPATH": str(folder / "src")}


def jobs(output):
    """How many jobs of each rule Snakemake set out to run."""
    table = output.partition("Job stats:")[2].partition("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE) if rule != "all"}


def rows(folder, name="quick"):
    return table_rows(folder / "results" / name / "runs.csv")


def reproducible(folder):
    """The designs, sampled values, effects and fixings, by file name."""
    cache, found = folder / "results/cache", {}
    for path in cache.glob("designs/[!.]*"):
        found[path.name] = load_arrays(path, "design")["levels"].tolist()
    for path in cache.glob("effects/[!.]*"):
        found[path.name] = [load_arrays(path, "effects")[key].tolist() for key in ("response", "effect", "std_error")]
    for path in cache.glob("fixings/[!.]*"):
        found[path.name] = load_record(path, "fixings")["levels"]
    return found


def fail_after_a_design(network, settings, channel):
    Mip(network, settings).solve(channel)
    raise GdsearchError("The solver broke down.")


def wait_then_solve(network, settings, channel):
    time.sleep(3)
    Mip(network, settings).solve(channel)


def planned(text):
    """The study of this config, in the working directory."""
    path = Path("mine.yaml")
    path.write_text(text)
    return Study(read_config_file(path), [path], "python")


def run_here(command):
    """Run a job's script in this process, which spares starting Python."""
    _, _, job, _, _, script = shlex.split(command)
    with mock.patch("gdsearch.study.jobs.job.run"):
        main = runpy.run_path(script)["main"]
    job = json.loads(job)
    inputs = {name: list(map(Path, paths)) for name, paths in job["inputs"].items()}
    main(Job(job["settings"], inputs, Path(job["output"]), job["threads"], job["code"]))


def make_here(study, stage, paths):
    """Make these files, and what they need, as Snakemake would."""
    stages = {Path(pattern).parent: own for own, pattern in PATTERNS.items()}
    for path in (path for path in paths if not Path(path).exists()):
        wildcards = SimpleNamespace(step=Path(path).stem)
        for name in ("network", "design", "samples", "effects", "fixings", "solves"):
            for file in study.inputs(stage, name)(wildcards):
                make_here(study, stages[Path(file).parent], [file])
        run_here(study.command(stage)(wildcards, {}, [path], 1))


def write_hamlet(folder="hamlet"):
    """The plant P, and the houses A, B and C along one street. A must be served, and the others pay 300 and 150."""
    tables = {
        "nodes": "id,longitude,latitude\nP,8,50\nA,8.001,50\nB,8.002,50\nC,8.002,50.001\n",
        "links": "id,source,target,length,capacity\nPA,P,A,1,9\nAB,A,B,1,9\nBC,B,C,1,9\nPC,P,C,4,9\n",
        "sites": "id,node,fixed_cost\nplant,P,50\nspare,C,900\n",
        "demands": "id,target,amount,revenue\nA,A,1,\nB,B,2,300\nC,C,4,150\n",
    }
    Path(folder).mkdir()
    for name, text in tables.items():
        Path(folder, f"{name}.csv").write_text(text)


def table_rows(path):
    with Path(path).open() as file:
        return list(csv.DictReader(file))
