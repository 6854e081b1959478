import itertools
import math

import numpy as np
import pytest
from networks import make_network, with_modules
from scipy.optimize import linprog

from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED


def one_link(offers, limit=NO_LIMIT, fractional=False, amount=60):
    return with_modules(make_network([(0, 1, 0, 0, 0)], [(0, 1, amount)]), offers, limit, fractional)


def cost_of(network, need):
    equipment = network.prices.cheapest(np.array([float(need)]))
    return (
        network.prices.cost(equipment)[0] if network.prices.capacity(equipment)[0] >= need * (1 - 1e-12) else math.inf
    )


def drawn(seed):
    rng = np.random.default_rng(seed)
    return np.column_stack([rng.integers(3, 25, 3), rng.integers(1, 30, 3)]), int(rng.choice([1, 2, 4, NO_LIMIT]))


@pytest.mark.parametrize("seed", range(30))
def test_the_cheapest_mix_and_the_staircase_match_brute_force(seed):
    offers, limit = drawn(seed)
    network = one_link(offers, limit)
    mixes = np.array([mix for mix in itertools.product(range(21), repeat=3) if sum(mix) <= limit]) @ offers
    steps = make_steps(network)
    for need in range(1, 61):
        least = mixes[mixes[:, 0] >= need, 1].astype(float).min(initial=math.inf)
        step = steps.fitting(np.array([float(need)]))[0]
        assert cost_of(network, need) == least == (steps.cost[step] if steps.capacity[step] >= need else math.inf)


@pytest.mark.parametrize("seed", range(15))
def test_fractions_of_modules_match_the_lp(seed):
    offers, limit = drawn(seed)
    for need in (1, 17.5, 45):
        truth = linprog(offers[:, 1], [-offers[:, 0], [1, 1, 1]], [-need, limit])
        assert cost_of(one_link(offers, limit, True), need) == pytest.approx(truth.fun if truth.success else math.inf)


@pytest.mark.parametrize(
    ("offers", "need", "cost"),
    [
        ([(1, 1), (1e9, 5e8)], 3e9 + 2, 1.5e9 + 2),
        ([(1e9, 136), (1e10, 1044)], 3, 136),
        ([(5, 7), (UNLIMITED, 20)], 1e12, 20),
        ([(size, size) for size in range(7, 400, 7)], 1e9, 1e9 + 1),
    ],
)
def test_untidy_lists_are_exact_and_leave_a_short_staircase(offers, need, cost):
    network = one_link(offers, amount=need)
    assert cost_of(network, need) == cost
    assert len(make_steps(network).cost) < 500
