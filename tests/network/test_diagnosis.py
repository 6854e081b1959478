import math
from dataclasses import replace

import numpy as np
import pytest
from networks import make_network, planners_network, with_revenues, with_scenarios, with_sites
from outputs import solved

from gdsearch.network.diagnosis import find_shortfall, plain_losses, rerouted_losses
from gdsearch.network.formulations.routing import least_unmet, route_fully
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.paths import Paths
from gdsearch.report.infeasibility import explanation
from gdsearch.solvers.highs import Highs


def find_losses(network, design, solver, time_limit=math.inf):
    losses, others = plain_losses(network, design)
    for link, extra_cost, unserved in rerouted_losses(network, design, others, solver, time_limit):
        losses.extra_cost[link], losses.unserved[link] = extra_cost, unserved
    return losses


def test_a_shortfall_names_the_demands_the_links_and_the_cut():
    links = [(0, 1, 50, 1, 1), (1, 2, 3, 1, 1), (0, 3, 4, 1, 1), (2, 3, 50, 1, 1), (3, 4, 50, 1, 1), (5, 6, 1, 1, 1)]
    network = make_network(links, [(0, 4, 10), (2, 4, 5), (0, 5, 1)])
    shortfall = find_shortfall(network, Highs())
    assert shortfall.unmet == pytest.approx([3, 0, 1])
    assert (shortfall.bottleneck.tolist(), shortfall.cut_off.tolist()) == ([1, 2], [0, 1])
    text = "\n".join(explanation(network, shortfall))
    assert "demand 1 (1 to 5) lacks 3 of 10" in text and "no permitted path" in text and "2 (2 - 3) at 3" in text


def test_a_loss_costs_a_detour_or_leaves_demand_unserved():
    network = make_network([(0, 1, 9, 1, 1), (0, 2, 9, 1, 2), (2, 1, 5, 1, 3), (2, 3, 9, 1, 0)], [(0, 1, 4), (2, 3, 2)])
    design = Design(network.prices.cheapest(np.ones(4)), Paths.of([0, 1], [[0], [3]], [1, 0]), np.array([4.0, 2.0]))
    losses = find_losses(network, design, Highs())
    assert losses.extra_cost == pytest.approx([16, 0, 0, np.nan], nan_ok=True)
    assert losses.unserved == pytest.approx([0, 0, 0, 2])
    assert np.isnan(find_losses(network, design, Highs(), time_limit=0).unserved[:3]).all()


@pytest.mark.parametrize("seed", range(12))
def test_a_link_without_a_way_round_needs_no_time_and_agrees_with_rerouting(seed):
    rng = np.random.default_rng(seed)
    ends = [(node, rng.integers(node)) for node in range(1, 7)] + [tuple(rng.integers(7, size=2)) for _ in range(3)]
    links = [(*pair, 99, 1, 1) for pair in (*ends, (7, 8))]
    network = make_network(links, [(0, node, node) for node in range(1, 7)] + [(8, 7, 1)])
    routing = route_fully(network, network.greatest_capacity, Highs())
    design = Design(network.prices.cheapest(np.ones(len(links))), routing.paths, routing.flow)
    unmet = [least_unmet(network, 99.0 * (np.arange(len(links)) != e), Highs()).unmet.sum() for e in range(len(links))]
    assert np.nan_to_num(find_losses(network, design, Highs(), time_limit=0).unserved) == pytest.approx(unmet)


def test_a_price_on_the_load_counts_in_the_cost_of_a_detour():
    network = make_network([(0, 1, 9, 1, 0), (0, 1, 9, 1, 0)], [(0, 1, 4), (1, 0, 3)], sharing="bidirected")
    network = replace(network, prices=replace(network.prices, load_cost=np.array([1.0, 5.0])))
    design = Design(network.prices.cheapest(np.ones(2)), Paths.of([0, 1], [[0], [0]], [0, 0]), np.array([4.0, 3.0]))
    assert find_losses(network, design, Highs()).extra_cost == pytest.approx([16, 0])


def unserved_without(network, design, link):
    """In the worst scenario, by an LP for each on a network in which only the design exists."""
    capacity = design.capacity(network)
    capacity[link] = 0.0
    closed = ~design.open_sites & (network.sites.fixed_cost > 0)
    sites = replace(network.sites, capacity=network.sites.capacity * ~closed)
    amount = network.demands.amount * ~np.isin(np.arange(len(network.demands)), design.unserved)
    demands = replace(network.demands, amount=amount, revenue=np.full(len(amount), np.nan))
    left = replace(network.with_capacity(capacity), sites=sites, demands=demands).relaxed()
    cores = [core_of(left.in_scenarios(np.array([scenario]))[0]) for scenario in range(len(network.scenarios))]
    return max(least_unmet(core, core.greatest_capacity, Highs()).unmet.sum() for core in cores)


def test_losses_hold_with_sites_scenarios_and_demands_that_are_left_out():
    found = []
    for seed in range(14):
        network = with_sites(planners_network(seed, routing="split"), seed)
        network = with_revenues(with_scenarios(network, seed) if seed % 2 else network, seed)
        if (design := solved(network).solution) is None:
            continue
        losses = find_losses(network, design, Highs())
        for link in np.flatnonzero(design.built | (design.peak_load(network) > 0)):
            assert losses.unserved[link] == pytest.approx(unserved_without(network, design, link), abs=1e-5)
            found.append(losses.unserved[link] > 0)
    assert sum(found) > 5 and len(found) - sum(found) > 2
