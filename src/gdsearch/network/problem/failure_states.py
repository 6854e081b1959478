"""What a protected design does in each failure."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, indicator
from gdsearch.network.problem.design import Backups, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

NOISE = 1e-6  # Of a demand, or of a load.


@dataclass(frozen=True, eq=False)
class FailureStates:
    """A dedicated backup counts here only while the demand is switched over to it."""

    backups: Backups  # Sorted by failure and demand.
    normal_load: Floats  # Of each channel.
    load_changes: sparse.csr_array  # Failures by channels.
    moved: sparse.csr_array  # Failures by demands: the flow that takes another path.
    lost: sparse.csr_array  # Failures by demands: the flow that does not arrive.
    extra_cost: Floats  # For each failure, what its routes cost more than the normal ones.

    def sizing_failure(self, n_links: int) -> Ints:
        """For each link, the failure in which it carries most; -1 if none exceeds the normal state."""
        entries = self.load_changes.tocoo()
        sizing = np.full(n_links, -1)
        link = entries.col % n_links
        load = self.normal_load[entries.col] + entries.data
        above = np.flatnonzero(load > self.normal_load.reshape(-1, n_links).max(axis=0)[link] * (1 + NOISE))
        above = above[np.argsort(-load[above], kind="stable")]
        sized, first = np.unique(link[above], return_index=True)
        sizing[sized] = entries.row[above[first]]
        return sizing


def failure_states(network: Network, design: Design) -> FailureStates:
    routes, amount = design.routes, network.demands.amount
    backups = switched_over(network, routes, design.backups) if network.variant.has_backups else design.backups
    backups = backups.take(np.lexsort((backups.routes.demand, backups.failure)))
    design = replace(design, backups=backups)
    in_failure = indicator(backups.failure, len(network.failed_node))
    owner = indicator(routes.demand, len(amount))

    def by_demand(flow: Floats) -> sparse.csr_array:
        return sparse.csr_array((flow, (backups.failure, backups.routes.demand)), (in_failure.shape[0], len(amount)))

    def without_noise(flows: sparse.csr_array) -> sparse.csr_array:
        flows = sparse.csr_array(flows)
        flows.data[flows.data <= NOISE * amount[flows.indices]] = 0.0
        flows.eliminate_zeros()
        return flows

    def weighted_cost(paths: Paths) -> Floats:
        return paths.cost * network.weight[paths.demand]

    leaving = (network.hits(routes) + by_demand(np.ones(len(backups))) @ owner).sign().multiply(design.flow[None, :])
    return FailureStates(
        backups,
        design.steady_load(network),
        design.load_changes(network),
        without_noise(by_demand(np.maximum(backups.flow - _normal_flow(design, backups.routes), 0.0))),
        without_noise(leaving @ owner.T - by_demand(backups.flow)),
        in_failure @ (backups.flow * weighted_cost(backups.routes)) - leaving.tocsr() @ weighted_cost(routes),
    )


def switched_over(network: Network, normal: Paths, dedicated: Backups) -> Backups:
    """Each dedicated backup, once for each failure that cuts its demand's route but spares its ends."""
    demands = network.demands
    n_demands = len(network.demands)
    same_demand = indicator(normal.demand, n_demands).T @ indicator(dedicated.routes.demand, n_demands)
    failure, backup = (index.astype(np.int64) for index in (network.hits(normal) @ same_demand).nonzero())
    demand = dedicated.routes.demand[backup]
    node = network.failed_node[failure]
    kept = network.protected[demand] & (demands.source[demand] != node) & (demands.target[demand] != node)
    return Backups(failure[kept], dedicated.routes.take(backup[kept]), dedicated.flow[backup[kept]])


def _normal_flow(design: Design, paths: Paths) -> Floats:
    """What each of these paths carries in the normal state."""
    keys = np.concatenate([some.fingerprints() + some.demand for some in (design.routes, paths)])
    group = np.unique(keys, return_inverse=True)[1]
    return np.bincount(group[: len(design.flow)], design.flow, len(keys)).astype(np.float64)[group[len(design.flow) :]]
