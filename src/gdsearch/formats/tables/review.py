"""What shows only in the whole network: one node under two names, and habits that are worth a note."""

from collections.abc import Mapping, Sequence
from itertools import chain, compress

import numpy as np

from gdsearch.errors import notify, shown
from gdsearch.formats.tables.columns import ENDS, demand_keys
from gdsearch.formats.tables.grid import listed
from gdsearch.formats.tables.names import look_alikes, near_names
from gdsearch.formats.tables.rows import Rows
from gdsearch.network.problem.network import Network


def review(network: Network, rows: Mapping[str, Rows]) -> None:
    links = rows["links"]
    nodes = rows.get("nodes")
    declared = dict.fromkeys(nodes.names("id") if nodes else ())
    if unlisted := [node for node in network.nodes if node not in declared]:
        _require_one_name_a_node(links, list(declared), unlisted)
        # A table that only gives supplies or limits need not list the other nodes.
        if nodes and (nodes.has("x") or len(nodes.columns) == 1):
            notify(f"{nodes.where} lacks nodes that the links name, and they are added: {listed(unlisted)}.")
        else:
            _note_dead_end(links.where, network, unlisted)
    if not network.directed and not links.has("directed"):
        _note_arcs(links.where, network)
    if network.directed and (links.numbers("directed") == 0).any():
        notify(f"{links.where}: the table calls some links two-way, but under --directed every link is one-way.")
    if network.variant.sharing == "undirected" and (keys := demand_keys(rows)):
        _note_halves(rows[keys[0]], network)
    if len(network.sites) and min(network.demands.source.min(), network.demands.target.min()) >= 0:
        where = rows.get("sites", nodes or links).where
        notify(f"{where}: every demand has a node at both ends, so the sites serve none.")


def _require_one_name_a_node(links: Rows, declared: Sequence[str], unlisted: Sequence[str]) -> None:
    """Two names that are nearly the same are two nodes if the nodes table lists both, or if a link joins them."""
    known = set(declared)
    slips = ((meant, typed) for typed, meant in near_names(unlisted, declared))
    for meant, typed in chain(look_alikes([*declared, *unlisted]), slips):
        if typed in known:
            continue
        source, target = (np.isin(links.columns[end], (meant, typed)) for end in ENDS)
        if not (source & target).any():
            links.refuse(
                (links.columns["source"] == typed) | (links.columns["target"] == typed),
                f"{shown(typed)} could be the node {shown(meant)}, or another",
                "If they are one place, spell them alike; if not, list both in a nodes table",
            )


def _note_dead_end(where: str, network: Network, unlisted: Sequence[str]) -> None:
    """Of the dead ends without a demand, only one whose name is near another's is worth a word."""
    nodes = network.nodes
    links = network.links
    demands = network.demands
    degree = np.bincount(np.append(links.source, links.target), minlength=len(nodes))
    wanted = np.concatenate([demands.source, demands.target, network.sites.node])
    degree[wanted[wanted >= 0]] = 0
    for name, near in near_names(set(compress(nodes, degree == 1)).intersection(unlisted), nodes):
        notify(f"{where}: {shown(name)} is a dead end with no demand, and is another node than {shown(near)}.")
        return


def _note_arcs(where: str, network: Network) -> None:
    """A few parallel links may be typed either way round, but not most."""
    source = network.links.source
    target = network.links.target
    n_nodes = len(network.nodes)
    forward = source * n_nodes + target  # One number for each pair of ends.
    backward = target * n_nodes + source
    mirrored = np.isin(backward, forward) & (source != target)
    if 2 * mirrored.sum() > len(source):
        notify(
            f"{where}: most links are listed in both directions, and each row is a link of its own that carries flow "
            "both ways. --directed makes them one-way."
        )


def _note_halves(table: Rows, network: Network) -> None:
    """For links whose directions share their capacity. In a list, only a mirror image is worth a word."""
    demands = network.demands
    rows = zip(demands.source.tolist(), demands.target.tolist(), demands.amount.tolist(), strict=True)
    amounts = {(source, target): amount for source, target, amount in rows if amount}
    is_mirrored = len(amounts) > 2 and all(amounts.get(ends[::-1]) == amount for ends, amount in amounts.items())
    if is_mirrored or (table.is_matrix and any(ends[::-1] in amounts for ends in amounts)):
        what = "both halves of the matrix" if table.is_matrix else "both directions of every demand"
        notify(f"{table.where}: {what} are routed, and share the links.")
