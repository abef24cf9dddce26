"""Matching a column with districts or villages, of which many share a name. A row is matched only when one fits it."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median_low
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.regions.area_clues import Clue, find_clues
from gwdash.regions.gazetteer import CodeSystem, Gazetteer, area_key, code_digits
from gwdash.regions.matching import NOWHERE, Match, Matching, Mismatch, Rows, by_hand, likely, no_such_region, report
from gwdash.regions.spelling import plain

_MOST = 0.8
_ROWS_THAT_SHOW_THE_AREA = 3
_NAMES_WITH_SUGGESTIONS = 200


@dataclass(frozen=True, eq=False)
class AreaMatching:
    matching: Matching
    """Its targets are only the areas of the regencies that the table touches."""
    targets: NDArray[np.intp]
    """Their positions in the gazetteer."""
    share: float
    """Of the table's places that the gazetteer knows; 0 if the names it knows seem to be there by chance."""


@dataclass
class _Area:
    """The rows that have the same name and the same clues."""

    name: str
    rows: list[int]
    candidates: list[int]
    doubt: Mismatch | None = None
    is_vouched: bool = False
    """The user, a code or another column says where it lies."""
    is_inferred: bool = False

    @property
    def area(self) -> int:
        return self.candidates[0] if len(self.candidates) == 1 and not self.doubt else NOWHERE


def are_area_codes(texts: pd.Series) -> bool:
    lengths = [len(code_digits(text)) for text in texts.unique()[:200] if text]
    return bool(lengths) and sum(length in (6, 7, 10) for length in lengths) >= _MOST * len(lengths)


def match_areas(
    rows: Rows, column: str, gazetteer: Gazetteer, matches: Sequence[Match] = (), system: CodeSystem = ""
) -> AreaMatching:
    names = rows.texts(column)
    are_codes = are_area_codes(names)
    read_as = system or (gazetteer.system_of(names.unique()) if are_codes else "")
    known = {name: gazetteer.coded(name, read_as) if are_codes else gazetteer.named(name) for name in names.unique()}
    clues = [] if are_codes else find_clues(rows, column, gazetteer, [known[name] for name in names])
    groups: dict[tuple[Any, ...], list[int]] = defaultdict(list)
    for row, (name, given) in enumerate(zip(names, by_hand(names, rows.numbers, matches), strict=True)):
        groups[name, given if isinstance(given, str) else None, *(clue.cells[row] for clue in clues)].append(row)
    entries = [
        _given(name, positions, given, gazetteer) if given else _entry(name, positions, known[name], clues, gazetteer)
        for (name, given, *_), positions in groups.items()
        if given != ""
    ]
    named = [entry for entry in entries if entry.name]
    share = sum(bool(entry.candidates) for entry in named) / max(len(named), 1)
    if are_codes:
        _doubt_codes([entry for entry in named if not (entry.is_vouched or system)], share, gazetteer)
    else:
        is_gathered = _settle_by_other_rows(entries, gazetteer)
        entries = _settle_by_neighbouring_rows(entries, gazetteer)
        share *= is_gathered or share >= _MOST or any(not clue.is_broad for clue in clues)
    return AreaMatching(*_matching(entries, names, rows, clues, gazetteer), share)


def _given(name: str, rows: list[int], given: str, gazetteer: Gazetteer) -> _Area:
    """By its label, its code, or its name if no other has it."""
    labels = gazetteer.labels
    namesakes = gazetteer.named(given.rpartition(" (")[0] or given)
    fitting = (
        [one for one in namesakes if plain(labels[one]) == plain(given)]
        or gazetteer.coded(given)
        or gazetteer.named(given)
    )
    if given in labels and not fitting:
        fitting = [labels.index(given)]
    if len(fitting) != 1:
        raise no_such_region(given, labels, fitting or namesakes)
    return _Area(name, rows, fitting, is_vouched=True)


def _entry(name: str, rows: list[int], candidates: list[int], clues: list[Clue], gazetteer: Gazetteer) -> _Area:
    row, coded = rows[0], []
    speaking = [clue for clue in clues if clue.speaks(row)]
    for clue in speaking:
        if clue.is_own_code:
            coded = gazetteer.coded(clue.cells[row], clue.system)
        else:
            candidates = clue.narrow(row, candidates)
    if len(coded) == 1:
        regency = gazetteer.parents["regency"]
        rivals = [] if coded[0] in candidates else [one for one in candidates if regency[one] == regency[coded[0]]]
        return _Area(name, rows, [*coded, *rivals], "conflict" if rivals else None, is_vouched=True)
    doubt: Mismatch | None = None if candidates else "unknown" if name else "blank"
    return _Area(name, rows, candidates, doubt, any(not (clue.is_broad or clue.is_own_code) for clue in speaking))


def _doubt_codes(entries: list[_Area], share: float, gazetteer: Gazetteer) -> None:
    """A few of Kemendagri's codes of villages are BPS's codes of others. So a few that fit are not believed."""
    is_kemendagri_like = all(code_digits(entry.name)[6:7] in ("1", "2", "3", "4") for entry in entries)
    are_few = gazetteer.level == "villages" and share < _MOST and is_kemendagri_like
    for entry in entries:
        as_bps, as_kemendagri = gazetteer.coded(entry.name, "bps"), gazetteer.coded(entry.name, "kemendagri")
        is_either = as_bps != as_kemendagri and as_bps and as_kemendagri and len(entry.candidates) > 1
        if is_either or (are_few and entry.candidates and entry.candidates != as_kemendagri):
            entry.doubt = "code"


def _settle_by_other_rows(entries: list[_Area], gazetteer: Gazetteer) -> bool:
    """Keep to the provinces, regencies and districts that the table is about. Returns whether it has such regencies."""
    known = [entry for entry in entries if entry.candidates and not entry.doubt]
    before, is_gathered = [entry.candidates for entry in known], False
    for kind, parent in gazetteer.parents.items():
        about = _units_listed(known, parent, gazetteer.members[kind])
        inside = [[one for one in entry.candidates if parent[one] in about] for entry in known]
        if sum(map(bool, inside)) < max(_MOST * len(known), 1):
            continue
        is_gathered |= kind == "regency"
        for entry, fitting in zip(known, inside, strict=True):
            if fitting:
                entry.candidates = fitting
            elif kind != "district" and not entry.is_vouched:
                entry.doubt = "elsewhere"
    taken = {entry.area for entry in known}
    for entry, candidates in zip(known, before, strict=True):
        if len(entry.candidates) > 1 and not entry.doubt:
            entry.candidates = [one for one in entry.candidates if one not in taken] or entry.candidates
        entry.is_inferred = entry.area != NOWHERE and len(candidates) > 1
    crowded = _crowded(entries)
    for entry, candidates in zip(known, before, strict=True):
        if entry.is_inferred and entry.area in crowded:
            entry.candidates, entry.is_inferred = candidates, False
    return is_gathered


def _units_listed(entries: list[_Area], parent: list[str], members: dict[str, list[int]]) -> set[str]:
    """Those that have half their areas in the table, or most of its names, or several names found nowhere else."""
    fitting = [{parent[one] for one in entry.candidates} for entry in entries]
    named = Counter(parent[one] for one in {one for entry in entries for one in entry.candidates})
    fitted = Counter(unit for units in fitting for unit in units)
    alone = Counter(unit for units in fitting if len(units) == 1 for unit in units)
    return {
        unit
        for unit, count in fitted.items()
        if (count > 1 and 2 * named[unit] >= len(members.get(unit, ())))
        or count >= max(_MOST * len(entries), _ROWS_THAT_SHOW_THE_AREA)
        or alone[unit] >= _ROWS_THAT_SHOW_THE_AREA
    }


def _crowded(entries: list[_Area]) -> set[int]:
    """Areas that were given more rows than is usual. In a panel every name recurs, so one row is not the measure."""
    sizes: Counter[int] = Counter()
    for entry in entries:
        sizes[entry.area] += len(entry.rows)
    usual = median_low(
        [sizes[entry.area] for entry in entries if entry.area != NOWHERE and not entry.is_inferred] or [1]
    )
    return {area for area, size in sizes.items() if size > usual}


def _settle_by_neighbouring_rows(entries: list[_Area], gazetteer: Gazetteer) -> list[_Area]:
    """In a list that runs regency by regency, a namesake lies with the row above it or the row below."""
    parent = list(gazetteer.parents.values())[-1]
    sure = sorted((row, entry.area) for entry in entries if entry.area != NOWHERE for row in entry.rows)
    steps = [parent[one] == parent[other] for (_, one), (_, other) in pairwise(sure) if one != other]
    if len(steps) < _ROWS_THAT_SHOW_THE_AREA or np.mean(steps) < _MOST:
        return entries
    sure_rows = np.array([row for row, _ in sure])
    kept, guesses = [], []
    for entry in entries:
        if len(entry.candidates) < 2 or entry.doubt:
            kept.append(entry)
            continue
        by_area = defaultdict(list)
        for row, at in zip(entry.rows, np.searchsorted(sure_rows, entry.rows).tolist(), strict=True):
            beside = {parent[area] for _, area in sure[max(at - 1, 0) : at + 1]}
            by_area[tuple(one for one in entry.candidates if parent[one] in beside)].append(row)
        guesses += [
            (_Area(entry.name, rows, list(fitting), is_inferred=True), entry) for fitting, rows in by_area.items()
        ]
    crowded = _crowded([*kept, *(guess for guess, _ in guesses)])
    for guess, entry in guesses:
        if guess.area == NOWHERE or guess.area in crowded:
            guess.candidates, guess.is_inferred = entry.candidates, False
    return [*kept, *(guess for guess, _ in guesses)]


def _matching(
    entries: list[_Area], names: pd.Series, rows: Rows, clues: list[Clue], gazetteer: Gazetteer
) -> tuple[Matching, NDArray[np.intp]]:
    regency, labels = gazetteer.parents["regency"], gazetteer.labels
    taken = {entry.area for entry in entries} - {NOWHERE}
    near = {one for unit in {regency[area] for area in taken} for one in gazetteer.members["regency"].get(unit, ())}
    free = sorted(near - taken)
    doubted = [entry for entry in entries if entry.area == NOWHERE]
    for entry in doubted[:_NAMES_WITH_SUGGESTIONS]:
        if entry.doubt in ("unknown", "elsewhere"):
            entry.candidates = [*_like(entry, free, clues, gazetteer), *entry.candidates]
    targets = np.array(sorted(near | {one for entry in entries for one in entry.candidates}), dtype=np.intp)
    position = {area: index for index, area in enumerate(targets.tolist())}
    positions = np.full(len(names), NOWHERE, dtype=np.intp)
    doubts: dict[int, tuple[Mismatch, Sequence[int]]] = {}
    # A match by name would move every row of that name, so namesakes are asked about one by one.
    namesakes = Counter(plain(entry.name) for entry in entries)
    usual = median_low([len(entry.rows) for entry in entries] or [1])
    for entry in entries:
        if entry.area != NOWHERE:
            positions[entry.rows] = position[entry.area]
            continue
        is_repeated = entry.name and (namesakes[plain(entry.name)] > 1 or len(entry.rows) > usual)
        doubt = "repeated" if is_repeated and entry.doubt != "code" else entry.doubt or "ambiguous"
        doubts |= dict.fromkeys(entry.rows, (doubt, [position[one] for one in entry.candidates]))
    shown = tuple(labels[area] for area in targets)
    inferred = dict.fromkeys((entry.name, labels[entry.area]) for entry in entries if entry.is_inferred)
    return Matching(shown, positions, report(names, rows.numbers, doubts, shown, ()), tuple(inferred)), targets


def _like(entry: _Area, free: list[int], clues: list[Clue], gazetteer: Gazetteer) -> list[int]:
    for clue in clues:
        free = free if clue.is_own_code else clue.narrow(entry.rows[0], free)
    names = [gazetteer.names[one] for one in free]
    alike = likely(area_key(entry.name), names, range(len(names)))
    return [one for name in dict.fromkeys(alike) for one, its in zip(free, names, strict=True) if its == name]
