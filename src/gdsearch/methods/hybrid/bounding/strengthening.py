"""The cutting-plane loop as the search runs it: in turns, and for as long as it gains."""

import math
from collections import deque

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cutting import CuttingPlanes
from gdsearch.network.bounds.grid import CostGrid
from gdsearch.network.bounds.master import Master
from gdsearch.network.formulations.states import StateLp
from gdsearch.network.problem.design import redesigned

SECONDS_PER_ROUND = 0.05
# The loop has stalled when so many rounds close less than this share of the gap.
STALL_ROUNDS = 5
STALL_SHARE = 0.01
# Above a wide gap, so many rounds without any gain are not counted, if each adds many rows.
FLAT_ROUNDS = 20
MANY_ROWS = 100
WIDE_GAP = 0.1
HOPELESS_SHARE = 0.8  # Cuts will not catch up where the relaxation closes this share of the first LP's gap.
CATCH_UP = 5  # Where another bound is better, so many times the last rounds' gain must make up for that.
FAILING_PER_ROUND = 4  # States that may add a cut before the master is solved again.
PROBED_STATES = 20  # If so many in a row pass, the rest wait for a solution of the MIP.
MAX_STATE_LP_SIZE = 500_000  # Demands times links. Past it, one state's LP takes seconds.


class Strengthening:
    """For a master of the network, or of what is left of it for designs that beat the best."""

    def __init__(self, state: State, master: Master) -> None:
        self.master = master
        self.network = network = master.purchases.network
        self.planes = CuttingPlanes(master, state.settings.solver, state.rng)
        self.grid = CostGrid.of(state.network)
        self.bound = -math.inf
        self.state_lp: StateLp | None = None
        size = len(network.demands) * len(network.links) / len(network.scenarios)
        if master.formulation is None and size <= MAX_STATE_LP_SIZE:
            self.state_lp = StateLp(network, state.settings.solver)
        self._state = state
        self._waiting_states = deque(self.state_lp.states if self.state_lp else ())
        self._routes_states = False  # That waits until the cuts that need no LP have stalled.
        self._recent_bounds: deque[float] = deque(maxlen=STALL_ROUNDS + 1)
        self._rows_added = 0
        self._flat_rounds = 0

    def run(self, effort: float) -> bool:
        """Says whether the cuts have no more to give."""
        state = self._state
        planes = self.planes
        for spent in state.pace(effort, SECONDS_PER_ROUND):
            if not planes.solve(state.clock.lp_time_limit((1.5 - spent) * effort)):
                break
            self.report(planes.bound)
            self._note_progress()
            if np.abs(planes.values - planes.values.round())[self.master.model.integer].max(initial=0.0) < 1e-7:
                self.offer(planes.values)
            if state.finished:
                break
            self._rows_added = 0 if self._stalled() else planes.separate(planes.values) or self._route_states()
            if self._rows_added == 0:
                if self._routes_states or self.state_lp is None:
                    return True
                self._routes_states = True
                self._recent_bounds.clear()
        return False

    def report(self, bound: float) -> None:
        """A design that the master leaves out costs more than the best, so the lesser of the two holds."""
        bound = min(self.grid.lift(bound), self._state.cost)
        if bound > self.bound:
            self.bound = bound
            self._state.raise_split_bound(bound)

    def offer(self, values: Floats) -> None:
        """A solution of the master, if that is a design or nearly one."""
        state = self._state
        formulation = self.master.formulation
        if formulation and state.traits.routed_by_lp:
            state.offer_split(redesigned(state.network.relaxed(), formulation.design(values)))

    def _note_progress(self) -> None:
        """A degenerate LP can take many rounds of cuts before its bound moves at all."""
        bound = self.planes.bound
        flat = len(self._recent_bounds) > 0 and bound - self._recent_bounds[-1] <= 1e-9 * abs(bound)
        busy = self._rows_added >= MANY_ROWS and bound < (1 - WIDE_GAP) * self._state.cost
        if flat and busy and self._flat_rounds < FLAT_ROUNDS:
            self._flat_rounds += 1
        else:
            self._recent_bounds.append(bound)

    def _stalled(self) -> bool:
        bounds = self._recent_bounds
        gap = self._state.cost - bounds[-1]
        behind_relaxation = self._state.relaxation.bound - bounds[-1]
        if len(bounds) == 1 and self.master.formulation:
            return behind_relaxation > HOPELESS_SHARE * gap
        wanted_gain = max(STALL_SHARE * gap, behind_relaxation / CATCH_UP)
        return len(bounds) > STALL_ROUNDS and bounds[-1] - bounds[0] < wanted_gain

    def _route_states(self) -> int:
        """From where the last round stopped. Returns the number of rows added."""
        if self.state_lp is None or not self._routes_states:
            return 0
        capacity = self.master.capacity(self.planes.values)
        added = failing = 0
        for probed in range(len(self._waiting_states)):
            self._waiting_states.rotate(-1)
            finding = self.state_lp.test(self._waiting_states[-1], capacity, self._state.channel.remaining())
            if finding and finding.cut:
                added += self.planes.require(finding.cut, self.planes.values)
                failing += 1
            if failing == FAILING_PER_ROUND or self._state.finished or (probed >= PROBED_STATES and failing == 0):
                break
        return added
