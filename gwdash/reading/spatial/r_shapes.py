"""The shapes of R's sf and sp, from the plain lists that the R reader prints."""

import re
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from gwdash.reading.spatial.geojson import BAD_SHAPE, as_shape, collected
from gwdash.reading.spatial.layer import crs_from_code, crs_from_wkt, with_shapes
from gwdash.reading.table import Table

# Only these parameters are passed on: others may name a file, which PROJ would open.
_PLAIN_PARAMETER = re.compile(r"\+(?:south|(?:proj|zone|datum|ellps|units|lat_\w+|lon_0|[xyk]_0|[abkR]|rf)=[\w.-]+)")


def with_r_shapes(table: Table, drawn: list[dict[str, Any]], stated: list[Any]) -> Table:
    shapes = np.empty(len(drawn), dtype=object)
    shapes[:] = list(map(_shape, drawn))
    return with_shapes(table, shapes, next(filter(None, map(_crs, stated)), None))


def _shape(member: dict[str, Any]) -> Any:
    if "geometries" in member:
        return collected(list(map(_shape, member["geometries"])))
    if "shells" not in member:
        return found if isinstance(found := as_shape(member), shapely.Geometry) else None
    try:
        shells, holes = (list(map(shapely.Polygon, member[side])) for side in ("shells", "holes"))
        owners = [_smallest_around(hole, shells) for hole in holes]
        parts = [
            shapely.Polygon(
                shell.exterior, [hole.exterior for hole, its in zip(holes, owners, strict=True) if its is shell]
            )
            for shell in shells
        ]
        # As in sp, a "hole" that lies in no ring is an island.
        parts += [hole for hole, owner in zip(holes, owners, strict=True) if owner is None]
    except BAD_SHAPE:
        return None
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def _smallest_around(hole: shapely.Polygon, shells: list[shapely.Polygon]) -> shapely.Polygon | None:
    inside = hole.representative_point()
    around = (shell for shell in shells if shell.area > hole.area and shell.intersects(inside))
    return min(around, key=shapely.area, default=None)


def _crs(stated: Any) -> CRS | None:
    """From a code, well-known text, or a PROJ string."""
    text = f"EPSG:{stated:.0f}" if isinstance(stated, float) else (stated or "").strip()
    if code := re.match(r"(?:\+init=)?EPSG:(\d{4,6})\b", text, re.IGNORECASE):
        return crs_from_code(int(code[1]))
    if not text.startswith("+"):
        return crs_from_wkt(text)
    with suppress(CRSError):
        return crs_from_wkt(CRS.from_proj4(" ".join(filter(_PLAIN_PARAMETER.fullmatch, text.split()))).to_wkt())
    return None
