"""What a table's other columns say about each row's region: its province, and whether it is a regency or a city."""

import re
from collections.abc import Iterator, Mapping
from functools import cache

import numpy as np
import pandas as pd

from gwdash.regions.boundaries import register
from gwdash.regions.matching import NOWHERE, Rows
from gwdash.regions.spelling import kind_of_code, kind_of_title, kinds, spell

_CODE_HEADER = re.compile(r"kode|kd|code|id|kab|bps|dagri|cc_2", re.IGNORECASE)
_REGENCY_CODE = re.compile(r"(?:ID)?(?:([1-9]\d)[.,]?(\d\d)(?:0{3}|0{6})?|(\d\d?))", re.IGNORECASE)
_SAMPLED = 600
_LEAST_AGREEMENT = 0.9


def area_of(province: str) -> str:
    """The same for provinces that files mix up: those of Papua, whose codes differ too, and the two made of Kaltim."""
    return "9" if province.startswith("9") else "64" if province == "65" else province


@cache
def regency_areas() -> tuple[str, ...]:
    return tuple(map(area_of, register("regencies")["province_38"]))


def split_code(text: str) -> tuple[str, str]:
    """A regency code's province and last two digits. Either is empty when it is not there."""
    # A spreadsheet turns 35.10 into 35.1.
    code = _REGENCY_CODE.fullmatch(re.sub(r"^\d\d[.,]\d$", r"\g<0>0", text))
    return (code[1] or "", code[2] or code[3].zfill(2)) if code else ("", "")


def gather_clues(rows: Rows, column: str, codes: pd.Series, sure: pd.Series) -> pd.DataFrame:
    """Each row's `area` and `kind`, or "". `codes` stood before the names; `sure` is the region a name alone gives.

    A column is believed only if it agrees with the names that need no help, so a serial number is never read as a code.
    """
    known = (sure != NOWHERE).to_numpy()
    truths = {"area": np.array(regency_areas())[sure], "kind": np.array(kinds("regencies"))[sure]}
    clues = pd.DataFrame("", index=sure.index, columns=list(truths), dtype=object)
    for clue, said in _offered(rows, column, codes):
        checked = known & (said != "").to_numpy()
        agrees = said[checked] == truths[clue][checked]
        # Cities are few, so a column that calls everything a regency would pass on the total alone.
        shares = agrees.groupby(truths[clue][checked]).mean() if clue == "kind" else pd.Series([agrees.mean()])
        if not (shares < (_LEAST_AGREEMENT if clue == "kind" else 0.5)).any():
            clues[clue] = clues[clue].where(clues[clue] != "", said)
    return clues


def _offered(rows: Rows, column: str, codes: pd.Series) -> Iterator[tuple[str, pd.Series]]:
    yield from _from_codes(codes, may_be_short=True)
    if rows.sections:
        yield from _from_words(pd.Series(rows.sections, dtype=object), names_provinces=True)
    for name in rows.frame.columns.drop(column):
        values = rows.frame[name].head(_SAMPLED).dropna()
        is_text, is_named_code = values.dtype != float, bool(_CODE_HEADER.search(name))
        if is_named_code or is_text or ((values % 1 == 0) & values.between(1101, 9699)).all():
            texts = rows.texts(name)
            yield from _from_codes(texts, may_be_short=is_named_code and "prov" not in name.lower())
            if is_text and texts.nunique() <= 100:
                # A label may be written once, beside the first row of its block.
                texts = texts.mask(texts == "").ffill().fillna("") if _labels_blocks(texts) else texts
                yield from _from_words(texts, names_provinces=bool(re.search("pro[vp]|wadmpr|_1|adm1", name, re.I)))


def _labels_blocks(texts: pd.Series) -> bool:
    written = texts[texts != ""]
    return bool(texts.iat[0] and 2 * len(written) <= len(texts) and (written != written.shift()).all())


def _from_codes(texts: pd.Series, may_be_short: bool) -> Iterator[tuple[str, pd.Series]]:
    distinct = [text for text in texts.unique() if text]
    if not distinct or len(distinct) > _SAMPLED:
        return
    parts = {text: split_code(text) for text in distinct}
    if sum(bool(last) for _, last in parts.values()) < _LEAST_AGREEMENT * len(parts):
        return
    areas = {text: area_of(province) for text, (province, _) in parts.items() if province}
    if not set(areas.values()) <= set(regency_areas()) or not (areas or may_be_short):
        return
    endings = {int(last) for _, last in parts.values() if last}
    # No regency's code ends in 40 to 70, nor any city's in more than 79.
    if any(40 <= ending <= 70 or ending > 79 for ending in endings) or (max(endings) < 71 and not areas):
        return
    yield "area", _said(texts, areas)
    yield "kind", _said(texts, {text: kind_of_code(last) for text, (_, last) in parts.items() if last})


def _from_words(texts: pd.Series, names_provinces: bool) -> Iterator[tuple[str, pd.Series]]:
    distinct = [text for text in texts.unique() if text]
    titles = {text: kind for text in distinct if (kind := kind_of_title(text)) in ("regency", "city")}
    if "regency" in titles.values():
        yield "kind", _said(texts, titles)
    codes = register("provinces-38")["code"]
    areas = {text: area_of(codes.iat[one]) for text in distinct for one in spell(text, "provinces-38").regions}
    if areas and (names_provinces or len(areas) == len(distinct)):
        yield "area", _said(texts, areas)


def _said(texts: pd.Series, meanings: Mapping[str, str]) -> pd.Series:
    return texts.map(lambda text: meanings.get(text, ""))
