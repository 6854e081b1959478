import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from networks import with_modules
from supplied_networks import optimum_of, plant_network, supplied_grid

from gdsearch.network.problem.check import check_design
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.supplies.plant_prices import CLOSED, FREE, OPEN, ascend, make_relaxation
from gdsearch.network.supplies.plant_search import PlantSearch
from gdsearch.network.supplies.plants import Plants, is_plant_location
from gdsearch.network.supplies.routes import design_of
from gdsearch.solvers.highs import Highs


def cost_with(plants, is_open):
    outcome = plants.serve(np.array(is_open), Highs(), math.inf)
    return outcome.objective if outcome.status == "optimal" else math.inf


def test_only_plants_may_have_fixed_costs_or_capacities():
    network = plant_network(0)
    assert is_plant_location(rooted(network))
    last = np.arange(len(network.links)) == len(network.links) - 1
    prices = network.prices
    dear = replace(prices, setup_cost=prices.setup_cost + last)
    narrow = replace(prices, setup_capacity=np.where(last, 1.0, prices.setup_capacity))
    others = [replace(network, prices=dear), replace(network, prices=narrow), with_modules(network, [(5, 1)])]
    assert not any(is_plant_location(rooted(other)) for other in [*others, supplied_grid(0)])


@pytest.mark.parametrize("seed", range(10))
def test_the_search_proves_the_optimum_and_its_bound_always_holds(seed):
    network = plant_network(seed)
    plants, optimum, found = Plants(rooted(network)), optimum_of(network), {}

    def cost_of(is_open):
        found[cost := cost_with(plants, is_open)] = is_open
        return cost

    search, cutoff = PlantSearch(plants, cost_of), 1.001 * cost_with(plants, [True] * 7)
    while not search.done:
        search.explore(cutoff)
        assert search.bound <= optimum * (1 + 1e-9)
    assert [search.bound, min(found)] == pytest.approx([optimum] * 2)
    design = design_of(plants.problem, plants.serve(found[min(found)], Highs(), math.inf).values)
    verdict = check_design(network, design)
    assert verdict.passed and verdict.objective == pytest.approx(optimum)


def test_the_bound_holds_where_no_lp_gives_an_answer():
    network = plant_network(3)
    search, optimum = PlantSearch(Plants(rooted(network)), lambda _: None), optimum_of(network)
    while not search.done:
        search.explore(1.1 * optimum)
    assert 0.95 * optimum < search.bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_the_relaxation_bounds_each_branch_closely(seed):
    plants = Plants(rooted(plant_network(seed, n_plants=4)))
    costs = {choice: cost_with(plants, choice) for choice in itertools.product([False, True], repeat=4)}
    target = 1.1 * max(cost for cost in costs.values() if cost < math.inf)
    for decided in itertools.product([CLOSED, FREE, OPEN], repeat=4):
        allowed = [{CLOSED: [False], FREE: [False, True], OPEN: [True]}[choice] for choice in decided]
        least = min(costs[choice] for choice in itertools.product(*allowed))
        bound = ascend(make_relaxation(plants.table), np.array(decided), np.zeros(12), target, 300)
        assert bound <= least * (1 + 1e-9)
        assert bound > 0.9 * least or least == math.inf


def test_rounding_does_not_pass_for_a_bound_where_the_steps_grow_huge():
    """One plant serves all, so nothing but rounding is left to steer by, and the target is far away."""
    network = plant_network(119, n_plants=4, n_customers=5)
    plants = Plants(rooted(network.with_amounts(np.array([0.04, 0.0009, 9, 0.014, 0.07]))))
    decided, cost = np.array([OPEN, CLOSED, CLOSED, CLOSED]), cost_with(plants, [True, False, False, False])
    for level in np.geomspace(50, 1e20, 30):
        assert ascend(make_relaxation(plants.table), decided, np.full(5, level), 1.5 * cost, 50) <= cost * (1 + 1e-9)
