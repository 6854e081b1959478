"""The part for a budget that binds: it puts a price on spending, and lets the other parts search without the budget.

All that is built costs 1 + a multiplier times as much. The multiplier rises while the designs found are over the
budget, and falls while they are within it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gdsearch.methods.hybrid.schedule import Row, run_parts
from gdsearch.methods.hybrid.state import State
from gdsearch.network.problem.design import redesigned
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel

EFFORT = 1.5
FIRST_TURNS = 4  # Of the other parts, for one multiplier. Each later multiplier gets one more.
FIRST_MULTIPLIER = 0.5
# The multiplier changes by a factor, which shrinks to its square root each time that the direction turns.
FIRST_FACTOR, LEAST_FACTOR = 4.0, 1.1
MULTIPLIERS = (1e-3, 1e4)


class BudgetPricing:
    def __init__(self, parts: Mapping[str, Row]) -> None:
        self._parts = {name: row for name, row in parts.items() if not row.first_worker_only}  # Not the long proofs.
        self._multiplier = FIRST_MULTIPLIER
        self._factor = FIRST_FACTOR
        self._was_over: bool | None = None
        self._turns = FIRST_TURNS

    def effort(self, state: State, turns_taken: int) -> float:
        return EFFORT

    def step(self, state: State, effort: float) -> float:
        before = state.cost
        network = _priced(state.network, self._multiplier)
        settings = replace(state.settings, seed=int(state.rng.integers(2**31)))
        inner = State(network, settings, _Relay(state, self._multiplier), redesigned(network, state.best))
        run_parts(inner, self._parts, self._turns)
        self._turns += 1

        over = redesigned(state.network, inner.best).spending(state.network) > state.network.budget_left
        if self._was_over is not None and over != self._was_over:
            self._factor = max(math.sqrt(self._factor), LEAST_FACTOR)
        self._was_over = over
        multiplier = self._multiplier * self._factor if over else self._multiplier / self._factor
        self._multiplier = float(np.clip(multiplier, *MULTIPLIERS))
        if state.cost < before:
            return 1.0
        return 0.5 if self._multiplier > MULTIPLIERS[0] else 0.0


def _priced(network: Network, multiplier: float) -> Network:
    prices = network.prices
    setup_cost = np.where(network.links.bypass, prices.setup_cost, (1 + multiplier) * prices.setup_cost)
    modules = replace(prices.modules, cost=(1 + multiplier) * prices.modules.cost)
    return replace(network, prices=replace(prices, setup_cost=setup_cost, modules=modules), budget=math.inf)


class _Relay(Channel):
    """Passes on the designs of the priced network, which the state checks against the budget, and its bounds."""

    def __init__(self, state: State, multiplier: float) -> None:
        super().__init__(self._hear, state.channel.deadline, state.channel.worker)
        self._state = state
        self._multiplier = multiplier

    def remaining(self) -> float:
        return 0.0 if self._state.finished else self._state.channel.remaining()

    def _hear(self, kind: str, content: Any) -> None:
        state = self._state
        if kind == "solution":
            state.offer_flows(content)
        elif kind == "bound":  # A design within the budget pays at most the multiplier times the budget on top.
            state.raise_bound(content - self._multiplier * state.network.budget_left)
