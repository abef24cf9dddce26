"""Keeping the rows that have certain values."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arranging.provinces import province_named, provinces_of
from gwdash.reading import Table, cell_text
from gwdash.texts import Message, Notice, UserError

PROVINCE = "province"
"""Stands for each row's province in a table that has no column of this name."""
_PROVINCE_WORDS = (PROVINCE, "provinsi", "propinsi", "prov")
_VALUES_LISTED = 60


def keep_where(table: Table, where: Sequence[str]) -> Table:
    wanted, kept, notices = conditions(table, where), np.ones(len(table.frame), dtype=bool), []
    for column, values in wanted.items():
        if column in table.frame and not _asks_codes_for_a_name(table, column, values):
            kept &= _having(table.frame[column].map(cell_text), column, values)
        else:
            inside, said = _in_provinces(table, values)
            kept &= inside
            notices += said
    listed = [f"{column} = {' / '.join(values)}" for column, values in wanted.items()]
    if not kept.any():
        raise UserError(Message("arrange.none_together", conditions=listed))
    summary = Message("arrange.kept", kept=int(kept.sum()), count=len(kept), conditions=listed)
    return table.take(np.flatnonzero(kept)).noting(Notice("info", summary), *notices)


def conditions(table: Table, where: Sequence[str]) -> dict[str, list[str]]:
    """The values wanted of each column. A column's own name may hold an equals sign."""
    columns = dict.fromkeys(_PROVINCE_WORDS, PROVINCE) | {_loosely(name): name for name in table.frame}
    wanted: dict[str, list[str]] = {}
    for typed in where:
        splits = [(typed[: sign.start()], typed[sign.end() :]) for sign in re.finditer("=", typed)]
        if not splits:
            raise UserError(Message("arrange.bad_where", typed=typed))
        name, value = next((split for split in reversed(splits) if _loosely(split[0]) in columns), splits[0])
        if _loosely(name) not in columns:
            table.require(name)
        wanted.setdefault(name if name in table.frame else columns[_loosely(name)], []).append(value.strip())
    return wanted


def values_of(table: Table, column: str) -> list[str]:
    """What rows can be kept by, in order."""
    if column in table.frame:
        return [cell_text(value) for value in sorted(table.frame[column].dropna().unique())]
    found = provinces_of(table)
    return sorted(set(found[0]) - {""}) if found else []


def _loosely(text: str) -> str:
    return " ".join(text.split()).casefold()


def _asks_codes_for_a_name(table: Table, column: str, values: list[str]) -> bool:
    is_coded = column.lower() in _PROVINCE_WORDS and table.frame[column].dtype == float
    return is_coded and all(map(province_named, values))


def _having(cells: pd.Series, column: str, values: list[str]) -> NDArray[np.bool_]:
    """Case and spacing do not matter, nor how a number or, among provinces, a province is spelt."""
    present, chosen = cells.unique().tolist(), []
    are_provinces = "prov" in column.lower() or "propinsi" in column.lower()
    for value in values:
        spellings = {_loosely(value)}
        if re.fullmatch(r"-?[0-9]+[.,][0-9]{1,2}", value):
            spellings.add(cell_text(float(value.replace(",", "."))))
        province = province_named(value) if are_provinces else ""
        found = [one for one in present if _loosely(one) in spellings or (province and province_named(one) == province)]
        if not found:
            there = sorted(filter(None, present))
            listed = ", ".join(there) if len(there) <= _VALUES_LISTED else there
            raise UserError(Message("arrange.no_such_value", value=value, column=column, values=listed))
        chosen += found
    return np.asarray(cells.isin(chosen))


def _in_provinces(table: Table, values: list[str]) -> tuple[NDArray[np.bool_], list[Notice]]:
    found = provinces_of(table)
    if found is None:
        raise UserError(Message("arrange.no_provinces", columns=list(table.frame)))
    provinces, names = found
    inside = _having(provinces, PROVINCE, values)
    unknown = np.asarray(provinces == "")
    # A misspelt regency among its province's rows is kept, so that placing asks about it.
    known = pd.Series(inside, dtype=float).mask(unknown)
    among = unknown & np.asarray((known.ffill() == 1) & (known.bfill() == 1))
    notices = [
        Notice("warning", Message(key, names=[f"{names.iat[row]} ({table.row_numbers[row]})" for row in rows[:100]]))
        for key, rows in (
            ("arrange.province_by_position", np.flatnonzero(among)),
            ("arrange.province_unknown", np.flatnonzero(unknown & ~among)),
        )
        if rows.size
    ]
    return inside | among, notices
