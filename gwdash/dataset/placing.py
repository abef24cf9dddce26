"""Giving each row of a table its point, its shape and its name."""

import re
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.dataset.columns import identifying_columns
from gwdash.dataset.recipe import Placement
from gwdash.dataset.regions_of_rows import Regions, Shapes, find_regions, usable_shapes
from gwdash.dataset.sources import Sources, rows_of
from gwdash.reading import Table
from gwdash.regions import LONGITUDE_LATITUDE, BadPoint, Unmatched, far_points, locate, outside_regions
from gwdash.texts import Message, Notice, UserError

_DECORATED = re.compile(r"^\W*(?:ID)?\d|(?:\b\w ){3}|^$")
_MANY_OUTSIDE = 0.2


@dataclass(frozen=True, eq=False)
class Placed:
    names: tuple[str, ...]
    shapes: Shapes
    regions: Regions | None
    """None unless the rows are drawn as regions."""
    bad_points: tuple[BadPoint, ...]
    outside: NDArray[np.bool_]
    """The rows whose point is not in their own region."""
    notices: tuple[Notice, ...]

    @property
    def unmatched(self) -> tuple[Unmatched, ...]:
        return self.regions.matching.unmatched if self.regions else ()


def place(sources: Sources, table: Table, placement: Placement, time: str = "") -> Placed:
    """`time` is the column of periods, if places recur in the table for that reason."""
    table.require(*filter(None, [placement.names]))
    if placement.method is None:
        raise UserError(Message("places.no_method", columns=list(table.frame)))
    regions = None if placement.method == "geometry" else find_regions(sources, table, placement)
    bad: tuple[BadPoint, ...] = ()
    outside = np.zeros(len(table.frame), dtype=bool)
    if placement.method == "coordinates":
        shapes, regions, bad, outside = _by_coordinates(table, placement, regions)
    elif regions:
        shapes = replace(regions.shapes, notices=())
    elif table.geometry is None:
        raise UserError(Message("places.no_shapes", file=table.name))
    else:
        shapes = usable_shapes(table.geometry, placement.crs, table.name)
    placed = Placed(_names(table, placement, regions, time), shapes, regions, bad, outside, ())
    notices = (*shapes.notices, *(regions.notices if regions else ()), *_cautions(table, placement, placed, time))
    return replace(placed, notices=notices)


def _by_coordinates(
    table: Table, placement: Placement, regions: Regions | None
) -> tuple[Shapes, Regions | None, tuple[BadPoint, ...], NDArray[np.bool_]]:
    x, y = placement.x, placement.y
    table.require(x, y)
    expected = _in_degrees(regions.shapes) if regions else None
    located = locate(rows_of(table), x, y, placement.crs, placement.unit, placement.points, expected)
    notices = [Notice("good", Message(f"places.by_coordinates_{located.unit}", x=x, y=y)), *located.notices]
    points = located.coords if located.degrees is None else located.degrees
    drawn = np.where(np.isfinite(points).all(axis=1), shapely.points(points), None)
    crs = None if located.degrees is None else LONGITUDE_LATITUDE
    outside = np.zeros(len(points), dtype=bool)
    if regions and not placement.layer and _holds_many_points(regions, located.coords):
        regions = None
    if regions:
        polygons = regions.shapes.drawn
        is_comparable = (polygons.crs is None) == (crs is None)
        if is_comparable and crs:
            outside = outside_regions(points, polygons)
        drawn = np.where(polygons.notna(), polygons.to_numpy(), drawn if is_comparable else None)
        crs = polygons.crs
    shapes = Shapes(gpd.GeoSeries(drawn, crs=crs), located.coords, located.unit, tuple(notices))
    return shapes, regions, located.bad, outside


def _in_degrees(shapes: Shapes) -> NDArray[np.float64] | None:
    if shapes.unit != "m":
        return shapes.coords if shapes.unit == "degree" else None
    centres = shapely.centroid(shapes.drawn.to_numpy())
    return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])


def _holds_many_points(regions: Regions, coords: NDArray[np.float64]) -> bool:
    """Clinics or villages listed with their regency are points, not that regency many times over."""
    matched = regions.matching.matched
    return len(np.unique(np.nan_to_num(coords[matched]), axis=0)) > 1.5 * len(set(regions.matching.positions[matched]))


def _names(table: Table, placement: Placement, regions: Regions | None, time: str) -> tuple[str, ...]:
    """As typed, unless that is a code, is letter-spaced, was matched by hand or stands for two regions."""
    rows = rows_of(table)
    column = placement.names or next(iter(identifying_columns(table.frame)), "")
    if regions and not (regions.layer is None and placement.names):
        column = regions.columns.left
    names = rows.texts(column) if column else pd.Series("", index=table.frame.index, dtype=object)
    if regions:
        matching = regions.matching
        positions = pd.Series(matching.positions)
        is_poor = positions.groupby(names).transform("nunique") > 1
        if regions.layer:
            by_hand = [match.name for match in placement.matches]
            is_poor |= names.map(lambda name: bool(_DECORATED.search(name))) | names.isin(by_hand)
        official = np.array(matching.targets, dtype=object)[matching.positions]
        names = names.mask(is_poor & matching.matched, official)
    names = names.mask(names == "", [f"#{number}" for number in table.row_numbers])
    if time and names.duplicated().any():
        names = names + " (" + rows.texts(time) + ")"
    return tuple(names)


def _cautions(table: Table, placement: Placement, placed: Placed, time: str) -> list[Notice]:
    coords, names, notices = placed.shapes.coords, np.array(placed.names, dtype=object), []
    has_place = np.isfinite(coords).all(axis=1)

    def caution(key: str, rows: NDArray[np.bool_], level: str = "warning", **values: int) -> None:
        if rows.any():
            listed = [
                Message("places.row", name=names[row], row=int(table.row_numbers[row]))
                for row in np.flatnonzero(rows)[:200]
            ]
            message = Message(
                key, count=int(rows.sum()), rows=listed if rows.sum() <= 200 else names[rows].tolist(), **values
            )
            notices.append(Notice("info" if level == "info" else "warning", message))

    caution("places.unplaced", ~has_place)
    if not has_place.any():
        return notices
    if placement.method == "coordinates" and placed.regions:
        caution(
            "places.drawn_as_points" if placed.shapes.drawn[has_place].notna().all() else "places.not_drawn",
            has_place & ~placed.regions.matching.matched,
        )
        level = "warning" if placed.outside.mean() >= _MANY_OUTSIDE else "info"
        caution("places.outside", placed.outside, level, total=int((has_place & placed.regions.matching.matched).sum()))
    if placement.method == "coordinates":
        caution("places.far", far_points(coords))
    period = table.frame[time] if time else 0
    shares_point = (
        pd.DataFrame({"x": coords[:, 0], "y": coords[:, 1], "period": period}).duplicated(keep=False).to_numpy()
    )
    caution("places.same_region" if placement.method == "regions" else "places.same_point", shares_point & has_place)
    if placement.method == "coordinates" and placed.regions:
        shares_region = pd.DataFrame({"region": placed.regions.matching.positions, "period": period}).duplicated(
            keep=False
        )
        caution("places.same_region", shares_region.to_numpy() & placed.regions.matching.matched & ~shares_point)
    return notices
