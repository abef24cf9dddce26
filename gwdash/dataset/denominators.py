"""Cases of what, out of what: the likely answers, from the columns' measures."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from gwdash.dataset import measure_words as words
from gwdash.dataset.measures import Measures, are_whole

if TYPE_CHECKING:
    from gwdash.dataset.dataset import Dataset

# A few rows with more cases than people are slips of the pen, and do not rule a denominator out.
_MOST_EXCEEDING = 0.1


@dataclass(frozen=True)
class LikelyOutcome:
    column: str
    denominator: str | None = None
    trials: bool = False
    """The denominator counts those examined, whom the cases cannot exceed."""


def likely_outcome(dataset: "Dataset", column: str | None = None) -> LikelyOutcome | None:
    """What a table is most likely about, or what `column` is likely out of. None if it has no numbers that vary.

    Cases come first, then rates, then measurements; among equals, the first in the file.
    """
    measures, frame = dataset.variable_measures, dataset.frame
    if column is None:
        varying = [name for name in measures if frame[name].nunique() > 1]
        column = min(varying, key=lambda name: _unlikeliness(name, measures), default=None)
    if column is None:
        return None
    base = likely_denominator(frame, measures, column) if dataset.measure(column).is_cases else None
    return LikelyOutcome(column, base, base is not None and are_trials(frame, measures, column, base))


def likely_denominator(frame: pd.DataFrame, measures: Measures, column: str) -> str | None:
    """Stunting is likeliest out of those measured, infants' deaths out of births, and other cases out of everyone."""
    if column not in measures:
        return None
    cases, own = frame[column] * measures[column].multiple, _telling_words(column)

    def fits(name: str) -> bool:
        base = frame[name].where(frame[name] > 0) * measures[name].multiple
        return bool(2 * base.count() > cases.count() and (cases > base).sum() <= _MOST_EXCEEDING * base.count())

    def preference(name: str) -> tuple[bool, ...]:
        header, measure = words.plain(name), measures[name]
        suited = (words.AT_BIRTH,) if words.BIRTHS.search(header) else (words.CONDITIONS, words.FOUND)
        is_suited = measure.kind == "trials" and any(pattern.search(words.plain(column)) for pattern in suited)
        is_shared = bool(own & _telling_words(name))
        is_everyone = bool(words.PEOPLE.search(header))
        is_usual = is_everyone != bool(words.CONDITIONS.search(words.plain(column)))
        return is_suited, is_shared, measure.basis == "user", is_usual, measure.kind == "population"

    candidates = [name for name, one in measures.items() if one.is_denominator and name != column and name in frame]
    return max(filter(fits, candidates), key=preference, default=None)


def are_trials(frame: pd.DataFrame, measures: Measures, column: str, base: str) -> bool:
    in_ones = measures[base].multiple == measures[column].multiple == 1
    is_possible = in_ones and are_whole(frame[base]) and not (frame[column] > frame[base]).any()
    return measures[base].kind == "trials" and is_possible


def _unlikeliness(name: str, measures: Measures) -> int:
    measure, header = measures[name], words.plain(name)
    is_illness = any(pattern.search(header) for pattern in (words.EVENTS, words.DISEASES, words.CONDITIONS))
    is_illness &= not (measure.is_denominator or (measure.kind == "stock" and words.RESOURCES.search(header)))
    ranks = (
        measure.kind == "count" and measure.basis == "user",
        measure.is_cases and (is_illness or words.NUMBER_OF.fullmatch(header)),
        is_illness,
        header == "y",
        measure.kind == "count" and words.NUMBER_OF.search(header),
        words.POVERTY.search(header),
        measure.kind in ("count", "rate"),
        measure.kind == "measurement",
        True,
    )
    return next(rank for rank, holds in enumerate(ranks) if holds)


def _telling_words(name: str) -> set[str]:
    header = words.FILLER.sub("", words.NUMBER_OF.sub("", words.plain(name)))
    return {word for word in "".join(letter if letter.isalpha() else " " for letter in header).split() if len(word) > 1}
