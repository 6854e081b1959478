"""The part that strengthens an LP with cuts, and then hands it to the solver's branch and bound.

It goes through its stages in order, and the search ends wherever the bound meets the cost. It waits for the other
parts to find a good design, unless a proof looks near.
"""

import math
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.bounding import branching
from gdsearch.methods.hybrid.bounding.strengthening import Strengthening
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.master import Master, capacity_master, flow_count, flow_master
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.problem.network import Network

# Numbers of flow variables. Past each, that model gives no bound in any useful time.
MAX_FLOWS = 150_000
MAX_STRONG_FLOWS = 30_000
MAX_PRICING_FLOWS = 30_000
SMALL = 4_000  # A MIP with so few is likely to end the search at once.
NEAR_PROOF = 0.005  # So is one with this gap.

# When it takes its turns. The first three are in turns of the whole search.
GLANCE_BEFORE = 3  # Before the local search has had a turn, it takes only a glance: enough to prove a tiny network.
CUTS_AFTER = 7
MIP_AFTER = 12
CUTS_BY = 0.35  # Of the time limit. A short search has too few turns to wait for, and still owes a bound.

# How long they are: in seconds at first, and at most as shares of the time limit.
GLANCE_S = 0.4
CUTTING_S = 3.0
CUTTING_SHARE = 0.1
MIP_S = 2.5
MIP_SHARE = 0.3
SHALLOW_MIP_SHARE = 0.7  # Where the gap is less than one purchase.
GROWTH = 1.5
MIP_GROWTH = 14  # A restart loses the tree, so turns are few and long.

# What a turn is taken to pay, whatever it did.
PAYOFF = 1.5  # The model can prove the optimum.
RELAXED_PAYOFF = 0.25  # It cannot, or the gap is hopeless.
SHALLOW_PAYOFF = 8.0  # A proof ends the whole search, so a likely one may outweigh every other part.
HOPELESS_GAP = 0.25


class Stage(Enum):
    CUTTING = auto()  # Add cuts to the master's LP while they gain.
    MASTER = auto()  # Branch on the master, in which flows may split.
    EXACT = auto()  # Branch on the model with every rule, or once more on a master that has left a gap.
    LEAKS = auto()  # That is solved but has left a gap, so search where the solver's tolerances are at fault.
    GIVEN_UP = auto()  # The model is too large, for us or for the solver's licence, or too hard on its arithmetic.


class Proving:
    def __init__(self) -> None:
        self.stage = Stage.CUTTING
        self._loop: Strengthening | None = None
        self._strong = False  # Whether the master has a flow and linking rows for each demand.
        self._mip_turns = 0
        self._last_mip_seconds = 0.0  # In this stage, as is the next.
        self._last_mip_gap = math.inf

    def effort(self, state: State, turns_taken: int) -> float:
        if self.stage is Stage.GIVEN_UP:
            return 0.0
        if self.stage is Stage.CUTTING:
            return self._cutting_effort(state, turns_taken)
        if self._outdone(state) and not _strong_master_fits(state):
            return 0.0
        if self.stage is Stage.MASTER and state.traits.has_many_states:
            return self._capacity_master_effort(state)
        return self._mip_effort(state)

    def step(self, state: State, effort: float) -> float:
        cost_before = state.cost
        gap_before = state.gap
        try:
            self._take_turn(state, effort)
        except GdsearchError:
            self.stage = Stage.GIVEN_UP
        return self._payoff(state, cost_before, gap_before)

    def _cutting_effort(self, state: State, turns_taken: int) -> float:
        clock = state.clock
        overdue = clock.elapsed() > CUTS_BY * clock.horizon and state.turns >= GLANCE_BEFORE
        if not (state.turns >= CUTS_AFTER or overdue or _proof_looks_near(state)):
            return 0.0
        seconds = min(CUTTING_S * GROWTH ** min(turns_taken, 20), CUTTING_SHARE * clock.horizon)
        return min(seconds, GLANCE_S) if self._glancing(state) else seconds

    def _capacity_master_effort(self, state: State) -> float:
        if not (state.turns >= MIP_AFTER or state.traits.states_suffice or _proof_looks_near(state)):
            return 0.0
        return min(MIP_S * GROWTH ** min(self._mip_turns, 20), MIP_SHARE * state.clock.horizon)

    def _mip_effort(self, state: State) -> float:
        quick_try = self._mip_turns == 0 and _proof_looks_near(state)
        if not (state.turns >= MIP_AFTER or quick_try or self._small()):
            return 0.0
        growth = 1 if quick_try else MIP_GROWTH ** min(max(self._mip_turns, 1), 10)
        share = SHALLOW_MIP_SHARE if _within_a_purchase(state) else MIP_SHARE
        seconds = min(MIP_S * growth, share * state.clock.horizon)
        # The same MIP for no longer would only repeat itself.
        longer = min(seconds, state.clock.remaining()) > 1.5 * self._last_mip_seconds
        return seconds if longer or state.gap < 0.5 * self._last_mip_gap else 0.0

    def _payoff(self, state: State, cost_before: float, gap_before: float) -> float:
        if self.stage is Stage.GIVEN_UP:
            return 0.0
        if state.traits.has_many_states and self._mip_turns > 0:
            # These turns could go on for ever, so they must earn it.
            closed = 1 - state.gap / max(gap_before, 1e-300)
            return PAYOFF if state.cost < cost_before else float(np.clip(3 * closed, RELAXED_PAYOFF, PAYOFF))
        if self._mip_turns > 0 and state.gap > HOPELESS_GAP:
            return RELAXED_PAYOFF
        can_prove = state.traits.states_suffice or self._strong or self.stage in (Stage.EXACT, Stage.LEAKS)
        if can_prove and _within_a_purchase(state):
            return SHALLOW_PAYOFF
        return PAYOFF if can_prove or self.stage is Stage.CUTTING or self._outdone(state) else RELAXED_PAYOFF

    def _take_turn(self, state: State, effort: float) -> None:
        glancing = self._glancing(state)
        if self._loop is None:
            state.raise_split_bound(state.bound)
            master = _first_master(state)
            if master is None:
                self.stage = Stage.GIVEN_UP
                return
            self._loop = Strengthening(state, master)

        if glancing and self._small():
            self._try_quick_proof(state, self._loop, effort)
            return

        if self.stage is Stage.CUTTING:
            if self._loop.run(effort) or self._small():
                self.stage = Stage.MASTER
            if self.stage is Stage.CUTTING or not (self._small() or state.gap < NEAR_PROOF):
                return
            if not glancing:  # A proof looks near, so the MIP follows in the same turn.
                effort = min(MIP_S, MIP_SHARE * state.clock.horizon)

        if not state.finished and self._outdone(state) and _strong_master_fits(state):
            self._strong = True
            self._loop = Strengthening(state, flow_master(_worth_building(state), "strong"))
            self._loop.run(effort / 4)
        self._branch(state, self._loop, effort)
        if not glancing:
            self._mip_turns += 1

    def _try_quick_proof(self, state: State, loop: Strengthening, effort: float) -> None:
        """A tiny network's MIP takes less time than its cuts would. They follow later if the MIP does not end."""
        self.stage = Stage.MASTER
        with suppress(GdsearchError):  # A licence that is too small for the MIP may still allow the master's LP.
            self._branch(state, loop, 2 * effort)  # It has the time of the cuts as well as its own.
        self.stage = Stage.CUTTING

    def _branch(self, state: State, loop: Strengthening, effort: float) -> None:
        variant = state.network.variant
        small = self._small()
        # In these cases the exact model is no harder than the master.
        skips_master = state.traits.has_many_states if small else self._strong and variant.routing == "single"
        if self.stage is Stage.MASTER and skips_master:
            self.stage = Stage.EXACT

        if self.stage is Stage.MASTER and not state.finished:
            solve = branching.solve_capacity_master if state.traits.has_many_states else branching.solve_flow_master
            if not solve(state, loop, effort):
                self._last_mip_seconds = effort
                self._last_mip_gap = state.gap
                return
            self.stage = Stage.EXACT
            self._last_mip_seconds = 0.0
            self._last_mip_gap = math.inf
            if not small:
                return
        if state.finished:
            return

        network = replace(loop.network, variant=variant)
        if _exact_size(network, compact=variant.routing != "single") > MAX_FLOWS:
            self.stage = Stage.GIVEN_UP
            return
        strong = self._strong or flow_count(network, compact=False) <= SMALL
        formulation = formulate(network, "strong" if strong else "compact")
        if self.stage is Stage.EXACT and branching.solve_exact_model(state, loop, formulation, effort):
            self.stage = Stage.LEAKS
        if self.stage is Stage.LEAKS and not state.finished:
            branching.close_leaks(state, formulation, effort)
        self._last_mip_seconds = effort
        self._last_mip_gap = state.gap

    def _glancing(self, state: State) -> bool:
        return self._loop is None and state.turns < GLANCE_BEFORE

    def _small(self) -> bool:
        return self._loop is not None and _exact_size(self._loop.network) <= SMALL

    def _outdone(self, state: State) -> bool:
        """Whether a linking row for each demand, which the Lagrangian relaxation has, does more than all cuts."""
        if self._loop is None or self._strong or state.traits.has_many_states:
            return False
        return self._loop.bound < state.relaxation.bound - 1e-3 * state.cost


def _first_master(state: State) -> Master | None:
    network = _worth_building(state)
    flows = flow_count(network, compact=True)
    if state.traits.has_many_states:
        priced = bool(network.links.unit_cost.any() or network.paths.cost.any())
        return capacity_master(network, with_flows=priced and flows <= MAX_PRICING_FLOWS)
    return flow_master(network, "compact") if flows <= MAX_FLOWS else None


def _worth_building(state: State) -> Network:
    return state.network.without_purchases(branching.hopeless_links(state))


def _strong_master_fits(state: State) -> bool:
    return flow_count(_worth_building(state), compact=False) <= MAX_STRONG_FLOWS


def _proof_looks_near(state: State) -> bool:
    return state.network.prices.fractional or state.gap < NEAR_PROOF or _exact_size(_worth_building(state)) <= SMALL


def _within_a_purchase(state: State) -> bool:
    """Whether the gap is less than the best design's mean purchase. The tree is then shallow, whatever the size."""
    equipment = state.best.equipment
    purchases = np.maximum(state.network.prices.n_modules(equipment), equipment.built).sum()
    return bool((state.cost - state.bound) * purchases < state.best.fixed_cost(state.network))


def _exact_size(network: Network, compact: bool = False) -> int:
    """About the number of flow variables of all states."""
    variant = network.variant
    other_states = len(network.failed_node) if variant.has_states else int(variant.has_backups)
    return flow_count(network, compact) * (1 + other_states)
