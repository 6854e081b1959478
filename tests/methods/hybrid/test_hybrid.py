import math

import pytest
from networks import make_network

import gdsearch
from gdsearch.methods.hybrid.warm_up import warm_up
from gdsearch.network.bounds.counting import least_fixed_cost, least_routing_cost
from gdsearch.network.bounds.lagrangian import LagrangianRelaxation
from gdsearch.network.formulations.mip import formulate
from gdsearch.solvers.highs import Highs
from gdsearch.study.problems import paper_problem, study_network


@pytest.fixture(autouse=True, scope="module")
def compiled():
    warm_up()


@pytest.mark.parametrize("problem", [2, 3, 4, 5, 7, 9])
def test_counting_gives_the_known_optima(problem):
    network = study_network(problem)
    assert least_fixed_cost(network) + least_routing_cost(network) == paper_problem(problem).best_known


def test_the_relaxation_comes_close_to_the_strong_lp(shared_data):
    network = gdsearch.read(shared_data / "canad/r10.5.dow")
    exact, relaxation = Highs().lp(formulate(network, "strong").model).solve().objective, LagrangianRelaxation(network)
    for _ in range(1500):
        relaxation.iterate(1.05 * exact)
    assert 0.995 * exact < relaxation.bound <= exact * (1 + 1e-9)


@pytest.mark.parametrize("threads", [1, 2])
def test_it_stops_at_a_proven_optimum(threads):
    result = gdsearch.solve(study_network(3), time_limit=120, threads=threads)
    assert (result.status, result.objective, result.lower_bound) == ("optimal", 930, 930)
    assert result.total_s < 100 and not result.interrupted


def test_iterations_make_it_reproducible():
    first, second, other = (gdsearch.solve(study_network(13), iterations=3, seed=seed) for seed in (1, 1, 2))
    assert first.routes == second.routes != other.routes
    assert first.lower_bound == second.lower_bound


def test_a_start_is_never_made_worse_and_must_be_feasible():
    network = study_network(3)
    best = gdsearch.solve(network, time_limit=120)
    assert gdsearch.solve(network, start=best, time_limit=0.01).objective == 930
    with pytest.raises(gdsearch.InputError, match="not feasible"):
        gdsearch.solve(network, start=gdsearch.solve(study_network(4), time_limit=120))


def test_nothing_to_route_costs_nothing():
    result = gdsearch.solve(make_network([(0, 1, 5, 5, 1)], [(0, 1, 0)]))
    assert (result.status, result.objective, result.open_links) == ("optimal", 0, [])


@pytest.mark.parametrize("name", ["r01.7", "r01.8", "r01.9"])
def test_the_infeasible_canad_instances(shared_data, name):
    result = gdsearch.solve(gdsearch.read(shared_data / f"canad/{name}.dow"), time_limit=math.inf)
    assert (result.status, result.lower_bound) == ("infeasible", None)


@pytest.mark.parametrize("method", ["hybrid", "mip"])
def test_the_published_optimum_of_c33(shared_data, method):
    result = gdsearch.solve(gdsearch.read(shared_data / "canad/c33.dow"), method=method, time_limit=200)
    assert (result.status, result.objective) == ("optimal", pytest.approx(423848))
