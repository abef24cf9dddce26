"""An office's own units, such as health centres, and the areas that they lie in or serve."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from gwdash.arranging.periods import read_periods
from gwdash.dataset.measures import Measures
from gwdash.dataset.merging import merge_rows
from gwdash.dataset.panel import PanelChoice, find_panel, place_keys
from gwdash.dataset.reducing import mergeable_columns
from gwdash.reading import Table
from gwdash.regions import find_coordinates
from gwdash.texts import Message, Notice, UserError

UNIT_HEADER = re.compile(
    r"(?:nama|name|nm|uptd?)?[\W_]*(?:puskesmas|pkm|pustu|posyandu|faskes|fasyankes|klinik|clinic|health.?cent(?:re|er)"
    r"|(?:health.?)?facility)(?:[\W_]*name)?",
    re.IGNORECASE,
)
DISTRICT_HEADER = re.compile(
    r"(?:nama|nm)?[\W_]*(?:kec(?:amatan)?|(?:sub.?)?district|distrik)|wadmkc|name_3|adm3_(?:en|name)", re.I
)
VILLAGE_HEADER = re.compile(
    r"(?:nama|nm)?(?:[\W_]*(?:desa|kel(?:urahan)?|village))+|wadmkd|name_4|adm4_(?:en|name)", re.IGNORECASE
)
_REGENCY_HEADER = re.compile(r"(?:nama|nm)?(?:[\W_]*(?:kab(?:upaten)?|kota|regency))+|wadmkk", re.IGNORECASE)
_TIMELESS = PanelChoice("pool", "")


def column_headed(frame: pd.DataFrame, header: re.Pattern[str]) -> str:
    """The first column of text with such a header; empty if there is none."""
    return next((name for name in frame.select_dtypes("str") if header.fullmatch(name)), "")


def unit_column(frame: pd.DataFrame) -> str:
    """Of the smallest units, if the table names any."""
    headed = [name for name in frame.select_dtypes("str") if UNIT_HEADER.fullmatch(name)]
    return max(headed, key=lambda name: frame[name].nunique(), default="")


def units_in_areas(frame: pd.DataFrame, names: str) -> tuple[str, str] | None:
    """The columns of the units and of the areas that hold them, unless `names` tells of smaller places."""
    units = unit_column(frame)
    if not units or (names in frame and frame[names].nunique() > frame[units].nunique()):
        return None
    count, village, district = (
        frame[units].nunique(),
        column_headed(frame, VILLAGE_HEADER),
        column_headed(frame, DISTRICT_HEADER),
    )
    # A village for each unit is only its address.
    if village and 1 < frame[village].nunique() < 0.8 * count:
        return units, village
    return (units, district) if district and frame[district].nunique() <= count else None


def larger_areas(frame: pd.DataFrame, names: str) -> list[str]:
    """The columns of text that gather the places named in `names` into fewer."""
    if names not in frame:
        return []
    count, texts = frame[names].nunique(), frame.select_dtypes("str")
    # A few namesakes lie in two.
    return [
        name
        for name in texts
        if 1 < texts[name].nunique() < count and len(frame.drop_duplicates([names, name])) <= 1.25 * count
    ]


def rolled_up(table: Table, area: str, choice: PanelChoice | None, measures: Measures) -> Table:
    """One row for each area and period. Counts and populations add up, and rates are recomputed or weighted."""
    table.require(area)
    frame = table.frame
    if frame[area].isna().any():
        raise UserError(Message("units.no_area", column=area, rows=table.row_numbers[frame[area].isna()].tolist()))
    panel = find_panel(frame) if choice is None else None
    time = tuple(name for name in (choice or (panel and panel.choice()) or _TIMELESS).time_columns if name in frame)
    periods = read_periods(frame, *time).of_row if time else np.zeros(len(frame), dtype=np.int64)
    areas = place_keys(frame, (*_regencies_above(frame, area), area))
    keys = areas * (periods.max() + 2) + periods + 1
    numbers = mergeable_columns(frame.drop(columns=list(time)), _TIMELESS)
    steady = frame.groupby(areas).nunique().max() <= 1
    # The parts' own names and codes say nothing of the whole; their points are averaged.
    points = [name for name in find_coordinates(frame) or () if frame[name].dtype == float]
    kept = [name for name in frame if name in (area, *numbers, *time, *points) or steady[name]]
    summed = [name for name in numbers if name in measures and measures[name].is_counted and name not in points]
    said = Message("units.rolled_up", column=area, rows=len(frame), count=int(areas.nunique()))
    whole = replace(table, frame=frame[kept]).noting(Notice("info", said))
    merged = merge_rows(whole, keys, measures, summed, (area, *time))
    if table.geometry is not None:
        outlines = table.geometry.to_frame("geometry").dissolve(areas.to_numpy()).geometry
        merged = replace(merged, geometry=outlines.loc[areas[~keys.duplicated()]].reset_index(drop=True))
    reported = keys.groupby(keys).transform("size")
    if (short := reported < reported.groupby(areas).transform("max")).any():
        names = frame[area][short].unique().tolist()
        merged = merged.noting(Notice("warning", Message("units.fewer_parts", names=names)))
    return merged


def _regencies_above(frame: pd.DataFrame, area: str) -> tuple[str, ...]:
    """Two regencies may each have a district of one name."""
    regency = column_headed(frame, _REGENCY_HEADER)
    return (regency,) if regency and regency != area and frame[regency].nunique() < frame[area].nunique() else ()
