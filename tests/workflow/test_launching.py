import os
import subprocess
import sys

import pytest
from studies import jobs, study


@pytest.mark.parametrize("limit", [("--cores", 1), ("--cores", 4, "--max-threads", 1), ("--set-threads", "solve=1")])
def test_a_solve_is_stored_under_the_threads_that_it_gets(done, limit):
    output = study(done, "--dry-run", *limit, threads=4)
    assert "asks for 4 threads a solve, but Snakemake grants 1" in output and "Nothing to be done" in output


def test_a_users_own_profile_comes_before_a_shipped_one(done, tmp_path):
    env = os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}
    assert "workflow/profiles/server" in study(done, "--dry-run", "--profile=server", env=env, sigma=2)
    (tmp_path / "snakemake/server").mkdir(parents=True)
    (tmp_path / "snakemake/server/config.yaml").write_text("cores: 3\n")
    output = study(done, "--dry-run", "--profile", "server", env=env, threads=1000)
    assert "Snakemake grants 3" in output
    assert jobs(output)["solve"] == 2, "solves on more threads are other work"


def test_ended_jobs_leave_no_timers_behind(tmp_path):
    (tmp_path / "Snakefile").write_text(
        "import threading\n"
        "from gdsearch.study.scheduling import lift_default_rate_limit\n"
        "rule all:\n    input: expand('{n}.txt', n=range(5))\n"
        "rule touch:\n    output: touch('{n}.txt')\n"
        "onstart:\n    lift_default_rate_limit(workflow)\n"
        "onsuccess:\n    print(sum(isinstance(t, threading.Timer) for t in threading.enumerate()), 'timers')\n"
    )
    run = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy"]
    assert subprocess.run(run, cwd=tmp_path, capture_output=True, text=True).stdout == "0 timers\n"
