"""The LP of one flow, strengthened round by round with the dicut inequalities that its solution breaks."""

import math

import numpy as np

from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.cutting import with_cuts
from gdsearch.network.supplies.dicuts import Dicuts
from gdsearch.network.supplies.mip import FlowModel
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import LpOutcome, Solver

ROWS_PER_ROUND = 300
MAX_IDLE = 2  # Rounds for which a cut may have no dual price before it leaves the LP.
MAX_POOL = 10_000  # Cuts that have left, and are still looked at in each round.


class DicutLp:
    def __init__(self, flows: FlowModel, solver: Solver, rng: np.random.Generator) -> None:
        self.flows = flows
        self.bounds: list[float] = []  # One for each round.
        self._solver = solver
        self._dicuts = Dicuts(flows, rng)
        solver.require_size(flows.model.n_columns, flows.model.n_rows)
        self._lp = solver.lp(flows.model)
        self._cuts = self._pool = self._joined()
        self._idle = np.empty(0)

    def take_round(self, time_limit: float) -> bool:
        """Solve the LP, and change its cuts. Says whether it was solved."""
        outcome = self._lp.solve(time_limit, "dual")
        if outcome.status != "optimal":
            return False
        self.bounds.append(self._proven(outcome))
        self._drop_idle(outcome)
        found = self._joined(self._pool, self._dicuts.broken(outcome.values)).deepest(outcome.values, ROWS_PER_ROUND)
        self._cuts = self._joined(self._cuts, found)
        self._idle = np.append(self._idle, np.ones(len(found)))
        self._solver.require_size(self.flows.model.n_columns, self.flows.model.n_rows + len(self._cuts))
        if len(found):
            self._lp.add_rows(found.matrix, found.lower, np.full(len(found), np.inf))
        return True

    def model(self) -> LinearModel:
        """The MIP, with the cuts that the LP has lately needed."""
        return with_cuts(self.flows.model, self._cuts.take(np.flatnonzero(self._idle <= 1)))

    def _drop_idle(self, outcome: LpOutcome) -> None:
        first_cut = self.flows.model.n_rows
        self._idle = np.where(outcome.duals[first_cut:] > 0, 0, self._idle + 1)
        leaving, staying = np.flatnonzero(self._idle > MAX_IDLE), np.flatnonzero(self._idle <= MAX_IDLE)
        if len(leaving):
            self._lp.delete_rows(first_cut + leaving)
            pool = self._joined(self._cuts.take(leaving), self._pool).distinct()
            self._pool = pool.take(np.argsort(-pool.efficacy(outcome.values), kind="stable")[:MAX_POOL])
            self._cuts, self._idle = self._cuts.take(staying), self._idle[staying]

    def _proven(self, outcome: LpOutcome) -> float:
        """The bound that the duals prove, however inexact they are. Every column here has an upper bound."""
        model = self.flows.model.with_rows(self._cuts.matrix, self._cuts.lower, np.full(len(self._cuts), math.inf))
        side = np.where(outcome.duals > 0, model.row_lower, model.row_upper)
        duals = np.where(np.isfinite(side), outcome.duals, 0.0)
        reduced = model.cost - duals @ model.matrix
        return float(model.offset + duals @ np.where(duals != 0, side, 0.0) + np.minimum(reduced, 0.0) @ model.upper)

    def _joined(self, *parts: Rows) -> Rows:
        return Rows.joined(parts, self.flows.model.n_columns)
