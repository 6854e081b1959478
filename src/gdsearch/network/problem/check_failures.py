"""The part of the independent check that replays every failure."""

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Ints
from gdsearch.network.problem.check_demands import Serving, require_kept, require_whole, serving_in
from gdsearch.network.problem.check_routes import NORMAL, Routes
from gdsearch.network.problem.design import ALWAYS


class Failures:
    """Each link, each risk, and each node if nodes may fail. A site is lost with its node."""

    def __init__(self, routes: Routes) -> None:
        self._routes, self._network = routes, routes.network
        network, links = routes.network, routes.network.links
        self._first_node = len(links) + len(network.risks)
        self.count = self._first_node + (len(network.nodes) if network.variant.failures == "nodes" else 0)
        self._lost = self._lost_loads()

    def when(self, failure: int) -> str:
        network = self._network
        if failure >= self._first_node:
            return f" when node {network.nodes[failure - self._first_node]} fails"
        if failure >= len(network.links):
            return f" when risk {network.risks[failure - len(network.links)].id} fails"
        return f" when link {network.links.ids[failure]} fails"

    def check_pairs(self) -> None:
        """Under dedicated protection, each protected demand has a backup that no failure cuts with its route."""
        routes = self._routes
        protected = np.flatnonzero(self._network.demands.protected & routes.served)
        backed_up = np.union1d(protected, routes.demand[routes.state == ALWAYS])
        backups = serving_in(routes, ALWAYS)
        require_whole(routes, routes.case_of(ALWAYS, backed_up), backups, lambda _: " as a backup")
        both = np.intersect1d(self._cut(serving_in(routes, NORMAL).route).case, self._cut(backups.route).case)
        for failure, demand in zip(*routes.state_and_demand(both[self._must_survive(both)]), strict=True):
            routes.fault(demand, f"loses both its route and its backup{self.when(failure)}")

    def replay(self) -> sparse.csr_array:
        """Under shared or reroute protection. Returns failures by loads: how far each is from the normal one."""
        routes = self._routes
        if (routes.state >= self.count).any():
            routes.faults.append("it has routes for a failure that this network cannot have")
        stated = np.flatnonzero((routes.state >= 0) & (routes.state < self.count))
        moved = np.unique(routes.case[stated])
        carrying = stated[routes.flow[stated] > 0]
        self._require_up(carrying)
        normal = serving_in(routes, NORMAL).route
        cut = self._cut(normal)
        cases = np.union1d(moved, cut.case)
        before = self._normal_routes(cases, normal)
        each, each_cut = (np.searchsorted(cases, case) * len(routes.flow) + route for case, route in (before, cut))
        is_cut = np.isin(each, each_cut)
        spared = Serving(before.case[~is_cut], before.route[~is_cut])
        staying = spared.only(np.setdiff1d(cases, moved))
        after = Serving(np.append(routes.case[carrying], staying.case), np.append(carrying, staying.route))

        surviving = cases[self._must_survive(cases)]
        require_whole(routes, surviving, after, self.when)
        if self._network.variant.protection == "shared":
            require_kept(routes, surviving, spared, after, self.when)
        # An unprotected demand keeps what is left of its routes, and no more.
        unprotected = np.setdiff1d(moved, surviving)
        require_kept(routes, unprotected, spared, after, self.when)
        require_kept(routes, unprotected, after, spared, self.when)
        return sparse.csr_array((self._flows(after) - self._flows(before)) @ routes.loading)

    def _lost_loads(self) -> sparse.csr_array:
        """Failures by loads: not zero where the failure takes the asset down."""
        network, links = self._network, self._network.links
        failures, assets = [np.flatnonzero(links.can_fail)], [np.flatnonzero(links.can_fail)]
        for number, risk in enumerate(network.risks, len(links)):
            failures.append(np.full(len(risk.links), number))
            assets.append(np.array(risk.links, dtype=np.int64))
        if self.count > self._first_node:
            for node, first in ((links.source, 0), (links.target, 0), (network.sites.node, len(links))):
                exposed = np.flatnonzero(~np.isin(node, network.safe_nodes))
                failures.append(self._first_node + node[exposed])
                assets.append(first + exposed)
        n_assets = len(links) + len(network.sites)
        rows = np.concatenate(failures)
        columns = np.concatenate(assets)
        lost = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(self.count, n_assets))
        return sparse.csr_array(sparse.hstack([lost] * (self._routes.loading.shape[1] // n_assets)))

    def _cut(self, chosen: Ints) -> Serving:
        """Each of these routes, with its demand's case in each failure that cuts it."""
        routes = self._routes
        at, failure = (routes.loading[chosen] @ self._lost.T).nonzero()
        return Serving(routes.case_of(failure.astype(np.int64), routes.demand[chosen[at]]), chosen[at])

    def _require_up(self, chosen: Ints) -> None:
        routes = self._routes
        down = routes.loading[chosen].multiply(self._lost[routes.state[chosen]]).sum(axis=1) > 0
        for failure, demand in zip(*routes.state_and_demand(np.unique(routes.case[chosen[down]])), strict=True):
            routes.fault(demand, f"uses a link that is down{self.when(failure)}")

    def _must_survive(self, cases: Ints) -> Bools:
        demands = self._network.demands
        failure, demand = self._routes.state_and_demand(cases)
        node = failure - self._first_node
        loses_an_end = (node >= 0) & ((demands.source[demand] == node) | (demands.target[demand] == node))
        return np.asarray(demands.protected[demand] & ~loses_an_end)

    def _normal_routes(self, cases: Ints, normal: Ints) -> Serving:
        """What would serve each case if nothing had failed."""
        routes = self._routes
        shape = (len(self._network.demands), len(routes.flow))
        of_demand = sparse.csr_array((np.ones(len(normal)), (routes.demand[normal], normal)), shape=shape)
        at, route = of_demand[routes.state_and_demand(cases)[1]].nonzero()
        return Serving(cases[at], route.astype(np.int64))

    def _flows(self, serving: Serving) -> sparse.csr_array:
        """Failures by routes."""
        routes = self._routes
        failure = routes.state_and_demand(serving.case)[0]
        entries = (routes.flow[serving.route], (failure, serving.route))
        return sparse.csr_array(entries, shape=(self.count, len(routes.flow)))
