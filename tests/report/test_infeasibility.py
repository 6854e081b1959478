"""An infeasible network is explained under every variant."""

from dataclasses import replace

import numpy as np
import pytest
from networks import make_network
from outputs import hamlet, map_data_of
from samples import NATIVE
from searches_here import solve_here
from towns import A_METRE, read, town

import gdsearch
from gdsearch.methods.result import Result
from gdsearch.network.obstacles import find_obstacles
from gdsearch.network.problem.shapes import Gap
from gdsearch.report import infeasibility
from gdsearch.report.infeasibility import OUT_OF_TIME, ever_fuller_reasons, reasons_within
from gdsearch.report.solution_files import write_result
from gdsearch.solvers.highs import Highs

pytestmark = pytest.mark.filterwarnings("ignore::gdsearch.Notice")
PAIR = [(0, 1, 6, 1, 0), (0, 1, 6, 1, 0)]


def find_reasons(network, solver, time_limit):
    return list(ever_fuller_reasons(network, solver, time_limit))[-1]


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
    assert reasons_within(network := make_network(PAIR, [(0, 1, 7), (1, 0, 7)]), 0.0).lines == [OUT_OF_TIME]
    assert not list(ever_fuller_reasons(network, Highs(), 0.0))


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
    assert reasons.lines[0].startswith("Even with") and reasons.lines[-1].endswith("--model U-U-M-N-C-A-N-N.")


def test_a_full_site_is_named_with_the_scenario_and_optional_demands_are_not_blamed():
    network = hamlet(scenarios=True, revenue=True).restricted(np.array([True, True, True, True, False, True]))
    sites = replace(network.sites, capacity=np.array([9.0, 50.0]))
    reasons = find_reasons(replace(network, sites=sites), Highs(), 60)
    assert reasons.lines[0] == "Even with every link built, 1 of 10 kW cannot be routed in scenario winter. At best:"
    assert "These sites are full: mill at 9 kW." in reasons.lines and not len(reasons.bottleneck)


def test_a_budget_is_not_mistaken_for_rounding():
    (line,) = find_reasons(replace(hamlet(), budget=5.0), Highs(), 60).lines
    assert line.endswith("they do not fit with a budget of 5 kEUR.")


def test_demands_without_a_path_are_marked_even_where_an_lp_would_be_slow(monkeypatch):
    monkeypatch.setattr(infeasibility, "QUICK_S", 0.0)
    network = hamlet().restricted(np.array([True, True, False, True, True, True]))
    reasons = find_reasons(network, Highs(), 60)
    assert reasons.lines[1] == "- demand school (any site to School)"
    assert [network.nodes[node] for node in reasons.cut_off] == ["School"]


def test_a_gap_in_the_streets_is_the_reason_and_is_on_the_map(tmp_path):
    network = hamlet()
    gap = Gap("A gap of 2 m cuts off the school.", network.coordinates[[1, 3]], np.array([3]))
    network = replace(network, shapes=replace(network.shapes, gaps=(gap,)))
    assert write_result(Result(network, "mip", "highs", proven_infeasible=True), tmp_path).reasons == [gap.message]
    data = map_data_of(tmp_path)
    assert [data["nodes"]["name"][node] for node in data["cutOff"]] == ["School"]
    assert data["gaps"][0]["ends"][1] == [data["nodes"][axis][data["cutOff"][0]] for axis in "xy"]


def town_with_a_gap():
    """The gap cuts off the second of its two buildings."""
    layers = town([[(0, 0), (200, 0)], [(100, 3), (100, 80)]], [(50, 10), (110, 50)])
    layers["buildings"]["amount"] = [5, 1]
    return layers


@pytest.mark.parametrize(
    ("layer", "words"), [("sources", "too little supply: the demands need 6"), ("streets", "fits on no path")]
)
def test_a_gap_hides_no_other_obstacle(layer, words):
    layers = town_with_a_gap()
    layers[layer]["capacity"] = 4
    (note,) = gdsearch.solve(read(layers, set=A_METRE, routing="single")[0]).notes
    assert words in note


@pytest.mark.parametrize(("revenue", "words"), [(np.nan, "would close the gap"), (900, "a budget of 5")])
def test_a_gap_is_blamed_only_if_it_cuts_off_a_building_that_must_be_served(revenue, words):
    layers = town_with_a_gap()
    layers["buildings"]["revenue"] = [np.nan, revenue]
    (line,) = reasons_within(read(layers, set=A_METRE, budget=5)[0], 60).lines
    assert words in line
