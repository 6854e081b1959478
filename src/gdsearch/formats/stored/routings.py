"""How a solution file routes the demands: its fields routes, backup_routes and failures."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import shown
from gdsearch.formats.stored.fields import Finder, MismatchError, listed, numeric, optional
from gdsearch.network.problem.design import ALWAYS, Backups, left_out
from gdsearch.network.problem.failure_states import switched_over
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.sites import NO_SITE


def routes_from(network: Network, entries: object) -> tuple[Paths, Floats]:
    link = Finder("link", network.links.ids)
    entries = listed(entries)
    owners = _owners(network, entries)
    links = [[link(name) for name in listed(entry["links"])] for entry in entries]
    flow = np.array([numeric(entry["flow"]) for entry in entries], dtype=np.float64)
    site = Finder("site", network.sites.ids)
    sites = np.array(
        [NO_SITE if entry.get("site") is None else site(entry["site"]) for entry in entries], dtype=np.int64
    )
    return network.priced(replace(Paths.of(owners, links, [0.0] * len(owners)), site=sites)), flow


def _owners(network: Network, entries: list[Any]) -> list[int]:
    """For each route, its demand's row in its scenario."""
    demands = network.demands
    find = Finder("demand", network.demands.ids)
    if not any(network.scenarios.ids):
        return [find(entry["demand"]) for entry in entries]
    row = {key: at for at, key in enumerate(zip(demands.ids, demands.scenario.tolist(), strict=True))}
    scenario = Finder("scenario", network.scenarios.ids)
    owners = []
    for entry in entries:
        key = (demands.ids[find(entry["demand"])], scenario(entry["scenario"]))
        if key not in row:
            raise MismatchError(f"demand {shown(key[0])} is not in scenario {shown(str(entry['scenario']))}")
        owners.append(row[key])
    return owners


def unserved_from(network: Network, document: Mapping[str, Any], routes: Paths) -> Ints:
    """Where the file does not say which demands are left out, the optional ones without routes are meant."""
    if document.get("unserved") is None:
        return left_out(network, routes)
    find = Finder("demand", network.demands.ids)
    named = [find(name) for name in listed(document["unserved"])]
    return np.flatnonzero(np.isin(network.first_row, network.first_row[named]))


def backups_from(network: Network, document: Mapping[str, Any], normal: Paths) -> Backups:
    """As many as the network's protection asks for, so that a design for a stricter one can be checked and reused."""
    if not network.variant.protects:
        return Backups.none()
    dedicated = Backups.of(ALWAYS, *routes_from(network, optional(document, "backup_routes", [])))
    if network.variant.has_backups:
        return dedicated
    entries = _by_failure(network, listed(optional(document, "failures", [])))
    failure = np.repeat(np.array(list(entries), dtype=np.int64), [len(routes) for routes in entries.values()])
    stated = Backups(failure, *routes_from(network, [route for routes in entries.values() for route in routes]))
    switched = switched_over(network, normal, dedicated)

    def pairs(backups: Backups) -> Ints:
        """A number for each route's failure and demand."""
        return backups.failure * len(network.demands) + backups.routes.demand

    not_stated = np.flatnonzero(~np.isin(pairs(switched), pairs(stated)))
    backups = Backups.joined([stated, switched.take(not_stated)])
    return backups.take(np.lexsort((backups.routes.demand, backups.failure)))


def _by_failure(network: Network, entries: list[Any]) -> dict[int, list[Any]]:
    """An entry that names no node or risk is for every failure of just its links that has no entry of its own."""
    n_links = len(network.links)
    link = Finder("link", network.links.ids)
    causes = {
        "risk": (n_links, Finder("risk", [risk.id for risk in network.risks])),
        "node": (n_links + len(network.risks), Finder("node", network.nodes)),
    }
    taking_down: dict[frozenset[int], list[int]] = defaultdict(list)
    for failure in range(len(network.failed_node)):
        taking_down[frozenset(network.lost_links(failure).tolist())].append(failure)
    named: dict[int, list[Any]] = {}
    unnamed: dict[int, list[Any]] = {}
    for entry in entries:
        kind = next((kind for kind in causes if entry.get(kind) is not None), None)
        if kind == "node" and network.variant.failures != "nodes":
            continue
        failures = taking_down[frozenset(link(name) for name in listed(entry["links"]))]
        what = f"the links {shown(' '.join(map(str, entry['links'])))}"
        if kind:
            first, find = causes[kind]
            failures = [failure for failure in failures if failure == first + find(entry[kind])]
            what = f"{kind} {shown(str(entry[kind]))} with {what}"
        if not failures:
            raise MismatchError(f"the loss of {what} is none of this network's failures")
        if failures[0] in (found := named if kind else unnamed):
            raise MismatchError(f"the loss of {what} is listed twice")
        found |= dict.fromkeys(failures, listed(entry["routes"]))
    return unnamed | named
