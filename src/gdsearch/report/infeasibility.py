"""Why a network that is proven infeasible has no design, in words."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from gdsearch.errors import GdsearchError
from gdsearch.formats.sndlib.model import modular_model
from gdsearch.network.diagnosis import Shortfall, find_shortfall
from gdsearch.network.formulations.states import NORMAL
from gdsearch.network.obstacles import failure_name, find_obstacles
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.report.words import ROUTING, demand_ends, link_label, number, size, some
from gdsearch.runtime.errand import Errand
from gdsearch.solvers.highs import Highs
from gdsearch.solvers.protocol import Solver

MOST_DEMANDS = 10
OUT_OF_TIME = "The search proved that no design exists, but there was no time to find the bottleneck."


@dataclass(frozen=True)
class Reasons:
    lines: list[str]
    shortfall: Shortfall | None = None


def reasons_within(network: Network, seconds: float) -> Reasons:
    """Found in a process of its own, since a large LP does not keep to its time limit."""
    with Errand(partial(_one_answer, network, seconds)) as errand:
        try:
            return next(errand.results(time.monotonic() + seconds), Reasons([OUT_OF_TIME]))
        except GdsearchError as error:
            return Reasons([f"The search proved that no design exists, but its bottleneck was not found. {error}"])


def _one_answer(network: Network, seconds: float) -> Iterator[Reasons]:
    # HiGHS, since this is no part of the search and must not hit the size limit of a solver's licence.
    yield find_reasons(network, Highs(), seconds)


def find_reasons(network: Network, solver: Solver, time_limit: float) -> Reasons:
    deadline, shortfall = time.monotonic() + time_limit, None
    try:
        if not (lines := find_obstacles(network)):
            shortfall = find_shortfall(network, solver, time_limit)
            lines = explanation(network, shortfall) if shortfall else _by_search_alone(network)
    except TimeoutError:
        lines = [OUT_OF_TIME]
    if _modules_would_do(network, solver, deadline - time.monotonic()):
        lines.append(
            "This model allows at most one module on a link. With any number of them the demands fit: "
            f"give --model {modular_model(network).name}."
        )
    return Reasons(lines, shortfall)


def explanation(network: Network, shortfall: Shortfall) -> list[str]:
    demands, unmet, protecting = network.demands, shortfall.unmet, shortfall.failure != NORMAL
    short = np.argsort(-unmet, kind="stable")[: np.count_nonzero(unmet)]
    when = f" when {failure_name(network, shortfall.failure)} fails" if protecting else ""
    lines = [
        f"Even with every link built, {number(unmet.sum())} of {number(shortfall.wanted.sum())} "
        f"{'protected ' * protecting}{network.units.amount or 'units'} cannot be routed{when}. At best:"
    ]
    for demand in short[:MOST_DEMANDS]:
        why = ", since it has no permitted path" if shortfall.pathless[demand] else ""
        lines.append(
            f"- demand {demands.ids[demand]} ({demand_ends(network, demand)}) "
            f"lacks {number(unmet[demand])} of {number(demands.amount[demand])}{why}"
        )
    if len(short) > MOST_DEMANDS:
        lines.append(f"- and {len(short) - MOST_DEMANDS} more demands")
    if len(shortfall.bottleneck):
        links = [f"{link_label(network, e)} at {size(network.greatest_capacity[e])}" for e in shortfall.bottleneck]
        lines.append(f"The bottleneck is these full links: {some(links)}.")
    if len(shortfall.cut_off):
        lines.append(f"The cut separates {some([network.nodes[v] for v in shortfall.cut_off])} from the rest.")
    lower = "lower these demands or leave them unprotected" if protecting else "lower these demands"
    return [*lines, f"Add capacity or links there, allow more hops or paths, or {lower}."]


def _by_search_alone(network: Network) -> list[str]:
    variant, rules, remedies = network.variant, [], ["Add capacity"]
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
    if not rules:
        return ["The solver found no design to exist, but the demands fit to within rounding. Add a little capacity."]
    return [
        f"No single bottleneck is to blame: the demands would fit{', in every failure too,' * variant.protects} if "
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
