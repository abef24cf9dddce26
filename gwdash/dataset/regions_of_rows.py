"""Each row's region, among the built-in boundaries or the user's own, and what there is to say about the match."""

from dataclasses import replace

import pandas as pd

from gwdash.atlas import Excerpt
from gwdash.dataset.code_systems import read_codes
from gwdash.dataset.columns import KNOWN_SHARE, find_region_column, names_offices
from gwdash.dataset.locations import Locations, Regions, inferences, layer_name
from gwdash.dataset.own_boundaries import own_regions
from gwdash.dataset.recipe import Placement
from gwdash.dataset.service_areas import service_regions
from gwdash.dataset.small_areas import area_regions, asks_for_areas
from gwdash.dataset.sources import Sources, rows_of
from gwdash.reading import Table
from gwdash.regions import (
    AREA_LEVELS,
    LAYERS,
    BuiltIn,
    KeyColumns,
    Matching,
    built_in,
    layer_of_codes,
    match_regions,
    recognise,
)
from gwdash.texts import Message, Notice, UserError

_NEW_PROVINCES = ("Papua Selatan", "Papua Tengah", "Papua Pegunungan", "Papua Barat Daya")


def find_regions(sources: Sources, table: Table, placement: Placement) -> Regions | None:
    """None if coordinates place the rows and their names are not those of any regions."""
    if placement.service_areas:
        return service_regions(sources, table, placement, placement.service_areas, find_regions)
    if placement.boundaries:
        return own_regions(sources, table, placement, placement.boundaries)
    column, is_needed = placement.names, placement.method == "regions"
    if not column and is_needed:
        raise UserError(Message("places.no_region_column", columns=list(table.frame)))
    if not column or (placement.layer == "none" and not is_needed):
        return None
    # Hundreds of districts and villages bear the name of some regency.
    if placement.layer in AREA_LEVELS or (not placement.layer and asks_for_areas(table, column)):
        regions = area_regions(sources.atlases, table, placement)
        if regions is None and is_needed:
            raise UserError(Message("places.small_areas", column=column, where=Message("atlas.where_to_get")))
        return regions
    rows, notices, reading = rows_of(table), [], None
    coded = layer_of_codes(rows.texts(column))
    if coded and not placement.kemendagri_codes and (named := _names_beside(table, column, coded)):
        notices.append(Notice("info", Message("places.names_for_codes", codes=column, names=named)))
        column, coded = named, None
    elif coded:
        stated = next((one for one in LAYERS if one == placement.layer), coded)
        reading = read_codes(rows, column, stated, placement, sources.atlases)
        rows, notices = reading.rows, [*reading.notices]
    found = recognise(rows.texts(column))
    if is_needed and not coded and found.share < KNOWN_SHARE:
        found = names_offices(table, column) or found
    layer = next((one for one in LAYERS if one == placement.layer), coded or found.layer)
    if not (placement.layer or placement.matches or coded or found.share >= (0.2 if is_needed else KNOWN_SHARE)):
        if is_needed and (regions := area_regions(sources.atlases, table, placement)):
            return regions
        if is_needed:
            examples = rows.texts(column).unique()[:3].tolist()
            raise UserError(Message("places.not_regions", column=column, examples=examples))
        return None
    is_kemendagri = reading.system == "kemendagri" if reading else placement.kemendagri_codes
    matching = match_regions(rows, column, layer, placement.matches, is_kemendagri)
    matching = reading.with_rivals(matching) if reading else matching
    boundaries = built_in(layer)
    shapes = Locations(boundaries.shapes, boundaries.points, "degree").take(matching.positions)
    said = Message("places.matched", count=int(matching.matched.sum()), column=column, layer=layer_name(layer))
    notices = [Notice("good", said), *notices, *inferences(matching), *_papua(table, matching, layer)]
    excerpts = tuple(Excerpt(atlas) for atlas in reading.atlases) if reading else ()
    return Regions(matching, shapes, KeyColumns(column, ""), layer, boundaries.credit, tuple(notices), excerpts)


def _names_beside(table: Table, codes: str, layer: BuiltIn) -> str:
    """A column that names the same places as a column of codes. Names are safe where the two code systems are not."""
    named = find_region_column(replace(table, frame=table.frame.drop(columns=codes)))
    found = recognise(rows_of(table).texts(named)) if named else None
    return named if found and found.count and (found.layer == "regencies") == (layer == "regencies") else ""


def _papua(table: Table, matching: Matching, layer: BuiltIn) -> list[Notice]:
    """BPS lists the four new provinces even for years in which it counted them within the old two."""
    if layer != "provinces-38":
        return []
    is_new = pd.Series(matching.positions).isin([matching.targets.index(name) for name in _NEW_PROVINCES])
    numbers = table.frame.select_dtypes("number")
    empty = [name for name in numbers if numbers[name][is_new].isna().all() and numbers[name].notna().any()]
    return [Notice("warning", Message("places.old_papua", columns=empty))] if empty and is_new.any() else []
