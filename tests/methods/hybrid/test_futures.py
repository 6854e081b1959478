"""Scenarios, optional demands and budgets, against brute force or the plain MIP."""

import math
from dataclasses import replace
from functools import cache

import pytest
from helpers import in_process
from networks import brute_force, planners_network, with_revenues, with_scenarios

from gdsearch.methods.hybrid.bounding import proving
from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.presolving import on_core
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.check import check_design
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions

PROTECTIONS = ("none", "none", "reroute", "none", "dedicated", "shared")


@cache
def uncertain(seed):
    given = {"protection": PROTECTIONS[seed % 6]} | ({"routing": "split"} if seed % 6 < 3 else {})
    network = with_scenarios(planners_network(seed, **given), seed, count=2 + seed % 2)
    outcome = Highs().solve_mip(formulate(network).model, MipOptions(gap=0.0))
    return network, math.inf if outcome.values is None else outcome.objective


@cache
def budgeted(seed):
    network = with_revenues(planners_network(seed, "explicit"), seed)
    network = replace(network, budget=10.0 + 5 * (seed % 3))
    return network, brute_force(network)


def cost_and_bound(network, names, iterations):
    parts = {name: PARTS[name] for name in names}
    said = in_process(on_core(search, network, Settings(iterations=iterations), parts, reduce=True))
    verdicts = [check_design(network, design) for design in said["solution"]]
    assert all(verdict.passed for verdict in verdicts)
    if said["fields"].get("proven_infeasible"):
        return math.inf, math.inf
    return min(verdict.objective for verdict in verdicts), max(said["bound"], default=0.0)


@pytest.mark.parametrize("seed", range(12))
def test_scenarios_are_proven_by_the_master_over_capacities(seed, monkeypatch):
    for gate in ("SMALL", "CUTS_AFTER", "MIP_AFTER"):
        monkeypatch.setattr(proving, gate, 0)
    network, optimum = uncertain(seed)
    assert cost_and_bound(network, ["proving", "tree proving"], 5) == pytest.approx((optimum, optimum), rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_other_parts_come_near_with_scenarios(seed):
    network, optimum = uncertain(seed)
    cost, bound = cost_and_bound(network, ["slope scaling", "relaxing", "rerouting", "covering"], 3)
    assert bound <= optimum * (1 + 1e-7) and optimum * (1 - 1e-7) <= cost <= 1.15 * optimum


@pytest.mark.parametrize("seed", range(8))
def test_revenues_within_a_budget_are_proven(seed):
    network, optimum = budgeted(seed)
    assert cost_and_bound(network, ["proving", "tree proving"], 3) == pytest.approx((optimum, optimum), rel=1e-5)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_price_on_spending_gives_a_true_bound(seed):
    network, optimum = budgeted(seed)
    cost, bound = cost_and_bound(network, ["pricing the budget", "tree proving"], 2)
    assert bound <= optimum * (1 + 1e-7) <= cost * (1 + 2e-7)
