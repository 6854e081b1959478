"""Has the routing LP judge the capacities that a walk pays for, and teaches the walk the cuts that they break."""

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.methods.hybrid.local_search.annealing import Annealing
from gdsearch.methods.hybrid.routing_lp import RoutingLp
from gdsearch.methods.hybrid.state import State
from gdsearch.network.problem.design import Design

# In shares of a walk: when the LP is first asked, how often at most, and how much time it may take. Asking more often
# finds the best of the designs that the walk passes, and leaves the walk less time.
FIRST_AT = 0.55
EVERY = 0.01
MAX_TIME_SHARE = 0.3
# A walk that ends infeasible goes on this many times, each for so many paths and as if this share of a walk longer.
REPAIRS = 10
REPAIR_PATHS = 6000
REPAIR_SHARE = 0.18
TIGHTNESS = (0.75, 25.0)  # Below this range walks still end feasible, but with links that they do not need.


class Confirming:
    """For a walk of so many seconds on the candidate links."""

    def __init__(self, state: State, annealing: Annealing, candidates: Bools, effort: float) -> None:
        self._state = state
        self._annealing = annealing
        self._candidates = candidates
        self._effort = effort
        self._lp = RoutingLp(state, candidates)
        self._tried: set[bytes] = set()  # Capacities.
        self._designs: list[Design] = []
        self._due = FIRST_AT
        self._teach()

    def reach(self, share: float) -> None:
        """Ask the LP if that is due at this share of the walk."""
        if share < self._due:
            return
        began = self._state.clock.elapsed()
        self._confirm()
        share_taken = (self._state.clock.elapsed() - began) / self._effort
        self._due = share + max(EVERY, share_taken / MAX_TIME_SHARE)

    def finish(self) -> None:
        """Offer the best design that was confirmed, and learn how stiff the next walk should be."""
        state = self._state
        for repair in range(1, REPAIRS + 1):
            self._confirm()
            if self._designs or state.finished:
                break
            self._annealing.advance(1 + repair * REPAIR_SHARE, REPAIR_PATHS)
        refuted = 1 - len(self._designs) / len(self._tried)
        # It settles where the LP refutes a little under half of what it is shown.
        state.tightness = float(np.clip(state.tightness * 2.0 ** (1.2 * refuted - 0.5), *TIGHTNESS))
        if self._designs:
            state.offer_split(min(self._designs, key=lambda design: design.cost(state.network)))

    def _confirm(self) -> None:
        capacity = np.zeros(len(self._candidates))
        capacity[self._candidates] = self._annealing.capacity()
        if capacity.tobytes() in self._tried:
            return
        self._tried.add(capacity.tobytes())
        seeds = self._annealing.present().widened(self._state.network, self._candidates).routes
        if design := self._lp.route(capacity, seeds).design:
            self._designs.append(design)
        self._teach()

    def _teach(self) -> None:
        cuts = self._state.cuts
        weight = np.array([cut.weight[self._candidates] for cut in cuts]).reshape(-1, int(self._candidates.sum()))
        self._annealing.obey(weight, np.array([cut.need for cut in cuts]))
