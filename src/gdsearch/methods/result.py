"""What every method returns."""

import math
from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import Literal, NamedTuple, NotRequired, TypedDict

import numpy as np

from gdsearch.arrays import Floats
from gdsearch.methods.effort import Effort
from gdsearch.methods.problem import Problem, Solution, maximizes
from gdsearch.network.problem.design import ALWAYS, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.network.problem.sites import NO_SITE

OPTIMALITY_GAP = 1e-6
BOUND_OVERSHOOT = 1e-5
ROUNDING = 1e-11  # An objective is kept to 12 digits.
Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


class Point(NamedTuple):
    seconds: float
    value: float


class Route(TypedDict):
    """One path of a demand, in the user's ids."""

    demand: str
    links: list[str]  # In order from the source.
    flow: float
    site: NotRequired[str]  # Where the demand leaves an end open.
    scenario: NotRequired[str]  # Where there are scenarios.


class Failure(TypedDict):
    """One failure, with all the routes of the demands that it moves."""

    links: list[str]  # Those that are lost.
    routes: list[Route]
    node: NotRequired[str]
    risk: NotRequired[str]


class Purchase(TypedDict):
    """One kind of module on one link."""

    capacity: float
    cost: float  # Of one.
    count: float
    name: NotRequired[str]


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """A checked solution, if one was found, and the record of the search.

    The status and the bound speak of the problem as given, never of one in which a method has fixed links or left
    paths out. With the caller's own `fixed`, the problem as given is the restricted one.
    """

    problem: Problem
    method: str
    solver: str
    solution: Solution | None = None
    incumbents: tuple[Point, ...] = ()  # Every improving objective, with its time.
    bounds: tuple[Point, ...] = ()  # Improving bounds: lower ones, or upper ones when maximising.
    proven_infeasible: bool = False
    total_s: float = 0.0  # All times include preprocessing_s.
    preprocessing_s: float = 0.0
    variables_fixed: int = 0
    fixings_released: bool = False
    interrupted: bool = False
    notes: tuple[str, ...] = ()  # Sentences that the user should read.
    split_bound: float | None = None  # Under a routing rule: a bound for the same network with split flows.
    effort: Effort | None = None  # Where the whole problem went to a MIP solver.
    fixed: dict[str, bool] = field(default_factory=dict)  # The caller's fixings, which `problem` then includes.

    @property
    def objective(self) -> float | None:
        return self.incumbents[-1].value if self.incumbents else None

    @property
    def time_to_best_s(self) -> float | None:
        return self.incumbents[-1].seconds if self.incumbents else None

    @property
    def bound(self) -> float | None:
        """No solution is better than this."""
        if not self.bounds or self.proven_infeasible:
            return None
        bound = self.bounds[-1].value
        objective = self.objective
        if objective is None:
            return bound
        if objective == 0 and isinstance(self.problem, Network):
            return 0.0  # No cost of a network is negative.
        if (objective <= bound) if maximizes(self.problem) else (bound <= objective):
            return bound
        # Rounding can carry a tight bound just past the objective. One that is further past is simply wrong.
        return objective if abs(bound - objective) <= BOUND_OVERSHOOT * abs(objective) else None

    @property
    def lower_bound(self) -> float | None:
        """The bound of a minimisation, which every network is; None when maximising."""
        return None if maximizes(self.problem) else self.bound

    @property
    def gap(self) -> float | None:
        """The distance from the objective to the bound, as a fraction of the objective."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @property
    def status(self) -> Status:
        if self.solution is None:
            return "infeasible" if self.proven_infeasible else "no_solution"
        return "optimal" if self.gap is not None and self.gap <= OPTIMALITY_GAP else "feasible"

    @property
    def open_links(self) -> list[str]:
        """The ids of the links on which something is built."""
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return []
        return [name for name, built in zip(self.problem.links.ids, self.solution.built, strict=True) if built]

    @property
    def open_sites(self) -> list[str]:
        """The ids of the sites that are used."""
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return []
        return list(compress(self.problem.sites.ids, self.solution.open_sites))

    @property
    def unserved(self) -> list[str]:
        """The ids of the demands with a revenue that are left out."""
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return []
        return list(dict.fromkeys(self.problem.demands.ids[demand] for demand in self.solution.unserved.tolist()))

    @property
    def profit(self) -> float | None:
        """The revenue of the demands that are served, less all costs; None if no demand has a revenue."""
        return self._all_revenue_less(self.objective)

    @property
    def profit_bound(self) -> float | None:
        """No design makes more profit than this; None if no demand has a revenue, or there is no bound."""
        return self._all_revenue_less(self.bound)

    def _all_revenue_less(self, cost: float | None) -> float | None:
        if not isinstance(self.problem, Network) or cost is None or not self.problem.optional.any():
            return None
        left = self.problem.revenue(self.problem.optional) - cost
        return left if abs(left) > ROUNDING * abs(cost) else 0.0

    @property
    def profit_gap(self) -> float | None:
        """The distance from the profit to its bound, as a fraction of the profit; None unless that is positive."""
        profit, bound = self.profit, self.profit_bound
        return None if profit is None or bound is None or profit <= 0 else (bound - profit) / profit

    @property
    def modules(self) -> dict[str, list[Purchase]]:
        """By link id, each kind of module that is bought: its capacity, the cost of one, the count, and any name."""
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return {}
        offered, counts = self.problem.prices.modules, self.solution.equipment.counts
        bought: dict[str, list[Purchase]] = {}
        for at in np.flatnonzero(counts).tolist():
            count = float(counts[at]) if self.problem.prices.fractional else round(counts[at])
            capacity = float(offered.capacity[at]) if offered.capacity[at] < UNLIMITED else math.inf
            entry = Purchase(capacity=capacity, cost=float(offered.cost[at]), count=count)
            if offered.name[at]:
                entry["name"] = offered.name[at]
            bought.setdefault(self.problem.links.ids[offered.link[at]], []).append(entry)
        return bought

    @property
    def existing_cost(self) -> float:
        """SNDlib's cost of the capacity that exists already. It is no part of the objective."""
        return self.problem.existing_cost if isinstance(self.problem, Network) else 0.0

    @property
    def variant(self) -> dict[str, str]:
        """The sharing, routing, protection and failures that a network was designed under."""
        return self.problem.variant.as_stored() if isinstance(self.problem, Network) else {}

    @property
    def routes(self) -> list[Route]:
        """For each route of the normal state: its demand's id, its links' ids in order from the source, its flow."""
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return []
        return _named_routes(self.problem, self.solution.routes, self.solution.flow)

    @property
    def backup_routes(self) -> list[Route]:
        """The dedicated backups, in the form of `routes`."""
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return []
        dedicated = self.solution.backups.take(np.flatnonzero(self.solution.backups.failure == ALWAYS))
        return _named_routes(self.problem, dedicated.routes, dedicated.flow)

    @property
    def failures(self) -> list[Failure]:
        """For each failure that moves something: the ids of the lost links, and all routes of the demands that move.

        The loss of a node or a risk also has the key `node` or `risk`.
        """
        if not isinstance(self.problem, Network) or not isinstance(self.solution, Design):
            return []
        backups = self.solution.backups.take(np.argsort(self.solution.backups.failure, kind="stable"))
        routes = _named_routes(self.problem, backups.routes, backups.flow)
        failures, first = np.unique(backups.failure, return_index=True)
        return [
            _named_failure(self.problem, failure, routes[start:end])
            for failure, (start, end) in zip(failures.tolist(), pairwise([*first, len(routes)]), strict=True)
            if failure != ALWAYS
        ]

    @property
    def values(self) -> dict[str, float]:
        """For a model: each variable's value, by name."""
        if isinstance(self.problem, Network) or not isinstance(self.solution, np.ndarray):
            return {}
        return dict(zip(self.problem.column_names, (self.solution + 0.0).tolist(), strict=True))

    def summary(self) -> str:
        parts = [f"{self.status} for the restricted problem" if self.fixed else self.status]
        if self.objective is not None:
            parts.append(f"objective {self.objective:.10g}")
        if self.profit is not None:
            parts.append(f"profit {self.profit:.10g}")
            parts += [] if self.profit_bound is None else [f"at most {self.profit_bound:.10g}"]
            parts += [] if self.profit_gap is None else [f"gap {self.profit_gap:.2%}"]
        elif self.gap is not None:
            parts.append(f"bound {self.bound:.10g}, gap {self.gap:.2%}")
        return f"{', '.join(parts)} ({self.method} on {self.solver}, {self.total_s:.1f} s)"

    def __repr__(self) -> str:
        return f"<Result {self.summary()}>"


def relative_gap(objective: float, bound: float) -> float:
    """As a fraction of the objective, or of the bound where the objective is zero."""
    return abs(objective - bound) / abs(objective or bound or 1.0)


def _named_routes(network: Network, routes: Paths, flows: Floats) -> list[Route]:
    links = np.array(network.links.ids, dtype=object)[routes.links].tolist()
    columns = (routes.demand.tolist(), pairwise(routes.start.tolist()), flows.tolist())
    named = [
        Route(demand=network.demands.ids[demand], links=links[start:end], flow=flow)
        for demand, (start, end), flow in zip(*columns, strict=True)
    ]
    for at in np.flatnonzero(routes.site != NO_SITE).tolist():
        named[at]["site"] = network.sites.ids[routes.site[at]]
    if any(network.scenarios.ids):
        for route, scenario in zip(named, network.demands.scenario[routes.demand].tolist(), strict=True):
            route["scenario"] = network.scenarios.ids[scenario]
    return named


def _named_failure(network: Network, failure: int, routes: list[Route]) -> Failure:
    entry = Failure(links=[network.links.ids[link] for link in network.lost_links(failure)], routes=routes)
    if (node := network.failed_node[failure]) >= 0:
        entry["node"] = network.nodes[node]
    elif failure >= len(network.links):
        entry["risk"] = network.risks[failure - len(network.links)].id
    return entry
