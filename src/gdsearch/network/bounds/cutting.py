"""The cutting-plane loop: solve the master's LP, add the rows that its solution breaks, drop those that are slack."""

import math

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.network.bounds.cuts.flow_cutsets import FlowCutSets
from gdsearch.network.bounds.cuts.linking import linking_rows
from gdsearch.network.bounds.cuts.rounding import Rounding
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.cuts.separation import Separator
from gdsearch.network.bounds.master import Master
from gdsearch.network.formulations.states import Cut
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import LpOutcome, Solver

ROWS_PER_ROUND = 120  # More need fewer rounds, and make each LP slower.
LINKING_PER_ROUND = 400
LINKING_EFFICACY = 0.01
FEW_ROWS = 60  # Flow cut-sets are long rows, so they wait until a round has found fewer than this of the others.
FLOW_ROWS_PER_ROUND = 80
MAX_IDLE = 4  # Rounds for which a row may be slack before it leaves the LP.
MAX_POOL = 20_000  # Rows that have left, and are still looked at in each round.
TIGHT = 1e-6
LEAST_COEFFICIENT = 1e-8  # Solvers drop smaller ones, which would make a row too strong.


class CuttingPlanes:
    def __init__(self, master: Master, solver: Solver, rng: np.random.Generator) -> None:
        self.master = master
        self._width = master.model.n_columns
        self._lp = solver.lp(master.model)
        self._separator = Separator(master.purchases, rng)
        self._cuts = self._joined()  # In the LP.
        self._idle = np.empty(0)  # For each of them, the rounds since the LP needed it.
        self._pool = self._joined()
        self._linking = self._joined()
        self._flow_cut_sets: FlowCutSets | None = None
        if master.formulation:
            self._linking = self._joined(linking_rows(master.purchases, master.formulation.normal))
            self._flow_cut_sets = FlowCutSets(master.formulation, rng)
        self.values = np.zeros(self._width)  # Of the last LP that was solved.
        self.needs = Rows.joined([], len(master.held))  # The tightest cut-sets at the last point, on the loads.
        self.bound = -math.inf

    def solve(self, time_limit: float) -> bool:
        """Says whether the LP was solved."""
        outcome = self._lp.solve(time_limit, "dual")
        if outcome.status != "optimal":
            return False
        self.values = outcome.values
        self.bound = max(self.bound, self._proven_bound(outcome))
        # Rows on flows are many and long, so they must do more than be tight.
        priced = outcome.duals[self.master.model.n_rows :] > 0
        needed = priced | (self._without_flows() & (self._cuts.excess(self.values) <= TIGHT))
        self._idle = np.where(needed, 0, self._idle + 1)
        self._retire_idle_rows()
        return True

    def separate(self, values: Floats) -> int:
        """Add rows that this point breaks, and say how many."""
        rounding = Rounding(self.master.purchases, values)
        found = self._separator.separate(rounding, self.master.capacity(values))
        self.needs = found.needs
        added = self._add(self._joined(self._pool, found.rounded).deepest(values, ROWS_PER_ROUND))
        if self._flow_cut_sets is None:
            return added + self._add_needs(found.needs, values)
        if added < FEW_ROWS:
            rows = self._flow_cut_sets.separate(found.sets, rounding.common_sizes(3), values).distinct()
            added += self._add(rows.take(np.argsort(rows.excess(values), kind="stable")[:FLOW_ROWS_PER_ROUND]))
        return added + self._add(self._linking.deepest(values, LINKING_PER_ROUND, LINKING_EFFICACY))

    def require(self, cut: Cut, values: Floats) -> int:
        """Add this row on capacities, and its rounding, if the point breaks them. Says how many."""
        needs = Rows.of(cut)
        rounded = Rounding(self.master.purchases, values).broken(needs, ROWS_PER_ROUND)
        return self._add(rounded.deepest(values, ROWS_PER_ROUND)) + self._add_needs(needs, values)

    def rows(self, near: int = 0) -> Rows:
        """Those that the LP has lately needed, and so many of the others that come nearest to its solution."""
        needed = self._cuts.take(np.flatnonzero(self._without_flows() | (self._idle == 0)))
        return self._joined(needed, self._pool.nearest(self.values, near)).distinct()

    def _joined(self, *parts: Rows) -> Rows:
        return Rows.joined(parts, self._width)

    def _without_flows(self) -> Bools:
        return self._cuts.within(self.master.holding.shape[1])

    def _retire_idle_rows(self) -> None:
        retired = np.flatnonzero(self._idle > MAX_IDLE)
        if len(retired) == 0:
            return
        self._lp.delete_rows(self.master.model.n_rows + retired)
        self._pool = self._joined(self._cuts.take(retired), self._pool).distinct().nearest(self.values, MAX_POOL)
        kept = np.flatnonzero(self._idle <= MAX_IDLE)
        self._cuts = self._cuts.take(kept)
        self._idle = self._idle[kept]

    def _add_needs(self, needs: Rows, values: Floats) -> int:
        short = np.flatnonzero(needs.excess(self.master.capacity(values)) < -1e-7 * needs.lower)
        return self._add(self.master.rows(needs.take(short)).deepest(values, ROWS_PER_ROUND, 0.0))

    def _add(self, rows: Rows) -> int:
        if len(rows):
            rows = self._joined(rows)
            self._lp.add_rows(rows.matrix, rows.lower, np.full(len(rows), np.inf))
            self._cuts = self._joined(self._cuts, rows)
            self._idle = np.append(self._idle, np.ones(len(rows)))
        return len(rows)

    def _proven_bound(self, outcome: LpOutcome) -> float:
        """What the duals prove, however inexact they are (Neumaier and Shcherbina, 2004)."""
        model = self.master.model
        row_duals = outcome.duals[: model.n_rows]
        cut_duals = np.maximum(outcome.duals[model.n_rows :], 0.0)
        side = np.where(row_duals > 0, model.row_lower, model.row_upper)
        row_duals = np.where(np.isfinite(side), row_duals, 0.0)
        from_rows = row_duals @ np.where(np.isfinite(side), side, 0.0) + cut_duals @ self._cuts.lower
        reduced_cost = model.cost - row_duals @ model.matrix - cut_duals @ self._cuts.matrix
        most = 2 * self.master.purchases.network.most_load / self.master.unit  # Even with dedicated backups.
        upper = np.where(np.isfinite(model.upper), model.upper, most)
        return float(model.offset + from_rows + np.minimum(reduced_cost, 0.0) @ upper)


def with_cuts(model: LinearModel, cuts: Rows) -> LinearModel:
    rows = Rows.joined([cuts], model.n_columns)
    weight = rows.matrix.data
    rows.matrix.data = np.where(weight > 0, np.maximum(weight, LEAST_COEFFICIENT), weight)
    return model.with_rows(rows.matrix, rows.lower, np.full(len(rows), np.inf))
