import math
from dataclasses import replace

import numpy as np
import pytest
from limited_networks import RULES, limited_network
from networks import make_network
from rooted_networks import RADIAL, rooted_network, streets, tree_model, wind_farm

from gdsearch.compiler.interpreter import interpreted
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.problem.sites import ANY_SITE, Sites
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial import exchange, upkeep
from gdsearch.network.radial.annealing import COLD, HOT, Annealing
from gdsearch.network.radial.branches import BranchPool, has_many_branches
from gdsearch.network.radial.layout import MULTIPLIER, OVERLOAD
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import shortest_path_tree, tree_along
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
    return Highs().solve_mip(tree_model(network).model, MipOptions(gap=1e-9)).objective


def prepared(tree, seed):
    """A layout with multipliers that are the same for each seed."""
    layout = annealing_of(tree).layout
    if layout.now.limits_drop:
        drawn = np.random.default_rng(seed).uniform(0, 3, tree.problem.amounts.shape)
        layout.own[:, :, MULTIPLIER] = drawn * (tree.problem.demand > 0)[:, None]
    layout.penalty[OVERLOAD], layout.now.markup = 5.0, 0.25
    interpreted(upkeep.prepare)(layout)
    return layout


def moves_from(start, seed):
    """Each exchange alone: the layout after it, and its price."""
    feeds = start.problem.feeds
    for node, feeder, link in zip(feeds.node, feeds.feeder, feeds.link, strict=True):
        for opening in range(3) if link not in start.link else ():
            layout = prepared(start, seed)
            n_near, n_far = interpreted(exchange.find_loop)(layout, node, feeder)
            if opening >= n_near or (layout.opposite[layout.link[layout.near[:opening]]] == NO_LINK).any():
                break
            change = interpreted(exchange.cost_change)(layout, link, opening, n_near, n_far)
            interpreted(exchange.exchange_branch)(layout, feeder, link, opening, n_near, n_far)
            yield layout, change


@pytest.mark.parametrize("seed", range(16))
def test_each_exchange_is_priced_exactly_and_judged_as_the_check_judges_it(seed):
    """Its layout must equal one that is made afresh from the new tree."""
    if seed < 4:
        network = rooted_network(seed, n_nodes=8, n_links=16, n_demands=5, capacities="modular")
    else:
        network = core_of(limited_network(seed, 8, 13, 7, rules=set(RULES[seed % 3 :: 1 + seed % 2]) - {"budget"}))
    start = shortest_path_tree(rooted(network))
    before, n_moves = prepared(start, seed).paid.sum(), 0
    for moved, change in moves_from(start, seed):
        after = Tree(start.problem, moved.link)
        fresh = prepared(after, seed)
        assert fresh.paid.sum() - before == pytest.approx(change)
        for name in ("parent", "flow", "paid", "behind", "largest", "room", "used", "breach"):
            assert getattr(moved, name) == pytest.approx(getattr(fresh, name)), name

        cost, _ = interpreted(upkeep.appraise)(moved)
        sizes = after.on_links(moved.step).astype(np.int64) if network.limits_drop else None
        verdict = check_design(network, Tree(start.problem, moved.link, sizes).design())
        broken = moved.breach.sum() + moved.now.drop_excess
        assert verdict.passed == (not broken), verdict
        assert moved.breach[OVERLOAD] or cost + start.problem.constant_cost == pytest.approx(verdict.objective)
        n_moves += 1
    assert n_moves > 5


@pytest.mark.parametrize("swaps", [False, True])
def test_two_full_branches_swap_their_ends_only_in_one_move(swaps):
    crosswise, straight = [(1, 4, 2, 9, 0), (2, 3, 2, 9, 0)], [(1, 3, 2, 5, 0), (2, 4, 2, 5, 0)]
    links = [(0, 1, 2, 1, 0), (0, 2, 2, 1, 0), *crosswise, *straight]
    problem = rooted(make_network(links, [(0, turbine, 1) for turbine in range(1, 5)], **RADIAL))
    annealing = annealing_of(tree_along(problem, np.arange(6) < 4))
    annealing.layout.now.swaps, annealing.layout.penalty[OVERLOAD] = swaps, 1e6
    annealing.sweep(0.0, 20)
    assert cost_of(annealing.record()) == (12 if swaps else 20)


def test_an_idle_node_takes_a_shorter_path_but_not_one_through_itself():
    links = [(0, 1, 9, 1, 0), (0, 2, 9, 5, 0), (1, 2, 9, 3, 0), (2, 3, 9, 1, 0), (3, 4, 9, 1, 0), (4, 2, 9, 0, 0)]
    problem = rooted(make_network(links, [(0, 1, 1)]))
    tree = annealing_of(tree_along(problem, np.array([1, 1, 0, 1, 1, 0], dtype=bool))).layout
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
        pool.note(annealing.layout)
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
