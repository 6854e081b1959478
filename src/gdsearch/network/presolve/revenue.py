"""An optional demand becomes one that must be met, with a bypass: a way round whose fixed cost is the lost revenue."""

from dataclasses import replace

import numpy as np

from gdsearch.arrays import Bools, Ints, ranges, starts_of
from gdsearch.errors import InputError
from gdsearch.network.presolve.step import in_failures_of, with_extra_links
from gdsearch.network.problem.design import ALWAYS, Backups
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED


class RevenueAsBypasses:
    """So that no other demand can take its bypass, each gets a private end, with a one-way link to its stated one.

    The private end takes the place of the one that fewer demands share, which keeps a common origin common.
    Once its bypass is paid for, all of a demand may as well take it. So it is served in full or not at all.
    """

    constant = 0.0

    def __init__(self, given: Network) -> None:
        if given.variant.failures == "nodes" and given.variant.protects:
            raise InputError(
                "Demands with a revenue cannot be designed for together with --failures nodes. "
                "Protect against the loss of links only, or leave out the revenues."
            )
        self._given = given
        demands, optional = given.demands, given.optional
        first, self._number = np.unique(given.first_row[optional], return_inverse=True)
        shared = np.bincount(np.append(demands.source, demands.target))
        self._at_target = shared[demands.target] <= shared[demands.source]
        self._connection = np.zeros(len(demands), dtype=np.int64)
        self._connection[optional] = len(given.links) + self._number
        self._bypass = self._connection + len(first)

        private = np.zeros(len(demands), dtype=np.int64)
        private[optional] = len(given.nodes) + self._number
        source = np.where(optional & ~self._at_target, private, demands.source)
        target = np.where(optional & self._at_target, private, demands.target)
        connections = np.where(self._at_target, [demands.target, target], [source, demands.source]).T
        names = [demands.ids[row] for row in first.tolist()]
        network = replace(given, nodes=(*given.nodes, *(f"the end of {name}" for name in names)), coordinates=None)
        free = np.zeros(len(first))
        one_way = np.ones(len(first), dtype=bool)
        # The connection takes over the demand's own unit cost, which a demand that is left out does not pay.
        # A dedicated backup crosses it too, so then each of the two routes pays half.
        self._connection_cost = demands.unit_cost / (1 + (demands.protected & given.variant.has_backups))
        # A demand whose limit on the drop is negative, as above a reservoir, can only be left out.
        servable = demands.max_drop[first] >= 0
        terms = (np.where(servable, UNLIMITED, 0.0), free, self._connection_cost[first], one_way)
        network = with_extra_links(network, [f"serve {name}" for name in names], connections[first], *terms)
        terms = (free + UNLIMITED, demands.revenue[first], free, one_way)
        bypasses = np.column_stack([source, target])[first]
        # A bypass uses up the limit, so that a price on the drop is no reason to leave a demand out.
        max_drop = np.where(optional, np.maximum(demands.max_drop, 0.0), demands.max_drop)
        columns = {"bypass": one_way, "fixed_drop": np.nan_to_num(max_drop[first], posinf=0.0)}
        network = with_extra_links(network, [f"leave out {name}" for name in names], bypasses, *terms, **columns)

        demands = replace(
            demands,
            source=source,
            target=target,
            max_hops=np.minimum(demands.max_hops + optional, NO_HOP_LIMIT),
            max_drop=max_drop,
            unit_cost=np.where(optional, 0.0, demands.unit_cost),
            revenue=np.full(len(demands), np.nan),
        )
        listed = Paths.joined([self._connected(given.paths), self._round(np.flatnonzero(optional & given.listed))])
        self.network = replace(network, demands=demands, paths=listed.by_demand())

    def _connected(self, paths: Paths) -> Paths:
        """Each path of an optional demand goes on over its connection."""
        optional = self._given.optional[paths.demand]
        at_target = self._at_target[paths.demand]
        start = starts_of(paths.hops + optional)
        links = np.repeat(self._connection[paths.demand], paths.hops + optional)
        links[ranges(start[:-1] + (optional & ~at_target), paths.hops)] = paths.links
        return Paths(paths.demand, start, links, paths.cost + optional * self._connection_cost[paths.demand])

    def _round(self, demand: Ints) -> Paths:
        return Paths(demand, np.arange(len(demand) + 1), self._bypass[demand], np.zeros(len(demand)))

    def back(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        """A demand that takes its bypass in any state is left out of all."""
        crossed = np.append(normal.routes.links, backups.routes.links)
        unserved = self._given.optional & np.isin(self._bypass, crossed)
        return self._stated(normal, unserved), self._stated(backups, unserved)

    def _stated(self, flows: Backups, unserved: Bools) -> Backups:
        flows = flows.take(np.flatnonzero(~unserved[flows.routes.demand]))
        routes = flows.routes.keeping(flows.routes.links < len(self._given.links))
        return in_failures_of(self._given, replace(flows, routes=routes), self.network)

    def forth(self, normal: Backups, backups: Backups) -> tuple[Backups, Backups]:
        given = self._given
        routed = np.bincount(normal.routes.demand, minlength=len(given.demands)) > 0
        unserved = np.flatnonzero(given.optional & ~routed & (given.demands.amount > 0))
        going_round = Backups.of(ALWAYS, self._round(unserved), given.demands.amount[unserved])
        normal, backups = (replace(flows, routes=self._connected(flows.routes)) for flows in (normal, backups))
        backups = in_failures_of(self.network, backups, given)
        if given.variant.has_backups:
            backups = Backups.joined([backups, going_round.take(np.flatnonzero(given.protected[unserved]))])
        return Backups.joined([normal, going_round]), backups
