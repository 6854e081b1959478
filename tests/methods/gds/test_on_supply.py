"""Sampling and fixing on networks that need presolve."""

from dataclasses import replace

import numpy as np
import pytest
from networks import make_network, planners_network, with_revenues, with_scenarios, with_sites

import gdsearch
from gdsearch.doe.designs import foldover
from gdsearch.methods.gds.sampling import Sampling, make_experiment
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.sites import ANY_SITE, Sites
from gdsearch.solvers.highs import Highs


def plants():
    """Only the plant at node 0 is large enough. Its id is also a link's."""
    network = make_network([(0, 1, 99, 1, 0), (1, 2, 99, 1, 0), (0, 2, 99, 1, 0)], [(0, 1, 8)])
    sites = Sites(("1", "small"), np.array([0, 2]), ("", ""), np.array([9.0, 1]), np.array([10.0, 10]), np.zeros(2))
    return replace(network, sites=sites, demands=replace(network.demands, source=np.array([ANY_SITE])))


def test_a_site_is_a_factor():
    table = gdsearch.effects(plants(), design="full").set_index("variable")
    assert sorted(table.index) == ["1", "2", "3", "site 1", "small"]
    assert table["effect"].idxmin() == "site 1"


@pytest.mark.parametrize(("method", "solver"), [("gds", "highs"), ("gds-exact", "scip")])
def test_the_design_is_that_of_the_stated_network(method, solver):
    result = gdsearch.solve(plants(), method=method, solver=solver)
    assert (result.objective, result.open_sites, result.open_links) == (11, ["1"], ["1"])
    assert result.routes == [{"demand": "1", "links": ["1"], "flow": 8, "site": "1"}]


@pytest.mark.parametrize("seed", range(6))
def test_the_reduced_lp_is_the_printed_one_with_scenarios_and_revenues(seed):
    core = core_of(with_revenues(with_scenarios(with_sites(planners_network(seed), seed), seed), seed, budget=50.0))
    reduced, printed = (make_experiment(core, Sampling(evaluator=name), Highs()) for name in ("reduced", "printed"))
    runs = foldover(len(reduced.names), seed)[:8]
    assert reduced.sample(runs) == pytest.approx(printed.sample(runs))
    assert "without the budget" in reduced.notes[-1]
