"""Coordinate systems: which one each layer is in, and a common plane in metres to work on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Geod, Transformer
from pyproj.crs import BoundCRS
from pyproj.exceptions import ProjError

from gdsearch.arrays import Floats, Ints
from gdsearch.errors import InputError, bad_input, notify, shown
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.projection import LON_LAT, reprojected

PLAIN_METRES = ("metres", "meters")  # As values of --crs.
WIDEST_IN_DEGREES = 10.0  # Numbers that spread further are more likely a small plan in metres.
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
        crs, ellipsoid = system.geodetic_crs, system.get_geod()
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

    systems: Mapping[str, CRS]  # By the layer's role; empty if the coordinates are plain metres.
    centre: tuple[float, float] = (0.0, 0.0)

    @property
    def geographic(self) -> bool:
        return bool(self.systems)

    @property
    def own(self) -> CRS:
        """The system of the first layer, in which places are named and the design is written."""
        return next(iter(self.systems.values()))

    def system_name(self, role: str) -> str:
        return f"in {self.systems[role].name}" if self.geographic else "in metres, with no coordinate system"

    def project(self, role: str, geometry: Any) -> Any:
        if not self.geographic:
            return geometry

        def to_plane(points: Floats) -> Floats:
            lon, lat = self._datum.degrees(points, self.systems[role]).T
            return np.column_stack(self._projection.transform(lon, lat))

        return shapely.transform(_with_short_segments(geometry, self.systems[role]), to_plane)

    def unproject(self, points: Floats) -> Floats:
        """As a network holds them: in longitude and latitude, if those are known."""
        return self._datum.points(self._degrees(points), LON_LAT) if self.geographic else points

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
            return f"x {point[0]:.1f}, y {point[1]:.1f}"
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
    systems = _systems(layers, points, given)
    if not systems:
        return Plane({})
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


def _systems(layers: Mapping[str, Layer], points: Mapping[str, Floats], given: str | None) -> dict[str, CRS]:
    stated = {role: crs for role, layer in layers.items() if (crs := _stated(layer, points[role]))}
    unstated = {role: layer for role, layer in layers.items() if role not in stated}
    if given is not None and not unstated:
        notify("Every layer states its coordinate system, so --crs changes nothing.")
    if given in PLAIN_METRES and not stated:
        return {}
    if not stated and given is None and not _are_degrees(unstated, points):
        notify(
            f"{', '.join(layer.where for layer in unstated.values())}: no coordinate system is stated, so x and y are "
            "taken as metres on the ground. If they are feet or Web Mercator, the lengths are wrong: name the system, "
            "as in --crs EPSG:3857."
        )
        return {}
    named = None if given is None or given in PLAIN_METRES else _named(given)
    assumed = {role: _assumed(layer, points[role], named, stated) for role, layer in unstated.items()}
    return {role: (stated | assumed)[role] for role in layers}


def _stated(layer: Layer, points: Floats) -> CRS | None:
    if not layer.crs:
        return None
    crs = _parsed(layer.crs)
    if crs is None:
        return None
    # GDAL and GeoPandas say WGS 84 of any GeoJSON without a system, even one in metres.
    if crs.is_geographic and not _fit_degrees(points) and np.median(np.abs(points)) > 360:
        notify(f"{layer.where}: it is said to be in {crs.name}, but its coordinates cannot be degrees.")
        return None
    return crs


def _assumed(layer: Layer, points: Floats, named: CRS | None, stated: Mapping[str, CRS]) -> CRS:
    """The system of a layer that states none."""
    if _fit_degrees(points) and layer.degrees_by_default and not (named and named.is_geographic):
        if (spread := np.ptp(points, axis=0).max()) > WIDEST_IN_DEGREES:
            notify(
                f"{layer.where}: it states no coordinate system, so it is in degrees, as GeoJSON prescribes, and "
                f"spans {spread:.0f} of them. If the numbers are metres, add --crs metres."
            )
        return LON_LAT
    if named:
        return named
    projected = [(role, crs) for role, crs in stated.items() if crs.is_projected]
    if _fit_degrees(points):
        crs, taken_as = LON_LAT, "longitude and latitude"
    elif projected:
        role, crs = projected[0]
        taken_as = f"that of the {role}, {crs.name}"
    else:
        raise bad_input(
            layer.where,
            "it states no coordinate system, and is not in degrees like the other layers",
            "Name its system, as in --crs EPSG:25832, or save the layer with one",
        )
    notify(f"{layer.where}: it states no coordinate system, so {taken_as} is assumed. --crs names another.")
    return crs


def _named(given: str) -> CRS:
    crs = _parsed(given)
    if crs is None:
        raise InputError(f"--crs {shown(given)} is no known coordinate system. Give one such as EPSG:25832, or metres.")
    return crs


def _parsed(text: str) -> CRS | None:
    """None unless the system places its points on Earth."""
    try:
        crs = CRS.from_user_input(text).to_2d()
    except ProjError:
        return None
    if crs.equals(LON_LAT, ignore_axis_order=True):
        return LON_LAT
    is_placeholder = crs.name.startswith("Undefined")  # What a GeoPackage holds for a layer with none.
    return crs if (crs.is_geographic or crs.is_projected) and not is_placeholder else None


def _fit_degrees(points: Floats) -> bool:
    return bool((np.abs(points) <= (360, 90)).all())


def _are_degrees(layers: Mapping[str, Layer], points: Mapping[str, Floats]) -> bool:
    """For a map in which no layer states a system."""
    if not all(_fit_degrees(points[role]) for role in layers):
        return False
    first = next(iter(layers))
    return layers[first].degrees_by_default or bool(np.ptp(points[first], axis=0).max() <= WIDEST_IN_DEGREES)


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
