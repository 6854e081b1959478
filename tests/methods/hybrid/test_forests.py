"""The search over spanning forests, on radial networks with every other feature, against brute force."""

import math

import numpy as np
import pytest
from networks import brute_force, planners_network, with_revenues, with_scenarios, with_sites

from gdsearch.methods.hybrid.forests import ForestAnnealing, Forests, first_forest
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.check import check_design
from gdsearch.runtime.channel import Channel


def radial_network(seed):
    network = planners_network(seed, "modular", n_demands=3 - (seed % 3 == 0), topology="radial", routing="single")
    network = with_sites(network, seed) if seed % 2 else network
    network = with_scenarios(network, seed) if seed % 3 == 0 else network
    return with_revenues(network, seed, [math.inf, 30.0][seed % 8 // 4]) if seed % 4 < 2 else network


@pytest.mark.parametrize("seed", range(16))
def test_a_forest_is_judged_as_the_check_judges_it(seed):
    core = core_of(radial_network(seed))
    forests = Forests(core, make_steps(core), np.random.default_rng(seed))
    trial = forests.around(np.zeros(len(core.links), dtype=bool))
    constant = (
        core.prices.setup_cost @ core.prices.required + (core.weight * core.demands.unit_cost) @ core.demands.amount
    )
    for _ in range(20):
        verdict = check_design(core, forests.design(trial))
        assert verdict.passed == (not trial.violation), verdict
        assert not verdict.passed or verdict.objective == pytest.approx(trial.cost + constant)
        trial = forests.neighbour(trial)


def test_annealing_finds_most_optima():
    found = []
    for seed in range(12):
        network = radial_network(seed)
        core, optimum = core_of(network), brute_force(network)
        first = first_forest(core, make_steps(core), np.random.default_rng(seed), range(200))
        assert (first is None) == (optimum == math.inf)
        if first is not None:
            state = State(core, Settings(iterations=1), Channel(lambda *_: None, math.inf), first)
            ForestAnnealing().step(state, 0.2)
            assert state.cost >= optimum - 1e-6
            found.append(state.cost == pytest.approx(optimum))
    assert np.mean(found) >= 0.75
