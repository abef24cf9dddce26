"""Shapes made ready for use, and the regions that rows were matched with."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from gwdash.atlas import Excerpt
from gwdash.regions import (
    LONGITUDE_LATITUDE,
    PLANE,
    AreaLevel,
    BuiltIn,
    CoordinateUnit,
    KeyColumns,
    Matching,
    are_finite,
    interior_points,
    parse_crs,
)
from gwdash.texts import Message, Notice, UserError


@dataclass(frozen=True, eq=False)
class Locations:
    """Geometry made ready for use: what to draw, and the points that stand for it."""

    drawn: gpd.GeoSeries
    coords: NDArray[np.float64]
    unit: CoordinateUnit
    notices: tuple[Notice, ...] = ()

    def take(self, positions: NDArray[np.intp]) -> "Locations":
        """Position -1 gives no shape."""
        drawn = gpd.GeoSeries(np.append(self.drawn.to_numpy(), np.array([None]))[positions], crs=self.drawn.crs)
        return replace(self, drawn=drawn, coords=np.vstack([self.coords, [np.nan, np.nan]])[positions])


@dataclass(frozen=True, eq=False)
class Regions:
    matching: Matching
    shapes: Locations
    """For each row."""
    columns: KeyColumns
    """The table's column that was matched, and the boundary file's."""
    layer: BuiltIn | AreaLevel | None
    credit: str
    notices: tuple[Notice, ...]
    excerpts: tuple[Excerpt, ...] = ()
    """The parts of added boundaries that the match rests on."""
    names: tuple[str, ...] = ()
    """Of the matching's targets, where those are only codes."""
    villages: Matching | None = None
    """Of the list that service areas were made from."""


def layer_name(layer: str) -> Message:
    return Message(f"places.layer_{layer.replace('-', '_')}")


def usable_shapes(geometry: gpd.GeoSeries, crs: str, file: str) -> Locations:
    """`crs` is for a file that states none, or the wrong one."""
    notices = []
    if crs:
        geometry = geometry.set_crs(None if crs == PLANE else parse_crs(crs), allow_override=True)
    fits_degrees = bool((np.abs(geometry.total_bounds) <= (360, 90, 360, 90)).all())
    if geometry.crs is None and not crs and fits_degrees:
        geometry = geometry.set_crs(LONGITUDE_LATITUDE)
        notices.append(Notice("info", Message("places.assumed_degrees", file=file)))
    system = geometry.crs
    if system is not None and not (system.is_projected or (system.is_geographic and fits_degrees)):
        if crs:
            raise UserError(Message("places.crs_misfit", file=file, crs=crs))
        geometry, system = geometry.set_crs(None, allow_override=True), None
    if system is None and not crs:
        notices.append(Notice("warning", Message("places.shapes_without_crs", file=file)))
    # Maps draw areas and points, so a line stands as one of its points.
    points, shapes = interior_points(geometry), np.array(geometry.to_numpy(), dtype=object)
    is_flat = are_finite(points) & ~(shapely.area(shapes) > 0)
    shapes[is_flat], shapes[~are_finite(points)] = shapely.points(points[is_flat]), None
    geometry = gpd.GeoSeries(shapes, crs=system)
    if system is None:
        return Locations(geometry, points, "unit", tuple(notices))
    drawn = geometry.to_crs(LONGITUDE_LATITUDE)
    if np.isinf(shapely.get_coordinates(drawn.to_numpy())).any():
        raise UserError(Message("places.crs_misfit", file=file, crs=system.name))
    # Web Mercator's metres are too long away from the equator.
    if system.is_geographic or "Pseudo-Mercator" in system.name:
        return Locations(drawn, interior_points(drawn), "degree", tuple(notices))
    return Locations(drawn, points * system.axis_info[0].unit_conversion_factor, "m", tuple(notices))


def inferences(matching: Matching) -> list[Notice]:
    pairs = [Message("places.pair", name=name, region=region) for name, region in matching.inferred]
    return [Notice("info", Message("places.inferred", pairs=pairs))] if pairs else []
