"""Why no tree keeps its limits, in words and numbers. The networks here are cores."""

from collections.abc import Iterator

import numpy as np

from gdsearch.arrays import Floats, Ints
from gdsearch.network.graphs.arcs import arcs_of
from gdsearch.network.graphs.arcs import distances as distances_between
from gdsearch.network.graphs.conflicts import crossing_pairs
from gdsearch.network.graphs.forest import bridges
from gdsearch.network.graphs.route_limits import route_limits
from gdsearch.network.problem.medium import told_apart
from gdsearch.network.problem.network import NO_GROUP, Network
from gdsearch.network.radial.rooted import Rooted, rooted
from gdsearch.network.radial.tree import Tree
from gdsearch.network.radial.ways import distances, shortest_path_tree
from gdsearch.verdict import TOLERANCE

LARGEST = {"heat": "pipes", "water": "pipes", "power": "cables"}


def unkeepable_limits(network: Network) -> Iterator[tuple[int, str]]:
    """Demands, each with a sentence that is proof that there is no design. All of them must have some path."""
    yield from _too_far(network)
    if problem := rooted(network):
        yield from _too_few_links(problem)
        if network.limits_drop:
            yield from _too_much_drop(problem)


def broken_limit(tree: Tree) -> str:
    """The worst of the limits that this tree breaks even with the sizes that lose least; empty if it breaks none."""
    problem = tree.problem
    network = tree.problem.network
    tree = tree.with_sizes(None)
    links, limits = network.links, network.limits
    in_use = (tree.load > 0) & ~links.virtual
    if tree.loses_too_much.any():
        node = int(np.argmax(np.where(tree.loses_too_much, tree.drop - network.drop_limit, -np.inf)))
        words = network.drop_in_words(node, tree.drop[node], network.drop_limit[node])
        return f"{_at(problem, node)} {words}, even with {_largest_sizes(network)}"
    for kind, usage, limit in route_limits(network):
        used = tree.sums_above(usage[tree.link])[problem.far_end]
        demand = int(np.argmax(np.where(network.demands.amount > 0, used - limit, -np.inf)))
        if used[demand] > limit[demand]:
            return f"demand {network.demands.ids[demand]} {_route_words(network, demand, kind, used[demand])}"
    count = np.bincount(np.append(links.source[in_use], links.target[in_use]), minlength=problem.n_nodes)
    if (excess := count[: len(limits.max_links)] - limits.max_links).max(initial=0) > 0:
        node = int(excess.argmax())
        return f"node {network.nodes[node]} has {count[node]} links, and {limits.max_links[node]} are allowed"
    pairs = crossing_pairs(network, in_use).T.tolist()
    return f"links {links.ids[pairs[0][0]]} and {links.ids[pairs[0][1]]} cross" if pairs else ""


def _too_far(network: Network) -> Iterator[tuple[int, str]]:
    demands, links = network.demands, network.links
    backwards = len(np.unique(demands.target)) < len(np.unique(demands.source))
    near, far = (demands.target, demands.source) if backwards else (demands.source, demands.target)
    for kind, usage, limit in route_limits(network):
        for group in np.unique(demands.group).tolist():
            limited = np.flatnonzero(np.isfinite(limit) & (demands.amount > 0) & (demands.group == group))
            allowed = (links.group == group) | (links.group == NO_GROUP) | (group == NO_GROUP)
            origins, origin = np.unique(near[limited], return_inverse=True)
            arcs = arcs_of(network, allowed & (network.greatest_capacity > 0), backwards)
            least = distances_between(arcs, origins, usage)[origin, far[limited]] if len(limited) else np.empty(0)
            for at in _worst_first(least, limit[limited]).tolist():
                demand = int(limited[at])
                if np.isinf(least[at]):
                    why = "has no path from a site of its group. Add a link that gives it one"
                else:
                    words = _route_words(network, demand, kind, least[at])
                    why = f"{words}, even by its shortest route. Raise its limit, or add a nearer source"
                yield demand, f"Demand {demands.ids[demand]} (at {network.nodes[far[demand]]}) {why}."


def _route_words(network: Network, demand: int, kind: str, used: float) -> str:
    demands = network.demands
    if kind == "length":
        unit = f" {network.units.length}".rstrip()
        length, limit = (
            f"{float(told):,.12g}{unit}" for told in told_apart(used, demands.max_length[demand], digits=4)
        )
        return f"is {length} from its source where {limit} are allowed"
    if kind == "hops":
        ends = [demands.source[demand], demands.target[demand]]
        extra = np.isin(ends, network.safe_nodes).sum()  # The link to a site is no hop.
        return f"takes {used - extra:.0f} hops where {demands.max_hops[demand] - extra} are allowed"
    return "is served by a site of another group"


def _too_few_links(problem: Rooted) -> Iterator[tuple[int, str]]:
    """All that must be served passes the node of a lone source, over as many links as it may have."""
    network, feeds = problem.network, problem.feeds
    from_root = np.flatnonzero((feeds.feeder == problem.root) & ~network.links.bypass[feeds.link])
    node = int(feeds.node[from_root[0]]) if network.safe_nodes and len(from_root) == 1 else problem.root
    if node >= len(network.limits.max_links):
        return
    required = np.ones(problem.n_nodes, dtype=bool)
    required[[node, *feeds.node[network.links.bypass[feeds.link]]]] = False
    needed = problem.amounts[required].sum(axis=0).max()
    allowed = int(network.limits.max_links[node])
    leaving = feeds.link[(feeds.feeder == node) & ~network.links.virtual[feeds.link]]
    held = np.sort(problem.held_by(network.greatest_capacity[leaving]))[::-1][:allowed].sum()
    if allowed < len(leaving) and needed > held * (1 + TOLERANCE):
        unit = f" {network.units.amount}".rstrip()
        yield (
            0,
            f"Node {network.nodes[node]} may have {allowed} link{'' if allowed == 1 else 's'}, which can carry at most "
            f"{held:,.10g}{unit} of the {needed:,.10g}{unit} that must pass it. "
            "Raise its max_links, or offer larger sizes.",
        )


def _too_much_drop(problem: Rooted) -> Iterator[tuple[int, str]]:
    """A link on no loop has the same load in every tree. Any other carries at least the demand in question."""
    network = problem.network
    sizes = problem.sizes
    feeds = problem.feeds
    links = network.links
    exponent = network.limits.drop_exponent
    root = np.array([problem.root])
    tree = shortest_path_tree(problem)
    resistance = np.minimum.reduceat(np.where(sizes.capacity > 0, sizes.resistance, np.inf), sizes.start[:-1])
    is_certain = bridges(problem.n_nodes, links.source, links.target)
    own_load = problem.at_nodes(network.demands.amount, np.maximum)[problem.far_end]
    of_own = distances(problem, (resistance * ~is_certain)[feeds.link], root)[problem.far_end]
    least = np.full(len(network.demands), -np.inf)
    for scenario, loads in enumerate(tree.node_loads.T):
        certain = resistance[feeds.link] * (tree.on_links(loads) * is_certain)[feeds.link] ** exponent
        of_others = distances(problem, certain + links.fixed_drop[feeds.link], root)[problem.far_end]
        least = np.maximum(least, of_others + of_own * own_load[:, scenario] ** exponent)
    limit = np.where(network.demands.amount > 0, network.drop_limit[problem.far_end], np.inf)
    for demand in _worst_first(least, limit).tolist():
        node = int(problem.far_end[demand])
        yield (
            demand,
            f"Demand {network.demands.ids[demand]} (at {network.nodes[node]}) "
            f"{network.drop_in_words(node, least[demand], limit[demand])}, even on its best route with "
            f"{_largest_sizes(network)}. Relax its limit, or offer larger sizes or a nearer source.",
        )


def _worst_first(value: Floats, limit: Floats) -> Ints:
    """The positions at which the check would find the limit broken."""
    broken = np.flatnonzero(value > limit + 2 * TOLERANCE * np.abs(limit))
    return np.asarray(broken[np.argsort(limit[broken] - value[broken], kind="stable")])


def _largest_sizes(network: Network) -> str:
    return f"the largest {LARGEST[network.medium.kind] if network.medium else 'sizes'}"


def _at(problem: Rooted, node: int) -> str:
    network = problem.network
    demands = np.flatnonzero(problem.far_end == node)
    return f"demand {network.demands.ids[demands[0]]}" if len(demands) else f"node {network.nodes[node]}"
