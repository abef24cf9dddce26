"""Matching rows with the districts or villages that the user has added."""

import re
from collections.abc import Sequence
from dataclasses import replace

import geopandas as gpd

from gwdash.atlas import Atlas, areas_in
from gwdash.dataset.code_systems import stated_system
from gwdash.dataset.columns import suggest_placement
from gwdash.dataset.locations import Locations, Regions, inferences, layer_name
from gwdash.dataset.recipe import Placement
from gwdash.dataset.sources import rows_of
from gwdash.dataset.units import UNIT_HEADER
from gwdash.reading import Table
from gwdash.reading.words import ONLY_SMALL_AREAS
from gwdash.regions import (
    AREA_LEVELS,
    LONGITUDE_LATITUDE,
    AreaLevel,
    KeyColumns,
    are_area_codes,
    interior_points,
    layer_of_codes,
    match_areas,
)
from gwdash.texts import Message, Notice

_HEADERS: dict[AreaLevel, re.Pattern[str]] = {
    "districts": re.compile("kec|distri|wadmkc", re.IGNORECASE),
    "villages": re.compile("desa|kelurahan|village|wadmkd", re.IGNORECASE),
}
_KNOWN_SHARE = 0.5


def asks_for_areas(table: Table, column: str) -> bool:
    """By its header or its codes, the column is of places smaller than a regency."""
    texts = rows_of(table).texts(column)
    return bool(ONLY_SMALL_AREAS.match(column) or UNIT_HEADER.fullmatch(column)) or (
        are_area_codes(texts) and not layer_of_codes(texts)
    )


def placement_by_areas(table: Table, placement: Placement) -> Placement | None:
    """How the table would be placed on added boundaries. None unless it is one of districts or villages."""
    if placement.service_areas:
        return replace(placement, boundaries=None)
    if placement.boundaries or not placement.method:
        placement = Placement("regions", names=placement.names) if placement.names else suggest_placement(table)
    if placement.method != "regions" or placement.names not in table.frame:
        return None
    return placement if placement.layer in AREA_LEVELS or asks_for_areas(table, placement.names) else None


def area_regions(atlases: Sequence[Atlas], table: Table, placement: Placement) -> Regions | None:
    """At the level that knows most of the names. None if no added file knows half."""
    column, rows = placement.names, rows_of(table)
    system = stated_system(rows, column, placement)
    found = [
        (level, areas, match_areas(rows, column, areas.gazetteer, placement.matches, system))
        for level in _levels(placement)
        if (areas := areas_in(atlases, level))
    ]
    if not found:
        return None
    level, areas, matched = max(found, key=lambda each: each[2].share)
    matching = matched.matching
    if not matching.matched.any() or (matched.share < _KNOWN_SHARE and not placement.layer):
        return None
    drawn = gpd.GeoSeries(areas.shapes(matched.targets), crs=LONGITUDE_LATITUDE)
    shapes = Locations(drawn, interior_points(drawn), "degree").take(matching.positions)
    said = Message("places.matched", count=int(matching.matched.sum()), column=column, layer=layer_name(level))
    notices = (Notice("good", said), *inferences(matching))
    credit, excerpts = areas.credit(matched.targets), areas.excerpts(matched.targets)
    return Regions(matching, shapes, KeyColumns(column, ""), level, credit, notices, excerpts)


def _levels(placement: Placement) -> list[AreaLevel]:
    if placement.layer:
        return [level for level in AREA_LEVELS if level == placement.layer]
    # Often named after a district or a village, but a district may have several, and each serves many villages.
    if "puskesmas" in placement.names.lower() or UNIT_HEADER.fullmatch(placement.names):
        return []
    return [level for level in AREA_LEVELS if _HEADERS[level].search(placement.names)] or list(AREA_LEVELS)
