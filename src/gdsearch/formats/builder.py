"""Assembles a Network row by row, and refuses what no reader may let through."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from gdsearch.errors import bad_input, notify, shown, suggestion
from gdsearch.formats.fields import (
    LARGEST_NUMBER,
    Place,
    checked_capacity,
    checked_limit,
    checked_name,
    clean_name,
    require_amounts,
    require_count,
)
from gdsearch.network.problem.network import Demands, Links, Network, Risk
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import Modules, PriceList
from gdsearch.network.problem.scenarios import Scenarios
from gdsearch.network.problem.sites import ANY_SITE, Sites, group_end
from gdsearch.network.problem.variant import Variant

ARRAY_TYPES = {int: np.int64, bool: np.bool_}


class _Link(NamedTuple):
    source: int
    target: int
    unit_cost: float
    existing_capacity: float
    one_way: bool
    length: float
    drop_per_length: float


class _Setup(NamedTuple):
    setup_capacity: float
    setup_cost: float
    required: bool
    max_modules: int
    load_cost: float


class _Module(NamedTuple):
    link: int
    capacity: float
    cost: float
    name: str
    drop_per_length: float


class _Demand(NamedTuple):
    source: int
    target: int
    max_hops: int
    unit_cost: float
    routing_unit: float
    protected: bool
    revenue: float | None
    max_length: float
    max_drop: float


class _Site(NamedTuple):
    node: int
    group: str
    capacity: float
    fixed_cost: float
    unit_cost: float


class NetworkBuilder:
    """Add nodes, links, sites, scenarios, demands and paths in this order."""

    def __init__(self, name: str, variant: Variant, fractional: bool = False) -> None:
        """`fractional` lets parts of modules be bought."""
        self._name = name
        self._variant = variant
        self._fractional = fractional
        self._directed = variant.sharing == "directed"
        self._modules: list[_Module] = []
        self._risks: dict[str, dict[int, None]] = {}
        self._positions: dict[str, dict[str, int]] = {"node": {}, "link": {}, "demand": {}, "site": {}, "scenario": {}}
        self._weights: list[float] = []
        self._amounts: dict[tuple[int, int], float] = {}  # By demand and scenario.
        self._sites: list[_Site] = []
        self._groups: dict[str, int] = {}
        self._coordinates: dict[int, tuple[float, float]] = {}
        self._links: list[_Link] = []
        self._setups: list[_Setup] = []  # One for each link.
        self._demands: list[_Demand] = []
        self._paths: dict[tuple[int, tuple[int, ...]], float] = {}
        self._too_long: dict[int, Place] = {}

    def has_node(self, name: str) -> bool:
        return clean_name(name) in self._positions["node"]

    def add_node(self, place: Place, name: str, x: float = math.nan, y: float = math.nan) -> None:
        node = self._register(place, "node", name)
        if abs(x) > LARGEST_NUMBER or abs(y) > LARGEST_NUMBER:
            raise place.error("a coordinate is too large", f"Keep it within {LARGEST_NUMBER:g}")
        if math.isfinite(x) and math.isfinite(y):
            self._coordinates[node] = (x, y)

    def add_link(
        self,
        place: Place,
        name: str,
        ends: Sequence[str],
        capacity: float = 0.0,
        fixed_cost: float = 0.0,
        unit_cost: float = 0.0,
        existing_capacity: float = 0.0,
        *,
        max_modules: float = math.inf,
        required: bool = False,
        load_cost: float = 0.0,
        directed: bool = False,
        length: float = math.nan,
        drop_per_length: float = 0.0,
    ) -> None:
        """A capacity may be infinite. `load_cost` is paid for each unit of the peak load."""
        self._register(place, "link", name)
        source = self._find(place, "node", ends[0])
        target = self._find(place, "node", ends[1])
        capacity = checked_capacity(place, "capacity", capacity)
        if not (0 <= fixed_cost <= LARGEST_NUMBER and 0 <= unit_cost <= LARGEST_NUMBER) or load_cost:  # Seldom so.
            require_amounts(place, fixed_cost=fixed_cost, unit_cost=unit_cost, routing_cost=load_cost)
        existing_capacity = checked_capacity(place, "existing_capacity", existing_capacity)
        most_modules = checked_limit(place, "max_modules", max_modules, least=0)
        if load_cost and self._variant.sharing != "bidirected" and not self._variant.has_states:
            unit_cost, load_cost = unit_cost + load_cost, 0.0  # All flow that pays a unit cost makes up the peak.
        self._links.append(_Link(source, target, unit_cost, existing_capacity, directed, length, drop_per_length))
        self._setups.append(_Setup(capacity, fixed_cost, required, most_modules, load_cost))

    def add_module(
        self, place: Place, link_name: str, capacity: float, cost: float, name: str = "", drop_per_length: float = 0.0
    ) -> None:
        link = self._find(place, "link", link_name)
        capacity = checked_capacity(place, "capacity", capacity)
        if not capacity:
            raise place.error("the module has no capacity", "Give it a capacity above zero, or remove it")
        require_amounts(place, cost=cost)
        require_count(place, "module", len(self._modules) + 1)
        name = checked_name(place, "module", name) if name else ""
        self._modules.append(_Module(link, capacity, cost, name, drop_per_length))

    def add_risk(self, place: Place, name: str, link_name: str) -> None:
        """Put one more link at this risk."""
        self._risks.setdefault(checked_name(place, "risk", name), {})[self._find(place, "link", link_name)] = None

    def add_site(
        self,
        place: Place,
        name: str,
        node: str,
        group: str = "",
        capacity: float = math.inf,
        fixed_cost: float = 0.0,
        unit_cost: float = 0.0,
    ) -> None:
        self._register(place, "site", name)
        capacity = checked_capacity(place, "capacity", capacity)
        require_amounts(place, fixed_cost=fixed_cost, unit_cost=unit_cost)
        if group:
            group = checked_name(place, "group", group)
            self._groups.setdefault(group, len(self._groups))
        self._sites.append(_Site(self._find(place, "node", node), group, capacity, fixed_cost, unit_cost))

    def add_scenario(self, place: Place, name: str, weight: float = 1.0) -> None:
        self._register(place, "scenario", name)
        if not 0 < weight <= LARGEST_NUMBER:
            raise place.error(f"weight is {weight:g}", "Give a number above zero, however small")
        self._weights.append(weight)

    def add_demand(
        self,
        place: Place,
        name: str,
        ends: Sequence[str],
        amount: float,
        max_hops: float = math.inf,
        unit_cost: float = 0.0,
        *,
        routing_unit: float = 1.0,
        protected: bool = True,
        revenue: float = math.nan,
        scenario: str = "",
        max_length: float = math.inf,
        max_drop: float = math.inf,
    ) -> None:
        """An end is a node, a group of sites, or empty for any site. Without a scenario, it is in all."""
        index = self._positions["demand"].get(name) if self._weights else None
        if index is None:
            index = self._register(place, "demand", name)
        source, target = self._end(place, ends[0]), self._end(place, ends[1])
        if source < 0 and target < 0:
            raise place.error("both ends of the demand are left to sites", "Name a node as its source or as its target")
        if source == target:
            raise place.error(f"the demand starts and ends at {shown(ends[0])}", "Remove it, or correct one end")
        require_amounts(place, amount=amount, unit_cost=unit_cost, routing_unit=routing_unit)
        hops = checked_limit(place, "the hop limit", max_hops, least=1)
        left_over = abs(math.remainder(amount, routing_unit)) if routing_unit else amount
        if self._variant.routing == "integer" and left_over > 1e-10 * min(routing_unit, amount) + 1e-15 * amount:
            raise place.error(
                f"the amount {amount:.12g} is no whole number of routing units of {routing_unit:.12g}",
                "Round the amount, or give the demand a routing_unit that divides it",
            )
        earned = self._checked_revenue(place, revenue)
        demand = _Demand(source, target, hops, unit_cost, routing_unit or 1.0, protected, earned, max_length, max_drop)
        if index == len(self._demands):
            self._demands.append(demand)
        self._add_amount(place, name, index, scenario, amount)
        if demand != (first := self._demands[index]):
            field = next(field for field in demand._fields if getattr(first, field) != getattr(demand, field))
            raise place.error(
                f"the demand {shown(name)} has another {field} in another scenario",
                "Only its amount may differ; give different demands different ids",
            )

    def add_path(self, place: Place, demand_name: str, link_names: Sequence[str], cost: float = math.nan) -> None:
        index = self._find(place, "demand", demand_name)
        demand = self._demands[index]
        route = tuple(self._find(place, "link", name) for name in link_names)
        if demand.source < 0 or demand.target < 0:
            raise place.error(
                f"paths are listed for the demand {shown(demand_name)}, but one of its ends is left to sites",
                "Remove these paths, or give the demand a node at each end",
            )
        if not self._leads(demand, route):
            route = route[::-1]
            if self._directed or not self._leads(demand, route):
                nodes = list(self._positions["node"])
                raise place.error(
                    f"these links are no walk from {shown(nodes[demand.source])} to {shown(nodes[demand.target])}",
                    "List the links of the path in order from the demand's source, and none against its direction",
                )
        if math.isnan(cost):
            cost = sum(self._links[link].unit_cost for link in route)
        require_amounts(place, cost=cost)
        require_count(place, "path", (len(self._paths) + 1) * (len(self._weights) or 1))
        if len(route) > demand.max_hops:
            self._too_long.setdefault(index, place)
        else:
            self._paths[index, route] = min(cost, self._paths.get((index, route), cost))

    def build(self, where: object) -> Network:
        if not self._links or not self._demands:
            cause = f"the network has no {'demands' if self._links else 'links'}"
            raise bad_input(where, cause, "Add at least one, or check that nothing is cut off")
        listed = {demand for demand, _ in self._paths}
        for demand, place in self._too_long.items():
            if demand not in listed:
                raise place.error(
                    "every path listed for this demand exceeds its hop limit", "Raise the limit, or list a shorter path"
                )
        if self._too_long:
            notify(f"{where}: listed paths that exceed their demand's hop limit are left out.")
        coordinates = np.full((len(self._positions["node"]), 2), np.nan)
        for node, point in self._coordinates.items():
            coordinates[node] = point
        modules = Modules(**_columns(sorted(self._modules, key=attrgetter("link")), _Module))
        demand_rows, paths = self._demand_rows()
        return Network(
            tuple(self._positions["node"]),
            Links(tuple(self._positions["link"]), **_columns(self._links, _Link)),
            PriceList(**_columns(self._setups, _Setup), modules=modules, fractional=self._fractional),
            demand_rows,
            self._variant,
            paths,
            coordinates if self._coordinates else None,
            self._name,
            tuple(Risk(name, tuple(members)) for name, members in self._risks.items()),
            scenarios=self._scenarios(),
            sites=Sites(tuple(self._positions["site"]), **_columns(self._sites, _Site)),
        )

    def _checked_revenue(self, place: Place, revenue: float) -> float | None:
        """None in place of NaN, which would differ from itself between a demand's scenarios."""
        if math.isnan(revenue):
            return None
        require_amounts(place, revenue=revenue)
        if self._variant.failures == "nodes" and self._variant.protects:
            raise place.error(
                "a demand with a revenue cannot be designed for together with --failures nodes",
                "Leave out that flag, or add --ignore demands.revenue",
            )
        return revenue

    def _add_amount(self, place: Place, name: str, demand: int, scenario: str, amount: float) -> None:
        scenarios = [self._find(place, "scenario", scenario)] if scenario else range(len(self._weights) or 1)
        for own in scenarios:
            if (demand, own) in self._amounts:
                raise place.error(
                    f"the demand id {shown(name)} is used twice in one scenario",
                    "Give each demand its own id, and one row in each scenario or one without any",
                )
            self._amounts[demand, own] = amount
        require_count(place, "demand", len(self._amounts))

    def _demand_rows(self) -> tuple[Demands, Paths]:
        """A demand has a row in each of its scenarios, and each row has all of its listed paths."""
        stated = self._demands
        ids = list(self._positions["demand"])
        demand, scenario = np.array(list(self._amounts), dtype=np.int64).T
        once = Demands(tuple(ids), amount=np.zeros(len(stated)), **_columns(stated, _Demand))
        rows_of: dict[int, list[int]] = defaultdict(list)
        for row, own in enumerate(demand.tolist() if self._paths else ()):
            rows_of[own].append(row)
        paths = [(row, route, cost) for (own, route), cost in self._paths.items() for row in rows_of[own]]
        listed = Paths.of([path[0] for path in paths], [path[1] for path in paths], [path[2] for path in paths])
        amount = np.array(list(self._amounts.values()), dtype=np.float64)
        return replace(once.take(demand), amount=amount, scenario=scenario.copy()), listed.by_demand()

    def _scenarios(self) -> Scenarios:
        if not self._weights:
            return Scenarios.certain()
        weights = np.array(self._weights)
        return Scenarios(tuple(self._positions["scenario"]), weights / weights.sum())

    def _leads(self, demand: _Demand, route: Sequence[int]) -> bool:
        node = demand.source
        for link in (self._links[index] for index in route):
            if node != link.source and (self._directed or link.one_way or node != link.target):
                return False
            node = link.source + link.target - node
        return node == demand.target

    def _end(self, place: Place, name: str) -> int:
        name = clean_name(name)
        if name in self._groups and self.has_node(name):
            raise place.error(f"{shown(name)} is both a node and a group of sites", "Rename the group")
        if name in self._groups:
            return group_end(self._groups[name])
        if self._sites and not name:
            return ANY_SITE
        if self._groups and not self.has_node(name):
            hint = suggestion(name[:100], [*self._groups, *self._positions["node"]])
            raise place.error(f"there is no node or group {shown(name)}", f"{hint}Correct the name, or add it")
        return self._find(place, "node", name)

    def _register(self, place: Place, kind: str, name: str) -> int:
        positions = self._positions[kind]
        name = checked_name(place, kind, name)
        if name in positions:
            raise place.error(f"the {kind} id {shown(name)} is used twice", f"Give each {kind} its own id")
        require_count(place, kind, len(positions) + 1)
        positions[name] = len(positions)
        return positions[name]

    def _find(self, place: Place, kind: str, name: str) -> int:
        positions = self._positions[kind]
        if name in positions:
            return positions[name]
        name = clean_name(name)
        if name not in positions:
            raise place.error(
                f"there is no {kind} {shown(name)}",
                f"{suggestion(name[:100], positions)}Correct the name, or add the {kind}",
            )
        return positions[name]


def _columns(rows: Sequence[object], row_type: type) -> dict[str, Any]:
    """Names as tuples, and numbers as arrays in which None is NaN."""
    columns: dict[str, Any] = {}
    for field, kind in row_type.__annotations__.items():
        cells = list(map(attrgetter(field), rows))
        columns[field] = tuple(cells) if kind is str else np.array(cells, ARRAY_TYPES.get(kind, np.float64))
    return columns
