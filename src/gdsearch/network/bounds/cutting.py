"""The master's LP, and the families of cuts that strengthen it."""

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.network.bounds.cut_lp import CutLp
from gdsearch.network.bounds.cuts.flow_cutsets import FlowCutSets
from gdsearch.network.bounds.cuts.linking import linking_rows
from gdsearch.network.bounds.cuts.rounding import Rounding
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.cuts.separation import Separator
from gdsearch.network.bounds.master import Master
from gdsearch.network.formulations.states import Cut
from gdsearch.solvers.protocol import Solver

ROWS_PER_ROUND = 120  # More need fewer rounds, and make each LP slower.
LINKING_PER_ROUND = 400
LINKING_EFFICACY = 0.01
FEW_ROWS = 60  # Flow cut-sets are long rows, so they wait until a round has found fewer than this of the others.
FLOW_ROWS_PER_ROUND = 80
TIGHT = 1e-6


class CuttingPlanes(CutLp):
    max_idle = 4

    def __init__(self, master: Master, solver: Solver, rng: np.random.Generator) -> None:
        with_backups = 2 * master.purchases.network.most_load / master.unit
        super().__init__(master.model, solver, most=with_backups)
        self.master = master
        self._separator = Separator(master.purchases, rng)
        self._linking = self._joined()
        self._flow_cut_sets: FlowCutSets | None = None
        if master.formulation:
            self._linking = self._joined(linking_rows(master.purchases, master.formulation.normal))
            self._flow_cut_sets = FlowCutSets(master.formulation, rng)
        self.needs = Rows.joined([], len(master.held))  # The tightest cut-sets at the last point, on the loads.

    def separate(self, values: Floats) -> int:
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

    def _is_needed(self, cut_duals: Floats) -> Bools:
        """Rows on flows are many and long, so they must do more than be tight."""
        is_tight = self._cuts.excess(self.values) <= TIGHT
        return (cut_duals > 0) | (is_tight & self._without_flows())

    def _without_flows(self) -> Bools:
        return self._cuts.within(self.master.holding.shape[1])

    def _add_needs(self, needs: Rows, values: Floats) -> int:
        short = np.flatnonzero(needs.excess(self.master.capacity(values)) < -1e-7 * needs.lower)
        return self._add(self.master.rows(needs.take(short)).deepest(values, ROWS_PER_ROUND, 0.0))
