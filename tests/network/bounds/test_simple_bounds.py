"""The bounds that need no LP: counting, the grid of costs, and the Lagrangian relaxation."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from networks import allowed_paths, brute_force, make_network, planners_network, with_mixed_links, with_modules

from gdsearch.network.bounds.counting import least_fixed_cost, least_routing_cost
from gdsearch.network.bounds.cut_lp import with_cuts
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.grid import CostGrid
from gdsearch.network.bounds.lagrangian import LagrangianRelaxation, landmarks
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.graphs.cheapest import with_backups
from gdsearch.network.graphs.shortest import make_finder
from gdsearch.network.problem.network import NO_HOP_LIMIT
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions


def relaxed(network, cost, rounds):
    relaxation = LagrangianRelaxation(network)
    for _ in range(rounds):
        relaxation.iterate(cost)
    return relaxation


def solved(seed):
    network = planners_network(seed, ("modular", "limited", "explicit", "linear")[seed % 4], routing="split")
    return network, brute_force(network)


@pytest.mark.parametrize("seed", range(60, 72))
def test_they_stay_below_the_optimum(seed):
    network, optimum = solved(seed)
    if optimum == np.inf:
        pytest.skip("no design")
    assert least_fixed_cost(network) + least_routing_cost(network) <= optimum * (1 + 1e-9)
    relaxation = relaxed(network, optimum, 150)
    weak = Highs().lp(formulate(network, "weak").model).solve().objective
    assert 0.98 * weak <= relaxation.bound <= optimum * (1 + 1e-9)
    link = np.where(np.isfinite(relaxation.reduced_cost), relaxation.reduced_cost, -1).argmax()
    purchases, model = (formulation := formulate(network)).purchases, formulation.model
    if not network.prices.fractional:
        adding = Rows(purchases.by_link(purchases.capacity)[[link]], np.array([0.5]))
        building = Highs().solve_mip(with_cuts(model, adding), MipOptions(gap=0.0))
        assert relaxation.bound + relaxation.reduced_cost[link] <= building.objective * (1 + 1e-9)


@pytest.mark.parametrize("one_way", [0, 60])
@pytest.mark.parametrize("sharing", ["undirected", "bidirected", "directed"])
def test_landmarks_do_not_change_what_paths_cost(sharing, one_way, monkeypatch):
    rng = np.random.default_rng(0)
    ends = [(node, (node + 1) % 30) for node in range(30)] + [rng.choice(31, 2, replace=False) for _ in range(60)]
    links = [(*pair, *rng.uniform([20, 10, 0], [60, 90, 3])) for pair in ends]
    network = make_network(
        links, [(*rng.choice(30, 2, replace=False), 1 + rng.random()) for _ in range(60)], sharing=sharing
    )
    network = replace(network, links=replace(network.links, one_way=np.arange(90) < one_way))
    monkeypatch.setattr("gdsearch.network.bounds.lagrangian.relaxation.FIRST_SHARE", 1.0)
    plain = relaxed(network, 2000, 5)
    monkeypatch.setattr(landmarks, "MIN_NODES", 0)
    assert len(landmarks.with_landmarks(network)[1].node)
    assert relaxed(network, 2000, 5).bound == pytest.approx(plain.bound, rel=1e-9)


def test_a_linear_price_list_is_bounded_exactly_by_the_first_pass():
    network = make_network([(0, 1, 0, 0, 1), (1, 2, 0, 0, 1), (0, 2, 0, 0, 9)], [(0, 2, 7), (0, 1, 3)])
    assert relaxed(with_modules(network, [(4, 10), (10, 20)], fractional=True), 99, 1).bound == pytest.approx(17 * 3)


@pytest.mark.parametrize("seed", range(8))
def test_the_cheapest_pair_is_the_cheapest_of_all_pairs(seed):
    network = planners_network(seed, n_nodes=5, n_links=10).with_paths(Paths.none()).without_unit_costs()
    network = replace(network, demands=replace(network.demands, max_hops=np.full(3, NO_HOP_LIMIT))).by_channel()
    price = np.random.default_rng(seed).integers(0, 5, len(network.links)) / 10
    pairs, found = with_backups(make_finder(network), price, np.ones(3, dtype=bool))
    for demand in range(3):
        paths = [links for links, _ in allowed_paths(network, demand)]
        costs = [price[one + other].sum() for one, other in combinations(paths, 2) if not set(one) & set(other)]
        assert found[demand] == pytest.approx(min(costs)) == pytest.approx(price[pairs.links_of(demand)].sum())


@pytest.mark.parametrize("scale", [1e-9, 0.1, 1e9])
def test_a_bound_rises_to_the_next_possible_cost(scale):
    network = make_network([(0, 1, 5, 60 * scale, 0), (0, 1, 5, 90 * scale, 0)], [(0, 1, 1)])
    grid = CostGrid.of(network)
    assert grid.lift(61 * scale) == grid.lift(grid.cutoff(90 * scale)) == pytest.approx(90 * scale)
    assert grid.lift(60.0001 * scale) == 60.0001 * scale
    assert 60 * scale < grid.cutoff(90 * scale) < 61 * scale


@pytest.mark.parametrize("links", [[(0, 1, 5, 60, 0), (0, 1, 5, 90, 1)], [(0, 1, 5, 60, 0), (0, 1, 5, 60 * 2**0.5, 0)]])
def test_there_is_no_grid_where_costs_can_fall_between_its_points(links):
    assert CostGrid.of(make_network(links, [(0, 1, 1)])).lift(61.0) == 61.0


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("pairing_work", [0, 10**6])
def test_the_relaxation_holds_with_dedicated_backups(seed, pairing_work, monkeypatch):
    monkeypatch.setattr("gdsearch.network.bounds.lagrangian.relaxation.MAX_PAIRING_WORK", pairing_work)
    network = planners_network(seed, ("modular", "explicit")[seed % 2], protection="dedicated")
    if seed % 3 == 0:
        network = with_mixed_links(network, seed)
    optimum = brute_force(network)
    if 0 < optimum < np.inf:
        assert relaxed(network, optimum, 150).bound <= optimum * (1 + 1e-9)


def test_at_linear_prices_the_relaxation_pays_for_the_cheapest_disjoint_pair():
    # Capacity costs 2 a unit on every link. Routing costs 1 on the direct link, and 3 + 4 on the only other way.
    links = [(0, 1, 0, 0, 1), (0, 2, 0, 0, 3), (2, 1, 0, 0, 4)]
    network = make_network(links, [(0, 1, 5)], routing="single", protection="dedicated")
    network = with_modules(network, [(10, 20)], fractional=True)
    assert relaxed(network, 80, 20).bound == pytest.approx(5 * (3 * 2 + 1 + 3 + 4))
