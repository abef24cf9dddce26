"""From two columns to points: working out their reference system, and finding the cells that cannot be right."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from gwdash.regions.boundaries import LONGITUDE_LATITUDE
from gwdash.regions.degrees import parse_column, parse_pairs
from gwdash.regions.detection import in_indonesia, names_degrees, names_latitude_first
from gwdash.regions.matching import Rows
from gwdash.regions.mending import KM_A_DEGREE, BadPoint, are_finite, bad_points, tenfold_latitudes
from gwdash.texts import Message, Notice, UserError

Points = NDArray[np.float64]
LengthUnit = Literal["m", "km"]
CoordinateUnit = Literal["degree", "m", "km", "unit"]
PLANE = "plane"
"""In place of a CRS: a flat map of no known part of the earth."""
UTM_ZONES = {
    f"EPSG:{base + zone}": f"{zone}{side}" for zone in range(46, 55) for base, side in ((32600, "N"), (32700, "S"))
}

_METRES = {"m": 1.0, "km": 1000.0}
_NEAR_IN_DEGREES = 1.5
_POINTS_TRIED = 200


@dataclass(frozen=True)
class Point:
    """The user's own coordinates for a row, in place of the file's."""

    row: int
    x: float
    y: float


@dataclass(frozen=True, eq=False)
class Located:
    coords: Points
    """NaN where a row has no usable point."""
    unit: CoordinateUnit
    degrees: Points | None
    """The same points as longitude and latitude, if their reference system is known."""
    bad: tuple[BadPoint, ...]
    notices: tuple[Notice, ...]


def parse_crs(typed: str) -> CRS:
    """An EPSG code, or a UTM zone such as 49S. PROJ strings are not taken, since they can name files."""
    zone = re.fullmatch(r"(?:UTM)?\W*([0-5]?\d|60)\s*([NS])", typed.strip(), re.IGNORECASE)
    code = re.fullmatch(r"(?:EPSG:?\s*)?(\d{4,6})", typed.strip(), re.IGNORECASE)
    number = (32600 if zone[2].upper() == "N" else 32700) + int(zone[1]) if zone else int(code[1]) if code else 0
    try:
        crs = CRS.from_epsg(number)
    except ProjError:
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise UserError(Message("places.bad_crs", crs=typed))
    return crs


def to_degrees(points: Points, crs: CRS | str) -> Points:
    transformer = Transformer.from_crs(crs, LONGITUDE_LATITUDE, always_xy=True)
    return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))


def locate(
    rows: Rows,
    x: str,
    y: str,
    crs: str = "",
    unit: LengthUnit | None = None,
    corrections: Sequence[Point] = (),
    expected: Points | None = None,
) -> Located:
    """`expected` is the longitude and latitude of each row's named region, NaN where it has none."""
    frame = rows.frame
    points = parse_pairs(frame[x]) if x == y else np.column_stack([parse_column(frame[x]), parse_column(frame[y])])
    points[~np.isfinite(points) | (np.abs(points) > 1e15)] = np.nan
    system = parse_crs(crs) if crs and crs != PLANE else None
    expected = np.full_like(points, np.nan) if expected is None else expected
    if system.is_geographic if system else not crs and not unit and _are_degrees(points, x, y):
        return _in_degrees(rows, (x, y), points, system, corrections, expected)
    notices = []
    if not crs and (found := _find_zone(points, expected, unit)):
        crs, unit, is_swapped = found
        system = parse_crs(crs)
        notices.append(Notice("info", Message("places.zone_found", zone=UTM_ZONES[crs], crs=crs, unit=unit)))
        if is_swapped:
            points, (x, y) = points[:, ::-1].copy(), (y, x)
            notices.append(Notice("warning", Message("places.swapped", x=x, y=y)))
    if system is None:
        _correct(points, rows, corrections)
        notices += [] if crs else [Notice("warning", Message("places.unknown_crs", x=x, y=y))]
        bad = bad_points(rows, (x, y), points, are_finite(points))
        plane_unit = unit or _unit_in_header(x) or "unit"
        return Located(_without(points, bad, rows), plane_unit, None, bad, (_used((x, y), plane_unit), *notices))
    return _projected(rows, (x, y), points, system, unit, corrections, notices)


def _are_degrees(points: Points, x: str, y: str) -> bool:
    finite = points[are_finite(points)]
    if not len(finite):
        return True
    sizes = np.sort(np.abs(finite), axis=1)
    in_range = ((sizes[:, 0] <= 90) & (sizes[:, 1] <= 180)).mean()
    if names_degrees(x, y) or x == y:
        # Under these headers large numbers have lost their decimal points, unless they have the look of UTM.
        return bool(in_range > 0 or not (_are_utm(finite) or _are_utm(finite[:, ::-1])))
    if max(in_indonesia(finite).mean(), in_indonesia(finite[:, ::-1]).mean()) >= 0.5:
        return True
    # Simulated data lie on a grid, or in a square that starts at or surrounds the origin.
    is_made_up = (finite % 1 == 0).all() or (np.abs(finite).min(axis=0) <= 0.1 * np.ptp(finite, axis=0)).all()
    return bool(in_range >= 0.9 and not is_made_up)


def _are_utm(points: Points) -> bool:
    fits = (((points >= (1e5 * scale, 0)) & (points <= (1.2e6 * scale, 1.1e7 * scale))).all() for scale in (1, 1e-3))
    return any(fits)


def _in_degrees(
    rows: Rows,
    columns: tuple[str, str],
    points: Points,
    crs: CRS | None,
    corrections: Sequence[Point],
    expected: Points,
) -> Located:
    notices = []
    if _is_swapped(points, columns):
        points, columns = points[:, ::-1].copy(), columns[::-1]
        notices.append(Notice("warning", Message("places.swapped", x=columns[0], y=columns[1])))
    if _lacks_minus(points, columns[1], expected):
        points[:, 1] *= -1
        notices.append(Notice("warning", Message("places.made_south", y=columns[1])))
    _correct(points, rows, corrections)
    usable = np.asarray((np.abs(points) <= (180, 90)).all(axis=1))
    if usable.any() and np.abs(np.median(points[usable], axis=0)).max() > 20:
        # Geocoders write 0, 0 for an address they could not find.
        usable &= points.any(axis=1)
    if crs is None:
        usable &= ~tenfold_latitudes(points, expected)
    bad = bad_points(rows, columns, points, usable, expected)
    points = _without(points, bad, rows)
    if crs and crs != CRS(LONGITUDE_LATITUDE):
        points = np.where(np.isfinite(points), to_degrees(points, crs), np.nan)
    return Located(points, "degree", points, bad, (_used(columns, "degree"), *notices))


def _is_swapped(points: Points, columns: tuple[str, str]) -> bool:
    as_given, swapped = (int((np.abs(points) <= limits).all(axis=1).sum()) for limits in ((180, 90), (90, 180)))
    return swapped > as_given or (swapped == as_given and names_latitude_first(*columns))


def _lacks_minus(points: Points, header: str, expected: Points) -> bool:
    """Latitudes are often printed without a sign, under a header that says "south" or not even that."""
    if (points[:, 1] < 0).any():
        return False
    known = np.isfinite(points[:, 1] + expected[:, 1])
    if not known.any():
        return bool(re.search(r"(?<![a-z])(?:ls|selatan)(?![a-z])", header.lower())) and "lu" not in header.lower()
    as_given, turned = (np.abs(sign * points[known, 1] - expected[known, 1]) for sign in (1, -1))
    return bool((turned < as_given).mean() >= 0.9 and np.median(turned) < _NEAR_IN_DEGREES)


def _find_zone(points: Points, expected: Points, unit: LengthUnit | None) -> tuple[str, LengthUnit, bool] | None:
    """The UTM zone, unit and order of columns that put the points nearest their regions, if any puts them near."""
    known = np.flatnonzero(are_finite(points + expected))[:_POINTS_TRIED]
    if not known.size:
        return None
    errors: dict[tuple[str, LengthUnit, bool], float] = {}
    units: tuple[LengthUnit, ...] = (unit,) if unit else ("m", "km")
    for crs in UTM_ZONES:
        # Projecting the regions instead of the points takes one transformation a zone.
        planar = np.column_stack(
            Transformer.from_crs(LONGITUDE_LATITUDE, crs, always_xy=True).transform(*expected[known].T.tolist())
        )
        for tried, is_swapped in product(units, (False, True)):
            metres = points[known, :: -1 if is_swapped else 1] * _METRES[tried]
            errors[crs, tried, is_swapped] = float(np.median(np.hypot(*(metres - planar).T)))
    best = min(errors, key=errors.__getitem__)
    is_near = errors[best] < _NEAR_IN_DEGREES * KM_A_DEGREE * _METRES["km"]
    return best if is_near and _are_utm(points[known, :: -1 if best[2] else 1]) else None


def _projected(
    rows: Rows,
    columns: tuple[str, str],
    points: Points,
    crs: CRS,
    unit: LengthUnit | None,
    corrections: Sequence[Point],
    notices: list[Notice],
) -> Located:
    metres_in_unit = crs.axis_info[0].unit_conversion_factor
    sizes = np.abs(points[are_finite(points)])
    if crs.utm_zone and sizes.size:
        if (sizes <= (180, 90)).all() or (sizes <= (90, 180)).all():
            raise UserError(Message("places.degrees_not_utm", x=columns[0], y=columns[1], crs=crs.name))
        if unit is None and np.median(sizes[:, 0]) < 12_000:
            unit = "km"
            notices.append(Notice("info", Message("places.kilometres", x=columns[0], y=columns[1])))
        if np.median(sizes[:, 0]) * _METRES[unit or "m"] > 3e6:
            points, columns = points[:, ::-1].copy(), columns[::-1]
            notices.append(Notice("warning", Message("places.swapped", x=columns[0], y=columns[1])))
    _correct(points, rows, corrections)
    if unit is None and not math.isclose(metres_in_unit, 1):
        points = points * metres_in_unit
    degrees = to_degrees(points * _METRES[unit or "m"] / metres_in_unit, crs)
    bad = bad_points(rows, columns, points, are_finite(degrees))
    said = (_used(columns, unit or "m"), *notices)
    return Located(_without(points, bad, rows), unit or "m", _without(degrees, bad, rows), bad, said)


def _used(columns: tuple[str, str], unit: str) -> Notice:
    return Notice("good", Message(f"places.by_coordinates_{unit}", x=columns[0], y=columns[1]))


def _unit_in_header(header: str) -> LengthUnit | None:
    found = re.search(r"(?<![a-z])(km|m|meter|metres?|meters)\W*$", header.lower())
    return None if not found else "km" if found[1] == "km" else "m"


def _correct(points: Points, rows: Rows, corrections: Sequence[Point]) -> None:
    for point in corrections:
        points[rows.numbers == point.row] = point.x, point.y


def _without(points: Points, bad: Sequence[BadPoint], rows: Rows) -> Points:
    return np.where(np.isin(rows.numbers, [point.row for point in bad])[:, None], np.nan, points)
