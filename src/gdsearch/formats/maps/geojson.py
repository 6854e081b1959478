"""Reads GeoJSON. GDAL is not asked to, since it fetches a coordinate system that the file gives as a link."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from gdsearch.errors import bad_input
from gdsearch.formats.maps.layer import Layer, layer_of

EXPORT_AGAIN = "Export the layer again as GeoJSON or as a GeoPackage"


def parse_geojson(text: str, where: str) -> Layer:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        remedy = "Check that the file is not cut short"
        raise bad_input(where, f"it is not valid JSON ({error.msg})", remedy, error.lineno) from None
    except (RecursionError, ValueError):
        document = None
    features = _features(document)
    if features is None:
        raise bad_input(where, "it is JSON, but no GeoJSON feature collection", EXPORT_AGAIN)
    ids: list[Any] = [feature.get("id") for feature in features]
    are_numbers = all(type(name) is int for name in ids) and len(set(ids)) == len(ids)
    numbers = ids if are_numbers else range(len(features))
    texts = np.array([json.dumps(feature.get("geometry")) for feature in features], dtype=object)
    geometry = shapely.from_geojson(texts, on_invalid="ignore")
    rows = []
    for number, feature, parsed in zip(numbers, features, geometry, strict=True):
        attributes = dict(feature.get("properties") or {})
        if "id" in feature and "id" not in map(str.casefold, attributes):
            attributes["id"] = feature["id"]
        if parsed is None and feature.get("geometry"):
            parsed = _mended(feature["geometry"], f"{where}, feature {number}")
        rows.append((number, attributes, parsed))
    return layer_of(where, rows, _stated_crs(document))


def _features(document: Any) -> list[Mapping[str, Any]] | None:
    if not isinstance(document, dict):
        return None
    features = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(features, list):
        return None
    are_features = all(isinstance(f, dict) and isinstance(f.get("properties") or {}, dict) for f in features)
    return features if are_features else None


def _mended(stated: Any, where: str) -> Any:
    """A geometry that GEOS refuses and a GIS would take, such as an outline that is not closed."""
    try:
        return shape(_flattened(stated))
    except (ShapelyError, AttributeError, IndexError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
        raise bad_input(where, "its geometry is not valid GeoJSON", f"Correct or remove it. {EXPORT_AGAIN}") from None


def _flattened(geometry: Any) -> Any:
    """Without heights and measures. A line of a single point, which editors leave behind, gets that point twice."""
    if geometry["type"] == "GeometryCollection":
        return {**geometry, "geometries": [_flattened(part) for part in geometry["geometries"]]}

    def flat(nested: list[Any]) -> list[Any]:
        if not nested or not isinstance(nested[0], list):
            return nested[:2]
        parts = [flat(part) for part in nested]
        is_lone_point = len(parts) == 1 and parts[0] and not isinstance(parts[0][0], list)
        return parts * 2 if is_lone_point else parts

    return {**geometry, "coordinates": flat(geometry["coordinates"])}


def _stated_crs(document: Mapping[str, Any]) -> str:
    """The member crs is from before RFC 7946, but GDAL still writes it. A link is never followed."""
    crs = document.get("crs")
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if not isinstance(properties, dict):
        return crs if isinstance(crs, str) else ""
    return f"EPSG:{properties['code']}" if "code" in properties else str(properties.get("name", ""))
