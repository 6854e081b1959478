"""A researcher's functions, run as the study's jobs run them."""

import json
from pathlib import Path

import pytest
from helpers import VALLEY
from studies import make_here, planned

from gdsearch.errors import GdsearchError, InputError

CONFIG = f"networks: '{VALLEY}'\nsolver: highs\ntime_limit: 60\n"
RULE, METHOD = "methods: gds\nrule: mine.py:idea", "methods: mine.py:idea"
SOLVE = "gdsearch.solve(given[0], method='mip')"


@pytest.fixture
def solved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def solved(config, answer):
        Path("mine.py").write_text(f"import gdsearch\ndef idea(*given):\n    return {answer}\n")
        study = planned(CONFIG + config)
        make_here(study, "solve", study.solves)
        return json.loads(Path(study.solves[-1]).read_text())

    return solved


@pytest.mark.parametrize(
    ("config", "answer", "message"),
    [
        (RULE, "1 / 0", "mine.py, line 3: idea failed on problem valley. ZeroDivisionError"),
        (RULE, "{'nowhere': True}", "no link 'nowhere'"),
        (RULE, "None", "NoneType fixes nothing"),
        (RULE, "(", "mine.py, line 3: it is not valid Python"),
        ("rule: mine.py:ideas", "{}", "no function 'ideas'. Did you mean 'idea'"),
        ("rule: other.py:idea", "{}", "other.py: there is no such file"),
        (METHOD, "7", "It returned 7"),
        (METHOD, "{'open_links': [], 'routes': []}", "fails the check"),
    ],
)
def test_a_fault_gets_one_message(solved, config, answer, message):
    with pytest.raises((GdsearchError, InputError), match=message):
        solved(config, answer)
    assert not list(Path().glob("results/cache/solves/*"))


def test_only_a_proof_for_the_network_itself_is_believed(solved):
    whole = solved(METHOD, SOLVE)
    assert whole["status"] == "optimal"
    design = {key: whole[key] for key in ("open_links", "routes", "status", "lower_bound")}
    as_dict = solved(METHOD, repr(design))
    assert (as_dict["objective"], as_dict["status"], as_dict["lower_bound"]) == (whole["objective"], "feasible", None)
    restricted = solved(METHOD, SOLVE.replace(")", f", fixed={{{whole['open_links'][0]!r}: False}})"))
    assert restricted["objective"] > whole["objective"]
    assert (restricted["status"], restricted["lower_bound"]) == ("feasible", None)


def test_the_oracle_fixes_links_of_the_best_design(solved):
    oracle = solved("methods: [gds, mip]\nrule: oracle\ncount: 3\ndesign: focused", "0")
    best = json.loads(next(Path().glob("results/cache/solves/*mip*")).read_text())
    assert (oracle["variables_fixed"], oracle["objective"]) == (3, pytest.approx(best["objective"]))
