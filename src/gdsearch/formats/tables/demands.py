"""The demands, the sites that may serve them, and the supplies at nodes that stand for both."""

import math
from collections.abc import Sequence, Set
from itertools import chain

import numpy as np

from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.tables.columns import ENDS
from gdsearch.formats.tables.names import Ids, look_alikes, near_names, one_spelling, spelling_key
from gdsearch.formats.tables.references import LinkNames
from gdsearch.formats.tables.rows import Rows
from gdsearch.formats.tables.words import ANY_SITE, NOTHING

NO_LIMITS = dict.fromkeys(("max_hops", "max_length", "max_drop"), math.inf)


def supplies_of(nodes: Rows) -> tuple[Rows, Rows]:
    """The sites and the demands that the nodes' supplies stand for. The column demand has the opposite sign."""
    supply, demand = nodes.numbers("supply", 0.0), nodes.numbers("demand", 0.0)
    if nodes.has("supply"):
        cause = "demand is negative, and there is a column supply too"
        nodes.refuse(demand < 0, cause, "Give each as a positive number, or keep only one")
    offered = np.maximum(supply, 0) + np.maximum(-demand, 0)
    wanted = np.maximum(-supply, 0) + np.maximum(demand, 0)
    named = Rows(nodes.where, nodes.lines, {}, nodes.noun).with_columns(id=nodes.ids)
    sites = named.with_columns(node=nodes.ids, capacity=offered)
    demands = named.with_columns(target=nodes.ids, amount=wanted)
    return sites.take(offered > 0), demands.take(wanted > 0)


def with_unused_ids(rows: Rows, taken: Set[str]) -> Rows:
    """A node may have the name of a row of the sites or demands, which often is just a number."""
    return rows.with_columns(id=[f"{name} (supply)" if name in taken else name for name in rows.ids])


def with_groups_spelled_once(sites: Rows) -> Rows:
    names = ["" if name.casefold() in NOTHING else name for name in sites.names("group")]
    meant = one_spelling(names, "group", sites.where)
    return sites.with_columns(group=[meant[name] for name in names])


def refuse_stray_groups(sites: Rows, demands: Sequence[Rows]) -> None:
    """A site whose group is a slip from the one that the demands name would never be used."""
    groups = sites.names("group")
    named = {name for table in demands for end in ENDS for name in table.names(end)}.intersection(groups) - {""}
    strays = set(groups) - named - {""}
    alike = ((late, first) for first, late in look_alikes([*named, *strays]) if first in named and late in strays)
    for stray, meant in chain(alike, near_names(strays, named)):
        row = groups.index(stray)
        raise sites.place(row).error(
            f"no demand names the group {shown(stray)} of the site {shown(sites.ids[row])}",
            f"If it is {shown(meant)}, spell them alike; if not, rename one",
        )


def add_sites(builder: NetworkBuilder, sites: Rows) -> None:
    sites.require_filled("node")
    terms = sites.records(node="", group="", capacity=math.inf, fixed_cost=0.0, unit_cost=0.0)
    for place, name, own in zip(sites.places(), sites.ids, terms, strict=True):
        builder.add_site(place, name, **own)


def with_open_ends(demands: Rows, builder: NetworkBuilder, groups: Set[str], has_sites: bool) -> Rows:
    """With an empty name for each end that any site may take, and each group as the sites spell it."""
    spelled = {spelling_key(group): group for group in groups}
    for end in ENDS:
        names = demands.names(end)
        strangers = {name for name in set(names) if not builder.has_node(name)}
        meant = {name: spelled.get(spelling_key(name), name) for name in strangers}
        words = {name for name in strangers if name.casefold() in ANY_SITE} - groups
        if has_sites:
            demands = demands.with_columns(**{end: ["" if name in words else meant.get(name, name) for name in names]})
        elif "" in words:
            raise demands.place(names.index("")).error(
                f"{end} is empty" if demands.has(end) else f"the demand has no {end}, and there is no site to serve it",
                "Fill it in, or remove the row, or give sites or a node with a supply; "
                "check too that the file is not cut short",
            )
    return demands


def add_demands(builder: NetworkBuilder, demands: Rows, groups: Set[str]) -> None:
    no_nodes = {"", *groups}
    on_diagonal = np.array([source == target and source not in no_nodes for source, target in demands.ends()], bool)
    inner = on_diagonal & (demands.numbers("amount", 0.0) != 0)
    if not on_diagonal.all():  # With nothing else, the diagonal is the fault to report.
        if inner.any():
            notify(
                f"{demands.first(inner)}: the diagonal, such as this demand from "
                f"{shown(demands.names('source')[inner.argmax()])} to itself, needs no link and is ignored."
            )
        demands = demands.take(~on_diagonal)
    demands.require_filled("amount")
    if demands.is_matrix:
        demands = demands.take(demands.numbers("amount") != 0)
    terms = demands.records(
        amount=0.0, unit_cost=0.0, routing_unit=1.0, protected=True, revenue=math.nan, scenario="", **NO_LIMITS
    )
    for place, name, ends, own in zip(demands.places(), demands.ids, demands.ends(), terms, strict=True):
        builder.add_demand(place, name, ends, **own)


def add_paths(builder: NetworkBuilder, paths: Rows, ids: Sequence[str], idle: Set[str], links: LinkNames) -> None:
    """`idle` are the ids of the demands that are not active."""
    paths = paths.only_active()
    paths.require_filled("demand")
    paths.require_filled("links")
    known = Ids(ids)
    demands = [known[name] for name in paths.names("demand")]
    routes = [links.along_path(text) for text in paths.names("links")]
    served = {demand for demand, route in zip(demands, routes, strict=True) if route is not None}
    for place, demand, route, cost in zip(paths.places(), demands, routes, paths.numbers("cost").tolist(), strict=True):
        if demand in idle:
            continue
        if demand not in served:
            raise place.error(
                f"every path listed for the demand {shown(demand)} has a link that is not active",
                "List another path, or remove these to allow every path",
            )
        if route is not None:
            builder.add_path(place, demand, route, cost)
