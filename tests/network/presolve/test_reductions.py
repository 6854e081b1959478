"""Reductions keep the optimum, on sparse networks that have every kind of price."""

from dataclasses import replace

import numpy as np
import pytest
from networks import make_network, planners_network, with_modules, with_revenues, with_scenarios, with_sites
from presolving import exact_design

from gdsearch.network.presolve.core import core_of, presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.network import NO_HOP_LIMIT
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import Modules


def sparse_network(seed):
    """A ring with chords, long branches and few demands."""
    rng, n_nodes, n_links = np.random.default_rng([seed, 4]), 16, 18
    rules = {"topology": "radial", "routing": "single"} if seed % 4 == 3 else {}
    network = planners_network(seed, None, n_nodes, n_links, 4, sharing=["undirected", "bidirected"][seed % 2], **rules)
    tree = [(node, max(node - rng.choice([1, 1, 1, 3]), 0)) for node in range(1, n_nodes)]
    ends = np.array(tree + [rng.choice(n_nodes, 2, replace=False) for _ in range(n_links - len(tree))])
    ends = rng.permuted(ends, axis=1)
    links = replace(network.links, source=ends[:, 0], target=ends[:, 1], one_way=rng.random(n_links) < 0.08)
    demands = replace(network.demands, max_hops=np.full(4, NO_HOP_LIMIT))
    network = replace(network, links=links, demands=demands, paths=Paths.none(), risks=())
    prices = network.prices
    if seed % 3 == 0:  # Each link is built or not.
        prices = replace(prices, modules=Modules.none(), setup_capacity=rng.integers(6, 40, n_links) * 1.0)
    elif seed % 3 == 1:  # One price list, by length.
        prices = with_modules(network, [(5, 3), (12, 5), (30, 9)], prices.max_modules[0], prices.fractional).prices
        by_length = prices.modules.cost * rng.integers(1, 4, n_links)[prices.modules.link]
        prices = replace(prices, modules=replace(prices.modules, cost=by_length))
    network = replace(network, prices=prices)
    network = with_sites(network, seed) if seed % 5 < 2 else network
    if seed % 7 < 3:
        network = with_scenarios(network.without_unit_costs() if seed % 7 == 0 else network, seed, 3)
    return with_revenues(network, seed, [np.inf, 60.0][seed // 11 % 2]) if seed % 11 < 4 else network


@pytest.mark.parametrize("seed", range(60))
def test_reductions_keep_the_optimum(seed):
    network = sparse_network(seed)
    presolved, whole = presolve(network, reduce=True), core_of(network)
    found, truth = exact_design(presolved.core), exact_design(whole)
    assert (found is None) == (truth is None)
    if truth is not None:
        verdict = check_design(network, design := presolved.postsolve(found))
        again = check_design(presolved.core, presolved.in_core(design))
        assert verdict.faults == again.faults == ()
        costs = [
            verdict.objective,
            found.cost(presolved.core) + presolved.constant,
            again.objective + presolved.constant,
        ]
        assert costs == pytest.approx([truth.cost(whole)] * 3, abs=1e-4)


def test_a_street_plan_shrinks_to_its_loop():
    loop = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]
    plant, houses, dead_end = [(5, 0)], [(2, 6), (6, 7), (6, 8)], [(3, 9), (9, 10), (10, 11), (11, 9)]
    links = [(*ends, 99, 10, 1) for ends in loop + plant + houses + dead_end]
    presolved = presolve(make_network(links, [(5, 7, 2), (5, 8, 3)]), reduce=True)
    core = presolved.core
    assert (len(core.nodes), core.prices.setup_cost.tolist(), core.demands.amount.tolist()) == (2, [20, 30], [5])
    assert presolved.constant == 4 * 10 + 5 + 5 + 2 + 3


def test_a_bridge_that_is_too_small_stays():
    network = make_network([(0, 1, 9, 1, 0), (1, 2, 3, 1, 0)], [(0, 1, 1), (0, 2, 4)])
    assert presolve(network, reduce=True).core.greatest_capacity.tolist() == [3]
