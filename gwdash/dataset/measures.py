"""What each column of numbers measures, and in what unit. Summing, rates and the suggested family all follow this."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from gwdash.arranging.headers import subject_of, without_years
from gwdash.dataset import measure_words as words
from gwdash.dataset.ratios import ratio_of
from gwdash.reading.words import COORDINATE_HEADER, SERIAL_HEADER
from gwdash.texts import Message, Notice

MeasureKind = Literal["count", "stock", "population", "trials", "rate", "measurement"]
Unit = Literal["", "thousands", "millions", "percent", "per-1000", "per-10000", "per-100000"]

_MULTIPLES: dict[Unit, float] = {"": 1.0, "thousands": 1e3, "millions": 1e6}
_RATE_UNITS: dict[float, Unit] = {1e2: "percent", 1e3: "per-1000", 1e4: "per-10000", 1e5: "per-100000"}
# From this median on, Poisson's noise is 3% or less, and whole numbers alone do not show a count.
_LARGE = 1000
# Counts vary about as much as Poisson's, or more. Ages and scores vary far less.
_LEAST_DISPERSION = 0.3
_SMALL = 10
_STEADY = 0.1
_FOLLOWS_POPULATION = 0.5
# With fewer distinct values, some pair of counts may give a column by chance.
_TELLING_VALUES = 6
# The largest province has 50 million people, and the country under 300.
_MOST_IN_MULTIPLES: dict[Unit, float] = {"thousands": 5e4, "millions": 300}


@dataclass(frozen=True)
class Measure:
    kind: MeasureKind = "measurement"
    """A "count" is of what happens in a period, such as cases, and a "stock" of what exists in it, such as clinics.
    Cases arise in a "population", which is there in every period, or among "trials", which are new in each."""
    unit: Unit = ""
    basis: Literal["header", "values", "user"] = "header"
    """With "values", the header did not settle it."""
    is_running: bool = False
    """Each period's figure includes the earlier ones, as in "Kasus s.d. Maret"."""

    @property
    def is_counted(self) -> bool:
        return self.kind not in ("rate", "measurement")

    @property
    def is_cases(self) -> bool:
        return self.kind in ("count", "stock")

    @property
    def is_denominator(self) -> bool:
        return self.kind in ("population", "trials")

    @property
    def multiple(self) -> float:
        """1,000 for a column that counts in thousands, and so on."""
        return _MULTIPLES.get(self.unit, 1.0)

    @property
    def name(self) -> Message:
        kind = Message(f"measures.kind_{self.kind}")
        name = Message("measures.with_unit", kind=kind, unit=unit_name(self.unit)) if self.unit else kind
        return Message("measures.running", kind=name) if self.is_running else name


@dataclass(frozen=True)
class Stated:
    """The user's word on a column, which overrules the guess."""

    column: str
    kind: MeasureKind
    unit: Unit = ""


Measures = dict[str, Measure]


def units_of(kind: MeasureKind) -> tuple[Unit, ...]:
    if kind == "rate":
        return ("", *_RATE_UNITS.values())
    return ("",) if kind == "measurement" else tuple(_MULTIPLES)


def unit_name(unit: Unit) -> Message:
    return Message(f"measures.unit_{unit.replace('-', '_') or 'none'}")


def scale_notice(column: str, measure: Measure) -> Notice | None:
    """What to say wherever a rate is made with this column."""
    if measure.kind == "population" and measure.basis == "values":
        return Notice("warning", Message("measures.perhaps_scaled", column=column))
    if measure.multiple == 1:
        return None
    unit = unit_name(measure.unit)
    return Notice("info", Message("measures.scaled", column=column, unit=unit, multiple=measure.multiple))


def rate_per(per: float) -> Measure:
    return Measure("rate", _RATE_UNITS.get(per, ""))


def are_whole(values: pd.Series) -> bool:
    """From 0 up, gaps aside."""
    known = values.dropna().to_numpy(float)
    return bool(np.isfinite(known).all() and (known >= 0).all() and (known == known.round()).all())


def measure_columns(
    frame: pd.DataFrame,
    stated: Iterable[Stated] = (),
    places: Callable[[], pd.Series | None] = lambda: None,
    title_of: Callable[[str], str] = lambda column: "",
) -> Measures:
    """For every column of numbers. In a panel `places` gives each row's place; it is called only if needed."""
    numbers = frame.select_dtypes("number")
    names = list(map(str, numbers))
    known = {name: _by_title(name, numbers[name], title_of(name)) or _by_header(name, numbers[name]) for name in names}
    known |= {one.column: Measure(one.kind, one.unit, "user") for one in stated if one.column in known}
    bases = [numbers[name] * one.multiple for name, one in known.items() if one and one.is_denominator]
    measures = {name: one or _by_values(numbers[name], bases) for name, one in known.items()}
    measures |= _hidden_rates(numbers, measures)
    unnamed = [name for name, one in known.items() if one is None and measures[name].kind == "count"]
    if unnamed and (keys := places()) is not None:
        measures |= {name: replace(measures[name], kind="stock") for name in unnamed if _is_steady(frame[name], keys)}
    return {
        name: _running(one) if words.RUNNING_TOTAL.search(words.plain(name)) else one for name, one in measures.items()
    }


def _running(measure: Measure) -> Measure:
    """Such cases are not those of their period, unless the user says that they are."""
    if measure.basis == "user":
        return replace(measure, is_running=measure.kind not in ("count", "measurement"))
    return replace(measure, kind="stock" if measure.kind == "count" else measure.kind, is_running=True)


def _hidden_rates(numbers: pd.DataFrame, measures: Measures) -> Measures:
    """Whatever its header, a column that is one count over another is a rate."""
    counts = [name for name, one in measures.items() if one.is_counted and numbers[name].nunique() > 1]
    unsure = [name for name, one in measures.items() if one == Measure() or one.basis == "values"]
    ratios = {name: ratio_of(numbers, counts, name, _TELLING_VALUES) for name in unsure}
    return {name: rate_per(one.factor * _scale(measures, one.base, one.cases)) for name, one in ratios.items() if one}


def _scale(measures: Measures, column: str, other: str) -> float:
    return measures[column].multiple / measures[other].multiple


def _by_title(name: str, values: pd.Series, title: str) -> Measure | None:
    """People in the thousands or millions that only the title states. A header such as "2023" takes its subject too."""
    said = words.PEOPLE_IN_MULTIPLES.search(words.plain(title))
    header = words.plain(without_years(name))
    if not said or re.search(r"\((?:jiwa|orang)\)", header) or not words.PEOPLE.search(words.plain(title)):
        return None
    if not header or words.NUMBER_OF.fullmatch(header):
        header = words.plain(subject_of(title))
    if not words.PEOPLE.search(header) or words.THOUSANDS.search(header) or words.MILLIONS.search(header):
        return None
    measure = _by_header(f"{header} ({said[0]})", values)
    is_plausible = measure and measure.is_counted and values.median() < _MOST_IN_MULTIPLES.get(measure.unit, 0)
    return measure if is_plausible else None


def _by_header(name: str, values: pd.Series) -> Measure | None:
    """None for whole numbers under a header that does not say what they count, if anything."""
    header = words.plain(name)
    if words.TRANSFORMED.match(header) or SERIAL_HEADER.fullmatch(name) or COORDINATE_HEADER.fullmatch(name):
        return Measure()
    if words.PERCENT.search(header):
        return Measure("rate", "percent")
    if per := words.PER_THOUSANDS.search(header):
        return rate_per(1000 * int(per[1] or 1))
    if per := words.PER.search(header):
        return rate_per(int(re.sub(r"\D", "", per[1])))
    if words.AMOUNT.search(header):
        return Measure()
    is_whole = are_whole(values)
    if words.RATE.search(header) or (words.INCIDENCE.search(header) and not is_whole):
        return Measure("rate")
    if (values < 0).any():
        return Measure()
    unit: Unit = "thousands" if words.THOUSANDS.search(header) else "millions" if words.MILLIONS.search(header) else ""
    kind = _counted_kind(header)
    if kind is None and unit and words.NUMBER_OF.search(header):
        kind = "stock"
    if kind is None:
        return None if is_whole else Measure()
    if kind == "measurement" or not (is_whole or unit or (kind == "population" and words.PEOPLE.search(header))):
        return Measure()
    if kind == "stock" and not unit and values.max() == 1 and not words.NUMBER_OF.search(header):
        return Measure()
    # An incidence in whole numbers may be a rounded rate, and people with decimals may be thousands of them.
    is_doubtful = words.INCIDENCE.search(header) or not (is_whole or unit)
    return Measure(kind, unit, "values" if is_doubtful else "header")


def _counted_kind(header: str) -> MeasureKind | None:
    """The first that fits, since "Sasaran TB" are no cases and "Kematian Bayi" no population."""
    has_events, has_people = words.EVENTS.search(words.BIRTHS.sub("", header)), words.PEOPLE.search(header)
    is_condition = words.CONDITIONS.search(header) or words.POVERTY.search(header)
    rules: tuple[tuple[object, MeasureKind], ...] = (
        (is_condition, "count" if words.NEW.search(header) else "stock"),
        (words.AT_RISK.search(header), "population"),
        (has_events or words.NUMBER_OF.fullmatch(header), "count"),
        (words.TRIALS.search(header) or words.BIRTHS.search(header), "trials"),
        (words.RESOURCES.search(header) and not has_people, "stock"),
        (has_people, "stock" if words.SOME_OF_THEM.search(header) else "population"),
        (words.DISEASES.search(header) or words.INCIDENCE.search(header), "count"),
        (words.GROUPS.search(header) and _names_only_a_group(header), "population"),
        (words.QUANTITY.search(header) and not words.GROUPS.search(header), "measurement"),
        (words.RUNNING_TOTAL.search(header), "stock"),
    )
    return next((kind for fits, kind in rules if fits), None)


def _names_only_a_group(header: str) -> bool:
    for pattern in (words.GROUPS, words.NUMBER_OF, words.FILLER, words.THOUSANDS, words.MILLIONS):
        header = pattern.sub("", header)
    return not re.search("[a-z]", header)


def _by_values(column: pd.Series, bases: list[pd.Series]) -> Measure:
    values = column.dropna()
    if values.empty or values.max() <= 1:
        is_count = False
    elif words.NUMBER_OF.search(words.plain(str(column.name))):
        is_count = True
    elif values.median() >= _LARGE:
        is_count = any(_is_part_of(column, base) for base in bases)
    else:
        is_count = values.mean() < _SMALL or values.var() >= _LEAST_DISPERSION * values.mean()
    return Measure("count" if is_count else "measurement", basis="values")


def _is_part_of(column: pd.Series, base: pd.Series) -> bool:
    pair = pd.concat([column, base.where(base > 0)], axis=1).dropna().rank().to_numpy()
    if len(pair) < 3 or (column > base.where(base > 0)).any() or not pair.std(axis=0).all():
        return False
    return bool(np.corrcoef(pair.T)[0, 1] >= _FOLLOWS_POPULATION)


def _is_steady(column: pd.Series, places: pd.Series) -> bool:
    """From period to period a place's figure moves less than events would by chance, or by only a small part."""
    groups = column.groupby(places.to_numpy())
    mean, variance = groups.mean(), groups.var()
    return bool(variance.mean() < _LEAST_DISPERSION * mean.mean() or (variance**0.5 / mean).median() < _STEADY)
