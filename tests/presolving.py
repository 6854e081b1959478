"""The optimum of a core by its plain MIP, and its way back to the stated network."""

import math

import numpy as np
import pytest

from gdsearch.formats.stored.artifacts import load_network, save_network
from gdsearch.formats.stored.solution import check_document, solution_document
from gdsearch.methods.result import Point, Result
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.obstacles import find_obstacles
from gdsearch.network.presolve.core import presolve
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions

RULES = [
    {},
    {"protection": "dedicated"},
    {"protection": "shared"},
    {"protection": "reroute"},
    {"topology": "radial", "routing": "single", "capacities": "limited"},
]


def exact_design(network):
    """None if there is no design."""
    if not network.demands.amount.any():
        nothing = design_from_flows(network, Paths.none(), np.empty(0))
        return nothing if nothing.spending(network) <= network.budget else None
    if not len(network.links):
        return None
    formulation = formulate(network)
    outcome = Highs().solve_mip(formulation.model, MipOptions(gap=0.0))
    return None if outcome.status == "infeasible" else formulation.design(outcome.values)


def assert_exact(network, optimum, reduce, tmp_path):
    """Through storage, presolve, the MIP and postsolve, and from there to the core again and to a solution file."""
    save_network(tmp_path / "network.npz", network)
    presolved = presolve(load_network(tmp_path / "network.npz"), reduce)
    found = exact_design(presolved.core)
    assert (found is None) == (optimum == math.inf)
    if found is None:
        return
    assert not find_obstacles(network)
    verdict = check_design(network, design := presolved.postsolve(found))
    assert verdict.faults == ()
    cost_in_core = found.cost(presolved.core) + presolved.constant
    assert [verdict.objective, design.cost(network), cost_in_core] == pytest.approx([optimum] * 3, abs=1e-4)

    again = check_design(presolved.core, presolved.in_core(design))
    assert again.faults == () and again.objective + presolved.constant == pytest.approx(optimum, abs=1e-4)
    document = solution_document(Result(network, "mip", "highs", design, (Point(0.0, verdict.objective),)))
    assert check_document(network, document, "it").faults == ()
