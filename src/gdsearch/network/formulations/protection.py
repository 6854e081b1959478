"""The rows of a MIP that keep demands alive: a disjoint backup, or a routing for each failure."""

import numpy as np

from gdsearch.arrays import Bools, Floats, indicator, weighted_indicator
from gdsearch.network.formulations.arc_flows import TooLargeError
from gdsearch.network.formulations.assembly import Assembly, Term
from gdsearch.network.formulations.state_flows import StateFlows
from gdsearch.network.graphs.enumeration import TooManyPathsError, enumerate_paths
from gdsearch.network.problem.design import ALWAYS, Backups
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

# Beyond these, no solver gets through the root of the exact model in any useful time.
MAX_STATE_VARIABLES = 1_000_000
MAX_STAYING_PATHS = 30_000


class Protection:
    """Adds the backup flows to the assembly. `steady` and `states` are the loads that the links must hold."""

    def __init__(self, assembly: Assembly, network: Network, normal: StateFlows, unit: float, compact: bool) -> None:
        self._network, self._normal = network, normal
        self._staying = staying(network)
        self.flows: dict[int, StateFlows] = {}
        self.steady: list[Term] = [(normal.first, normal.loading)]
        self.states: list[list[Term]] = []
        if network.variant.has_backups:
            paid_once = network.without_cost_of_demands()
            self.flows[ALWAYS] = backup = StateFlows(assembly, paid_once, unit, compact, network.protected)
            backup.add_demand_rows(assembly)
            _add_disjointness(assembly, network, normal, backup)
            self.steady.append((backup.first, backup.loading))
        if network.variant.has_states:
            self._hits = network.hits(network.to_links(normal.paths))
            for failure in network.telling_failures:
                self._add_state(assembly, failure, unit)

    def backups(self, values: Floats, closed: Bools, routes: Paths, flow: Floats) -> Backups:
        """Given the normal routing that the values stand for."""
        network = self._network
        parts = []
        hits = network.hits(routes)
        for failure, flows in self.flows.items():
            if failure == ALWAYS:
                parts.append(Backups.of(failure, *flows.routes(values, closed)))
                continue
            hit = hits[[failure]].toarray().ravel() > 0
            if network.variant.moves_all:
                if (hit & (flow > 0)).any():
                    parts.append(Backups.of(failure, *flows.routes(values, closed)))
                continue
            cut = np.bincount(routes.demand, flow * hit, len(network.demands)) * network.surviving(failure)
            spared = np.flatnonzero(~hit & (cut[routes.demand] > 0))
            parts.append(Backups.of(failure, routes.take(spared), flow[spared]))
            parts.append(Backups.of(failure, *flows.routes(values, closed, cut.astype(np.float64))))
        return Backups.joined(parts)

    def _add_state(self, assembly: Assembly, failure: int, unit: float) -> None:
        network, normal = self._network, self._normal
        wanted = network.surviving(failure)
        hit = np.zeros(len(normal), dtype=bool)
        hit[: len(normal.paths)] = self._hits[[failure]].toarray().ravel() > 0
        cut = None
        if not network.variant.moves_all:
            wanted = wanted & (np.bincount(normal.commodity[hit], minlength=len(wanted)) > 0)
            cut = (normal.first, weighted_indicator(normal.commodity, len(wanted), hit * normal.scale))
        self.flows[failure] = flows = StateFlows(assembly, network, unit, True, wanted, failure)
        flows.add_demand_rows(assembly, cut)
        kept = normal.loading.multiply((self._staying[normal.commodity] & ~hit)[None, :])
        self.states.append([(normal.first, kept), (flows.first, flows.loading)])


def staying(network: Network) -> Bools:
    """The demands whose paths keep their flow in a failure that does not cut them."""
    return (network.demands.amount > 0) & network.variant.has_states & ~(network.protected & network.variant.moves_all)


def with_staying_paths_listed(network: Network) -> Network:
    """Which flow a failure cuts can be told only by path. Refuses a network whose model would be too large."""
    variant = network.variant
    if not variant.protects and variant.routing != "single":
        return network
    free = ~network.listed & (network.demands.amount > 0)
    n_origins = len(np.unique((network.demands.scenario * len(network.nodes) + network.demands.source)[free]))
    layers = np.where(network.hop_limited, network.demands.max_hops, 0)[free]
    n_flows = np.maximum(layers, 1).sum() if variant.routing == "single" else layers.sum() + n_origins
    n_arcs = int((2 - network.one_way).sum())
    n_states = 1 + variant.has_backups + len(network.failed_node) * variant.has_states
    size = n_states * (n_flows * n_arcs + len(network.paths))
    if size > MAX_STATE_VARIABLES:
        raise _too_large(network, f"about {size:,} variables, and the limit is {MAX_STATE_VARIABLES:,}")
    if not len(chosen := np.flatnonzero(free & staying(network))):
        return network
    limit = min(MAX_STAYING_PATHS, MAX_STATE_VARIABLES // len(network.failed_node))
    try:
        return network.with_paths(enumerate_paths(network, 0, len(network.nodes), limit, chosen))
    except TooManyPathsError:
        raise _too_large(network, f"a variable for every path, and there are over {limit:,}") from None


def _too_large(network: Network, size: str) -> TooLargeError:
    rule = f"{network.variant.protection} protection" if network.variant.protects else "single-path routing"
    return TooLargeError(f"Under {rule}, the exact model of this network would have {size}. Use the method hybrid.")


def _add_disjointness(assembly: Assembly, network: Network, normal: StateFlows, backup: StateFlows) -> None:
    """No link that can fail has both routes of a demand.

    Of a failure of several links, a variable says which route it may cut.
    """
    n_links = len(network.links)
    own_pairs, own = normal.crossings(n_links)
    backup_pairs, other = backup.crossings(n_links)
    _, first, second = np.intersect1d(own_pairs, backup_pairs, return_indices=True)
    can_fail = network.links.can_fail[own_pairs[first] % n_links]
    assembly.add_rows([(normal.first, own[first[can_fail]]), (backup.first, other[second[can_fail]])], upper=1.0)
    for failure in range(n_links, len(network.failed_node)):
        lost, wanted = network.lost_links(failure), network.surviving(failure)
        n_wanted = int(wanted.sum())
        choice = assembly.add_columns(np.zeros(n_wanted), 1.0)
        position = np.cumsum(wanted) - 1  # Of each demand among the wanted.
        for flows, pairs, crossing, sign in ((normal, own_pairs, own, -1.0), (backup, backup_pairs, other, 1.0)):
            demand, link = np.divmod(pairs, n_links)
            rows = np.flatnonzero(wanted[demand] & np.isin(link, lost))
            chooser = sign * indicator(position[demand[rows]], n_wanted).T
            assembly.add_rows([(flows.first, crossing[rows]), (choice, chooser)], upper=max(sign, 0.0))
