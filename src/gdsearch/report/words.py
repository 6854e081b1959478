"""Numbers and findings in words, for the terminal and the pages alike."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.methods.result import OPTIMALITY_GAP, Result
from gdsearch.network.obstacles import failure_name
from gdsearch.network.problem.design import Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import UNLIMITED
from gdsearch.report.bill import bill_of_modules

STATUS = {
    "optimal": "optimal, and checked",
    "feasible": "feasible, and checked; not proven optimal",
    "infeasible": "infeasible",
    "no_solution": "no solution found, though there may be one; allow more time",
}
ROUTING = {"integer": "whole routing units on each path", "single": "one path a demand"}
MOST_KINDS, MOST_SITES = 5, 3  # Kinds of module, and sites, that the summary names.


def number(value: float | None) -> str:
    if value is None or not math.isfinite(value):
        return "\u2013"
    if 0 < abs(value) < 1:
        return f"{value:.4g}"
    return f"{value + 0.0:,.2f}".rstrip("0").removesuffix(".")


def quantity(value: float | None, unit: str) -> str:
    return f"{number(value)} {unit}".rstrip()


def size(capacity: float, unit: str = "") -> str:
    return "unlimited" if capacity >= UNLIMITED else quantity(capacity, unit)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def modules_text(count: float, capacity: float, name: str, unit: str = "") -> str:
    return f"{number(count)} \u00d7 {name or size(capacity, unit)}"


def names_at(names: Sequence[str], positions: Ints) -> list[str]:
    if len(positions) < len(names):
        return [names[position] for position in positions.tolist()]
    chosen: list[str] = np.array(names, dtype=object)[positions].tolist()
    return chosen


def some(names: Sequence[str], most: int = 8) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def link_label(network: Network, link: int) -> str:
    links = network.links
    sign = "→" if network.one_way[link] else "-"
    return f"{links.ids[link]} ({network.nodes[links.source[link]]} {sign} {network.nodes[links.target[link]]})"


def demand_ends(network: Network, demand: int) -> str:
    def name(end: int) -> str:
        if end >= 0:
            return network.nodes[end]
        group = network.sites.group_name(end)
        return f"a site of {group}" if group else "any site"

    return f"{name(network.demands.source[demand])} to {name(network.demands.target[demand])}"


def failure_label(network: Network, failure: int) -> str:
    """Without a link's ends."""
    return f"link {network.links.ids[failure]}" if failure < len(network.links) else failure_name(network, failure)


def summary(result: Result) -> list[tuple[str, str]]:
    """The facts of a result, each with its label."""
    problem, design = result.problem, result.solution
    facts = [("Status", STATUS[result.status] + (" (interrupted)" if result.interrupted else ""))]
    if isinstance(problem, Network) and isinstance(design, Design):
        facts += _purchases(result, problem, design)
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


def _purchases(result: Result, network: Network, design: Design) -> Iterator[tuple[str, str]]:
    units = network.units
    split = f"{number(design.fixed_cost(network))} to build + {number(design.routing_cost(network))} to route"
    yield "Cost", f"{quantity(result.objective, units.money)} = {split}"
    if network.existing_cost and result.objective is not None:
        total = quantity(result.objective + network.existing_cost, units.money)
        yield "Total", f"{total}, with {number(network.existing_cost)} for existing capacity, as SNDlib counts it"
    yield "Links built", f"{np.count_nonzero(design.built):,} of {len(network.links):,}{_length(network, design)}"
    if kinds := bill_of_modules(network, design):
        texts = [modules_text(kind.count, kind.capacity, kind.name, units.amount) for kind in kinds]
        yield "Modules", some(texts, MOST_KINDS)
    if units.amount or len(network.sites):
        amount = network.demands.amount
        yield (
            "Served",
            f"{counted(int(np.count_nonzero(amount)), 'demand')}, {quantity(amount.sum(), units.amount)} in all",
        )
    if len(network.sites):
        yield "Sites open", _open_sites(network, design)


def _length(network: Network, design: Design) -> str:
    length = network.shapes.length[design.built].sum() if network.shapes else 0.0
    return f", {quantity(length, network.units.length)} long" if length > 0 else ""


def _open_sites(network: Network, design: Design) -> str:
    """The busiest first."""
    sites, load, routes = network.sites, design.site_load(network), design.routes
    opened = np.flatnonzero(design.open_sites)
    texts = []
    for site in opened[np.argsort(-load[opened], kind="stable")[:MOST_SITES]].tolist():
        amounts = [load[site], sites.capacity[site]] if sites.capacity[site] < UNLIMITED else [load[site]]
        used = f"{' of '.join(map(number, amounts))} {network.units.amount}".rstrip()
        demands = counted(len(np.unique(routes.demand[routes.site == site])), "demand")
        texts.append(f"{sites.ids[site]} ({used}, {demands})")
    more = f" and {len(opened) - len(texts):,} more" if len(opened) > len(texts) else ""
    return f"{len(opened):,} of {len(sites):,}" + (f": {', '.join(texts)}{more}" if texts else "")


def _rules(result: Result, network: Network) -> Iterator[tuple[str, str]]:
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
        bare = int(np.count_nonzero(~network.demands.protected & (network.demands.amount > 0)))
        but = f"; {counted(bare, 'demand')} unprotected" if bare else ""
        what = " or ".join(filter(None, [", ".join(causes[:-1]), causes[-1]]))
        yield "Protection", f"{variant.protection}, against the loss of any one {what}{but}"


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
