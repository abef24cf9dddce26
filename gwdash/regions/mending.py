"""Points that cannot be right, what was probably meant, and points that are merely suspect."""

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
import shapely
from numpy.typing import NDArray

from gwdash.regions.detection import INDONESIA, in_indonesia
from gwdash.regions.matching import Rows
from gwdash.texts import Message

if TYPE_CHECKING:
    import geopandas as gpd

Fault = Literal["blank", "impossible", "swapped", "decimal_point", "ten_times"]
_ROWS_WITH_SUGGESTIONS = 1000
KM_A_DEGREE = 111.2
# By which a simplified border may miss the true one.
_BORDER_ERROR_KM = 0.55
_FAR = 10
_NEAR_DEGREES = 1.5
_ANTARCTICA = -60


@dataclass(frozen=True)
class BadPoint:
    row: int
    typed: tuple[str, str]
    fault: Fault
    suggestion: tuple[float, float] | None = None

    @property
    def why(self) -> Message:
        return Message(f"places.fault_{self.fault}")

    def message(self, name: str) -> Message:
        row = Message("places.bad_point", name=name, row=self.row, x=self.typed[0], y=self.typed[1], why=self.why)
        if self.suggestion is None:
            return row
        x, y = (f"{value:.10g}" for value in self.suggestion)
        return Message("places.bad_point_suggested", point=row, x=x, y=y)


def are_finite(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.asarray(np.isfinite(points).all(axis=1))


def bad_points(
    rows: Rows,
    columns: tuple[str, str],
    points: NDArray[np.float64],
    usable: NDArray[np.bool_],
    expected: NDArray[np.float64] | None = None,
) -> tuple[BadPoint, ...]:
    """The rows that are not `usable`. Repairs are suggested only for degrees, for which `expected` is given."""
    if usable.all():
        return ()
    typed = [rows.texts(column).to_numpy() for column in columns]
    low, high = (
        (points[usable].min(axis=0), points[usable].max(axis=0)) if usable.any() else np.reshape(INDONESIA, (2, 2))
    )
    found: list[BadPoint] = []
    for row in np.flatnonzero(~usable):
        cells = (typed[0][row], typed[1][row])
        fault: Fault = "impossible" if all(cells) else "blank"
        suggestion = None
        if expected is not None and all(cells) and len(found) < _ROWS_WITH_SUGGESTIONS:
            box = (expected[row] - 2, expected[row] + 2) if np.isfinite(expected[row]).all() else (low - 1, high + 1)
            fault, suggestion = _repair(points[row], cells, *box)
        found.append(BadPoint(int(rows.numbers[row]), cells, fault, suggestion))
    return tuple(found)


def distances_outside(degrees: NDArray[np.float64], shapes: "gpd.GeoSeries") -> NDArray[np.float64]:
    """Roughly how many km each point is from its own row's polygon: 0 inside it, at its border, or without either."""
    polygons = shapes.to_numpy()
    checked = are_finite(degrees) & (shapely.area(polygons) > 0)
    distances = np.zeros(len(degrees))
    distances[checked] = KM_A_DEGREE * shapely.distance(polygons[checked], shapely.points(degrees[checked]))
    return np.where(distances > _BORDER_ERROR_KM, distances, 0)


def tenfold_latitudes(points: NDArray[np.float64], expected: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Points that a tenth of their latitude would bring to their own region, or from Antarctica to Indonesia."""
    tenth = points / (1, 10)
    is_homed = (np.abs(tenth - expected) < _NEAR_DEGREES).all(axis=1) & (np.abs(points - expected)[:, 1] > 5)
    return np.asarray(is_homed | (in_indonesia(tenth) & (points[:, 1] < _ANTARCTICA)))


def far_points(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Which points are over ten times as far from the middle as nine in ten are."""
    placed = are_finite(points)
    distances = np.hypot(*(points - np.median(points[placed], axis=0)).T)
    usual = np.quantile(distances[placed], 0.9, method="lower")
    return np.asarray((distances > _FAR * usual) & (usual > 0))


def _repair(
    point: NDArray[np.float64], cells: tuple[str, str], low: NDArray[np.float64], high: NDArray[np.float64]
) -> tuple[Fault, tuple[float, float] | None]:
    if ((low <= point[::-1]) & (point[::-1] <= high)).all():
        return "swapped", (float(point[1]), float(point[0]))
    x, y = (
        _mended(float(value), cell, limit, start, end)
        for value, cell, limit, start, end in zip(point, cells, (180, 90), low, high, strict=True)
    )
    if x is None or y is None or not point.any():
        return "impossible", None
    return "ten_times" if np.allclose(point, (x, 10 * y)) and y else "decimal_point", (x, y)


def _mended(value: float, cell: str, limit: float, low: float, high: float) -> float | None:
    if low <= value <= high:
        return value
    shifted = _with_decimal_point(cell, low, high)
    if abs(value) <= limit and (shifted is None or not np.isclose(10 * shifted, value)):
        return value
    return shifted


def _with_decimal_point(cell: str, low: float, high: float) -> float | None:
    """The largest number with the cell's digits that lies in the range."""
    if not re.fullmatch(r"-?\d[\d.,]{1,30}", cell):
        return None
    digits = re.sub("[.,]", "", cell)
    shifted = (float(f"{digits}e-{places}") for places in range(1, len(digits.lstrip("-")) + 1))
    return next((value for value in shifted if low <= value <= high), None)
