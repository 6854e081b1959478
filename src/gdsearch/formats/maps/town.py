"""The buildings and sources of a map: what each is called, and where it stands."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from gdsearch.arrays import Bools, Floats, Ints
from gdsearch.errors import notify, shown
from gdsearch.formats.fields import checked_name
from gdsearch.formats.maps.features import footprints
from gdsearch.formats.maps.graph import first_at_each_place
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.maps.lines import TOUCH
from gdsearch.formats.maps.links import terms_of
from gdsearch.formats.maps.plane import Plane
from gdsearch.formats.tables.rows import Rows

SAME_BUILDING = 1.0  # Metres between the centroids of its features.
# Which number holds where terminals share a node. In any other column, they must agree.
BINDING = {"max_links": np.fmin, "elevation": np.fmax}
BY_AMOUNT = ("capacity", "existing_capacity", "unit_cost", "unit_cost_per_length", "revenue")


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
    def layers(self) -> tuple[tuple[Rows, Bools], ...]:
        """The buildings and the sources, each with the terminals that they are."""
        return (self.buildings, ~self.is_source), (self.sources, self.is_source)

    @property
    def building_of_demand(self) -> Ints:
        position = {name: at for at, name in enumerate(self.buildings.ids)}
        return np.array([position[name] for name in self.demands.ids], dtype=np.int64)

    @property
    def terminal_names(self) -> list[str]:
        return [f"building {name}" for name in self.buildings.ids] + [f"source {name}" for name in self.sources.ids]

    def by_node(self, role: str, node_of_terminal: Ints, n_nodes: int = 0) -> Floats:
        """The number that the terminals at each node give in this column; NaN where none does."""
        numbers = np.full(max(n_nodes, node_of_terminal.max() + 1), np.nan)
        stated = ((self.demands, self.building_of_demand), (self.sources, np.flatnonzero(self.is_source)))
        for rows, terminal in stated:
            BINDING.get(role, np.fmin).at(numbers, node_of_terminal[terminal], rows.numbers(role))
        if role in BINDING:
            return numbers
        for rows, terminal in stated:
            if (differs := rows.numbers(role) > numbers[node_of_terminal[terminal]]).any():
                cause = f"another feature at this place has another {role}"
                raise rows.first(differs).error(cause, "Give both the same")
        return numbers


def town_of(layers: Mapping[str, Layer], rows: Mapping[str, Rows], plane: Plane, has_modules: bool) -> Town:
    amounts_matter = has_modules or any(own.has(role) for own in rows.values() for role in BY_AMOUNT)
    places = {}
    for role in ("buildings", "sources"):
        shapes = footprints(layers[role], plane.project(role, layers[role].geometry))
        places[role] = shapely.get_coordinates(shapely.centroid(shapes))
        _refuse_nested(rows[role], shapes, role, amounts_matter)
        _refuse_copies(layers[role], rows[role], places[role], role, amounts_matter)
    streets, demands, sources = (with_ids(rows[role], role) for role in ("streets", "buildings", "sources"))
    first = _first_of_each(demands, places["buildings"])
    terminals = np.concatenate([places["buildings"][first], places["sources"]])
    return Town(streets, demands.take(first), sources, demands, terminals, plane)


def with_ids(rows: Rows, role: str) -> Rows:
    """A feature without an id goes by its number. The parts of one street may share an id, but buildings may not."""
    numbered = [str(number) for number in rows.lines.tolist()]
    given = rows.names("id") if rows.has("id") else numbered
    ids = [name or number for name, number in zip(given, numbered, strict=True)]
    for row, name in enumerate(ids):
        if not name.isprintable():  # Later on, a message could only name a node or a link that we made of it.
            checked_name(rows.place(row), role.removesuffix("s"), name)
    if role != "streets" and len(set(zip(ids, rows.names("scenario"), strict=True))) < len(ids):
        notify(f"{rows.where}: the ids repeat, so each of the {role} goes by the number of its feature.")
        ids = numbered
    return rows.with_columns(id=ids)


def _refuse_nested(rows: Rows, shapes: Any, role: str, amounts_matter: bool) -> None:
    """What lies in an outline may be the same building again, or a flat or wing with a demand of its own."""
    counts = rows.numbers("amount", 0.0) > 0 if role == "buildings" else np.ones(len(rows), dtype=bool)
    scenario = np.array(rows.names("scenario"))
    inner, outer = _nested_pairs(shapes, np.flatnonzero(counts), scenario)

    is_twice = (scenario[inner] == scenario[outer]) | (scenario[inner] == "") | (scenario[outer] == "")
    if not amounts_matter and role == "buildings":  # Then only a second service line would change the answer.
        is_twice &= shapely.distance(shapely.centroid(shapes[inner]), shapely.centroid(shapes[outer])) > TOUCH
    if is_twice.any():
        first = int(is_twice.argmax())
        n_nested = len(np.unique(inner[is_twice]))
        others = f" ({n_nested:,} features lie in outlines)" if n_nested > 1 else ""
        raise rows.place(int(inner[first])).error(
            f"it lies in the outline of number {rows.lines[outer[first]]}{others}, "
            f"so the two may be one {role.removesuffix('s')} or two",
            "If one, remove either, or give it the attribute active = no; if both count, make each a point",
        )


def _nested_pairs(shapes: Any, features: Ints, scenario: Any) -> tuple[Ints, Ints]:
    """Each point or outline that lies wholly in another outline, and that outline. Exact copies are no such pair."""
    drawing = shapely.to_wkb(shapes)
    distinct = {(drawing[feature], scenario[feature]): feature for feature in features.tolist()}
    features = np.array(list(distinct.values()), dtype=np.int64)
    is_outline = shapely.get_dimensions(shapes[features]) == 2
    outlines = features[is_outline]

    # Testing a point of each outline first spares us the many neighbours that only share a wall.
    probes = np.where(is_outline, shapely.point_on_surface(shapes[features]), shapes[features])
    pairs = shapely.STRtree(shapes[outlines]).query(probes, predicate="dwithin", distance=TOUCH)
    inner, outer = features[pairs[0]], outlines[pairs[1]]
    differs = drawing[inner] != drawing[outer]
    inner, outer = inner[differs], outer[differs]
    is_inside = shapely.covered_by(shapes[inner], shapely.buffer(shapes[outer], TOUCH))
    return inner[is_inside], outer[is_inside]


def _refuse_copies(layer: Layer, rows: Rows, places: Floats, role: str, amounts_matter: bool) -> None:
    """Two features at one place, on the same terms, with the same id or alike in all else."""
    first, place = first_at_each_place(places)
    if len(first) == len(places) or (role == "sources" and not rows.has("capacity")):
        return
    ids = rows.ids
    terms = terms_of(rows)
    seen = dict[object, int]()
    for row in np.flatnonzero(np.bincount(place)[place] > 1).tolist():
        attributes = tuple(str(cells[row]) for cells in layer.columns.values())
        for likeness in (ids[row], attributes) if amounts_matter else (ids[row],):
            if (earlier := seen.setdefault((place[row], terms[row], likeness), row)) != row:
                raise rows.place(row).error(
                    f"it is the same as number {rows.lines[earlier]}, in place and terms, so it may be a copy",
                    f"If so, remove it; if they are two {role}, give each an id of its own",
                )


def _first_of_each(buildings: Rows, places: Floats) -> Ints:
    """The first feature of each building, which may have one for each scenario."""
    first: dict[str, int] = {}
    earlier = np.array([first.setdefault(name, row) for row, name in enumerate(buildings.ids)])
    elsewhere = np.hypot(*(places - places[earlier]).T) > SAME_BUILDING
    if elsewhere.any():
        cause = f"the building {shown(buildings.ids[elsewhere.argmax()])} has another place in another scenario"
        raise buildings.first(elsewhere).error(cause, "Give each building an id of its own")
    return np.array(list(first.values()))
