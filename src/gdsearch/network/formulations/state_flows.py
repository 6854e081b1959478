"""The flow variables of one state in a MIP: one a listed path, and then the arc flows of the other demands."""

from functools import cached_property

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, indicator, smallest_in_group
from gdsearch.network.formulations.arc_flows import arc_flows
from gdsearch.network.formulations.assembly import Assembly, Term
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths

# Within its tolerances a solver can send this share of a demand over a link that it has not built.
TRICKLE = 1e-6


class StateFlows:
    """Adds its columns to the assembly. A variable counts in its demand's grain, or else in the unit."""

    def __init__(
        self,
        assembly: Assembly,
        network: Network,
        unit: float,
        compact: bool,
        wanted: Bools | None = None,
        failure: int | None = None,
    ) -> None:
        """For the wanted demands, or all. Flow pays its unit costs unless it is that of a failure."""
        self._network = network
        capacity = network.greatest_capacity.copy()
        if failure is not None:
            capacity[network.lost_links(failure)] = 0.0
        self.amount = network.demands.amount * (True if wanted is None else wanted)
        self._channels = channels = network.by_channel(capacity).with_amounts(self.amount)
        paths = channels.paths if failure is None else channels.paths.within(channels.greatest_capacity > 0)
        self.paths = paths if wanted is None else paths.take(np.flatnonzero(wanted[paths.demand]))
        shares = compact and network.variant.routing != "single"
        self._arcs = arcs = arc_flows(channels, network.grain if shares else None)
        self._demand_scale = np.where(network.grain > 0, network.grain, unit)
        self.commodity = np.append(self.paths.demand, arcs.commodity)
        self.scale = self._demand_scale[self.commodity]
        # By commodity: the sum of its demands, and the smallest.
        member = np.arange(len(self.amount))
        member[arcs.demands] = arcs.commodity_of
        self.total = np.bincount(member, self.amount, len(member))
        self.smallest = smallest_in_group(np.where(self.amount > 0, self.amount, np.inf), member, len(member))
        self.integer = network.grain[self.commodity] > 0
        unit_cost = channels.demands.unit_cost
        cost = np.append(self.paths.cost + unit_cost[self.paths.demand], channels.links.unit_cost[arcs.link])
        self.constant_cost = float(unit_cost[arcs.demands] @ self.amount[arcs.demands])
        upper = self.total[self.commodity] / self.scale
        alone = (np.arange(len(upper)) >= len(self.paths)) & (self.total == self.smallest)[self.commodity]
        upper = np.where(self.integer, np.round(upper), np.where(alone, upper, np.inf))
        self.first = assembly.add_columns(cost * self.scale * (failure is None), upper, self.integer)

    def __len__(self) -> int:
        return len(self.scale)

    @cached_property
    def loading(self) -> sparse.csc_array:
        """Channels by variables: the load that a value of 1 brings."""
        n_channels = self._network.n_channels
        crossing = sparse.hstack([self.paths.incidence(n_channels), indicator(self._arcs.link, n_channels)])
        return sparse.csc_array(crossing.multiply(self.scale[None, :]))

    def crossings(self, count: int) -> tuple[Ints, sparse.csr_array]:
        """The pairs commodity * count + link, and for each the variables that cross there, however often.

        The count is that of the links, or of the channels to have those in their place.
        """
        entries = self.loading.tocoo()
        pairs, row = np.unique(self.commodity[entries.col] * count + entries.row % count, return_inverse=True)
        return pairs, sparse.csr_array((np.ones(len(row)), (row, entries.col)), shape=(len(pairs), len(self))).sign()

    def add_demand_rows(self, assembly: Assembly, amounts: Term | None = None) -> None:
        """Each demand is met. `amounts`, demands by other variables, stands for amounts that depend on them."""
        n_demands = len(self.amount)
        listed = np.flatnonzero(self._network.listed & (self.amount > 0))
        balance, supply = self._arcs.conservation()
        matrix = sparse.block_diag([indicator(self.paths.demand, n_demands).tocsr()[listed], balance])
        at_nodes = supply @ indicator(self._arcs.demands, n_demands).T
        supply = sparse.vstack([indicator(listed, n_demands).T, at_nodes]).tocsr()
        if amounts is not None:
            needed = supply @ amounts[1].multiply(1 / self._demand_scale[:, None])
            assembly.add_rows([(self.first, matrix), (amounts[0], -needed)], 0.0, 0.0)
            return
        units = self.amount / self._demand_scale
        needed = supply @ np.where(self._network.grain > 0, np.round(units), units)
        # The paper's model lets paths carry more than is needed, which only plain split flows can ignore.
        loose = len(listed) * self._network.variant.plain
        assembly.add_rows([(self.first, matrix)], needed, np.where(np.arange(len(needed)) < loose, np.inf, needed))

    def routes(self, values: Floats, closed: Bools, amount: Floats | None = None) -> tuple[Paths, Floats]:
        """From the values of the whole model, with these links closed; for other amounts if they are given."""
        own = values[self.first : self.first + len(self)]
        flow = np.where(self.integer, np.round(own), own) * self.scale
        blocked = np.tile(closed, self._network.ways) @ self.loading > 0
        flow[blocked & (flow < TRICKLE * self.smallest[self.commodity])] = 0.0
        path_flow, arc_flow = np.split(flow, [len(self.paths)])
        routes, flow = self._arcs.decompose(self._channels, arc_flow, self.amount if amount is None else amount)
        return self._network.to_links(Paths.joined([self.paths, routes])), np.append(path_flow, flow)

    def values(self, routes: Paths, flow: Floats) -> Floats | None:
        """Of these variables, for a routing; None if it uses a path that they cannot express."""
        routes = self._network.to_channels(routes)
        free = np.isin(routes.demand, self._arcs.demands)
        arc_flow = self._arcs.compose(routes.take(np.flatnonzero(free)), flow[free])
        keys = routes.take(np.flatnonzero(~free)).keys()
        column = {key: at for at, key in enumerate(self.paths.keys())}
        columns = [column.get(key, -1) for key in keys]
        if arc_flow is None or -1 in columns:
            return None
        values = np.append(np.bincount(columns, flow[~free], len(self.paths)), arc_flow) / self.scale
        return np.where(self.integer, np.round(values), values)
