"""Works out what losing each link would do, for as long as the user can be kept waiting."""

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Self

from gdsearch.errors import GdsearchError, notify
from gdsearch.methods.result import Result
from gdsearch.network.diagnosis import Loss, can_route_in, plain_losses, planned_losses, rerouted_losses
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.report.usage import Usage
from gdsearch.runtime.errand import Errand
from gdsearch.solvers.highs import Highs

OnLink = Callable[[int, int], None]  # Hears how many links are done, and of how many.
LEAST_ANALYSIS_S, MOST_ANALYSIS_S = 1.0, 15.0
ANALYSIS_SHARE = 0.1  # Of the time that the search took, so that a quick answer stays quick.


def analysis_time(result: Result) -> float:
    return min(max(ANALYSIS_SHARE * result.total_s, LEAST_ANALYSIS_S), MOST_ANALYSIS_S)


class LossAnalysis(ExitStack):
    """`losses` fills up during `wait`. The LPs get so many seconds, in a process that ends with the `with` block."""

    def __init__(self, network: Network, design: Design, usage: Usage, seconds: float) -> None:
        super().__init__()
        self.done = self.total = 0
        self._task = None
        self._errand: Errand[Loss] | None = None
        if usage.states:
            self.losses = planned_losses(network, usage.states)
            return
        self.losses, links = plain_losses(network, design)
        self.total = len(links)
        if len(links) and can_route_in(seconds, network, usage.capacity):
            # HiGHS, since this is no part of the search and must not hit the size limit of a solver's licence.
            self._task = partial(rerouted_losses, network, design, links, Highs(), seconds)

    def __enter__(self) -> Self:
        if self._task:
            self._errand = self.enter_context(Errand(self._task))
        return self

    @property
    def goes_on(self) -> bool:
        return self._errand is not None and not self._errand.done and self.done < self.total

    def wait(self, deadline: float = math.inf, on_link: OnLink | None = None) -> None:
        """Ctrl-C, or a lack of memory, ends the analysis and keeps what it has."""
        if self._errand is None or time.monotonic() >= deadline:
            return
        try:
            for link, extra_cost, unserved in self._errand.results(deadline):
                self.losses.extra_cost[link] = extra_cost
                self.losses.unserved[link] = unserved
                self.done += 1
                if on_link:
                    on_link(self.done, self.total)
        except (KeyboardInterrupt, GdsearchError) as cause:
            self.close()
            self._errand = None
            notify(f"The losses of {self.total - self.done:,} links are not worked out. {str(cause) or 'Stopped.'}")
