"""The network design problem. Nodes, links, modules, demands and failures are referred to by position."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints, starts_of
from gdsearch.network.problem.account import ReadAs, Units
from gdsearch.network.problem.horizon import Horizon
from gdsearch.network.problem.limits import Limits
from gdsearch.network.problem.medium import Medium, drop_in_words
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import NO_LIMIT, UNLIMITED, Equipment, PriceList
from gdsearch.network.problem.scenarios import Scenarios
from gdsearch.network.problem.shapes import Shapes
from gdsearch.network.problem.sites import ANY_SITE, NO_SITE, Sites
from gdsearch.network.problem.tree_paths import TreePaths
from gdsearch.network.problem.variant import Variant
from gdsearch.origin import Origin

NO_HOP_LIMIT = NO_LIMIT
NO_GROUP = -1


def _fill_in(table: "Links | Demands", **defaults: float) -> None:
    """Give each column that was left out its default in every row."""
    for name, default in defaults.items():
        if not len(getattr(table, name)):
            object.__setattr__(table, name, np.full(len(table.ids), default))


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
    # Whether it stands for leaving a demand unserved. Its setup cost is then lost revenue, and outside the budget.
    bypass: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))
    length: Floats = field(default_factory=lambda: np.empty(0))  # NaN, as unless given, where it is unknown.
    # Of the capacity that exists or comes with the setup, when it is full. Zero, unless given.
    drop_per_length: Floats = field(default_factory=lambda: np.empty(0))
    # Presolve adds links for sites and revenues. They have no place, and count against no node's limit.
    virtual: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))
    fixed_drop: Floats = field(default_factory=lambda: np.empty(0))  # Of such a link, at any load.
    group: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # Of such a link's site, or NO_GROUP.

    def __post_init__(self) -> None:
        _fill_in(self, one_way=False, can_fail=True, bypass=False, length=math.nan, drop_per_length=0.0)
        _fill_in(self, virtual=False, fixed_drop=0.0, group=NO_GROUP)

    def __len__(self) -> int:
        return len(self.ids)

    def where(self, kept: Bools) -> "Links":
        columns = {name: column[kept] for name, column in vars(self).items() if name != "ids"}
        return Links(tuple(compress(self.ids, kept)), **columns)


@dataclass(frozen=True, eq=False)
class Demands:
    """Each has two different ends. Its amount may be zero.

    An end is a node, or is negative where it is left open: ANY_SITE or a `group_end`. At most one end is open.
    A demand has a row for each scenario that it is in. These rows have the same id, and differ only in their amount.
    """

    ids: tuple[str, ...]
    source: Ints
    target: Ints
    amount: Floats
    max_hops: Ints  # NO_HOP_LIMIT where there is none.
    unit_cost: Floats  # Paid once for each unit, whatever its path and its backup.
    routing_unit: Floats  # Under integer routing, the amount and each path's flow are multiples of it.
    protected: Bools
    # Lost if the demand is left unserved, as it then is in every scenario. NaN, as unless given, if it must be met.
    revenue: Floats = field(default_factory=lambda: np.empty(0))
    scenario: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # The first, unless given.
    # In a radial network, on the sums over its route. Infinite, as unless given, where there is no limit.
    max_length: Floats = field(default_factory=lambda: np.empty(0))
    max_drop: Floats = field(default_factory=lambda: np.empty(0))  # In every scenario.
    # In a radial core all sites share a hub. A route may then cross only the site links of this group, if it has one.
    group: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    def __post_init__(self) -> None:
        _fill_in(self, revenue=math.nan, scenario=0, max_length=math.inf, max_drop=math.inf, group=NO_GROUP)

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

    A channel is what a load is counted on: a link, or one direction of a bidirected link, in one scenario. Channel c
    belongs to link c % links. Those of the first scenario come first, and within a scenario the forward ones.

    Under protection the failures are, in this order: each link, each risk, and each node if nodes may fail.
    The failure of a link that cannot fail, or of a safe node, takes nothing down.

    Only a network as the user stated it has sites and revenues. The methods get its core, from `presolve`.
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
    scenarios: Scenarios = field(default_factory=Scenarios.certain)
    budget: float = math.inf  # For all that is built: setups, modules and sites, but not their losses.
    spent: float = 0.0  # Of the budget, on links that presolve has taken away.
    shapes: Shapes | None = None
    read_as: tuple[ReadAs, ...] = ()
    units: Units = field(default_factory=Units)
    limits: Limits = field(default_factory=Limits)
    horizon: Horizon = field(default_factory=Horizon)
    medium: Medium | None = None
    origin: Origin = field(default_factory=Origin)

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
    def directions(self) -> int:
        """The channels of one link in one scenario."""
        return 2 if self.variant.sharing == "bidirected" else 1

    @property
    def ways(self) -> int:
        """The channels of one link."""
        return self.directions * len(self.scenarios)

    @cached_property
    def weight(self) -> Floats:
        """For each demand, that of its scenario."""
        return self.scenarios.weight[self.demands.scenario]

    @property
    def has_weights(self) -> bool:
        """Whether a path costs less by channel, where its scenario's weight is part of the price, than by link."""
        return bool((self.scenarios.weight != 1).any())

    @cached_property
    def first_row(self) -> Ints:
        """For each demand, its first row in any scenario."""
        first: dict[str, int] = {}
        return np.array([first.setdefault(name, row) for row, name in enumerate(self.demands.ids)], dtype=np.int64)

    @cached_property
    def optional(self) -> Bools:
        """The demands that may be left unserved."""
        return ~np.isnan(self.demands.revenue)

    @cached_property
    def common_end(self) -> int | None:
        """The end that all demands share, if there is one: a node, or ANY_SITE for sites of any group.

        They all leave it, or all reach it; or they do either, where a demand's direction makes no difference.
        """
        wanted = self.demands.amount > 0
        source, target = (np.maximum(end[wanted], ANY_SITE) for end in (self.demands.source, self.demands.target))
        reversible = self.variant.sharing == "undirected" and not self.one_way.any() and not self.optional.any()
        for end in (*source[:1].tolist(), *target[:1].tolist()):
            leaves, arrives = source == end, target == end
            if leaves.all() or arrives.all() or (reversible and end != ANY_SITE and (leaves | arrives).all()):
                return int(end)
        return None

    @cached_property
    def far_end(self) -> Ints:
        """For each demand, the node at the other end from the common one."""
        source, target = self.demands.source, self.demands.target
        return np.where((source < 0) | ((source == self.common_end) & (target >= 0)), target, source)

    @cached_property
    def limits_drop(self) -> bool:
        return bool(np.isfinite(self.demands.max_drop).any() or np.isfinite(self.limits.max_drop).any())

    @cached_property
    def drop_limit(self) -> Floats:
        """For each node of a core, the most that may be lost between the common end and it, if it is in use."""
        demands = self.demands
        limit = np.full(len(self.nodes), np.inf)
        limit[: len(self.limits.max_drop)] = self.limits.max_drop
        np.minimum.at(limit, self.far_end[demands.amount > 0], demands.max_drop[demands.amount > 0])
        return limit

    def drop_in_words(self, node: int, drop: float, limit: float) -> str:
        """What follows the name of the node, or of a demand at it, in a sentence on its drop and its limit."""
        of_node = self.limits.max_drop
        return drop_in_words(self.medium, float(drop), float(limit), of_node[node] if node < len(of_node) else math.inf)

    @property
    def max_links(self) -> Ints:
        """For each node of a core, how many links it may have in use; or NO_LIMIT."""
        most = np.full(len(self.nodes), NO_LIMIT)
        most[: len(self.limits.max_links)] = self.limits.max_links
        return most

    @property
    def hop_limited(self) -> Bools:
        """The demands whose limit on hops a path without loops could exceed."""
        return self.demands.max_hops < len(self.nodes) - 1

    @property
    def base_capacity(self) -> Floats:
        """Of each link, without any purchase: what exists or is required."""
        return self.links.existing_capacity + self.prices.setup_capacity * self.prices.required

    @property
    def has_diversity(self) -> bool:
        return self.limits.diversity < 1

    @cached_property
    def has_limits(self) -> bool:
        """Whether it has any of the rules that only a radial design can have."""
        limits, demands = self.limits, self.demands
        on_routes = np.isfinite(demands.max_length).any() or (demands.group != NO_GROUP).any()
        on_neighbours = limits.no_crossings or (limits.max_links != NO_LIMIT).any()
        return bool(on_routes or on_neighbours or self.limits_drop or self.has_diversity)

    @cached_property
    def courses(self) -> Shapes:
        """Of the stated links: as they are drawn, or else straight. The nodes must have places."""
        if known := self.limits.courses or self.shapes:
            return known
        assert self.coordinates is not None
        links = self.links
        points = self.coordinates[np.column_stack([links.source, links.target]).ravel()]
        return Shapes(points, starts_of(np.full(len(links), 2)), links.length, links.ids, np.zeros(len(links), bool))

    @property
    def budget_left(self) -> float:
        """For the links of this network, with room for rounding."""
        return self.budget * (1 + 1e-10) - self.spent

    @property
    def smallest_amount(self) -> float:
        return float(self.demands.amount[self.demands.amount > 0].min(initial=self.least_amount))

    @property
    def cost_of_demands(self) -> float:
        """Their own unit costs, which every design pays that serves them all."""
        return float((self.weight * self.demands.amount) @ self.demands.unit_cost)

    @property
    def constant_cost(self) -> float:
        """What every design pays that serves all demands, whatever its links."""
        return self.prices.required_cost + self.cost_of_demands

    def revenue(self, chosen: Bools) -> float:
        """Of these demands, each counted once."""
        chosen = chosen & self.optional
        return float(self.demands.revenue[np.unique(self.first_row[chosen])].sum()) if chosen.any() else 0.0

    @property
    def n_channels(self) -> int:
        return self.ways * len(self.links)

    @cached_property
    def listed(self) -> Bools:
        """For each demand, whether it is confined to its paths in `paths`."""
        return np.bincount(self.paths.demand, minlength=len(self.demands)) > 0

    @cached_property
    def listed_costs(self) -> dict[tuple[int, int], float]:
        """By the key of each listed path."""
        return dict(zip(self.paths.keys(), self.paths.cost.tolist(), strict=True))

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
        once = float(np.bincount(self.demands.scenario, self.demands.amount * self.most_crossings, 1).max())
        # A route and its dedicated backup may share a link that cannot fail.
        return 2 * once if self.variant.has_backups and not self.links.can_fail.all() else once

    @cached_property
    def failed_node(self) -> Ints:
        """For each failure, the node that it is the loss of, or -1."""
        if not self.variant.protects:
            return np.empty(0, dtype=np.int64)
        nodes = np.arange(len(self.nodes) if self.variant.failures == "nodes" else 0)
        return np.append(np.full(len(self.links) + len(self.risks), -1), nodes)

    @cached_property
    def failed_links(self) -> sparse.csr_array:
        """Failures by links: 1 where the failure takes the link down."""
        links = self.links
        each = np.arange(len(self.links))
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

    @property
    def telling_failures(self) -> list[int]:
        """Those that take down a link that could carry something."""
        return list(np.flatnonzero(self.failed_links @ (self.greatest_capacity > 0)).tolist())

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
        if isinstance(paths, TreePaths):
            return paths.in_channels(self.links.source, self.demands.scenario[paths.demand], self.directions)
        way = np.repeat(self.demands.scenario[paths.demand], paths.hops) * self.directions
        if self.directions == 2:
            way += self.tails(paths) != self.links.source[paths.links]
        return replace(paths, links=paths.links + len(self.links) * way)

    def path_ends(self, paths: Paths) -> tuple[Ints, Ints]:
        """The first and the last node of each path. Its site's node takes the place of an open end."""
        source, target = self.demands.source[paths.demand], self.demands.target[paths.demand]
        at_site = np.append(self.sites.node, NO_SITE)[paths.site]
        return np.where(source < 0, at_site, source), np.where(target < 0, at_site, target)

    def tails(self, paths: Paths) -> Ints:
        """For each entry of the paths' links, the node from which it is crossed."""
        # Crossing a link turns one of its ends into the other, as the exclusive or of the two does.
        turn = self.links.source[paths.links] ^ self.links.target[paths.links]
        turns_before = np.append(0, np.bitwise_xor.accumulate(turn))  # Those of all earlier paths too.
        first_node, _ = self.path_ends(paths)
        tails: Ints = turns_before[:-1] ^ np.repeat(turns_before[paths.start[:-1]] ^ first_node, paths.hops)
        return tails

    def to_links(self, paths: Paths) -> Paths:
        return paths if self.ways == 1 else replace(paths, links=paths.links % len(self.links))

    def priced(self, paths: Paths) -> Paths:
        """The same paths, at what they cost a unit in this network."""
        cost = paths.sums(self.links.unit_cost) + np.append(self.sites.unit_cost, 0.0)[paths.site]
        if not len(self.paths):
            return paths.with_cost(cost)
        own_costs = zip(paths.keys(), cost, strict=True)
        return replace(paths, cost=np.array([self.listed_costs.get(key, own) for key, own in own_costs]))

    def by_channel(self, capacity: Floats | None = None) -> "Network":
        """For routing alone: the network whose links are the channels, with this capacity a link or the greatest.

        Each scenario has its own copy of the nodes, and its costs per unit are weighted.
        """
        links = self.links
        demands = self.demands
        n_scenarios = len(self.scenarios)
        n_own = self.directions * len(links)  # The channels of one scenario.
        capacity = self.greatest_capacity if capacity is None else capacity
        capacity = np.tile(np.append(capacity, np.where(links.one_way, 0.0, capacity))[:n_own], n_scenarios)
        first_node = len(self.nodes) * np.arange(n_scenarios)
        source = (first_node[:, None] + np.append(links.source, links.target)[:n_own]).ravel()
        target = (first_node[:, None] + np.append(links.target, links.source)[:n_own]).ravel()
        unit_cost = np.tile(links.unit_cost, self.ways) * np.repeat(self.scenarios.weight, n_own)
        one_way, can_fail = np.tile(links.one_way, self.ways), np.tile(links.can_fail, self.ways)
        paths = self.to_channels(self.paths)
        shift = first_node[demands.scenario]
        return replace(
            self,
            nodes=self.nodes * n_scenarios,
            links=Links(links.ids * self.ways, source, target, unit_cost, capacity, one_way, can_fail),
            prices=PriceList.of_setups(np.zeros(self.n_channels), np.zeros(self.n_channels)),
            demands=replace(
                demands,
                source=demands.source + shift,
                target=demands.target + shift,
                unit_cost=demands.unit_cost * self.weight,
                scenario=np.zeros_like(shift),
            ),
            variant=Variant("directed" if self.directions == 2 else self.variant.sharing),
            paths=replace(paths, cost=paths.cost * self.weight[paths.demand]),
            risks=(),
            scenarios=Scenarios.certain(),
        )

    def in_scenarios(self, chosen: Ints) -> tuple["Network", Ints]:
        """With only these scenarios, which are sorted, at the weights that they had; and the demands' rows in them.

        So a bound for it is a bound for this network.
        """
        rows = np.flatnonzero(np.isin(self.demands.scenario, chosen))
        demands = replace(self.demands.take(rows), scenario=np.searchsorted(chosen, self.demands.scenario[rows]))
        paths = self.paths.take(np.flatnonzero(np.isin(self.paths.demand, rows)))
        paths = replace(paths, demand=np.searchsorted(rows, paths.demand))
        scenarios = Scenarios(tuple(self.scenarios.ids[at] for at in chosen), self.scenarios.weight[chosen])
        return replace(self, demands=demands, paths=paths, scenarios=scenarios), rows

    def with_paths(self, paths: Paths) -> "Network":
        return replace(self, paths=paths)

    def with_amounts(self, amount: Floats) -> "Network":
        return replace(self, demands=replace(self.demands, amount=amount))

    def with_capacity(self, capacity: Floats) -> "Network":
        """The network in which this capacity exists already, and nothing more can be built."""
        nothing = PriceList.of_setups(np.zeros(len(capacity)), np.zeros(len(capacity)))
        prices = replace(nothing, load_cost=self.prices.load_cost)
        return replace(self, links=replace(self.links, existing_capacity=capacity), prices=prices, budget=math.inf)

    def without_purchases(self, barred: Bools) -> "Network":
        """Nothing more can be built on these links."""
        prices = self.prices
        free = ~barred | self.prices.required
        prices = replace(prices, setup_cost=prices.setup_cost * free, setup_capacity=prices.setup_capacity * free)
        return replace(self, prices=replace(prices, max_modules=prices.max_modules * ~barred))

    def without_cost_of_demands(self) -> "Network":
        return replace(self, demands=replace(self.demands, unit_cost=np.zeros(len(self.demands))))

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
        links = self.links
        paths = self.paths.within(kept)
        position = np.cumsum(kept) - 1
        return replace(
            self,
            links=links.where(kept),
            prices=self.prices.restricted(kept),
            paths=replace(paths, links=position[paths.links]),
            risks=tuple(
                Risk(risk.id, tuple(int(position[at]) for at in risk.links if kept[at])) for risk in self.risks
            ),
            shapes=None,
        )
