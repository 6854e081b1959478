"""The MIPs that Proving hands to the solver. Each looks only for designs that beat the best."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.binary.conditioning import solve_conditioned
from gdsearch.binary.exact import ExactSearch
from gdsearch.methods.hybrid.bounding.sizing import size_for_states
from gdsearch.methods.hybrid.bounding.strengthening import Strengthening
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cutting import with_cuts
from gdsearch.network.formulations.mip import Formulation
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import MipOptions, MipOutcome

MASTERS_PER_TURN = 3  # Under protection each solution teaches the master more, so its solves are kept short.
SECONDS_PER_MASTER = 0.5
NEAR_ROWS = 200  # Slack cuts that such a master keeps, since it has no flows to stand in for them.


def hopeless_links(state: State) -> Bools:
    """Those that neither the best design nor a better one builds on."""
    too_dear = state.relaxation.bound + state.relaxation.reduced_cost > state.cost
    return np.asarray(too_dear & ~state.best.built)


def solve_flow_master(state: State, loop: Strengthening, effort: float) -> bool:
    """Says whether it was solved to the end."""
    model = with_cuts(loop.master.model, loop.planes.rows())
    outcome = _solve(state, loop, model, replace(state.mip_options(effort), on_incumbent=loop.offer))
    loop.report(outcome.bound)
    return outcome.status != "stopped"


def solve_capacity_master(state: State, loop: Strengthening, effort: float) -> bool:
    """Solve it, test its solution in every state, and again. Says whether it has no more to give."""
    for _ in state.pace(effort, SECONDS_PER_MASTER):
        model = with_cuts(loop.master.model, loop.planes.rows(NEAR_ROWS))
        outcome = _solve(state, loop, model, replace(state.mip_options(effort / MASTERS_PER_TURN), good_start=False))
        loop.report(outcome.bound)
        if outcome.values is None or state.finished or size_for_states(state, loop, outcome.values) == 0:
            return outcome.status != "stopped"
    return False


def solve_exact_model(state: State, loop: Strengthening, formulation: Formulation, effort: float) -> bool:
    """With the cuts that are on the purchases alone. Says whether it was solved to the end."""
    cuts = loop.planes.rows()
    cuts = cuts.take(np.flatnonzero(cuts.within(len(formulation.purchases))))
    options = replace(state.mip_options(effort), on_incumbent=lambda values: _offer(state, formulation, values))
    outcome = _solve(state, loop, with_cuts(formulation.model, cuts), options)
    state.raise_bound(min(loop.grid.lift(outcome.bound), state.cost))
    return outcome.status != "stopped"


def close_leaks(state: State, formulation: Formulation, effort: float) -> None:
    """For a solved model that has left a gap, because the solver's tolerances let some flow pass unpaid."""
    search = ExactSearch(
        formulation.model,
        state.settings.solver,
        state.mip_options(effort),
        lambda values: _offer(state, formulation, values),
        state.cost,
    )
    state.raise_bound(search.run())


def _offer(state: State, formulation: Formulation, values: Floats) -> float:
    state.offer_flows(formulation.design(values))
    return state.cost


def _solve(state: State, loop: Strengthening, model: LinearModel, options: MipOptions) -> MipOutcome:
    solver = state.settings.solver
    solver.require_size(model.n_columns, model.n_rows)
    ruled_out = np.flatnonzero(hopeless_links(state)[loop.master.purchases.link])
    model = model.fixed(ruled_out, np.zeros(len(ruled_out)))
    outcome = solve_conditioned(solver, model, replace(options, cutoff=loop.grid.cutoff(state.cost)))
    if outcome.values is not None and options.on_incumbent:
        options.on_incumbent(outcome.values)
    return outcome
