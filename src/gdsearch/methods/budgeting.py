"""A first design within the budget; or where there is none, the least that is known to do."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gdsearch.network.problem.design import Design, redesigned
from gdsearch.network.problem.network import Network
from gdsearch.runtime.channel import Channel
from gdsearch.verdict import TOLERANCE

KEPT_BACK = 0.05  # Of the time, so that the explanation arrives before the limit.
EXPLAINING_S = 10.0  # Once the budget is proven too small, the search for the least goes on for this long.


def affordable_design(core: Network, search: Callable[[Network, Channel], None], channel: Channel) -> Design | None:
    """Search for the design that builds least, until one is within the budget. If none is, the channel is told why."""
    channel.activity("finding a design within the budget")
    listener = _Listener(core, channel)
    search(listener.network, listener)
    if listener.affordable:
        return redesigned(core, listener.best)
    if listener.least < np.inf or listener.too_small:
        channel.note(_explanation(core.budget, listener.least, listener.needed, listener.too_small))
    return None


def _spending_only(core: Network) -> Network:
    """The network whose only cost is what counts against the budget."""
    network = core.without_unit_costs().without_cost_of_demands()
    return replace(
        network,
        prices=replace(network.prices.without_losses(), setup_cost=network.prices.setup_cost * ~network.links.bypass),
        budget=np.inf,
    )


def _explanation(budget: float, least: float, needed: float, too_small: bool) -> str:
    if too_small:
        verdict = f"The budget of {budget:.12g} cannot cover the demands that must be met."
    else:
        verdict = f"No design within the budget of {budget:.12g} was found, though one may exist."
    if least == np.inf:
        facts = f"They need at least {needed:.12g}."
    elif needed >= least * (1 - TOLERANCE):
        facts = f"The least that does is {least:.12g}."
    else:
        facts = f"The least that is known to do is {least:.12g}, and less than {needed:.12g} cannot."
    return f"{verdict} {facts} Raise the budget, or give some demands a revenue so that they may be left out."


class _Listener(Channel):
    """Keeps the cheapest design and the best bound to itself, and ends the search when it has heard enough."""

    def __init__(self, core: Network, outer: Channel) -> None:
        super().__init__(self._hear, outer.deadline, outer.worker)
        self.network = _spending_only(core)
        self._core = core
        self._outer = outer
        self.least, self.needed = np.inf, core.spent
        self._kept_back = KEPT_BACK * outer.remaining() if outer.remaining() < np.inf else 0.0

    @property
    def affordable(self) -> bool:
        return self.least <= self._core.budget * (1 + 1e-10)

    @property
    def too_small(self) -> bool:
        """Whether the budget is proven so. A bound that only rounding puts above it is no proof."""
        least_is_proven = self.needed >= self.least * (1 - TOLERANCE)
        return not self.affordable and self.needed > self._core.budget * (1 if least_is_proven else 1 + TOLERANCE)

    def remaining(self) -> float:
        return 0.0 if self.affordable else self._outer.remaining() - self._kept_back

    def _hear(self, kind: str, content: Any) -> None:
        if kind == "solution" and (spending := self._core.spent + content.spending(self.network)) < self.least:
            self.least, self.best = spending, content
        elif kind == "bound":
            self.needed = max(self.needed, self._core.spent + content)
            if self.too_small:
                self._outer.infeasible()
                if self._outer.remaining() < np.inf:
                    self._kept_back = max(self._kept_back, self._outer.remaining() - EXPLAINING_S)
        elif kind == "note" or (kind == "fields" and "proven_infeasible" in content):
            self._outer.send(kind, content)
