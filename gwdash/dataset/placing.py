"""Giving each row of a table its point, its shape and its name."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.dataset.columns import identifying_columns
from gwdash.dataset.kept_regions import kept_regions
from gwdash.dataset.locations import Locations, Regions, usable_shapes
from gwdash.dataset.recipe import Placement
from gwdash.dataset.regions_of_rows import find_regions
from gwdash.dataset.sources import Sources, rows_of
from gwdash.reading import Table
from gwdash.regions import LONGITUDE_LATITUDE, BadPoint, Unmatched, are_finite, distances_outside, far_points, locate
from gwdash.regions.asking import asked_once
from gwdash.texts import Level, Message, Notice, Text, UserError

_DECORATED = re.compile(r"^\W*(?:ID)?\d|(?:\b\w ){3}|^$")
_SAID_OF_ROWS = ("places.unplaced", "places.same_region", "places.same_point")
_LACKING_AREAS = ("places.small_areas", "places.not_regions")
_MANY_OUTSIDE = 0.2
_FAR_OUTSIDE_KM = 100
_MIRRORED_WITHIN_KM = 20
_ROWS_NUMBERED = 20
Periods = NDArray[np.int64] | int


@dataclass(frozen=True)
class Stray:
    point: shapely.Point
    """In degrees."""
    kilometres: float
    is_mirrored: bool = False
    """With the other sign of latitude it lies in its region."""


@dataclass(frozen=True, eq=False)
class Placed:
    shapes: Locations
    regions: Regions | None = None
    """None unless the rows are drawn as regions."""
    bad_points: tuple[BadPoint, ...] = ()
    strays: dict[int, Stray] = field(default_factory=dict)
    """By position, the rows whose point is not in their own region."""
    names: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    areas: tuple[str, ...] = ()
    """Where `names` are those of units inside the regions, the regions' own."""

    @property
    def unmatched(self) -> tuple[Unmatched, ...]:
        return self.regions.matching.unmatched if self.regions else ()


def place(sources: Sources, table: Table, placement: Placement, periods: Periods = 0) -> Placed:
    """`periods` numbers each row's period, if places recur in the table for that reason."""
    table.require(*filter(None, [placement.names, placement.units]))
    if placement.unmapped:
        nowhere = Locations(gpd.GeoSeries([None] * len(table.frame)), np.full((len(table.frame), 2), np.nan), "unit")
        return Placed(nowhere, names=_names(table, placement, None))
    if placement.method is None:
        raise UserError(Message("places.no_method", columns=list(table.frame)))
    regions = _regions(sources, table, placement)
    if regions:
        regions = replace(regions, matching=asked_once(regions.matching, rows_of(table)))
    if placement.method == "coordinates":
        placed = _by_coordinates(table, placement, regions)
    elif regions:
        placed = Placed(replace(regions.shapes, notices=()), regions)
    elif table.geometry is None:
        raise UserError(Message("places.no_shapes", file=table.name))
    else:
        placed = Placed(usable_shapes(table.geometry, placement.crs, table.name))
    placed = replace(placed, names=_names(table, placement, placed.regions))
    if placement.units and placement.method == "regions":
        placed = _with_units(table, placement.units, placed)
    said = (*placed.notices, *placed.shapes.notices, *(placed.regions.notices if placed.regions else ()))
    return replace(placed, notices=(*said, *_cautions(table, placement, placed, periods)))


def _regions(sources: Sources, table: Table, placement: Placement) -> Regions | None:
    """A project's own places stand in for shapes that are not at hand."""
    kept, own = sources.kept_places, (placement.boundaries, placement.service_areas)
    if placement.method == "geometry":
        return kept_regions(kept, table) if kept and table.geometry is None else None
    if kept and any(one and one.file not in sources.files for one in own):
        return kept_regions(kept, table)
    try:
        regions = find_regions(sources, table, placement)
    except UserError as error:
        if kept is None or error.message.key not in _LACKING_AREAS:
            raise
        return kept_regions(kept, table)
    return kept_regions(kept, table) if kept and regions is None and kept.credit else regions


def _with_units(table: Table, column: str, placed: Placed) -> Placed:
    """Namesakes in two areas get their area beside the name."""
    areas, units = pd.Series(placed.names, dtype=object), rows_of(table).texts(column)
    points = pd.Series(map(str, placed.shapes.coords.tolist()))
    is_shared = points.groupby(units.str.lower()).transform("nunique") > 1
    names = units.mask(is_shared, units + " (" + areas + ")").mask(units == "", areas)
    said = Notice("info", Message("units.inside", column=column))
    return replace(placed, names=tuple(names), areas=placed.names, notices=(said,))


def _by_coordinates(table: Table, placement: Placement, regions: Regions | None) -> Placed:
    x, y = placement.x, placement.y
    if not (x and y):
        raise UserError(Message("places.no_coordinate_columns"))
    table.require(x, y)
    expected = _in_degrees(regions.shapes) if regions else None
    located = locate(rows_of(table), x, y, placement.crs, placement.unit, placement.points, expected)
    points = located.coords if located.degrees is None else located.degrees
    drawn = shapely.points(points)
    drawn[~are_finite(points)] = None
    crs = None if located.degrees is None else LONGITUDE_LATITUDE
    strays = {}
    if regions and not placement.layer and _holds_many_points(regions, located.coords):
        regions = None
    if regions:
        polygons = regions.shapes.drawn
        is_comparable = (polygons.crs is None) == (crs is None)
        if is_comparable and crs:
            away = distances_outside(points, polygons)
            mirrored = distances_outside(points * (1, -1), polygons) < np.minimum(away / 2, _MIRRORED_WITHIN_KM)
            mirrored &= located.unit == "degree"
            strays = {int(row): Stray(drawn[row], away[row], mirrored[row]) for row in np.flatnonzero(away)}
        drawn = np.where(polygons.notna(), polygons.to_numpy(), drawn if is_comparable else np.full(len(drawn), None))
        crs = polygons.crs
    shapes = Locations(gpd.GeoSeries(drawn, crs=crs), located.coords, located.unit, located.notices)
    return Placed(shapes, regions, located.bad, strays)


def _in_degrees(shapes: Locations) -> NDArray[np.float64] | None:
    if shapes.unit != "m":
        return shapes.coords if shapes.unit == "degree" else None
    centres = shapely.centroid(shapes.drawn.to_numpy())
    return np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])


def _holds_many_points(regions: Regions, coords: NDArray[np.float64]) -> bool:
    """Clinics or villages listed with their regency are points, not that regency many times over."""
    matched = regions.matching.matched
    return len(np.unique(np.nan_to_num(coords[matched]), axis=0)) > 1.5 * len(set(regions.matching.positions[matched]))


def _names(table: Table, placement: Placement, regions: Regions | None) -> tuple[str, ...]:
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
        is_poor |= bool(regions.names)
        official = np.array(regions.names or matching.targets, dtype=object)[matching.positions]
        names = names.mask(is_poor & matching.matched, official)
    names = names.mask(names == "", [f"#{number}" for number in table.row_numbers])
    return tuple(names)


def _cautions(table: Table, placement: Placement, placed: Placed, periods: Periods) -> Iterator[Notice]:
    has_place = are_finite(placed.shapes.coords)
    # What is said of a place's point is said once, not in every period.
    points = pd.DataFrame(placed.shapes.coords).assign(name=placed.names)
    once = ~points.duplicated().to_numpy() if np.ndim(periods) else np.ones(len(points), dtype=bool)
    checked = int((once & has_place & placed.regions.matching.matched).sum()) if placed.regions else 0
    for key, concerned in _suspect_rows(table, placement, placed, periods):
        if rows := np.flatnonzero(concerned & (once | (key in _SAID_OF_ROWS))).tolist():
            # Only the first few are shown, but the list's length says how many more there are.
            listed: list[Text] = [placed.names[row] for row in rows]
            for index, row in enumerate(rows[:_ROWS_NUMBERED]):
                listed[index] = Message("places.row", name=listed[index], row=int(table.row_numbers[row]))
            level: Level = "info" if key == "places.outside" and len(rows) < _MANY_OUTSIDE * checked else "warning"
            yield Notice(level, Message(key, count=len(rows), rows=listed, total=checked))


def _suspect_rows(
    table: Table, placement: Placement, placed: Placed, periods: Periods
) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    coords = placed.shapes.coords
    has_place = are_finite(coords)

    def shared(*columns: np.ndarray) -> NDArray[np.bool_]:
        keys = pd.DataFrame(dict(enumerate(columns))).assign(period=periods)
        return np.asarray(keys.duplicated(keep=False)) & has_place

    yield "places.unplaced", ~has_place
    same_point = shared(*coords.T, *([np.array(placed.names)] if placed.areas else []))
    yield "places.same_region" if placement.method == "regions" else "places.same_point", same_point
    if placement.method != "coordinates" or not has_place.any():
        return
    yield "places.far", far_points(coords)
    if placed.regions:
        matching, is_drawn = placed.regions.matching, placed.shapes.drawn.notna().to_numpy()
        yield "places.drawn_as_points", has_place & ~matching.matched & is_drawn
        yield "places.not_drawn", has_place & ~is_drawn
        away = np.zeros(len(coords))
        away[list(placed.strays)] = [stray.kilometres for stray in placed.strays.values()]
        yield "places.outside", away > 0
        # When most points are wrong, naming the worst adds nothing.
        if (away > 0).mean() < 0.5:
            yield "places.far_outside", away > _FAR_OUTSIDE_KM
        yield "places.same_region", shared(matching.positions) & matching.matched & ~same_point
