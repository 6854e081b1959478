"""Which cases a config stands for, which of them share their work, and what is refused."""

import shutil
from pathlib import Path

import pytest
from helpers import VALLEY
from studies import planned, write_hamlet

from gdsearch.errors import InputError


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(VALLEY, "valley")


def study_of(*lines, path="valley"):
    return planned("".join([f"networks:\n  - path: {path}\n", *(f"    {line}\n" for line in lines)]))


def labels(study):
    return [case["label"] for case in study.what_ifs.settings[0]["cases"]]


def test_several_lists_give_every_combination_with_one_solve_each():
    study = study_of("budget: [1e5, 250000, unlimited]", "set: {links.unit_cost: [1, 2.5], demands.max_hops: 4}")
    budgets, prices = ("100000", "250000", "no limit"), ("1", "2.5")
    assert labels(study) == [f"budget {budget}, links.unit_cost {price}" for budget in budgets for price in prices]
    assert len(set(study.solves)) == 6 and all("-hybrid-" in path for path in study.solves)


@pytest.mark.parametrize(
    ("before", "after", "new"),
    [
        (["budget: [100, 200]"], ["budget: [300, 200.0, 100, 100]"], 1),
        (["budget: 100"], ["budget: [100, 200]"], 1),
        ([], ["budget: [100, null]"], 1),
        (["set: links.unit_cost=2"], ["set: {links: {unit_cost: [2.0, 3]}}"], 1),
        ([], ["set: {links.unit_cost: [null, 3]}"], 1),
        (["routing: single", "budget: [1, 2]"], ["routing: [single, split]", "budget: [1, 2]"], 2),
    ],
)
def test_a_case_keeps_its_solve_however_the_lists_change(before, after, new):
    old, now = set(study_of(*before, "\nmethods: hybrid").solves), set(study_of(*after).solves)
    assert old < now and len(now - old) == new


def test_rules_that_cannot_hold_together_are_left_out_and_named():
    study = study_of("protection: [none, shared]", "failures: nodes", "topology: [any, radial]")
    assert labels(study) == [
        "protection none, topology any",
        "protection none, topology radial",
        "protection shared, topology any",
    ]
    assert [note.partition(".")[0] for note in study.notes()] == ["Left out: protection shared, topology radial"]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["budget: [100, lots]"], "line 3: budget cannot be 'lots'"),
        (["budget: [100, -5]"], "line 3: budget cannot be '-5'"),
        (["budget: [true]"], "line 3: budget cannot be 'True'"),
        (["budget: []"], "line 3: budget has an empty list"),
        (["budget: [250,000, 500,000]"], "line 3: 250,000 would be read as two values"),
        (["budget: [250,000]"], "line 3: 250,000 would be read as two values"),
        (["set: {links.unit_cost: [1,5, 2,5]}"], "line 3: 1,5 would be read as two values"),
        (["budget: 1", "budget: 2"], "line 4: budget is set twice"),
        (["budgets: [1, 2]"], "line 3: there is no key 'budgets'. Did you mean 'budget'"),
        (["links.unit_cost: [1, 2]"], r"line 3: there is no key 'links.unit_cost'.*set: \{links.unit_cost"),
        (["protection: [none, sharde]"], "Did you mean 'shared'"),
        (["protection: [none, shared]", "topology: radial"], "radial"),
        (["set: [links.unit_cost=1, links.unit_cost=2]"], r"write \{links.unit_cost: \[FIRST, SECOND\]\}"),
        (["set: links.unit_cost=[1,2]"], r"Write \{KEY: VALUE\}"),
        (["set: {demands.max_hops: [1, few]}"], r"Network valley \(demands.max_hops few\)"),
        (["set: {links.unit_cots: [1, 2]}"], "unit_cost"),
        (["table: {risks: [no.csv]}"], "no such file"),
        (["budget: [1, 2]", "reference: 5"], "reference cannot serve several cases"),
        ([f"{key}: {list(range(101))}" for key in ("budget", "snap")], "10,201 cases"),
    ],
)
def test_a_mistake_gets_one_message_before_any_job(lines, message):
    with pytest.raises(InputError, match=message):
        study_of(*lines).try_cases()


def test_a_change_in_a_table_from_elsewhere_redoes_only_its_case_and_a_move_nothing(monkeypatch):
    Path("study/forecasts").mkdir(parents=True)
    monkeypatch.chdir("study")
    write_hamlet()
    for year in (2030, 2040):
        Path(f"forecasts/{year}.csv").write_text(f"target,amount\nA,{year}\n")

    def solves():
        return study_of("table: {demands: [forecasts/2030.csv, forecasts/2040.csv]}", path="hamlet").solves

    before = solves()
    monkeypatch.chdir(Path.cwd().rename(Path.cwd().with_name("moved")))
    assert solves() == before
    Path("forecasts/2040.csv").write_text("target,amount\nA,7\n")
    assert [old == new for old, new in zip(before, solves(), strict=True)] == [True, False]


@pytest.mark.parametrize(
    ("path", "lines", "changed"),
    [
        ("map", [], "map/streets.dbf"),
        ("map", [], "map/streets.PRJ"),
        ("map", [], "map/buildings.geojson"),
        ("map", [], "map/modules.csv"),
        ("map", [], "map/sources.gpkg-wal"),
        ("map/sources.gpkg", [], "map/sources.gpkg-wal"),
        ("map/sources.gpkg", ["table: {streets: streets.shp}"], "map/streets.dbf"),
    ],
)
def test_a_change_in_any_file_of_a_map_is_noticed(path, lines, changed):
    Path("map").mkdir()
    names = "streets.shp streets.dbf streets.PRJ buildings.geojson sources.gpkg sources.gpkg-wal modules.csv notes.txt"
    for name in names.split():
        Path("map", name).write_text("before")
    before = study_of(*lines, "\nmethods: mip", path=path).solves
    Path("map/design.geojson").write_text("an answer, and no input")
    assert study_of(*lines, "\nmethods: mip", path=path).solves == before and len(before) == 1
    Path(changed).write_text("after")
    assert study_of(*lines, "\nmethods: mip", path=path).solves != before
