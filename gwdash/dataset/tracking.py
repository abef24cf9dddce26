"""Following each place through the periods, once the rows have been placed."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arranging.periods import Periods, read_periods
from gwdash.dataset.dataset import Dataset
from gwdash.dataset.panel import PanelChoice, find_panel, panel_by, place_keys
from gwdash.dataset.reducing import shape_of
from gwdash.dataset.timeline import Timeline
from gwdash.texts import Message, Notice

# About a metre: coordinates rounded differently from year to year have not moved.
_DECIMALS = {"degree": 5, "m": 0, "km": 3}


def time_left(frame: pd.DataFrame, choice: PanelChoice | None) -> PanelChoice | None:
    """The columns of time and place that a prepared table still has."""
    if choice is None:
        panel = find_panel(frame)
        return panel.choice() if panel else None
    if choice.time not in frame:
        return None
    within = choice.within if choice.within in frame else ""
    place = choice.place if set(choice.place) <= set(frame) else ()
    return replace(choice, within=within, place=place or panel_by(frame, choice.time, within).place)


def with_timeline(dataset: Dataset, choice: PanelChoice | None) -> Dataset:
    """`dataset.names` are those of the places; the result's also tell the period."""
    periods = read_periods(dataset.frame, *choice.time_columns) if choice else None
    if choice is None or periods is None or len(periods.labels) < 2:
        return dataset
    points = _points(dataset)
    # Units share their area's point, so it is their names that tell them apart.
    marks = pd.factorize(pd.Series(dataset.names))[0] if dataset.areas else points
    places, repeats = _places(dataset.frame, choice.place, periods, marks)
    first_rows = np.unique(places, return_index=True)[1]
    timeline = Timeline(
        places,
        periods.of_row,
        periods.labels,
        tuple(float(moment.position) for moment in periods.moments),
        periods.unit,
        tuple(dataset.names[row] for row in first_rows),
    )
    source = _usual_rows(places, points)
    notices = list(_notices(dataset, timeline, repeats & (choice.repeats == "ask"), points != points[source]))
    return replace(
        dataset,
        names=tuple(f"{name} ({label})" for name, label in zip(dataset.names, timeline.row_labels, strict=True)),
        coords=dataset.coords[source],
        shapes=dataset.shapes.iloc[source].reset_index(drop=True),
        areas=tuple(dataset.areas[row] for row in source) if dataset.areas else (),
        notices=(*dataset.notices, *notices),
        timeline=timeline,
    )


def _points(dataset: Dataset) -> NDArray[np.int64]:
    """A number for each distinct point, and -1 for none."""
    rounded = np.nan_to_num(dataset.coords).round(_DECIMALS.get(dataset.unit, 9))
    return np.where(dataset.placed, np.unique(rounded, axis=0, return_inverse=True)[1].ravel(), -1)


def _places(
    frame: pd.DataFrame, columns: tuple[str, ...], periods: Periods, points: NDArray[np.int64]
) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
    """Each row's place, and the rows that share their place and period with another."""
    rows = pd.DataFrame({"key": place_keys(frame, columns), "period": periods.of_row, "point": points})
    # A regency and its namesake city are told apart by where they are.
    is_shared = rows.duplicated(["key", "period"]).groupby(rows["key"]).transform("any")
    is_shared |= frame[list(columns)].isna().all(axis=1)
    rows["key"] = rows.groupby([rows["key"], rows["point"].where(is_shared, 0)]).ngroup()
    repeats = rows.duplicated(["key", "period"], keep=False).to_numpy()
    rows["key"] = rows.groupby([rows["key"], rows.groupby(["key", "period"]).cumcount()]).ngroup()
    # A place spelt in two ways, or renamed, is at one point and never twice in a period.
    rows["point"] = points[_usual_rows(rows["key"].to_numpy(), points)]
    is_one = ~rows.duplicated(["point", "period"]).groupby(rows["point"]).transform("any") & (rows["point"] >= 0)
    is_one = is_one.groupby(rows["key"]).transform("any")
    keys = rows["key"].mask(is_one, -2 - rows.groupby("key")["point"].transform("max"))
    return pd.factorize(keys)[0].astype(np.int64), repeats


def _usual_rows(places: NDArray[np.int64], points: NDArray[np.int64]) -> NDArray[np.intp]:
    """For each placed row, the first row of its place that is at the place's commonest point."""
    rows = pd.DataFrame({"place": places, "point": points})[points >= 0]
    counts = rows.groupby(["place", "point"])["point"].transform("size")
    source = np.arange(len(places))
    source[rows.index] = rows["place"].map(counts.groupby(rows["place"]).idxmax())
    return source


def _notices(
    dataset: Dataset, timeline: Timeline, repeats: NDArray[np.bool_], moved: NDArray[np.bool_]
) -> Iterator[Notice]:
    places, periods = timeline.place_count, len(timeline.labels)
    shape = shape_of(places, periods, timeline.unit)
    span = {"first": timeline.labels[0], "last": timeline.labels[-1]}
    is_once = places == len(dataset)
    said = (
        Message("dates.seen_once", places=places, **span)
        if is_once
        else Message("prepare.timeline", shape=shape, **span)
    )
    yield Notice("good", said)
    if repeats.any():
        cells: dict[tuple[str, int], list[int]] = {}
        for row in np.flatnonzero(repeats):
            cells.setdefault((dataset.names[row], timeline.periods[row]), []).append(int(dataset.row_numbers[row]))
        listed = [
            Message("prepare.repeat", name=name, period=timeline.labels[period], rows=rows)
            for (name, period), rows in cells.items()
        ]
        yield Notice("warning", Message("prepare.repeats", repeats=listed))
    elif len(dataset) < places * periods and not is_once:
        names = [timeline.place_names[place] for place in np.flatnonzero(np.bincount(timeline.places) < periods)]
        yield Notice("info", Message("prepare.unbalanced", count=len(names), names=names))
    if moved.any():
        names = [timeline.place_names[place] for place in np.unique(timeline.places[moved])]
        yield Notice("warning", Message("prepare.moved", names=names, rows=dataset.row_numbers[moved].tolist()))
