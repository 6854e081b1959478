import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from networks import make_network, rescaled
from presolving import exact_design
from searches_here import solve_here
from supplied_networks import optimum_of, plant_network, split_network, supplied_grid

from gdsearch.methods.hybrid.construction import construct
from gdsearch.methods.hybrid.schedule import Row, run_parts
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.supplies.basis import Edges
from gdsearch.methods.hybrid.supplies.locating import Locating
from gdsearch.methods.hybrid.supplies.pivoting import Pivoting
from gdsearch.methods.hybrid.supplies.pivots import NONE, sweep
from gdsearch.methods.hybrid.supplies.proving import FlowProving
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.supplies.flow import conservation
from gdsearch.network.supplies.routes import design_of, flow_of
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.registry import get_solver


def first_flow(network, settings):
    return construct(network, settings, Channel(lambda *_: None, math.inf))


def after(part, network, turns, solver="highs", first=None):
    """The state when this part alone has had its turns."""
    first = first or first_flow(network, Settings())
    state = State(network, Settings(get_solver(solver), iterations=turns), Channel(lambda *_: None, math.inf), first)
    run_parts(state, {"it": Row(part, lambda _: True)}, turns)
    assert check_design(network, state.best).passed
    return state


@pytest.mark.parametrize("seed", range(20))
def test_the_first_flow_is_found_just_where_there_is_one(seed):
    network = supplied_grid(seed, side=3) if seed % 4 == 0 else split_network(seed, capacities="explicit")
    assert (first_flow(network, Settings(seed=seed)) is None) == (optimum_of(network) == math.inf)


@pytest.mark.parametrize("seed", range(12))
def test_pivots_keep_a_flow_its_spanning_tree_and_its_price(seed):
    network = split_network(seed, n_nodes=8, n_links=22, n_demands=5, capacities=["modular", "linear"][seed % 2])
    network = replace(network, prices=replace(network.prices, max_modules=np.full(22, NO_LIMIT)))
    problem, random = rooted(network), np.array([seed], dtype=np.uint64)
    edges = Edges(problem, make_steps(network))
    basis = edges.basis(flow_of(problem, first_flow(network, Settings(seed=seed))))
    n_in_tree, costs = basis.in_tree.sum(), []
    for temperature in [20.0] * 10 + [0.0] * 10:
        costs.append(sweep(basis, temperature, random) + problem.constant_cost)
        flow = edges.feed_flow(basis.flow)
        assert (conservation(problem) @ flow)[1:] == pytest.approx(problem.demand[1:])
        child = np.flatnonzero(basis.edge != NONE)
        edge = basis.edge[child]
        assert basis.in_tree[edge].all() and len(set(edge)) == len(edge) and basis.in_tree.sum() == n_in_tree
        assert (basis.tail[edge] + basis.head[edge] == child + basis.parent[child]).all()
    assert len(set(costs)) > 1 and (np.diff(costs[9:]) <= 1e-9).all()
    verdict = check_design(network, design_of(problem, flow))
    assert verdict.passed and verdict.objective == pytest.approx(costs[-1])


@pytest.mark.parametrize("seed", range(6))
def test_pivoting_finds_the_optimum_of_a_grid(seed):
    network = supplied_grid(seed, side=3, spare=0.2 * (seed % 2), directed=seed % 3 > 0)
    scaled = rescaled(network, [1.0, 1e-6, 1e7][seed // 2], 1.0)
    assert after(Pivoting, scaled, turns=4).cost == pytest.approx(optimum_of(network))


def test_pivoting_moves_a_whole_street_to_a_cheaper_plant():
    houses = range(1, 30)
    links = [(0, 1, 29, 1000, 0), (0, 29, 29, 900, 1), *((house, house + 1, 99, 1, 0) for house in houses[:-1])]
    network = make_network(links, [(0, house, 1) for house in houses])
    dear = exact_design(network.without_purchases(np.arange(len(links)) == 1))
    assert after(Pivoting, network, turns=1, first=dear).cost == 900 + 29 + 28


@pytest.mark.parametrize("solver", ["highs", "cplex", "scip"])
@pytest.mark.parametrize(("part", "network"), [(FlowProving, supplied_grid(1, side=3)), (Locating, plant_network(1))])
def test_each_solver_proves_the_optimum(part, network, solver):
    state = after(part, network, turns=4, solver=solver)
    assert [state.cost, state.bound] == pytest.approx([optimum_of(network)] * 2)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", ["single", "budget"])
def test_plants_under_a_further_rule_get_a_true_bound_and_a_design_that_keeps_it(seed, rule):
    network = plant_network(seed + 10, n_plants=5, n_customers=8)
    split = exact_design(network)
    if rule == "single":
        network = replace(network, variant=replace(network.variant, routing="single"))
    else:
        network = replace(network, budget=split.fixed_cost(network) - 1)
    if (best := exact_design(network)) is not None:
        state = after(Locating, network, turns=2, first=best)
        assert state.cost == pytest.approx(best.cost(network))
        assert state.bound == pytest.approx(split.cost(network))


def test_pivoting_closes_a_plant_whose_load_two_others_must_share():
    houses = range(1, 31)
    links = [(0, 1, 15, 1000, 0), (0, 15, 15, 1000, 0), (0, 30, 15, 1000, 0)]
    links += [(house, house + 1, 99, 1, 1) for house in houses[:-1]]
    network = make_network(links, [(0, house, 1) for house in houses])
    all_open = exact_design(replace(network, prices=replace(network.prices, required=np.arange(len(links)) < 3)))
    assert all_open.cost(network) > 3000
    assert after(Pivoting, network, turns=2, first=all_open).cost == optimum_of(network) < 3000


@pytest.mark.parametrize("seed", [1, 2, 3])
@pytest.mark.parametrize("make", [partial(supplied_grid, side=3), plant_network, split_network])
def test_the_whole_search_proves_the_optimum(make, seed):
    network = make(seed)
    result = solve_here(network, "hybrid")
    assert result.status == "optimal" and result.objective == pytest.approx(optimum_of(network))
