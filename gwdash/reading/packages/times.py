"""Dates and periods that a statistics package stores as numbers, written out as the rest of the reader knows them."""

import math
import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo

TimeWriter = Callable[[float], str]
_STATA_EPOCH, _SPSS_EPOCH, _R_EPOCH = datetime(1960, 1, 1), datetime(1582, 10, 14), datetime(1970, 1, 1)
_DAY = 86_400
_LABELS = {12: "{}-{:02}", 4: "{}-Q{}", 2: "{}-S{}", 52: "{}-W{:02}"}
_STATA_PER_YEAR = {"m": 12, "q": 4, "h": 2, "w": 52}
_ZOO_PER_YEAR = {"yearmon": 12, "yearqtr": 4}


def with_times_spelt(column: dict[str, Any]) -> list[Any]:
    """The column's values, as text if its display format or R class is one of time. ValueError if one is no date."""
    spelling = _by_class(column.get("classes", ()), column.get("zone")) or _by_format(column.get("format") or "")
    values: list[Any] = column["values"]
    if spelling is None:
        return values
    spelt = cache(spelling)
    try:
        return [spelt(value) if isinstance(value, int | float) else value for value in values]
    except OverflowError as error:
        raise ValueError(column["name"]) from error


def lacks_zone(column: dict[str, Any]) -> bool:
    """R then shows its times in the zone of whichever computer opens the file."""
    return "POSIXct" in column.get("classes", ()) and _zone(column.get("zone")) is None


def _by_class(classes: list[str], zone_name: str | None) -> TimeWriter | None:
    if "POSIXct" in classes:
        zone = _zone(zone_name)
        return lambda seconds: _text(_in_zone(_R_EPOCH + timedelta(seconds=math.floor(seconds)), zone))
    if per_year := next((_ZOO_PER_YEAR[name] for name in classes if name in _ZOO_PER_YEAR), None):
        return lambda years: _period(round(years * per_year), per_year)
    if {"Date", "yearmonth", "yearquarter", "yearweek"}.isdisjoint(classes):
        return None
    return _counted(_R_EPOCH, _DAY, 12 if "yearmonth" in classes else 4 if "yearquarter" in classes else None)


def _by_format(display: str) -> TimeWriter | None:
    if stata := re.match(r"%-?(?:t([cCdwmqh])|d)", display):
        unit = (stata[1] or "d").lower()
        if per_year := _STATA_PER_YEAR.get(unit):
            return lambda count: _period(_STATA_EPOCH.year * per_year + math.floor(count), per_year)
        return _counted(_STATA_EPOCH, _DAY if unit == "d" else 0.001)
    if spss := re.match(r"MOYR|QYR|WKYR|[AEJS]?DATE|YMDHMS", display):
        return _counted(_SPSS_EPOCH, 1, {"MOYR": 12, "QYR": 4}.get(spss[0]))
    return None


def _counted(epoch: datetime, seconds: float, per_year: int | None = None) -> TimeWriter:
    """For a count of so many seconds since the epoch: its date, or the month or quarter that holds it."""

    def spelling(count: float) -> str:
        time = epoch + timedelta(seconds=math.floor(count * seconds))
        return _period(time.year * per_year + (time.month - 1) * per_year // 12, per_year) if per_year else _text(time)

    return spelling


def _period(since_year_zero: int, per_year: int) -> str:
    year, part = divmod(since_year_zero, per_year)
    if not datetime.min.year <= year <= datetime.max.year:
        raise OverflowError
    return _LABELS[per_year].format(year, part + 1)


def _text(time: datetime) -> str:
    return time.replace(tzinfo=None).isoformat(" ").removesuffix(" 00:00:00")


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        return None


def _in_zone(utc: datetime, zone: tzinfo | None) -> datetime:
    try:
        return utc.replace(tzinfo=UTC).astimezone(zone)
    except OSError:
        # Windows knows no local time before 1970.
        return utc.replace(tzinfo=UTC).astimezone(datetime.now().astimezone().tzinfo)
