"""A first design for one flow. It takes a few sweeps, where routing each demand apart takes a search for each."""

import math

import numpy as np

from gdsearch.compiler import random_state
from gdsearch.compiler.interpreter import interpreting
from gdsearch.methods.hybrid.first_run import sweeps_to_interpret
from gdsearch.methods.hybrid.supplies.basis import Edges
from gdsearch.methods.hybrid.supplies.pivots import sweep
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.problem.check import check_design
from gdsearch.network.problem.design import Design, tolerated_overload
from gdsearch.network.problem.network import Network
from gdsearch.network.radial.rooted import rooted
from gdsearch.network.radial.ways import shortest_path_tree
from gdsearch.network.supplies.routes import design_of

PENALTY = 1e3  # An overload by the smallest demand costs so many times the price of all links.
PATIENCE = 20  # Sweeps in a row that relieve nothing.


def first_flow(network: Network, settings: Settings) -> Design | None:
    """Pivots relieve the overloads of the tree of shortest paths. None proves nothing: they may just have failed."""
    problem = rooted(network)
    assert problem is not None
    feeds = problem.feeds
    tree = shortest_path_tree(problem)
    flow = np.where(tree.link[feeds.node] == feeds.link, tree.load[feeds.link], 0.0)
    edges = Edges(problem, make_steps(network))
    random = random_state(np.random.default_rng([settings.seed, 1]))
    basis = edges.basis(flow, penalty=PENALTY * (problem.typical_price.sum() or 1.0) / network.smallest_amount)

    capacity = network.greatest_capacity[feeds.link]
    least_overload = math.inf
    interpreted_sweeps = sweeps_to_interpret(problem, settings)
    sweeps = 0
    idle_sweeps = 0
    while (overload := np.maximum(flow - capacity - tolerated_overload(network, flow), 0.0).sum()) > 0:
        idle_sweeps = 0 if overload < least_overload * (1 - 1e-9) else idle_sweeps + 1
        if idle_sweeps > PATIENCE:
            return None
        least_overload = min(least_overload, overload)
        with interpreting(sweeps < interpreted_sweeps):
            sweep(basis, 0.0, random)
        sweeps += 1
        flow = edges.feed_flow(basis.flow)
    with interpreting(interpreted_sweeps > 0):
        design = design_of(problem, flow)
    return design if check_design(network, design).passed else None
