"""Which of an official file's columns hold each level's names and codes. Every publisher heads them differently."""

import re
from collections.abc import Iterable

import pandas as pd

from gwdash.atlas.atlas import LEVELS, AtlasLevel
from gwdash.regions import code_digits
from gwdash.regions.boundaries import register
from gwdash.regions.spelling import spell

# OCHA and GADM number the levels; BIG and BPS abbreviate them; other copies spell them out.
_NAME_HEADERS: dict[AtlasLevel, str] = {
    "provinces": "adm1(?:en|name|id)|name1|wadmpr|(?:nama|nm)?(?:pro[vp]insi|prov|province)(?:name)?",
    "regencies": "adm2(?:en|name|id)|name2|wadmkk|(?:nama|nm)?(?:kab(?:upaten)?(?:kota?)?|regency)(?:name)?",
    "districts": "adm3(?:en|name|id)|name3|wadmkc|(?:nama|nm)?(?:kec(?:amatan)?|(?:sub)?district|distrik)(?:name)?",
    "villages": "adm4(?:en|name|id)|name4|wadmkd|(?:nama|nm)?(?:(?:desa|kel(?:urahan)?){1,2}|village)(?:name)?",
}
_OWN_NAME = re.compile("name|nama|namobj|shapename")
_CODE_HEADER = re.compile(r"code|kode|^kd|^id|id$|^cc\d|bps|dagri")
_KEMENDAGRI_HEADER = re.compile("dagri|pum|pkab")
_LEVEL_OF_LENGTH: dict[int, AtlasLevel] = {
    2: "provinces",
    4: "regencies",
    6: "districts",
    7: "districts",
    10: "villages",
}
_MOST, _NEARLY_ALL = 0.8, 0.9


def named_levels(headers: Iterable[str]) -> dict[AtlasLevel, str]:
    """The column of names of each level that has one."""
    found: dict[AtlasLevel, str] = {}
    for header in headers:
        for level, pattern in _NAME_HEADERS.items():
            if re.fullmatch(pattern, _plain(header)):
                found.setdefault(level, header)
    return found


def names_and_codes(attributes: pd.DataFrame) -> tuple[pd.DataFrame, bool]:
    """Columns such as `districts` and `districts_code` for each level, empty if unknown; and whether they are BPS's.

    If they are, `districts_kemendagri` and the like hold any of Kemendagri's codes that the file also has.
    """
    named = named_levels(name for name in attributes if attributes[name].str.contains("[A-Za-z]{3}").any())
    bps, kemendagri = _finest_codes(attributes, named.get("regencies"))
    longest = max(_length(bps), _length(kemendagri))
    is_bps = _length(bps) > 0
    own = next((name for name in attributes if _OWN_NAME.fullmatch(_plain(name))), None)
    if own and longest:
        named.setdefault(_LEVEL_OF_LENGTH[longest], own)
    table = pd.DataFrame(index=attributes.index)
    for level, bps_length, kemendagri_length in zip(LEVELS, (2, 4, 7, 10), (2, 4, 6, 10), strict=True):
        table[level] = attributes[named[level]] if level in named else ""
        theirs = _beginnings(kemendagri, kemendagri_length)
        table[f"{level}_code"] = _beginnings(bps, bps_length) if is_bps else theirs
        table[f"{level}_kemendagri"] = theirs if is_bps else ""
    return table.astype(object), is_bps


def _length(codes: pd.Series) -> int:
    return int(codes.str.len().max())


def _beginnings(codes: pd.Series, length: int) -> pd.Series | str:
    return codes.str[:length] if length <= _length(codes) else ""


def _finest_codes(attributes: pd.DataFrame, regencies: str | None) -> tuple[pd.Series, pd.Series]:
    """BPS's and Kemendagri's. A code begins with those of all the areas above it, so the longest says everything."""
    none = pd.Series("", index=attributes.index, dtype=object)
    bps, kemendagri = [none], [none]
    for header in attributes:
        if not _CODE_HEADER.search(_plain(header)) or re.search("^(?:id|fid|gid)$|object|pos", _plain(header)):
            continue
        digits = attributes[header].map(code_digits)
        length = int(digits.str.len().mode().max())
        digits = digits.where(digits.str.len() == length, "")
        if length in _LEVEL_OF_LENGTH and (digits != "").mean() >= _MOST and _are_whole_codes(header, digits):
            names = attributes[regencies] if regencies else none
            (kemendagri if _are_kemendagri(header, attributes[header], digits, names) else bps).append(digits)
    return max(bps, key=_length), max(kemendagri, key=_length)


def _are_whole_codes(header: str, digits: pd.Series) -> bool:
    """BPS also has columns of a regency's own two digits."""
    return digits.str.len().max() > 2 or bool(re.search("pro[vp]|adm1|bps", _plain(header)))


def _are_kemendagri(header: str, written: pd.Series, digits: pd.Series, regencies: pd.Series) -> bool:
    if re.search("bps|pcode", _plain(header)):
        return False
    if _KEMENDAGRI_HEADER.search(_plain(header)) or written.str.contains(".", regex=False).mean() > 0.5:
        return True
    digits, regencies = digits[digits != ""], regencies[digits != ""]
    if _length(digits) <= 4:
        return _length(digits) == 2 or _fit_kemendagri(digits, regencies)
    # Kemendagri's seventh digit tells the kind of village; that of BPS is mostly 0.
    return bool((digits.str.len() == 6).all() or digits.str.fullmatch(r"\d{6}[1-4]\d{3}").mean() > 0.95)


def _fit_kemendagri(digits: pd.Series, regencies: pd.Series) -> bool:
    """A regency's four digits look alike in both systems, so only its name can show that they are not Kemendagri's."""
    codes = register("regencies")["code"].str.replace(".", "").tolist()
    named = ((code, spell(name, "regencies").regions) for code, name in set(zip(digits, regencies, strict=True)))
    fits = [any(codes[one] == code for one in regions) for code, regions in named if regions]
    return sum(fits) >= _NEARLY_ALL * len(fits)


def _plain(header: str) -> str:
    return re.sub("[^a-z0-9]", "", header.lower())
