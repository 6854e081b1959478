"""Optional demands, budgets and scenarios, against a brute force that knows nothing of presolve."""

import math
from dataclasses import replace

import numpy as np
import pytest
from helpers import in_process
from networks import brute_force, make_network, planners_network, with_revenues, with_scenarios, with_sites
from presolving import RULES, assert_exact

from gdsearch.errors import InputError
from gdsearch.formats.stored.solution import check_document
from gdsearch.methods.presolving import on_core
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.scenarios import Scenarios
from gdsearch.verdict import Verdict


def network_for(seed):
    network = planners_network(seed, n_links=5, n_demands=2, **RULES[seed % len(RULES)])
    network = with_sites(network, seed) if seed % 4 == 0 else network
    network = with_scenarios(network, seed) if seed % 3 < 2 else network
    return with_revenues(network, seed, [math.inf, 25.0][seed % 2]) if seed % 3 > 0 else network


@pytest.mark.parametrize("seed", range(30))
def test_the_core_has_the_optimum_of_the_stated_network(seed, tmp_path):
    network = network_for(seed)
    assert_exact(network, brute_force(network), seed % 7 < 3, tmp_path)


def seasons(amounts, capacity=10, unit_cost=0, revenue=np.nan):
    """A triangle with two demands, whose amounts are given by scenario. The first scenario counts three times."""
    links = [(*ends, capacity, 100, unit_cost) for ends in ((0, 1), (1, 2), (0, 2))]
    network, count = make_network(links, [(0, 1, 0), (0, 2, 0)]), len(amounts)
    demands = replace(
        network.demands.take(np.tile([0, 1], count)),
        amount=np.ravel(amounts).astype(float),
        scenario=np.repeat(np.arange(count), 2),
        revenue=np.tile([np.nan, revenue], count),
    )
    weight = np.array([3.0, 1, 1][:count])
    return replace(
        network, demands=demands, scenarios=Scenarios(("winter", "summer", "fall")[:count], weight / weight.sum())
    )


@pytest.mark.parametrize(
    ("network", "left"),
    [
        (seasons([(8, 4), (4, 8), (3, 8)]), ("winter", "summer")),
        (seasons([(8, 4), (4, 8), (3, 8)], unit_cost=1), ("winter", "summer", "fall")),
        (seasons([(8, 4), (4, 8), (3, 8)], capacity=12, unit_cost=1), ("",)),
    ],
)
def test_scenarios_that_decide_nothing_are_dropped(network, left, tmp_path):
    assert presolve(network, reduce=True).core.scenarios.ids == left
    assert_exact(network, brute_force(network), True, tmp_path)


def routes(*rows):
    return [dict(zip(("scenario", "demand", "links", "flow"), row, strict=True)) for row in rows]


FIRST = routes(("winter", "1", ["1"], 8), ("summer", "1", ["1"], 4))
SECOND = routes(("winter", "2", ["1", "2"], 2), ("summer", "2", ["1", "2"], 6))
TWO = seasons([(8, 2), (4, 6)], unit_cost=1, revenue=50)


@pytest.mark.parametrize(
    ("network", "fields", "outcome"),
    [
        (TWO, {"routes": FIRST + SECOND}, 200 + 0.75 * 12 + 0.25 * 16),
        (TWO, {"routes": FIRST}, 200 + 7 + 50),
        (TWO, {"routes": FIRST, "unserved": ["2"]}, 200 + 7 + 50),
        (TWO, {"routes": FIRST, "unserved": []}, "demand 2 in scenario winter needs 2"),
        (TWO, {"routes": FIRST + SECOND[:1]}, "demand 2 in scenario summer needs 6"),
        (TWO, {"routes": FIRST + SECOND[:1], "unserved": ["2"]}, "is left unserved, but has routes"),
        (TWO, {"routes": SECOND, "unserved": ["1"]}, "has no revenue and must be met"),
        (replace(TWO, budget=200.0), {"routes": FIRST}, 257),
        (replace(TWO, budget=199.999), {"routes": FIRST}, "costs 200, but the budget is 199.999"),
        (seasons([(8, 2), (4, 6)], capacity=9), {"routes": FIRST + SECOND}, "link 1 carries 10 in scenario winter"),
    ],
)
def test_the_check_judges_them(network, fields, outcome):
    verdict = check_document(network, {"open_links": ["1", "2"], **fields}, "it")
    if isinstance(outcome, str):
        assert any(outcome in fault for fault in verdict.faults), verdict
    else:
        assert (verdict.faults, verdict.objective) == ((), outcome)


def test_serving_nobody_is_offered_before_any_search():
    network = replace(TWO, demands=replace(TWO.demands, revenue=np.tile([20.0, 50], 2)))
    (design,) = in_process(on_core(lambda *_: None, network))["solution"]
    assert check_design(network, design) == Verdict(70.0, ())
    assert not in_process(on_core(lambda *_: None, TWO))["solution"]


def test_revenues_are_refused_where_nodes_fail():
    with pytest.raises(InputError, match="revenue cannot be designed for together with --failures nodes"):
        presolve(replace(TWO, variant=replace(TWO.variant, protection="reroute", failures="nodes")))
