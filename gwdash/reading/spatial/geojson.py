"""GeoJSON."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from shapely.errors import ShapelyError
from shapely.geometry import shape

from gwdash.arrays import Shapes
from gwdash.reading.attributes import records_table
from gwdash.reading.encoding import Encoding
from gwdash.reading.limits import MAX_ROWS, check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.spatial.layer import crs_from_code, with_shapes
from gwdash.reading.table import Table, Understood
from gwdash.texts import Message, UserError

_WGS84 = 4326
BAD_SHAPE = (ShapelyError, ValueError, TypeError, LookupError, OverflowError)


def read_geojson(content: bytes, encoding: Encoding, options: ReadOptions) -> Table:
    if content.count(b'"Feature"') > MAX_ROWS:
        check_shape(len(re.findall(rb'"type"\s*:\s*"(F)eature"', content)), 0)
    try:
        document = json.loads(encoding.open(content).read(), object_hook=as_shape, strict=False)
    except json.JSONDecodeError as error:
        raise UserError(Message("reading.bad_json", row=error.lineno, position=error.colno)) from error
    features = _features(document)
    understood = Understood("GeoJSON", encoding=encoding.name)
    table = records_table(list(map(properties_of, features)), understood, options).noting(*encoding.notices)
    shapes = np.empty(len(features), dtype=object)
    shapes[:] = [
        found if isinstance(found := feature.get("geometry"), shapely.Geometry) else None for feature in features
    ]
    return with_shapes(table, shapes, crs_of(document, shapes))


def as_shape(member: dict[str, Any]) -> Any:
    """Convert each geometry as soon as it is parsed: as lists, coordinates take ten times the memory."""
    if member.get("type") == "GeometryCollection" and isinstance(member.get("geometries"), list):
        return collected(member["geometries"])
    if (
        not re.fullmatch("(?:Multi)?(?:Point|LineString|Polygon)", str(member.get("type")))
        or "coordinates" not in member
    ):
        return member
    with suppress(*BAD_SHAPE), np.errstate(invalid="ignore"):
        return shape(member)
    with suppress(*BAD_SHAPE), np.errstate(invalid="ignore"):
        return shape(member | {"coordinates": _flattened(member["coordinates"])})
    return shapely.GeometryCollection()


def collected(parts: list[Any]) -> shapely.Geometry:
    """The shapes among them as one collection, with no collection inside it."""
    nested = (part.geoms if isinstance(part, shapely.GeometryCollection) else [part] for part in parts)
    return shapely.GeometryCollection([one for each in nested for one in each if isinstance(one, shapely.Geometry)])


def _flattened(coordinates: list[Any]) -> list[Any]:
    """ArcGIS writes a height and a measure, which may be null, after each position."""
    is_position = coordinates and not isinstance(coordinates[0], list)
    return coordinates[:2] if is_position else [_flattened(part) for part in coordinates]


def _features(document: Any) -> list[dict[str, Any]]:
    if isinstance(document, shapely.Geometry):
        return [{"geometry": document}]
    if isinstance(document, dict):
        document = [document] if document.get("type") == "Feature" else document.get("features")
    if not isinstance(document, list) or not all(isinstance(item, dict) and "geometry" in item for item in document):
        raise UserError(Message("reading.not_geojson"))
    if any("attributes" in item and "properties" not in item for item in document):
        raise UserError(Message("reading.not_geojson"))
    return document


def properties_of(feature: dict[str, Any]) -> dict[str, Any]:
    """A feature's own id is often the only code it has."""
    properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
    return properties | {"id": feature["id"]} if "id" in feature and "id" not in properties else properties


def crs_of(document: Any, shapes: Shapes) -> CRS | None:
    """Only a code is taken from the old `crs` member, never a link. With none, degrees if the numbers can be."""
    named = str(document.get("crs")) if isinstance(document, dict) else ""
    code = re.search(r"EPSG(?::[\d.]*:|:|/0/)(\d{4,6})", named, re.IGNORECASE)
    if code and int(code[1]) != _WGS84:
        return crs_from_code(int(code[1]))
    return None if (np.abs(shapely.bounds(shapes)) > 360).any() else crs_from_code(_WGS84)
