"""Every method, formulation and bound on tiny random networks that have every feature."""

import math
from functools import cache, partial

import pytest
from helpers import in_process
from networks import brute_force, random_network, rescaled

from gdsearch.methods.hybrid.search import PARTS, search
from gdsearch.methods.hybrid.traits import Traits
from gdsearch.methods.mip import Mip
from gdsearch.methods.settings import Settings
from gdsearch.network.bounds.counting import least_fixed_cost, least_routing_cost
from gdsearch.network.bounds.lagrangian import LagrangianRelaxation
from gdsearch.network.formulations import mip as formulation
from gdsearch.network.problem.check import check_design
from gdsearch.solvers.registry import get_solver

pytestmark = pytest.mark.xdist_group("brute force")


@cache
def case(seed):
    network = random_network(seed, *[(4, 6, 3), (5, 7, 4)][seed % 2])
    return network, brute_force(network)


def judge(network, optimum, said, exact=True):
    if math.isinf(optimum):
        assert said["fields"]["proven_infeasible"] and not said["solution"]
        return math.inf
    verdicts = [check_design(network, design) for design in said["solution"]]
    assert all(verdict.passed for verdict in verdicts)
    best = min(verdict.objective for verdict in verdicts)
    assert max(said["bound"], default=0.0) <= optimum * (1 + 1e-7) and optimum <= best * (1 + 1e-7)
    if exact:
        assert [best, max(said["bound"])] == pytest.approx([optimum] * 2, rel=2e-6)
    return best


@pytest.mark.parametrize("seed", range(60))
def test_mip(seed):
    network, optimum = case(seed)
    settings = Settings(get_solver(["highs", "highs", "cplex", "scip"][seed % 4]))
    judge(network, optimum, in_process(Mip(network, settings, ["weak", "strong", "compact"][seed % 3]).solve))


def test_hop_limits_in_the_node_arc_model(monkeypatch):
    monkeypatch.setattr(formulation, "with_short_paths_listed", lambda network: network)
    for seed in range(40):
        network, optimum = case(seed)
        judge(network, optimum, in_process(Mip(network, Settings(), ["weak", "strong", "compact"][seed % 3]).solve))


@pytest.mark.parametrize("seed", range(60))
def test_hybrid_proves_the_optimum(seed):
    network, optimum = case(seed)
    settings = Settings(get_solver(["highs", "highs", "highs", "cplex", "scip"][seed % 5]), math.inf, iterations=4)
    parts = {name: PARTS[name] for name in ("relaxing", "proving", "tree proving")}
    judge(network, optimum, in_process(partial(search, network, settings, parts)))


@cache
def misleading_cases():
    """Those on which the walks run, and whose first design is not optimal."""
    first_designs = (in_process(partial(search, case(seed)[0], Settings(iterations=1), {})) for seed in range(60))
    costs = [judge(*case(seed), said, exact=False) for seed, said in enumerate(first_designs)]
    return [
        case(seed)
        for seed, cost in enumerate(costs)
        if cost > case(seed)[1] * (1 + 1e-6) and Traits(case(seed)[0]).ordinary
    ]


@pytest.mark.parametrize("part", ["rerouting", "reheating"])
def test_each_heuristic_alone_is_sound_and_finds_optima(part):
    parts = {part: PARTS[part]}
    cases = misleading_cases()[:10]
    found = 0
    for network, optimum in cases:
        said = in_process(partial(search, network, Settings(time_limit=math.inf, iterations=1), parts))
        found += judge(network, optimum, said, exact=False) == pytest.approx(optimum)
    assert len(cases) >= 8 and found >= 0.9 * len(cases)


@pytest.mark.parametrize("seed", range(60))
def test_bounds_hold_however_early_they_stop(seed):
    network, optimum = case(seed)
    if 0 < optimum < math.inf:
        relaxation = LagrangianRelaxation(network)
        for _ in range(seed * 3 + 1):
            relaxation.iterate(2 * optimum)
        assert max(relaxation.bound, least_fixed_cost(network) + least_routing_cost(network)) <= optimum * (1 + 1e-9)


@pytest.mark.parametrize(("flow", "money"), [(1e-6, 1), (1e9, 1), (1, 1e9), (1e6, 1e-5)])
def test_units_do_not_matter(flow, money):
    for seed in range(12):
        network, optimum = case(seed)
        scaled = rescaled(network, flow, money)
        judge(scaled, optimum * money, in_process(Mip(scaled, Settings()).solve))
        said = in_process(partial(search, scaled, Settings(time_limit=math.inf, iterations=2), PARTS))
        judge(scaled, optimum * money, said, exact=False)
