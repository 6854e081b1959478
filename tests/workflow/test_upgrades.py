import shutil

from helpers import command
from studies import FIRST_RELEASE, edited_code, jobs, rows, study

MEASURED = ("objective", "lower_bound", "time_to_best_s", "total_s", "threads", "gdsearch_version", "artifact")


def test_a_directory_of_the_first_release_is_kept_and_extended(tmp_path):
    folder = shutil.copytree(FIRST_RELEASE, tmp_path / "old")
    before = rows(folder, "study")
    run = ["study", "--directory", folder, "--configfile", folder / "study.yaml", "--cores", 1]
    assert "will redo 4 finished solves" in command(*run, "--dry-run")
    output = command(*run, "--keep-results", "--config=sigma=[3,1]")
    assert "Keeping 4 finished solves" in output
    assert jobs(output) == {"fixings": 2, "solve": 2, "runs": 1, "tables": 1}
    kept, new = ([row for row in rows(folder, "study") if row["kept"] == flag] for flag in ("True", "False"))
    assert [[row[key] for key in MEASURED] for row in kept] == [[row[key] for key in MEASURED] for row in before]
    assert {row["gdsearch_version"] for row in kept} == {"0.1.0"} != {row["gdsearch_version"] for row in new}
    assert [row["rule"] for row in new if row["objective"]] == ["sigma 1", "sigma 1"]
    assert "Nothing to be done" in command(*run, "--config", "sigma=[3,1]", "keep_results=true")


def test_later_changes_of_code_are_survived_too(done, tmp_path):
    env = edited_code(tmp_path, "formats/atomic.py", "X = 1")
    output = study(done, "--dry-run", "--keep-results", env=env, sigma="[3,2]")
    assert "Keeping 2 finished solves" in output
    assert jobs(output) == {"fixings": 1, "solve": 1, "runs": 1, "tables": 1}
