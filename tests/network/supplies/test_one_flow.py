import math
from dataclasses import replace

import numpy as np
import pytest
from networks import brute_force, make_network, rescaled, with_revenues
from presolving import exact_design
from supplied_networks import optimum_of, split_network, supplied_grid

from gdsearch.network.bounds.cut_lp import with_cuts
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.check import check_design
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.supplies.cutting import DicutLp
from gdsearch.network.supplies.dicuts import Dicuts
from gdsearch.network.supplies.mip import flow_model
from gdsearch.network.supplies.routes import design_of, flow_of
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions


def strengthened(network, rounds):
    lp = DicutLp(flow_model(rooted(network)), Highs(), np.random.default_rng(0))
    for _ in range(rounds):
        if lp.solve(math.inf) == "optimal":
            lp.separate(lp.values)
    return lp


def assert_solves(network, optimum):
    lp = strengthened(network, rounds=4)
    outcome = Highs().solve_mip(with_cuts(lp.model, lp.rows()), MipOptions(gap=0.0))
    assert (outcome.status == "infeasible") == (optimum == math.inf)
    if optimum < math.inf:
        verdict = check_design(network, design_of(rooted(network), flow_model(rooted(network)).flow(outcome.values)))
        assert verdict.faults == ()
        assert [outcome.objective, verdict.objective] == pytest.approx([optimum] * 2, rel=1e-6)
        assert lp.bound <= optimum * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(20))
def test_the_mip_with_its_cuts_has_the_optimum_for_any_price_list(seed):
    network = split_network(seed, n_nodes=4, n_links=5, n_demands=3)
    assert_solves(network, brute_force(network))


@pytest.mark.parametrize("seed", range(12))
def test_the_mip_keeps_to_a_budget_and_may_leave_demands_unserved(seed):
    network = split_network(seed)
    network = replace(
        network, demands=replace(network.demands, source=0 * network.demands.source, target=np.arange(1, 5))
    )
    core = core_of(with_revenues(network, seed, budget=25))
    assert_solves(core, optimum_of(core))


@pytest.mark.parametrize(("seed", "unit"), [(0, 1e-6), (1, 1e7)])
def test_the_unit_of_flow_does_not_matter(seed, unit):
    network = supplied_grid(seed, side=3)
    assert_solves(rescaled(network, unit, 1.0), optimum_of(network))


@pytest.mark.parametrize("seed", range(6))
def test_dicuts_hold_for_every_flow_and_close_much_of_the_gap(seed):
    network, rng = supplied_grid(seed, spare=0.3 * (seed % 2), directed=seed % 3 > 0), np.random.default_rng(seed)
    flows = flow_model(rooted(network))
    model, n_purchases = flows.model, len(flows.purchases)
    points = [Highs().lp(replace(model, cost=rng.random(model.n_columns) ** 3)).solve().values for _ in range(15)]
    cuts = [Dicuts(flows, rng).broken(point) for point in points]
    assert all(len(rows) and (rows.excess(point) < 0).all() for rows, point in zip(cuts, points, strict=True))
    for point in points:
        point[:n_purchases] = point[:n_purchases] > 1e-9
        assert min(rows.excess(point).min() for rows in cuts) > -1e-6

    first, last = (strengthened(network, rounds).bound for rounds in (1, 12))
    cost = Highs().solve_mip(model, MipOptions()).objective
    assert 0 <= cost * (1 + 1e-6) - last < 0.3 * (cost - first)


@pytest.mark.parametrize("seed", range(8))
def test_a_design_survives_the_way_to_a_flow_and_back(seed):
    network = split_network(seed, n_nodes=6, n_links=14, capacities="modular")
    problem, design = rooted(network), exact_design(network)
    again = design_of(problem, flow_of(problem, design))
    assert check_design(network, again).faults == ()
    assert again.cost(network) == pytest.approx(design.cost(network))


def test_routes_leave_out_a_loop_and_flow_that_comes_from_nowhere():
    ends = [(0, 1), (1, 2), (2, 3), (3, 1), (2, 4), (5, 4)]
    network = make_network([(*pair, 99, 1, 0) for pair in ends], [(0, 4, 2)], directed=True)
    problem = rooted(network)
    design = design_of(problem, np.array([2.0, 9, 7, 7, 2, 3])[problem.feeds.link])
    assert design.routes.links.tolist() == [0, 1, 4] and design.flow.tolist() == [2]


def test_long_routes_get_the_room_that_they_need():
    nodes = range(1, 200)
    network = make_network([(node - 1, node, 999, 1, 0) for node in nodes], [(node, 0, 1) for node in nodes])
    problem = rooted(network)
    design = design_of(problem, np.where(problem.feeds.feeder < problem.feeds.node, 200.0 - problem.feeds.node, 0.0))
    assert check_design(network, design).passed and design.routes.hops.tolist() == [*nodes]
