import json

import pytest
from helpers import command
from studies import edited_code, jobs, reproducible, rows, study

TABLES = {"runs": 1, "tables": 1}
FROM_SAMPLING = {"sample": 1, "effects": 1, "fixings": 1}


def test_a_repeated_run_does_nothing_whatever_the_cores_or_file_times(done):
    for path in (done / "instances/generated").iterdir():
        path.touch()
    assert "Nothing to be done" in study(done, "--cores", 1)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"time_limit": 2, "shards": 3}, {"solve": 2}),
        ({"penalty": "[500,10000]"}, FROM_SAMPLING | {"solve": 1}),
        ({"methods": "mip"}, {}),
    ],
    ids=str,
)
def test_a_change_redoes_only_what_depends_on_it(done, change, expected):
    assert jobs(study(done, "--dry-run", **change)) == expected | TABLES


def test_other_settings_overwrite_nothing_and_the_tables_follow(done):
    first = rows(done)
    study(done, sigma=1)
    assert all(rows(done)[0][key] == first[0][key] for key in ("artifact", "objective", "total_s"))
    assert [path.name for path in done.glob("results/quick/fixings/*")] == ["21-sigma_1.csv"]
    assert int(rows(done)[1]["variables_fixed"]) > int(first[1]["variables_fixed"])
    assert jobs(study(done)) == TABLES
    assert rows(done) == first


def test_a_readable_name_is_a_target_under_todays_settings_and_a_wrong_one_leads_to_it(done):
    name = "results/quick/effects/21.csv"
    assert f"such as {name}" in study(done, "results/cache/effects/21.npz", code=2)
    before = (done / name).read_text()
    assert jobs(study(done, name, penalty=500)) == {"sample": 1, "effects": 1, "readable": 1}
    assert (done / name).read_text() != before
    assert jobs(study(done, name)) == {"readable": 1} and (done / name).read_text() == before


def test_the_full_study_reuses_the_quick_ones_work(done):
    planned = jobs(command("study", "--directory", done, "--configfile", "full.yaml", "--dry-run", "--quiet", "rules"))
    assert [planned[rule] for rule in ("network", "paths", "design", "effects", "solve")] == [39, 39, 39, 39, 120]


@pytest.mark.parametrize(
    ("module", "addition", "expected"),
    [
        ("report/plots.py", "X = 1", TABLES),
        ("doe/rules.py", "X = 1", {"fixings": 1, "solve": 1} | TABLES),
        ("network/formulations/reduced.py", "X = 1", FROM_SAMPLING | {"solve": 1} | TABLES),
        ("methods/mip.py", "X = 1", {"solve": 2} | TABLES),
        ("methods/mip.py", "# A comment.", {}),
        ("methods/hybrid/local_search/moves.py", "X = 1", {}),
    ],
)
def test_a_change_of_code_redoes_only_the_stages_that_run_it(done, tmp_path, module, addition, expected):
    assert jobs(study(done, "--dry-run", env=edited_code(tmp_path, module, addition))) == expected


def test_shards_do_not_change_the_results(undisturbed, tmp_path):
    assert jobs(study(tmp_path, "--until", "fixings", shards=3))["sample"] == 3
    assert reproducible(tmp_path) == reproducible(undisturbed) != {}


def test_a_result_records_how_it_came_about(undisturbed):
    record = json.loads(next(undisturbed.glob("results/cache/solves/*gds*")).read_text())
    assert (record["settings"]["seed"], record["settings"]["time_limit"], record["threads"]) == (0, 30, 1)
    assert record["cpu"] and record["solver_version"] and record["versions"]["guided-design-search"]
    assert record["sampling"]["settings"]["penalty"] == 10_000
    assert 0 < record["preprocessing_s"] < record["time_to_best_s"] == record["incumbents"][-1][0]
