"""CSV: plain for programs, or as the spreadsheet of a language expects it."""

import pandas as pd

from gwdash.analysis.report.records import local_frame
from gwdash.analysis.results.analysis import Analysis
from gwdash.cancelling import checkpoint, steps
from gwdash.exports.cells import never_formula
from gwdash.texts import Translator

_ROWS_A_STEP = 2_000


def local_csv(analysis: Analysis, t: Translator | None = None) -> bytes:
    return csv_bytes(local_frame(analysis), t)


def csv_bytes(frame: pd.DataFrame, t: Translator | None = None) -> bytes:
    """Numbers at full precision, and an empty cell where there is none.

    Without `t`: commas, decimal points and plain UTF-8. With it, a byte-order mark and CRLF for Excel, and in
    Indonesian semicolons and decimal commas.
    """
    guarded = frame.apply(_guarded).set_axis([never_formula(str(header)) for header in frame], axis="columns")
    separator, decimal = (";", ",") if t and t.language == "id" else (",", ".")
    style = {"index": False, "sep": separator, "decimal": decimal, "lineterminator": "\r\n" if t else "\n"}
    starts = steps(range(0, max(len(frame), 1), _ROWS_A_STEP))
    text = "".join(guarded.iloc[start : start + _ROWS_A_STEP].to_csv(header=not start, **style) for start in starts)
    return text.encode("utf-8-sig" if t else "utf-8")


def _guarded(column: pd.Series) -> pd.Series:
    checkpoint()
    if pd.api.types.is_numeric_dtype(column):
        return column
    return column.map(lambda cell: never_formula(cell) if isinstance(cell, str) else cell)
