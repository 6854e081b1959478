"""Reads GeoJSON with GDAL, which gets only the features, since it would fetch a coordinate system that is a link."""

import json
import re
from dataclasses import replace
from typing import Any

import shapely

from gdsearch.errors import bad_input
from gdsearch.formats.fields import Place
from gdsearch.formats.maps.gdal import read_layer
from gdsearch.formats.maps.layer import Layer
from gdsearch.formats.maps.records import record_of

BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e]*")  # A file may have a feature on each line (RFC 8142).
QUOTED_COORDINATES = re.compile(r'(?<="coordinates":)\s*\[[\s\[]*"[^{}:]*\]')  # As scripts copy them from a CSV file.
EXPORT_AGAIN = "Export the layer again as GeoJSON or as a GeoPackage"


def read_geojson(text: str, where: str) -> Layer:
    systems: set[str] = set()

    def without_crs(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """The member crs is from before RFC 7946. GDAL still writes it, and PostGIS does so in each geometry."""
        member = record_of(pairs, Place(where))
        for key in [key for key in member if key.lower().partition("\0")[0] == "crs"]:
            if isinstance(member[key], dict) or member.get("type") == "FeatureCollection":
                systems.add(_name(member.pop(key)))
        return member

    text = QUOTED_COORDINATES.sub(lambda found: found[0].replace('"', ""), text)
    decoder = json.JSONDecoder(object_pairs_hook=without_crs)
    features = []
    at = 0
    try:
        while (at := BETWEEN_DOCUMENTS.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            features += _features(document, where)
    except json.JSONDecodeError as error:
        raise bad_input(where, f"it is not valid JSON ({error.msg})", "Check that it is whole", error.lineno) from None
    except (AttributeError, KeyError, RecursionError, TypeError):
        raise bad_input(where, "it is JSON, but no collection of GeoJSON features", EXPORT_AGAIN) from None
    if len(systems := systems - {""}) > 1:
        raise bad_input(where, f"its shapes are in several coordinate systems, {sorted(systems)}", EXPORT_AGAIN)
    content = json.dumps({"type": "FeatureCollection", "features": features}).encode()
    layer = read_layer({".geojson": content}, where, len(features), DATE_AS_STRING="YES")
    # GDAL passes over a shape, or a part of one, that it cannot read.
    is_damaged = shapely.get_num_geometries(layer.geometry) < [_n_parts(feature["geometry"]) for feature in features]
    if is_damaged.any():
        raise layer.first(is_damaged).error("its geometry is not valid GeoJSON", "Correct or remove it")
    return replace(layer, crs="".join(systems), degrees_by_default=True)


def _features(document: dict[str, Any], where: str) -> list[dict[str, Any]]:
    features = [document] if document.get("type") == "Feature" else document["features"]
    about = {**(document.get("properties") or {}), **document} if "features" in document else {}
    for key in ("exceededTransferLimit", "numberMatched", "totalFeatures"):  # Of ArcGIS, and of WFS.
        if about.get(key) is True or (isinstance(about.get(key), int) and about[key] > len(features)):
            cause = f"the server held features back: the file has {len(features):,}, and says {key}: {about[key]}"
            raise bad_input(where, cause, f"Download the whole layer; if this part is all you want, delete {key}")
    return list(map(_bare, features))


def _bare(feature: dict[str, Any]) -> dict[str, Any]:
    # GDAL would turn a list into JSON's text where another feature has a single value.
    properties = (feature.get("properties") or {}).items()
    flat = {key: ";".join(map(str, value)) if type(value) is list else value for key, value in properties}
    if "id" in feature and "id" not in map(str.casefold, flat):
        flat["id"] = feature["id"]
    return {"type": "Feature", "geometry": feature.get("geometry"), "properties": flat}


def _n_parts(geometry: Any) -> int:
    if not isinstance(geometry, dict):
        return bool(geometry)
    parts = geometry.get("coordinates" if str(geometry.get("type")).startswith("Multi") else "geometries")
    return len(parts) if isinstance(parts, list) else bool(geometry.get("coordinates", geometry))


def _name(crs: Any) -> str:
    about = crs.get("properties") or {} if isinstance(crs, dict) else {"name": crs or ""}
    return f"EPSG:{about['code']}" if "code" in about else str(about.get("name") or about.get("href") or "")
