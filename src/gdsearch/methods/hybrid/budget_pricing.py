"""The part for a budget: it puts a price on spending, and lets the other parts search without the budget.

All that is built costs 1 + a multiplier times as much. The multiplier rises while the designs found are over the
budget, and falls while they are within it.
"""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gdsearch.methods.hybrid.schedule import Row, run_parts
from gdsearch.methods.hybrid.state import State
from gdsearch.network.problem.design import Design, redesigned
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel

EFFORT = 3.0
SECONDS_PER_MULTIPLIER = 1.0
PAYOFF = 2.0  # It stands for several parts.
FIRST_TURNS = 3.0  # Of the other parts, for one multiplier.
GROWTH = 1.15
FIRST_MULTIPLIER = 0.5
# The multiplier changes by a factor, which shrinks to its square root each time that the direction turns.
FIRST_FACTOR = 4.0
LEAST_FACTOR = 1.1
MULTIPLIERS = (1e-3, 1e4)


class BudgetPricing:
    def __init__(self, parts: Mapping[str, Row]) -> None:
        self._parts = {name: row for name, row in parts.items() if not row.is_proof}  # Those take too long.
        self._multiplier = FIRST_MULTIPLIER
        self._factor = FIRST_FACTOR
        self._was_over: bool | None = None
        self._turns = FIRST_TURNS

    def effort(self, state: State, turns_taken: int) -> float:
        return EFFORT

    def step(self, state: State, effort: float) -> float:
        for _ in state.pace(effort, SECONDS_PER_MULTIPLIER):
            self._try_multiplier(state)
        return PAYOFF

    def _try_multiplier(self, state: State) -> None:
        inner = _PricedState(state, self._multiplier)
        run_parts(inner, self._parts, self._turns)
        state.tightness = inner.tightness
        self._turns *= GROWTH

        over = redesigned(state.network, inner.best).spending(state.network) > state.network.budget_left
        if self._was_over is not None and over != self._was_over:
            self._factor = max(math.sqrt(self._factor), LEAST_FACTOR)
        self._was_over = over
        multiplier = self._multiplier * self._factor if over else self._multiplier / self._factor
        self._multiplier = float(np.clip(multiplier, *MULTIPLIERS))


def _priced(network: Network, multiplier: float) -> Network:
    prices = network.prices
    setup_cost = np.where(network.links.bypass, prices.setup_cost, (1 + multiplier) * prices.setup_cost)
    modules = replace(prices.modules, cost=prices.modules.cost + multiplier * prices.without_losses().modules.cost)
    return replace(network, prices=replace(prices, setup_cost=setup_cost, modules=modules), budget=math.inf)


class _PricedState(State):
    """Passes all its designs on to the outer state, which checks them against the budget, and its bounds."""

    def __init__(self, outer: State, multiplier: float) -> None:
        self._outer = outer
        self._multiplier = multiplier
        network = _priced(outer.network, multiplier)
        settings = replace(outer.settings, seed=int(outer.rng.integers(2**31)))
        silent = Channel(lambda *_: None, time.monotonic() + outer.channel.remaining(), outer.channel.worker)
        super().__init__(network, settings, silent, redesigned(network, outer.best))
        self.tightness = outer.tightness

    @property
    def finished(self) -> bool:
        return super().finished or self._outer.finished

    def offer(self, design: Design, checked: bool = False) -> None:
        super().offer(design, checked)
        self._outer.offer_flows(design)

    def raise_bound(self, bound: float) -> None:
        """A design within the budget pays at most the multiplier times the budget on top."""
        super().raise_bound(bound)
        self._outer.raise_bound(self.bound - self._multiplier * self._outer.network.budget_left)
