"""The first run, and the warm-up."""

import os
import subprocess

import psutil
from helpers import GDSEARCH, VALLEY

from gdsearch.compiler import folders
from gdsearch.compiler.internals import code_cache
from gdsearch.methods.hybrid.warm_up import warm_up


def test_the_warm_up_reaches_every_compiled_function_of_hybrid():
    warm_up()
    stems = [function._cache._stem for function in code_cache._dispatchers if ".hybrid." in function.__module__]
    files = [file.name for folder in folders.folders() for file in folder.glob("*.nbc")]
    assert stems and [stem for stem in stems if not any(name.startswith(stem) for name in files)] == []


def short_run(cache, out):
    """It returns only when nobody holds its pipes."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "GDSEARCH_NO_WARM_UP": ""}
    command = [*GDSEARCH, "solve", VALLEY, "--time-limit", "3", "--out", out]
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
