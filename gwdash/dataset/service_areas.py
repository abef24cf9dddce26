"""Service areas: the villages that a list gives to each health centre, drawn as one."""

from collections.abc import Callable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from gwdash.dataset.locations import Locations, Regions, inferences
from gwdash.dataset.own_boundaries import left_over
from gwdash.dataset.recipe import OtherFile, Placement
from gwdash.dataset.sources import Sources, notices_of, rows_of
from gwdash.dataset.units import DISTRICT_HEADER, UNIT_HEADER, VILLAGE_HEADER, column_headed
from gwdash.reading import Table
from gwdash.regions import KeyColumns, interior_points, join_rows
from gwdash.texts import Message, Notice, UserError

FindRegions = Callable[[Sources, Table, Placement], Regions | None]


def lists_villages(table: Table, other: Table) -> bool:
    """Whether `other` gives the villages of the units that are the rows of `table`."""
    units, theirs = (column_headed(one.frame, UNIT_HEADER) for one in (table, other))
    villages = column_headed(other.frame, VILLAGE_HEADER)
    if not (units and theirs and villages) or column_headed(table.frame, VILLAGE_HEADER):
        return False
    return bool(other.frame[villages].nunique() > other.frame[theirs].nunique())


def with_service_areas(placement: Placement, table: Table, file: str) -> Placement:
    names = placement.units or column_headed(table.frame, UNIT_HEADER) or placement.names
    return Placement("regions", names=names, boundaries=placement.boundaries, service_areas=OtherFile(file))


def service_regions(
    sources: Sources, table: Table, placement: Placement, file: OtherFile, find: FindRegions
) -> Regions:
    """`find` places the list's villages, on the user's own boundaries or on the added ones."""
    listed = sources.table(file.file, file.reading)
    units = file.column or (
        placement.names if placement.names in listed.frame else column_headed(listed.frame, UNIT_HEADER)
    )
    villages = column_headed(listed.frame, VILLAGE_HEADER)
    if not (units and villages):
        raise UserError(Message("units.list_columns", file=listed.name, columns=list(listed.frame)))
    listed.require(units)
    table.require(placement.names)
    listed = listed.take(np.flatnonzero(~listed.frame.select_dtypes("str").duplicated() & listed.frame[units].notna()))
    inner = replace(placement, names=villages, units="", service_areas=None, matches=placement.village_matches)
    inner = replace(inner, method="regions", layer=None if placement.boundaries else "villages")
    found = find(sources, replace(listed, frame=listed.frame.drop(columns=units)), inner)
    assert found is not None
    names, drawn = rows_of(listed).texts(units), found.shapes.drawn
    districts = _districts_of_units(table, placement.names, listed, units)
    keys = names.str.lower() if districts is None else names.str.lower() + "/" + districts.str.lower()
    groups = names[found.matching.matched].groupby(keys, sort=False).groups.values()
    if not groups:
        raise UserError(Message("units.no_villages", file=listed.name))
    named = (
        listed.frame[[units]] if districts is None else listed.frame[[units]].assign(**{str(districts.name): districts})
    )
    areas = replace(listed, frame=named).take(np.array([rows[0] for rows in groups]))
    outlines = gpd.GeoSeries([shapely.union_all(drawn.to_numpy()[rows]) for rows in groups], crs=drawn.crs)
    shapes = Locations(outlines, interior_points(outlines), "degree" if drawn.crs else "unit")
    matching = join_rows(rows_of(table), rows_of(areas), KeyColumns(placement.names, units), placement.matches)
    count = int(found.matching.matched.sum())
    notices = [Notice("good", Message("units.service_areas", count=len(outlines), villages=count, file=listed.name))]
    notices += [*_doubts(listed, villages, names, found), *inferences(matching), *left_over(areas, matching)]
    return Regions(
        matching,
        shapes.take(matching.positions),
        KeyColumns(placement.names, units),
        None,
        found.credit,
        (*notices, *notices_of(listed)),
        found.excerpts,
        villages=found.matching,
    )


def _districts_of_units(table: Table, names: str, listed: Table, units: str) -> pd.Series | None:
    """For each village, its unit's district; None unless that is needed, and known, to tell namesakes apart.

    The table says which names are shared, since one unit may well serve villages in two districts.
    """
    ours, theirs = (column_headed(one.frame, DISTRICT_HEADER) for one in (table, listed))
    if not (ours and theirs):
        return None
    stated = rows_of(table).texts(ours)
    stated, keys = stated[stated != ""], rows_of(table).texts(names).str.lower()
    is_shared = stated.str.lower().groupby(keys).nunique() > 1
    if not is_shared.any():
        return None
    only = stated.groupby(keys).first()[~is_shared]
    served_by, lie_in = rows_of(listed).texts(units).str.lower(), rows_of(listed).texts(theirs)
    return served_by.map(only.to_dict()).fillna(lie_in).astype("str").rename(theirs)


def _doubts(listed: Table, column: str, units: pd.Series, found: Regions) -> list[Notice]:
    villages, matched = rows_of(listed).texts(column), found.matching.matched
    shared = matched & (units.groupby(found.matching.positions).transform("nunique") > 1)
    said = {"units.villages_unmatched": villages[~matched], "units.villages_shared": villages[shared]}
    return [
        Notice("warning", Message(key, file=listed.name, names=names.unique().tolist()))
        for key, names in said.items()
        if len(names)
    ]
