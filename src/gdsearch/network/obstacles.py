"""Demands that no design can serve or protect even if each were alone, found before any search and put in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.network.formulations.pairs import disjoint_pair
from gdsearch.network.graphs.reach import fewest_hop_paths, reachable
from gdsearch.network.presolve.core import core_of
from gdsearch.network.problem.network import NO_HOP_LIMIT, Network
from gdsearch.network.problem.paths import Paths
from gdsearch.network.problem.shapes import Gap
from gdsearch.network.problem.sites import ANY_SITE
from gdsearch.network.radial.obstacles import unkeepable_limits
from gdsearch.solvers.highs import Highs

MAX_NAMED = 5
MAX_GROUPS = 200  # Failures are tried in so many groups. Larger groups strand demands by chance, and must be split.
_UNPROTECT = "Or write no in its column protected."
SLACK = 1 + 1e-6  # As the check allows.


@dataclass(frozen=True)
class Obstacle:
    demand: int
    sentence: str


def blocking_gaps(network: Network) -> list[Gap]:
    """The gaps in a map's streets that cut off a building that must be served."""
    if network.shapes is None:
        return []
    demands = network.demands
    required = (demands.amount > 0) & ~network.optional
    ends = {*demands.source[required].tolist(), *demands.target[required].tolist()}
    return [gap for gap in network.shapes.gaps if not ends.isdisjoint(gap.nodes.tolist())]


def find_obstacles(network: Network, besides: Sequence[Gap] = ()) -> list[str]:
    """Each sentence is proof that the network has no design. None is about a demand that these gaps cut off."""
    if shortages := list(_too_little_supply(network)):
        return shortages
    core = core_of(network)
    found: dict[int, str] = {}
    for obstacle in _obstacles(core, (core.demands.amount > 0) & ~_cut_off_by(besides, core)):
        if len(found) == MAX_NAMED and obstacle.demand not in found:
            return [*found.values(), "Further demands have such a fault too."]
        found.setdefault(obstacle.demand, obstacle.sentence)
    return list(found.values())


def failure_name(network: Network, failure: int) -> str:
    n_links = len(network.links)
    if failure < n_links:
        return f"link {_link(network, failure)}"
    node = network.failed_node[failure]
    return f"node {network.nodes[node]}" if node >= 0 else f"risk {network.risks[failure - n_links].id}"


def _cut_off_by(gaps: Sequence[Gap], network: Network) -> Bools:
    nodes = [node for gap in gaps for node in gap.nodes.tolist()]
    return np.isin(network.demands.source, nodes) | np.isin(network.demands.target, nodes)


def _too_little_supply(network: Network) -> Iterator[str]:
    """Any site can serve a demand that names no group, so those that do compete with it."""
    sites, demands = network.sites, network.demands
    open_end = np.minimum(demands.source, demands.target)
    for end in np.unique(open_end[open_end < 0]).tolist():
        asking = open_end < 0 if end == ANY_SITE else open_end == end
        group = sites.group_name(end)
        amount = demands.amount * ~network.optional * (1 + network.protected * network.variant.has_backups)
        totals = np.bincount(demands.scenario, amount * asking)
        at_once = network.limits.simultaneity(np.bincount(demands.scenario).max())
        needed = totals.max() * at_once
        offered = sites.capacity[sites.serving(end)]
        if needed > offered.sum() * SLACK:
            which = f"the group {group}" if group else "the sites"
            if scenario := network.scenarios.ids[totals.argmax()]:
                which += f" in scenario {scenario}"
            backups = ", backups included" if network.variant.has_backups else ""
            yield (
                f"There is too little supply: the demands need {needed:.10g} from {which}{backups}, but "
                f"{len(offered)} site{'s have' if len(offered) != 1 else ' has'} a capacity of {offered.sum():.10g}. "
                f"Add {needed - offered.sum():.10g} of capacity, or lower the demands by as much."
            )


def _obstacles(network: Network, wanted: Bools) -> Iterator[Obstacle]:
    if network.variant.plain:
        return  # The routing LP explains these networks more fully.
    capacity = network.greatest_capacity * SLACK
    if network.variant.radial and reachable(_without_hop_limits(network), capacity, wanted)[wanted].all():
        asked = network.with_amounts(network.demands.amount * wanted)
        yield from (Obstacle(*found) for found in (unkeepable_limits(asked) if wanted.any() else ()))
    routed = reachable(network, capacity, wanted)
    for demand in np.flatnonzero(wanted & ~routed).tolist():
        yield Obstacle(demand, f"{_demand(network, demand)} {_why(network, capacity, demand)}")
    if not network.variant.protects or (wanted & ~routed).any():
        return
    paths = fewest_hop_paths(network, capacity, wanted)[1]
    hits = network.hits(paths)
    cut_off = False
    failures = np.flatnonzero(np.diff(hits.indptr))
    for first in range(MAX_GROUPS):
        for failure, left, stranded in _cutting_off(network, capacity, paths, hits, failures[first::MAX_GROUPS]):
            cut_off = True
            lead = f"cannot be protected: without {failure_name(network, failure)} it"
            for demand in np.flatnonzero(stranded).tolist():
                why = _why(network, left, demand)
                yield Obstacle(demand, f"{_demand(network, demand)} {lead} {why} {_UNPROTECT}")
    if network.variant.has_backups and not cut_off:
        yield from _pairless(network, capacity)


def _without_hop_limits(network: Network) -> Network:
    return replace(network, demands=replace(network.demands, max_hops=np.full(len(network.demands), NO_HOP_LIMIT)))


def _cutting_off(
    network: Network, capacity: Floats, paths: Paths, hits: sparse.csr_array, failures: Ints
) -> Iterator[tuple[int, Floats, Bools]]:
    """Those that strand some demands, with the capacity left. A demand that survives them all at once survives each."""
    hit = np.zeros(len(network.demands), dtype=bool)
    left = capacity.copy()
    for failure in failures.tolist():
        cut = paths.demand[hits.indices[hits.indptr[failure] : hits.indptr[failure + 1]]]
        hit[cut[network.surviving(failure)[cut]]] = True
        left[network.lost_links(failure)] = 0.0
    stranded = _stranded(network, left, hit)
    if stranded.any() and len(failures) == 1:
        yield int(failures[0]), left, stranded
    elif stranded.any():
        for half in np.array_split(failures, 2):
            yield from _cutting_off(network, capacity, paths, hits, half)


def _stranded(network: Network, capacity: Floats, wanted: Bools) -> Bools:
    return wanted & ~reachable(network, capacity, wanted) if wanted.any() else wanted


def _pairless(network: Network, capacity: Floats) -> Iterator[Obstacle]:
    """By Menger's theorem no single cut is enough for a pair, unless risks, hop limits or lists are in the way."""
    doubtful = network.protected & (network.listed | network.hop_limited | bool(network.risks))
    _, paths = fewest_hop_paths(network, capacity, doubtful)
    hits = network.hits(paths).tocsc()
    for at, demand in enumerate(paths.demand.tolist()):
        left = capacity.copy()
        alone = np.arange(len(doubtful)) == demand
        ends = (network.demands.source[demand], network.demands.target[demand])
        cutting = [f for f in hits.indices[hits.indptr[at] : hits.indptr[at + 1]] if network.failed_node[f] not in ends]
        for failure in cutting:
            left[network.lost_links(failure)] = 0.0
        if _stranded(network, left, alone).any() and disjoint_pair(network, demand, Highs()) is None:
            shared = ", ".join(failure_name(network, failure) for failure in cutting[::-1][:3])
            yield Obstacle(
                demand,
                f"{_demand(network, demand)} cannot be protected: any two of its permitted paths can fail together; "
                f"its shortest is exposed to {shared}. Add a link, allow more hops or paths, or use shared "
                f"protection. {_UNPROTECT}",
            )


def _why(network: Network, capacity: Floats, demand: int) -> str:
    """Why the demand has no path on these capacities, and the remedy."""
    alone = np.arange(len(network.demands)) == demand
    grain = network.grain[demand]

    def reaches(width: float) -> bool:
        return bool(reachable(network, np.where(capacity >= width, np.inf, 0.0), alone)[demand])

    widths = np.unique(capacity[(capacity > 0) & (capacity < grain)])
    if not len(widths) or not reaches(widths[0]):
        is_confined = network.listed[demand] or network.hop_limited[demand]
        otherwise = ", or allow more hops or paths" if is_confined else ""
        return f"has no permitted path. Add a link that gives it one{otherwise}."
    while len(widths) > 1:
        middle = len(widths) // 2
        widths = widths[middle:] if reaches(widths[middle]) else widths[:middle]
    route = fewest_hop_paths(network, np.where(capacity >= widths[0], np.inf, 0.0), alone)[1].links
    narrowest = int(route[np.argmin(capacity[route])])
    what = "it" if network.variant.routing == "single" else "one routing unit"
    return (
        f"fits on no path: {what} needs {grain:.10g}, and on the widest path the narrowest link, "
        f"{_link(network, narrowest)}, holds at most {network.greatest_capacity[narrowest]:.10g}. "
        "Give that link more capacity, or let the demand split."
    )


def _demand(network: Network, demand: int) -> str:
    demands = network.demands
    source, target = network.nodes[demands.source[demand]], network.nodes[demands.target[demand]]
    return f"Demand {demands.ids[demand]} ({source} to {target})"


def _link(network: Network, link: int) -> str:
    links = network.links
    return f"{links.ids[link]} ({network.nodes[links.source[link]]} - {network.nodes[links.target[link]]})"
