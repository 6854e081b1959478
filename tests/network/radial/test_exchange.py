import math
from dataclasses import replace

import numpy as np
import pytest
from networks import make_network
from rooted_networks import RADIAL, rooted_network, streets, wind_farm

from gdsearch.compiler.interpreter import interpreted
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.problem.sites import ANY_SITE, Sites
from gdsearch.network.radial import exchange
from gdsearch.network.radial.annealing import COLD, HOT, Annealing
from gdsearch.network.radial.branches import BranchPool, has_many_branches
from gdsearch.network.radial.mip import TreeModel
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.tree import NO_LINK, Tree, shortest_path_tree, tree_along
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions


def annealing_of(start, seed=0):
    return Annealing(start, make_steps(start.problem.network), np.random.default_rng(seed))


def cost_of(tree):
    verdict = check_design(tree.problem.network, tree.design())
    assert verdict.passed
    return verdict.objective


def annealed_cost(network, sweeps):
    annealing = annealing_of(shortest_path_tree(rooted(network)))
    for done in range(sweeps):
        annealing.sweep(HOT * (COLD / HOT) ** (done / sweeps))
    return cost_of(annealing.record()) if annealing.record() else math.inf


def optimum_of(network):
    return Highs().solve_mip(TreeModel(rooted(network)).model, MipOptions(gap=1e-9)).objective


@pytest.mark.parametrize("seed", range(6))
def test_every_exchange_changes_the_cost_by_what_it_was_priced_at(seed):
    network = rooted_network(seed, n_nodes=8, n_links=16, n_demands=5, capacities="modular")
    problem, n_moves = rooted(network), 0
    start = shortest_path_tree(problem)
    for node, feeder, link in zip(problem.feeds.node, problem.feeds.feeder, problem.feeds.link, strict=True):
        for opening in range(4) if link not in start.link else ():
            tree = annealing_of(start).exchange
            interpreted(exchange.reprice)(tree)
            n_near, n_far = interpreted(exchange.find_loop)(tree, node, feeder)
            if opening < n_near and (tree.opposite[tree.link[tree.near[:opening]]] != NO_LINK).all():
                change = interpreted(exchange.cost_change)(tree, link, opening, n_near, n_far)
                interpreted(exchange.exchange_branch)(tree, feeder, link, opening, n_near, n_far)
                after = Tree(problem, tree.link)
                assert cost_of(after) - cost_of(start) == pytest.approx(change)
                assert (tree.parent == after.parent).all()
                assert tree.load[1:] == pytest.approx(after.sums_below(problem.demand)[1:])
                n_moves += 1
    assert n_moves > 5


def test_an_idle_node_takes_a_shorter_path_but_not_one_through_itself():
    links = [(0, 1, 9, 1, 0), (0, 2, 9, 5, 0), (1, 2, 9, 3, 0), (2, 3, 9, 1, 0), (3, 4, 9, 1, 0), (4, 2, 9, 0, 0)]
    problem = rooted(make_network(links, [(0, 1, 1)]))
    tree = annealing_of(tree_along(problem, np.array([1, 1, 0, 1, 1, 0], dtype=bool))).exchange
    shortens = interpreted(exchange.shortens_idle_path)
    assert shortens(tree, 2, 1, 2, 0.0)
    assert not shortens(tree, 2, 1, 2, -2.5)
    assert not shortens(tree, 2, 4, 5, 100.0)


def test_annealing_finds_the_optimum_of_tiny_networks():
    for seed in range(20):
        network = rooted_network(seed, n_nodes=5, n_links=10)
        assert annealed_cost(network, 300) == pytest.approx(optimum_of(network) or math.inf), seed


@pytest.mark.parametrize("unit_cost", [0.0, 0.1])
def test_annealing_comes_near_the_optimum_on_streets(unit_cost):
    network = streets(1, side=7, unit_cost=unit_cost)
    assert annealed_cost(network, 3000) == pytest.approx(optimum_of(network), rel=0.005)


def test_a_pool_puts_together_a_better_tree_than_any_that_it_saw():
    network = wind_farm(0, 16, 3)
    problem = rooted(network)
    annealing, pool = annealing_of(shortest_path_tree(problem)), BranchPool(problem)
    for _ in range(300):
        annealing.sweep(HOT / 2)
        pool.note(annealing.exchange)
    seen = cost_of(annealing.record())
    best = cost_of(pool.best_tree(Highs(), MipOptions(), seen))
    assert best < seen
    assert pool.best_tree(Highs(), MipOptions(), 0.999 * best) is None


def test_branches_begin_past_the_free_link_to_a_site():
    assert has_many_branches(rooted(wind_farm(0, 9, 3)))
    assert not has_many_branches(rooted(wind_farm(0, 9, 5)))
    assert not has_many_branches(rooted(streets(0, **RADIAL)))
    assert has_many_branches(rooted(core_of(with_substation(wind_farm(0, 9, 3)))))


def with_substation(network):
    sites = Sites(("s",), np.array([0]), ("",), np.array([UNLIMITED]), np.zeros(1), np.zeros(1))
    return replace(
        network, sites=sites, demands=replace(network.demands, target=np.full(len(network.demands), ANY_SITE))
    )
