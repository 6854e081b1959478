"""Shares the time between the parts of the search, by how they pay off on the network at hand."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from gdsearch.errors import GdsearchError
from gdsearch.methods.hybrid.state import State
from gdsearch.methods.hybrid.traits import Traits

LEAST_WEIGHT = 0.02
LEADER_WEIGHT = 0.4  # Added for the part that found the best design.
# How much of a part's payoff is kept from turn to turn. More is fairer to a part that had bad luck.
MEMORY = 0.6
FIRST_MEMORY = 0.4
MATCHING_PAYOFF = 0.6  # For a design as good as the best.
NEAR = 0.005  # A design this far above the best earns a third of that.


class Part(Protocol):
    """One way to improve the design or the bound."""

    def effort(self, state: State, turns_taken: int, /) -> float:
        """How many seconds its next turn should take; 0 when it has nothing to do."""

    def step(self, state: State, effort: float, /) -> float | None:
        """Take a turn. Say how well that paid, where 1 is well; or leave that to be judged by the designs offered."""


class Row(NamedTuple):
    """A part, and where it runs."""

    make: Callable[[], Part]
    applies: Callable[[Traits], bool]
    max_routing_share: float = math.inf  # Of the best design's cost, for a part that is blind to routing costs.
    is_proof: bool = False
    only_bounds: Callable[[Traits], bool] = lambda _: False  # Where no other part reads what it works out.

    def first_worker_only(self, traits: Traits) -> bool:
        """A second worker would only repeat a proof or a bound."""
        return self.is_proof or self.only_bounds(traits)


@dataclass(eq=False)
class _Account:
    name: str
    row: Row
    part: Part
    payoff: float = 0.5
    debt: float = 0.0  # Seconds used, each divided by the weight that the part had then.
    turns: int = 0
    leading: bool = False

    @property
    def weight(self) -> float:
        return LEAST_WEIGHT + self.payoff + (LEADER_WEIGHT if self.leading else 0.0)

    def effort(self, state: State) -> float:
        if self.row.max_routing_share < math.inf and state.routing_share() > self.row.max_routing_share:
            return 0.0
        return self.part.effort(state, self.turns)


def payoff_of(state: State, cost_before: float) -> float:
    """Of a turn, by the best design that it offered."""
    if state.cost < cost_before:
        return 1.0
    above = max(state.turn_cost / cost_before - 1, 0.0)
    return MATCHING_PAYOFF * math.exp(-above / NEAR)


def run_parts(state: State, rows: Mapping[str, Row], max_turns: float) -> None:
    """Give each part that applies one turn, and then always the one with the least debt, until the search ends."""
    accounts = [
        _Account(name, row, row.make())
        for name, row in rows.items()
        if row.applies(state.traits) and (state.channel.worker == 0 or not row.first_worker_only(state.traits))
    ]
    while not state.finished and state.turns < max_turns:
        state.adopt_shared()
        willing = [(account, effort) for account in accounts if (effort := account.effort(state)) > 0]
        if not willing:
            return
        account, effort = min(willing, key=lambda pair: _rank(*pair))
        cost_before = state.cost
        try:
            _take_turn(state, account, effort)
        except GdsearchError:  # A model is too large for us or the licence, or too hard on the solver's arithmetic.
            if not account.row.is_proof:
                raise
            accounts.remove(account)
        if state.cost < cost_before:
            for other in accounts:
                other.leading = other is account


def _rank(account: _Account, effort: float) -> float:
    """The debt halfway through the turn. Parts that have had no turn come first, in the order of the table."""
    return account.debt + effort / account.weight / 2 if account.turns else -math.inf


def _take_turn(state: State, account: _Account, effort: float) -> None:
    clock = state.clock
    cost_before = state.cost
    began = clock.elapsed()
    state.channel.activity(account.name)
    state.turn_cost = math.inf
    payoff = account.part.step(state, effort)
    if payoff is None:
        payoff = payoff_of(state, cost_before)
    clock.count(max(effort - (clock.elapsed() - began), 0.0))
    # A first turn may have waited for the compiler, which says nothing about the part.
    used = clock.elapsed() - began if account.turns else effort
    memory = MEMORY if account.turns else FIRST_MEMORY
    account.debt += used / account.weight
    account.payoff = memory * account.payoff + (1 - memory) * payoff
    account.turns += 1
    state.turns += 1
