from functools import partial

import numpy as np
import pytest
from helpers import VALLEY, in_process
from networks import make_network

import gdsearch
from gdsearch.doe.designs import foldover
from gdsearch.doe.rules import Rule
from gdsearch.methods.gds.fixing import branch_by_effects
from gdsearch.methods.gds.ranking import Plan, rank
from gdsearch.methods.gds.sampling import Sampling, make_experiment
from gdsearch.methods.mip import Mip
from gdsearch.methods.settings import Settings
from gdsearch.report.tables import interaction_table
from gdsearch.solvers.registry import get_solver
from gdsearch.solvers.scip import Scip
from gdsearch.study.problems import study_network

TWO_WAYS = make_network([(0, 1, 5, 5, 1), (0, 1, 5, 9, 1)], [(0, 1, 2)])


def fixed(levels):
    return in_process(partial(Mip(TWO_WAYS, Settings()).solve_fixed, levels=np.array(levels)))


@pytest.mark.parametrize("levels", [[0, -1], [-1, 1]])
def test_a_wrong_fixing_is_kept_and_gives_no_bound(levels):
    said = fixed(levels)
    assert said["solution"][-1].cost(TWO_WAYS) == 11
    assert (said["bound"], said["fields"]["variables_fixed"]) == ([], 1) and "fixings_released" not in said["fields"]


def test_infeasible_fixings_are_released_and_recorded():
    said = fixed([0, 0])
    assert (said["fields"]["variables_fixed"], said["fields"]["fixings_released"]) == (2, True)
    assert said["solution"][-1].cost(TWO_WAYS) == said["bound"][-1] == 7


def test_with_links_fixed_nothing_is_called_optimal():
    result = gdsearch.solve(gdsearch.read(VALLEY), method="gds", rule="top", fraction=0.1)
    assert (result.status, result.lower_bound, result.variables_fixed) == ("feasible", None, 2)
    assert 0 < result.preprocessing_s < result.time_to_best_s


@pytest.mark.parametrize("solver", ["scip", "cplex"])
def test_exact_mode_keeps_the_optimum(solver):
    network = gdsearch.read(VALLEY)
    exact = gdsearch.solve(network, method="gds-exact", solver=solver)
    assert (exact.status, exact.variables_fixed) == ("optimal", 0)
    assert exact.objective == pytest.approx(gdsearch.solve(network, method="mip").objective)


def test_effects_become_priorities_and_directions():
    class Watched(Scip):
        def solve_mip(self, model, options):
            self.options = options
            return super().solve_mip(model, options)

    solver = Watched()
    in_process(partial(branch_by_effects, Mip(TWO_WAYS, Settings(solver)), np.array([-0.5, 2.0])))
    assert solver.options.priorities.tolist() == [1, 2, 0, 0]
    assert solver.options.directions.tolist() == [1, -1, 0, 0]


def test_exact_mode_on_highs_names_the_alternatives():
    with pytest.raises(gdsearch.InputError, match=r"scip.*cplex"):
        gdsearch.solve(TWO_WAYS, method="gds-exact", solver="highs")


def test_sampling_that_does_not_fit_the_time_limit_is_given_up_openly():
    result = gdsearch.solve(study_network(17), method="gds", time_limit=6)
    assert "solved without it" in result.notes[0] and result.variables_fixed == 0


@pytest.mark.parametrize("solver", ["highs", "cplex", "scip"])
def test_threads_do_not_change_the_samples(solver):
    experiment, design = make_experiment(study_network(11), Sampling(), get_solver(solver)), foldover(23)
    assert (experiment.sample(design, threads=2) == experiment.sample(design)).all()


@pytest.mark.parametrize("problem", [3, 4, 6])
def test_the_adaptive_rule_fixes_next_to_nothing_on_a_symmetric_network(problem):
    assert gdsearch.effects(study_network(problem), rule="adaptive")["fixed_to"].count() <= 1


def test_a_small_penalty_is_warned_of_and_can_be_derived():
    dear = make_network([(0, 1, 5, 5, 50_000), (0, 1, 5, 9, 60_000)], [(0, 1, 2)])
    with pytest.warns(gdsearch.Notice, match="too small.*auto"):
        assert (gdsearch.effects(dear)["effect"] > 0).all()
    assert (gdsearch.effects(dear, penalty="auto")["effect"] < 0).all()


def test_interactions_tell_substitutes_from_links_that_pay_together():
    network = make_network([(0, 1, 5, 1, 1), (0, 1, 5, 1, 1), (2, 3, 5, 1, 1), (3, 4, 5, 1, 1)], [(0, 1, 2), (2, 4, 2)])
    table = interaction_table(rank(network, Settings(), Sampling(), Plan("full"), Rule()))
    relations = {frozenset(row[:2]): row[3] for row in table[1:] if row[3] != "independent"}
    assert relations == {frozenset("12"): "substitutes", frozenset("34"): "pay together"}


def test_a_focused_design_around_a_design_or_the_relaxation():
    network = gdsearch.read(VALLEY)
    around = gdsearch.solve(network, method="mip")
    chosen = gdsearch.effects(network, design="focused", around=around, vary=["L2", "L7"]).dropna(subset="effect")
    assert sorted(chosen["variable"]) == ["L2", "L7"]
    assert 7 <= gdsearch.effects(network, design="focused")["effect"].count() < 20


def test_sampling_keeps_to_a_demands_own_hop_limit():
    network = make_network([(0, 1, 5, 1, 1), (1, 2, 5, 1, 1), (0, 2, 5, 1, 9)], [(0, 2, 2)], max_hops=1)
    effects = gdsearch.effects(network, design="full").set_index("variable")["effect"]
    assert effects[["1", "2"]].tolist() == pytest.approx([1, 1])
