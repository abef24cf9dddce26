"""What each cell of a column holds: nothing, a sign for "missing", a number in one of its spellings, or text."""

import math
import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]

# Put before the digits of a number that a workbook holds as a number, so that one array of text can carry both.
STORED_MARK = "\x01"


class Kind(IntEnum):
    """From MISSING up a cell may stand in a numeric column, and from WHOLE up it has a value."""

    EMPTY = 0
    TEXT = 1
    MISSING = 2
    DASH = 3
    WHOLE = 4
    STORED = 5
    POINT = 6  # 12.5
    COMMA = 7  # 12,5
    POINT_GROUPS = 8  # 1.234.567 or 1.234,5
    COMMA_GROUPS = 9  # 1,234,567 or 1,234.5
    EITHER_POINT = 10  # 1.033
    EITHER_COMMA = 11  # 1,033


_DASHES = pa.array(["-", "--", "---", "–", "—", "−", "‒", "‐", "rp-", "rp -"])
_MISSING = pa.array(
    [
        *[".", "..", "...", "....", "…", "….", "…..", "?", "\\n", "na", "n/a", "n.a", "n.a.", "<na>", "nan", "null"],
        *["none", "missing", "kosong", "tad", "t.a.d", "t.a.d.", "tidak ada data", "tidak tersedia"],
        *["#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"],
    ]
)
_INVISIBLE = r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\x{ad}\x{200b}\x{200e}\x{200f}\x{2060}\x{feff}]"
_WORTH_PARSING = r"(?i)^[^a-z]*(?:rp|idr)?[^a-z]*[0-9０-９][^a-z]*(?:e[-+]?[0-9]+)?(?:[a-z]\))?$"
# The ends of the range of a double or a float, which ArcGIS and rasters write for "no value", however rounded.
GIS_NULL = r"(?i)^[-−]?(?:1[.,](?:79[0-9]*|80*)e\+?308|3[.,]4(?:0[0-9]*)?e\+?0?38|1797693[0-9]{302}(?:[.,]0*)?)$"
_LONGEST_NUMBER = 100
_PLAIN_SIGNS = str.maketrans("０１２３４５６７８９．，－％−–‐‑’", "0123456789.,-%----'")
_FOOTNOTE = re.compile(r"(?: ?\*+\)?| ?[⁰¹²³⁴⁵⁶⁷⁸⁹]+[⁾)]?| \d\)| ?[a-z]\))$")
_DRESSED = re.compile(
    r"""'?(?P<sign>[-+]?)\ ?(?:(?:rp\.?|idr|\$)\ ?(?P<later_sign>-?))?
    (?P<digits>[.,]?\d(?:[\d.,'\ ]*\d)?)(?P<exponent>e[-+]?\d{1,3})?(?:[.,]-?|(?P<last_sign>-))?(?:\ ?°|(?:\ *%)*)""",
    re.IGNORECASE | re.VERBOSE | re.ASCII,
)
_SPELLINGS = [
    (re.compile(pattern), kind, decimal_mark)
    for pattern, kind, decimal_mark in [
        (r"\d+|\d{1,3}(?:[ ']\d{3})+", Kind.WHOLE, ""),
        (r"[1-9]\d{0,2}\.\d{3}", Kind.EITHER_POINT, "."),
        (r"[1-9]\d{0,2},\d{3}", Kind.EITHER_COMMA, ","),
        (r"(?:\d*|\d{1,3}(?:[ ']\d{3})+)\.\d+", Kind.POINT, "."),
        (r"(?:\d*|\d{1,3}(?:[ ']\d{3})+),\d+", Kind.COMMA, ","),
        (r"[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?", Kind.POINT_GROUPS, ","),
        (r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?", Kind.COMMA_GROUPS, "."),
    ]
]


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. A cell such as 1.033 has its value as a decimal here, until the column as a whole is weighed."""

    text: pa.Array
    kinds: NDArray[np.int8]
    values: NDArray[np.float64]

    def take(self, rows: Positions) -> "Cells":
        return Cells(self.text.take(rows), self.kinds[rows], self.values[rows])

    def texts(self, rows: Positions) -> list[str]:
        return list(self.text.take(rows).to_pylist())


def matching(text: pa.Array, pattern: str) -> Mask:
    """Where a regular expression is found. Arrow's engine takes linear time, whatever the text."""
    return _mask(pc.match_substring_regex(text, pattern))


def examine(raw: pa.Array) -> Cells:
    """Tidy a column's text and tell each cell's kind. Plain numbers, the great majority, never pass through Python."""
    stored = _mask(pc.starts_with(raw, STORED_MARK))
    text = _tidy(pc.utf8_ltrim(raw, STORED_MARK) if stored.any() else raw)
    lengths = pc.binary_length(text).to_numpy()
    kinds = (lengths > 0).astype(np.int8)
    values = np.full(len(text), np.nan)
    plain = np.flatnonzero((lengths <= _LONGEST_NUMBER) & matching(text, r"^-?[0-9]+(?:[.,][0-9]+)?$"))
    kinds[plain], values[plain] = _plain_numbers(text.take(plain))
    rest = np.flatnonzero(kinds == Kind.TEXT)
    if rest.size:
        kinds[rest], values[rest] = _other_cells(text.take(rest))
    kinds[stored & (kinds >= Kind.WHOLE)] = Kind.STORED
    return Cells(text, kinds, values)


def _mask(flags: pa.Array) -> Mask:
    return np.asarray(flags.to_numpy(zero_copy_only=False))


def _tidy(text: pa.Array) -> pa.Array:
    if matching(text, r"[^ -~]").any():
        text = pc.replace_substring_regex(text, _INVISIBLE, "")
        text = pc.replace_substring_regex(text, r"[\t-\r]+|\p{Z}", " ")
        text = _composed(text)
    # Exports write ="0101" so that Excel keeps the zero.
    if pc.any(pc.starts_with(text, '="')).as_py():
        text = pc.replace_substring_regex(text, r'^="([^"]*)"$', r"\1")
    return pc.utf8_trim(text, " ")


def _composed(text: pa.Array) -> pa.Array:
    """Join letters to the accents that macOS stores apart."""
    if not matching(text, r"\p{Mn}").any():
        return text
    return pa.array([unicodedata.normalize("NFC", cell) for cell in text.to_pylist()], text.type)


def _plain_numbers(text: pa.Array) -> tuple[NDArray[np.int8], NDArray[np.float64]]:
    point, comma = _mask(pc.match_substring(text, ".")), _mask(pc.match_substring(text, ","))
    either = matching(text, r"^-?[1-9][0-9]{0,2}[.,][0-9]{3}$")
    kinds = np.select(
        [either & point, either & comma, point, comma],
        [Kind.EITHER_POINT, Kind.EITHER_COMMA, Kind.POINT, Kind.COMMA],
        Kind.WHOLE,
    )
    with_points = pc.replace_substring(text, ",", ".") if comma.any() else text
    return kinds.astype(np.int8), with_points.cast(pa.float64()).to_numpy()


def _other_cells(text: pa.Array) -> tuple[NDArray[np.int8], NDArray[np.float64]]:
    encoded = text.dictionary_encode()
    distinct = encoded.dictionary
    kinds, values = np.full(len(distinct), Kind.TEXT, dtype=np.int8), np.full(len(distinct), np.nan)
    lowered = pc.utf8_lower(distinct)
    kinds[_mask(pc.is_in(lowered, _MISSING))] = Kind.MISSING
    kinds[_mask(pc.is_in(lowered, _DASHES))] = Kind.DASH
    short = pc.binary_length(distinct).to_numpy() <= _LONGEST_NUMBER
    candidates = np.flatnonzero(short & matching(distinct, _WORTH_PARSING))
    for position, cell in zip(candidates, distinct.take(candidates).to_pylist(), strict=True):
        kinds[position], values[position] = _dressed_number(cell)
    nulls = matching(distinct, GIS_NULL)
    kinds[nulls], values[nulls] = Kind.MISSING, np.nan
    order = encoded.indices.to_numpy()
    return kinds[order], values[order]


def _dressed_number(text: str) -> tuple[Kind, float]:
    """A number with thousands marks, a currency, a percent sign, a footnote mark, or a minus written another way."""
    text = text.translate(_PLAIN_SIGNS)
    in_brackets = text.startswith("(") and text.endswith(")")
    parts = _DRESSED.fullmatch(text[1:-1].strip() if in_brackets else _FOOTNOTE.sub("", text))
    if parts is None:
        return Kind.TEXT, math.nan
    minus_signs = in_brackets + [parts["sign"], parts["later_sign"], parts["last_sign"]].count("-")
    for spelling, kind, decimal_mark in _SPELLINGS:
        if minus_signs < 2 and spelling.fullmatch(parts["digits"]):
            digits = re.sub(rf"[^\d{decimal_mark}]", "", parts["digits"]).replace(",", ".")
            value = float(digits + (parts["exponent"] or "")) * (-1 if minus_signs else 1)
            if math.isfinite(value):
                return (Kind.STORED if parts["exponent"] else kind), value
    return Kind.TEXT, math.nan
