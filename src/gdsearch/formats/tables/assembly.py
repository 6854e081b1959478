"""A network from its tables, wherever they came from."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain

import numpy as np

from gdsearch.arrays import starts_of
from gdsearch.errors import notify, shown
from gdsearch.formats.builder import NetworkBuilder
from gdsearch.formats.fields import Place, require_count, wrapped_longitudes
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.columns import ENDS, kind_of
from gdsearch.formats.tables.demands import (
    add_demands,
    add_paths,
    add_sites,
    refuse_stray_groups,
    supplies_of,
    with_groups_spelled_once,
    with_open_ends,
    with_unused_ids,
)
from gdsearch.formats.tables.grid import Grid
from gdsearch.formats.tables.horizon import horizon_of
from gdsearch.formats.tables.lengths import Places
from gdsearch.formats.tables.limits import max_links_of, require_drops, stated_limits, with_one_module
from gdsearch.formats.tables.links import add_links, require_sizes, with_capacities, with_prices_for_lengths
from gdsearch.formats.tables.media.heads import with_medium
from gdsearch.formats.tables.names import first_rows, twins
from gdsearch.formats.tables.parsing import parse_tables
from gdsearch.formats.tables.price_list import Offers, add_modules, offers_of
from gdsearch.formats.tables.references import LinkNames
from gdsearch.formats.tables.review import review
from gdsearch.formats.tables.risks import add_risks
from gdsearch.formats.tables.rows import Rows, Tables
from gdsearch.formats.tables.scenarios import add_scenarios, demand_tables
from gdsearch.formats.wkt import courses_from
from gdsearch.network.problem.account import ReadAs
from gdsearch.network.problem.limits import Limits
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.shapes import Shapes
from gdsearch.network.problem.variant import Variant

NODE_COLUMNS = {"links": ENDS, "demands": ENDS, "nodes": ("id",), "sites": ("node",)}
NO_ROWS = Rows("", np.empty(0, dtype=np.int64), {})


def network_from_grids(
    grids: Mapping[str, Grid],
    name: str,
    where: object,
    options: ReadOptions,
    sharing: str = "undirected",
    passed_over: Sequence[ReadAs] = (),
) -> Network:
    """`passed_over` accounts for the files and sheets that are not among the grids."""
    options.note_map_flags(where)
    if "links" not in grids:  # --candidates makes them all.
        grids = {"links": Grid(f"the candidate links of {where}", [(1, ENDS)], label="--candidates"), **grids}
    tables = parse_tables(grids, where, options)
    tables = replace(tables, read_as=(*tables.read_as, *passed_over))
    return network_from_tables(tables, name, where, options, sharing)


def network_from_tables(
    tables: Tables, name: str, where: object, options: ReadOptions, sharing: str = "undirected"
) -> Network:
    variant = options.variant(Variant(sharing))
    rows = _with_one_name_a_node(tables.rows, where)
    nodes = _listed_once(rows.get("nodes", NO_ROWS))
    placed = nodes.take(nodes.given("x") & nodes.given("y"))
    places = Places(placed, tables.degrees, tables.distance_scale, bool(options.candidates))
    builder = NetworkBuilder(name, variant)
    _add_nodes(builder, nodes, rows["links"], places.geographic)
    limited = stated_limits(rows, variant) | ({"max_drop"} if tables.medium else set())
    limited |= {"loss_per_length"} if options.loss_price is not None else set()
    links, offers = _add_links(builder, rows, places, variant, limited, tables.from_map)
    link_names = LinkNames(rows["links"], variant.sharing == "directed")
    add_risks(builder, rows.get("risks"), links, link_names, variant.protects)
    _add_sites_and_demands(builder, rows, nodes, link_names)
    network = replace(builder.build(where), geographic=places.geographic, read_as=tables.read_as, units=tables.units)
    network = replace(network, limits=Limits(max_links_of(nodes, len(network.nodes), options, variant)))
    network = replace(network, horizon=horizon_of(network, tables.yearly, links, offers))
    if tables.medium:
        network = with_medium(network, tables.medium, rows, where, options)
    if links.has("geometry"):
        network = replace(network, shapes=_shapes(network, links))
    if not tables.from_map:
        review(network, {**rows, "links": links})
    return network


def _shapes(network: Network, links: Rows) -> Shapes | None:
    if (courses := courses_from(network, links.names("geometry"), list(links.places()))) is None:
        return None
    starts = starts_of(np.array([len(course) for course in courses]))
    features = tuple(links.names("feature"))
    is_service = links.answers("service_line", False)
    return Shapes(np.concatenate(courses), starts, links.numbers("length"), features, is_service)


def _with_one_name_a_node(rows: Mapping[str, Rows], where: object) -> dict[str, Rows]:
    columns = [(key, role) for key in rows for role in NODE_COLUMNS.get(kind_of(key), ()) if rows[key].has(role)]
    names = dict.fromkeys(name for kind, role in columns for name in dict.fromkeys(rows[kind].columns[role]))
    listed = set(rows.get("nodes", NO_ROWS).names("id"))
    same = twins(names, distinct=chain([listed], rows["links"].ends()))
    renamed = dict(rows)
    if same:
        written, meant = next(iter(same.items()))
        others = ", and likewise for other numbers" if len(same) > 1 else ""
        notify(f"{where}: {shown(written)} is taken as the node {shown(meant)}{others}.")
        for kind, role in columns:
            respelled = [same.get(name, name) for name in rows[kind].names(role)]
            renamed[kind] = renamed[kind].with_columns(**{role: respelled})
    return renamed


def _listed_once(nodes: Rows) -> Rows:
    """A node may be listed twice, but not in two places, nor with a supply."""
    nodes.require_filled("id")
    require_count(Place(nodes.where), "node", len(set(nodes.names("id"))))
    first = first_rows(nodes.ids)
    earlier = np.array([first[name] for name in nodes.ids], dtype=np.int64)
    points = np.column_stack([nodes.numbers(axis, np.inf) for axis in ("x", "y", "max_links", "elevation")])
    has_supply = (nodes.numbers("supply", 0.0) != 0) | (nodes.numbers("demand", 0.0) != 0)
    repeats = (earlier != np.arange(len(nodes))) & (points == points[earlier]).all(axis=1) & ~has_supply
    return nodes.take(~repeats)


def _add_nodes(builder: NetworkBuilder, nodes: Rows, links: Rows, geographic: bool) -> None:
    """Those of the nodes table, and then the other ends of links, active or not."""
    if geographic:
        nodes = nodes.with_columns(x=wrapped_longitudes(nodes.numbers("x")))
    for place, name, point in zip(nodes.places(), nodes.ids, nodes.records(x=np.nan, y=np.nan), strict=True):
        builder.add_node(place, name, **point)
    for end in ENDS:
        links.require_filled(end, links.active)
    known = {"", *nodes.names("id")}
    for row, ends in enumerate(links.ends()):
        for name in ends:
            if name not in known:
                known.add(name)
                builder.add_node(links.place(row), name)


def _add_links(
    builder: NetworkBuilder,
    rows: Mapping[str, Rows],
    places: Places,
    variant: Variant,
    limited: Set[str],
    from_map: bool,
) -> tuple[Rows, Offers | None]:
    """Adds their modules too. Gives the active links, with their whole prices and their lengths."""
    links = rows["links"].only_active()
    needs_length = (links.numbers("cost_per_length", 0.0) != 0) | (links.numbers("unit_cost_per_length", 0.0) != 0)
    needs_length |= not limited.isdisjoint(("max_length", "max_drop"))
    offers = None
    if "modules" in rows:
        street = "priced_as" if links.has("priced_as") else "feature"
        names = LinkNames(rows["links"], variant.sharing == "directed", street)
        offers = offers_of(rows["modules"], names, len(links))
        needs_length |= offers.linked(len(links), "cost_per_length")
        if "loss_per_length" in limited and offers.modules.has("loss_per_length"):
            offers.modules.take(np.unique(offers.module)).require_filled("loss_per_length")
            needs_length |= offers.linked(len(links), "loss_per_length")
    lengths = places.lengths(links, needs_length)
    links = with_prices_for_lengths(links, lengths).with_columns(length=lengths)
    if offers is None:
        links = with_capacities(links, from_map)
    elif "drop_per_length" in limited:
        links = with_one_module(links)
    if "max_drop" in limited:
        require_drops(offers.modules if offers else NO_ROWS, "module")
        require_drops(links, "link")
    add_links(builder, links)
    if offers is not None:
        add_modules(builder, offers, links)
        require_sizes(links, offers.linked(len(links)))
    return links, offers


def _add_sites_and_demands(
    builder: NetworkBuilder, rows: Mapping[str, Rows], nodes: Rows, link_names: LinkNames
) -> None:
    sites = rows.get("sites", NO_ROWS)
    sites = with_groups_spelled_once(sites.only_active())
    supplies, wants = supplies_of(nodes)
    add_sites(builder, sites)
    add_sites(builder, with_unused_ids(supplies, set(sites.ids)))
    groups = set(sites.names("group")) - {""}
    has_sites = len(sites) + len(supplies) > 0
    stated = demand_tables(rows)
    tables = add_scenarios(builder, rows.get("scenarios"), [table.only_active() for table in stated])
    in_use = {name for table in tables for name in table.ids}
    tables = [with_open_ends(table, builder, groups, has_sites) for table in (*tables, with_unused_ids(wants, in_use))]
    refuse_stray_groups(sites, tables)
    for demands in tables:
        add_demands(builder, demands, groups)
    if "paths" in rows:
        ids = [name for table in stated for name in table.ids]
        add_paths(builder, rows["paths"], ids, set(ids) - in_use, link_names)
