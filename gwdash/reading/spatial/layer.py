"""From a layer's attributes and shapes to a table."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pyarrow as pa
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gwdash.arrays import Shapes
from gwdash.reading.cells import STORED_MARK, examine
from gwdash.reading.columns import make_table, unique_names
from gwdash.reading.layout import set_aside_notices
from gwdash.reading.limits import check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.table import SetAside, Table, Understood
from gwdash.texts import Message, Notice, UserError

_POLYGONS = [shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON]
# A definition may name a grid file or an address, which PROJ would open when it first transforms.
_NAMES_A_RESOURCE = re.compile(r"PARAMETERFILE|GEOIDMODEL|grids|\+?(?:init|file|model)\s*=|PROJ-based", re.IGNORECASE)
_LONGEST_DEFINITION = 20_000


def attribute_table(
    names: Sequence[str], columns: Iterable[Sequence[Any]], count: int, understood: Understood, options: ReadOptions
) -> Table:
    """Rows are numbered from 1, and every one is data unless the user drops it."""
    check_shape(count, len(names))
    numbers = np.arange(1, count + 1, dtype=np.int64)
    dropped = np.isin(numbers, options.drop_rows)
    if dropped.all():
        raise UserError(Message("reading.no_rows"))
    headers = unique_names([" ".join(name.split()) or f"V{index}" for index, name in enumerate(names, 1)])
    rows = np.flatnonzero(~dropped)
    cells = {
        header: examine(pa.array([_text(value) for value in values], pa.string())).take(rows)
        for header, values in zip(headers, columns, strict=True)
    }
    set_aside = tuple(SetAside(int(number), "dropped", "") for number in numbers[dropped])
    table = make_table(cells, numbers[rows], understood, options)
    return replace(table, set_aside=set_aside).noting(*set_aside_notices(set_aside))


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


def _text(value: Any) -> str:
    if isinstance(value, str):
        # JSON can hold half of a surrogate pair, which is no text.
        return value if value.isascii() else value.encode("utf-8", "replace").decode()
    if value is None or isinstance(value, bytes) or value != value:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    return STORED_MARK + repr(value).removesuffix(".0") if isinstance(value, int | float) else _text(str(value))


def _main_parts(collection: shapely.Geometry) -> shapely.Geometry:
    """Clipping leaves slivers of line beside a region's polygons."""
    parts = shapely.get_parts(collection)
    polygons = parts[np.isin(shapely.get_type_id(parts), _POLYGONS)]
    return shapely.union_all(polygons if polygons.size else parts)
