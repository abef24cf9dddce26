"""Finding the columns that hold coordinates."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.regions.degrees import parse_column, parse_pairs

_LONGITUDE = re.compile(r"(?<![a-z])(?:lon|long|lng|long?t?itude?|bujur|bt)(?![a-z])")
_LATITUDE = re.compile(r"(?<![a-z])(?:lat|latt?itude?|langitude|lintang|ls|lu)(?![a-z])")
_PLANE = r"(?:utm|koord|koordinat|coord|coords|coordinate|point|titik|centroid|cent|pos)"
_EASTING = re.compile(rf"easting|{_PLANE}[\W_]*x(?![a-z])|(?<![a-z])x[\W_]*{_PLANE}")
_NORTHING = re.compile(rf"northing|{_PLANE}[\W_]*y(?![a-z])|(?<![a-z])y[\W_]*{_PLANE}")
_BOTH = re.compile(r"koordinat|coord|lat.*lo?n|lokasi|location|gps|titik")
_LETTER_PAIRS = (("x", "y"), ("u", "v"), ("ui", "vi"))
# West, south, east, north.
INDONESIA = (94.0, -11.5, 142.0, 6.5)
_SAMPLED = 2000
_MOST = 0.7


def names_degrees(x: str, y: str) -> bool:
    return any(pattern.search(name.lower()) for pattern in (_LONGITUDE, _LATITUDE) for name in (x, y))


def names_latitude_first(x: str, y: str) -> bool:
    return x != y and bool(_LATITUDE.search(x.lower()) and _LONGITUDE.search(y.lower()))


def in_indonesia(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.asarray(((points >= INDONESIA[:2]) & (points <= INDONESIA[2:])).all(axis=1))


def find_coordinates(frame: pd.DataFrame, *, utm_by_letters: bool = True) -> tuple[str, str] | None:
    """The columns of x and y, by header and values. X and Y are often variables, so they count only by their values."""
    sample = frame.head(_SAMPLED)
    for across, up in ((_LONGITUDE, _LATITUDE), (_EASTING, _NORTHING)):
        xs, ys = ([name for name in sample if one.search(name.lower())] for one in (across, up))
        x, y = (
            next((name for name in ours if name not in theirs and _holds_numbers(sample[name])), None)
            for ours, theirs in ((xs, ys), (ys, xs))
        )
        if x and y:
            return x, y
    by_letters = {re.sub("[^a-z0-9]", "", name.lower()): name for name in reversed(list(sample))}
    for letters in _LETTER_PAIRS:
        if all(letter in by_letters for letter in letters):
            for x, y in (letters, letters[::-1]):
                points = np.column_stack([parse_column(sample[by_letters[letter]]) for letter in (x, y)])
                if _are_degrees(points) or (utm_by_letters and _are_utm_metres(points)):
                    return by_letters[x], by_letters[y]
    for name in sample:
        if _BOTH.search(name.lower()) and np.isfinite(parse_pairs(sample[name])).all(axis=1).mean() >= _MOST:
            return name, name
    return None


def _holds_numbers(column: pd.Series) -> bool:
    values = parse_column(column.dropna())
    # Numbers with several points, such as 112.752.083, are coordinates that a spreadsheet spoiled.
    spoiled = column.dtype != float and column.dropna().str.fullmatch(r"-?[\d.,]+").mean() >= _MOST
    return len(values) > 0 and bool(spoiled or np.isfinite(values).mean() >= 0.5)


def _are_degrees(points: NDArray[np.float64]) -> bool:
    return bool(in_indonesia(points).mean() >= _MOST and (points % 1 != 0).mean() >= 0.5)


def _are_utm_metres(points: NDArray[np.float64]) -> bool:
    points = points[np.isfinite(points).all(axis=1)]
    inside = ((points >= (1e5, 1e6)) & (points <= (1.2e6, 1.1e7))).all()
    return bool(len(points) and inside and np.ptp(points[:, 1]) < 1.2e6)
