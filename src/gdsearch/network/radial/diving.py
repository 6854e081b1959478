"""Finds trees by diving in the LP of the model of loads: it settles one node's feed after another."""

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.graphs.conflicts import crossing_pairs
from gdsearch.network.radial.load_lp import LoadLp
from gdsearch.network.radial.tree import Tree
from gdsearch.solvers.protocol import Solver

WHOLE = 1e-6  # A share this near to 0 or 1 is whole.
NOISE = 0.3  # On the shares by which the next feed is chosen, so that each dive goes another way.
SETBACKS = 10  # A dive ends when so many of its choices have had to be taken back.


class Diving:
    """On some of the columns, in an LP of its own."""

    def __init__(self, root: LoadLp, columns: Ints, solver: Solver, rng: np.random.Generator) -> None:
        self._model = root.model
        self._columns = columns
        self._rng = rng
        self._lp = solver.lp(root.restricted_to(columns))
        self._feed = columns // root.model.width
        self._link = root.model.link_of(columns)
        self._node = root.model.node_of(columns)
        network = root.model.problem.network
        self._crossings = crossing_pairs(network, np.bincount(self._link, minlength=len(network.links)) > 0)
        self.restart()

    def restart(self) -> None:
        self._open = np.ones(len(self._columns), dtype=bool)
        self._otherwise: list[Bools] = []  # For each choice so far: the columns that are open if it is taken back.
        self._setbacks = 0

    def step(self, known_cost: float, time_limit: float) -> Tree | None:
        """One LP. Returns a tree if the dive has come to one, and then begins the next."""
        every = np.arange(len(self._columns))
        self._lp.set_bounds(every, np.zeros(len(every)), np.where(self._open, np.inf, 0.0))
        outcome = self._lp.solve(time_limit)
        if outcome.status != "optimal" or outcome.objective >= known_cost:
            self._setbacks += 1
            if self._otherwise and self._setbacks <= SETBACKS:
                self._open = self._otherwise.pop()
            else:
                self.restart()
            return None
        share = np.bincount(self._feed, outcome.values).astype(np.float64)
        undecided = (share > WHOLE) & ((share < 1 - WHOLE) | self._crosses_another(share))
        if not undecided.any():
            self.restart()
            return self._model.tree(self._columns[outcome.values > WHOLE])
        self._settle(int(np.argmax(undecided * (share + NOISE * self._rng.random(len(share))))))
        return None

    def _crosses_another(self, share: Floats) -> Bools:
        in_use = self._link[share[self._feed] > WHOLE]
        crossing = self._crossings[:, np.isin(self._crossings, in_use).all(axis=0)]
        return np.bincount(self._feed, np.isin(self._link, crossing)) > 0

    def _settle(self, feed: int) -> None:
        feeds = self._model.problem.feeds
        crossed = self._crossings[:, (self._crossings == feeds.link[feed]).any(axis=0)]
        rivals = (self._node == feeds.node[feed]) | np.isin(self._link, np.append(crossed, feeds.link[feed]))
        self._otherwise.append(self._open & (self._feed != feed))
        self._open = self._open & ((self._feed == feed) | ~rivals)
