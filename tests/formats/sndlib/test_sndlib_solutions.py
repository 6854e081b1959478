"""solution.txt, as SNDlib's rules and our own check read it."""

import pytest
from searches_here import solve_here
from sndlib_rules import total_cost

import gdsearch
from gdsearch.api import given_solution
from gdsearch.formats.sndlib.solution_writer import solution_text
from gdsearch.formats.stored.solution import solution_document

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
NETWORK = """NODES ( A B C D )
LINKS (
  AB ( A B ) 10 7 0.5 3 ( 10 4 40 11 )
  BC ( B C ) 0 0 0.25 5 ( 7 4 30 9 )
  CA ( C A ) 5 2 0 1 ( 12 6 45 13 )
  CD ( C D ) 0 0 0 2 ( 9 2 10000000000 50 )
  DB ( D B ) 0 0 1 0 ( 33 5 )
)
DEMANDS (
  One ( A C ) 3 5 UNLIMITED
  Two ( B A ) 1 11 UNLIMITED
  Tiny ( D A ) 0.1 3 UNLIMITED
)
"""
TRIANGLE = """NODES ( A B C )
LINKS ( AB ( A B ) 0 0 0 0 ( 10 2 ) AC ( A C ) 10 1 0 0 ( 10 3 ) BC ( B C ) 0 0 0 0 ( 10 4 ) )
DEMANDS ( D1 ( A B ) 2 4 UNLIMITED )
"""
SOLUTION = """?SNDlib native format; type: solution; version: 1.0
LINK-CONFIGURATIONS (
  AB ( 10 1 )
  AC ( 10 1 )
  BC ( 10 1 )
)
ROUTINGS NOS (
  D1 (
    4 ( AB )
  )
)
ROUTINGS AB (
  D1 (
    4 ( AC BC )
  )
)
"""


@pytest.fixture
def check(read, tmp_path):
    def check(solution, model="U-U-M-N-S-A-N-S"):
        (tmp_path / "solution.txt").write_text(solution)
        return gdsearch.check(read(TRIANGLE, model), tmp_path / "solution.txt")

    return check


@pytest.mark.parametrize(
    "model",
    [
        *("U-U-E-Y-C-A-N-N", "U-U-L-Y-C-A-N-N", "D-D-S-N-I-A-N-N", "D-B-M-Y-S-A-N-P", "U-U-L-N-S-A-N-P"),
        *("U-U-M-N-C-A-N-S", "D-B-L-Y-I-A-N-S", "D-B-M-N-C-A-N-U", "U-U-E-N-S-A-N-U"),
    ],
)
def test_sndlibs_rules_give_the_same_total(read, model, tmp_path):
    result = solve_here(network := read(NETWORK, model))
    gdsearch.write(result, tmp_path)
    text = (tmp_path / "solution.txt").read_text()
    assert total_cost(NETWORK, model, text) == pytest.approx(result.objective + result.existing_cost, rel=1e-9)
    verdict = gdsearch.check(network, tmp_path / "solution.txt")
    assert (verdict.faults, verdict.objective) == ((), pytest.approx(result.objective))
    assert given_solution(network, tmp_path / "solution.txt").cost(network) == pytest.approx(result.objective)


def test_the_form_of_the_file(read):
    network = read(TRIANGLE, "U-U-M-N-S-A-N-S")
    fields = solution_document(solve_here(network))
    direct, detour = ([{"demand": "D1", "links": links, "flow": 8.0}] for links in (["AB"], ["AC", "BC"]))
    assert (
        solution_text(network, fields | {"routes": direct, "failures": [{"links": ["AB"], "routes": detour}]})
        == SOLUTION
    )


def test_numbers_have_no_exponent_and_counts_are_not_rounded_down(read):
    network = read(TRIANGLE, "U-U-L-N-C-A-N-N")
    modules = {"AB": [{"capacity": 1e22, "count": 1e-9 / 3}], "AC": [{"capacity": 10.0, "count": 0.99999999999999}]}
    routes = [{"demand": "D1", "links": ["AB"], "flow": 4e-7}]
    text = solution_text(network, {"modules": modules, "routes": routes, "backup_routes": [], "failures": []})
    assert f"AB ( 1{'0' * 22} 0.0000000003333333333334 )\n  AC ( 10 2 )" in text and "0.0000002 ( AB )" in text


@pytest.mark.parametrize("model", ["U-U-M-N-S-A-N-N", "U-U-M-N-S-A-N-P", "U-U-M-N-S-A-N-S", "U-U-M-N-S-A-N-U"])
@pytest.mark.parametrize(
    ("old", "new"),
    [("", ""), ("ROUTINGS AB", "ROUTINGS DEFAULT_BACKUP"), ("ROUTINGS NOS", "ROUTINGS"), ("AC BC", "BC AC")],
)
def test_each_way_that_sndlib_allows_to_write_it(check, model, old, new):
    verdict = check(SOLUTION.replace(old, new), model)
    assert (verdict.faults, verdict.objective) == ((), 6)


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("AB ( 10 1 )", "AB ( 11 1 )", "link AB offers no module of capacity 11"),
        ("AB ( 10 1 )", "AB ( 10 0.8 )", "0.8 of a module"),
        ("AB ( 10 1 )", "", "link AB carries 8 but"),
        ("AC ( 10 1 )", "", "link AC does not list its existing capacity of 10"),
        ("4 ( AB )", "3 ( AB )", "needs 8 but"),
        ("4 ( AB )", "4 ( AX )", "no link 'AX'"),
        ("4 ( AC BC )", "4 ( AB )", "uses a link that is down"),
        ("ROUTINGS AB", "ROUTINGS BC", "needs 8 when link AB fails"),
    ],
)
def test_faults(check, old, new, fault):
    assert fault in " ".join(check(SOLUTION.replace(old, new)).faults)


@pytest.mark.parametrize(
    ("solution", "message"),
    [
        (" ", "it is empty"),
        (SOLUTION[:-8], "line 14: the file ends"),
        (SOLUTION[: SOLUTION.index("ROUTINGS")], "line 6: the file ends where ROUTINGS"),
        (SOLUTION.replace("AB ( 10 1 )", "AB ( 10 )"), "line 3: a module has a capacity but no count"),
        (SOLUTION.replace("AB ( 10 1 )", "AB ( 10 1 10 1 )"), "line 3: .* listed twice"),
        (SOLUTION.replace("ROUTINGS AB", "ROUTINGS NOS"), "line 13: demand 'D1' is routed twice"),
        (SOLUTION.replace("4 ( AB", "4,0 ( AB"), "line 9: a path's flow is '4,0'"),
        ("?SNDlib native format; type: network; version: 1.0\n" + TRIANGLE, "an SNDlib network or model"),
    ],
    ids=range(8),
)
def test_bad_files(check, solution, message):
    with pytest.raises(gdsearch.InputError, match=message):
        check(solution)


def test_only_an_sndlib_solution_of_ours_is_replaced(read, tmp_path):
    result = solve_here(read(TRIANGLE, "U-U-E-N-C-A-N-N"))
    for _ in range(2):
        gdsearch.write(result, tmp_path)
    (tmp_path / "solution.txt").write_text(SOLUTION)
    with pytest.raises(gdsearch.InputError, match=r"solution\.txt: gdsearch did not write"):
        gdsearch.write(result, tmp_path)
    assert (tmp_path / "solution.txt").read_text() == SOLUTION
