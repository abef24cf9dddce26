"""Each row's province, from whatever the table has: provinces, regencies' names, or codes."""

import re

import pandas as pd

from gwdash.reading import Table
from gwdash.reading.words import CODE_HEADER, ONLY_SMALL_AREAS
from gwdash.regions import Rows, match_regions, recognise
from gwdash.regions.boundaries import register
from gwdash.regions.spelling import spell

# BPS and Kemendagri give Papua's provinces the same few codes in different orders, so codes cannot part them.
ALL_OF_PAPUA = "Papua (91-97)"
_CODE = r"^(?:ID)?([1-9]\d)(?:\.?\d[\d.]*)?$"
_COLUMNS_TRIED = 12
_MOST = 0.8


def province_named(text: str) -> str:
    """The official name for any usual spelling, such as Jatim; "" if it is no province."""
    found = spell(text, "provinces-38").regions
    return str(register("provinces-38")["name"].iat[min(found)]) if len(found) == 1 else ""


def provinces_of(table: Table) -> tuple[pd.Series, pd.Series] | None:
    """Each row's province or "", and the text that it was told from. None if no column tells."""
    rows = Rows(table.frame, table.row_numbers, table.sections)
    texts = [name for name in table.frame.select_dtypes(exclude="number") if not ONLY_SMALL_AREAS.match(name)]
    known = {name: recognise(rows.texts(name)) for name in texts[:_COLUMNS_TRIED]}
    by_share = sorted((name for name in known if known[name].share >= 0.5), key=lambda name: -known[name].share)
    for name in by_share:
        if known[name].layer != "regencies" and known[name].share >= _MOST:
            said = rows.texts(name)
            return said.map({text: province_named(text) for text in said.unique()}), said
    coded = next(filter(None, (_by_codes(rows, name) for name in table.frame)), None)
    named = next((name for name in by_share if known[name].layer == "regencies"), None)
    if named is None:
        return coded
    provinces = _by_regencies(rows, named)
    if coded:
        provinces = provinces.where(provinces != "", coded[0].replace(ALL_OF_PAPUA, ""))
    return provinces, rows.texts(named)


def _names_by_code() -> dict[str, str]:
    provinces = register("provinces-38")
    return dict(zip(provinces["code"], provinces["name"], strict=True))


def _by_codes(rows: Rows, column: str) -> tuple[pd.Series, pd.Series] | None:
    if column.lower() == "id" or re.search(r"\bpos|_pos", column, re.IGNORECASE):
        return None
    is_named_so = CODE_HEADER.search(column) or re.fullmatch(r"(?i)kab\w*(?:\W+kota)?|prov\w*", column)
    if not is_named_so:
        return None
    said, names = rows.texts(column), _names_by_code() | {str(code): ALL_OF_PAPUA for code in range(91, 98)}
    provinces = said.str.extract(_CODE)[0].map(names).fillna("")
    # A regency's own two digits, or a serial number, would pass for a province.
    is_whole_code = "prov" in column.lower() or said.str.len().median() >= 4
    return (provinces, said) if is_whole_code and (provinces != "").mean() >= _MOST else None


def _by_regencies(rows: Rows, column: str) -> pd.Series:
    """A name that fits both a regency and its city still tells the province."""
    of_regency = register("regencies")["province_38"].map(_names_by_code()).tolist()
    said = rows.texts(column)
    fitting = {name: {of_regency[one] for one in spell(name, "regencies").regions} for name in said.unique()}
    by_name = {name: min(provinces) if len(provinces) == 1 else "" for name, provinces in fitting.items()}
    matching = match_regions(rows, column, "regencies")
    found = zip(matching.positions, matching.matched, said, strict=True)
    return pd.Series([of_regency[at] if matched else by_name[name] for at, matched, name in found], dtype=object)
