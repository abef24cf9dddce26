"""Making one row of several: which columns add up, and what becomes of the others."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.dataset.denominators import likely_denominator
from gwdash.dataset.measure_words import BIRTHS, RESOURCES, plain
from gwdash.dataset.measures import Measures
from gwdash.dataset.ratios import ratio_of
from gwdash.reading import Table
from gwdash.texts import Message, Notice

Treatment = Literal["summed", "closed", "recomputed", "weighted", "averaged"]
TREATMENTS: dict[str, Treatment] = {f"prepare.were_{how}": how for how in get_args(Treatment)}
"""By the key of the notice that lists the columns so treated."""


def summed_over_periods(frame: pd.DataFrame, measures: Measures) -> list[str]:
    """What happens in a period adds up, and what merely exists in it does not, unless it was found among trials."""

    def is_among_trials(name: str) -> bool:
        base = likely_denominator(frame, measures, name)
        return base is not None and measures[base].kind == "trials" and not RESOURCES.search(plain(name))

    return [
        name
        for name, measure in measures.items()
        if not measure.is_running
        if measure.kind in ("count", "trials") or (measure.kind == "stock" and is_among_trials(name))
    ]


def are_parts(frame: pd.DataFrame, measures: Measures, keys: pd.Series) -> bool:
    """Whether rows that share a key are parts of an area, with populations of their own, or reports on the whole."""
    shared = keys.duplicated(keep=False)
    sizes = [name for name, one in measures.items() if one.kind == "population"]
    sizes = sizes or [name for name, one in measures.items() if one.kind == "stock"]
    return bool(sizes) and bool(((frame.loc[shared, sizes].groupby(keys[shared]).nunique() > 1).mean() > 0.5).any())


def merge_rows(
    table: Table,
    keys: pd.Series,
    measures: Measures,
    summed: Collection[str],
    kept: Collection[str] = (),
    expected: NDArray[np.int64] | None = None,
    closed: Mapping[str, pd.Series] | None = None,
) -> Table:
    """One row for each key. The columns in `kept` have their first value.

    Over periods `expected` is, for each row, how many rows its key should have, and text that changes is left out.
    `closed` has the values of the running totals, by key.
    """
    frame, is_first = table.frame, ~keys.duplicated().to_numpy()
    first, groups = table.take(np.flatnonzero(is_first)), frame.groupby(keys, sort=False)
    wanted = groups.size().to_numpy() if expected is None else expected[is_first]
    columns, changing, incomplete = {}, [], np.zeros(len(first.frame), dtype=bool)
    done: dict[str, Treatment] = {}
    for name in frame:
        values, is_number = groups[name], frame[name].dtype == float
        if name in summed and is_number:
            # A sum over fewer rows would not compare with the others.
            columns[name], done[name] = values.sum().where(values.count() >= wanted), "summed"
        elif closed and name in closed:
            columns[name], done[name] = closed[name], "closed"
        elif name in kept or values.nunique().max() <= 1 or (expected is None and not is_number):
            columns[name] = values.first()
        elif is_number:
            columns[name], done[name] = values.mean(), "averaged"
        else:
            changing.append(name)
        if name in done:
            incomplete |= (columns[name].isna() if done[name] == "closed" else values.count() < wanted).to_numpy()
    counts = [name for name, measure in measures.items() if measure.is_counted and name in frame]
    for name in [name for name, how in done.items() if how == "averaged" and measures[name].kind == "rate"]:
        formula = ratio_of(frame, counts, name)
        base = formula.base if formula else _weights_of(measures, summed)
        if formula and (formula.cases in summed or formula.base not in summed):
            columns[name] = columns[formula.cases] / columns[formula.base].where(lambda n: n > 0) * formula.factor
            done[name] = "recomputed"
        elif base:
            columns[name], done[name] = _weighted(frame[name], frame[base], keys).fillna(columns[name]), "weighted"
    notices = _treatments(done, measures)
    if incomplete.any():
        key = "prepare.incomplete_parts" if expected is None else "prepare.incomplete"
        notices.append(Notice("warning", Message(key, rows=first.row_numbers[incomplete].tolist())))
    # Only a row that is absent may be there under another spelling.
    if (absent := incomplete & (groups.size().to_numpy() < wanted)).any():
        notices.append(Notice("info", Message("dates.absent_rows", rows=first.row_numbers[absent].tolist())))
    if changing:
        notices.append(Notice("info", Message("prepare.changing_text", columns=changing)))
    return replace(first, frame=pd.DataFrame(columns).reset_index(drop=True)).noting(*notices)


def _treatments(done: dict[str, Treatment], measures: Measures) -> list[Notice]:
    listed = {key: [name for name in done if done[name] == how] for key, how in TREATMENTS.items()}
    notices = [Notice("info", Message(key, columns=names)) for key, names in listed.items() if names]
    if guessed := [name for name in done if measures[name].basis == "values"]:
        notices.append(Notice("info", Message("prepare.merged_by_guess", columns=guessed)))
    return notices


def _weights_of(measures: Measures, summed: Collection[str]) -> str | None:
    """A denominator that is itself added up. One that is not is the same people in every row."""
    bases = [name for name in summed if name in measures and measures[name].is_denominator]
    examined = [name for name in bases if measures[name].kind == "trials" and not BIRTHS.search(plain(name))]
    return next(iter(examined or [name for name in bases if measures[name].kind == "population"]), None)


def _weighted(values: pd.Series, weights: pd.Series, keys: pd.Series) -> pd.Series:
    """NaN where a row with a value has no weight."""
    is_whole = (weights.ge(0) | values.isna()).groupby(keys, sort=False).all()
    total = weights.where(values.notna()).groupby(keys, sort=False).sum()
    return (values * weights).groupby(keys, sort=False).sum() / total.where(is_whole & (total > 0))
