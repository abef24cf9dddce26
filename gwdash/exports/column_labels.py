"""The local results in the reader's language. `local_frame` keeps the names that programs rely on."""

import pandas as pd

from gwdash.analysis.report.table import Column
from gwdash.analysis.results.analysis import Analysis
from gwdash.texts import Message, Text
from gwdash.texts.translator import catalogue

_BY_TERM = ("coef", "se", "p", "evidence", "placebo_p", "low", "high")
_CODED = {"status": "model.status_", "caution": "columns.caution_", "evidence": "placebo.grade_"}


def labelled_columns(analysis: Analysis, frame: pd.DataFrame) -> list[Column]:
    """A column for each of the frame's, in its order."""
    terms = {
        f"{kind}_{term.name}": (kind, analysis.term_label(index))
        for index, term in enumerate(analysis.design.terms)
        for kind in _BY_TERM
    }
    columns = []
    for name in frame:
        kind, term = terms.get(name, (name, ""))
        cells = frame[name].to_numpy()
        if kind in _CODED:
            cells = frame[name].map({code: _worded(_CODED[kind] + code, code) for code in set(cells)}).to_numpy()
        columns.append(Column(_worded(f"columns.{kind}", name, term=term), cells))
    return columns


def _worded(key: str, otherwise: str, **values: Text) -> Text:
    return Message(key, **values) if key in catalogue() else otherwise
