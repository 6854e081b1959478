"""A network from layers whose roles are known: their attributes are read as tables, and their shapes as a graph."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gdsearch.arrays import Bools
from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.candidates import candidate_pairs
from gdsearch.formats.fields import Place, require_count
from gdsearch.formats.instructions import Said
from gdsearch.formats.maps import doubts
from gdsearch.formats.maps.attributes import LEVELS, elevated, is_from_openstreetmap, label_of, layer_grid
from gdsearch.formats.maps.features import for_role, line_parts, require_shapes
from gdsearch.formats.maps.graph import Graph, first_at_each_place, straight_graph, street_graph
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.maps.lines import CrowdedError, Lines
from gdsearch.formats.maps.links import link_rows, repeated, require_prices, terms_of, with_idle_streets
from gdsearch.formats.maps.plane import plane_for
from gdsearch.formats.maps.point_tables import AXES
from gdsearch.formats.maps.town import Town, town_of, with_ids
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.assembly import network_from_tables
from gdsearch.formats.tables.columns import COLUMNS, is_numeric, unit_in
from gdsearch.formats.tables.grid import Grid, numbered
from gdsearch.formats.tables.parsing import parse_tables
from gdsearch.formats.tables.rows import Rows, Tables
from gdsearch.formats.tables.tidying import said_of
from gdsearch.network.problem.account import ReadAs
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.shapes import Gap, Shapes
from gdsearch.network.problem.variant import Variant

KINDS = {"streets": "links", "buildings": "demands", "sources": "sites"}  # The table that each layer is read as.
DEFAULT_SNAP = 2.0
WIDEST_SNAP = 1e6


@dataclass(frozen=True, eq=False)
class Layout:
    """A graph, with the row of each of its links."""

    graph: Graph
    links: Rows
    gaps: tuple[Gap, ...] = ()


def network_from_layers(
    layers: Mapping[str, Layer], side: Mapping[str, Grid], name: str, where: object, options: ReadOptions
) -> Network:
    """`side` has the price list and the risks, if there are any. Without streets, the links are --candidates."""
    snap = _snap(options.snap)
    layers = {role: for_role(role, layers, _said(role, options)) for role in layers}
    tables, is_elevated = _tables(layers, side, where, options)
    rows = {role: tables.rows[kind] for role, kind in KINDS.items()}
    for role in layers:
        if not rows[role].active.any():
            raise bad_input(rows[role].where, f"none of the {role} is active", "Set active to yes for some")
        layers[role] = layers[role].take(rows[role].active)
        require_shapes(layers[role], role)
    is_elevated = is_elevated[rows["streets"].active]
    idle_streets = list(dict.fromkeys(with_ids(rows["streets"], "streets").take(~rows["streets"].active).ids))

    plane = plane_for(layers, options.crs)
    town = town_of(layers, {role: own.take(own.active) for role, own in rows.items()}, plane, "modules" in tables.rows)
    require_prices(town.streets, "modules" in tables.rows)
    if "streets" in layers:
        if options.candidates:
            notify(f"{where}: the streets give every place a link, so --candidates changes nothing.")
        parts, street = line_parts(plane.project("streets", layers["streets"].geometry))
        drawn = Lines.of(parts, street, is_elevated[street], is_from_openstreetmap(layers["streets"]))
        try:
            layout = _along_streets(town, drawn, snap, tables, options)
        except CrowdedError as error:
            remedy = "Check that they are streets, not routes drawn over each other; or cut the map, or lower --snap"
            raise bad_input(town.streets.where, str(error), remedy) from None
    else:
        layout = _straight(town, options.candidates or "", options.directed)

    account = [ReadAs(label_of(layers[role]), "geometry", "shape", plane.system_name(role)) for role in layers]
    built = _with_nodes(town, layout)
    if idle_streets:
        built["links"] = with_idle_streets(built["links"], idle_streets)
    tables = replace(
        tables,
        rows={**tables.rows, **built},
        read_as=_by_table([*tables.read_as, *account]),
        units=replace(tables.units, length="m", coordinates=plane.unit),
        degrees=plane.geographic,
    )
    return replace(network_from_tables(tables, name, where, options), shapes=_shapes(town, layout))


def _by_table(account: Sequence[ReadAs]) -> tuple[ReadAs, ...]:
    labels = list(dict.fromkeys(entry.table for entry in account))
    return tuple(sorted(account, key=lambda entry: labels.index(entry.table)))


def _snap(given: Any) -> float:
    if given is None:
        return DEFAULT_SNAP
    if not isinstance(given, numbers.Real) or not 0 <= float(given) <= WIDEST_SNAP:
        raise InputError(f"--snap is {shown(str(given))}. Give a distance in metres, such as 2.")
    return float(given)


def _said(role: str, options: ReadOptions) -> Said:
    return said_of(KINDS[role], Grid("", [], layer=role), options)


def _tables(
    layers: Mapping[str, Layer], side: Mapping[str, Grid], where: object, options: ReadOptions
) -> tuple[Tables, Bools]:
    """The attributes, and for each street whether it is a bridge or a tunnel."""
    # Candidate links have no features. One stands for them all, so that --set gives it their terms.
    layers = {"streets": Layer("the candidate links", [1], {}, None), **layers}
    is_elevated, account = elevated(layers["streets"], _said("streets", options))
    amount = _said("buildings", options).headings.get("amount", "amount").casefold()
    has_unit = any(h.casefold().startswith(amount) and (unit_in(h) or "(" in h) for h in layers["buildings"].columns)
    matters = {"capacity": has_unit, "revenue": has_unit or options.years, "max_drop": not options.medium}
    need_units = {column for column, does in matters.items() if does}
    grids = dict(side)
    for role, layer in layers.items():
        levels = [entry.heading for entry in account if role == "streets"]
        grids[KINDS[role]] = layer_grid(layer, role, KINDS[role], _said(role, options), levels, need_units)
    # What has become a shape or a level is no column any more.
    ours = [f"streets.{level}" for level in LEVELS]
    ours += [f"{role}.{axis}" for role, layer in layers.items() if layer.delimiter for axis in AXES]
    column = tuple(statement for statement in options.column if statement.partition("=")[0].strip().lower() not in ours)
    packed = [f"streets.{level}" for level in LEVELS if level not in map(str.casefold, layers["streets"].columns)]
    ignore = tuple(statement for statement in options.ignore if statement.lower() not in packed)
    tables = parse_tables(grids, where, replace(options, column=column, ignore=ignore))
    return replace(tables, read_as=(*tables.read_as, *account)), is_elevated


def _without_repeats(lines: Lines, streets: Rows, all_directed: bool) -> Lines:
    is_repeat = repeated(lines, streets, streets.answers("directed", False) | all_directed)
    again = np.isin(np.arange(len(streets)), lines.street[is_repeat])
    if (exists_twice := again & (streets.numbers("existing_capacity") > 0)).any():
        raise streets.first(exists_twice).error(
            "it repeats an earlier street that exists, and may be a copy or a second line",
            "Remove it, and if it is a second line, add its existing_capacity to the first",
        )
    if again.any():
        named = numbered("feature", streets.lines[again].tolist())
        notify(f"{streets.where}: leaving out what repeats an earlier street, on the same terms: {named}.")
    return lines.where(~is_repeat)


def _along_streets(town: Town, drawn: Lines, snap: float, tables: Tables, options: ReadOptions) -> Layout:
    # Where another table names streets, two that look alike may still differ.
    naming = {kind for kind in ("modules", "risks") if kind in tables.rows and any(tables.rows[kind].names("link"))}
    if not naming:
        drawn = _without_repeats(drawn, town.streets, options.directed)
    for rows, own in town.layers:
        doubts.require_near(
            rows, town.terminals[own], drawn.points, doubts.reach_of(drawn.points), "streets", town.plane
        )
    graph = street_graph(drawn, town.terminals, town.is_source, snap, options.directed)
    require_count(Place(town.streets.where), "node", len(graph.places))
    require_count(Place(town.streets.where), "link", len(graph.source))
    length = town.plane.lengths(graph.points, graph.start)

    service_length = np.bincount(graph.terminal[graph.is_service], length[graph.is_service], len(town.terminals))
    for rows, own in town.layers:
        doubts.note_long_services(rows, service_length[own].astype(np.float64))
        rows.require_amounts("cost_per_length")
    if "risks" not in naming and not town.streets.has("risks"):
        terms = town.streets.ids if naming else terms_of(town.streets)
        doubts.settle_overlaps(graph, length, town.streets, terms, options.variant(Variant()).protects)
    wanting = np.bincount(town.building_of_demand, town.demands.numbers("amount", 0.0)) > 0
    gaps = doubts.find_gaps(graph, drawn, town.plane, town.streets.ids, town.buildings, wanting)

    names = [f"{'from' if own else 'to'} {name}" for name, own in zip(town.terminal_names, town.is_source, strict=True)]
    # Only those that share a service line must agree on its price.
    has_line = np.isin(graph.node_of_terminal, graph.node_of_terminal[graph.terminal[graph.is_service]])
    line = np.where(has_line, graph.node_of_terminal, len(graph.places) + np.arange(len(has_line)))
    rates = town.by_node("cost_per_length", line)[line]
    return Layout(graph, link_rows(graph, town.streets, length, names, rates, "modules" in tables.rows), gaps)


def _straight(town: Town, how: str, directed: bool) -> Layout:
    cluster, reach = doubts.main_cluster(town.terminals, town.plane)
    for rows, own in town.layers:
        doubts.require_near(rows, town.terminals[own], cluster, reach, "other places", town.plane)
    first, node = first_at_each_place(town.terminals)
    pairs = candidate_pairs(how, town.terminals[first], False, np.zeros(len(first), dtype=bool), node[town.is_source])
    if not len(pairs):
        raise bad_input(town.buildings.where, "all buildings and sources are at one place", "Check their coordinates")
    if directed:
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
    graph = straight_graph(town.terminals[first], node, pairs)
    ids = [str(number) for number in range(1, len(pairs) + 1)]
    length = town.plane.lengths(graph.points, graph.start)
    return Layout(graph, town.streets.take(graph.street).with_columns(id=ids, length=length))


def _with_nodes(town: Town, layout: Layout) -> dict[str, Rows]:
    """The tables of the network, now that its nodes are known."""
    graph = layout.graph
    names = np.full(len(graph.places), "", dtype=object)
    # Where several terminals stand on one point of a street, the first gives the node its name.
    nodes, first = np.unique(graph.node_of_terminal, return_index=True)
    names[nodes] = np.array(town.terminal_names, dtype=object)[first]
    is_junction = names == ""
    names[is_junction] = [f"junction {number}" for number in range(1, np.count_nonzero(is_junction) + 1)]
    x, y = town.plane.unproject(graph.places).T
    at_terminal = names[graph.node_of_terminal]
    stated = (role for role in COLUMNS["nodes"].optional if town.buildings.has(role) or town.sources.has(role))
    columns = {
        role: town.by_node(role, graph.node_of_terminal, len(names)) for role in stated if is_numeric("nodes", role)
    }
    return {
        "nodes": Rows(town.streets.where, np.arange(1, len(names) + 1), columns).with_columns(id=names, x=x, y=y),
        "links": layout.links.with_columns(source=names[graph.source], target=names[graph.target]),
        "demands": town.demands.with_columns(target=at_terminal[town.building_of_demand]),
        "sites": town.sources.with_columns(node=at_terminal[town.is_source]),
    }


def _shapes(town: Town, layout: Layout) -> Shapes:
    graph, links = layout.graph, layout.links
    served = np.array([*town.buildings.ids, *town.sources.ids], dtype=object)[graph.terminal]
    feature = np.where(graph.is_service, served, links.names("feature") if links.has("feature") else "")
    return Shapes(
        town.plane.unproject(graph.points),
        graph.start,
        links.numbers("length"),
        tuple(feature.tolist()),
        graph.is_service,
        town.plane.own.to_wkt() if town.plane.geographic else "",
        layout.gaps,
    )
