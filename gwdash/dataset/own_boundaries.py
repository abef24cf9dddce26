"""Matching rows with the shapes of a file of the user's own."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.arrays import Shapes
from gwdash.dataset.columns import find_name_column
from gwdash.dataset.locations import Regions, inferences, usable_shapes
from gwdash.dataset.recipe import OtherFile, Placement
from gwdash.dataset.sources import Sources, notices_of, rows_of
from gwdash.dataset.units import (
    DISTRICT_HEADER,
    UNIT_HEADER,
    VILLAGE_HEADER,
    column_headed,
    unit_column,
    units_in_areas,
)
from gwdash.reading import Table
from gwdash.regions import (
    KeyColumns,
    Matching,
    are_area_codes,
    code_digits,
    find_key_columns,
    join_rows,
    layer_of_codes,
)
from gwdash.texts import Message, Notice, UserError

_CODE = r"(?:[A-Za-z]{0,3}[-_.]?\d[\d.A-Z_-]*)?"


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


def with_units_in_areas(sources: Sources, table: Table, placement: Placement) -> Placement:
    """Units are placed by their district, unless the user's own shapes are those of the units themselves."""
    frame, file = table.frame, placement.boundaries
    if placement.method != "regions" or placement.units or placement.service_areas or placement.by_order:
        return placement
    if placement.names:
        units = unit_column(frame)
        is_finer = units and placement.names in frame and frame[units].nunique() > frame[placement.names].nunique()
        return replace(placement, units=units) if is_finer else placement
    found = units_in_areas(frame, find_name_column(table))
    if not (found and file) or file.column or file.file not in sources.files:
        return placement
    theirs = sources.table(file.file, file.reading).frame
    has_areas = column_headed(theirs, DISTRICT_HEADER) or column_headed(theirs, VILLAGE_HEADER)
    return replace(placement, names=found[1], units=found[0]) if has_areas and not unit_column(theirs) else placement


def own_regions(sources: Sources, table: Table, placement: Placement, file: OtherFile) -> Regions:
    other = sources.table(file.file, file.reading)
    if other.geometry is None:
        raise UserError(Message("places.no_shapes", file=other.name))
    if placement.by_order:
        return _by_order(table, other, placement)
    if len(table.frame) == len(other.frame) and not (placement.names or file.column) and not _shares_key(table, other):
        raise UserError(
            Message("places.only_order", file=other.name, count=len(other.frame), columns=list(other.frame))
        )
    # Villages are named after their districts too.
    district = (
        column_headed(other.frame, DISTRICT_HEADER)
        if placement.units and DISTRICT_HEADER.fullmatch(placement.names)
        else ""
    )
    columns = key_columns(table, other, placement.names, file.column or district)
    if UNIT_HEADER.fullmatch(columns.left) and VILLAGE_HEADER.fullmatch(columns.right) and not file.column:
        raise UserError(Message("units.not_villages", column=columns.left, file=other.name))
    other = _merged(other, columns.right)
    matching = join_rows(rows_of(table), rows_of(other), columns, placement.matches)
    if not (file.column or placement.matches):
        _refuse_two_systems(table, other, columns, matching)
    shapes = usable_shapes(other.geometry, placement.crs if placement.method == "regions" else "", other.name)
    count = int(matching.matched.sum())
    said = Message("places.matched_own", count=count, column=columns.left, file=other.name, theirs=columns.right)
    notices = [Notice("good", said), *notices_of(other), *shapes.notices, *inferences(matching)]
    notices += left_over(other, matching)
    return Regions(
        matching,
        shapes.take(matching.positions),
        columns,
        None,
        other.name,
        tuple(notices),
        names=_names_for_codes(table, other, columns, matching),
    )


def _names_for_codes(table: Table, other: Table, columns: KeyColumns, matching: Matching) -> tuple[str, ...]:
    """From the boundary file, or else from the table. Namesakes keep their code beside the name."""
    codes = pd.Series(matching.targets, dtype=object)
    if not rows_of(other).texts(columns.right).str.fullmatch(_CODE).all():
        return ()
    for source, key, targets in ((other, columns.right, codes.index), (table, columns.left, matching.positions)):
        column = find_name_column(replace(source, frame=source.frame.drop(columns=key)))
        if not column:
            continue
        names = rows_of(source).texts(column).groupby(np.asarray(targets)).first().reindex(codes.index, fill_value="")
        named = names[(names != "") & ~names.str.fullmatch(_CODE)]
        if 2 * named.nunique() > max(len(named), len(set(matching.positions[matching.matched]))):
            return tuple(names.mask(names.duplicated(keep=False), names + " (" + codes + ")").mask(names == "", codes))
    return ()


def _refuse_two_systems(table: Table, other: Table, columns: KeyColumns, matching: Matching) -> None:
    """With both BPS's and Kemendagri's codes in the file, the table's may fit either, and lead to other shapes."""
    ours, theirs = rows_of(table), rows_of(other)
    codes = ours.texts(columns.left)
    if not (layer_of_codes(codes) or are_area_codes(codes)):
        return
    for name in other.frame.columns.drop(columns.right):
        if set(map(code_digits, codes[matching.matched])) <= set(map(code_digits, theirs.texts(name).unique())):
            rival = join_rows(ours, theirs, KeyColumns(columns.left, name))
            if (
                rival.matched[matching.matched].all()
                and (rival.positions != matching.positions)[matching.matched].any()
            ):
                raise UserError(
                    Message("places.two_keys", column=columns.left, file=other.name, one=columns.right, other=name)
                )


def pairs_by_order(table: Table, other: Table) -> list[tuple[str, str]]:
    """Each row beside the shape of the same rank, both by their names or else their row numbers."""

    def names(one: Table) -> list[str]:
        column = find_name_column(one)
        return list(rows_of(one).texts(column)) if column else [f"#{number}" for number in one.row_numbers]

    if len(table.frame) != len(other.frame):
        raise UserError(Message("places.unequal_rows", file=other.name, shapes=len(other.frame), rows=len(table.frame)))
    return list(zip(names(table), names(other), strict=True))


def _shares_key(table: Table, other: Table) -> bool:
    return find_key_columns(rows_of(table), rows_of(other)) is not None


def _by_order(table: Table, other: Table, placement: Placement) -> Regions:
    pairs = pairs_by_order(table, other)
    shapes = usable_shapes(other.geometry, placement.crs if placement.method == "regions" else "", other.name)
    matching = Matching(tuple(shape for _, shape in pairs), np.arange(len(pairs)), ())
    listed = [Message("places.pair", name=name, region=shape) for name, shape in pairs]
    warning = Notice("warning", Message("places.paired_by_order", file=other.name, pairs=listed))
    columns = KeyColumns(placement.names or find_name_column(table), "")
    return Regions(matching, shapes, columns, None, other.name, (warning, *notices_of(other), *shapes.notices))


def _merged(boundaries: Table, column: str) -> Table:
    """A file of villages serves a table of districts: the shapes that share a district's name become one."""
    frame = boundaries.frame
    count = frame[column].nunique()
    if boundaries.geometry is None or not 0 < count <= len(frame) / 2:
        return boundaries
    shapes = boundaries.geometry.to_numpy()
    steady = [name for name in frame if len(frame[list({column, name})].drop_duplicates()) <= 1.3 * count + 1]
    kept = [name for name in steady if _tells_namesakes_apart(frame, column, name, shapes)]
    groups = list(frame.groupby(kept, dropna=False, sort=False).indices.values())
    geometry = gpd.GeoSeries([shapely.union_all(shapes[group]) for group in groups], crs=boundaries.geometry.crs)
    merged = boundaries.take(np.array([group[0] for group in groups]))
    said = Message("places.merged", shapes=len(frame), count=len(groups), column=column)
    return replace(merged, frame=merged.frame[kept], geometry=geometry).noting(Notice("info", said))


def _tells_namesakes_apart(frame: pd.DataFrame, column: str, other: str, shapes: Shapes) -> bool:
    """A regency splits one name into districts that lie apart. A count of hospitals splits a district in two."""
    values = pd.factorize(frame[other])[0]
    split = [rows for rows in frame.groupby(column).indices.values() if len(set(values[rows])) > 1]
    if split and frame[other].dtype == float and not frame[other].min() > 0:
        return False

    def touches(rows: NDArray[np.intp]) -> bool:
        is_first = values[rows] == values[rows[0]]
        return bool(shapely.STRtree(shapes[rows[is_first]]).query(shapes[rows[~is_first]]).size)

    return not split or 2 * sum(map(touches, split)) <= len(split)
