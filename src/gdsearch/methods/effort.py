"""What a MIP's search took, in terms that do not depend on the machine."""

import math
import time
from dataclasses import dataclass, replace

from gdsearch.runtime.channel import Channel

SOLVERS_GAP = 1.0001e-4  # HiGHS and CPLEX by default take so small a relative gap for a proof.
REPORT_INTERVAL_S = 0.2


@dataclass(frozen=True)
class Effort:
    """Under fixings, the root bound and the proof are those of the restricted problem."""

    nodes: int = 0  # Of the branch-and-bound tree.
    root_bound: float | None = None  # When the solver first leaves the root, with its cuts.
    designs: tuple[tuple[float, int], ...] = ()  # Each improving objective, with the nodes until then.
    proven: bool = False  # To within the solvers' default gap.


class EffortMeter:
    """Hears a solver that minimises, and tells the supervisor. `sign` is -1 if the problem itself maximises."""

    def __init__(self, channel: Channel, sign: float, nodes_before: int) -> None:
        self._channel = channel
        self._sign = sign
        self._before = nodes_before
        self.nodes = nodes_before
        self._effort = Effort()
        self._reported = -math.inf

    def add_nodes(self, count: int) -> None:
        self.nodes += count

    def hear_bound(self, bound: float) -> None:
        at_root = self.nodes - self._before <= 1
        if math.isfinite(bound) and (at_root or self._effort.root_bound is None):
            self._effort = replace(self._effort, root_bound=self._sign * bound)
        if time.monotonic() > self._reported + REPORT_INTERVAL_S:
            self._report()

    def hear_design(self, cost: float) -> None:
        self._effort = replace(self._effort, designs=(*self._effort.designs, (self._sign * cost, self.nodes)))
        self._report()

    def end(self, bound: float, cost: float) -> None:
        self.hear_bound(bound)
        closed = math.isfinite(cost) and cost - bound <= SOLVERS_GAP * abs(cost)
        self._effort = replace(self._effort, proven=closed or bound == math.inf)
        self._report()

    def _report(self) -> None:
        self._reported = time.monotonic()
        self._channel.send("fields", {"effort": replace(self._effort, nodes=self.nodes)})
