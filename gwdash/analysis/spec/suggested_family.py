"""Which family a response calls for, and why."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gwdash.analysis.spec.families import Family
from gwdash.analysis.spec.terms import is_numeric
from gwdash.arrays import Floats
from gwdash.texts import Message

_NEGATION = re.compile(r"^(n|no|not|non|tidak|tdk|bukan|belum|false|salah|negatif|negative|absent)\b", re.IGNORECASE)
_MANY_ZEROS = 0.3
_CLEARLY_OVERDISPERSED = 2.0
_LARGE = 1000
"""From this median on, Poisson's noise is 3% or less, and whole numbers behave as measurements do."""


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_EVENTS = _words("kasus|kematian|penderita|kejadian|pasien|meninggal|cases?|deaths?|patients|events|counts?")
_AMOUNTS = _words(
    "rp|rupiah|idr|usd|pendapatan|pengeluaran|belanja|anggaran|harga|upah|gaji|biaya|pdrb|umk|umr|ump|income"
    "|expenditure|spending|price|wages?|salary|cost|gdp|grdp|persen|persentase|percent|pct|indeks|index|skor|score"
)
_PEOPLE = _words("penduduk|pddk|populasi|population|pop|jiwa|inhabitants|residents|people")
_AT_RISK = _words("balita|bayi|kelahiran|lahir hidup|sasaran|births|at.risk|exposure")
_NOT_EVERYONE = re.compile(
    r"%|persen|percent|pct|padat|densit|laju|growth|rasio|ratio|rate|miskin|poor|stunting|gizi|laki|perempuan|male"
    r"|(?<![a-z])(?:per|ln|log|z)(?![a-z])",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class FamilySuggestion:
    family: Family
    reason: Message


def event_of(column: pd.Series) -> str:
    """Of two categories, the one counted as 1: the one that is no negation, or else the rarer."""
    counts = column.value_counts().sort_index().sort_values(kind="stable")
    affirmative = [level for level in counts.index if not _NEGATION.match(level)]
    return str((affirmative or counts.index)[0])


def looks_counted(name: str, y: Floats) -> bool:
    """Whole numbers from 0 up that are no money and no score; and not large, unless the header says they are cases."""
    if (y < 0).any() or (y != np.round(y)).any():
        return False
    if _AMOUNTS.search(name) or "%" in name:
        return False
    return bool(_EVENTS.search(name) or np.median(y) < _LARGE)


def population_column(frame: pd.DataFrame, response: str) -> str | None:
    """A column that looks like the population in which the response was counted."""
    if not is_numeric(frame[response]):
        return None
    for pattern in (_PEOPLE, _AT_RISK):
        for name in frame.select_dtypes("number"):
            if name == response or not pattern.search(name) or _NOT_EVERYONE.search(name) or _EVENTS.search(name):
                continue
            values = frame[name].dropna()
            if not _AMOUNTS.search(name) and 2 * len(values) > len(frame) and values.min() > 0 and values.nunique() > 1:
                return str(name)
    return None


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
    if not looks_counted(str(response.name), y):
        return FamilySuggestion("gaussian", Message("checks.suggest_amount"))
    zeros = float(np.mean(y == 0))
    if zeros >= _MANY_ZEROS and zeros > 1.2 * np.exp(-y.mean()):
        return FamilySuggestion("zip", Message("model.suggest_zip", share=zeros))
    ratio = float(y.var() / y.mean())
    if ratio > _CLEARLY_OVERDISPERSED:
        return FamilySuggestion("poisson", Message("model.suggest_spread_counts", ratio=ratio))
    return FamilySuggestion("poisson", Message("model.suggest_poisson"))
