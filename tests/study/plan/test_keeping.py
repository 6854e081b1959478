"""Which finished work counts as the same, on a directory that release 0.1.0 filled."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from studies import FIRST_RELEASE, SECOND_RELEASE

from gdsearch.study.plan.loading import read_config_file
from gdsearch.study.workflow import Study


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIRST_RELEASE, tmp_path / "old"))

    def study(cores=1, **changes):
        given = read_config_file(Path("study.yaml")) | {"keep_results": True} | changes
        return Study(given, [Path("study.yaml")], "python", lambda asked: min(asked, cores))

    return study


def to_make(study):
    """The stages of the files that the solves lack, sorted."""
    stages = {"solve": ("network", "fixings"), "fixings": ("effects",), "effects": ("design", "samples")}
    stages |= {"sample": ("network", "design"), "design": ("network",), "paths": ("network",), "network": ()}
    missing, waiting = {}, [*study.solves, *study.figure_effects]
    while waiting:
        path = Path(waiting.pop())
        stage = next(stage for stage in stages if path.parent.name.replace("generated", "network").startswith(stage))
        missing[path] = stage
        waiting += [
            file for name in stages[stage] for file in study.inputs(stage, name)(SimpleNamespace(step=path.stem))
        ]
    return sorted(missing.values())


def test_all_work_of_the_second_release_counts_even_as_a_case_of_a_what_if(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SECOND_RELEASE, tmp_path / "old"))
    given = read_config_file(Path("study.yaml")) | {"keep_results": True}
    assert to_make(Study(given, [Path("study.yaml")], "python")) == []
    given["networks"][0]["protection"] = ["shared", "reroute"]
    assert to_make(Study(given, [Path("study.yaml")], "python")).count("solve") == len(given["methods"])


def test_redoing_is_the_default_and_is_announced(study):
    redoing = study(keep_results=False)
    assert to_make(redoing).count("solve") == 4
    assert all(
        part in redoing.notes()[-1]
        for part in ("redo 4 finished solves", "code has changed since gdsearch 0.1.0", "--keep-results")
    )


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"threads": 2, "shards": 5}, []),
        ({"sigma": 2}, ["fixings", "fixings", "solve", "solve"]),
        ({"time_limit": 31, "methods": "mip"}, ["solve", "solve"]),
        ({"cores": 2, "methods": "mip"}, ["solve", "solve"]),
        ({"k": 4, "methods": "mip"}, ["paths", "solve"]),
        ({"instance_seed": 1, "methods": "mip"}, ["network", "paths", "solve"]),
        ({"penalty": 500, "problems": []}, ["effects", "fixings", "sample", "sample", "solve"]),
    ],
    ids=str,
)
def test_only_work_with_the_same_settings_is_kept(study, change, expected):
    assert to_make(study(**change)) == expected


@pytest.mark.parametrize("file", ["triangle.txt", "model.txt"])
def test_work_on_a_changed_file_is_neither_kept_nor_announced(study, file):
    Path(file).write_text(Path(file).read_text() + "# edited\n")
    assert to_make(study(methods="mip")) == ["network", "solve"]
    assert "redo 1 finished solve " in study(methods="mip", keep_results=False).notes()[-1]


def test_solves_are_kept_without_their_inputs_but_samples_only_with_their_own_design(study):
    shutil.rmtree("results/cache/designs")
    assert to_make(study()) == []
    assert to_make(study(sigma=2, problems=[])) == ["design", "effects", "fixings", "sample", "sample", "solve"]
