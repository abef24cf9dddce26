"""Matching a column with Indonesia's regencies or provinces. A row is matched only when one region fits it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

import numpy as np
import pandas as pd

from gwdash.regions.boundaries import BuiltIn, register
from gwdash.regions.clues import area_of, gather_clues, regency_areas, split_code
from gwdash.regions.matching import NOWHERE, Match, Matching, Mismatch, Rows, by_hand, no_such_region, report
from gwdash.regions.spelling import RegionKind, Spelling, bare, kinds, named_inside, plain, spell

# BPS and Kemendagri number the regencies of these provinces alike: Java outside Jakarta, Bali and West Nusa Tenggara.
SAME_CODES = ("32", "33", "34", "35", "36", "51", "52")
_NAMES_SAMPLED, _OFFICES_SAMPLED = 600, 60
_ROWS_THAT_SHOW_THE_AREA = 3


@dataclass(frozen=True)
class Recognition:
    layer: BuiltIn
    count: int
    """Of distinct names that the layer knows."""
    share: float


@dataclass
class _Region:
    """The rows that have the same name and the same clues."""

    name: str
    rows: np.ndarray
    kind: RegionKind
    candidates: frozenset[int]
    doubt: Mismatch | None = None
    is_given: bool = False

    @property
    def region(self) -> int:
        return next(iter(self.candidates)) if len(self.candidates) == 1 and not self.doubt else NOWHERE


def recognise(names: pd.Series, *, inside: bool = False) -> Recognition:
    """The layer that knows most of a column's names. There are 38 provinces only if one of the four new is named.

    With `inside`, a name counts if it holds a region's, as "Polres Jember" does.
    """
    distinct = [name for name in names.unique() if name][: _OFFICES_SAMPLED if inside else _NAMES_SAMPLED]
    layers: tuple[BuiltIn, ...] = ("provinces-34", "provinces-38", "regencies")
    counts = {
        layer: sum(bool(named_inside(name, layer) if inside else spell(name, layer).regions) for name in distinct)
        for layer in layers
    }
    best = max(layers, key=counts.__getitem__)
    return Recognition(best, counts[best], counts[best] / max(len(distinct), 1))


def layer_of_codes(names: pd.Series) -> BuiltIn | None:
    """The level of a column that holds nothing but regions' codes."""
    parts = [split_code(name) for name in [name for name in names.unique() if name][:_NAMES_SAMPLED]]
    provinces = [area_of(province or last) in regency_areas() for province, last in parts]
    if not parts or np.mean(provinces) < 0.9:
        return None
    if any(province and last != "00" for province, last in parts):
        return "regencies"
    return "provinces-38" if sum((province or last).startswith("9") for province, last in parts) > 2 else "provinces-34"


def match_regions(
    rows: Rows, column: str, layer: BuiltIn, matches: Sequence[Match] = (), kemendagri_codes: bool = False
) -> Matching:
    names, targets = rows.texts(column), tuple(register(layer)["name"])
    spellings = {name: spell(name, layer) for name in names.unique()}
    table = pd.DataFrame({"name": names, "area": "", "kind": "", "given": by_hand(names, rows.numbers, matches)})
    if layer == "regencies":
        sure = {name: min(said.regions) if len(said.regions) == 1 else NOWHERE for name, said in spellings.items()}
        codes = names.map({name: said.code for name, said in spellings.items()})
        table[["area", "kind"]] = gather_clues(rows, column, codes, names.map(sure))
    entries = []
    for (name, area, kind, given), positions in table.groupby(list(table), dropna=False, sort=False).indices.items():
        if not isinstance(given, str):
            entry = _entry(name, positions, spellings[name], layer, kemendagri_codes)
            entries.append(_narrowed(entry, area, kind))
        elif given:
            entries.append(_Region(name, positions, "", frozenset([_named(given, layer)]), is_given=True))
    if layer == "regencies":
        _settle_by_other_rows(entries)
        _doubt_totals(entries)
    _suggest_names_inside(entries, layer)
    return _matching(entries, names, rows, layer, targets, spellings)


def _named(region: str, layer: BuiltIn) -> int:
    fitting = sorted(spell(region, layer).regions)
    if len(fitting) != 1:
        raise no_such_region(region, tuple(register(layer)["name"]), fitting)
    return fitting[0]


def _entry(name: str, rows: np.ndarray, said: Spelling, layer: BuiltIn, kemendagri_codes: bool) -> _Region:
    entry = _Region(name, rows, said.kind, said.regions)
    province, last = split_code(name)
    if last and layer != "regencies" and (last == "00" or not province):
        code, is_shared = province or last, not (province or last).startswith("9")
    elif last and layer == "regencies":
        code, is_shared = f"{province}.{last}", province in SAME_CODES
    else:
        if not said.regions:
            is_province = layer == "regencies" and spell(name, "provinces-38").regions
            entry.doubt = "province" if is_province else "unknown" if name else "blank"
        return entry
    if is_shared or kemendagri_codes:
        entry.candidates = frozenset(np.flatnonzero(register(layer)["code"] == code).tolist())
        entry.doubt = None if entry.candidates else "unknown"
    else:
        entry.doubt = "code"
    return entry


def _narrowed(entry: _Region, area: str, kind: str) -> _Region:
    if entry.doubt or not (area or kind):
        return entry
    areas, region_kinds = regency_areas(), kinds("regencies")
    fitting = frozenset(one for one in entry.candidates if area in ("", areas[one]) and kind in ("", region_kinds[one]))
    if fitting:
        entry.candidates = fitting
    else:
        entry.doubt = "conflict"
    return entry


def _settle_by_other_rows(entries: list[_Region]) -> None:
    """Choose between a regency and a city of one name by the provinces, regions and titles of the other rows."""
    sure = [entry for entry in entries if entry.region != NOWHERE]
    areas = {regency_areas()[entry.region] for entry in sure}
    taken, official = {entry.region for entry in sure}, register("regencies")["name"]
    untitled = _untitled_kind([entry for entry in sure if not entry.is_given])
    if not untitled and _are_all_regencies(entries, taken, areas):
        untitled = "regency"
    # In a panel every name recurs, so a name is repeated only if it has more rows than most.
    usual = median_low([len(entry.rows) for entry in sure] or [1])
    open_entries = [entry for entry in entries if len(entry.candidates) > 1 and not entry.doubt]
    sharing: Counter[frozenset[int]] = Counter()
    for entry in open_entries:
        sharing[entry.candidates] += len(entry.rows)
    for entry in open_entries:
        if sharing[entry.candidates] > usual:
            entry.doubt = "repeated"
            continue
        fitting = entry.candidates
        if len(taken) >= _ROWS_THAT_SHOW_THE_AREA:
            fitting = frozenset(one for one in fitting if regency_areas()[one] in areas) or fitting
        fitting -= taken
        # Only true twins: a bare Pontianak or Banjar is too easily the other one.
        if len(fitting) > 1 and len({(regency_areas()[one], bare(official.iat[one])) for one in fitting}) == 1:
            fitting = frozenset(one for one in fitting if kinds("regencies")[one] == untitled)
        if len(fitting) == 1:
            entry.candidates = fitting
        else:
            entry.doubt = "ambiguous"


def _untitled_kind(sure: list[_Region]) -> RegionKind:
    """What a bare name is, if the table gives every city its title and no regency one, or the reverse."""
    titled: dict[RegionKind, set[bool]] = {"regency": set(), "city": set()}
    for entry in sure:
        titled[kinds("regencies")[entry.region]].add(bool(entry.kind))
    if titled == {"regency": {False}, "city": {True}}:
        return "regency"
    return "city" if titled == {"regency": {True}, "city": {False}} else ""


def _are_all_regencies(entries: list[_Region], taken: set[int], areas: set[str]) -> bool:
    """Whether the table lists every regency of its provinces and leaves out the cities that have names of their own."""
    named = {region for entry in entries for region in entry.candidates}
    within = {region for region, area in enumerate(regency_areas()) if area in areas}
    cities = {region for region in within if kinds("regencies")[region] == "city"}
    return within - cities <= named and bool(cities - named) and not cities & taken


def _doubt_totals(entries: list[_Region]) -> None:
    """A bare "Jambi" beside "Kota Jambi" is the province's total, not the city again."""
    titled = {entry.region for entry in entries if entry.kind or entry.is_given}
    for entry in entries:
        is_second = entry.region != NOWHERE and entry.region in titled and not (entry.kind or entry.is_given)
        if is_second and spell(entry.name, "provinces-38").regions:
            entry.doubt = "taken"


def _suggest_names_inside(entries: list[_Region], layer: BuiltIn) -> None:
    """Beside "Polres Kediri Kota", "Polres Kediri" is the regency."""
    unknown = [entry for entry in entries if entry.doubt == "unknown"][:_NAMES_SAMPLED]
    for entry in unknown:
        entry.candidates = named_inside(entry.name, layer)
    taken = {region for entry in entries if len(entry.candidates) == 1 for region in entry.candidates}
    for entry in unknown:
        entry.candidates = entry.candidates - taken or entry.candidates


def _matching(
    entries: list[_Region],
    names: pd.Series,
    rows: Rows,
    layer: BuiltIn,
    targets: tuple[str, ...],
    spellings: dict[str, Spelling],
) -> Matching:
    positions = np.full(len(names), NOWHERE, dtype=np.intp)
    doubts: dict[int, tuple[Mismatch, Sequence[int]]] = {}
    inferred = {}
    for entry in entries:
        positions[entry.rows] = entry.region
        if entry.region == NOWHERE:
            doubts |= dict.fromkeys(entry.rows.tolist(), (entry.doubt or "ambiguous", tuple(entry.candidates)))
        elif len(spellings[entry.name].regions) > 1 and not entry.is_given:
            inferred[plain(entry.name), entry.region] = (entry.name, targets[entry.region])
    used = set(positions.tolist()) - {NOWHERE}
    free = [position for position in range(len(targets)) if position not in used]
    if layer == "regencies" and len(used) >= _ROWS_THAT_SHOW_THE_AREA:
        areas = {regency_areas()[position] for position in used}
        free = [position for position in free if regency_areas()[position] in areas] or free
    return Matching(targets, positions, report(names, rows.numbers, doubts, targets, free), tuple(inferred.values()))
