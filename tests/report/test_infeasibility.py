"""An infeasible network is explained under every variant."""

import pytest
from networks import make_network
from samples import NATIVE
from searches_here import solve_here

import gdsearch
from gdsearch.methods.result import Result
from gdsearch.network.obstacles import find_obstacles
from gdsearch.report.infeasibility import OUT_OF_TIME, find_reasons
from gdsearch.report.solution_files import write_result
from gdsearch.solvers.highs import Highs

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
PAIR = [(0, 1, 6, 1, 0), (0, 1, 6, 1, 0)]


@pytest.mark.parametrize(
    ("links", "amounts", "variant", "words"),
    [
        (PAIR, [13], {"sharing": "bidirected"}, "1 of 13 units cannot be routed. At best"),
        (PAIR, [5, 4, 4], {"routing": "integer"}, "1 of 13 units cannot be routed. At best"),
        (PAIR, [4, 4], {"protection": "reroute"}, "2 of 8 protected units cannot be routed when link"),
        (PAIR, [4, 4], {"routing": "single", "protection": "dedicated"}, "2 of 8 protected units"),
        (PAIR, [4, 4, 4], {"routing": "single"}, "proved that they do not fit with one path a demand"),
        (PAIR + PAIR[:1], [5, 5], {"routing": "single", "protection": "dedicated"}, "try --protection shared"),
    ],
)
def test_the_cause_is_named(links, amounts, variant, words, tmp_path):
    result = solve_here(make_network(links, [(0, 1, amount) for amount in amounts], **variant))
    assert result.status == "infeasible" and words in " ".join(write_result(result, tmp_path).reasons)
    assert words in (tmp_path / "report.html").read_text()


def test_an_obstacle_is_told_once(tmp_path):
    network = make_network(PAIR, [(0, 1, 7)], routing="single")
    result = Result(network, "mip", "highs", proven_infeasible=True, notes=tuple(find_obstacles(network)))
    assert write_result(result, tmp_path).reasons == []
    assert (tmp_path / "report.html").read_text().count("fits on no path") == 1


def test_running_out_of_time_is_not_taken_for_fitting():
    assert find_reasons(make_network(PAIR, [(0, 1, 7), (1, 0, 7)]), Highs(), 0.0).lines == [OUT_OF_TIME]


@pytest.mark.parametrize(
    ("model", "text", "advice"),
    [
        (None, NATIVE, "--model U-U-M-N-C-A-N-N."),
        ("D-B-E-Y-S-A-N-N", NATIVE, "--model D-B-M-Y-S-A-N-N."),
        (None, NATIVE.replace("( 9.00 10.00 )", "( )").replace("( 9.00 100.00 )", "( )"), None),
    ],
    ids=["default", "other rules", "modules would not do"],
)
def test_the_model_with_modules_is_offered_only_where_it_would_do(model, text, advice, tmp_path):
    (tmp_path / "n").write_text(text.replace("7.00", "70"))
    last = find_reasons(gdsearch.read(tmp_path / "n", model=model), Highs(), 60).lines[-1]
    assert last.endswith(advice) if advice else "--model" not in last


@pytest.mark.parametrize("name", ["polska", "atlanta", "germany50"])
def test_sndlibs_modular_networks_get_the_advice(shared_data, name):
    reasons = find_reasons(gdsearch.read(shared_data / f"sndlib/{name}.txt"), Highs(), 60)
    assert reasons.shortfall and reasons.lines[-1].endswith("--model U-U-M-N-C-A-N-N.")
