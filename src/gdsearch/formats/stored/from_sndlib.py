"""An SNDlib solution, as the fields of a solution.json."""

import math
from typing import Any

from gdsearch.formats.sndlib.solution import BACKUP, NORMAL, Routing, SndlibSolution
from gdsearch.formats.stored.fields import Finder, MismatchError
from gdsearch.network.problem.network import Network


def fields_of(network: Network, solution: SndlibSolution) -> dict[str, Any]:
    states = dict(solution.routings)
    find = Finder("demand", network.demands.ids)
    links = network.links
    units = network.demands.routing_unit.tolist()
    ends = dict(zip(links.ids, zip(links.source.tolist(), links.target.tolist(), strict=True), strict=True))
    sources = network.demands.source.tolist()
    either_way = network.variant.sharing == "undirected"

    def routes(routing: Routing) -> list[dict[str, Any]]:
        entries = []
        for name, paths in routing.items():
            demand = find(name)
            for value, path in paths:
                # An undirected demand's path may be written from its target.
                backwards = either_way and path and sources[demand] not in ends.get(path[0], ())
                in_order = path[::-1] if backwards else path
                entries.append({"demand": name, "links": list(in_order), "flow": value * units[demand]})
        return entries

    normal, backup = states.pop(NORMAL, {}), states.pop(BACKUP, {})
    if network.variant.has_backups:
        backup = _with_repeated_backups(normal, backup, states)
    return {
        "modules": _modules(network, solution),
        "routes": routes(normal),
        "backup_routes": routes(backup),
        "failures": [{"links": [link], "routes": routes(routing)} for link, routing in states.items()],
    }


def _modules(network: Network, solution: SndlibSolution) -> dict[str, list[dict[str, float]]]:
    installed = {link: dict(counts) for link, counts in solution.configurations.items()}
    for link, existing in zip(network.links.ids, network.links.existing_capacity.tolist(), strict=True):
        if existing:
            counts = installed.get(link, {})
            capacity = next((capacity for capacity in counts if math.isclose(capacity, existing)), None)
            if capacity is None or counts[capacity] < 1:
                raise MismatchError(f"link {link} does not list its existing capacity of {existing:.12g} as a module")
            counts[capacity] -= 1
    return {
        link: [{"capacity": capacity, "count": count} for capacity, count in counts.items() if count]
        for link, counts in installed.items()
    }


def _with_repeated_backups(normal: Routing, backup: Routing, states: dict[str, Routing]) -> Routing:
    """A dedicated backup may also be repeated under each link of its route. If those differ, the check objects."""
    joined = {demand: list(paths) for demand, paths in backup.items()}
    for demand, working in normal.items():
        for link in (link for _, path in working for link in path):
            for path in states.get(link, {}).get(demand, ()):
                if path not in joined.setdefault(demand, []):
                    joined[demand].append(path)
    return joined
