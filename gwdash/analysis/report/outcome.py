"""A variable as a health office reads it: one figure for each place, as a rate where it has a denominator."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.analysis.fitting.hot_spots import HotSpots, find_hot_spots
from gwdash.analysis.report.amounts import amount_in, multiple, rounded, unit_of
from gwdash.analysis.report.dating import dated
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.analysis.results.rates import Rates, estimate_rates, usual_base
from gwdash.analysis.spec.build import event_of
from gwdash.analysis.spec.indicator import Indicator, check_target, model_indicator
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.map_keys import styled_base
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.terms import is_numeric
from gwdash.arrays import Floats
from gwdash.dataset import Dataset, Period
from gwdash.dataset.measure_words import without_multiple
from gwdash.texts import Message, Text, Translator

OutcomeKind = Literal["measure", "binary", "count", "rate"]

_LONGEST_ACRONYM = 4
_MOST_EXCEEDING = 0.1
_NUMBER_OF = re.compile(r"^(jumlah|jml|banyaknya|total|number of)[ _.]+", re.IGNORECASE)
_PEOPLE = re.compile(r"(penduduk|populasi|population|pop|people)([ _]*\((jiwa|orang)\))?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Outcome:
    """Of one period. Arrays have an entry for each of `places`, and NaN where there is no figure."""

    dataset: Dataset
    column: str
    kind: OutcomeKind
    denominator: str | None
    labels: Labels
    trials: bool = False
    """The denominator counts trials, which the cases cannot exceed."""
    period_index: int | None = None
    """None for the latest period that has a figure."""
    asked: Indicator | None = None

    @cached_property
    def indicator(self) -> Indicator:
        return self.asked or Indicator(self.column, self.denominator, self.trials)

    @cached_property
    def periods(self) -> tuple[Period, ...]:
        """Up to the last that has a figure."""
        places, known = self.dataset.places, np.isfinite(self.dataset.frame[self.column].to_numpy(float))
        if self.denominator:
            known &= self.dataset.frame[self.denominator].to_numpy(float) > 0
        return places.periods[: places.latest(known).index + 1]

    @property
    def period(self) -> Period:
        return self.periods[-1] if self.period_index is None else self.dataset.places.periods[self.period_index]

    @cached_property
    def offered_periods(self) -> tuple[Period, ...]:
        """Those in which some place has a figure."""
        known = np.isfinite(self.by_period(self.column))
        if self.denominator:
            known &= self.by_period(self.denominator) > 0
        return tuple(period for period in self.periods if known[:, period.index].any())

    def in_period(self, period: Period) -> "Outcome":
        return self if period.index == self.period.index else replace(self, period_index=period.index)

    @property
    def places(self) -> Dataset:
        """One row a place, for maps."""
        return self.dataset.places.drawn

    def by_period(self, column: str) -> Floats:
        """(places, `periods`)."""
        return self.dataset.places.by_period(column)[:, : len(self.periods)]

    @cached_property
    def cases(self) -> Floats:
        return self.period.values(self.column)

    @cached_property
    def base(self) -> Floats:
        return self.period.values(self.denominator) if self.denominator else np.ones(len(self.places))

    @property
    def in_single_cases(self) -> bool:
        """Cases rounded to thousands tell nothing of their chance variation."""
        return multiple(self.dataset, self.labels, self.column) == 1

    @cached_property
    def rates(self) -> Rates | None:
        if self.denominator is None:
            return None
        rates = estimate_rates(self.cases, self.base, trials=self.trials)
        if self.in_single_cases:
            return rates
        unknown = np.full(len(self.places), np.nan)
        return Rates(rates.overall, rates.recorded, rates.recorded, unknown, unknown, unknown > 0, True)

    @cached_property
    def _multiple(self) -> float:
        above, below = (multiple(self.dataset, self.labels, name or "") for name in (self.column, self.denominator))
        return above / below

    @cached_property
    def quoted_for(self) -> int:
        """The latest period's, so that all periods are in one unit. A target or an adjusted map fixes it."""
        if self.indicator.target_per and not self.trials:
            return self.indicator.target_per
        if (
            self.denominator
            and not self.trials
            and (base := styled_base(self.labels.maps, self.column, self.denominator))
        ):
            return base
        if self.period_index is not None:
            return replace(self, period_index=None).quoted_for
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
        by_row, grid = np.full(len(self.dataset), np.nan), self.dataset.places.grid[:, : len(self.periods)]
        by_row[grid[grid >= 0]] = values[grid >= 0]
        return by_row

    @cached_property
    def known(self) -> int:
        return int(np.isfinite(self.values).sum())

    @cached_property
    def overall(self) -> float:
        """The whole area's rate; without a denominator, the middle place's figure."""
        return self.rates.overall * self.scale if self.rates else self.period.median(self.column)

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
        return pd.Series(self.values).rank(method="min", ascending=False).to_numpy(float)

    @cached_property
    def spots(self) -> HotSpots | None:
        """None for counts; and for units inside areas, which have no neighbours of their own."""
        return None if self.kind == "count" or self.dataset.areas else find_hot_spots(self.places, self.values)

    @property
    def name(self) -> Text:
        return self.labels.variable(self.column)

    @cached_property
    def unit(self) -> Text:
        if self.denominator is None:
            return unit_of(self.dataset, self.labels, self.column)
        return Message("rates.per", base=self.quoted_for, count=self.quoted_for, denominator=self._out_of)

    @cached_property
    def _out_of(self) -> Text:
        """The denominator as it stands within a sentence: "Jumlah_Balita_Diukur" is "balita diukur"."""
        label = self.labels.variable(self.denominator or "")
        bare = _NUMBER_OF.sub("", without_multiple(Translator("en").text(label)))
        if _PEOPLE.fullmatch(bare):
            return Message("rates.people")
        if label != self.denominator:
            return bare if isinstance(label, str) else label
        words = bare.replace("_", " ").split()
        is_shouted = bare.isupper() and len(bare) > _LONGEST_ACRONYM
        return " ".join(word.lower() if is_shouted or word[1:].islower() else word for word in words)

    @cached_property
    def is_share(self) -> bool:
        """Whether the rate is a part of its denominator, and is quoted in per cent."""
        if self.denominator is None or self.quoted_for != 100:
            return False
        frame, is_of_people = self.dataset.frame, self.dataset.measure(self.denominator).is_denominator
        exceeding = frame[self.column] * self._multiple > frame[self.denominator]
        return self.trials or bool(is_of_people and exceeding.mean() <= _MOST_EXCEEDING)

    @property
    def quoted_in(self) -> Text:
        """The unit as it stands beside a name: "% balita diukur"."""
        return Message("priority.share", denominator=self._out_of) if self.is_share else self.unit

    @property
    def target(self) -> Message | float | None:
        """As it was typed, with its unit."""
        target = self.indicator.target
        return None if target is None else amount_in(float(target), "%" if self.is_share else self.unit)

    @property
    def title(self) -> Text:
        if self.is_share:
            return Message("priority.share_title", response=self.name, share=self.quoted_in)
        return Message("rates.title", response=self.name, per=self.unit) if self.rates else self.name

    @property
    def dated_title(self) -> Text:
        return dated(self.title, self.period)

    @property
    def subtitle(self) -> Text:
        about: Text = "" if self.rates else self.labels.unit(self.column)
        if self.kind == "count":
            about = Message("rates.counts_in", unit=about) if about else Message("rates.counts")
        return dated(about, self.period)

    @property
    def notes(self) -> list[Message]:
        if self.rates and self.rates.smoothed.any():
            return [Message("rates.smoothed", count=int(self.rates.smoothed.sum()))]
        return [Message("rates.alike")] if self.rates and not self.rates.differ else []

    def figure(self, value: float) -> float:
        """A rate to three digits; anything else as it was recorded."""
        return rounded(value) if self.rates else float(value)

    def amount(self, value: float) -> Message | float:
        if self.is_share:
            return Message("priority.share_amount", value=self.figure(value), denominator=self._out_of)
        return amount_in(self.figure(value), self.unit)

    def bare(self, value: float) -> Message | float:
        """Where the unit has just been given."""
        return amount_in(self.figure(value), "%" if self.is_share or self.unit == "%" else "")


def denominator_of(settings: Settings) -> str | None:
    return settings.exposure or settings.trials


def outcome_of(study: AnyStudy) -> Outcome:
    if isinstance(study, Analysis):
        return _modelled(study)
    dataset, asked = study.dataset, study.indicator
    is_counted = dataset.measure(asked.response).is_cases
    kind: OutcomeKind = "rate" if asked.denominator else "count" if is_counted else "measure"
    return Outcome(dataset, asked.response, kind, asked.denominator, study.labels, asked.trials, asked=asked)


def with_target(outcome: Outcome, target: float | None) -> Indicator:
    """The outcome's indicator with a target in the unit now quoted. Raises `UserError` for one that cannot be."""
    per = outcome.quoted_for if outcome.denominator and target is not None else None
    indicator = replace(outcome.indicator, target=target, target_per=per)
    check_target(indicator)
    return indicator


def _modelled(analysis: Analysis) -> Outcome:
    settings, denominator = analysis.settings, denominator_of(analysis.settings)
    response = settings.traits.response
    kind: OutcomeKind = "rate" if denominator or response == "share" else response
    asked = model_indicator(settings, analysis.indicator)
    dataset, labels, column = analysis.dataset, analysis.labels, settings.response
    if not is_numeric(cells := dataset.frame[column]):
        event = event_of(cells.dropna())
        dataset = replace(
            dataset, frame=dataset.frame.assign(**{column: (1.0 * (cells == event)).where(cells.notna())})
        )
        name = Message("rates.event", response=labels.variable(column), event=event)
        labels = replace(labels, variables=labels.variables | {column: name})
    return Outcome(dataset, column, kind, denominator, labels, asked.trials, asked=asked)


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
