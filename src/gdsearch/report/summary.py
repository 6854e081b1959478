"""The facts of a result, for the terminal, the report and a notebook alike."""

import math
from collections.abc import Iterator

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.methods.result import OPTIMALITY_GAP, Result
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.bill import bill_of_modules
from gdsearch.report.site_usage import demands_served, site_peaks
from gdsearch.report.words import ROUTING, counted, modules_text, number, quantity, some

Fact = tuple[str, str]  # A label, and its text.
STATUS = {
    "optimal": "optimal, and checked",
    "feasible": "feasible, and checked; not proven optimal",
    "infeasible": "infeasible",
    "no_solution": "no solution found, though there may be one; allow more time",
}
MOST_NAMED, MOST_SITES = 5, 3


def summary(result: Result) -> list[Fact]:
    problem, design = result.problem, result.solution
    facts = [("Status", STATUS[result.status] + (" (interrupted)" if result.interrupted else ""))]
    if isinstance(problem, Network) and isinstance(design, Design):
        facts += _costs(result, problem, design)
        facts += _purchases(problem, design)
        facts += _service(result, problem, design)
    elif design is not None:
        facts.append(("Objective", f"{result.objective:.10g}"))
    if result.bound is not None:
        gap = "" if result.gap is None else f", a gap of {result.gap:.2%}"
        bound = quantity(result.bound, problem.units.money if isinstance(problem, Network) else "")
        facts.append(("Lower bound" if result.lower_bound is not None else "Upper bound", bound + gap))
    if isinstance(problem, Network):
        facts += _rules(result, problem)
    if result.variables_fixed and not result.fixings_released:
        facts.append(("Fixed", f"{result.variables_fixed} by their effects, so there is no bound"))
    found = "" if result.time_to_best_s is None else f", best found after {result.time_to_best_s:.1f} s"
    return [*facts, ("Search", f"{result.method} on {result.solver}, {result.total_s:.1f} s{found}")]


def _costs(result: Result, network: Network, design: Design) -> Iterator[Fact]:
    money = network.units.money
    building, routing, lost = design.fixed_cost(network), design.routing_cost(network), design.lost_revenue(network)
    parts = f"{number(building)} to build + {number(routing)} to route"
    if result.profit is not None:
        parts += f" + {number(lost)} of revenue lost"
    yield "Cost", f"{quantity(result.objective, money)} = {parts}"
    if network.existing_cost and result.objective is not None:
        total = quantity(result.objective + network.existing_cost, money)
        yield "Total", f"{total}, with {number(network.existing_cost)} for existing capacity, as SNDlib counts it"
    if result.profit is not None:
        earned, spent = network.revenue(network.optional) - lost, building + routing
        profit = quantity(earned - spent, money)
        yield "Profit", f"{profit} = {number(earned)} of revenue - {number(spent)} to build and route"
    if math.isfinite(network.budget):
        yield "Budget", f"{number(design.spending(network))} of {quantity(network.budget, money)} spent"


def _purchases(network: Network, design: Design) -> Iterator[Fact]:
    built = f"{np.count_nonzero(design.built):,} of {len(network.links):,}"
    if network.shapes and (length := network.shapes.length[design.built].sum()) > 0:
        built += f", {quantity(length, network.units.length)} long"
    yield "Links built", built
    if kinds := bill_of_modules(network, design):
        texts = [modules_text(kind.count, kind.capacity, kind.name, network.units.amount) for kind in kinds]
        yield "Modules", some(texts, MOST_NAMED)


def _service(result: Result, network: Network, design: Design) -> Iterator[Fact]:
    if network.units.amount or len(network.sites) or network.optional.any():
        served = network.demands.amount > 0
        served[design.unserved] = False
        most = np.bincount(network.demands.scenario, network.demands.amount * served, 1).max()
        when = "in the busiest scenario" if len(network.scenarios) > 1 else "in all"
        yield "Served", f"{_demands(network, served)}, {quantity(most, network.units.amount)} {when}"
    if unserved := result.unserved:
        yield "Unserved", f"{counted(len(unserved), 'demand')}: {some(unserved, MOST_NAMED)}"
    if len(network.sites):
        yield "Sites open", _open_sites(network, design)


def _demands(network: Network, rows: Bools) -> str:
    """One that is in several scenarios counts once."""
    return counted(len(np.unique(network.first_row[rows])), "demand")


def _open_sites(network: Network, design: Design) -> str:
    """The busiest first."""
    sites, load, n_demands = network.sites, site_peaks(network, design).peak, demands_served(network, design)
    opened = np.flatnonzero(design.open_sites)
    texts = []
    for site in opened[np.argsort(-load[opened], kind="stable")].tolist():
        used = quantity(load[site], network.units.amount)
        if sites.capacity[site] < UNLIMITED:
            used = f"{number(load[site])} of {quantity(sites.capacity[site], network.units.amount)}"
        texts.append(f"{_site_name(network, site)} ({used}, {counted(n_demands[site], 'demand')})")
    return f"{len(opened):,} of {len(sites):,}" + (f": {some(texts, MOST_SITES)}" if texts else "")


def _site_name(network: Network, site: int) -> str:
    """An id that is only a row's number says little without its node."""
    name, node = network.sites.ids[site], network.nodes[network.sites.node[site]]
    if not name.isdigit():
        return name
    return node if name in node.split() else f"{name} at {node}"


def _rules(result: Result, network: Network) -> Iterator[Fact]:
    variant = network.variant
    if variant.sharing == "bidirected":
        yield "Links", "bidirected: each direction has the full capacity"
    if variant.radial:
        yield "Topology", "radial: no loops" + (", and one site at most in each tree" if len(network.sites) else "")
    elif variant.has_backups:  # There is no dedicated protection of split flows to compare with.
        yield "Routing", "one path a demand, and one backup"
    elif variant.routing != "split":
        yield "Routing", ROUTING[variant.routing] + _price_of_rule(result, network.units.money)
    if variant.protects:
        causes = ["link", *["risk"] * bool(network.risks), *["node"] * (variant.failures == "nodes")]
        bare = ~network.demands.protected & (network.demands.amount > 0)
        but = f"; {_demands(network, bare)} unprotected" if bare.any() else ""
        what = " or ".join(filter(None, [", ".join(causes[:-1]), causes[-1]]))
        yield "Protection", f"{variant.protection}, against the loss of any one {what}{but}"
    if len(network.scenarios) > 1:
        names = some(network.scenarios.ids, MOST_NAMED)
        yield "Scenarios", f"{names}; each is carried in turn, and the cost to route is their weighted mean"


def _price_of_rule(result: Result, money: str) -> str:
    if result.objective is None:
        return ""
    if result.split_bound is None:
        return "; what that costs is not known, since this search found no bound for split flows"
    bound = min(result.split_bound, result.objective)
    most = result.objective - bound
    if most <= OPTIMALITY_GAP * result.objective:
        return "; that costs nothing, since split flows are no cheaper"
    share = f"{most / result.objective:.2%} of the cost"
    return f"; that costs at most {quantity(most, money)} ({share}), since the bound for split flows is {number(bound)}"
