"""Which family a response calls for, and why."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.terms import is_numeric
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


def suggest_family(response: pd.Series) -> FamilySuggestion:
    """Judged from the response alone. The verdict looks again, once the predictors have explained their part."""
    values = response.dropna()
    if not is_numeric(values) and values.nunique() == 2:
        return FamilySuggestion("binomial", Message("model.suggest_two_categories", event=event_of(values)))
    if not is_numeric(values) or values.empty:
        return FamilySuggestion("gaussian", Message("model.suggest_nothing"))
    y = values.to_numpy(float)
    if np.isin(y, (0, 1)).all():
        return FamilySuggestion("binomial", Message("model.suggest_binomial"))
    if (y < 0).any() or (y != np.round(y)).any():
        return FamilySuggestion("gaussian", Message("model.suggest_gaussian"))
    zeros = float(np.mean(y == 0))
    if zeros >= _MANY_ZEROS and zeros > 1.2 * np.exp(-y.mean()):
        return FamilySuggestion("zip", Message("model.suggest_zip", share=zeros))
    ratio = float(y.var() / y.mean())
    if ratio > _CLEARLY_OVERDISPERSED:
        return FamilySuggestion("poisson", Message("model.suggest_spread_counts", ratio=ratio))
    return FamilySuggestion("poisson", Message("model.suggest_poisson"))
