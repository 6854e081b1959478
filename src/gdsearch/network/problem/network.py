"""The network design problem. Nodes, links, modules, demands and failures are referred to by position."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.problem.account import ReadAs, Units
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED, Equipment, PriceList
from gdsearch.network.problem.shapes import Shapes
from gdsearch.network.problem.sites import NO_SITE, Sites
from gdsearch.network.problem.variant import Variant

NO_HOP_LIMIT = NO_LIMIT


@dataclass(frozen=True, eq=False)
class Links:
    ids: tuple[str, ...]
    source: Ints
    target: Ints
    unit_cost: Floats  # Paid by all flow of the normal state, and by dedicated backups.
    existing_capacity: Floats  # Free to use, whatever is built.
    # Whether it carries flow from its source to its target only. Unless given, no link is one-way.
    one_way: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))
    # Unless given, every link can. One that cannot is lost only with one of its ends.
    can_fail: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))

    def __post_init__(self) -> None:
        if not len(self.one_way):
            object.__setattr__(self, "one_way", np.zeros(len(self.ids), dtype=bool))
        if not len(self.can_fail):
            object.__setattr__(self, "can_fail", np.ones(len(self.ids), dtype=bool))

    def __len__(self) -> int:
        return len(self.ids)

    def where(self, kept: Bools) -> "Links":
        columns = {name: column[kept] for name, column in vars(self).items() if name != "ids"}
        return Links(tuple(compress(self.ids, kept)), **columns)


@dataclass(frozen=True, eq=False)
class Demands:
    """Each has two different ends. Its amount may be zero.

    An end is a node, or is negative where it is left open: ANY_SITE or a `group_end`. At most one end is open.
    """

    ids: tuple[str, ...]
    source: Ints
    target: Ints
    amount: Floats
    max_hops: Ints  # NO_HOP_LIMIT where there is none.
    unit_cost: Floats  # Paid for each unit, whatever its path.
    routing_unit: Floats  # Under integer routing, the amount and each path's flow are multiples of it.
    protected: Bools

    @classmethod
    def plain(
        cls, ids: tuple[str, ...], source: Ints, target: Ints, amount: Floats, max_hops: Ints, unit_cost: Floats
    ) -> "Demands":
        return cls(ids, source, target, amount, max_hops, unit_cost, np.ones(len(ids)), np.ones(len(ids), dtype=bool))

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, chosen: Ints) -> "Demands":
        columns = {name: column[chosen] for name, column in vars(self).items() if name != "ids"}
        return Demands(tuple(self.ids[demand] for demand in chosen.tolist()), **columns)


@dataclass(frozen=True)
class Risk:
    """Links that fail together."""

    id: str
    links: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Network:
    """Candidate links and the demands to route over them. All numbers are finite and not negative.

    A demand that appears in `paths` may use only those paths, which are distinct, sorted by demand and within its
    hop limit. Any other demand may use every path within its hop limit, at the sum of the links' unit costs.

    A channel is what a load is counted on: a link, or one direction of a bidirected link. Channel c belongs to link
    c % links; the backward ones come second.

    Under protection the failures are, in this order: each link, each risk, and each node if nodes may fail.
    The failure of a link that cannot fail, or of a safe node, takes nothing down.

    Only a network as the user stated it has sites. Methods, formulations and bounds get its core, from `presolve`.
    """

    nodes: tuple[str, ...]
    links: Links
    prices: PriceList
    demands: Demands
    variant: Variant = field(default_factory=Variant)
    paths: Paths = field(default_factory=Paths.none)
    coordinates: Floats | None = None  # One row (x, y) a node; NaN where unknown.
    name: str = ""
    risks: tuple[Risk, ...] = ()
    existing_cost: float = 0.0  # The same for every design, and no part of the objective.
    sndlib: bool = False  # Whether it was read from an SNDlib file.
    geographic: bool = False  # Whether the coordinates are longitude and latitude.
    sites: Sites = field(default_factory=Sites.none)
    safe_nodes: tuple[int, ...] = ()  # The hubs that stand for open ends. They never fail, and no loop may join them.
    least_amount: float = math.inf  # The smallest demand as stated, if presolve has hidden it. Tolerances follow it.
    shapes: Shapes | None = None
    read_as: tuple[ReadAs, ...] = ()
    units: Units = field(default_factory=Units)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} nodes, {len(self.links)} links, {len(self.demands)} demands"
        return f"<Network {self.name!r}: {sizes}>"

    @property
    def directed(self) -> bool:
        return self.variant.sharing == "directed"

    @cached_property
    def one_way(self) -> Bools:
        """For each link, whether flow may cross it from its source to its target only."""
        return self.links.one_way | self.directed

    @property
    def groups(self) -> tuple[str, ...]:
        return self.sites.groups

    @property
    def ways(self) -> int:
        """The channels of one link."""
        return 2 if self.variant.sharing == "bidirected" else 1

    @property
    def n_channels(self) -> int:
        return self.ways * len(self.links)

    @cached_property
    def listed(self) -> Bools:
        """For each demand, whether it is confined to its paths in `paths`."""
        return np.bincount(self.paths.demand, minlength=len(self.demands)) > 0

    @cached_property
    def grain(self) -> Floats:
        """For each demand, what the flow on a path must be a multiple of; 0 where it may be anything."""
        demands = self.demands
        grains = {"split": np.zeros(len(demands)), "integer": demands.routing_unit, "single": demands.amount}
        return grains[self.variant.routing]

    @cached_property
    def protected(self) -> Bools:
        """The demands that must survive every failure but that of their own ends."""
        return self.demands.protected & (self.demands.amount > 0) & self.variant.protects

    @cached_property
    def greatest_capacity(self) -> Floats:
        return np.minimum(self.links.existing_capacity + self.prices.greatest_capacity, UNLIMITED)

    @cached_property
    def most_crossings(self) -> Ints:
        """For each demand, how often one path can cross one link: once, unless a listed walk doubles back."""
        entries = self.paths.incidence(len(self.links)).tocoo()
        most = np.ones(len(self.demands), dtype=np.int64)
        np.maximum.at(most, self.paths.demand[entries.col], entries.data.astype(np.int64))
        return most

    @property
    def most_load(self) -> float:
        """No link needs more capacity than this."""
        once = float(self.demands.amount @ self.most_crossings)
        # A route and its dedicated backup may share a link that cannot fail.
        return 2 * once if self.variant.has_backups and not self.links.can_fail.all() else once

    @cached_property
    def failed_node(self) -> Ints:
        """For each failure, the node that it is the loss of, or -1."""
        nodes = np.arange(len(self.nodes) * (self.variant.failures == "nodes"))
        every = np.append(np.full(len(self.links) + len(self.risks), -1), nodes)
        return every[: len(every) * self.variant.protects]

    @cached_property
    def failed_links(self) -> sparse.csr_array:
        """Failures by links: 1 where the failure takes the link down."""
        links, each = self.links, np.arange(len(self.links))
        first_node = len(links) + len(self.risks)
        risk = np.repeat(np.arange(len(links), first_node), [len(risk.links) for risk in self.risks])
        at_risk = np.array([link for risk in self.risks for link in risk.links], dtype=np.int64)
        rows = np.concatenate([each, risk, first_node + links.source, first_node + links.target])
        columns = np.concatenate([each, at_risk, each, each])
        harmless = np.append(each[~links.can_fail], first_node + np.array(self.safe_nodes, dtype=np.int64))
        possible = ~np.isin(rows, harmless)
        entries = (np.ones(possible.sum()), (rows[possible], columns[possible]))
        every = sparse.csr_array(entries, shape=(first_node + len(self.nodes), len(links)))
        return every[: len(self.failed_node)].sign()

    def lost_links(self, failure: int) -> Ints:
        matrix = self.failed_links
        return np.asarray(matrix.indices[matrix.indptr[failure] : matrix.indptr[failure + 1]], dtype=np.int64)

    def surviving(self, failure: int) -> Bools:
        """The demands that must still be met in full."""
        node = self.failed_node[failure]
        survives: Bools = self.protected & (self.demands.source != node) & (self.demands.target != node)
        return survives

    def hits(self, paths: Paths) -> sparse.csr_array:
        """Failures by paths: 1 where the failure cuts the path."""
        return sparse.csr_array(self.failed_links @ paths.incidence(len(self.links))).sign()

    def capacity(self, equipment: Equipment) -> Floats:
        return np.minimum(self.links.existing_capacity + self.prices.capacity(equipment), UNLIMITED)

    def to_channels(self, paths: Paths) -> Paths:
        """The same paths, as lists of channels."""
        if self.ways == 1:
            return paths
        backward = self.tails(paths) != self.links.source[paths.links]
        return replace(paths, links=paths.links + len(self.links) * backward)

    def path_ends(self, paths: Paths) -> tuple[Ints, Ints]:
        """The first and the last node of each path. Its site's node takes the place of an open end."""
        source, target = self.demands.source[paths.demand], self.demands.target[paths.demand]
        at_site = np.append(self.sites.node, NO_SITE)[paths.site]
        return np.where(source < 0, at_site, source), np.where(target < 0, at_site, target)

    def tails(self, paths: Paths) -> Ints:
        """For each entry of the paths' links, the node from which it is crossed."""
        # Crossing a link turns one of its ends into the other, as the exclusive or of the two does.
        turns = np.append(0, np.bitwise_xor.accumulate(self.links.source[paths.links] ^ self.links.target[paths.links]))
        tails: Ints = turns[:-1] ^ np.repeat(turns[paths.start[:-1]] ^ self.path_ends(paths)[0], paths.hops)
        return tails

    def to_links(self, paths: Paths) -> Paths:
        return paths if self.ways == 1 else replace(paths, links=paths.links % len(self.links))

    def priced(self, paths: Paths) -> Paths:
        """The same paths, at what they cost a unit in this network."""
        cost = self.links.unit_cost @ paths.incidence(len(self.links))
        cost = cost + np.append(self.sites.unit_cost, 0.0)[paths.site]
        if not len(self.paths):
            return replace(paths, cost=cost)
        listed = dict(zip(self.paths.keys(), self.paths.cost.tolist(), strict=True))
        return replace(
            paths, cost=np.array([listed.get(key, own) for key, own in zip(paths.keys(), cost, strict=True)])
        )

    def by_channel(self, capacity: Floats | None = None) -> "Network":
        """For routing alone: the network whose links are the channels, with this capacity a link or the greatest."""
        links, n = self.links, self.n_channels
        capacity = self.greatest_capacity if capacity is None else capacity
        ends = (np.append(links.source, links.target)[:n], np.append(links.target, links.source)[:n])
        capacity = np.append(capacity, np.where(links.one_way, 0.0, capacity))[:n]
        unit_cost = np.tile(links.unit_cost, self.ways)
        one_way, can_fail = np.tile(links.one_way, self.ways), np.tile(links.can_fail, self.ways)
        return replace(
            self,
            links=Links(links.ids * self.ways, *ends, unit_cost, capacity, one_way, can_fail),
            prices=PriceList.of_setups(np.zeros(n), np.zeros(n)),
            variant=Variant("directed" if self.ways == 2 else self.variant.sharing),
            paths=self.to_channels(self.paths),
            risks=(),
        )

    def with_paths(self, paths: Paths) -> "Network":
        return replace(self, paths=paths)

    def with_amounts(self, amount: Floats) -> "Network":
        return replace(self, demands=replace(self.demands, amount=amount))

    def with_capacity(self, capacity: Floats) -> "Network":
        """The network in which this capacity exists already, and nothing more can be built."""
        nothing = PriceList.of_setups(np.zeros(len(capacity)), np.zeros(len(capacity)))
        prices = replace(nothing, load_cost=self.prices.load_cost)
        return replace(self, links=replace(self.links, existing_capacity=capacity), prices=prices)

    def without_purchases(self, barred: Bools) -> "Network":
        """Nothing more can be built on these links."""
        prices, free = self.prices, ~barred | self.prices.required
        prices = replace(prices, setup_cost=prices.setup_cost * free, setup_capacity=prices.setup_capacity * free)
        return replace(self, prices=replace(prices, max_modules=prices.max_modules * ~barred))

    def without_unit_costs(self) -> "Network":
        """Nor any price on the load."""
        zeros = np.zeros(len(self.links))
        return replace(
            self,
            links=replace(self.links, unit_cost=zeros),
            prices=replace(self.prices, load_cost=zeros),
            paths=replace(self.paths, cost=np.zeros(len(self.paths))),
        )

    def relaxed(self) -> "Network":
        """With split flows and no failures. A bound for it is a bound for this network."""
        return replace(self, variant=Variant(self.variant.sharing))

    def restricted(self, kept: Bools) -> "Network":
        """With only these links, renumbered. They must leave a path to each demand that has listed paths."""
        links, paths, position = self.links, self.paths.within(kept), np.cumsum(kept) - 1
        return replace(
            self,
            links=links.where(kept),
            prices=self.prices.restricted(kept),
            paths=replace(paths, links=position[paths.links]),
            risks=tuple(Risk(r.id, tuple(int(position[e]) for e in r.links if kept[e])) for r in self.risks),
            shapes=None,
        )
