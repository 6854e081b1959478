"""The first run, and the warm-up."""

import os
import subprocess
import sys

import psutil
from helpers import GDSEARCH, VALLEY

KERNELS_LEFT_OUT = """
from gdsearch.compiler.internals import code_cache
from gdsearch.methods.hybrid.warm_up import search_each_kind
search_each_kind()
entries = [kernel for kernel in code_cache._dispatchers if not kernel.targetoptions["no_cpython_wrapper"]]
print(len(entries) > 5, [kernel.__name__ for kernel in entries if not kernel.signatures])
"""


def test_the_warm_up_calls_every_kernel_that_python_calls():
    """In a process of its own, so that neither other tests nor the code on disk can stand in for it."""
    done = subprocess.run([sys.executable, "-c", KERNELS_LEFT_OUT], capture_output=True, text=True, check=True)
    assert done.stdout == "True []\n"


NOTHING_COMPILED = """
import math, sys
from networks import planners_network
from gdsearch.compiler.store import on_compiling
from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.settings import Settings
from gdsearch.runtime.channel import Channel
on_compiling(lambda: sys.exit("The compiler was called."))
for seed, protection in [(3, "none"), (21, "dedicated"), (22, "shared"), (24, "reroute")]:
    said = {}
    network = planners_network(seed, protection=protection)
    search(network, Settings(), {}, Channel(said.__setitem__, math.inf))
    print(said["solution"].cost(network) > 0)
"""


OVERLOADED_SHORTEST_PATHS = """
import math, sys, warnings
import gdsearch
from helpers import VALLEY
from supplied_networks import supplied_grid
from gdsearch.compiler.store import on_compiling
from gdsearch.methods.hybrid.search import search
from gdsearch.methods.settings import Settings
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.ways import shortest_path_tree
from gdsearch.runtime.channel import Channel
on_compiling(lambda: sys.exit("The compiler was called."))
warnings.simplefilter("ignore", gdsearch.Notice)
village = presolve(gdsearch.read(VALLEY.parent / "village", topology="radial"), reduce=True).core
for network in (village, supplied_grid(0)):
    said = {}
    search(network, Settings(), {}, Channel(said.__setitem__, math.inf))
    print(shortest_path_tree(rooted(network)).fits, check_design(network, said["solution"]).passed)
"""


def with_nothing_compiled(script, cache):
    """What it wrote to stderr and to stdout."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    return done.stderr, done.stdout


def test_a_first_design_needs_no_compiler(tmp_path):
    assert with_nothing_compiled(NOTHING_COMPILED, tmp_path) == ("", "True\n" * 4)


def test_nor_does_a_first_tree_or_flow_where_the_shortest_paths_overload_a_link(tmp_path):
    assert with_nothing_compiled(OVERLOADED_SHORTEST_PATHS, tmp_path) == ("", "False True\n" * 2)


def test_the_valley_is_proven_without_the_compiler(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = [*GDSEARCH, "solve", VALLEY, "--threads", "1", "--out", tmp_path / "out"]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, check=True)
    assert "optimal, and checked" in done.stdout
    assert not list(tmp_path.rglob("*.nbc"))


def short_run(cache, out):
    """On a network that is too hard to prove without the compiler. It returns only when nobody holds its pipes."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "GDSEARCH_NO_WARM_UP": ""}
    command = [*GDSEARCH, "solve", VALLEY.parent / "ireland", "--time-limit", "3", "--out", out]
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=300).stderr


def working_in(folder):
    return [process for process in psutil.process_iter(["cwd"]) if str(folder) in (process.info["cwd"] or "")]


def test_short_first_runs_leave_one_process_compiling(tmp_path):
    cache = tmp_path / "cache"
    try:
        assert "once after installing" in short_run(cache, tmp_path / "out")
        (helper,) = working_in(cache)
        helper.suspend()
        assert "once after installing" in short_run(cache, tmp_path / "out")
        assert working_in(cache) == [helper] and helper.nice() == 19
    finally:
        for helper in working_in(cache):
            helper.kill()


def test_with_nowhere_to_keep_the_code_the_note_says_so(tmp_path):
    (tmp_path / "file").touch()
    said = short_run(tmp_path / "file" / "cache", tmp_path / "out")
    assert "in every run" in said and "once" not in said
