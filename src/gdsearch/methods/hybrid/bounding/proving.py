"""The part that strengthens an LP with cuts, and then hands it to the solver's branch and bound.

It cuts the master, branches on it, and then on the model with every rule. The search ends wherever the bound meets
the cost. It waits for the other parts to find a good design, unless a proof looks near.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Floats
from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.bounding.master import MasterProof
from gdsearch.methods.hybrid.bounding.proof import Branching
from gdsearch.methods.hybrid.bounding.sizing import solve_and_size
from gdsearch.methods.hybrid.state import State
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.master import Master, capacity_master, flow_count, flow_master
from gdsearch.network.formulations.mip import formulate
from gdsearch.network.formulations.purchases import Purchases
from gdsearch.network.problem.network import Network
from gdsearch.solvers.model import LinearModel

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


class Proving:
    def __init__(self) -> None:
        self._proof: MasterProof | None = None
        self._exact: _ExactModel | None = None  # Once the master has no more to give.
        self._strong = False  # Whether the master has a flow and linking rows for each demand.
        self._mip_turns = 0
        self._too_large = False

    def effort(self, state: State, turns_taken: int) -> float:
        if self._too_large:
            return 0.0
        if self._proof is None or self._proof.is_cutting:
            return self._cutting_effort(state, turns_taken)
        if self._outdone(state) and not _strong_master_fits(state):
            return 0.0
        if self._exact is None and state.traits.has_many_states:
            return self._capacity_master_effort(state)
        return self._mip_effort(state, (self._exact or self._proof).branching)

    def step(self, state: State, effort: float) -> float:
        cost_before = state.cost
        gap_before = state.gap
        glancing = self._glancing(state)
        if self._proof is None:
            state.raise_split_bound(state.bound)
            master = _first_master(state)
            self._proof = MasterProof(state, master) if master else None
        if self._proof is None:
            self._too_large = True
            return 0.0
        if glancing and self._small():
            self._try_quick_proof(state, self._proof, effort)
        else:
            self._take_turn(state, self._proof, effort, glancing)
        return self._payoff(state, self._proof, cost_before, gap_before)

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

    def _mip_effort(self, state: State, branching: Branching) -> float:
        quick_try = self._mip_turns == 0 and _proof_looks_near(state)
        if not (state.turns >= MIP_AFTER or quick_try or self._small()):
            return 0.0
        growth = 1 if quick_try else MIP_GROWTH ** min(max(self._mip_turns, 1), 10)
        share = SHALLOW_MIP_SHARE if _within_a_purchase(state) else MIP_SHARE
        seconds = min(MIP_S * growth, share * state.clock.horizon)
        return seconds if branching.is_worth(seconds) else 0.0

    def _payoff(self, state: State, proof: MasterProof, cost_before: float, gap_before: float) -> float:
        if state.traits.has_many_states and self._mip_turns > 0:
            # These turns could go on for ever, so they must earn it.
            closed = 1 - state.gap / max(gap_before, 1e-300)
            return PAYOFF if state.cost < cost_before else float(np.clip(3 * closed, RELAXED_PAYOFF, PAYOFF))
        if self._mip_turns > 0 and state.gap > HOPELESS_GAP:
            return RELAXED_PAYOFF
        can_prove = state.traits.states_suffice or self._strong or (self._exact and not proof.is_cutting)
        if can_prove and _within_a_purchase(state):
            return SHALLOW_PAYOFF
        return PAYOFF if can_prove or proof.is_cutting or self._outdone(state) else RELAXED_PAYOFF

    def _try_quick_proof(self, state: State, proof: MasterProof, effort: float) -> None:
        """A tiny network's MIP takes less time than its cuts would. They follow later if the MIP does not end."""
        with suppress(GdsearchError):  # A licence that is too small for the MIP may still allow the master's LP.
            self._branch(state, proof, 2 * effort)  # It has the time of the cuts as well as its own.

    def _take_turn(self, state: State, proof: MasterProof, effort: float, glancing: bool) -> None:
        if proof.is_cutting:
            proof.cut(effort)
            proof.is_cutting &= not self._small()
            if proof.is_cutting or not (self._small() or state.gap < NEAR_PROOF):
                return
            if not glancing:  # A proof looks near, so the MIP follows in the same turn.
                effort = min(MIP_S, MIP_SHARE * state.clock.horizon)

        if not state.finished and self._outdone(state) and _strong_master_fits(state):
            self._strong = True
            self._proof = proof = MasterProof(state, flow_master(_worth_building(state), "strong"))
            proof.cut(effort / 4)
            proof.is_cutting = False
        self._branch(state, proof, effort)
        if not glancing:
            self._mip_turns += 1

    def _branch(self, state: State, proof: MasterProof, effort: float) -> None:
        """On the master, and once that is solved, on the model with every rule."""
        many_states = state.traits.has_many_states
        variant = state.network.variant
        # In these cases the exact model is no harder than the master.
        skips_master = many_states if self._small() else self._strong and variant.routing == "single"
        solves_master = self._exact is None and not skips_master
        if solves_master and not state.finished:
            model = _without_hopeless(state, proof.master.model, proof.master.purchases)
            if many_states:
                solve_and_size(state, proof, model, effort)
            else:
                proof.branching.run(model, proof.lp.rows(), effort)
            if not proof.branching.is_solved:
                return
        if state.finished:
            return

        network = replace(proof.network, variant=variant)
        self._too_large = _exact_size(network, compact=variant.routing != "single") > MAX_FLOWS
        if self._too_large:
            return
        self._exact = self._exact or _ExactModel(state, network, self._strong)
        if self._small() or not solves_master:
            self._exact.branch(proof.lp.rows(), effort)

    def _glancing(self, state: State) -> bool:
        return self._proof is None and state.turns < GLANCE_BEFORE

    def _small(self) -> bool:
        return self._proof is not None and _exact_size(self._proof.network) <= SMALL

    def _outdone(self, state: State) -> bool:
        """Whether a linking row for each demand, which the Lagrangian relaxation has, does more than all cuts."""
        if self._proof is None or self._strong or self._exact or state.traits.has_many_states:
            return False
        return self._proof.bound < state.relaxation.bound - 1e-3 * state.cost


class _ExactModel:
    """The MIP with every rule."""

    def __init__(self, state: State, network: Network, strong: bool) -> None:
        strong = strong or flow_count(network, compact=False) <= SMALL
        self._state = state
        self._formulation = formulate(network, "strong" if strong else "compact")
        self.branching = Branching(state, self._offer, state.raise_bound, is_exact=True)

    def branch(self, master_cuts: Rows, effort: float) -> None:
        formulation = self._formulation
        on_purchases = master_cuts.take(np.flatnonzero(master_cuts.within(len(formulation.purchases))))
        model = _without_hopeless(self._state, formulation.model, formulation.purchases)
        self.branching.run(model, on_purchases, effort)

    def _offer(self, values: Floats) -> float:
        self._state.offer_flows(self._formulation.design(values))
        return self._state.cost


def _hopeless_links(state: State) -> Bools:
    """Those that neither the best design nor a better one builds on."""
    too_dear = state.relaxation.bound + state.relaxation.reduced_cost > state.cost
    return np.asarray(too_dear & ~state.best.built)


def _without_hopeless(state: State, model: LinearModel, purchases: Purchases) -> LinearModel:
    ruled_out = np.flatnonzero(_hopeless_links(state)[purchases.link])
    return model.fixed(ruled_out, np.zeros(len(ruled_out)))


def _first_master(state: State) -> Master | None:
    network = _worth_building(state)
    flows = flow_count(network, compact=True)
    if state.traits.has_many_states:
        priced = bool(network.links.unit_cost.any() or network.paths.cost.any())
        return capacity_master(network, with_flows=priced and flows <= MAX_PRICING_FLOWS)
    return flow_master(network, "compact") if flows <= MAX_FLOWS else None


def _worth_building(state: State) -> Network:
    return state.network.without_purchases(_hopeless_links(state))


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
