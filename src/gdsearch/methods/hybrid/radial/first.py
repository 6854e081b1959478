"""A first tree, or proof that there is none."""

import itertools
import math

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.binary.exact import ExactSearch
from gdsearch.compiler.interpreter import interpreting
from gdsearch.errors import InputError
from gdsearch.methods.hybrid.clock import clock_for
from gdsearch.methods.hybrid.first_run import sweeps_to_interpret
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.radial.annealing import HOT, WARM, Annealing, sweep_seconds
from gdsearch.network.radial.mip import TreeModel
from gdsearch.network.radial.rooted import Rooted, rooted
from gdsearch.network.radial.tree import NO_LINK, Tree, shortest_path_tree
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.backend import without_objective
from gdsearch.solvers.protocol import MipOptions

FIRST_SWEEPS = 1000  # Of the first try at a tree within the capacities.
GROWTH = 3  # Each try is so many times as long as the last.


def first_tree(network: Network, settings: Settings, channel: Channel) -> Design | None:
    """The tree of shortest paths needs nothing compiled. If it overloads a link, annealing and the MIP take turns."""
    problem = rooted(network)
    assert problem is not None
    start = shortest_path_tree(problem)
    if (start.link[problem.terminals] == NO_LINK).any():
        channel.infeasible()
        return None
    if start.fits:
        return start.design()
    rng = np.random.default_rng([settings.seed, channel.worker, 1])
    annealing = Annealing(start, make_steps(network), rng)
    interpreted_sweeps = sweeps_to_interpret(problem, settings)
    for turn in range(settings.iterations) if settings.iterations else itertools.count():
        sweeps = FIRST_SWEEPS * GROWTH**turn
        for done in range(sweeps):
            with interpreting(turn == 0 and done < interpreted_sweeps):
                annealing.sweep(HOT * (WARM / HOT) ** (done / sweeps))
            if tree := annealing.record():
                return tree.design()
            if channel.remaining() <= 0:
                return None
        options = clock_for(settings, channel).limited(MipOptions(), 1.0 + sweeps * sweep_seconds(problem))
        tree, possible = _by_mip(problem, settings, options)
        if tree:
            return tree.design()
        if not possible:
            channel.infeasible()
            return None
    return None


def _by_mip(problem: Rooted, settings: Settings, options: MipOptions) -> tuple[Tree | None, bool]:
    """Any tree that fits, and whether there may be one."""
    formulation = TreeModel(problem)
    found = []
    model = formulation.model

    def judge(values: Floats) -> float:
        tree = formulation.tree(values)
        if tree.fits:
            found.append(tree)
        return 0.0 if tree.fits else math.inf

    try:
        settings.solver.require_size(model.n_columns, model.n_rows)
    except InputError:
        return None, True
    bound = ExactSearch(without_objective(model), settings.solver, options, judge).run()
    return next(iter(found), None), bound < math.inf
