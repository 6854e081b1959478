"""The parts that anneal a routing on the promising links. Where flows may split, the routing LP confirms the end."""

from abc import ABC, abstractmethod

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.methods.hybrid.local_search import styles
from gdsearch.methods.hybrid.local_search.annealing import Annealing, route_anew, route_missing, start_flows, unfinished
from gdsearch.methods.hybrid.local_search.confirming import Confirming
from gdsearch.methods.hybrid.local_search.flows import Flows
from gdsearch.methods.hybrid.local_search.pieces import Pieces, pieces_of, unrouted
from gdsearch.methods.hybrid.local_search.slope_scaling import scale_slopes
from gdsearch.methods.hybrid.local_search.styles import Style
from gdsearch.methods.hybrid.schedule import payoff_of
from gdsearch.methods.hybrid.state import State

PATHS_PER_CHUNK = 3000
SECONDS_PER_CHUNK = 0.01
# Walks start this short and double, up to a share of the time limit that is larger where there are many routes to
# pack. Longer ones end lower; more of them end in more different places.
FIRST_EFFORT = 0.2
LONGEST_SHARE = 1 / 12
LONGEST_PACKING_SHARE = 1 / 4
MANY_ROUTES = 500
REPEATED_PAYOFF = 0.1  # Finding the best design once more suggests that there is little left to find.
WARM = (0.25, 0.8)  # Of the first temperature, when reheating.
# The relaxation knows nothing of failures, so under protection this share of the fresh walks start from slope scaling.
SCALING_SHARE = 0.6
BLUR = 0.3
# No demand is cut up so finely that there would be more pieces than these.
MAX_PIECES_PER_STEP = 25
MAX_PIECES_PER_DEMAND = 30
MANY_PIECES = 3000
MANY_PIECES_WITH_DETOURS = 800


class _Start:
    """The makings of one walk on the candidate links."""

    def __init__(self, state: State, candidates: Bools) -> None:
        self._state = state
        self._candidates = candidates
        self._steps = state.steps.restricted(candidates)
        self.network = state.network.restricted(candidates)
        self.scale = state.scale()
        has_sizes = self._steps.counts.mean() > 2
        style = styles.SIZES if has_sizes else styles.LINKS
        style = style if state.traits.routed_by_lp else styles.PACKING
        tightness = state.tightness * state.log_uniform(0.7, 1.4)
        if has_sizes:  # Here a soft start is what finds new designs, so only the end is made as stiff as was learnt.
            self.style = style._replace(stiffening=style.stiffening * tightness)
        else:
            self.style = style._replace(stiffness=style.stiffness * tightness)
        amount = self.network.demands.amount
        self.piece_size = max(
            self.scale.size / min(style.pieces_per_step * tightness**0.6, MAX_PIECES_PER_STEP),
            amount.max() / MAX_PIECES_PER_DEMAND,
            amount.sum() / (MANY_PIECES_WITH_DETOURS if self.network.variant.has_states else MANY_PIECES),
        )

    def best_pieces(self) -> Pieces:
        state = self._state
        pieces = state.pieces or pieces_of(state.network, state.best, self.piece_size)
        return pieces.narrowed(state.network, self._candidates)

    def on_best_routes(self, stiffer: float = 1.0) -> Flows:
        flows = self._flows(self.best_pieces(), self.style.stiffness * stiffer)
        route_missing(flows, self._state.rng)
        return flows

    def guided_by(self, openness: Floats) -> Flows:
        """Routed from scratch, with each link the cheaper the more open it is."""
        flows = self._flows(unrouted(self.network, self.piece_size), self.style.stiffness)
        flows.steering.discount[:] = np.clip(1.0 - openness[self._candidates], 0.0, 1.0)
        return self._completed(flows)

    def by_slope_scaling(self) -> Flows:
        flows = self._flows(unrouted(self.network, self.piece_size), self.style.stiffness)
        scale_slopes(self._state, flows, BLUR)
        return self._completed(flows)

    def _flows(self, pieces: Pieces, stiffness: float) -> Flows:
        return start_flows(self.network, self._steps, pieces, self.scale, stiffness, self._state.rng)

    def _completed(self, flows: Flows) -> Flows:
        route_missing(flows, self._state.rng)
        flows.steering.discount[:] = 1.0
        if len(unfinished(flows)):  # Some piece found no pair of routes, but the best design has one.
            flows = self.on_best_routes()
        route_anew(flows, self._state.rng)
        return flows


class _Walking(ABC):
    """Each turn is one walk."""

    length = 1.0  # Of its longest walks, relative to the shares above.
    least_payoff = 0.0

    def effort(self, state: State, turns_taken: int) -> float:
        first = FIRST_EFFORT
        share = LONGEST_SHARE
        if not state.traits.routed_by_lp and len(state.best.routes) + len(state.best.backups) > MANY_ROUTES:
            first = 2 * FIRST_EFFORT
            share = LONGEST_PACKING_SHARE
        longest = min(state.clock.horizon, 3600) * share * self.length
        return min(first * 2.0 ** min(turns_taken, 20), max(longest, FIRST_EFFORT))

    def step(self, state: State, effort: float) -> float:
        before = state.cost
        candidates = self._candidates(state)
        start = _Start(state, candidates)
        flows, style = self._begin(state, start)
        if len(unfinished(flows)):
            return 0.0
        by_lp = state.traits.routed_by_lp
        annealing = Annealing(start.network, flows, start.scale, style, ends_hard=not by_lp)
        confirming = Confirming(state, annealing, candidates, effort) if by_lp else None
        for share in state.pace(effort, SECONDS_PER_CHUNK):
            annealing.advance(share, PATHS_PER_CHUNK)
            if confirming:
                confirming.reach(share)
        if confirming:
            confirming.finish()
        if annealing.incumbent_cost < state.turn_cost:
            state.offer_pieces(annealing.incumbent().widened(start.network, candidates))
        repeated = abs(state.turn_cost - before) <= 1e-9 * before
        return max(REPEATED_PAYOFF if repeated else payoff_of(state, before), self.least_payoff)

    def _candidates(self, state: State) -> Bools:
        if not state.traits.fits_in_memory:
            return state.best.peak_load(state.network) > 0
        if state.traits.protected or state.relaxation.rounds == 0:
            return state.network.greatest_capacity > 0
        return self._promising(state)

    def _promising(self, state: State) -> Bools:
        relaxation = state.relaxation
        nearly_pays = relaxation.reduced_cost <= state.rng.uniform(0.0, 0.2) * relaxation.opening_cost
        return np.asarray(state.elite_links(1) | (relaxation.openness > 0.01) | nearly_pays)

    @abstractmethod
    def _begin(self, state: State, start: _Start) -> tuple[Flows, Style]: ...


class Rerouting(_Walking):
    """Starts hot, from the relaxation."""

    least_payoff = 0.25  # Fresh walks are the only way to quite another design.

    def _begin(self, state: State, start: _Start) -> tuple[Flows, Style]:
        if state.traits.protected and state.rng.random() < SCALING_SHARE:
            return start.by_slope_scaling(), start.style
        return start.guided_by(2 * state.relaxation.openness), start.style


class Reheating(_Walking):
    """Starts warm, from the best design."""

    length = 0.6

    def _promising(self, state: State) -> Bools:
        if state.rng.random() < 0.5:
            return state.elite_links() | (state.relaxation.openness > 0.2)
        return super()._promising(state)

    def _begin(self, state: State, start: _Start) -> tuple[Flows, Style]:
        style = start.style._replace(hot=start.style.hot * state.log_uniform(*WARM))
        if self._keeps_routes(state, start):
            return start.on_best_routes(stiffer=state.log_uniform(1, 4)), style
        return start.guided_by(state.best.built.astype(np.float64)), style

    def _keeps_routes(self, state: State, start: _Start) -> bool:
        """Not those that an LP could find again, nor those whose pieces are too coarse."""
        if state.network.variant.routing == "single":
            return True
        fine_count = state.network.demands.amount.sum() / start.piece_size
        return not state.traits.routed_by_lp and len(start.best_pieces().demand) >= fine_count / 2
