"""Columns of a table as terms of a model: numbers as they are, categories as dummies."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gwdash.analysis.spec.design import Part, Term
from gwdash.arrays import Floats
from gwdash.texts import Message, UserError

MOST_CATEGORIES = 40


def is_numeric(column: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(column))


def categories_of(column: pd.Series) -> pd.Series:
    """The cells as text, with a code such as 3.0 written "3"."""
    return column.map(lambda code: f"{code:.15g}", na_action="ignore") if is_numeric(column) else column


def make_terms(frame: pd.DataFrame, predictors: Sequence[str], categorical: Sequence[str], part: Part) -> list[Term]:
    """The intercept, then a term for each number and for each category but the commonest."""
    prefix = "zero_" if part == "zero" else ""
    terms = [Term(f"{prefix}intercept", part=part)]
    for name in predictors:
        if is_numeric(frame[name]) and name not in categorical:
            terms.append(Term(prefix + name, name, part=part))
            continue
        counts = categories_of(frame[name]).value_counts().sort_index()
        if len(counts) > min(MOST_CATEGORIES, max(2, len(frame) // 2)):
            raise UserError(Message("input.too_many_categories", column=name, count=len(counts), rows=len(frame)))
        reference = str(counts.idxmax())
        levels = [str(level) for level in counts.index if level != reference]
        terms += [Term(f"{prefix}{name}={level}", name, level, reference, part) for level in levels]
    return terms


def term_matrix(frame: pd.DataFrame, terms: Sequence[Term], part: Part = "main") -> Floats:
    """One column for each predictor term of a part, without the intercept."""
    columns = [
        (frame[term.variable] if term.level is None else categories_of(frame[term.variable]) == term.level)
        for term in terms
        if term.part == part and term.variable is not None
    ]
    return np.column_stack([column.to_numpy(float) for column in columns]) if columns else np.empty((len(frame), 0))
