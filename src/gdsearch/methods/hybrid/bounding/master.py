"""The proof on a master, in which flows may split, and in which only cuts stand for failures and scenarios."""

import math
from collections import deque

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.bounding.proof import Branching, Proof
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cutting import CuttingPlanes
from gdsearch.network.bounds.master import Master
from gdsearch.network.formulations.states import StateLp
from gdsearch.network.problem.design import redesigned

# Above a wide gap, so many rounds without any gain are not counted, if each adds many rows.
FLAT_ROUNDS = 20
MANY_ROWS = 100
WIDE_GAP = 0.1
HOPELESS_SHARE = 0.8  # Cuts will not catch up where the relaxation closes this share of the first LP's gap.
CATCH_UP = 5  # Where another bound is better, so many times the last rounds' gain must make up for that.
FAILING_PER_ROUND = 4  # States that may add a cut before the master is solved again.
PROBED_STATES = 20  # If so many in a row pass, the rest wait for a solution of the MIP.
MAX_STATE_LP_SIZE = 500_000  # Demands times links. Past it, one state's LP takes seconds.


class MasterProof(Proof):
    """For a master of the network, or of what is left of it for designs that beat the best."""

    lp: CuttingPlanes

    def __init__(self, state: State, master: Master) -> None:
        planes = CuttingPlanes(master, state.settings.solver, state.rng)
        super().__init__(state, planes, Branching(state, self._offer, self._report, is_exact=False))
        self.master = master
        self.network = network = master.purchases.network
        self.bound = -math.inf
        self.state_lp: StateLp | None = None
        size = len(network.demands) * len(network.links) / len(network.scenarios)
        if master.formulation is None and size <= MAX_STATE_LP_SIZE:
            self.state_lp = StateLp(network, state.settings.solver)
        self._waiting_states = deque(self.state_lp.states if self.state_lp else ())
        self._routes_states = False  # That waits until the cuts that need no LP have stalled.
        self._rows_added = 0
        self._flat_rounds = 0

    def _report(self, bound: float) -> None:
        self.bound = max(self.bound, self._state.grid.lift(bound))
        self._state.raise_split_bound(bound)

    def _offer(self, values: Floats) -> float:
        """A solution of the master, if that is a design or nearly one."""
        state = self._state
        formulation = self.master.formulation
        if formulation and state.traits.routed_by_lp:
            state.offer_split(redesigned(state.network.relaxed(), formulation.design(values)))
        return state.cost

    def _add_cuts(self) -> bool:
        self._note_progress()
        self._rows_added = 0 if self._lags() else self.lp.separate(self.lp.values) or self._route_states()
        if self._rows_added == 0:
            if self._routes_states or self.state_lp is None:
                return False
            self._routes_states = True
            self._recent_bounds.clear()
        return True

    def _note_progress(self) -> None:
        """A degenerate LP can take many rounds of cuts before its bound moves at all."""
        bound = self.lp.bound
        flat = len(self._recent_bounds) > 0 and bound - self._recent_bounds[-1] <= 1e-9 * abs(bound)
        busy = self._rows_added >= MANY_ROWS and bound < (1 - WIDE_GAP) * self._state.cost
        if flat and busy and self._flat_rounds < FLAT_ROUNDS:
            self._flat_rounds += 1
        else:
            self._recent_bounds.append(bound)

    def _lags(self) -> bool:
        """Whether the cuts have stalled, or will not catch up with the Lagrangian relaxation."""
        bound = self._recent_bounds[-1]
        behind_relaxation = self._state.relaxation.bound - bound
        if len(self._recent_bounds) == 1 and self.master.formulation:
            return behind_relaxation > HOPELESS_SHARE * (self._state.cost - bound)
        return self._has_stalled(least_gain=behind_relaxation / CATCH_UP)

    def _route_states(self) -> int:
        """From where the last round stopped. Returns the number of rows added."""
        if self.state_lp is None or not self._routes_states:
            return 0
        capacity = self.master.capacity(self.lp.values)
        added = 0
        failing = 0
        for probed in range(len(self._waiting_states)):
            self._waiting_states.rotate(-1)
            finding = self.state_lp.test(self._waiting_states[-1], capacity, self._state.channel.remaining())
            if finding and finding.cut:
                added += self.lp.require(finding.cut, self.lp.values)
                failing += 1
            if failing == FAILING_PER_ROUND or self._state.finished or (probed >= PROBED_STATES and failing == 0):
                break
        return added
