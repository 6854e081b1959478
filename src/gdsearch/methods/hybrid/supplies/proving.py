"""The part that bounds one flow: rounds of dicut inequalities, and then the solver's branch and bound."""

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.hybrid.bounding.proof import Branching, Proof
from gdsearch.methods.hybrid.state import State
from gdsearch.network.problem.design import cheapest_equipment
from gdsearch.network.supplies.cutting import DicutLp
from gdsearch.network.supplies.mip import flow_model
from gdsearch.network.supplies.routes import design_of, flow_of

CUTTING_S = 1.0
CUTTING_GROWTH = 1.2  # So that even a solver that cannot resume an LP ends one in some turn.
NEAR_PROOF = 0.01  # With this gap the MIP is likely to end the search, so it does not wait for the next turn.
FIRST_MIP_S = 1.5
MIP_GROWTH = 12.0  # A restart loses the tree, so turns are few and long.
MIP_SHARE = 0.6  # Of the time limit, the most for one turn.
PAYOFF = 1.5  # Whatever a turn did, since no other part gives this bound.


class FlowProving:
    def __init__(self) -> None:
        self._proof: _FlowProof | None = None

    def effort(self, state: State, turns_taken: int) -> float:
        if self._proof is None or self._proof.is_cutting:
            return CUTTING_S * CUTTING_GROWTH ** min(turns_taken, 20)
        branching = self._proof.branching
        seconds = min(FIRST_MIP_S * MIP_GROWTH ** min(branching.turns, 10), MIP_SHARE * state.clock.horizon)
        return seconds if branching.is_worth(seconds) else 0.0

    def step(self, state: State, effort: float) -> float:
        self._proof = proof = self._proof or _FlowProof(state)
        if not proof.is_cutting:
            proof.branch(effort, proof.start())
            return PAYOFF
        proof.cut(effort)
        if not proof.is_cutting and not state.finished and state.gap < NEAR_PROOF:
            proof.branch(FIRST_MIP_S, proof.start())
        return PAYOFF


class _FlowProof(Proof):
    def __init__(self, state: State) -> None:
        self._flows = flow_model(state.traits.problem)
        is_exact = state.network.variant.routing == "split"
        branching = Branching(state, self._offer, state.raise_split_bound, is_exact)
        super().__init__(state, DicutLp(self._flows, state.settings.solver, state.rng), branching)

    def start(self) -> Floats:
        purchases = self._flows.purchases
        equipment = cheapest_equipment(purchases.network, flow_of(self._flows.problem, self._state.best))
        return np.pad(purchases.values(equipment), (0, self.lp.model.n_columns - len(purchases)))

    def _offer(self, values: Floats) -> float:
        self._state.offer_split(design_of(self._flows.problem, self._flows.flow(values)))
        return self._state.cost
