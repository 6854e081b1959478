"""Notes on tables that are valid, but probably not what was meant. None changes how they are read."""

import re
from collections.abc import Collection, Mapping, Sequence, Set
from itertools import chain, compress

import numpy as np

from gdsearch.errors import notify, shown
from gdsearch.formats.tables.columns import demand_keys
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.names import look_alikes, near_names
from gdsearch.formats.tables.rows import Rows
from gdsearch.network.problem.network import Network

MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
LIKE_A_DATE = re.compile(rf"\d\d?[-. ]+{MONTH}|{MONTH}-\d\d|\d{{4}}-\d\d-\d\d 00:00:00", re.IGNORECASE)


def doubt(network: Network, rows: Mapping[str, Rows], placed: Set[str]) -> None:
    """`placed` are the nodes that have a position."""
    where = rows["links"].where
    declared = dict.fromkeys(rows["nodes"].names("id")) if "nodes" in rows else {}
    # A table that only gives supplies need not list the other nodes.
    is_whole_list = bool(placed) or not (declared and any(map(rows["nodes"].has, ("supply", "demand", "max_links"))))
    if declared and is_whole_list and (unlisted := [node for node in network.nodes if node not in declared]):
        _doubt_unlisted(rows["nodes"].where, unlisted, declared)
    else:
        _doubt_spelling(where, network, placed)
    if date := next(filter(LIKE_A_DATE.fullmatch, network.nodes), None):
        notify(
            f"{where}: the node {shown(date)} looks like a date that a spreadsheet made of a name such as 1-2. "
            "If so, format the column as text and type the names again."
        )
    if not network.directed and not rows["links"].has("directed"):
        _doubt_direction(where, network)
    if network.directed and (rows["links"].numbers("directed") == 0).any():
        notify(f"{where}: the table calls some links two-way, but under --directed every link is one-way.")
    if network.variant.sharing == "undirected" and (keys := demand_keys(rows)):
        _doubt_halves(rows[keys[0]].where, network, rows[keys[0]].is_matrix)
    if len(network.scenarios) > 1 and network.optional.any():
        _doubt_revenues(rows[demand_keys(rows)[0]].where, network)
    if len(network.sites) and min(network.demands.source.min(), network.demands.target.min()) >= 0:
        notify(
            f"{rows.get('sites', rows.get('nodes', rows['links'])).where}: every demand has a node at both ends, so "
            "the sites serve none. Leave a demand's source empty to serve it from any site."
        )


def doubt_unpriced(where: str, links: Sequence[str]) -> None:
    if links:
        notify(
            f"{where}: these links have no capacity and no module, so they can carry nothing: {listed(links)}. "
            "Give them either; a module with an empty link is for every link."
        )


def _doubt_direction(where: str, network: Network) -> None:
    """For links that carry flow both ways. A few parallel ones may be typed either way round, but not most."""
    source, target, n_nodes = network.links.source, network.links.target, len(network.nodes)
    mirrored = np.isin(target * n_nodes + source, source * n_nodes + target) & (source != target)
    if 2 * mirrored.sum() > len(source):
        first, second = (shown(network.nodes[end[mirrored.argmax()]]) for end in (source, target))
        notify(
            f"{where}: links such as {first} to {second} are listed in both directions, "
            "and each row is read as a link of its own that carries flow both ways. If they are one-way arcs, "
            "add --directed; if they are one link, list it once."
        )


def _doubt_halves(where: str, network: Network, is_matrix: bool) -> None:
    """For links whose directions share their capacity. In a list, only a mirror image is doubtful."""
    amounts: dict[tuple[int, int], float] = {}
    demands = network.demands
    for source, target, amount in zip(
        *(c.tolist() for c in (demands.source, demands.target, demands.amount)), strict=True
    ):
        if amount:
            amounts[source, target] = amounts.get((source, target), 0.0) + amount
    if is_matrix and any(ends[::-1] in amounts for ends in amounts):
        notify(
            f"{where}: both halves of the matrix are routed and share the links. "
            "If each pair is meant once, empty one half."
        )
    elif len(amounts) > 2 and all(amounts.get(ends[::-1]) == amount for ends, amount in amounts.items()):
        notify(
            f"{where}: every demand is listed in both directions with the same amount; both are routed and share the "
            "links. If each pair is meant once, remove one direction."
        )


def _doubt_revenues(where: str, network: Network) -> None:
    """Only an id makes one demand of a customer's rows."""
    if len(set(network.demands.ids)) == len(network.demands):
        notify(
            f"{where}: no demand is in two scenarios, so each row is served or left out by itself, and earns its own "
            "revenue. Give the rows of one customer the same id."
        )


def _doubt_unlisted(where: str, unlisted: Sequence[str], declared: Collection[str]) -> None:
    alike = (pair[::-1] for pair in look_alikes([*declared, *unlisted]) if pair[1] not in declared)
    meant = next(chain(alike, near_names(unlisted, declared)), None)
    hint = f" Is {shown(meant[0])} a misspelling of {shown(meant[1])}?" if meant else ""
    notify(f"{where} lacks nodes that the links name: {listed(unlisted)}.{hint} Add or correct them.")


def _doubt_spelling(where: str, network: Network, placed: Set[str]) -> None:
    """A dead end that has no demand is of no use, so its name is suspect, unless it has a position of its own."""
    nodes, links, demands = network.nodes, network.links, network.demands
    tails, heads = np.append(links.source, links.target), np.append(links.target, links.source)
    lowest, highest = np.full(len(nodes), len(nodes)), np.full(len(nodes), -1)
    np.minimum.at(lowest, tails, heads)
    np.maximum.at(highest, tails, heads)
    is_dead_end = lowest == highest
    wanted = np.concatenate(
        [demands.source[demands.amount > 0], demands.target[demands.amount > 0], network.sites.node]
    )
    is_dead_end[wanted[wanted >= 0]] = False
    neighbour = {nodes[node]: nodes[lowest[node]] for node in np.flatnonzero(is_dead_end) if nodes[node] not in placed}
    linked = list(compress(nodes, highest >= 0))
    if alike := next((pair for pair in look_alikes(linked) if not placed >= set(pair)), None):
        cause = f"{shown(alike[0])} and {shown(alike[1])} are taken as two different nodes"
    elif near := next((pair for pair in near_names(neighbour, linked) if pair[1] != neighbour[pair[0]]), None):
        cause = f"{shown(near[0])} is a dead end with no demand, and its name is nearly {shown(near[1])}"
    else:
        return
    notify(f"{where}: {cause}. If they are one place, spell them alike; if not, give each a position in nodes.")
