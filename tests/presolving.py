"""The optimum of a core, by its plain MIP."""

import numpy as np

from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.design import design_from_flows
from gdsearch.network.problem.paths import Paths
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import MipOptions


def exact_design(network):
    """None if there is no design."""
    if not network.demands.amount.any():
        return design_from_flows(network, Paths.none(), np.empty(0))
    if not len(network.links):
        return None
    formulation = formulate(network)
    outcome = Highs().solve_mip(formulation.model, MipOptions(gap=0.0))
    return None if outcome.status == "infeasible" else formulation.design(outcome.values)
