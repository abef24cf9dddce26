"""Coordinates as people type them: 7°15'30" LS, S 7 15.5, 112,75 BT, or both in one cell."""

import math
import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_NUMBER = r"\d+(?:[.,]\d+)?"
_SIDE = r"LS|LU|BT|BB|[NSEWUTB]"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})?\s*(?P<minus>[-−–])?\+?\s*(?P<degrees>{_NUMBER})"
    rf"(?:[°º˚⁰ᵒoO*:\s]+(?P<minutes>{_NUMBER})(?:['’‘′`´:\s]+(?P<seconds>{_NUMBER}))?)?"
    rf"[°º˚⁰ᵒoO'’‘′`´\"”“″\s]*(?P<after>{_SIDE})?\.?",
    re.IGNORECASE,
)
_NEGATIVE_SIDES = ("LS", "S", "BB", "W", "B")
_LONGEST_CELL = 80


def parse_angle(text: str) -> float:
    """Decimal degrees, or any plain number; NaN if the text is neither."""
    angle = _ANGLE.fullmatch(text.strip()) if len(text) <= _LONGEST_CELL else None
    if not angle:
        return math.nan
    degrees, minutes, seconds = (
        float((angle[part] or "0").replace(",", ".")) for part in ("degrees", "minutes", "seconds")
    )
    if minutes >= 60 or seconds > 60 or (angle["minutes"] and degrees % 1):
        return math.nan
    side = (angle["before"] or angle["after"] or "").upper()
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if angle["minus"] or side in _NEGATIVE_SIDES else 1)


def parse_column(column: pd.Series) -> NDArray[np.float64]:
    if column.dtype == float:
        return column.to_numpy(dtype=float, copy=True)
    return column.map({text: parse_angle(text) for text in column.dropna().unique()}).to_numpy(dtype=float, copy=True)


def parse_pairs(column: pd.Series) -> NDArray[np.float64]:
    """Cells such as "-7.25, 112.75", latitude first as map services write them. The result has x first."""
    pairs = {text: _pair(text) for text in column.dropna().unique() if isinstance(text, str)}
    return np.array([pairs.get(text, (math.nan, math.nan)) for text in column], dtype=float).reshape(-1, 2)


def _pair(text: str) -> tuple[float, float]:
    text = text.strip("()[] ")[:_LONGEST_CELL]
    for separator in (r"\s*;\s*", r",\s+", ",", r"(?<=[SUN])\s+", r"\s+"):
        parts = re.split(separator, text)
        # A lone comma between whole numbers is a decimal mark.
        if len(parts) == 2 and not text.replace(",", "").lstrip("-").isdigit():
            return parse_angle(parts[1]), parse_angle(parts[0])
    return math.nan, math.nan
