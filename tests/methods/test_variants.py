"""Every price model, sharing, routing rule and protection, against brute force."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from helpers import in_process
from networks import brute_force, make_network, planners_network, rescaled, with_mixed_links
from searches_here import SOLVERS, solve_here

from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.obstacles import find_obstacles
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions

PROVING = {name: PARTS[name] for name in ("proving", "tree proving")}
CASES = [
    *((seed, {"capacities": kind}) for kind in ("modular", "limited", "explicit", "linear") for seed in range(9)),
    *((seed, {"protection": kind}) for kind in ("dedicated", "shared", "reroute") for seed in range(20, 32)),
]
cases = pytest.mark.parametrize(
    "case", range(len(CASES)), ids=[f"{seed}-{'-'.join(given.values())}" for seed, given in CASES]
)


@cache
def solved(case):
    seed, given = CASES[case]
    network = planners_network(seed, **given)
    return network, brute_force(network)


@cache
def solved_with_mixed_links(case):
    network = with_mixed_links(solved(case)[0], case)
    return network, brute_force(network)


def exact_cost(network, form=None):
    formulation = formulate(network, form)
    outcome = Highs().solve_mip(formulation.model, MipOptions(gap=0.0))
    if outcome.status == "infeasible":
        return math.inf
    verdict = check_design(network, design := formulation.design(outcome.values))
    assert verdict.faults == ()
    assert verdict.objective == pytest.approx(design.cost(network)) == pytest.approx(outcome.objective, abs=1e-4)
    return verdict.objective


@cases
def test_the_mip_is_exact_in_every_form(case):
    network, optimum = solved(case)
    assert exact_cost(network, ("weak", "strong", "compact")[case % 3]) == pytest.approx(optimum, abs=1e-4)
    assert not find_obstacles(network) or optimum == math.inf


@pytest.mark.parametrize("case", range(0, len(CASES), 3))
def test_the_mip_is_exact_with_one_way_links_and_links_that_cannot_fail(case):
    network, optimum = solved_with_mixed_links(case)
    assert exact_cost(network, ("weak", "strong", "compact")[case // 3 % 3]) == pytest.approx(optimum, abs=1e-4)
    assert not find_obstacles(network) or optimum == math.inf


@cases
def test_hybrid_reaches_and_proves_the_optimum(case):
    network, optimum = solved(case)
    said = in_process(partial(search, network, Settings(iterations=2), PROVING))
    assert said["fields"].get("proven_infeasible", False) == (optimum == math.inf)
    for design in said["solution"]:
        assert check_design(network, design).faults == ()
    if optimum < math.inf:
        assert said["solution"][-1].cost(network) == pytest.approx(optimum, abs=1e-4)
        assert max(said["bound"]) == pytest.approx(optimum, abs=1e-3)


@pytest.mark.parametrize("case", range(0, len(CASES), 3))
def test_hybrid_is_right_with_one_way_links_and_links_that_cannot_fail(case):
    network, optimum = solved_with_mixed_links(case)
    others = {name: row for name, row in PARTS.items() if name not in PROVING}
    heuristic = in_process(partial(search, network, Settings(iterations=3), others))
    exact = in_process(partial(search, network, Settings(iterations=2), PROVING))
    assert exact["fields"].get("proven_infeasible", False) == (optimum == math.inf)
    if optimum < math.inf:
        assert {check_design(network, design).faults for design in heuristic["solution"] + exact["solution"]} == {()}
        assert max(heuristic["bound"], default=0.0) <= optimum + 1e-4
        assert heuristic["solution"][-1].cost(network) <= 1.25 * optimum
        assert [exact["solution"][-1].cost(network), max(exact["bound"])] == pytest.approx([optimum] * 2, abs=1e-3)


@cases
def test_the_other_parts_stay_feasible_and_below_the_optimum(case):
    network, optimum = solved(case)
    parts = {name: PARTS[name] for name in ("branch exchange", "relaxing", "rerouting")}
    said = in_process(partial(search, network, Settings(iterations=2), parts))
    assert [check_design(network, design).faults for design in said["solution"]] == [()] * len(said["solution"])
    assert max(said["bound"], default=0.0) <= optimum + 1e-4
    if optimum < math.inf:
        assert said["solution"][-1].cost(network) <= 1.25 * optimum


@pytest.mark.parametrize("seed", range(40, 46))
def test_stricter_rules_never_cost_less(seed):
    network = planners_network(seed, "modular")

    def cost(**variant):
        return exact_cost(replace(network, variant=replace(network.variant, **variant)))

    by_routing = [cost(routing=routing) for routing in ("split", "integer", "single")]
    by_protection = [cost(routing="single", protection=kind) for kind in ("none", "reroute", "shared", "dedicated")]
    for costs in (by_routing, by_protection):
        assert costs == pytest.approx(sorted(costs))


@pytest.mark.parametrize(("flow", "money"), [(1e-9, 1), (1e9, 1), (1, 1e-9), (1, 1e9), (1e-6, 1e5)])
def test_units_and_solvers_do_not_matter(flow, money):
    for case in range(round(math.log10(flow * money)) % 7, len(CASES), 7):
        network, optimum = solved(case)
        result = solve_here(rescaled(network, flow, money), "hybrid", SOLVERS[case % 3])
        assert result.status == ("optimal" if optimum < math.inf else "infeasible")
        assert result.objective is None or result.objective / money == pytest.approx(optimum, abs=1e-4)


@pytest.mark.parametrize("method", ["mip", "hybrid", "gds"])
@pytest.mark.parametrize(("revenue", "optimum"), [(math.nan, 102), (150, 102), (90, 90)])
def test_a_backup_does_not_pay_the_demands_unit_cost_again(method, revenue, optimum):
    network = make_network([(0, 1, 9, 1, 0)] * 2, [(0, 1, 1)], routing="single", protection="dedicated")
    demands = replace(network.demands, unit_cost=np.array([100.0]), revenue=np.array([revenue], dtype=float))
    result = solve_here(replace(network, demands=demands), method)
    assert result.objective == pytest.approx(optimum) and (result.status == "optimal" or method == "gds")


@pytest.mark.parametrize("seed", range(8))
def test_a_design_that_costs_nothing_is_optimal(seed):
    network = planners_network(seed, protection=("none", "dedicated", "shared", "reroute")[seed % 4])
    network = network.without_unit_costs().without_cost_of_demands()
    links = replace(network.links, existing_capacity=np.full(len(network.links), 30.0))
    prices = replace(network.prices, required=np.zeros(len(links), dtype=bool))
    demands = replace(network.demands, protected=network.demands.protected & (network.demands.max_hops > 2))
    result = solve_here(replace(network, links=links, prices=prices, demands=demands, paths=Paths.none()), "hybrid")
    assert (result.status, result.objective) == ("optimal", 0)
