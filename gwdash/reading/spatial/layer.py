"""From a layer's attributes and shapes to a table."""

import re
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gwdash.arrays import Shapes
from gwdash.reading.table import Table
from gwdash.texts import Message, Notice

_POLYGONS = [shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON]
# A definition may name a grid file or an address, which PROJ would open when it first transforms.
_NAMES_A_RESOURCE = re.compile(r"PARAMETERFILE|GEOIDMODEL|grids|\+?(?:init|file|model)\s*=|PROJ-based", re.IGNORECASE)
_LONGEST_DEFINITION = 20_000


def with_shapes(table: Table, shapes: Shapes, crs: CRS | None) -> Table:
    """Flatten and repair the shapes. A row whose shape is empty or beyond repair is kept, without one."""
    shapes = shapely.force_2d(shapes[table.row_numbers - 1])
    coordinates, owners = shapely.get_coordinates(shapes, return_index=True)
    shapes[owners[~(np.abs(coordinates) < 1e12).all(axis=1)]] = None
    del coordinates, owners
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION):
        shapes[row] = _main_parts(shapes[row])
    shapes[shapely.is_empty(shapes)] = None
    missing = shapely.is_missing(shapes)
    if missing.all():
        return table.noting(Notice("warning", Message("reading.no_shapes")))
    notices = []
    if (invalid & ~missing).any():
        notices.append(Notice("info", Message("reading.repaired", rows=table.row_numbers[invalid & ~missing].tolist())))
    if missing.any():
        notices.append(Notice("warning", Message("reading.empty_shapes", rows=table.row_numbers[missing].tolist())))
    return replace(table, geometry=gpd.GeoSeries(shapes, crs=crs)).noting(*notices)


def crs_from_code(code: int) -> CRS | None:
    try:
        return CRS.from_epsg(code)
    except CRSError:
        return None


def crs_from_wkt(definition: str) -> CRS | None:
    if len(definition) > _LONGEST_DEFINITION or _NAMES_A_RESOURCE.search(definition):
        return None
    try:
        crs = CRS.from_wkt(definition.strip())
    except CRSError:
        return None
    code = crs.to_epsg(min_confidence=90)
    return crs_from_code(code) if code else crs


def _main_parts(collection: shapely.Geometry) -> shapely.Geometry:
    """Clipping leaves slivers of line beside a region's polygons."""
    parts = shapely.get_parts(collection)
    polygons = parts[np.isin(shapely.get_type_id(parts), _POLYGONS)]
    return shapely.union_all(polygons if polygons.size else parts)
