"""A network from layers whose roles are known: their attributes are read as tables, and their shapes as a graph."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.candidates import candidate_pairs
from gdsearch.formats.fields import checked_name
from gdsearch.formats.maps import doubts
from gdsearch.formats.maps.attributes import LEVELS, elevated, label_of, layer_grid, level_columns
from gdsearch.formats.maps.features import centroids, features_named, kept, line_parts, usable
from gdsearch.formats.maps.graph import Graph, straight_graph, street_graph
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.maps.lines import Lines
from gdsearch.formats.maps.links import link_rows, repeated, require_prices, with_idle_streets
from gdsearch.formats.maps.plane import Plane, plane_for
from gdsearch.formats.options import ReadOptions
from gdsearch.formats.tables.assembly import network_from_tables
from gdsearch.formats.tables.grid import Grid
from gdsearch.formats.tables.parsing import parse_tables
from gdsearch.formats.tables.rows import Rows, Tables
from gdsearch.network.problem.account import ReadAs
from gdsearch.network.problem.network import Network
from gdsearch.network.problem.shapes import Gap, Shapes

KINDS = {"streets": "links", "buildings": "demands", "sources": "sites"}  # The table that each layer is read as.
DEFAULT_SNAP = 0.5
WIDEST_SNAP = 1e6
SAME_BUILDING = 1.0  # Metres between the centroids of its features.


@dataclass(frozen=True, eq=False)
class Town:
    """The features that take part, on the plane. The terminals are the buildings, and then the sources."""

    streets: Rows
    buildings: Rows
    sources: Rows
    demands: Rows  # A building has one for each scenario that it is in, and the first is its row in `buildings`.
    terminals: Floats
    plane: Plane

    @property
    def is_source(self) -> Bools:
        return np.arange(len(self.terminals)) >= len(self.buildings)

    @property
    def building_of_demand(self) -> Ints:
        position = {name: at for at, name in enumerate(self.buildings.ids)}
        return np.array([position[name] for name in self.demands.ids], dtype=np.int64)

    @property
    def terminal_names(self) -> list[str]:
        return [f"building {name}" for name in self.buildings.ids] + [f"source {name}" for name in self.sources.ids]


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
    layers = {role: usable(layer, role) for role, layer in layers.items()}
    tables, is_elevated = _tables(layers, side, where, options)
    rows = {role: _with_ids(tables.rows[kind], role) for role, kind in KINDS.items()}
    for role in layers:
        if not rows[role].active.any():
            raise bad_input(rows[role].where, f"none of the {role} is active", "Set active to yes for some")
    layers = {role: kept(layer, rows[role].active) for role, layer in layers.items()}
    is_elevated = is_elevated[rows["streets"].active]
    idle_streets = list(dict.fromkeys(rows["streets"].take(~rows["streets"].active).ids))
    rows = {role: own.take(own.active) for role, own in rows.items()}

    plane = plane_for(layers, options.crs)
    geometry = {role: plane.project(role, layer.geometry) for role, layer in layers.items()}
    places = centroids(geometry["buildings"])
    first = _first_of_each(rows["buildings"], places)
    terminals = np.concatenate([places[first], centroids(geometry["sources"])])
    town = Town(rows["streets"], rows["buildings"].take(first), rows["sources"], rows["buildings"], terminals, plane)
    has_modules = "modules" in tables.rows
    if not has_modules:
        require_prices(town.streets)
    if "streets" in layers:
        if options.candidates:
            notify(f"{where}: the streets give every place a link, so --candidates changes nothing.")
        parts, street = line_parts(geometry["streets"])
        drawn = Lines.of(parts, street, is_elevated[street])
        # Where another table names streets, two that look alike may still differ.
        if not any(kind in tables.rows and any(tables.rows[kind].names("link")) for kind in ("modules", "risks")):
            drawn = _without_repeats(drawn, town.streets, options.directed)
        layout = _along_streets(town, drawn, snap, has_modules)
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
        units=replace(tables.units, length="m"),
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


def _tables(
    layers: Mapping[str, Layer], side: Mapping[str, Grid], where: object, options: ReadOptions
) -> tuple[Tables, Bools]:
    """The attributes, and for each street whether it is a bridge or a tunnel."""
    # Candidate links have no features. One stands for them all, so that --set gives it their terms.
    streets = layers.get("streets", Layer("the candidate links", [1], {}, None))
    said = options.instructions.about("streets")
    levels = level_columns(streets, dict(said.headings), said.ignored)
    is_elevated, account = elevated(streets, levels)
    grids = dict(side)
    for role, layer in {**layers, "streets": streets}.items():
        about = [options.instructions.about(name) for name in (role, KINDS[role])]
        named = [heading for own in about for heading in (*own.headings.values(), *own.ignored)]
        grids[KINDS[role]] = layer_grid(layer, role, named, levels.values() if role == "streets" else ())
    ours = [f"streets.{level}" for level in LEVELS]
    others = tuple(statement for statement in options.column if statement.partition("=")[0].strip().lower() not in ours)
    tables = parse_tables(grids, where, replace(options, column=others))
    return replace(tables, read_as=(*tables.read_as, *account)), is_elevated


def _with_ids(rows: Rows, role: str) -> Rows:
    """A feature without an id goes by its number. The parts of one street may share an id, but buildings may not."""
    numbered = [str(number) for number in rows.lines.tolist()]
    given = rows.names("id") if rows.has("id") else numbered
    ids = [name or number for name, number in zip(given, numbered, strict=True)]
    for row, name in enumerate(ids):
        if not name.isprintable():  # Later on, a message could only name a node or a link that we made of it.
            checked_name(rows.place(row), role.removesuffix("s"), name)
    if role != "streets" and len(set(zip(ids, rows.names("scenario"), strict=True))) < len(ids):
        notify(
            f"{rows.where}: the ids repeat, so each of the {role} goes by the number of its feature. "
            f"--column {role}.id=HEADING names another attribute."
        )
        ids = numbered
    return rows.with_columns(id=ids)


def _first_of_each(buildings: Rows, places: Floats) -> Ints:
    """The first feature of each building, which may have one for each scenario."""
    first: dict[str, int] = {}
    earlier = np.array([first.setdefault(name, row) for row, name in enumerate(buildings.ids)])
    elsewhere = np.hypot(*(places - places[earlier]).T) > SAME_BUILDING
    if elsewhere.any():
        cause = f"the building {shown(buildings.ids[elsewhere.argmax()])} has another place in another scenario"
        raise buildings.first(elsewhere).error(cause, "Give each building an id of its own")
    return np.array(list(first.values()))


def _without_repeats(lines: Lines, streets: Rows, all_directed: bool) -> Lines:
    is_repeat = repeated(lines, streets, streets.answers("directed", False) | all_directed)
    if is_repeat.any():
        again = features_named(np.unique(streets.lines[lines.street[is_repeat]]).tolist())
        notify(f"{streets.where}: leaving out what repeats an earlier street, on the same terms: {again}.")
    return lines.where(~is_repeat)


def _along_streets(town: Town, drawn: Lines, snap: float, has_modules: bool) -> Layout:
    plane, is_source, street_ids = town.plane, town.is_source, town.streets.ids
    for rows, own in ((town.buildings, ~is_source), (town.sources, is_source)):
        if fault := doubts.far_layer(rows, town.terminals[own], drawn.points, "streets", plane):
            raise fault
    graph = street_graph(drawn, town.terminals, is_source, snap)
    length = plane.lengths(graph.points, graph.start)

    service_length = np.bincount(graph.terminal[graph.is_service], length[graph.is_service], len(town.terminals))
    for rows, own in ((town.buildings, ~is_source), (town.sources, is_source)):
        doubts.doubt_long_services(rows, service_length[own].astype(np.float64))
    doubts.doubt_overlaps(graph, length, street_ids, town.streets.where)
    wanting = np.bincount(town.building_of_demand, town.demands.numbers("amount", 0.0)) > 0
    gaps = doubts.find_gaps(graph, drawn, plane, street_ids, town.buildings, wanting)

    names = [f"{'from' if own else 'to'} {name}" for name, own in zip(town.terminal_names, is_source, strict=True)]
    town.buildings.require_amounts("cost_per_length")
    rates = np.append(town.buildings.numbers("cost_per_length"), np.full(len(town.sources), np.nan))
    return Layout(graph, link_rows(graph, town.streets, length, names, rates, has_modules), gaps)


def _straight(town: Town, how: str, directed: bool) -> Layout:
    plane, is_source = town.plane, town.is_source
    pairs = candidate_pairs(how, town.terminals, False, np.zeros(len(town.terminals), dtype=bool))
    if directed:
        pairs = np.concatenate([pairs, pairs[:, ::-1]])
    graph = straight_graph(town.terminals, pairs)
    ids = [str(number) for number in range(1, len(pairs) + 1)]
    links = town.streets.take(graph.street).with_columns(id=ids, length=plane.lengths(graph.points, graph.start))
    # Only a note, since a wind farm may well be far from its landing point.
    if fault := doubts.far_layer(
        town.sources, town.terminals[is_source], town.terminals[~is_source], "buildings", plane
    ):
        notify(str(fault))
    return Layout(graph, links)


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
    return {
        "nodes": Rows(town.streets.where, np.arange(1, len(names) + 1), {}).with_columns(id=names, x=x, y=y),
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
