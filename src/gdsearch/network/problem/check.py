"""The independent check of a design. It reads the problem's data and shares no code with the solvers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator

from gdsearch.network.problem.check_routes import Route, RouteCheck
from gdsearch.network.problem.design import ALWAYS, Design
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.prices import NO_LIMIT
from gdsearch.verdict import TOLERANCE, Verdict

# An overload within the tolerance must still not hide a small demand beside large ones.
HIDDEN_SHARE, ROUNDING = 1e-3, 1e-12

Loads = dict[tuple[int, bool], float]  # By link, and whether it is the backward direction of a bidirected one.


def check_design(network: Network, design: Design) -> Verdict:
    """Recompute the design's cost from the network, replay every failure, and list every rule that it breaks."""
    faults: list[str] = []
    capacity, costs = _equipment(network, design, faults)
    rules, demands, protection = RouteCheck(network, faults), network.demands, network.variant.protection
    normal = rules.read(design.routes, design.flow, [ALWAYS] * len(design.flow)).get(ALWAYS, {})
    for demand in range(len(demands)):
        rules.require_whole(demand, normal.get(demand, []), "")
    backups = rules.read(design.backups.routes, design.backups.flow, design.backups.failure.tolist())
    dedicated = backups.pop(ALWAYS, {})
    if dedicated and protection != "dedicated":
        faults.append(f"it has dedicated backup routes, but the protection is {protection}")
    if backups and protection not in ("shared", "reroute"):
        faults.append(f"it has routes for single failures, but the protection is {protection}")

    steady = [route for routes in (*normal.values(), *dedicated.values()) for route in routes]
    costs += [route.flow * route.unit_cost for route in steady]
    load = _add(defaultdict(float), steady, 1.0)
    peak = dict.fromkeys(range(len(capacity)), (0.0, ""))
    _raise_peaks(peak, load, "")
    if protection == "dedicated":
        _check_pairs(network, normal, dedicated, rules)
    elif protection != "none":
        for when, change in _replay(network, normal, backups, rules):
            _raise_peaks(peak, {key: load.get(key, 0.0) + more for key, more in change.items()}, when)

    smallest = min((amount for amount in demands.amount.tolist() if amount), default=0.0)
    for link, (limit, price) in enumerate(zip(capacity, network.prices.load_cost.tolist(), strict=True)):
        carried, when = peak[link]
        costs.append(price * carried)
        if carried - limit > min(TOLERANCE * limit, max(HIDDEN_SHARE * smallest, ROUNDING * limit)):
            reason = f"its capacity is {limit:.12g}" if limit else "it is not built"
            faults.append(f"link {network.links.ids[link]} carries {carried:.12g}{when} but {reason}")
    return Verdict(math.fsum(costs), tuple(faults))


def _equipment(network: Network, design: Design, faults: list[str]) -> tuple[list[float], list[float]]:
    """Each link's capacity, and the costs of all that is bought."""
    prices, ids, built = network.prices, network.links.ids, design.equipment.built.tolist()
    capacity, costs, bought = network.links.existing_capacity.tolist(), [], defaultdict[int, float](float)
    for module, count in enumerate(design.equipment.counts.tolist()):
        if not count:
            continue
        link = int(prices.modules.link[module])
        if not 0 < count < math.inf or (count != int(count) and not prices.fractional):
            faults.append(f"link {ids[link]} has {count:.10g} of a module, which cannot be bought")
            continue
        bought[link] += count
        capacity[link] += count * float(prices.modules.capacity[module])
        costs.append(count * float(prices.modules.cost[module]))
    for link, (required, limit) in enumerate(zip(prices.required.tolist(), prices.max_modules.tolist(), strict=True)):
        if built[link]:
            capacity[link] += float(prices.setup_capacity[link])
            costs.append(float(prices.setup_cost[link]))
        elif required or link in bought:
            faults.append(f"link {ids[link]} {'is required' if required else 'has modules'} but is not built")
        if limit != NO_LIMIT and bought.get(link, 0.0) > limit * (1 + TOLERANCE * prices.fractional):
            faults.append(f"link {ids[link]} has {bought[link]:.10g} modules but may have {limit}")
    return capacity, costs


def _failures(network: Network) -> Iterator[tuple[str, set[int], int | None]]:
    """Each failure's words, the links that it takes down, and its node if it is the loss of one."""
    links = network.links
    for link, name in enumerate(links.ids):
        yield f"link {name}", {link} if links.can_fail[link] else set(), None
    for risk in network.risks:
        yield f"risk {risk.id}", set(risk.links), None
    if network.variant.failures == "nodes":
        touching: list[set[int]] = [set() for _ in network.nodes]
        for link, ends in enumerate(zip(links.source.tolist(), links.target.tolist(), strict=True)):
            for end in ends:
                touching[end].add(link)
        for node, name in enumerate(network.nodes):
            yield f"node {name}", set() if node in network.safe_nodes else touching[node], node


def _users(routing: dict[int, list[Route]]) -> dict[int, set[int]]:
    """For each link, the demands that cross it."""
    users = defaultdict(set)
    for demand, routes in routing.items():
        for route in routes:
            for link in route.links:
                users[link].add(demand)
    return users


def _check_pairs(
    network: Network, normal: dict[int, list[Route]], backups: dict[int, list[Route]], rules: RouteCheck
) -> None:
    for demand in range(len(network.demands)):
        if network.demands.protected[demand] or demand in backups:
            rules.require_whole(demand, backups.get(demand, []), " as a backup")
    working, spare = _users(normal), _users(backups)
    for name, lost, node in _failures(network):
        cut = [set[int]().union(*(users.get(link, ()) for link in lost)) for users in (working, spare)]
        for demand in sorted(cut[0] & cut[1]):
            if rules.must_survive(demand, node):
                rules.fault(demand, f"loses both its route and its backup when {name} fails")


def _replay(
    network: Network, normal: dict[int, list[Route]], backups: dict[int, dict[int, list[Route]]], rules: RouteCheck
) -> Iterator[tuple[str, Loads]]:
    """For each failure, its words and how it changes the loads."""
    users = _users(normal)
    for failure, (name, lost, node) in enumerate(_failures(network)):
        when, moved, change = (
            f" when {name} fails",
            backups.pop(failure, {}),
            defaultdict[tuple[int, bool], float](float),
        )
        for demand in sorted(set(moved).union(*(users.get(link, ()) for link in lost))):
            before = normal.get(demand, [])
            spared = [route for route in before if lost.isdisjoint(route.links)]
            after = moved.get(demand, spared)
            if any(not lost.isdisjoint(route.links) for route in after):
                rules.fault(demand, f"uses a link that is down{when}")
            if rules.must_survive(demand, node):
                rules.require_whole(demand, after, when)
                if network.variant.protection == "shared":
                    rules.require_kept(demand, spared, after, when)
            elif demand in moved:  # An unprotected demand keeps what is left of its routes, and no more.
                rules.require_kept(demand, spared, after, when)
                rules.require_kept(demand, after, spared, when)
            _add(_add(change, before, -1.0), after, 1.0)
        yield when, change
    if backups:
        rules.faults.append("it has routes for a failure that this network cannot have")


def _add(loads: Loads, routes: Iterable[Route], sign: float) -> Loads:
    for route in routes:
        for channel in route.channels:
            loads[channel] += sign * route.flow
    return loads


def _raise_peaks(peak: dict[int, tuple[float, str]], loads: Loads, when: str) -> None:
    for (link, _), load in loads.items():
        if load > peak[link][0]:
            peak[link] = (load, when)
