import json
import shlex
import shutil
from collections import Counter

import pytest
from helpers import ROOT
from studies import planned

from gdsearch.errors import InputError
from gdsearch.study import guards

BASE = "problems: 21\nmethods: [mip, gds]\n"
ONCE = {"network": 1, "paths": 1, "design": 1, "sample": 1, "effects": 1, "fixings": 1, "solve": 2}


@pytest.fixture(autouse=True)
def empty_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def gathered(study):
    return json.loads(shlex.split(study.unfinished_command(None, {}))[2])["settings"]


@pytest.mark.parametrize(
    ("sweep", "more", "name"),
    [
        ("time_limit: [1, 2.5]", "solve solve", "solutions/21-mip-2.5s.json"),
        ("penalty: [100, 10000]", "sample effects fixings solve", "effects/21-penalty100.csv"),
        ("design: [foldover, focused]", "sample fixings solve", "fixings/21-sigma_3-focused.csv"),
        ("solver: [highs, scip]", "sample effects fixings solve solve", "solutions/21-gds-sigma_3-scip.json"),
        ("seeds: [0, 1]", "design sample effects fixings solve solve", "effects/21-seed1.csv"),
        ("instance_seed: [0, 1]", " ".join([*ONCE, "solve"]), "effects/21_instance_1.csv"),
        ("rule: [sigma, half]", "fixings solve", "fixings/21-half.csv"),
        ("penalty: [10000, 1e4]", "", "effects/21.csv"),
    ],
)
def test_a_sweep_adds_only_the_stages_that_it_bears_on(sweep, more, name):
    study = planned(BASE + sweep)
    assert {stage: len(steps) for stage, steps in study._steps.by_stage.items()} == Counter(ONCE) + Counter(
        more.split()
    )
    assert name in gathered(study)["readable"] and len(gathered(study)["rows"]) == len(study.solves)
    assert "time_limit" in sweep or set(planned(BASE).solves) <= set(study.solves)


def test_a_complete_graph_is_one_problem_whatever_the_instance_seed():
    assert len(planned("problems: [1, 11]\nmethods: mip\ninstance_seed: [0, 1, 2]").solves) == 4


@pytest.mark.parametrize(("paths", "reference"), [("", 230), ("max_hops_small: 2", None), ("k: 2", None)])
def test_a_reference_holds_only_on_the_paths_that_it_was_made_on(paths, reference):
    (row,) = gathered(planned(f"problems: 1\nmethods: mip\n{paths}"))["rows"]
    assert row["reference"] == row["paper_objective"] == reference


@pytest.mark.parametrize("edited", ["scripts/sample.py", "config/config.yaml", "src/gdsearch/study/rows.py"])
def test_an_edit_that_the_installed_copy_lacks_is_refused(tmp_path, monkeypatch, edited):
    clone, package = tmp_path / "clone", tmp_path / "site/gdsearch"
    for part in ("scripts", "config", "src/gdsearch/study"):
        shutil.copytree(ROOT / part, clone / part)
        shutil.copytree(ROOT / part, package / "study" if "src" in part else package / "bundled" / part)
    monkeypatch.setattr(guards, "PACKAGE", package)
    monkeypatch.setattr(guards, "HOME", package / "bundled")
    guards.refuse_edited_clone(clone, uses_its_rules=True, has_config=False)
    (clone / edited).write_text("# Edited.\n")
    with pytest.raises(InputError, match=f"{edited} differs from the installed copy.*--editable"):
        guards.refuse_edited_clone(clone, uses_its_rules=True, has_config=False)
