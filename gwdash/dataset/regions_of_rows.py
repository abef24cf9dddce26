"""Each row's region, among the built-in boundaries or the user's own, and what there is to say about the match."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.dataset.columns import KNOWN_SHARE, find_region_column
from gwdash.dataset.recipe import OtherFile, Placement
from gwdash.dataset.sources import Sources, notices_of, rows_of
from gwdash.reading import Table
from gwdash.reading.words import ONLY_SMALL_AREAS
from gwdash.regions import (
    LONGITUDE_LATITUDE,
    PLANE,
    BuiltIn,
    CoordinateUnit,
    KeyColumns,
    Matching,
    are_finite,
    built_in,
    find_key_columns,
    interior_points,
    join_rows,
    layer_of_codes,
    match_regions,
    parse_crs,
    recognise,
)
from gwdash.texts import Message, Notice, UserError

_NEW_PROVINCES = ("Papua Selatan", "Papua Tengah", "Papua Pegunungan", "Papua Barat Daya")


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
    layer: BuiltIn | None
    credit: str
    notices: tuple[Notice, ...]


def find_regions(sources: Sources, table: Table, placement: Placement) -> Regions | None:
    """None if coordinates place the rows and their names are not those of any regions."""
    if placement.boundaries:
        return _own(sources, table, placement, placement.boundaries)
    column, is_needed = placement.names, placement.method == "regions"
    if not column and is_needed:
        raise UserError(Message("places.no_region_column", columns=list(table.frame)))
    if not column or (placement.layer == "none" and not is_needed):
        return None
    # Hundreds of districts and villages bear the name of some regency.
    if ONLY_SMALL_AREAS.match(column) and not placement.layer:
        if is_needed:
            raise UserError(Message("places.small_areas", column=column))
        return None
    rows, notices = rows_of(table), []
    coded = layer_of_codes(rows.texts(column))
    if coded and not placement.kemendagri_codes and (named := _names_beside(table, column, coded)):
        notices.append(Notice("info", Message("places.names_for_codes", codes=column, names=named)))
        column, coded = named, None
    found = recognise(rows.texts(column))
    layer = placement.layer if placement.layer and placement.layer != "none" else coded or found.layer
    if not (placement.layer or placement.matches or coded or found.share >= (0.2 if is_needed else KNOWN_SHARE)):
        if is_needed:
            examples = rows.texts(column).unique()[:3].tolist()
            raise UserError(Message("places.not_regions", column=column, examples=examples))
        return None
    matching = match_regions(rows, column, layer, placement.matches, placement.kemendagri_codes)
    boundaries = built_in(layer)
    shapes = Locations(boundaries.shapes, boundaries.points, "degree").take(matching.positions)
    said = Message("places.matched", count=int(matching.matched.sum()), column=column, layer=layer_name(layer))
    notices = [Notice("good", said), *notices, *_inferences(matching), *_papua(table, matching, layer)]
    return Regions(matching, shapes, KeyColumns(column, ""), layer, boundaries.credit, tuple(notices))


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


def key_columns(table: Table, other: Table, ours: str, theirs: str) -> KeyColumns:
    table.require(*filter(None, [ours]))
    other.require(*filter(None, [theirs]))
    columns = (
        KeyColumns(ours, theirs) if ours and theirs else find_key_columns(rows_of(table), rows_of(other), ours, theirs)
    )
    if columns is None:
        raise UserError(Message("places.nothing_in_common", file=other.name, columns=list(other.frame)))
    return columns


def left_over(other: Table, matching: Matching) -> list[Notice]:
    unused = matching.unused
    return (
        [Notice("info", Message("places.unused", file=other.name, count=len(unused), names=unused))] if unused else []
    )


def _own(sources: Sources, table: Table, placement: Placement, file: OtherFile) -> Regions:
    other = sources.table(file.file, file.reading)
    if other.geometry is None:
        raise UserError(Message("places.no_shapes", file=other.name))
    columns = key_columns(table, other, placement.names, file.column)
    other = _merged(other, columns.right)
    matching = join_rows(rows_of(table), rows_of(other), columns, placement.matches)
    shapes = usable_shapes(other.geometry, placement.crs if placement.method == "regions" else "", other.name)
    count = int(matching.matched.sum())
    said = Message("places.matched_own", count=count, column=columns.left, file=other.name, theirs=columns.right)
    notices = [Notice("good", said), *notices_of(other), *shapes.notices, *_inferences(matching)]
    notices += left_over(other, matching)
    return Regions(matching, shapes.take(matching.positions), columns, None, other.name, tuple(notices))


def _merged(boundaries: Table, column: str) -> Table:
    """A file of villages serves a table of districts: the shapes that share a district's name become one."""
    frame = boundaries.frame
    count = frame[column].nunique()
    if boundaries.geometry is None or not 0 < count <= len(frame) / 2:
        return boundaries
    # Columns that hardly vary within a name, such as the regency, keep two districts of one name apart.
    kept = [name for name in frame if len(frame[list({column, name})].drop_duplicates()) <= 1.3 * count + 1]
    groups = list(frame.groupby(kept, dropna=False, sort=False).indices.values())
    shapes = boundaries.geometry.to_numpy()
    geometry = gpd.GeoSeries([shapely.union_all(shapes[group]) for group in groups], crs=boundaries.geometry.crs)
    merged = boundaries.take(np.array([group[0] for group in groups]))
    said = Message("places.merged", shapes=len(frame), count=len(groups), column=column)
    return replace(merged, frame=merged.frame[kept], geometry=geometry).noting(Notice("info", said))


def _names_beside(table: Table, codes: str, layer: BuiltIn) -> str:
    """A column that names the same places as a column of codes. Names are safe where the two code systems are not."""
    named = find_region_column(replace(table, frame=table.frame.drop(columns=codes)))
    found = recognise(rows_of(table).texts(named)) if named else None
    return named if found and found.count and (found.layer == "regencies") == (layer == "regencies") else ""


def _inferences(matching: Matching) -> list[Notice]:
    pairs = [Message("places.pair", name=name, region=region) for name, region in matching.inferred]
    return [Notice("info", Message("places.inferred", pairs=pairs))] if pairs else []


def _papua(table: Table, matching: Matching, layer: BuiltIn) -> list[Notice]:
    """BPS lists the four new provinces even for years in which it counted them within the old two."""
    if layer != "provinces-38":
        return []
    is_new = pd.Series(matching.positions).isin([matching.targets.index(name) for name in _NEW_PROVINCES])
    numbers = table.frame.select_dtypes("number")
    empty = [name for name in numbers if numbers[name][is_new].isna().all() and numbers[name].notna().any()]
    return [Notice("warning", Message("places.old_papua", columns=empty))] if empty and is_new.any() else []
