"""A budget that is too small is explained with the least that would do."""

from dataclasses import replace

import pytest
from networks import make_network

import gdsearch

# Two ways round a ring, and a spur that every design needs.
LINKS = [(0, 1, 9, 30, 1), (1, 2, 9, 30, 1), (0, 2, 9, 50, 9), (2, 3, 9, 7, 0)]
RING, SPUR = make_network(LINKS, [(0, 3, 4)]), make_network(LINKS, [(2, 3, 4)])


@pytest.mark.parametrize("method", ["mip", "gds", "hybrid"])
@pytest.mark.parametrize(("network", "least"), [(RING, 57), (SPUR, 7)])
def test_too_small_a_budget(network, least, method):
    result = gdsearch.solve(replace(network, budget=least - 0.5), method=method)
    assert result.status == "infeasible"
    assert any(f"must be met. The least that does is {least}." in note for note in result.notes)


@pytest.mark.parametrize("method", ["mip", "hybrid"])
@pytest.mark.parametrize(("budget", "cost"), [(57, 57 + 36), (67, 67 + 8)])
def test_a_budget_that_is_just_enough(budget, cost, method):
    result = gdsearch.solve(replace(RING, budget=budget), method=method)
    assert (result.status, result.objective) == ("optimal", cost)
