"""Coordinate systems: which one each layer is in, and a common plane in metres to work on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.crs import BoundCRS

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.projection import LON_LAT, parsed_crs, reprojected

PLANS = {"metres": 1.0, "meters": 1.0, "feet": 0.3048}  # The values of --crs for a plan, with the metres to a unit.
UNIT_NAMES = {1.0: "m", 0.3048: "ft", 1000.0: "km"}
# Numbers that fit degrees may be a small plan too. They are taken for degrees if they spread less than this.
WIDEST_TOWN = 1.0
WIDEST_ROUND_GEOJSON = 10.0  # Whole numbers, in a format that prescribes degrees.
# A straight line of one projection is curved in another. With a point every so many metres, it stays within 1 cm.
LONGEST_SEGMENT = 400.0
MOST_SEGMENTS_ACROSS = 500
METRES_A_DEGREE = 111_000.0


@dataclass(frozen=True)
class Datum:
    """Longitude and latitude as the streets' own system counts them.

    The work is done there, since PROJ shifts between datums region by region, which would tear streets apart.
    """

    crs: CRS
    ellipsoid: Geod
    degrees_a_unit: float  # Some datums count in grads.

    @classmethod
    def of(cls, system: CRS) -> "Datum":
        crs = system.geodetic_crs
        ellipsoid = system.get_geod()
        assert crs is not None and ellipsoid is not None
        degrees_a_unit = math.degrees(crs.axis_info[0].unit_conversion_factor)
        if system.is_bound:  # It states its own shift to WGS 84, as older .prj files do.
            crs = BoundCRS(crs, system.target_crs, system.coordinate_operation)
        return cls(crs, ellipsoid, degrees_a_unit)

    def degrees(self, points: Floats, system: CRS) -> Floats:
        return reprojected(points, system, self.crs) * self.degrees_a_unit

    def points(self, degrees: Floats, system: CRS) -> Floats:
        return reprojected(degrees / self.degrees_a_unit, self.crs, system)


@dataclass(frozen=True)
class Plane:
    """An azimuthal equidistant projection about the middle of the map; or the map's own, if that is unknown."""

    systems: Mapping[str, CRS]  # By the layer's role; empty if the coordinates are those of a plan.
    centre: tuple[float, float] = (0.0, 0.0)
    metres_a_unit: Mapping[str, float] = field(default_factory=dict)  # Of a plan, by the layer's role.

    @property
    def geographic(self) -> bool:
        return bool(self.systems)

    @property
    def own(self) -> CRS:
        """The system of the first layer, in which places are named and the design is written."""
        return next(iter(self.systems.values()))

    @property
    def unit(self) -> str:
        """Of a plan's coordinates; empty if it has no usual name."""
        return UNIT_NAMES.get(round(next(iter(self.metres_a_unit.values()), 0), 4), "")

    def system_name(self, role: str) -> str:
        if self.geographic:
            return f"in {self.systems[role].name}"
        unit = self.metres_a_unit[role]
        return f"in {'metres' if unit == 1 else f'units of {unit:g} m'}, with no place on Earth"

    def project(self, role: str, geometry: Any) -> Any:
        if not self.geographic:
            return shapely.transform(geometry, lambda points: points * self.metres_a_unit[role])

        def to_plane(points: Floats) -> Floats:
            lon, lat = self._datum.degrees(points, self.systems[role]).T
            return np.column_stack(self._projection.transform(lon, lat))

        return shapely.transform(_with_short_segments(geometry, self.systems[role]), to_plane)

    def unproject(self, points: Floats) -> Floats:
        """As a network holds them: in longitude and latitude, if those are known."""
        if not self.geographic:
            return points / next(iter(self.metres_a_unit.values()))
        return self._datum.points(self._degrees(points), LON_LAT)

    def lengths(self, points: Floats, start: Ints) -> Floats:
        """Of the lines points[start[i]:start[i + 1]], in metres on the ground."""
        if self.geographic:
            steps = np.asarray(self._datum.ellipsoid.line_lengths(*self._degrees(points).T))
        else:
            steps = np.hypot(*np.diff(points, axis=0).T)
        steps[start[1:-1] - 1] = 0.0
        return np.asarray(np.add.reduceat(steps, start[:-1]))

    def describe(self, point: Floats) -> str:
        """A place, as the user's GIS shows it."""
        if not self.geographic:
            return "x {:.1f}, y {:.1f}".format(*self.unproject(point))
        lon, lat = self.unproject(point[None])[0]
        x, y = self._datum.points(self._degrees(point[None]), self.own)[0]
        degrees = f"longitude {lon:.6f}, latitude {lat:.6f}"
        return degrees if self.own.is_geographic else f"x {x:.1f}, y {y:.1f} ({degrees})"

    @cached_property
    def _datum(self) -> Datum:
        return Datum.of(self.own)

    @cached_property
    def _projection(self) -> Transformer:
        (lon, lat), ellipsoid = self.centre, self._datum.ellipsoid
        return Transformer.from_pipeline(f"+proj=aeqd +lon_0={lon} +lat_0={lat} +a={ellipsoid.a} +b={ellipsoid.b}")

    def _degrees(self, points: Floats) -> Floats:
        return np.column_stack(self._projection.transform(points[:, 0], points[:, 1], direction="INVERSE"))


def plane_for(layers: Mapping[str, Layer], given: str | None) -> Plane:
    """The first layer is the one that the others join. `given` is the value of --crs."""
    points = {role: shapely.get_coordinates(layer.geometry) for role, layer in layers.items()}
    for role, layer in layers.items():
        _require_placed(layer, points[role], "are no numbers, or far too large", "Correct or remove it")
    stated = {role: _stated(layer, points[role]) for role, layer in layers.items()}
    on_earth = {role: crs for role, crs in stated.items() if crs and not crs.is_engineering}
    if given is not None and len(on_earth) == len(layers):
        notify("Every layer states its coordinate system, so --crs changes nothing.")
    units = {role: crs.axis_info[0].unit_conversion_factor for role, crs in stated.items() if crs}
    if not on_earth and (given in PLANS or (given is None and units)):
        usual = PLANS[given] if given else next(iter(units.values()))
        return Plane({}, metres_a_unit={role: units.get(role, usual) for role in layers})
    named = None if given is None or given in PLANS else _named(given)
    if not on_earth and not named:
        _require_degrees(layers, np.concatenate(list(points.values())))
    systems = {role: on_earth.get(role) or _assumed(layers[role], points[role], named, on_earth) for role in layers}
    for role, layer in layers.items():
        cause = f"are no place on Earth in {systems[role].name}"
        lon_lat = reprojected(points[role], systems[role], LON_LAT)
        _require_placed(layer, lon_lat, cause, "Correct it, or the layer's coordinate system")
    first = next(iter(layers))
    lon, lat = Datum.of(systems[first]).degrees(points[first], systems[first]).T
    # The mean direction, which is right across the date line too.
    middle = math.degrees(np.angle(np.exp(1j * np.radians(lon)).sum()))
    return Plane(systems, (middle, float(np.median(lat))))


def _require_placed(layer: Layer, points: Floats, cause: str, remedy: str) -> None:
    faulty = ~(np.abs(points) < 1e9).all(axis=1)
    if faulty.any():
        feature = shapely.get_coordinates(layer.geometry, return_index=True)[1][faulty.argmax()]
        raise bad_input(f"{layer.where}, feature {layer.numbers[feature]}", f"its coordinates {cause}", remedy)


def _stated(layer: Layer, points: Floats) -> CRS | None:
    crs = parsed_crs(layer.crs) if layer.crs else None
    # GDAL and GeoPandas say WGS 84 of any GeoJSON without a system, even one in metres.
    is_mislabelled = crs and crs.is_geographic and np.median(np.abs(points).max(axis=1)) > 360
    return None if is_mislabelled else crs


def _require_degrees(layers: Mapping[str, Layer], points: Floats) -> None:
    """For a map in which no layer states a system that can be used."""
    spread = np.ptp(points, axis=0).max()
    could_be_plan = spread > WIDEST_TOWN
    if all(layer.degrees_by_default for layer in layers.values()):
        could_be_plan = spread > WIDEST_ROUND_GEOJSON and bool((points % 1 == 0).all())
    if could_be_plan or not _fit_degrees(points):
        raise _no_system(next(iter(layers.values())), points)


def _assumed(layer: Layer, points: Floats, named: CRS | None, stated: Mapping[str, CRS]) -> CRS:
    """The system of a layer that states none. If it is the wrong one, the layer lies far off, and is refused later."""
    if _fit_degrees(points) and layer.degrees_by_default and not (named and named.is_geographic):
        return LON_LAT
    if named:
        return named
    crs = LON_LAT if _fit_degrees(points) else next((crs for crs in stated.values() if crs.is_projected), None)
    if crs is None:
        raise _no_system(layer, points)
    notify(f"{layer.where}: it states no coordinate system, and is read in {crs.name}.")
    return crs


def _no_system(layer: Layer, points: Floats) -> InputError:
    cause = f"its coordinate system, {shown(layer.crs)}, is unknown or does not fit its numbers"
    may_be = "degrees (--crs EPSG:4326), " if _fit_degrees(points) else ""
    return bad_input(
        layer.where,
        cause if layer.crs else "it states no coordinate system",
        f"Say what x and y are: {may_be}a projection (as in --crs EPSG:25832), or a plan (--crs metres, --crs feet)",
    )


def _named(given: str) -> CRS:
    crs = parsed_crs(given)
    if crs is None or crs.is_engineering:
        raise InputError(f"--crs {shown(given)} is no known coordinate system. Give one such as EPSG:25832, or metres.")
    return crs


def _fit_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def _with_short_segments(geometry: Any, crs: CRS) -> Any:
    metres_a_unit = METRES_A_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor
    west, south, east, north = shapely.total_bounds(geometry)
    if crs.is_geographic and east - west > 180:  # A line across the date line would be led round the world.
        return geometry
    longest = max(LONGEST_SEGMENT / metres_a_unit, max(east - west, north - south) / MOST_SEGMENTS_ACROSS)
    long_lines = (shapely.length(geometry) > longest) & (shapely.get_dimensions(geometry) == 1)
    geometry = geometry.copy()
    geometry[long_lines] = shapely.segmentize(geometry[long_lines], longest)
    return geometry
