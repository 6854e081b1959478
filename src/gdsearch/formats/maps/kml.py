"""Reads KML, with a layer for each folder.

GDAL reads the shapes, and sees nothing else, so no link is followed. It is not asked for the folders, which it would
flatten, nor for the attributes: it takes the unit out of a heading, and reads 3,5 as 3.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, tostring

from gdsearch.formats.fields import Place
from gdsearch.formats.instructions import PLAIN_NUMBER
from gdsearch.formats.maps.gdal import read_layer
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.maps.records import record_of

SHAPE_TAGS = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry", "outerBoundaryIs", "innerBoundaryIs")
POINT = re.compile(rf"{PLAIN_NUMBER.pattern}(,{PLAIN_NUMBER.pattern}){{1,2}},?")


def placemarks(folder: Element, name: str, roles: Collection[str]) -> Iterator[tuple[str, Element]]:
    """Each with the name of its layer. A folder that is called after a role holds those of its subfolders too."""
    for child in folder:
        own = (child.findtext("name") or "").strip()
        inner = own if own.casefold() in roles or (own and name.casefold() not in roles) else name
        if child.tag == "Placemark":
            yield name, child
        elif child.tag == "NetworkLink":
            yield inner, child
        elif child.tag in ("Document", "Folder"):
            yield from placemarks(child, inner, roles)


def read_kml(members: Sequence[Element], where: str) -> Layer:
    document = Element("Document")
    for member in members:
        if member.tag == "NetworkLink":
            raise _place(member, where).error("network links are not followed", "Save what it shows into the file")
        _copy_shapes(member, SubElement(document, "Placemark"), where)
    content = b'<kml xmlns="http://www.opengis.net/kml/2.2">%s</kml>' % tostring(document)
    rows = [_attributes(member, where) for member in members]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    columns = {heading: [row.get(heading) for row in rows] for heading in headings}
    return replace(read_layer({".kml": content}, where, len(members)), columns=columns)


def _copy_shapes(element: Element, copy: Element, where: str) -> None:
    for child in element:
        if child.tag == "coordinates":
            # The standard allows no space beside a comma, but people type one. GDAL would read any other fault as 0.
            points = re.sub(" ?, ?", ",", " ".join((child.text or "").split()))
            if not all(map(POINT.fullmatch, points.split())):
                raise _place(child, where).error("the coordinates cannot be read", "Write them as longitude,latitude")
            SubElement(copy, child.tag).text = points
        elif child.tag in SHAPE_TAGS:
            is_lone_ring = child.tag == "LinearRing" and not element.tag.endswith("BoundaryIs")  # GDAL would drop it.
            _copy_shapes(child, SubElement(copy, "LineString" if is_lone_ring else child.tag), where)


def _place(element: Element, where: str) -> Place:
    return Place(where, int(element.attrib["line"]))


def _attributes(placemark: Element, where: str) -> dict[str, str]:
    stated = [(data.get("name", ""), data.findtext("value") or "") for data in placemark.iter("Data")]
    stated += [(data.get("name", ""), data.text or "") for data in placemark.iter("SimpleData")]
    attributes = record_of(stated, _place(placemark, where))
    if "id" not in map(str.casefold, attributes):
        attributes["id"] = placemark.findtext("name") or placemark.get("id", "")
    elif name := placemark.findtext("name"):
        attributes.setdefault("name", name)
    if description := placemark.findtext("description"):
        attributes.setdefault("description", description)
    return attributes
