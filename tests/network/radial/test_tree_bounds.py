import math
from dataclasses import replace

import numpy as np
import pytest
from networks import brute_force, make_network, rescaled, with_modules
from rooted_networks import RADIAL, rooted_network, streets, tree_model

from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.ascent import ascend
from gdsearch.network.radial.chains import runs_of
from gdsearch.network.radial.rises import rises_of
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.uses import uses_of
from gdsearch.network.radial.ways import shortest_path_tree
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions

EXACT = MipOptions(gap=1e-9)


def in_reach(problem):
    return (shortest_path_tree(problem).link[problem.terminals] != NO_LINK).all()


def best_tree(network):
    formulation = tree_model(network)
    outcome = Highs().solve_mip(formulation.model, EXACT)
    if outcome.status == "infeasible":
        return None, math.inf
    tree = formulation.tree(outcome.values)
    verdict = check_design(network, tree.design())
    assert verdict.passed
    assert verdict.objective == pytest.approx(outcome.objective)
    return tree, verdict.objective


def test_the_model_agrees_with_brute_force():
    optima = []
    for seed in range(60):
        network = rooted_network(seed, n_nodes=5 + seed % 3, n_links=7)
        if in_reach(rooted(network)):
            optima.append(brute_force(network))
            assert best_tree(network)[1] == pytest.approx(optima[-1]), seed
    assert 1 < np.isinf(optima).sum() < len(optima) / 2


@pytest.mark.parametrize(("seed", "sizes"), [(0, False), (1, False), (3, True)])
def test_the_model_agrees_with_the_general_one_on_streets(seed, sizes):
    network = streets(seed, side=3)
    if sizes:
        network = with_modules(streets(seed, 3, capacity=0, **RADIAL), [(0.5, 5), (1.3, 14), (9, 40)], max_modules=1)
    general = Highs().solve_mip(formulate(network, "strong").model, EXACT)
    assert best_tree(network)[1] == pytest.approx(general.objective)
    assert best_tree(rescaled(network, 1e5, 1e-3))[1] == pytest.approx(1e-3 * general.objective)


def test_ranges_of_load_that_only_rounding_opens_do_not_mislead_the_solver():
    network = rooted_network(762, n_nodes=8, n_links=11)
    assert best_tree(network)[1] == pytest.approx(brute_force(network))


def test_chains_run_between_junctions_and_take_over_the_demand_of_spurs():
    loops, spurs = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], [(1, 4), (4, 5), (2, 6)]
    runs = runs_of(rooted(make_network([(*ends, 9, 1, 0) for ends in loops + spurs], [(0, 6, 2), (0, 3, 1)])))
    links = [runs.link[runs.run == run].tolist() for run in range(len(runs))]
    assert links == [[0, 1], [1, 0], [3, 2], [2, 3], [4], [4]]
    assert runs.junction.tolist() == [0, 2, 0, 2, 0, 2]
    assert runs.demand.tolist() == [0, 0, 2, 1, 0, 0, 0]
    assert (runs.link[runs.mirror] == runs.link).all()


def test_dual_ascent_is_a_bound_whether_or_not_trees_suffice():
    tight = 0
    for seed in range(30):
        network = rooted_network(seed, radial=False, n_nodes=4, n_links=5, n_demands=2)
        if in_reach(problem := rooted(network)):
            bound = ascend(problem, np.random.default_rng(seed)).bound
            optimum = brute_force(network)
            assert bound <= optimum + 1e-7
            tight += bound > optimum - 1e-7
    assert tight > 3


@pytest.mark.parametrize("seed", range(6))
def test_dual_ascent_is_close_and_spares_the_best_tree(seed):
    network = streets(seed, unit_cost=0.001 * (seed % 2))
    problem, rng, (tree, optimum) = rooted(network), np.random.default_rng(seed), best_tree(network)
    ruled_out = np.zeros(len(network.links), dtype=bool)
    for _ in range(5):
        ascent = ascend(problem, rng)
        assert 0.95 * optimum < ascent.bound <= optimum + 1e-7
        ruled_out |= ascent.bound + ascent.link_surcharges() > optimum + 1e-7
    assert not ruled_out[tree.load > 0].any()
    assert ruled_out.sum() > 10


def test_a_prohibitive_price_does_not_blur_the_others():
    network = streets(0, side=3)
    dear = np.where(np.arange(len(network.links)) == 0, 1e17, network.prices.setup_cost)
    problems = [rooted(network), rooted(replace(network, prices=replace(network.prices, setup_cost=dear)))]
    plain, changed = (uses_of(problem, runs_of(problem), rises_of(problem)) for problem in problems)
    assert set(plain.chain[(plain.price != changed.price).any(axis=1)]) == {0}


def test_cuts_raise_the_lp_and_spare_the_best_tree():
    formulation = tree_model(streets(3, side=6, unit_cost=0.0))
    best, lp = Highs().solve_mip(formulation.model, EXACT), Highs().lp(formulation.model)
    first = outcome = lp.solve()
    while (cuts := formulation.violated_cuts(outcome.values)).shape[0]:
        assert (cuts @ outcome.values < 0).all()
        assert (cuts @ best.values > -1e-6).all()
        lp.add_rows(cuts, np.zeros(cuts.shape[0]), np.full(cuts.shape[0], np.inf))
        outcome = lp.solve()
    assert best.objective - outcome.objective < (best.objective - first.objective) / 2
