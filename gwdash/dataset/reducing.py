"""Doing what was chosen with a panel: keeping some periods, settling repeats, and merging rows."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arranging.periods import Periods, TimeUnit, read_periods
from gwdash.dataset.panel import PanelChoice, find_panel, place_keys, repeated_rows
from gwdash.reading import Table, cell_text
from gwdash.reading.words import CODE_HEADER, COORDINATE_HEADER, RATE_HEADER, SERIAL_HEADER
from gwdash.texts import Message, Notice, UserError

# What happens during a period adds up over periods. What merely exists in each does not.
_EVENTS = re.compile(
    r"kasus|cases?(?![a-z])|kejadian|events?(?![a-z])|penderita|pasien|patients|kematian|meninggal|deaths?|kelahiran"
    r"|lahir|births?|kunjungan|visits|admissions|kecelakaan|accidents|korban|crimes|kejahatan|positif|suspek"
    r"|(?<![a-z])(?:dbd|dengue|tbc?|malaria|diare|pneumonia|campak|kusta|ispa|hiv|covid|difteri|count)(?![a-z])",
    re.IGNORECASE,
)
_STOCKS = re.compile(
    r"penduduk|popula[st]i|sasaran|target|risiko|at.risk|petugas|kader|tenaga|insiden|inciden|prevalen|cakupan|proporsi"
    r"|(?<![a-z])(?:pop|ir|cfr|cnr|umur|usia|age)(?![a-z])",
    re.IGNORECASE,
)
# A year of 52 weeks beside one of 53 is whole; one of 11 months is not.
_WHOLE_YEAR = 0.95


def reduce_panel(table: Table, choice: PanelChoice | None) -> Table:
    """A panel about which nothing was chosen keeps all its periods."""
    if choice is None:
        panel = find_panel(table.frame)
        if panel is None:
            return table
        choice = panel.choice()
    table.require(*choice.time_columns, *choice.place, *choice.summed)
    table = _settled(_chosen_periods(table, choice), choice)
    if choice.mode == "aggregate":
        return _aggregated(table, choice)
    if choice.mode == "years":
        table, choice = _rolled_up(table, choice), replace(choice, within="")
    periods = read_periods(table.frame, *choice.time_columns)
    if len(periods.labels) < 2:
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


def counts_of_events(frame: pd.DataFrame, choice: PanelChoice) -> tuple[str, ...]:
    """The columns proposed for summing: whole numbers headed as cases, deaths, visits and the like."""
    return tuple(
        name
        for name in mergeable_columns(frame, choice)
        if _EVENTS.search(name) and not (_STOCKS.search(name) or RATE_HEADER.search(name))
        if (frame[name].dropna() % 1 == 0).all() and not (frame[name] < 0).any()
    )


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
    if choice.mode == "period":
        kept = _named(table, choice, periods, choice.period)
    else:
        first = _named(table, choice, periods, choice.first)[0] if choice.first else 0
        last = _named(table, choice, periods, choice.last)[-1] if choice.last else len(periods.labels) - 1
        kept = list(range(first, last + 1))
        if not kept:
            raise UserError(Message("prepare.backwards", first=choice.first, last=choice.last))
    is_kept = np.isin(periods.of_row, kept)
    counts = {"rows": int(is_kept.sum()), "total": len(is_kept)}
    if len(kept) == 1:
        message = Message("prepare.one_period", column=column, period=periods.labels[kept[0]], **counts)
        table = table.noting(Notice("info", message))
    elif len(kept) < len(periods.labels):
        whole = shape_of(place_keys(table.frame, choice.place).nunique(), len(periods.labels), periods.unit)
        labels = in_brief(tuple(periods.labels[index] for index in kept))
        table = table.noting(Notice("info", Message("prepare.some_periods", whole=whole, periods=labels, **counts)))
    return table if is_kept.all() else table.take(np.flatnonzero(is_kept))


def _named(table: Table, choice: PanelChoice, periods: Periods, text: str) -> list[int]:
    if found := periods.named(text):
        return found
    for column in choice.time_columns:
        as_typed = periods.of_row[(table.frame[column].map(cell_text) == text).to_numpy() & (periods.of_row >= 0)]
        if as_typed.size:
            return np.unique(as_typed).tolist()
    column = " + ".join(choice.time_columns)
    raise UserError(Message("prepare.no_period", period=text, column=column, periods=periods.labels))


def _settled(table: Table, choice: PanelChoice) -> Table:
    """With one row for a place in a period, if the user has said which."""
    if choice.repeats in ("ask", "separate"):
        return table
    periods = read_periods(table.frame, *choice.time_columns)
    cells = _places(table, choice, periods) * len(periods.labels) + periods.of_row
    extra = cells.duplicated(keep="last" if choice.repeats == "last" else "first").to_numpy()
    if not extra.any():
        return table
    rows = table.row_numbers[extra].tolist()
    if choice.repeats != "combine":
        return table.take(np.flatnonzero(~extra)).noting(Notice("info", Message("prepare.repeats_dropped", rows=rows)))
    merged = _merged(table, choice, cells, cells.map(cells.value_counts()).to_numpy(), keep_text=True)
    return merged.noting(Notice("info", Message("prepare.repeats_combined", rows=rows)))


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
    unusable = repeated_rows(keys, periods) | table.frame[list(choice.place)].isna().all(axis=1)
    if unusable.any():
        rows = table.row_numbers[unusable.to_numpy()]
        raise UserError(Message("prepare.repeated_place", columns=choice.place, rows=rows.tolist()))
    return keys


def _aggregated(table: Table, choice: PanelChoice) -> Table:
    periods = read_periods(table.frame, *choice.time_columns)
    keys = _distinct_places(table, choice, periods)
    said = Notice("info", Message("prepare.aggregated", periods=in_brief(periods.labels), count=keys.nunique()))
    timeless = replace(table, frame=table.frame.drop(columns=list(choice.time_columns))).noting(said)
    return _merged(timeless, choice, keys, np.full(len(keys), len(periods.labels)))


def _rolled_up(table: Table, choice: PanelChoice) -> Table:
    periods = read_periods(table.frame, *choice.time_columns)
    if not periods.is_dated:
        raise UserError(Message("prepare.no_years", column=choice.time))
    years = np.array([moment.year for moment in periods.moments])[periods.of_row]
    lengths = Counter(moment.year for moment in periods.moments)
    longest = max(lengths.values())
    short = [year for year, length in lengths.items() if length < _WHOLE_YEAR * longest]
    expected = np.array([longest if year in short else lengths[year] for year in years])
    frame = table.frame.drop(columns=list(choice.time_columns[1:])).assign(**{choice.time: years.astype(float)})
    notices = [Notice("info", Message("prepare.rolled_up", periods=in_brief(periods.labels)))]
    if short:
        notices.append(Notice("warning", Message("prepare.short_years", years=list(map(str, short)), most=longest)))
    groups = _distinct_places(table, choice, periods) * 10_000 + years
    return _merged(replace(table, frame=frame).noting(*notices), choice, groups, expected)


def _merged(
    table: Table, choice: PanelChoice, keys: pd.Series, expected: NDArray[np.int64], keep_text: bool = False
) -> Table:
    """One row for each key. `expected` is, for each row, how many rows its key should have."""
    is_first = ~keys.duplicated().to_numpy()
    first, expected = table.take(np.flatnonzero(is_first)), expected[is_first]
    groups = table.frame.groupby(keys, sort=False)
    columns, changing, incomplete = {}, [], np.zeros(len(first.frame), dtype=bool)
    done: dict[str, list[str]] = {"summed": [], "averaged": []}
    for name in table.frame:
        values, is_number = groups[name], table.frame[name].dtype == float
        if name in choice.summed and is_number:
            # A sum over fewer periods would not compare with the others.
            columns[name] = values.sum().where(values.count() >= expected)
            done["summed"].append(name)
        elif name in (*choice.place, *choice.time_columns) or values.nunique().max() <= 1:
            columns[name] = values.first()
            continue
        elif is_number:
            columns[name] = values.mean()
            done["averaged"].append(name)
        elif keep_text:
            columns[name] = values.first()
            continue
        else:
            changing.append(name)
            continue
        incomplete |= (values.count() < expected).to_numpy()
    notices = [Notice("info", Message(f"prepare.were_{how}", columns=names)) for how, names in done.items() if names]
    if incomplete.any() and not keep_text:
        notices.append(Notice("warning", Message("prepare.incomplete", rows=first.row_numbers[incomplete].tolist())))
    if changing:
        notices.append(Notice("info", Message("prepare.changing_text", columns=changing)))
    return replace(first, frame=pd.DataFrame(columns).reset_index(drop=True)).noting(*notices)
