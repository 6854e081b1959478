"""What is lost on the way through a radial design, in the words of the trade: pressure, voltage, velocity, current."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.formats.spreadsheet import Columns
from gdsearch.network.graphs.forest import NONE, Forest
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.medium import DROP_UNITS, PASCALS_A_BAR, SIZE_COLUMNS
from gdsearch.network.problem.network import Network
from gdsearch.report.route_tables import scenario_column
from gdsearch.report.words import names_at

UNITS = {
    "heat": {"draw": "kW", "diameter": "mm", "roughness": "mm", "gradient": "Pa/m", "velocity": "m/s"},
    "water": {"draw": "l/s", "diameter": "mm", "gradient": "m/km", "velocity": "m/s"},
    "power": {"draw": "kW", "resistance": "Ω/km", "reactance": "Ω/km", "current": "A", "rated_current": "A"},
}
SHARED_UNITS = {"metres": "m", "elevation": "m", "head": "m", "pressure": "m", "min_pressure": "m", "voltage": "V"}


class Critical(NamedTuple):
    """The demand that is nearest to its limit, or else loses most. The arrays follow its route from the source."""

    demand: int  # Its row.
    words: str  # What follows its name, as in 'loses 4.9% where 5% is allowed'.
    links: Ints
    distance: Floats  # In the unit of the lengths. It starts at 0, and so has one entry more than the links.
    label: str  # Of the values: the drop, or for water the head.
    values: Floats
    limit: float  # For the last value: the most drop, or the least head. Not finite if there is none.
    ground: Floats  # The elevations; NaN where they are unknown.


class _Tree(NamedTuple):
    nodes: Ints  # Those in use, from the sources outwards.
    upstream: Ints  # For every node, the one before it, or NONE.
    feed: Ints  # The link between the two.


@dataclass(frozen=True, eq=False)
class Drops:
    network: Network
    design: Design

    @cached_property
    def units(self) -> dict[str, str]:
        """Of the columns that have one, by heading."""
        if self.network.medium is None:
            return {}
        kind = self.network.medium.kind
        return UNITS[kind] | SHARED_UNITS | dict.fromkeys(("drop", "max_drop"), DROP_UNITS[kind])

    @cached_property
    def link_columns(self) -> dict[str, Floats]:
        """For every link of the network, in its busiest scenario."""
        medium = self.network.medium
        drop = self._link_drop.max(axis=0)
        usage = self._usage.max(axis=0)
        if medium is None:
            return {"drop": drop}
        if medium.kind == "power":
            return {**self._size_columns, "current": usage * self._sizes["current"], "drop": drop}
        a_metre = self._drop_per_length * usage**self.network.limits.drop_exponent / medium.length_scale
        # Heat loses half of its drop in each of two pipes.
        gradient = a_metre * (PASCALS_A_BAR / 2 if medium.kind == "heat" else 1000)
        return {**self._size_columns, "gradient": gradient, "velocity": usage * self._sizes["velocity"], "drop": drop}

    @cached_property
    def node_columns(self) -> dict[str, Floats]:
        """For every node of the network, in its worst scenario; NaN where it is not in use."""
        return self._state(np.arange(len(self.network.nodes)), self._node_drop.max(axis=0))

    @cached_property
    def demand_table(self) -> Columns:
        """Each demand that is served, in each of its scenarios, the nearest to its limit first."""
        network, rows = self.network, self._served
        demands = network.demands
        node = network.far_end[rows]
        drop = self._node_drop[demands.scenario[rows], node]
        state = self._state(node, drop)
        if "pressure" in state:
            limits = {"min_pressure": np.round(state["head"] + drop - self._limit[rows] - state["elevation"], 9)}
        else:
            limits = {"max_drop": self._limit[rows]}
        names = {"demand": names_at(demands.ids, rows), "node": names_at(network.nodes, node)}
        return {**names, **scenario_column(network, rows), **state, **limits}

    @cached_property
    def node_table(self) -> Columns:
        """For a simulator: the nodes in use, from the sources outwards, each with the link that feeds it.

        It shows the critical demand's scenario, in the medium's own units. A node draws what reaches it less what goes
        on, so that each link carries the load that it is sized for. Under diversity that is negative at a junction.
        """
        network, medium = self.network, self.network.medium
        assert medium is not None
        demand = self.critical.demand if self.critical else 0
        scenario = network.demands.scenario[demand]
        nodes = self._tree.nodes
        upstream, feed = self._tree.upstream[nodes], self._tree.feed[nodes]
        is_fed = feed != NONE
        load = np.where(is_fed, self._load[scenario, feed], 0.0) * medium.amount_scale
        passed_on = np.bincount(upstream[is_fed], load[is_fed], len(network.nodes))[nodes]
        of_feed = {"metres": network.links.length * medium.length_scale, **self._size_columns}
        return {
            "node": names_at(network.nodes, nodes),
            "upstream": names_at((*network.nodes, ""), upstream),
            "link": names_at((*network.links.ids, ""), feed),
            **scenario_column(network, np.full(len(nodes), demand)),
            **{name: np.where(is_fed, column[feed], np.nan) for name, column in of_feed.items()},
            "draw": np.where(is_fed, np.round(load - passed_on, 10), 0.0),
            **self._state(nodes, self._node_drop[scenario, nodes]),
        }

    @cached_property
    def critical(self) -> Critical | None:
        """None if nobody is served."""
        if not len(self._served):
            return None
        network, upstream = self.network, self._tree.upstream
        demand = int(self._served[0])
        way = [int(network.far_end[demand])]
        while upstream[way[-1]] != NONE:
            way.append(int(upstream[way[-1]]))
        nodes = np.array(way[::-1])
        links = self._tree.feed[nodes[1:]]
        drop = self._node_drop[network.demands.scenario[demand], nodes]
        state = self._state(nodes, drop)
        limit = self._limit[demand]
        words = network.drop_in_words(nodes[-1], drop[-1], limit)
        distance = np.append(0.0, np.nan_to_num(network.links.length[links]).cumsum())
        if "head" in state:
            least_head = state["head"][-1] + drop[-1] - limit
            return Critical(demand, words, links, distance, "head", state["head"], least_head, state["elevation"])
        return Critical(demand, words, links, distance, "drop", drop, limit, np.full(len(nodes), np.nan))

    def _state(self, nodes: Ints, drop: Floats) -> dict[str, Floats]:
        """At these nodes, where they have these drops."""
        medium = self.network.medium
        if medium is not None and medium.kind == "power":
            return {"drop": drop, "voltage": medium.settings["voltage"] * (1 - drop / 100)}
        if medium is None or medium.top_head is None:
            return {"drop": drop}
        elevation = medium.below_top(self._node_limit[nodes])
        head = medium.top_head - drop
        return {"elevation": elevation, "head": head, "pressure": head - elevation}

    @cached_property
    def _served(self) -> Ints:
        """The rows of the demands, the nearest to its limit first."""
        network = self.network
        rows = np.unique(self.design.routes.demand[self.design.flow > 0])
        drop = self._node_drop[network.demands.scenario[rows], network.far_end[rows]]
        return np.asarray(rows[np.lexsort((-drop, self._limit[rows] - drop))])

    @cached_property
    def _node_limit(self) -> Floats:
        limit = self.network.limits.max_drop
        return limit if len(limit) else np.full(len(self.network.nodes), np.inf)

    @cached_property
    def _limit(self) -> Floats:
        """Of each demand: its own, or that of its node."""
        return np.minimum(self.network.demands.max_drop, self._node_limit[self.network.far_end])

    @cached_property
    def _load(self) -> Floats:
        """Scenarios by links."""
        network = self.network
        load = self.design.steady_load(network).reshape(len(network.scenarios), network.directions, -1)
        return np.asarray(load.max(axis=1))

    @cached_property
    def _usage(self) -> Floats:
        capacity = self.design.capacity(self.network)
        return np.asarray(np.divide(self._load, capacity, out=np.zeros_like(self._load), where=capacity > 0))

    @cached_property
    def _drop_per_length(self) -> Floats:
        """Of each link when it is full. Of a module and what lies beside it, the steeper counts."""
        links, prices = self.network.links, self.network.prices
        has_own = (links.existing_capacity > 0) | (self.design.built & (prices.setup_capacity > 0))
        steepest = np.where(has_own, links.drop_per_length, 0.0)
        bought = self.design.equipment.counts > 0
        np.maximum.at(steepest, prices.modules.link[bought], prices.modules.drop_per_length[bought])
        return steepest

    @cached_property
    def _sizes(self) -> dict[str, Floats]:
        assert self.network.medium is not None
        return self.network.medium.sizes_of(self.design.capacity(self.network), self._drop_per_length)

    @cached_property
    def _size_columns(self) -> dict[str, Floats]:
        assert self.network.medium is not None
        names = SIZE_COLUMNS[self.network.medium.kind]
        return {"rated_current" if name == "current" else name: self._sizes[name] for name in names}

    @cached_property
    def _link_drop(self) -> Floats:
        """Scenarios by links."""
        when_full = self._drop_per_length * np.nan_to_num(self.network.links.length)
        return np.asarray(when_full * self._usage**self.network.limits.drop_exponent)

    @cached_property
    def _sources(self) -> dict[int, float]:
        """The nodes at which the trees start, with what is lost there already."""
        network, sites = self.network, self.network.sites
        if network.common_end is not None and network.common_end >= 0:
            return {network.common_end: 0.0}
        in_use = np.unique(self.design.routes.site[self.design.flow > 0])
        return dict(zip(sites.node[in_use].tolist(), sites.drop[in_use].tolist(), strict=True))

    @cached_property
    def _tree(self) -> _Tree:
        links = self.network.links
        used = np.flatnonzero(self._load.any(axis=0))
        is_source = np.isin(np.arange(len(self.network.nodes)), list(self._sources))
        forest = Forest(len(is_source), links.source[used], links.target[used], rank=is_source.astype(np.float64))
        nodes = np.flatnonzero(is_source | (forest.parent != NONE))
        outwards = np.argsort(forest.depth[nodes], kind="stable")
        return _Tree(nodes[outwards], forest.parent, feed=np.append(used, NONE)[forest.edge])

    @cached_property
    def _node_drop(self) -> Floats:
        """Scenarios by nodes; NaN at those that are not in use."""
        nodes, upstream, feed = self._tree
        drop = np.full((len(self.network.scenarios), len(self.network.nodes)), np.nan)
        for node, before, link in zip(nodes.tolist(), upstream[nodes].tolist(), feed[nodes].tolist(), strict=True):
            drop[:, node] = self._sources[node] if link == NONE else drop[:, before] + self._link_drop[:, link]
        return drop


def drops_of(network: Network, design: Design) -> Drops | None:
    """None unless the network has a medium, or a limit on the drop."""
    return Drops(network, design) if network.medium is not None or network.limits_drop else None
