"""Which family a response calls for, and why."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.terms import is_numeric
from gwdash.dataset.measures import Measure, are_whole
from gwdash.texts import Message

_NEGATION = re.compile(r"^(n|no|not|non|tidak|tdk|bukan|belum|false|salah|negatif|negative|absent)\b", re.IGNORECASE)
_MANY_ZEROS = 0.3
_CLEARLY_OVERDISPERSED = 2.0


@dataclass(frozen=True)
class FamilySuggestion:
    family: Family
    reason: Message


def event_of(column: pd.Series) -> str:
    """Of two categories, the one counted as 1: the one that is no negation, or else the rarer."""
    counts = column.value_counts().sort_index().sort_values(kind="stable")
    affirmative = [level for level in counts.index if not _NEGATION.match(level)]
    return str((affirmative or counts.index)[0])


def looks_counted(response: pd.Series, measure: Measure, *, has_exposure: bool = False) -> bool:
    """Whole numbers that are taken for counts. Where only their size spoke against that, an exposure settles it."""
    return are_whole(response) and (measure.is_counted or (has_exposure and measure.basis == "values"))


def suggest_family(response: pd.Series, measure: Measure, *, has_exposure: bool = False) -> FamilySuggestion:
    """Judged from the response alone, as textbooks do. `fitting.family` goes on from here."""
    values = response.dropna()
    if not is_numeric(values) and values.nunique() == 2:
        return FamilySuggestion("binomial", Message("model.suggest_two_categories", event=event_of(values)))
    if not is_numeric(values) or values.empty:
        return FamilySuggestion("gaussian", Message("model.suggest_nothing"))
    y = values.to_numpy(float)
    if np.isin(y, (0, 1)).all() and not (measure.is_counted and (has_exposure or measure.basis == "user")):
        return FamilySuggestion("binomial", Message("model.suggest_binomial"))
    if not are_whole(values):
        key = "measures.suggest_fractions" if measure.is_counted else "model.suggest_gaussian"
        return FamilySuggestion("gaussian", Message(key))
    if not looks_counted(values, measure, has_exposure=has_exposure):
        key = "measures.suggest_stated" if measure.basis == "user" else "checks.suggest_amount"
        return FamilySuggestion("gaussian", Message(key))
    zeros = float(np.mean(y == 0))
    if zeros >= _MANY_ZEROS and zeros > 1.2 * np.exp(-y.mean()):
        return FamilySuggestion("zip", Message("model.suggest_zip", share=zeros))
    ratio = float(y.var() / y.mean())
    if ratio > _CLEARLY_OVERDISPERSED:
        return FamilySuggestion("poisson", Message("model.suggest_spread_counts", ratio=ratio))
    return FamilySuggestion("poisson", Message("model.suggest_poisson"))
