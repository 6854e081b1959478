"""Cut-set inequalities: the links that leave a set of nodes must carry the demand that leaves it, in every state."""

from itertools import product

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.bounds.cuts.rounding import Rounding
from gdsearch.network.bounds.cuts.rows import Rows
from gdsearch.network.bounds.master import steady_amounts
from gdsearch.network.formulations.envelope import busiest_first
from gdsearch.network.problem.network import Network

WORST_LOSSES = 2  # The failures that are tried on each cut.
MAX_PAIRS = 20_000  # Of nodes, over all scenarios. Past it, only the busiest are tried, and their LPs do the rest.


class CutSets:
    """Sets of nodes come as a matrix, sets by nodes.

    Unless all links are one-way, each counts as if it were two-way. That only weakens a row.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._directed = bool(network.one_way.all())
        self.usable = (network.greatest_capacity > 0) & (network.links.source != network.links.target)
        steady = steady_amounts(network)
        protected = np.where(network.protected, network.demands.amount, 0.0)
        scenarios = busiest_first(network)[: max(MAX_PAIRS // len(network.nodes) ** 2, 1)].tolist()
        self._steady = [between_nodes(network, steady, scenario) for scenario in scenarios]
        self._protected = [between_nodes(network, protected, scenario) for scenario in scenarios]

    def crossing(self, sets: Bools) -> Bools:
        """Sets by links."""
        has_source = sets[:, self._network.links.source]
        has_target = sets[:, self._network.links.target]
        return np.asarray((has_source & ~has_target if self._directed else has_source ^ has_target) & self.usable)

    def steady(self, sets: Bools) -> Rows:
        """One row a set, for when nothing has failed."""
        return _rows(self.crossing(sets), self._need(self._steady, sets)[:, 0])

    def needs(self, sets: Bools, capacity: Floats) -> tuple[Rows, Ints]:
        """The rows for the normal state and for the losses that hurt these capacities most, and each row's set."""
        network = self._network
        each = np.arange(len(sets))
        parts = [self.steady(sets)]
        if network.protected.any():
            crossing = self.crossing(sets)
            need = self._need(self._protected, sets, network.variant.failures == "nodes")[:, network.failed_node + 1]
            harm = need + (crossing * np.minimum(capacity, network.most_load)) @ network.failed_links.T
            for _ in range(WORST_LOSSES):
                worst = harm.argmax(axis=1)
                left = crossing & (network.failed_links[worst].toarray() == 0)
                parts.append(_rows(left, need[each, worst]))
                harm[each, worst] = -1.0
        return Rows.joined(parts, len(capacity)), np.tile(each, len(parts))

    def spare(self, sets: Bools, rounding: Rounding) -> Rows:
        """One row a set. If any k - 1 of its k links need n purchases, then all need n·k/(k - 1), rounded up."""
        crossing = self.crossing(sets)
        needs = _rows(crossing, self._need(self._protected, sets)[:, 0])
        count = crossing.sum(axis=1)
        all_can_fail = ~(crossing & ~self._network.links.can_fail).any(axis=1)
        factor = np.where(all_can_fail, count / np.maximum(count - 1, 1), 1.0)
        return rounding.again(rounding.rows(needs, rounding.score(needs).divisor), factor)

    def _need(self, scenarios: list[Floats], sets: Bools, node_failures: bool = False) -> Floats:
        """Sets by cases: the most demand across the cut in any scenario, and then that without each node's own."""
        sides = (sets, ~sets) if self._network.directions == 2 and not self._directed else (sets,)
        need = np.zeros((len(sets), 1))
        for between, side in product(scenarios, sides):
            need = np.maximum(need, _leaving(between, side, node_failures))
        return need


def shares_both_ways(network: Network) -> bool:
    """Whether flow across a cut in either direction takes the same capacity."""
    return network.variant.sharing == "undirected" and not network.one_way.all()


def between_nodes(network: Network, amount: Floats, scenario: int) -> Floats:
    """The scenario's amounts from node to node; both ways where they share the capacity."""
    demands = network.demands
    own = demands.scenario == scenario
    matrix = np.zeros((len(network.nodes),) * 2)
    np.add.at(matrix, (demands.source[own], demands.target[own]), amount[own])
    return matrix + matrix.T if shares_both_ways(network) else matrix


def _leaving(between: Floats, sets: Bools, node_failures: bool) -> Floats:
    arriving_at = (sets @ between) * ~sets
    total: Floats = arriving_at.sum(axis=1, keepdims=True)
    if not node_failures:
        return total
    leaving_from = (~sets @ between.T) * sets
    # The noise of this difference must not pass for a need.
    return np.hstack([total, total * (1 - 1e-12) - arriving_at - leaving_from])


def _rows(crossing: Bools, need: Floats) -> Rows:
    links = np.nonzero(crossing)[1]
    entries = (np.ones(len(links)), links, starts_of(crossing.sum(axis=1)))
    return Rows(sparse.csr_array(entries, shape=crossing.shape), need)
