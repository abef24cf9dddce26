"""Doing what was chosen with a panel: keeping some periods, settling repeats, and merging rows."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from gwdash.arranging.periods import Periods, TimeUnit, read_periods
from gwdash.dataset.measure_words import TRIALS, plain
from gwdash.dataset.measures import Measures
from gwdash.dataset.merging import are_parts, merge_rows, summed_over_periods
from gwdash.dataset.panel import PanelChoice, find_panel, panel_by, place_keys, repeated_rows
from gwdash.dataset.running_totals import closing_values
from gwdash.reading import Table, cell_text
from gwdash.reading.words import CODE_HEADER, COORDINATE_HEADER, SERIAL_HEADER
from gwdash.texts import Message, Notice, UserError

# A year of 52 weeks beside one of 53 is whole; one of 11 months is not.
_WHOLE_YEAR = 0.95
_FEWEST_REPEATS = 3


def reduce_panel(table: Table, choice: PanelChoice | None, measures: Measures) -> Table:
    """A panel about which nothing was chosen keeps all its periods."""
    if choice is None:
        panel = find_panel(table.frame)
        if panel is None:
            return table
        choice = panel.choice()
    table.require(*choice.time_columns, *choice.place, *choice.summed, *choice.summed_within)
    table = _settled(_chosen_periods(table, choice), choice, measures)
    if choice.mode == "aggregate":
        return _aggregated(table, choice, measures)
    if choice.mode == "years":
        table, choice = _rolled_up(table, choice, measures), replace(choice, within="")
    periods = read_periods(table.frame, *choice.time_columns)
    if len(periods.labels) < 2 or not (choice.place or panel_by(table.frame, choice.time, choice.within).place):
        return table
    message = Message("prepare.pooled", column=" + ".join(choice.time_columns), periods=in_brief(periods.labels))
    return table.noting(Notice("warning", message))


def mergeable_columns(frame: pd.DataFrame, choice: PanelChoice) -> list[str]:
    """The numbers that may be summed or averaged."""
    return [
        name
        for name in frame.select_dtypes("number")
        if name not in (*choice.time_columns, *choice.place)
        and not (SERIAL_HEADER.fullmatch(name) or COORDINATE_HEADER.fullmatch(name) or CODE_HEADER.fullmatch(name))
    ]


def with_proposed_sums(table: Table, choice: PanelChoice, measures: Measures) -> PanelChoice:
    """With the columns to add up that their measures call for."""
    if not choice.merges:
        return replace(choice, summed=(), summed_within=())
    frame = table.frame
    measures = {name: measures[name] for name in mergeable_columns(frame, choice)}
    summed = summed_over_periods(frame, measures)
    if choice.merges_periods:
        yearly = _yearly_figures(table, choice, [name for name in summed if not TRIALS.search(plain(name))])
        summed = [name for name in summed if name not in yearly]
    # Events add up within a period, however they are totalled over periods.
    events = [name for name, one in measures.items() if one.is_running and one.kind in ("stock", "trials")]
    within = events if choice.repeats == "combine" else []
    if choice.repeats == "combine" and are_parts(frame, measures, _cells(table, choice)):
        within = [name for name, measure in measures.items() if measure.is_counted and name not in summed]
    if choice.merges_periods:
        return replace(choice, summed=tuple(summed), summed_within=tuple(within))
    return replace(choice, summed=tuple(name for name in measures if name in summed + within), summed_within=())


def _yearly_figures(table: Table, choice: PanelChoice, names: list[str]) -> list[str]:
    """Those that a join repeated in every month of their year, and that a sum would multiply."""
    periods = read_periods(table.frame, *choice.time_columns)
    if not (names and periods.is_dated and periods.labels):
        return []
    years = np.array([moment.year for moment in periods.moments])[periods.of_row]
    keys = [place_keys(table.frame, choice.place), years]
    if pd.Series(periods.of_row).groupby(keys).nunique().median() < _FEWEST_REPEATS:
        return []
    is_repeated = table.frame[names].groupby(keys).nunique().max() <= 1
    return [name for name in names if is_repeated[name] and table.frame[name].nunique() > 1]


def in_brief(labels: tuple[str, ...]) -> tuple[str, ...]:
    return labels if len(labels) <= 6 else (f"{labels[0]} … {labels[-1]}",)


def shape_of(places: int, periods: int, unit: TimeUnit) -> Message:
    """Such as "31 places × 24 months"."""
    return Message("prepare.shape", places=places, periods=Message(f"prepare.count_{unit}", count=periods))


def _chosen_periods(table: Table, choice: PanelChoice) -> Table:
    periods, column = read_periods(table.frame, *choice.time_columns), " + ".join(choice.time_columns)
    if not periods.labels:
        raise UserError(Message("prepare.no_periods", column=column))
    if (periods.of_row < 0).any():
        rows = table.row_numbers[periods.of_row < 0].tolist()
        table = table.noting(Notice("warning", Message("prepare.undated", column=column, rows=rows)))
    if periods.in_file_order and choice.mode != "period":
        table = table.noting(Notice("info", Message("prepare.file_order", column=column, periods=periods.labels)))
    if periods.month_first:
        said = Message("dates.month_first", column=column, example=periods.month_first)
        table = table.noting(Notice("warning", said))
    if choice.mode == "period":
        kept = _named(table, choice, periods, choice.period)
    else:
        first = _named(table, choice, periods, choice.first)[0] if choice.first else 0
        last = _named(table, choice, periods, choice.last)[-1] if choice.last else len(periods.labels) - 1
        kept = list(range(first, last + 1))
        if not kept:
            raise UserError(Message("prepare.backwards", first=choice.first, last=choice.last))
    is_chosen, filled = len(kept) < len(periods.labels), _filled_periods(table.frame, choice, periods)
    if empty := [period for period in kept if period not in filled]:
        kept, named = [period for period in kept if period in filled], _years_or_labels(periods, empty)
        if not kept:
            raise UserError(Message("dates.only_empty", periods=named))
        said = Message("dates.empty_period" if len(named) == 1 else "dates.empty_periods", periods=named)
        table = table.noting(Notice("info", said))
    is_kept = np.isin(periods.of_row, kept)
    counts = {"rows": int(is_kept.sum()), "total": len(is_kept)}
    if len(kept) == 1:
        message = Message("prepare.one_period", column=column, period=periods.labels[kept[0]], **counts)
        table = table.noting(Notice("info", message))
    elif is_chosen:
        whole = shape_of(place_keys(table.frame, choice.place).nunique(), len(periods.labels), periods.unit)
        labels = in_brief(tuple(periods.labels[index] for index in kept))
        table = table.noting(Notice("info", Message("prepare.some_periods", whole=whole, periods=labels, **counts)))
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def _filled_periods(frame: pd.DataFrame, choice: PanelChoice, periods: Periods) -> set[int]:
    """Forms are often laid out for a year to come. What is the same in all of a place's rows does not fill them."""
    numbers = frame[mergeable_columns(frame, choice)]
    is_filled = numbers.notna().all(axis=1)
    if not is_filled.all():
        changing = numbers.loc[:, numbers.groupby(place_keys(frame, choice.place)).nunique(dropna=False).max() > 1]
        is_filled = changing.notna().any(axis=1) | changing.columns.empty
    return set(periods.of_row[is_filled.to_numpy()].tolist())


def _years_or_labels(periods: Periods, chosen: list[int]) -> list[str]:
    """A year stands for its months if all of them are chosen."""
    others = {moment.year for index, moment in enumerate(periods.moments) if index not in chosen} | {None}
    years = {index: periods.moments[index].year for index in chosen}
    return list(dict.fromkeys(periods.labels[index] if year in others else str(year) for index, year in years.items()))


def _named(table: Table, choice: PanelChoice, periods: Periods, text: str) -> list[int]:
    if found := periods.named(text):
        return found
    for column in choice.time_columns:
        as_typed = periods.of_row[(table.frame[column].map(cell_text) == text).to_numpy() & (periods.of_row >= 0)]
        if as_typed.size:
            return np.unique(as_typed).tolist()
    column = " + ".join(choice.time_columns)
    raise UserError(Message("prepare.no_period", period=text, column=column, periods=periods.labels))


def _settled(table: Table, choice: PanelChoice, measures: Measures) -> Table:
    """With one row for a place in a period, if the user has said which."""
    if choice.repeats in ("ask", "separate"):
        return table
    cells = _cells(table, choice)
    extra = cells.duplicated(keep="last" if choice.repeats == "last" else "first").to_numpy()
    if not extra.any():
        return table
    rows = table.row_numbers[extra].tolist()
    if choice.repeats != "combine":
        return table.take(np.flatnonzero(~extra)).noting(Notice("info", Message("prepare.repeats_dropped", rows=rows)))
    merged = merge_rows(table, cells, measures, choice.summed + choice.summed_within, choice.key_columns)
    return merged.noting(Notice("info", Message("prepare.repeats_combined", rows=rows)))


def _cells(table: Table, choice: PanelChoice) -> pd.Series:
    """A number for each place in each period."""
    periods = read_periods(table.frame, *choice.time_columns)
    return _places(table, choice, periods) * len(periods.labels) + periods.of_row


def _places(table: Table, choice: PanelChoice, periods: Periods) -> pd.Series:
    """Rows that name no place are not one place, nor are repeats that the user has called separate."""
    keys = place_keys(table.frame, choice.place)
    nameless = table.frame[list(choice.place)].isna().all(axis=1)
    keys = keys.mask(nameless, len(keys) + keys.index.to_series())
    if choice.repeats == "separate":
        keys += 2 * len(keys) * keys.groupby([keys, periods.of_row]).cumcount()
    return keys


def _distinct_places(table: Table, choice: PanelChoice, periods: Periods) -> pd.Series:
    keys = _places(table, choice, periods)
    if not choice.place:
        raise UserError(Message("prepare.nothing_recurs", column=" + ".join(choice.time_columns)))
    unusable = repeated_rows(keys, periods) | table.frame[list(choice.place)].isna().all(axis=1)
    if unusable.any():
        rows = table.row_numbers[unusable.to_numpy()]
        raise UserError(Message("prepare.repeated_place", columns=choice.place, rows=rows.tolist()))
    return keys


def _aggregated(table: Table, choice: PanelChoice, measures: Measures) -> Table:
    periods = read_periods(table.frame, *choice.time_columns)
    keys = _distinct_places(table, choice, periods)
    said = Notice("info", Message("prepare.aggregated", periods=in_brief(periods.labels), count=keys.nunique()))
    timeless = replace(table, frame=table.frame.drop(columns=list(choice.time_columns))).noting(said)
    closed, doubts = closing_values(timeless.frame, measures, choice.summed, periods, keys)
    expected = np.full(len(keys), len(periods.labels))
    return merge_rows(timeless, keys, measures, choice.summed, choice.key_columns, expected, closed).noting(*doubts)


def _rolled_up(table: Table, choice: PanelChoice, measures: Measures) -> Table:
    periods = read_periods(table.frame, *choice.time_columns)
    if not periods.is_dated:
        raise UserError(Message("prepare.no_years", column=choice.time))
    years = np.array([moment.year for moment in periods.moments])[periods.of_row]
    lengths = Counter(moment.year for moment in periods.moments)
    longest = max(lengths.values())
    short = [year for year, length in lengths.items() if length < _WHOLE_YEAR * longest]
    expected = np.array([longest if year in short else lengths[year] for year in years])
    frame = table.frame.drop(columns=list(choice.time_columns[1:])).assign(**{choice.time: years.astype(float)})
    if choice.by_hand and not choice.place:
        return replace(table, frame=frame)
    notices = [Notice("info", Message("prepare.rolled_up", periods=in_brief(periods.labels)))]
    if short:
        notices.append(Notice("warning", Message("prepare.short_years", years=list(map(str, short)), most=longest)))
    groups = _distinct_places(table, choice, periods) * 10_000 + years
    yearly = replace(table, frame=frame).noting(*notices)
    closed, doubts = closing_values(frame, measures, choice.summed, periods, groups)
    if (last := years.max()) in short:
        # A year that is not over has no total yet.
        closed = {name: values.mask(values.index % 10_000 == last) for name, values in closed.items()}
    return merge_rows(yearly, groups, measures, choice.summed, choice.key_columns, expected, closed).noting(*doubts)
