"""The part that bounds and solves dense networks with small whole loads."""

from dataclasses import replace

import numpy as np

from gdsearch.methods.hybrid.radial.searching import anneal, best_tree, links_in_use, offer, open_problem
from gdsearch.methods.hybrid.state import State
from gdsearch.network.problem.tree_paths import NO_LINK
from gdsearch.network.radial.annealing import WARM
from gdsearch.network.radial.diving import Diving
from gdsearch.network.radial.load_lp import LoadLp
from gdsearch.network.radial.loads import LoadModel
from gdsearch.network.radial.ways import tree_along

AFTER_TURNS = 4  # Of the whole search, so that a fair design is known.
TURN_S = 2.0
STALLED = 0.01  # Cutting ends when a turn takes less than this share off the gap.
PAYOFF = 6.0
# Of the annealings on the links that the LP uses:
SWEEPS = 3000
FIRST_TEMPERATURE = 0.3
MOST_NEGLECTED = 0.12  # Each leaves out the links whose share is below a random one up to this.
# Columns for each node:
DIVING_COLUMNS = 25
PROVING_COLUMNS = 25  # The solver branches once no more than these can pay.
MIP_GROWTH = 3.0


class LoadProving:
    """Cuts until the bound stalls, and rules out links by their reduced costs.

    That LP is nearly whole, so the best tree is sought among its links: by annealing, and by diving. The solver's own
    branching is slow to find one, and is kept for the proof.
    """

    def __init__(self) -> None:
        self._lp: LoadLp | None = None
        self._cutting = True
        self._mip_s = 0.0  # Of the last MIP that was stopped.
        self._turns_since_mip = 0
        self._ended = False

    def effort(self, state: State, turns_taken: int) -> float:
        return 0.0 if self._ended or state.turns < AFTER_TURNS else min(TURN_S, state.clock.remaining())

    def step(self, state: State, effort: float) -> float:
        self._lp = lp = self._lp or LoadLp(LoadModel(open_problem(state)), state.settings.solver, best_tree(state))
        if self._cutting:
            self._cut(state, lp, effort)
        else:
            _anneal_on_support(state, lp, effort / 2)
            _dive(state, lp, effort / 2)
            self._branch(state, lp)
        _rule_out(state, lp)
        return PAYOFF

    def _cut(self, state: State, lp: LoadLp, effort: float) -> None:
        gap = state.cost - lp.bound
        for spent in state.pace(effort, chunk_seconds=effort / 20):
            self._cutting = lp.round(state.clock.lp_time_limit((2 - spent) * effort))
            state.raise_bound(lp.bound)
            if not self._cutting:
                break
        self._cutting &= state.cost - lp.bound < (1 - STALLED) * gap
        self._ended = not np.isfinite(lp.bound)

    def _branch(self, state: State, lp: LoadLp) -> None:
        """From the best tree, on all columns that can pay. Each try is longer, and waits for the other work."""
        known = lp.model.columns_of(best_tree(state))
        useful = np.flatnonzero(lp.bound + lp.surcharge < state.grid.cutoff(state.cost))
        self._turns_since_mip += 1
        too_many = len(useful) > PROVING_COLUMNS * len(state.network.nodes)
        if state.finished or too_many or self._turns_since_mip * TURN_S < self._mip_s:
            return
        columns = np.union1d(useful, known)
        seconds = max(MIP_GROWTH * self._mip_s, TURN_S)
        options = replace(
            state.mip_options(seconds), start=np.isin(columns, known).astype(np.float64), start_is_complete=True
        )
        outcome = state.settings.solver.solve_mip(lp.restricted_to(columns), options)
        state.raise_bound(outcome.bound)
        if outcome.values is not None:
            offer(state, lp.model.tree(columns[outcome.values > 0.5]))
            if lp.learn_crossings(columns, outcome.values):
                return
        self._mip_s = seconds
        self._turns_since_mip = 0
        self._ended = outcome.status != "stopped"


def _rule_out(state: State, lp: LoadLp) -> None:
    links = lp.model.link_of(np.arange(len(lp.surcharge)))
    hopeless = np.setdiff1d(links, links[lp.bound + lp.surcharge <= state.cost * (1 + 1e-9)])
    state.ruled_out[hopeless[~links_in_use(state)[hopeless]]] = True


def _anneal_on_support(state: State, lp: LoadLp, effort: float) -> None:
    problem = open_problem(state)
    share = np.bincount(lp.model.link_of(lp.columns), lp.values, len(state.network.links))
    for _ in state.pace(effort, chunk_seconds=0.0):
        within = problem.using((share > MOST_NEGLECTED * state.rng.random()) | problem.free_links)
        start = tree_along(within, share > state.rng.random(len(share)))
        if (start.link[problem.terminals] == NO_LINK).any():
            start = tree_along(problem, share > 0)
        anneal(state, start, SWEEPS, effort, FIRST_TEMPERATURE, WARM)


def _dive(state: State, lp: LoadLp, effort: float) -> None:
    columns = np.argsort(lp.surcharge, kind="stable")[: DIVING_COLUMNS * len(state.network.nodes)]
    diving = Diving(lp, columns[np.isfinite(lp.surcharge[columns])], state.settings.solver, state.rng)
    for _ in state.pace(effort):
        offer(state, diving.step(state.grid.cutoff(state.cost), state.clock.lp_time_limit(effort)))
