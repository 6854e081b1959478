import json
import os
import random
import signal
import subprocess
import time

import pytest
from helpers import VALLEY, wait_for
from samples import DOW
from studies import WITHOUT_TABLES, reproducible, rows, started, study

KILLS = int(os.environ.get("GDSEARCH_TEST_KILLS", "3"))


def test_sigkill_at_random_moments_loses_nothing(undisturbed, tmp_path):
    rng, killed, folders = random.Random(0), 0, []
    while killed < KILLS:
        if not folders or (folders[-1] / "results/quick/profile.pdf").exists():
            folders.append(tmp_path / str(len(folders)))
        process = started(folders[-1])
        time.sleep(rng.uniform(1.5, 6))
        if process.poll() is None:
            # Every other time, the running jobs outlive Snakemake.
            (os.killpg if killed % 2 == 0 else os.kill)(process.pid, signal.SIGKILL)
            killed += 1
        process.wait()
    for folder in folders:
        study(folder)
        assert reproducible(folder) == reproducible(undisturbed)
        assert [row["status"] for row in rows(folder)] == ["feasible", "feasible"]


@pytest.mark.parametrize("blow", [signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_solve_resumes_from_its_design_with_the_time_left(tmp_path, blow):
    settings = {"problems": 1, "methods": "mip", "time_limit": 8, "solver_options": "{}"}
    process = started(tmp_path, **settings)

    def saved():
        records = [json.loads(path.read_text()) for path in tmp_path.glob("results/cache/checkpoints/[!.]*.json")]
        return next((record for record in records if record["objective"] and record["total_s"] > 3), None)

    before = wait_for(saved)
    os.killpg(process.pid, blow)
    process.wait()
    study(tmp_path, *WITHOUT_TABLES, **settings)
    after = json.loads(next(tmp_path.glob("results/cache/solves/*")).read_text())
    assert rows(tmp_path)[0]["resumed"] == "1"
    assert after["incumbents"][: len(before["incumbents"])] == before["incumbents"]
    assert after["total_s"] < before["total_s"] + 8


def test_a_second_study_in_the_same_directory_is_refused(tmp_path):
    settings = {"problems": 1, "methods": "mip", "time_limit": 600, "solver_options": "{}"}
    process = started(tmp_path, **settings)
    try:
        wait_for(lambda: list(tmp_path.glob("instances/generated/[!.]*")))
        assert "running" in study(tmp_path, code=2, **settings)
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_a_truncated_artifact_is_named_and_remaking_it_repeats_no_solve(done):
    paths, solved = next(done.glob("results/cache/paths/*")), next(done.glob("results/cache/solves/*mip*"))
    before = solved.read_text()  # Its times are not rounded, so no second solve could write the same.
    paths.write_bytes(paths.read_bytes()[:200])
    settings = {"methods": "mip", "seeds": "[0,1]", "name": "other"}
    assert f"{paths.name}: it is damaged or cut short. Delete it" in study(done, code=1, **settings)
    assert not (done / "results/other/runs.csv").exists()
    paths.unlink()
    study(done, *WITHOUT_TABLES, **settings)
    old, new = (solved.with_name(row["artifact"]).read_text() for row in rows(done, "other"))
    assert old == before
    assert json.loads(new)["settings"]["seed"] == 1


def test_a_full_disk_is_named(done):
    disk = done / "results/cache/fixings"
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=4k", "tmpfs", disk], capture_output=True).returncode:
        pytest.skip("mounting a tiny file system needs root")
    try:
        (disk / "ballast").write_bytes(b"x" * 4096)
        output = study(done, code=1, sigma=2)
    finally:
        subprocess.run(["umount", disk], check=True)
    assert "cannot be written (No space left on device). Free some disk space" in output
    study(done, *WITHOUT_TABLES, sigma=2)
    assert rows(done)[1]["rule"] == "sigma 2"


def test_own_networks_one_broken_and_one_infeasible(tmp_path):
    (tmp_path / "broken.dow").write_text(DOW[:-7])
    (tmp_path / "short; $(x).dow").write_text(DOW.replace("1 3 6", "1 3 60"))
    settings = {
        "problems": "[]",
        "networks": json.dumps(["broken.dow", "short; $(x).dow", str(VALLEY)]),
        "methods": "mip",
        "solver_options": "{}",
    }
    assert "broken.dow, line 6" in study(tmp_path, code=1, **settings)
    study(tmp_path, "--unfinished", **settings)
    assert {row["problem"]: row["status"] for row in rows(tmp_path)} == {
        "broken": "missing",
        "short; $(x)": "infeasible",
        "valley": "optimal",
    }
    assert "1 of 3 solves are missing" in (tmp_path / "results/quick/README.md").read_text()


def test_a_mistyped_key_stops_everything_with_one_message(tmp_path):
    assert "Did you mean 'sigma'" in study(tmp_path, code=2, sigmas=2)
    assert not (tmp_path / "results").exists()
