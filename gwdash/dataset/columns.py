"""Which columns name, number or locate a table's rows, and so how to place them with no questions asked."""

import re
from dataclasses import replace

import pandas as pd

from gwdash.dataset.recipe import Placement
from gwdash.dataset.sources import rows_of
from gwdash.dataset.units import units_in_areas
from gwdash.reading import Table
from gwdash.reading.words import CODE_HEADER, ONLY_SMALL_AREAS, SERIAL_HEADER
from gwdash.regions import are_area_codes, find_coordinates, layer_of_codes, recognise
from gwdash.regions.indonesia import Recognition
from gwdash.regions.spelling import named_inside

_NAME_HEADER = re.compile(
    r"nama|name|^nom(?:bre|e)?(?![a-z])|namobj|wadm|kab|kota|pro[vp]|kec|desa|kelurahan|wilayah|daerah|lokasi|puskesmas|pkm|posyandu|faskes|region|district|county|city",
    re.IGNORECASE,
)
_OTHER_CODE_HEADER = re.compile(
    r"(?:prov|kab|kabkot|kec|desa)_?no|areakey|(?:object|geo)id_?\d*|shape_(?:leng|area)", re.I
)
_KD = re.compile("(?<![a-z])kd[a-z]*", re.IGNORECASE)
_COLUMNS_TRIED = 12
KNOWN_SHARE = 0.5
_OFFICE_SHARE = 0.7


def suggest_placement(table: Table) -> Placement:
    """The file's own shapes, or else its coordinates, or else its regions. No method if it has none of these."""
    regions = find_region_column(table)
    placement = Placement(names=find_name_column(table))
    if table.geometry is not None:
        return replace(placement, method="geometry")
    if columns := find_coordinates(table.frame, utm_by_letters=not regions):
        names = placement.names or _name_of_points(table.frame, list(columns))
        return Placement("coordinates", names=names, x=columns[0], y=columns[1])
    if found := units_in_areas(table.frame, placement.names):
        return Placement("regions", names=found[1], units=found[0])
    # The regency of each village is no place for the village.
    if regions and regions == placement.names:
        return replace(placement, method="regions")
    if areas := _area_column(table):
        return Placement("regions", names=areas)
    if placement.names and names_offices(table, placement.names):
        return replace(placement, method="regions")
    return placement


def names_offices(table: Table, column: str) -> Recognition | None:
    """Nearly each name holds that of a region of its own, as "Polres Jember" does. Clinics share theirs."""
    names = rows_of(table).texts(column)
    found = recognise(names, inside=True)
    if found.share < _OFFICE_SHARE or found.count < 2 or ONLY_SMALL_AREAS.match(column):
        return None
    sampled = names.unique()[: found.count]
    regions = {named_inside(name, found.layer) for name in sampled}
    return found if len(regions) >= _OFFICE_SHARE * len(sampled) else None


def _name_of_points(frame: pd.DataFrame, coordinates: list[str]) -> str:
    """In a panel names repeat, but there is still one for each point."""
    points = len(frame.drop_duplicates(coordinates))
    matching = (name for name in _text_columns(frame) if name not in coordinates and frame[name].nunique() == points)
    return next((name for name in matching if len(frame.drop_duplicates([name, *coordinates])) == points), "")


def _area_column(table: Table) -> str:
    """Of the smallest districts or villages: their names, which their codes then tell apart, or else their codes."""
    rows, named = rows_of(table), find_name_column(table)
    if ONLY_SMALL_AREAS.match(named):
        return named
    coded = [name for name in table.frame if CODE_HEADER.search(name) and are_area_codes(rows.texts(name))]
    return max(coded, key=lambda name: table.frame[name].nunique(), default="")


def find_region_column(table: Table) -> str:
    """The column that names most of Indonesia's regions, or failing that one of their codes."""
    rows = rows_of(table)
    texts = [name for name in _text_columns(table.frame) if not ONLY_SMALL_AREAS.match(name)]
    found = {name: recognise(rows.texts(name)) for name in texts}
    counts = {name: one.count for name, one in found.items() if one.share >= KNOWN_SHARE and one.count > 1}
    if counts:
        return max(counts, key=counts.__getitem__)
    coded = (name for name in table.frame if CODE_HEADER.search(name) and name.lower() != "id")
    return next((name for name in coded if layer_of_codes(rows.texts(name)) == "regencies"), "")


def find_name_column(table: Table) -> str:
    """The text that best tells the rows apart, which is the regions' names unless they have smaller places in them."""
    regions, frame = find_region_column(table), table.frame
    distinct = {name: frame[name].nunique() for name in _text_columns(frame) if _has_words(frame[name])}
    least = 1.5 * frame[regions].nunique() if regions else 2
    named = [name for name in distinct if distinct[name] >= least and _NAME_HEADER.search(name)]
    unique = [name for name in distinct if distinct[name] >= max(least, 0.9 * len(frame))]
    return max(named or unique, key=distinct.__getitem__, default=regions)


def identifying_columns(frame: pd.DataFrame) -> list[str]:
    """Serial numbers and codes."""
    named = [
        name
        for name in frame
        if SERIAL_HEADER.fullmatch(name) or _holds_codes(frame[name]) or _OTHER_CODE_HEADER.fullmatch(name)
    ]
    # "KDB" (building coverage) starts like a code, but a code is a whole number.
    return [
        name
        for name in named
        if frame[name].dtype != float or name.lower().startswith("shape") or (frame[name].dropna() % 1 == 0).all()
    ]


def _holds_codes(column: pd.Series) -> bool:
    """KDRT and KD Balita only start like codes. Numbers under them are codes if they are all equally long."""
    name = str(column.name)
    if not CODE_HEADER.search(name):
        return False
    if (
        column.dtype != float
        or name.lower() == "kd"
        or _NAME_HEADER.search(name)
        or CODE_HEADER.search(_KD.sub("", name))
    ):
        return True
    return bool(column.min() >= 10 and len(f"{column.min():.0f}") == len(f"{column.max():.0f}"))


def _text_columns(frame: pd.DataFrame) -> list[str]:
    texts = [name for name in frame if frame[name].dtype != float]
    return sorted(texts, key=lambda name: not _NAME_HEADER.search(name))[:_COLUMNS_TRIED]


def _has_words(column: pd.Series) -> bool:
    """Unlike codes, and unlike coordinates in degrees and minutes."""
    cells = column.dropna().head(200).tolist()
    return (
        bool(cells)
        and sum(not re.fullmatch(r"[\W\d_LSUBTNEWº]*\d[\W\d_LSUBTNEWº]*", cell[:80]) for cell in cells) > len(cells) / 2
    )
