"""Reads KML, with a layer for each folder. Only placemarks are looked at, so no link in the file is ever followed."""

import re
from collections.abc import Collection, Iterator
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import shapely
from defusedxml import DefusedXmlException, ElementTree
from shapely.errors import ShapelyError

from gdsearch.errors import bad_input, notify
from gdsearch.formats.maps.layer import Layer, layer_of


def parse_kml(content: bytes, where: str, packed_with: Collection[str] = ()) -> dict[str, Layer]:
    """The layers by name; folders of one name make one. Links to the files of the same archive need no note."""
    try:
        root = ElementTree.fromstring(content.lstrip())
    except (ParseError, DefusedXmlException, LookupError, ValueError) as error:
        raise bad_input(where, f"it is not valid KML ({error})", "Save it again; check that it is whole") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if any(link.findtext(".//href", "").strip() not in packed_with for link in root.iter("NetworkLink")):
        notify(f"{where}: network links are not followed. Save what they show into the file itself.")
    placemarks: dict[str, list[Element]] = {}
    for folder in root.iter():
        if found := folder.findall("Placemark"):
            placemarks.setdefault((folder.findtext("name") or "").strip(), []).extend(found)
    layers = {}
    for name, found in placemarks.items():
        label = f"{where}:{name}" if len(placemarks) > 1 else where
        features = [
            (number, _attributes(placemark), _geometry(placemark, f"{label}, feature {number}"))
            for number, placemark in enumerate(found, 1)
        ]
        layers[name] = layer_of(label, features, "EPSG:4326")
    return layers


def _attributes(placemark: Element) -> dict[str, str]:
    attributes = {data.get("name", ""): data.findtext("value") or "" for data in placemark.iter("Data")}
    attributes |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    has_id = "id" in map(str.casefold, attributes)
    if name := placemark.findtext("name"):
        attributes.setdefault("name" if has_id else "id", name)
    elif not has_id:
        attributes["id"] = placemark.get("id", "")
    if description := placemark.findtext("description"):
        attributes.setdefault("description", description)
    return attributes


def _geometry(placemark: Element, where: str) -> Any:
    try:
        parts = list(_parts(placemark))
    except (ShapelyError, IndexError, ValueError):
        raise bad_input(where, "its coordinates cannot be read", "Write them as longitude,latitude") from None
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(parts)


def _parts(placemark: Element) -> Iterator[Any]:
    for point in placemark.iter("Point"):
        yield from map(shapely.Point, _coordinates(point))
    for line in placemark.iter("LineString"):
        if len(points := _coordinates(line)) > 1:
            yield shapely.LineString(points)
    for polygon in placemark.iter("Polygon"):
        shell, holes = polygon.findall("outerBoundaryIs/LinearRing"), polygon.findall("innerBoundaryIs/LinearRing")
        yield shapely.Polygon(_coordinates(shell[0]), [_coordinates(hole) for hole in holes])


def _coordinates(element: Element) -> list[tuple[float, float]]:
    # The standard allows no space beside a comma, but people type one.
    tuples = re.sub(r"\s*,\s*", ",", element.findtext("coordinates") or "").split()
    return [(float(numbers[0]), float(numbers[1])) for numbers in (text.split(",") for text in tuples)]
