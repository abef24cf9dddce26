"""Matching one table's rows with another's, such as a boundary file of any country, by name or code."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from statistics import median_low

import numpy as np
import pandas as pd

from gwdash.regions.boundaries import BuiltIn
from gwdash.regions.indonesia import match_regions, recognise
from gwdash.regions.matching import NOWHERE, Match, Matching, Mismatch, Rows, by_hand, no_such_region, report
from gwdash.regions.spelling import plain

_TITLE = re.compile(
    r"^(?:\d[\d.]*\W+)?(?:(?:kecamatan|kec|kelurahan|kel|desa|ds|distrik|gampong|nagari|(?:state|province) of)\b)?"
    r"|\b(?:county|district|province|parish|municipality)$",
    re.IGNORECASE,
)
_CODE = re.compile(r"(?:ID)?\d+(?:\.\d\d+)*|\d\d\.\d")
_CODE_HEADER = re.compile(r"kode|kd|code|key|fips|(?<![a-z])id|id(?![a-z])|bps|dagri|cc_\d", re.IGNORECASE)
_AREA_HEADERS = (
    re.compile("adm2(?:en|name)|name2|wadmkk|(?:nama|nm)?(?:kab(?:upaten)?(?:kota?)?|regency)"),
    re.compile("adm3(?:en|name)|name3|wadmkc|(?:nama|nm)?(?:kec(?:amatan)?|district)"),
)
_COLUMNS_TRIED = 16
_INDONESIAN_SHARE = 0.6
_ROWS_COMPARED = 500
_PARENT_AGREEMENT = 0.7
_LEAST_CODE = 100
_FEWEST_SURE = 5
_MOSTLY = 0.9
_Doubts = dict[int, tuple[Mismatch, Sequence[int]]]


@dataclass(frozen=True)
class KeyColumns:
    left: str
    right: str


def find_key_columns(left: Rows, right: Rows, left_column: str = "", right_column: str = "") -> KeyColumns | None:
    """The columns by which most rows match one to one. Names come before codes, and serial numbers are never tried."""
    # Whole numbers under any header may be a key too, but a few equal values among them are chance.
    for any_number in (False, True):
        lefts, rights = (
            {name: _Keys.of(rows, name) for name in ([column] if column else _identifying(rows, any_number))}
            for rows, column in ((left, left_column), (right, right_column))
        )
        scores = {
            KeyColumns(one, other): score
            for one, other in product(lefts, rights)
            if (score := lefts[one].overlap(rights[other])) > any_number * len(lefts[one].loose) / 2
        }
        if scores:
            return max(scores, key=scores.__getitem__)
    return None


def join_rows(left: Rows, right: Rows, columns: KeyColumns, matches: Sequence[Match] = ()) -> Matching:
    """For each row on the left, the one row on the right that is the same place."""
    names, others = left.texts(columns.left), right.texts(columns.right)
    keys, other_keys = _Keys.of(left, columns.left), _Keys.of(right, columns.right)
    layer = other_keys.layer if keys.is_same_level(other_keys) else None
    has_namesakes = not (keys.is_unique and other_keys.is_unique)
    parents = _parent_columns(left, right, columns) if has_namesakes and not layer else []
    if layer:
        candidates, doubts, official = _by_official_region(left, right, columns, layer)
        targets = _labels(official, right, ())
    else:
        candidates, doubts = _by_key(left, right, columns, parents), {}
        targets = _labels(others, right, parents)
    settled = {} if layer or keys.are_codes else _settled_by_other_rows(right, columns.right, candidates)
    inferred: dict[tuple[str, str], None] = {}
    if keys.are_codes:
        doubts |= _contradicted_by_names(left, right, candidates)
    positions = np.full(len(names), NOWHERE, dtype=np.intp)
    by_label = {label: position for position, label in enumerate(targets)}
    for row, (given, fitting) in enumerate(zip(by_hand(names, left.numbers, matches), candidates, strict=True)):
        if isinstance(given, str):
            doubts.pop(row, None)
            positions[row] = by_label[given] if given in by_label else _labelled(given, targets, others, right)
        elif len(fitting) == 1 and row not in doubts:
            positions[row] = fitting[0]
        elif row in settled:
            positions[row], inferred[names.iat[row], targets[settled[row]]] = settled[row], None
        elif row not in doubts:
            doubts[row] = ("repeated" if fitting else "unknown" if names.iat[row] else "blank", fitting)
    free = np.setdiff1d(np.arange(len(targets)), positions).tolist()
    return Matching(targets, positions, report(names, left.numbers, doubts, targets, free), tuple(inferred))


@dataclass(frozen=True)
class _Keys:
    """A column's distinct values, in the forms in which they are compared."""

    loose: frozenset[str]
    is_unique: bool
    are_codes: bool
    layer: BuiltIn | None
    known: int

    @classmethod
    def of(cls, rows: Rows, column: str) -> "_Keys":
        texts = rows.texts(column)
        distinct = [text for text in texts.unique() if text]
        loose = frozenset(map(_loose_key, distinct))
        are_codes = bool(distinct) and all(map(_CODE.fullmatch, distinct[:100]))
        found = None if are_codes else recognise(texts)
        layer = found.layer if found and found.share >= _INDONESIAN_SHARE else None
        return cls(loose, len(loose) == len(texts), are_codes, layer, found.count if found else 0)

    def is_same_level(self, other: "_Keys") -> bool:
        return bool(self.layer and other.layer) and (self.layer == "regencies") == (other.layer == "regencies")

    def overlap(self, other: "_Keys") -> float:
        count = len(self.loose & other.loose)
        if self.is_same_level(other):
            # Two code systems collide in Indonesia, so its names are preferred even when fewer of them are distinct.
            return 2 * max(count, min(self.known, other.known))
        return count - 0.5 * bool(count and self.are_codes)


def _key(text: str) -> str:
    """A code loses its dots and leading zeros, and 35.1 is 35.10: spreadsheets do both."""
    if not _CODE.fullmatch(text):
        return plain(text)
    lost_zero = "0" if text[-2:-1] == "." else ""
    return text.removeprefix("ID").replace(".", "").lstrip("0") + lost_zero or "0"


def _loose_key(text: str) -> str:
    return _key(_TITLE.sub("", text) or text) if not _CODE.fullmatch(text) else _key(text)


def _identifying(rows: Rows, any_number: bool = False) -> list[str]:
    columns = []
    for name in rows.frame:
        values = rows.frame[name].dropna()
        if values.dtype != float or _CODE_HEADER.search(name) or (any_number and _may_be_codes(values)):
            numbers = pd.to_numeric(values.head(1000), errors="coerce")
            # Joining 1, 2, 3 to 1, 2, 3 would be joining by row order.
            if not (numbers.notna().all() and numbers.min() <= 1):
                columns.append(name)
    return sorted(columns, key=lambda name: -rows.frame[name].nunique())[:_COLUMNS_TRIED]


def _may_be_codes(numbers: pd.Series) -> bool:
    return bool((numbers % 1 == 0).all() and numbers.min() >= _LEAST_CODE and numbers.nunique() > 2)


def _by_key(left: Rows, right: Rows, columns: KeyColumns, parents: Sequence[KeyColumns]) -> list[list[int]]:
    """By the name as written, or else without its title; then namesakes are told apart by the areas they lie in."""
    exact, loose = defaultdict(list), defaultdict(list)
    for position, text in enumerate(right.texts(columns.right)):
        if _key(text):
            exact[_key(text)].append(position)
            loose[_loose_key(text)].append(position)
    texts = left.texts(columns.left)
    candidates = [exact.get(_key(text)) or loose.get(_loose_key(text), []) for text in texts]
    # A name may belong to a place elsewhere, but a code that fits one row needs no other column's word.
    settled = [
        len(fitting) == 1 and bool(_CODE.fullmatch(text)) for fitting, text in zip(candidates, texts, strict=True)
    ]
    for pair in parents:
        ours, theirs = _area_keys(left, pair.left), _area_keys(right, pair.right)
        candidates = [
            [position for position in fitting if theirs[position] == area] if area and not is_settled else fitting
            for fitting, area, is_settled in zip(candidates, ours, settled, strict=True)
        ]
    return candidates


def _settled_by_other_rows(right: Rows, column: str, candidates: list[list[int]]) -> dict[int, int]:
    """In a table that lists whole regencies or districts, a namesake is the one that lies in them."""
    sure = Counter(fitting[0] for fitting in candidates if len(fitting) == 1)
    doubted = {row: fitting for row, fitting in enumerate(candidates) if len(fitting) > 1}
    if len(sure) < _FEWEST_SURE or not doubted:
        return {}
    # A name that comes more often than the others may be several places.
    usual, repeats = median_low(sure.values()), Counter(tuple(fitting) for fitting in doubted.values())
    settled: dict[int, int] = {}
    for name in _area_columns(right):
        areas = right.texts(name).tolist()
        sizes, listed = Counter(areas), Counter(areas[one] for one in sure)
        whole = {area for area, count in listed.items() if area and 2 * count >= sizes[area]}
        if name == column or sum(listed[area] for area in whole) < _MOSTLY * len(sure):
            continue
        for row, fitting in doubted.items():
            near = [one for one in fitting if areas[one] in listed]
            if len(near) == 1 and areas[near[0]] in whole and near[0] not in sure and repeats[tuple(fitting)] <= usual:
                settled.setdefault(row, near[0])
    return settled


def _area_columns(rows: Rows) -> list[str]:
    return [name for header in _AREA_HEADERS for name in rows.frame if header.fullmatch(plain(name))]


def _area_keys(rows: Rows, column: str) -> list[str]:
    texts = rows.texts(column)
    return texts.map({text: re.sub("^kab(?:upaten)?", "", _loose_key(text)) for text in texts.unique()}).tolist()


def _parent_columns(left: Rows, right: Rows, columns: KeyColumns) -> list[KeyColumns]:
    """Other columns, such as the district of a village, on which the two tables nearly always agree."""
    found = [(row, fitting) for row, fitting in enumerate(_by_key(left, right, columns, ())) if fitting]
    found = found[:: len(found) // _ROWS_COMPARED + 1]
    lefts = {name: _area_keys(left, name) for name in _identifying(left) if name != columns.left}
    rights = {name: _area_keys(right, name) for name in _identifying(right) if name != columns.right}
    pairs = []
    for name, ours in lefts.items():
        agreeing = {
            other: sum(bool(ours[row]) and any(theirs[one] == ours[row] for one in fitting) for row, fitting in found)
            for other, theirs in rights.items()
        }
        best = max(agreeing, key=agreeing.__getitem__, default=None)
        if best and agreeing[best] >= max(_PARENT_AGREEMENT * len(found), 1):
            pairs.append(KeyColumns(name, best))
    return pairs


def _by_official_region(
    left: Rows, right: Rows, columns: KeyColumns, layer: BuiltIn
) -> tuple[list[list[int]], _Doubts, pd.Series]:
    """Both sides are matched with the official list, so that "Kab. Toba" finds "TOBA SAMOSIR"."""
    layer = layer if layer == "regencies" else "provinces-38"
    ours, theirs = match_regions(left, columns.left, layer), match_regions(right, columns.right, layer)
    holders = defaultdict(list)
    for position, region in enumerate(theirs.positions.tolist()):
        holders[region].append(position)
    unsure = {number: one.doubt for one in ours.unmatched if one.doubt != "unknown" for number in one.rows}
    unsure_there = {number for one in theirs.unmatched if one.doubt != "unknown" for number in one.rows}
    candidates: list[list[int]] = []
    doubts: _Doubts = {}
    for row, by_key in enumerate(_by_key(left, right, columns, ())):
        region = int(ours.positions[row])
        if region != NOWHERE and region in holders:
            candidates.append(holders[region])
            continue
        # The same spelling is enough only where the official list has nothing to say against it.
        fitting = [one for one in by_key if region == NOWHERE or not theirs.matched[one]]
        candidates.append(fitting)
        if left.numbers[row] in unsure:
            doubts[row] = (unsure[left.numbers[row]], fitting)
        elif any(right.numbers[one] in unsure_there for one in fitting):
            doubts[row] = ("ambiguous", fitting)
    official = np.array(theirs.targets, dtype=object)[theirs.positions]
    return candidates, doubts, right.texts(columns.right).mask(theirs.matched, official)


def _contradicted_by_names(left: Rows, right: Rows, candidates: list[list[int]]) -> _Doubts:
    """Rows whose code leads to one place and whose name to another, as when BPS codes meet Kemendagri's."""
    ours, theirs = (
        Rows(rows.frame[[name for name in _identifying(rows) if not _Keys.of(rows, name).are_codes]], rows.numbers)
        for rows in (left, right)
    )
    columns = find_key_columns(ours, theirs)
    if columns is None:
        return {}
    by_name = join_rows(ours, theirs, columns).positions.tolist()
    return {
        row: ("conflict", (fitting[0], named))
        for row, (fitting, named) in enumerate(zip(candidates, by_name, strict=True))
        if len(fitting) == 1 and named not in (NOWHERE, fitting[0])
    }


def _labels(names: pd.Series, rows: Rows, parents: Sequence[KeyColumns]) -> tuple[str, ...]:
    """Unique names: namesakes get the areas that they lie in, and failing that their row number."""
    labels, shared = names.tolist(), [pair.right for pair in parents]
    for column in dict.fromkeys([*shared, *_area_columns(rows)]):
        extra = rows.texts(column)
        differs = (extra.groupby(np.array(labels, dtype=object)).transform("nunique") > 1) | (column in shared)
        labels = _with_extra(labels, extra.where(differs, None).tolist())
    return tuple(_with_extra(labels, [f"#{number}" for number in rows.numbers]))


def _with_extra(labels: list[str], extra: list[str | None]) -> list[str]:
    counts = Counter(labels)
    return [
        f"{label} ({more})".strip() if isinstance(more, str) and (counts[label] > 1 or not label) else label
        for label, more in zip(labels, extra, strict=True)
    ]


def _labelled(given: str, targets: Sequence[str], names: pd.Series, rows: Rows) -> int:
    if not given:
        return NOWHERE
    # A row's number always serves, as in "Genteng (#2435)", whatever its label now is.
    if numbered := re.fullmatch(r"(.*?) ?\(#(\d{1,9})\)", given):
        for one in np.flatnonzero(rows.numbers == int(numbered[2])).tolist():
            if targets[one].startswith(numbered[1]):
                return int(one)
    fitting = [one for one, pair in enumerate(zip(targets, names, strict=True)) if _key(given) in map(_key, pair)]
    if len(fitting) != 1:
        raise no_such_region(given, targets, fitting)
    return fitting[0]
