"""The LP of the model of loads, which takes in columns as they price out and cuts as they are violated."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints
from gdsearch.network.radial.loads import LoadModel
from gdsearch.network.radial.tree import Tree
from gdsearch.solvers.model import LinearModel
from gdsearch.solvers.protocol import Solver

COLUMNS_PER_NODE = 3  # That one round takes in.
CUTS_PER_NODE = 0.7
PATIENCE = 3  # A cut that has had no dual for so many rounds is dropped.


class LoadLp:
    """Each solve gives a bound and reduced costs that hold for all columns, also for those that it has not taken in."""

    def __init__(self, model: LoadModel, solver: Solver, known: Tree) -> None:
        """The known tree keeps the LP feasible."""
        self.model = model
        self.bound = -np.inf
        self.surcharge = np.zeros(len(model.cost))  # For each column: how far above the bound is a tree that has it.
        self.columns = np.union1d(model.columns_of(known), model.first_columns())
        self.values = np.zeros(len(self.columns))
        self._rows = model.tree_rows()
        self._n_kept = len(self._rows.lower)
        self._link_sets, self._most = model.degree_rows()
        self._is_set_row = np.arange(self._n_kept + len(self._most)) < self._n_kept  # For each row of the LP.
        self._idle_rounds = np.zeros(self._n_kept, dtype=np.int64)
        self._lp = solver.lp(self.restricted_to(self.columns))

    def restricted_to(self, columns: Ints) -> LinearModel:
        """The MIP with all rows so far."""
        return self.model.model(columns, self._rows, self._link_sets, self._most)

    def round(self, time_limit: float) -> bool:
        """Solve, and add columns; or if few price out, cuts. Says whether there is more to do."""
        outcome = self._lp.solve(time_limit)
        if outcome.status != "optimal":
            return outcome.status == "stopped"
        self.values, set_duals = outcome.values, outcome.duals[self._is_set_row]
        model, feeds = self.model, self.model.problem.feeds
        of_links = (outcome.duals[~self._is_set_row] @ self._link_sets)[feeds.link]
        reduced_cost = model.cost - model.worth(self._rows, set_duals) - np.repeat(of_links, model.width)
        # Each node has one column at most, so it can lower the LP's cost by no more than its best.
        by_feed = reduced_cost.reshape(-1, model.width)
        best = np.zeros(model.problem.n_nodes)
        np.minimum.at(best, feeds.node, by_feed.min(axis=1))
        if outcome.objective + best.sum() > self.bound:
            self.bound = outcome.objective + best.sum()
            self.surcharge = (by_feed - best[feeds.node, None]).ravel()

        n_cuts = 0
        if -best.sum() < 0.01 * abs(outcome.objective):
            self._drop_idle_cuts(set_duals)
            n_cuts = self._add_cuts()
        reduced_cost[self.columns] = 0.0
        promising = np.flatnonzero(reduced_cost < -1e-9 * abs(outcome.objective))
        order = promising[np.lexsort((reduced_cost[promising], model.node_of(promising)))]
        rank = np.arange(len(order)) - np.searchsorted(model.node_of(order), model.node_of(order))
        self._add_columns(order[rank < COLUMNS_PER_NODE])
        return bool(n_cuts or len(promising))

    def learn_crossings(self, columns: Ints, values: Floats) -> int:
        """Add the rows that these values break, and return their number."""
        pairs = self.model.crossing_rows(columns, values)
        ones = np.ones(pairs.shape[0])
        self._lp.add_rows(pairs[:, self.model.link_of(self.columns)], 0 * ones, ones)
        self._link_sets, self._most = sparse.vstack([self._link_sets, pairs], format="csr"), np.append(self._most, ones)
        self._is_set_row = np.append(self._is_set_row, ones < 0)
        return len(ones)

    def _add_cuts(self) -> int:
        cuts = self.model.violated_cuts(self.columns, self.values, int(CUTS_PER_NODE * self.model.problem.n_nodes))
        count = len(cuts.lower)
        self._lp.add_rows(self.model.coefficients(cuts, self.columns), cuts.lower, cuts.upper)
        self._rows = self._rows.joined(cuts)
        self._is_set_row = np.append(self._is_set_row, np.ones(count, dtype=bool))
        self._idle_rounds = np.append(self._idle_rounds, np.zeros(count, dtype=np.int64))
        return count + self.learn_crossings(self.columns, self.values)

    def _drop_idle_cuts(self, duals: Floats) -> None:
        self._idle_rounds = np.where(duals == 0, self._idle_rounds + 1, 0)
        self._idle_rounds[: self._n_kept] = 0
        kept = self._idle_rounds < PATIENCE
        dropped = np.flatnonzero(self._is_set_row)[~kept]
        self._lp.delete_rows(dropped)
        self._rows, self._idle_rounds = self._rows.take(kept), self._idle_rounds[kept]
        self._is_set_row = np.delete(self._is_set_row, dropped)

    def _add_columns(self, columns: Ints) -> None:
        model = self.restricted_to(columns)
        row_in_model = np.argsort(np.argsort(~self._is_set_row, kind="stable"))
        self._lp.add_columns(model.cost, sparse.csc_array(model.matrix.tocsr()[row_in_model]))
        self.columns, self.values = np.append(self.columns, columns), np.append(self.values, np.zeros(len(columns)))
