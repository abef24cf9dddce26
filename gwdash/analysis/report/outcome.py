"""A variable as a health office reads it: one figure for each place, as a rate where it has a denominator."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gwdash.analysis.fitting.hot_spots import HotSpots, find_hot_spots
from gwdash.analysis.report.amounts import amount_in, multiple, rounded, unit_of
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.rates import Rates, estimate_rates, usual_base
from gwdash.analysis.spec.build import event_of
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.terms import is_numeric
from gwdash.arrays import Floats
from gwdash.dataset import Dataset
from gwdash.texts import Message, Text, Translator

Kind = Literal["measure", "binary", "count", "rate"]

_NUMBER_OF = re.compile(r"^(jumlah|jml|banyaknya|total|number of)[ _.]+", re.IGNORECASE)
_PEOPLE = re.compile(r"(penduduk|populasi|population|pop|people)([ _]*\((jiwa|orang)\))?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Of the latest period. Arrays have an entry for each of `places`, and NaN where there is no figure."""

    dataset: Dataset
    column: str
    kind: Kind
    denominator: str | None
    labels: Labels
    trials: bool = False
    """The denominator counts trials, which the cases cannot exceed."""

    @cached_property
    def grid(self) -> NDArray[np.int64]:
        """(places, periods up to the last with a figure): the dataset's row, or -1."""
        timeline = self.dataset.timeline
        if timeline is None:
            return np.arange(len(self.dataset))[:, None]
        grid, known = timeline.grid, np.isfinite(self.dataset.frame[self.column].to_numpy(float))
        periods = timeline.periods[known].max() + 1 if known.any() else len(timeline.labels)
        return grid[(grid[:, :periods] >= 0).any(axis=1), :periods]

    @cached_property
    def rows(self) -> NDArray[np.int64]:
        """The last row of each place."""
        return last_of(self.grid)

    @cached_property
    def places(self) -> Dataset:
        """One row a place, for maps."""
        dataset, rows = self.dataset, self.rows
        if dataset.timeline is None:
            return dataset
        return replace(
            dataset,
            frame=dataset.frame.iloc[rows].reset_index(drop=True),
            names=tuple(dataset.timeline.place_names[place] for place in dataset.timeline.places[rows]),
            row_numbers=dataset.row_numbers[rows],
            coords=dataset.coords[rows],
            shapes=dataset.shapes.iloc[rows].reset_index(drop=True),
            timeline=None,
        )

    @property
    def periods(self) -> tuple[str, ...]:
        return self.dataset.timeline.labels[: self.grid.shape[1]] if self.dataset.timeline else ()

    def place_of(self, row: int | None) -> int | None:
        found = np.flatnonzero((self.grid == row).any(axis=1))
        return int(found[0]) if len(found) else None

    def by_period(self, column: str) -> Floats:
        """(places, periods)."""
        return np.where(self.grid >= 0, self.dataset.frame[column].to_numpy(float)[self.grid], np.nan)

    def latest(self, column: str) -> Floats:
        return self.by_period(column)[:, -1]

    @cached_property
    def cases(self) -> Floats:
        return self.latest(self.column)

    @cached_property
    def base(self) -> Floats:
        return self.latest(self.denominator) if self.denominator else np.ones(len(self.rows))

    @property
    def in_single_cases(self) -> bool:
        """Cases rounded to thousands tell nothing of their chance variation."""
        return multiple(self.labels.unit(self.column)) == 1

    @cached_property
    def rates(self) -> Rates | None:
        if self.denominator is None:
            return None
        rates = estimate_rates(self.cases, self.base, trials=self.trials)
        if self.in_single_cases:
            return rates
        unknown = np.full(len(self.rows), np.nan)
        return Rates(rates.overall, rates.recorded, rates.recorded, unknown, unknown, unknown > 0, True)

    @cached_property
    def _multiple(self) -> float:
        return multiple(self.labels.unit(self.column)) / multiple(self.labels.unit(self.denominator or ""))

    @cached_property
    def quoted_for(self) -> int:
        return 100 if self.trials else usual_base(self.rates.overall * self._multiple) if self.rates else 1

    @property
    def scale(self) -> float:
        """From one unit of the denominator to the rate as it is quoted."""
        return self.quoted_for * self._multiple if self.rates else 1.0

    def quoted(self, rates: Floats) -> Floats:
        return rates * self.scale

    @cached_property
    def values(self) -> Floats:
        return self.quoted(self.rates.best) if self.rates else self.cases

    @cached_property
    def values_by_row(self) -> Floats:
        """For each row of the dataset, in every period. Each period's small places are smoothed on their own."""
        values = self.by_period(self.column)
        if self.denominator:
            periods = zip(values.T, self.by_period(self.denominator).T, strict=True)
            rates = [estimate_rates(cases, base, trials=self.trials) for cases, base in periods]
            values = self.quoted(
                np.column_stack([each.best if self.in_single_cases else each.recorded for each in rates])
            )
        by_row = np.full(len(self.dataset), np.nan)
        by_row[self.grid[self.grid >= 0]] = values[self.grid >= 0]
        return by_row

    @cached_property
    def known(self) -> int:
        return int(np.isfinite(self.values).sum())

    @cached_property
    def overall(self) -> float:
        """The whole area's rate; without a denominator, the middle place's figure."""
        return self.rates.overall * self.scale if self.rates else float(np.nanmedian(self.values))

    @property
    def ranked(self) -> bool:
        """Numbers of cases are never ranked: they follow the places' sizes."""
        return self.kind in ("rate", "measure")

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """The highest first if `ranked`, and otherwise by name."""
        return np.argsort(-self.values if self.ranked else np.array(self.places.names), kind="stable")

    @cached_property
    def ranks(self) -> Floats:
        """1 for the highest; equal figures share a rank."""
        return np.asarray(stats.rankdata(-self.values, method="min", nan_policy="omit"), dtype=float)

    @cached_property
    def spots(self) -> HotSpots | None:
        return None if self.kind == "count" else find_hot_spots(self.places, self.values)

    @property
    def name(self) -> Text:
        return self.labels.variable(self.column)

    @cached_property
    def unit(self) -> Text:
        if self.denominator is None:
            return unit_of(self.labels, self.column)
        label = self.labels.variable(self.denominator)
        bare = _NUMBER_OF.sub("", Translator("en").text(label))
        named = Message("rates.people") if _PEOPLE.fullmatch(bare) else bare if isinstance(label, str) else label
        return Message("rates.per", base=self.quoted_for, count=self.quoted_for, denominator=named)

    @property
    def title(self) -> Text:
        return Message("rates.title", response=self.name, per=self.unit) if self.rates else self.name

    @property
    def dated_title(self) -> Text:
        return Message("rates.dated", title=self.title, period=self.periods[-1]) if self.periods else self.title

    @property
    def subtitle(self) -> Text:
        about: Text = "" if self.rates else self.labels.unit(self.column)
        if self.kind == "count":
            about = Message("rates.counts_in", unit=about) if about else Message("rates.counts")
        if self.periods and about:
            return Message("rates.dated", title=about, period=self.periods[-1])
        return self.periods[-1] if self.periods else about

    @property
    def notes(self) -> list[Message]:
        if self.rates and self.rates.smoothed.any():
            return [Message("rates.smoothed", count=int(self.rates.smoothed.sum()))]
        return [Message("rates.alike")] if self.rates and not self.rates.differ else []

    def figure(self, value: float) -> float:
        """A rate to three digits; anything else as it was recorded."""
        return rounded(value) if self.rates else float(value)

    def amount(self, value: float) -> Message | float:
        return amount_in(self.figure(value), self.unit)

    def bare(self, value: float) -> Message | float:
        """Where the unit has just been given."""
        return amount_in(self.figure(value), self.unit if self.unit == "%" else "")


def last_of(grid: NDArray[np.int64]) -> NDArray[np.int64]:
    """In each line, the last entry that is not -1; or -1."""
    return grid[np.arange(len(grid)), -1 - np.argmax(grid[:, ::-1] >= 0, axis=1)]


def denominator_of(settings: Settings) -> str | None:
    return settings.exposure or settings.trials


def outcome_of(analysis: Analysis) -> Outcome:
    settings, denominator = analysis.settings, denominator_of(analysis.settings)
    response = settings.traits.response
    kind: Kind = "rate" if denominator or response == "share" else response
    trials = denominator is not None and settings.traits.link == "logit"
    dataset, labels, column = analysis.dataset, analysis.labels, settings.response
    if not is_numeric(cells := dataset.frame[column]):
        event = event_of(cells.dropna())
        dataset = replace(
            dataset, frame=dataset.frame.assign(**{column: (1.0 * (cells == event)).where(cells.notna())})
        )
        name = Message("rates.event", response=labels.variable(column), event=event)
        labels = replace(labels, variables=labels.variables | {column: name})
    return Outcome(dataset, column, kind, denominator, labels, trials)


def rate_table(outcome: Outcome, rates: Rates) -> ResultTable:
    order = outcome.order[: outcome.known]
    figures = {"rates.low": rates.low, "rates.high": rates.high} if outcome.in_single_cases else {}
    figures |= {"rates.recorded": rates.recorded} if rates.smoothed.any() else {}
    columns = (
        Column(Message("table.place"), [outcome.places.names[place] for place in order]),
        Column(Message("rates.rank"), outcome.ranks[order]),
        Column(outcome.dated_title, outcome.values[order]),
        *(Column(Message(key), outcome.quoted(values)[order]) for key, values in figures.items()),
        Column(outcome.name, outcome.cases[order]),
        Column(outcome.labels.variable(outcome.denominator or ""), outcome.base[order]),
    )
    return ResultTable(Message("rates.table"), columns, tuple(outcome.notes))
