"""solve(fixed=...), and what a MIP's search reports of its effort."""

import itertools

import numpy as np
import pytest
from helpers import VALLEY
from linear_models import knapsack
from networks import make_network
from searches_here import SOLVERS, solve_here

import gdsearch
from gdsearch.methods.restricting import restricted
from gdsearch.solvers.protocol import MipOptions
from gdsearch.solvers.registry import get_solver

# Three parallel links, of which two are needed. Their costs are 5, 9 and 20 to open, and 1 a unit.
THREE_WAYS = make_network([(0, 1, 5, 5, 1), (0, 1, 5, 9, 1), (0, 1, 5, 20, 1)], [(0, 1, 8)])


@pytest.mark.parametrize("method", ["mip", "hybrid"])
def test_every_fixing_gives_the_cheapest_design_that_keeps_to_it(method):
    ids, costs = THREE_WAYS.links.ids, np.array([5, 9, 20])
    designs = [opened for opened in itertools.product((0, 1), repeat=3) if sum(opened) >= 2]
    for levels in itertools.product((None, False, True), repeat=3):
        fixed = {name: level for name, level in zip(ids, levels, strict=True) if level is not None}
        allowed = [opened for opened in designs if all(opened[ids.index(name)] == fixed[name] for name in fixed)]
        result = solve_here(restricted(THREE_WAYS, fixed), method)
        assert result.objective == min((8 + costs @ opened for opened in allowed), default=None)
        assert result.status == ("optimal" if allowed else "infeasible")


def test_the_result_says_that_it_is_restricted():
    network = gdsearch.read(VALLEY)
    free = gdsearch.solve(network, method="mip")
    closed = free.open_links[0]
    result = gdsearch.solve(network, method="mip", fixed={closed: False})
    assert closed not in result.open_links and result.lower_bound > free.objective
    assert result.summary().startswith("optimal for the restricted problem") and "restricted" in result.notes[0]
    assert result.fixed == {closed: False} and not free.fixed and gdsearch.check(network, result).passed


@pytest.mark.parametrize(
    ("fixed", "message"),
    [({"nowhere": True}, "no link 'nowhere'"), ({THREE_WAYS.links.ids[0]: "no"}, "True or False"), ([], "A list")],
)
def test_a_bad_fixing_gets_one_message(fixed, message):
    with pytest.raises(gdsearch.InputError, match=message):
        gdsearch.solve(THREE_WAYS, fixed=fixed)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_effort_of_a_search_that_branches(solver, capfd):
    model = knapsack(0, 22, 3)
    result, counts = solve_here(model, solver=solver), []
    effort = result.effort
    assert effort.proven and effort.nodes > 1
    assert result.objective < effort.root_bound <= get_solver(solver).lp(model).solve().objective + 1e-6
    assert effort.designs[-1][0] == pytest.approx(result.objective) and effort.designs[-1][1] <= effort.nodes
    assert not capfd.readouterr().out
    get_solver(solver).solve_mip(model, MipOptions(node_limit=3, on_nodes=counts.append, log=True))
    assert 1 <= sum(counts) <= 4 and "gap" in capfd.readouterr().out.lower()
