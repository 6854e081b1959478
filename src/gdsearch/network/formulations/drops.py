"""The rows of a MIP that limit the drop.

A link's drop is convex in its load, so tangents lie beneath it. The model is therefore a relaxation, which becomes
exact as tangents are added at the loads of its solutions. A link whose load is the same in every design needs no more.
"""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Floats, Ints, indicator, largest_in_group, weighted_indicator
from gdsearch.network.formulations.assembly import Assembly, Term
from gdsearch.network.formulations.purchases import Purchases
from gdsearch.network.formulations.radial import feed_ends
from gdsearch.network.formulations.sizes import sizes_of
from gdsearch.network.graphs.forest import bridges
from gdsearch.network.graphs.reach import fewest_hop_paths
from gdsearch.network.problem.design import channel_load
from gdsearch.network.problem.network import Network

LIMIT_UNITS = 100.0  # With the largest limit about this large, a solver exceeds none by more than the check allows.
FIRST_TANGENTS = (1.0, 0.7, 0.4)  # At these shares of each size's capacity.
UNDERRATED = 1e-6  # A drop that is too small by more than this gets another tangent.


class DropRows:
    """A slot is a link in a scenario, and an entry a size in a scenario. Both are numbered scenario by scenario."""

    def __init__(self, assembly: Assembly, purchases: Purchases, loads: Term, feeds: int, unit: float) -> None:
        self._network = network = purchases.network
        self._sizes = sizes = sizes_of(network)
        n_links, n_scenarios = len(network.links), len(network.scenarios)
        self._n_slots = n_links * n_scenarios
        self._size = np.tile(np.arange(len(sizes.link)), n_scenarios)  # Of each entry.
        self._slot = (sizes.link + n_links * np.arange(n_scenarios)[:, None]).ravel()
        limit = network.drop_limit
        self._drop_unit = (np.abs(limit[np.isfinite(limit)]).max() or 1.0) / LIMIT_UNITS
        self._resistance = sizes.resistance[self._size] * unit**network.limits.drop_exponent / self._drop_unit
        self._most = np.minimum(sizes.capacity, network.most_load)[self._size] / unit

        self._chosen = assembly.add_columns(np.zeros(len(sizes.link)), 1.0)
        self._load = assembly.add_columns(np.zeros(len(self._size)), np.inf)
        self._drop = assembly.add_columns(np.zeros(self._n_slots), np.inf)
        self._choose_sizes(assembly, purchases)
        certain = _certain_loads(network) / unit
        self._split_loads(assembly, loads, unit, certain)
        self._add_up(assembly, feeds, limit / self._drop_unit)

        known = np.flatnonzero(certain)
        assembly.add_rows(self._tangents(known, certain[known]), lower=0.0)
        open_entries = np.flatnonzero((certain[self._slot] == 0) & (self._resistance > 0))
        for share in FIRST_TANGENTS:
            assembly.add_rows(self._tangents(self._slot[open_entries], share * self._most[open_entries]), lower=0.0)

    def violated_rows(self, values: Floats) -> sparse.csr_array:
        """Rows that are at least zero in every design, and below it at these values, whose sizes are whole."""
        entry_load = np.maximum(values[self._load : self._drop], 0.0)
        true_drop = np.bincount(self._slot, self._resistance * entry_load**self._network.limits.drop_exponent)
        slot = np.flatnonzero(true_drop > values[self._drop : self._drop + self._n_slots] + UNDERRATED)
        rows = sparse.csr_array((len(slot), len(values)))
        for first, matrix in self._tangents(slot, (indicator(self._slot, self._n_slots) @ entry_load)[slot]):
            rows += matrix @ sparse.eye_array(matrix.shape[1], len(values), k=first)
        return rows[np.flatnonzero(rows @ values < -UNDERRATED)]

    def _tangents(self, slot: Ints, load: Floats) -> list[Term]:
        """For each slot, its drop less the tangent at this load, whichever size it has."""
        exponent = self._network.limits.drop_exponent
        resistance = weighted_indicator(self._slot, self._n_slots, self._resistance)[slot]
        slope = resistance.multiply((exponent * load ** (exponent - 1))[:, None])
        offset = resistance.multiply(((exponent - 1) * load**exponent)[:, None])
        by_size = offset @ indicator(self._size, len(self._sizes.link)).T
        return [(self._drop, indicator(slot, self._n_slots).T), (self._load, -slope), (self._chosen, by_size)]

    def _choose_sizes(self, assembly: Assembly, purchases: Purchases) -> None:
        """Each link has one size, which its purchases decide."""
        sizes = self._sizes
        n_links = len(self._network.links)
        assembly.add_rows([(self._chosen, indicator(sizes.link, n_links))], 1.0, 1.0)
        with_setup = weighted_indicator(sizes.link, n_links, sizes.built)[purchases.link]
        with_module = sparse.csr_array(indicator(sizes.module + 1, len(self._network.prices.modules) + 1))
        is_setup = (purchases.module < 0)[:, None]
        bought = with_setup.multiply(is_setup) + with_module[purchases.module + 1].multiply(~is_setup)
        assembly.add_rows([(self._chosen, bought), (0, -sparse.eye_array(len(purchases)))], 0.0, 0.0)

    def _split_loads(self, assembly: Assembly, loads: Term, unit: float, certain: Floats) -> None:
        """All of a slot's load is that of its link's size."""
        network = self._network
        n_links = len(self._network.links)
        channel = np.arange(network.n_channels)
        scenario = channel // (n_links * network.directions)
        slot = scenario * n_links + channel % n_links
        flows, loading = loads
        slot_loads = indicator(slot, self._n_slots) @ loading / unit
        assembly.add_rows([(self._load, indicator(self._slot, self._n_slots)), (flows, -slot_loads)], 0.0, 0.0)
        each = sparse.eye_array(len(self._size))
        chosen = indicator(self._size, len(self._sizes.link)).T
        assembly.add_rows([(self._load, each), (self._chosen, -chosen.multiply(self._most[:, None]))], upper=0.0)
        least = certain[self._slot] * (1 - 1e-12)
        assembly.add_rows([(self._load, each), (self._chosen, -chosen.multiply(least[:, None]))], lower=0.0)

    def _add_up(self, assembly: Assembly, feeds: int, limit: Floats) -> None:
        """In each scenario a node's drop is its parent's and its link's. One with a negative limit is not fed."""
        network = self._network
        n_nodes = len(limit)
        n_links = len(self._network.links)
        parent, child = feed_ends(network)
        assembly.add_rows([(feeds, sparse.csr_array([1.0 * (limit[child] < 0)]))], upper=0.0)
        fixed = network.links.fixed_drop / self._drop_unit
        at_capacity = self._resistance * self._most**network.limits.drop_exponent
        steepest = largest_in_group(at_capacity, self._slot % n_links, n_links)
        # A node in use lies on the way to a demand, so the largest of their limits holds for it too.
        ends = np.append(network.demands.source, network.demands.target)
        highest = min(limit[ends[ends != network.common_end]].max(), (steepest + fixed).sum())
        upper = np.clip(limit, 0.0, max(highest, 0.0))
        link = np.tile(np.arange(n_links), 2)
        slack = upper[parent] + (steepest + fixed)[link]
        rise = (indicator(parent, n_nodes) - indicator(child, n_nodes)).T
        for scenario in range(len(network.scenarios)):
            at_node = assembly.add_columns(np.zeros(n_nodes), upper)
            of_link = (self._drop + scenario * n_links, indicator(link, n_links).T)
            assembly.add_rows([(at_node, rise), of_link, (feeds, sparse.diags_array(slack))], upper=slack - fixed[link])


def _certain_loads(network: Network) -> Floats:
    """For each slot, its load if that is the same in every design, and else zero."""
    links, demands = network.links, network.demands
    routes = fewest_hop_paths(network, network.greatest_capacity * 2, demands.amount > 0)[1]
    load = channel_load(network, routes, demands.amount[routes.demand])
    load = load.reshape(len(network.scenarios), network.directions, -1).sum(axis=1)
    return np.asarray(load * bridges(len(network.nodes), links.source, links.target)).ravel()
