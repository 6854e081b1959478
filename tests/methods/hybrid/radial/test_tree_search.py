"""The whole of `hybrid` on networks that its tree parts solve, through presolve and the check."""

import math
from dataclasses import replace

import numpy as np
import pytest
from networks import brute_force, make_network, with_modules, with_revenues, with_sites
from rooted_networks import RADIAL, rooted_network, streets, wind_farm
from searches_here import SOLVERS, solve_here

import gdsearch
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.sites import ANY_SITE
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.selection import markup_for_budget, reselected
from gdsearch.network.radial.ways import shortest_path_tree

NO_ANCHOR = np.empty(0, dtype=np.int64)


def assert_proven(network, optimum, label=None, solver="highs"):
    result = solve_here(network, "hybrid", solver, seconds=30)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible"), label
    assert optimum == math.inf or result.objective == pytest.approx(optimum), label
    assert not [note for note in result.notes if "failed the independent check" in note], label


def from_sites(network, seed):
    stated = with_sites(network, seed)
    demands = replace(
        network.demands, source=np.full(len(network.demands), ANY_SITE), target=np.arange(len(network.demands))
    )
    return replace(stated, demands=demands)


KINDS = {
    "any prices": lambda network, seed: network,
    "sites": from_sites,
    "revenues": with_revenues,
    "a budget": lambda network, seed: with_revenues(network, seed, budget=10 + 5 * seed),
}


@pytest.mark.parametrize("kind", KINDS)
def test_radial_optima_agree_with_brute_force(kind):
    n_trees = 0
    for seed in range(8):
        network = KINDS[kind](rooted_network(seed, n_links=7, n_demands=3), seed)
        n_trees += rooted(core_of(network)) is not None
        assert_proven(network, brute_force(network), seed)
    assert n_trees > 3


def test_demands_of_very_different_sizes_get_no_false_proof():
    for seed in range(12):
        network = rooted_network(seed, n_links=7, n_demands=3, capacities="explicit")
        network = network.with_amounts(network.demands.amount * np.array([1.0, 1e-4, 1e-7]) ** (1 + seed % 2 / 2))
        assert_proven(network, brute_force(network), seed)


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_back_ends_agree_on_pipe_sizes(solver):
    network = with_modules(streets(3, 3, capacity=0, **RADIAL), [(0.5, 5), (1.3, 14), (9, 40)], max_modules=1)
    assert_proven(network, solve_here(network, "hybrid").objective, solver=solver)


def earning(network, per_unit, budget=math.inf):
    return replace(network, demands=replace(network.demands, revenue=per_unit * network.demands.amount), budget=budget)


@pytest.mark.parametrize(
    "network",
    [
        streets(0, side=3),
        streets(1, side=3, unit_cost=0.0),
        earning(streets(2, side=3), 80),
        earning(streets(2, side=3), 150, budget=120),
        streets(3, side=3, capacity=2.5, **RADIAL),
        wind_farm(0, 6, 2),
    ],
    ids=["heat", "steiner", "revenues", "budget", "capacities", "wind"],
)
def test_optima_agree_with_mip(network):
    plain = solve_here(network, "mip")
    assert plain.status == "optimal"
    assert_proven(network, plain.objective)


def test_a_tree_is_not_called_optimal_where_a_loop_is_cheaper():
    links = [(0, 1, 0, 0, 0), (0, 2, 0, 0, 0), (1, 2, 0, 0, 0)]
    network = with_modules(make_network(links, [(0, 1, 6), (0, 2, 2)]), [(4, 1), (8, 10)], max_modules=1)
    assert_proven(network, 3)
    assert_proven(replace(network, variant=replace(network.variant, **RADIAL)), 11)


def test_a_tree_that_costs_nothing_is_proven():
    assert_proven(make_network([(0, 1, 9, 0, 0), (1, 2, 9, 0, 0), (0, 2, 9, 1, 0)], [(0, 1, 1), (0, 2, 1)]), 0)


def test_demands_that_fit_only_when_split_are_infeasible_if_radial():
    links = [(0, 1, 3, 1, 0), (0, 2, 3, 1, 0), (1, 2, 3, 1, 0), (1, 3, 9, 1, 0), (2, 3, 9, 1, 0)]
    assert_proven(make_network(links, [(0, 1, 2), (0, 2, 2), (0, 3, 2)], **RADIAL), math.inf)


def test_a_street_that_pays_only_as_a_whole_is_added_and_dropped_as_a_whole():
    links = [(0, 1, 9, 10, 0), (1, 2, 9, 1, 0), (2, 3, 9, 1, 0), (3, 4, 9, 9, 0)]
    network = earning(make_network(links, [(0, house, 1) for house in (1, 2, 3, 4)]), 5, budget=11)
    problem = rooted(core_of(network))
    nobody = shortest_path_tree(problem)
    assert nobody.cost() == 20
    three = reselected(nobody, problem.rate, 0.0, NO_ANCHOR)
    assert (three.cost(), three.load[:4].tolist()) == (12 + 5, [3, 2, 1, 0])
    assert reselected(three, problem.rate, 0.3, NO_ANCHOR).cost() == 20
    assert reselected(three, problem.rate, 0.3, problem.terminals[:1]).cost() == three.cost()
    assert markup_for_budget(three, NO_ANCHOR) == pytest.approx(15 / 12 - 1, abs=0.005)


@pytest.mark.parametrize(("name", "optimum"), [("aggregation", 2855248.37), ("district", 4653532.40)])
def test_real_streets_are_proven(shared_data, name, optimum):
    assert_proven(gdsearch.read(shared_data / "streets" / name), optimum)
