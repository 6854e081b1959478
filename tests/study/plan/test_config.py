import shutil

import pandas as pd
import pytest
from helpers import ROOT, VALLEY
from samples import DOW
from studies import planned

from gdsearch.errors import InputError
from gdsearch.study.plan.config import Config
from gdsearch.study.plan.instances import instances_of
from gdsearch.study.plan.loading import load_config, read_config_file
from gdsearch.study.plan.runs import rules_of


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return planned


@pytest.mark.parametrize("name", ["config", "full", "paper", "cplex", "control", "village", "trial-paper", "problem20"])
def test_the_shipped_configs_are_valid(name, study):
    assert study((ROOT / f"config/{name}.yaml").read_text()).solves


def test_the_quick_config_spells_out_the_defaults():
    assert load_config({}, []) == Config()


@pytest.mark.parametrize("word", ["all", "All", "ALL"])
def test_all_problems_in_any_case(word):
    assert Config(problems=word).problems == list(range(1, 41))


def test_a_config_is_named_after_its_file(study):
    assert study("problems: 3").folder == "results/mine"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sigma: 2\ntime_limt: 3", "mine.yaml, line 2: there is no key 'time_limt'. Did you mean 'time_limit'"),
        ("networks:\n  - path: x\n    directd: true", "line 3.*Did you mean 'directed'"),
        ("\ntime_limit: -1", "line 2: time_limit cannot be '-1'"),
        ("time_limit: yes", "not true or false"),
        ("methods: [mip, gsd]", "'gsd'.*'gds'"),
        ("problems: [41]", "no problem 41"),
        ("problems: all.", "problems cannot be 'all.'. Give the numbers of problems, as in .1, 2., or the word all"),
        ("sigma: 2\nname:", "line 2: name has an empty value. Write the value, or take it out"),
        ("seeds: [0, null]", "seeds has an empty value"),
        ("networks:\n  - path:", "line 2: path has an empty value"),
        ("name: ../up", "name cannot be"),
        ("k: 1\nk: 2", "line 2: k is set twice"),
        ("problems: [1", "line 1: it is not valid YAML"),
        ("preset: cplex8\nsolver: highs", "is for CPLEX"),
        ("methods: gds-exact\nsolver: highs", "priorities"),
        ("solver: cplex\nsolver_options: {mip.strategy.serch: 1}", "Did you mean 'mip.strategy.search'"),
        ("solver: cplex\nproblems: [21, 3]", "Problem 3: The model has 3,800 variables"),
        ("solver_options: {threads: 4}", "more threads"),
        ("clock: cpu", "hybrid plans by the wall clock"),
        ("count: 3", "count is for the rules top, sign"),
        ("penalty: [100, 10,000]", "10,000 would be read as two values"),
        ("design: full", "16 links at most, and problem 1 has 45"),
        ("methods: gds\nrule: oracle", "best design of the other solves"),
        ("preset: [null, vintag]", "'vintag'.*'vintage'"),
        ("networks: {path: ., model: [a, b], reference: 3}", "One reference cannot serve several"),
        ("networks: nowhere.dow", "no such file"),
    ],
)
def test_a_bad_config_gets_one_message(study, text, message):
    with pytest.raises(InputError, match=message):
        study(text)


@pytest.mark.parametrize("solver", ["highs", "cplex", "scip"])
def test_every_solver_takes_the_preset_vintage(study, solver):
    assert len(set(study(f"problems: 21\nmethods: mip\nsolver: {solver}\npreset: [null, vintage]").solves)) == 2


def test_the_control_fixes_as_many_links_as_the_paper_did():
    config = load_config(read_config_file(ROOT / "config/control.yaml"), [ROOT / "config/control.yaml"])
    printed = pd.read_csv(ROOT / "tests/data/lewis_2004.csv")["variables_fixed"]
    counts = [[rule["count"] for rule in rules_of(config, instance).values()] for instance in instances_of(config)]
    assert counts == [[count, count] for count in printed.fillna(printed.median())]


def test_a_folder_of_networks_with_reference_values(tmp_path):
    shutil.copytree(VALLEY, tmp_path / "valley")
    (tmp_path / "a.dow").write_text(DOW)
    (tmp_path / "best.csv").write_text("instance,nodes,best\na,3,169\n")
    instances = instances_of(Config(networks=str(tmp_path), references=str(tmp_path / "best.csv")))
    assert [(instance.name, instance.facts["reference"]) for instance in instances] == [("a", 169), ("valley", None)]


def test_a_changed_file_is_another_network(study, tmp_path):
    (tmp_path / "a.dow").write_text(DOW)
    before = study("networks: a.dow").solves
    (tmp_path / "a.dow").write_text(DOW.replace("500", "501"))
    assert not set(before) & set(study("networks: a.dow").solves)


def test_resources_follow_size_and_time_limit_and_grow_on_retry(study):
    paper = study("problems: [1, 9]\nmethods: mip\ntime_limit: 86400")
    small, large = (type("Wildcards", (), {"step": path.split("/")[-1][:-5]}) for path in paper.solves)
    memory, runtime = paper.memory_mb("solve"), paper.runtime_minutes("solve")
    assert memory(small, 1) < memory(large, 1) < memory(large, 2)
    assert 1440 < runtime(small, 1) < runtime(small, 2) < 1600
