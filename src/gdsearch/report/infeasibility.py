"""Why a network that is proven infeasible has no design, in words."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from gdsearch.arrays import Ints
from gdsearch.errors import GdsearchError, notify
from gdsearch.formats.sndlib.model import modular_model
from gdsearch.network.diagnosis import Shortfall, can_route_in, find_shortfall, without_a_path, without_optional
from gdsearch.network.formulations.states import NORMAL
from gdsearch.network.obstacles import blocking_gaps, failure_name, find_obstacles
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.report.words import ROUTING, counted, largest_first, link_label, number, quantity, size, some
from gdsearch.runtime.errand import Errand
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import Solver

MOST_DEMANDS = 10
QUICK_S = 1.0  # Where demands have no path at all, an LP that says more is worth only so long a wait.
OUT_OF_TIME = "The search proved that no design exists, but there was no time to find the bottleneck."


@dataclass(frozen=True, eq=False)
class Reasons:
    lines: list[str]
    bottleneck: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # Full links.
    cut_off: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))  # Ends of demands that have no path.


def reasons_within(network: Network, seconds: float) -> Reasons:
    """Found in a process of its own, since a large LP does not keep to its time limit."""
    if gaps := blocking_gaps(network):
        return Reasons([gap.message for gap in gaps], cut_off=np.unique(np.concatenate([gap.nodes for gap in gaps])))
    reasons = Reasons([OUT_OF_TIME])
    # HiGHS, since this is no part of the search and must not hit the size limit of a solver's licence.
    with Errand(partial(ever_fuller_reasons, network, Highs(), seconds)) as errand:
        try:
            for fuller in errand.results(time.monotonic() + seconds):
                reasons = fuller
        except GdsearchError as error:
            notify(f"The search for the bottleneck failed. {error}")
    return reasons


def ever_fuller_reasons(network: Network, solver: Solver, time_limit: float) -> Iterator[Reasons]:
    """Each replaces the last. There may be none if time runs out."""
    deadline = time.monotonic() + time_limit
    required = without_optional(network, np.flatnonzero(network.optional))
    core = core_of(required)
    pathless = np.unique(network.first_row[without_a_path(core)])
    reasons = Reasons(find_obstacles(network), cut_off=_stated_ends(network, pathless))
    if not reasons.lines:
        if len(pathless):
            reasons = replace(reasons, lines=_pathless_lines(core, pathless))
            yield reasons
            if not can_route_in(QUICK_S, core, core.greatest_capacity):
                return
        try:
            reasons = replace(_by_routing(required, solver, deadline), cut_off=reasons.cut_off)
        except TimeoutError:
            return
    yield reasons
    if _modules_would_do(network, solver, deadline - time.monotonic()):
        advice = (
            "This model allows at most one module on a link. With any number of them the demands fit: "
            f"give --model {modular_model(network).name}."
        )
        yield replace(reasons, lines=[*reasons.lines, advice])


def _by_routing(network: Network, solver: Solver, deadline: float) -> Reasons:
    """The first scenario that falls short, from the largest down. Raises TimeoutError."""
    if network.has_diversity:  # The routing LP adds loads up, so it would find bottlenecks where there are none.
        return Reasons(_by_limits(network))
    totals = np.bincount(network.demands.scenario, network.demands.amount).astype(np.float64)
    for scenario in largest_first(totals, totals > 0):
        alone = network.in_scenarios(np.array([scenario]))[0]
        if shortfall := find_shortfall(core_of(alone), solver, deadline - time.monotonic()):
            return Reasons(explanation(alone, shortfall), shortfall.bottleneck[shortfall.bottleneck < len(alone.links)])
    return Reasons(_by_limits(network) if network.has_limits else _by_search_alone(network))


def explanation(network: Network, shortfall: Shortfall) -> list[str]:
    """The network has one scenario and no optional demands. The shortfall is that of its core."""
    core = core_of(network)
    unit = network.units.amount
    demands, unmet = core.demands, shortfall.unmet
    protecting = shortfall.failure != NORMAL
    short = largest_first(unmet, unmet > 0)
    when = f" when {failure_name(core, shortfall.failure)} fails" if protecting else ""
    if scenario := network.scenarios.ids[0]:
        when += f" in scenario {scenario}"
    share = f"{number(unmet.sum())} of {number(shortfall.wanted.sum())}{' protected' if protecting else ''}"
    lines = [f"Even with every link built, {share} {unit or 'units'} cannot be routed{when}. At best:"]

    def lack(demand: int) -> str:
        why = ", since it has no permitted path" if shortfall.pathless[demand] else ""
        return f" lacks {number(unmet[demand])} of {number(demands.amount[demand])}{why}"

    lines += _demand_lines(core, short, lack)
    links, sites = [], []
    for link in shortfall.bottleneck.tolist():
        capacity = size(core.greatest_capacity[link], unit)
        if link < len(network.links):
            links.append(f"{link_label(network, link)} at {capacity}")
        else:
            sites.append(f"{core.links.ids[link]} at {capacity}")
    if links:
        lines.append(f"The bottleneck is these full links: {some(links)}.")
    if sites:
        lines.append(f"These sites are full: {some(sites)}.")
    if cut_off := [network.nodes[node] for node in shortfall.cut_off.tolist() if node < len(network.nodes)]:
        lines.append(f"The cut separates {some(cut_off)} from the rest.")
    lower = "lower these demands or leave them unprotected" if protecting else "lower these demands"
    return [*lines, f"Add capacity or links there, allow more hops or paths, or {lower}."]


def _demand_lines(core: Network, chosen: Ints, remark: Callable[[int], str] = lambda _: "") -> Iterator[str]:
    demands = core.demands
    for demand in chosen[:MOST_DEMANDS].tolist():
        source, target = core.nodes[demands.source[demand]], core.nodes[demands.target[demand]]
        yield f"- demand {demands.ids[demand]} ({source} to {target}){remark(demand)}"
    if len(chosen) > MOST_DEMANDS:
        yield f"- and {len(chosen) - MOST_DEMANDS:,} more demands"


def _pathless_lines(core: Network, pathless: Ints) -> list[str]:
    heading = f"Even with every link built, there is no permitted path for {counted(len(pathless), 'demand')}:"
    remedy = "Add links that reach them, allow more hops or paths, or leave them out."
    return [heading, *_demand_lines(core, pathless), remedy]


def _stated_ends(network: Network, demands: Ints) -> Ints:
    ends = np.union1d(network.demands.source[demands], network.demands.target[demands])
    return ends[ends >= 0]


def _by_limits(network: Network) -> list[str]:
    rules = {
        "the sizes on offer": True,
        "max_length": np.isfinite(network.demands.max_length).any(),
        "the limits on the drop": network.limits_drop,
        "max_links": (network.limits.max_links != NO_LIMIT).any(),
        "--no-crossings": network.limits.no_crossings,
        "the budget": math.isfinite(network.budget),
    }
    named = ", ".join(rule for rule, applies in rules.items() if applies)
    return [f"The search proved that no tree keeps all of these together: {named}. Relax one, or add links or sites."]


def _by_search_alone(network: Network) -> list[str]:
    variant = network.variant
    rules = []
    remedies = ["Add capacity"]
    if variant.radial:
        rules.append("a radial topology")
        remedies.append("leave out --topology radial")
    elif variant.routing != "split":
        rules.append(ROUTING[variant.routing])
    if variant.protection in ("dedicated", "shared"):
        rules.append(f"{variant.protection} protection")
        remedies.append(f"try --protection {'shared' if variant.has_backups else 'reroute'}")
    if variant.protects and not network.demands.protected.all():
        rules.append("unprotected demands that keep their paths")
    if variant.routing != "split" and not variant.has_backups and not variant.radial:
        remedies.append("try --routing split")
    if math.isfinite(network.budget):
        budget = f"a budget of {quantity(network.budget, network.units.money)}"
        return [
            "With every link built and flows free to split, the demands that must be met would fit. "
            f"The search proved that they do not fit with {' and '.join([budget, *rules])}."
        ]
    if not rules:
        return ["The solver found no design to exist, but the demands fit to within rounding. Add a little capacity."]
    when = ", in every failure too," if variant.protects else ""
    return [
        f"No single bottleneck is to blame: the demands would fit{when} if "
        f"they could split and move freely. The search proved that they do not fit with {' and '.join(rules)}.",
        f"{', or '.join(remedies)}.",
    ]


def _modules_would_do(network: Network, solver: Solver, time_limit: float) -> bool:
    prices = network.prices
    if not network.sndlib or (prices.max_modules != 1).any() or not len(prices.modules):
        return False
    modular = replace(network, prices=replace(prices, max_modules=np.full(len(network.links), NO_LIMIT)))
    try:
        return not find_obstacles(modular) and find_shortfall(modular, solver, time_limit) is None
    except TimeoutError:
        return False
