"""Which of a study's own places and periods the rows of another file are."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from gwdash.arranging.periods import Periods, read_periods
from gwdash.arrays import Floats
from gwdash.dataset import Dataset, Timeline
from gwdash.dataset.panel import PanelChoice, place_keys
from gwdash.dataset.tracking import time_left, with_timeline
from gwdash.reading import Table
from gwdash.regions import find_coordinates
from gwdash.texts import Level, Message, Notice


def study_rows(known: Dataset, table: Table) -> NDArray[np.int64]:
    """For each row of the table, a placed row of the study that is the same place; or -1.

    Cells are compared as they were typed, so whatever mended the study's point mends the new row's. A name alone is
    enough if the file has no coordinates, or if the study follows its places through time: they never move.
    """
    frame, has_shapes = table.frame, table.geometry is not None
    placement = known.recipe.placement if known.recipe else None
    located = (placement.x, placement.y) if placement and placement.method == "coordinates" else ()
    choice = _time_choice(known)
    names = [choice.place if choice else (), (placement.names,) if placement and placement.names else ()]
    keys = [(*name, *located) for name in names] + [located]
    if choice or not (has_shapes or find_coordinates(frame) or set(located) & set(frame)):
        keys += names
    rows = np.full(len(frame), -1, dtype=np.int64)
    for columns in keys:
        rows = np.where(rows >= 0, rows, _rows_by(known, frame, tuple(dict.fromkeys(columns))))
    return rows


def _rows_by(known: Dataset, frame: pd.DataFrame, columns: tuple[str, ...]) -> NDArray[np.int64]:
    if not columns or not all(name in frame and frame[name].dtype == known.frame[name].dtype for name in columns):
        return np.full(len(frame), -1, dtype=np.int64)
    cells = pd.concat([known.frame[list(columns)], frame[list(columns)]], ignore_index=True)
    keys = np.where(cells.notna().all(axis=1), place_keys(cells, columns), -1)
    return _only_row(known, keys[: len(known)], keys[len(known) :])


def _only_row(known: Dataset, own: NDArray[np.int64], asked: NDArray[np.int64]) -> NDArray[np.int64]:
    """A key that stands for two of the study's places, as a namesake's does, finds neither. Nor does -1."""
    rows = pd.DataFrame({"key": own, "place": known.places.of_row})[known.placed & (own >= 0)]
    rows = rows.drop_duplicates().drop_duplicates("key", keep=False)
    return pd.Series(asked).map(pd.Series(rows.index, rows["key"])).fillna(-1).to_numpy(np.int64)


def rows_by_region(known: Dataset, places: Dataset) -> NDArray[np.int64]:
    """For names that are spelt in another way, but were matched with the same region."""
    shapes = np.concatenate([known.shapes.to_numpy(), places.shapes.to_numpy()])
    keys = pd.factorize(shapely.to_wkb(np.where(shapely.area(shapes) > 0, shapes, np.array(None))))[0]
    return _only_row(known, keys[: len(known)], keys[len(known) :])


def at_study_places(known: Dataset, table: Table, rows: NDArray[np.int64]) -> Dataset:
    """The table where the study has these rows. A row of -1 has no place, and keeps a name of its own."""
    found, column = rows >= 0, known.recipe.placement.names if known.recipe else ""
    typed = table.frame.get(column, table.row_numbers)
    names = np.where(found, np.array(known.places.names)[known.places.of_row[rows]], list(map(str, typed)))
    places = Dataset(
        title=table.name,
        frame=table.frame,
        names=tuple(names.tolist()),
        row_numbers=table.row_numbers,
        coords=np.where(found[:, None], known.coords[rows], np.nan),
        unit=known.unit,
        shapes=gpd.GeoSeries(np.where(found, known.shapes.to_numpy()[rows], np.array(None)), crs=known.shapes.crs),
        credit=known.credit,
        notices=(*table.notices, *(Notice("warning", question.message) for question in table.questions)),
    )
    return with_timeline(places, time_left(table.frame, None))


def moved_to_study(known: Dataset, places: Dataset, rows: NDArray[np.int64]) -> Dataset:
    """The rows that are the study's places get its points, which is said where they had others."""
    coords = np.where((rows >= 0)[:, None], known.coords[rows], places.coords)
    moved = (rows >= 0) & ~np.isclose(coords, places.coords, rtol=1e-9).all(axis=1)
    if not moved.any():
        return replace(places, coords=coords)
    shapes = places.shapes
    if shapes.crs == known.shapes.crs:
        shapes = gpd.GeoSeries(np.where(moved, known.shapes.to_numpy()[rows], shapes.to_numpy()), crs=shapes.crs)
    notice = Notice("info", Message("period.study_points", names=places.places.names_of(moved)))
    return replace(places, coords=coords, shapes=shapes, notices=(*places.notices, notice))


def study_times(known: Dataset, places: Dataset) -> tuple[Floats, list[Notice]]:
    """Each row's position on the study's timeline, and what must be said of periods that the study lacks."""
    timeline = known.timeline
    assert timeline is not None
    periods, last = _periods(known, places), timeline.labels[-1]
    if periods is None:
        return np.full(len(places), timeline.positions[-1]), [Notice("info", Message("period.undated", last=last))]
    own = dict(zip(timeline.labels, timeline.positions, strict=True))
    is_comparable = periods.unit == timeline.unit and periods.is_dated
    found = [
        own.get(label, moment.position if is_comparable else np.nan)
        for label, moment in zip(periods.labels, periods.moments, strict=True)
    ]
    times = np.array([*found, np.nan])[periods.of_row]
    return np.nan_to_num(times, nan=timeline.positions[-1]), _beyond(timeline, periods, times)


def _beyond(timeline: Timeline, periods: Periods, times: Floats) -> list[Notice]:
    first, last = timeline.positions[0], timeline.positions[-1]
    labels = np.where(periods.of_row >= 0, periods.row_labels, "–")
    ends: list[tuple[Level, NDArray[np.bool_], int]] = [
        ("info", times < first, 0),
        ("info", times > last, -1),
        ("warning", np.isnan(times), -1),
    ]
    return [
        Notice(level, Message("period.taken_as", periods=sorted(set(labels[rows])), used=timeline.labels[end]))
        for level, rows, end in ends
        if rows.any()
    ]


def _periods(known: Dataset, places: Dataset) -> Periods | None:
    """By the study's own columns of time, which a file of one period has too; or else by the file's."""
    for choice in (_time_choice(known), _time_choice(places)):
        if choice and set(choice.time_columns) <= set(places.frame):
            return read_periods(places.frame, *choice.time_columns)
    return None


def _time_choice(dataset: Dataset) -> PanelChoice | None:
    if dataset.timeline is None:
        return None
    return time_left(dataset.frame, dataset.recipe.preparation.panel if dataset.recipe else None)
