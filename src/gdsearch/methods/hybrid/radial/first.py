"""A first tree, or proof that there is none."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.binary.exact import ExactSearch
from gdsearch.compiler.interpreter import interpreting
from gdsearch.errors import InputError
from gdsearch.methods.hybrid.clock import clock_for
from gdsearch.methods.hybrid.first_run import sweeps_to_interpret
from gdsearch.methods.hybrid.radial.exact import is_small, search_exactly
from gdsearch.methods.settings import Settings
from gdsearch.network.formulations.steps import make_steps
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.radial.annealing import HOT, WARM, Annealing, sweep_seconds
from gdsearch.network.radial.chains import runs_of
from gdsearch.network.radial.drop_price import roughly_sized
from gdsearch.network.radial.mip import TreeModel
from gdsearch.network.radial.obstacles import broken_limit
from gdsearch.network.radial.rooted import Rooted, rooted
from gdsearch.network.radial.tree import NO_LINK
from gdsearch.network.radial.ways import shortest_path_tree, within_reach
from gdsearch.runtime.channel import Channel
from gdsearch.solvers.backend import without_objective
from gdsearch.solvers.protocol import MipOptions, Solver

FIRST_SWEEPS = 1000  # Of the first try at a tree that keeps the rules.
GROWTH = 3  # Each try is so many times as long as the last.


def first_tree(network: Network, settings: Settings, channel: Channel) -> Design | None:
    """A tree of shortest paths needs nothing compiled. If each breaks a rule, annealing and a MIP take turns."""
    problem = rooted(network)
    assert problem is not None
    problem = within_reach(problem)
    start = shortest_path_tree(problem)
    if (start.link[problem.terminals] == NO_LINK).any():
        channel.infeasible()
        return None
    lengths = [*problem.route_usage.T, *([np.nan_to_num(network.links.length)] if network.limits_drop else [])]
    for tree in itertools.chain([start], (shortest_path_tree(problem, length) for length in lengths)):
        tree = roughly_sized(tree) if network.limits_drop else tree
        if tree.fits:
            return tree.design()
    rng = np.random.default_rng([settings.seed, channel.worker, 1])
    steps = make_steps(network)
    interpreted_sweeps = sweeps_to_interpret(problem, settings)
    for turn in range(settings.iterations) if settings.iterations else itertools.count():
        sweeps = FIRST_SWEEPS * GROWTH**turn
        annealing = Annealing(start, steps, rng)  # Afresh, since penalties that have run away freeze a tree.
        for done in range(sweeps):
            with interpreting(turn == 0 and done < interpreted_sweeps):
                annealing.sweep(HOT * (WARM / HOT) ** (done / sweeps))
            if record := annealing.record():
                return record.design()
            if channel.remaining() <= 0:
                _say_what_is_broken(annealing, channel)
                return None
        options = clock_for(settings, channel).limited(MipOptions(), 1.0 + sweeps * sweep_seconds(problem))
        found: list[Design] = []
        with suppress(InputError):  # The model is too large for the solver's licence.
            if not _may_have_a_tree(problem, settings.solver, options, found.append):
                channel.infeasible()
                _say_what_is_broken(annealing, channel)
                return None
        if found:
            return found[0]
    return None


def _say_what_is_broken(annealing: Annealing, channel: Channel) -> None:
    if limit := broken_limit(annealing.tree()):
        channel.note(f"No tree was found that keeps every limit. In the last that was tried, {limit}.")


def _may_have_a_tree(problem: Rooted, solver: Solver, options: MipOptions, take: Callable[[Design], None]) -> bool:
    """A MIP looks for any tree that keeps the rules."""
    if not problem.is_plain and is_small(problem.network):
        return search_exactly(problem.network, solver, options, take) < math.inf
    runs = runs_of(problem)
    if not len(runs):  # The only tree has been tried, with the sizes that lose least. Others may keep a budget.
        return problem.network.limits_drop and problem.network.budget < math.inf
    formulation = TreeModel(problem, runs)
    model = formulation.model

    def judge(values: Floats) -> float:
        tree = formulation.tree(values)
        if tree.fits:
            take(tree.design())
        return 0.0 if tree.fits else math.inf

    solver.require_size(model.n_columns, model.n_rows)
    return ExactSearch(without_objective(model), solver, options, judge).run() < math.inf
