"""Random mixes of all the rules on a tree: the search, the MIPs and the bounds against brute force."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from limited_networks import RULES, best_limited_tree, limited_network
from networks import make_network, with_modules
from rooted_networks import RADIAL, wind_farm
from searches_here import SOLVERS, solve_here

from gdsearch.methods.mip import exported_model
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.limits import Limits
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.network.radial.annealing import COLD, HOT, Annealing
from gdsearch.network.radial.ascent import ascend
from gdsearch.network.radial.chains import runs_of
from gdsearch.network.radial.load_lp import LoadLp
from gdsearch.network.radial.loads import LoadModel, suits_load_model
from gdsearch.network.radial.mip import TreeModel, settled_cost
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.sizing import FINE_SIZING, sized
from gdsearch.network.radial.ways import shortest_path_tree, tree_along, within_reach
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions

SEEDS = range(40)


@cache
def case(seed, rules=None):
    network = limited_network(seed, rules=rules)
    return network, best_limited_tree(network)


def feasible_cases(rules=None, seeds=SEEDS):
    for seed in seeds:
        network, optimum = case(seed, rules)
        if optimum < math.inf:
            yield seed, within_reach(rooted(core_of(network))), optimum


def assert_proven(result, optimum, label=None):
    assert result.status == ("optimal" if optimum < math.inf else "infeasible"), label
    assert optimum == math.inf or result.objective == pytest.approx(optimum), label
    assert all(point.value <= optimum + 1e-5 for point in result.bounds), label
    assert not [note for note in result.notes if "failed the independent check" in note], label


@pytest.mark.parametrize("method", ["hybrid", "mip"])
def test_any_mix_of_rules_is_solved_to_its_optimum(method):
    for seed in SEEDS:
        assert_proven(solve_here(case(seed)[0], method), case(seed)[1], seed)
    assert 20 < sum(case(seed)[1] < math.inf for seed in SEEDS) < len(SEEDS)


@pytest.mark.parametrize(("method", "solver"), [("gds", "highs"), ("gds-exact", "scip"), ("mip", SOLVERS[1])])
def test_other_methods_and_solvers_keep_the_rules(method, solver):
    for seed, _, optimum in feasible_cases(("drop", "diversity", "length", "links", "crossings"), range(4)):
        result = solve_here(case(seed, ("drop", "diversity", "length", "links", "crossings"))[0], method, solver)
        assert result.objective >= optimum - 1e-6
        assert method == "gds" or result.objective == pytest.approx(optimum)


@pytest.mark.parametrize("rule", sorted(set(RULES) - {"sites", "existing", "revenues", "budget"}))
def test_each_rule_changes_some_optimum_and_the_exported_model_has_it(rule):
    base = ("sites",) * (rule in ("groups", "heights"))
    seeds = range(100)
    seed = next(seed for seed in seeds if case(seed, base)[1] != case(seed, (*base, rule))[1] < math.inf)
    network, optimum = case(seed, (*base, rule))
    exported = Highs().solve_mip(exported_model(network), MipOptions(gap=1e-9)).objective
    assert exported <= optimum + 1e-6 if network.limits_drop else exported == pytest.approx(optimum)


def test_annealing_alone_finds_nearly_all_optima():
    found = []
    for seed, problem, optimum in feasible_cases():
        annealing = Annealing(shortest_path_tree(problem), make_steps(problem.network), np.random.default_rng(seed))
        for step in range(120):
            annealing.sweep(HOT * (COLD / HOT) ** (step % 30 / 30), 10)
            if step % 10 == 9:
                annealing.size()
        tree = annealing.finish()
        verdict = tree and check_design(problem.network, tree.design())
        assert not tree or (verdict.passed and verdict.objective >= optimum - 1e-6), seed
        found.append(bool(tree) and verdict.objective == pytest.approx(optimum))
    assert np.mean(found) >= 0.85


def model_bound(problem, drop_price=0.0):
    runs = runs_of(problem)
    if not len(runs):
        return settled_cost(runs, drop_price)[0]
    return Highs().solve_mip(TreeModel(problem, runs, drop_price).model, MipOptions(gap=1e-9)).objective


def test_the_tree_mip_and_dual_ascent_lie_beneath_the_optimum():
    for seed, problem, optimum in feasible_cases():
        assert model_bound(problem) <= optimum + 1e-6, seed
        ascent = ascend(problem, np.random.default_rng(seed))
        assert ascent.bound <= optimum + 1e-6, seed


def test_the_start_of_a_tree_is_a_solution_of_the_tree_mip_at_its_cost():
    for seed, problem, optimum in feasible_cases(("groups", "hops", "length", "revenues", "existing"), range(20)):
        if len(runs := runs_of(problem)):
            trees = TreeModel(problem, runs)
            tree = trees.tree(Highs().solve_mip(trees.model, MipOptions(gap=1e-9)).values)
            binaries = np.flatnonzero(trees.model.integer)
            fixed = trees.model.fixed(binaries, trees.start(tree)[binaries])
            assert Highs().lp(fixed).solve().objective == pytest.approx(optimum), seed


def test_the_tree_mip_is_exact_for_limits_on_routes():
    for seed, problem, optimum in feasible_cases(("groups", "hops", "length", "revenues", "existing"), range(20)):
        assert model_bound(problem) == pytest.approx(optimum), seed


def test_any_price_on_the_drop_gives_a_bound_and_some_raise_it():
    raised = 0
    for seed in range(8):
        network = limited_network(seed, rules=("drop", "heights", "scenarios", "diversity")[: 1 + seed % 4])
        network = replace(network, demands=replace(network.demands, max_drop=np.full(len(network.demands), 1.2)))
        if (optimum := best_limited_tree(network)) < math.inf:
            plain, *priced = (model_bound(rooted(core_of(network)), price) for price in (0.0, 0.1, 0.5, 3.0))
            assert max(priced) <= optimum + 1e-6, seed
            raised += max(priced) > plain
    assert raised >= 2


def test_a_fixed_tree_gets_the_sizes_that_the_mip_proves():
    rng = np.random.default_rng(0)
    links = [(rng.integers(max(node - 4, 0), node), node, 0, 0, 0) for node in range(1, 31)]
    network = make_network(links, [(0, node, rng.uniform(1, 3)) for node in range(1, 31)], **RADIAL)
    network = with_modules(network, [(8, 4), (20, 5), (60, 7), (200, 11)], max_modules=1)
    length, modules = rng.uniform(1, 5, 30), network.prices.modules
    modules = replace(modules, cost=modules.cost * length[modules.link], drop_per_length=np.ones(len(modules)))
    network = replace(
        network,
        links=replace(network.links, length=length),
        prices=replace(network.prices, modules=modules),
        demands=replace(network.demands, max_drop=np.full(30, 3.0)),
    )
    tree = shortest_path_tree(rooted(network))
    exact, thinned = sized(tree, FINE_SIZING), sized(tree, 0)
    assert_proven(solve_here(network, "mip"), exact.cost())
    assert thinned.fits and exact.cost() <= thinned.cost() < 1.01 * exact.cost() < 0.8 * tree.cost()


def test_one_more_small_customer_lets_a_smaller_pipe_do():
    """Diversity is not monotone: 10 and 10 draw 13.3 of their 20 together with 1, and 15 without it."""
    links = [(0, 1, 0, 0, 0), (1, 2, 0, 0, 0), (0, 2, 0, 0, 0)]
    network = with_modules(make_network(links, [(0, 1, 10), (0, 1, 10), (0, 2, 1)], **RADIAL), [(14, 1), (99, 9)], 1)
    network = replace(network, limits=Limits(diversity=0.5))
    for method in ("hybrid", "mip"):
        result = solve_here(network, method)
        assert_proven(result, 2)
        assert result.solution.peak_load(network) == pytest.approx([14, 1, 0])


def farm(seed, n_turbines=7):
    """With two cable types, three cables at the substation, and no crossings."""
    plain = wind_farm(seed, n_turbines, 0)
    length = plain.prices.setup_cost
    network = with_modules(plain, [(2, 1), (3, 1.3)], max_modules=1)
    modules = replace(network.prices.modules, cost=network.prices.modules.cost * length[network.prices.modules.link])
    return replace(
        network,
        prices=replace(network.prices, setup_cost=0 * length, modules=modules),
        coordinates=np.random.default_rng([seed, 6]).uniform(0, 100, (n_turbines + 1, 2)),
        limits=Limits(max_links=np.array([3] + [NO_LIMIT] * n_turbines), no_crossings=True),
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_model_of_loads_bounds_a_farm_closely_and_spares_its_best_tree(seed):
    network = farm(seed)
    plain, problem = solve_here(network, "mip"), rooted(network)
    assert plain.status == "optimal" and suits_load_model(problem)
    best = tree_along(problem, plain.solution.built)
    lp = LoadLp(LoadModel(problem), Highs(), best)
    while lp.round(math.inf):
        assert lp.bound + lp.surcharge[lp.model.columns_of(best)].sum() <= plain.objective + 1e-6
    assert 0.97 * plain.objective < lp.bound <= plain.objective + 1e-6
    assert_proven(solve_here(network, "hybrid"), plain.objective)
