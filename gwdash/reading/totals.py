"""Rows that sum up the others. Left in, one would be modelled as a place far larger than the rest."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gwdash.reading.cells import Kind, Mask, Positions, matching
from gwdash.reading.profile import Profile, letters_of
from gwdash.reading.words import (
    ALSO_A_CITY,
    CODE_HEADER,
    COORDINATE_HEADER,
    PROVINCE,
    SERIAL_HEADER,
    SMALL_AREA_HEADER,
    STATISTIC,
    TOTAL,
)

Verdict = Literal["no", "maybe", "yes"]
# With more names than this the rows are villages or districts, some of which share a province's name.
_MOST_REGENCIES = 700
_COLUMNS_SUMMED = 200
_MOST_CLOSING_ROWS = 12
_UNLESS = {Kind.EITHER_POINT: Kind.POINT, Kind.EITHER_COMMA: Kind.COMMA}


@dataclass(frozen=True)
class Totals:
    """Positions in the grid."""

    certain: list[int]
    possible: list[int]


def find_totals(profile: Profile, rows: Positions, names: list[str], title: str) -> Totals:
    """By its word ("Jumlah"), by being the whole of which the others are parts ("Jawa Barat"), or by arithmetic."""
    if len(rows) < 2:
        return Totals([], [])
    labels = _row_names(profile, rows)
    # Without the translation in "Jawa Timur/East Java".
    letters = letters_of(pc.replace_substring_regex(labels, "/.*", ""))
    total = _by_word(profile, rows, labels)
    if profile.name_column is not None:
        total |= _summary_tail(profile, rows, labels, total, names)
    places = np.flatnonzero(~total)
    if places.size:
        total[places] = _by_territory(profile, rows[places], labels.take(places), letters.take(places), names)
    possible = []
    measures = [
        column
        for column in np.flatnonzero(profile.numeric)[:_COLUMNS_SUMMED]
        if not (SERIAL_HEADER.fullmatch(names[column]) or CODE_HEADER.search(names[column]))
    ]
    parts = np.flatnonzero(~total)
    for edge in sorted({*parts[:1], *parts[-1:]}, reverse=True):
        others = ~total & (np.arange(len(rows)) != edge)
        label = labels[edge].as_py()
        arithmetic = _by_arithmetic(profile, rows[edge], rows[others], measures, unnamed=not letters[edge].as_py())
        naming = _by_name(profile, rows[edge], rows[others], label, names, title)
        if "yes" in (arithmetic, naming) or arithmetic == naming == "maybe":
            total[edge] = True
        elif "maybe" in (arithmetic, naming):
            possible.append(int(rows[edge]))
    # A row or two under the table's only total are seldom places.
    if total.sum() == 1 and (below := rows[total.argmax() + 1 :]).size <= min(2, len(rows) / 4):
        possible += below.tolist()
    return Totals(rows[total].tolist(), sorted(set(possible)))


def _row_names(profile: Profile, rows: Positions) -> pa.Array:
    """A total's word may stand in the column of numbers or of provinces, where it leaves the name empty."""
    if profile.name_column is None:
        return pa.array([profile.labels[row] for row in rows], pa.string())
    names = profile.grid.columns[profile.name_column].texts(rows)
    return pa.array([name or profile.labels[row] for name, row in zip(names, rows, strict=True)], pa.string())


def _by_word(profile: Profile, rows: Positions, labels: pa.Array) -> Mask:
    found = matching(labels, TOTAL)
    first = int(profile.core.argmax())
    if profile.numeric[first]:
        found |= matching(profile.grid.columns[first].text.take(rows), TOTAL)
    # Many such rows throughout the table are a category, or indicators named "Jumlah ...".
    inside = np.flatnonzero(~found)
    scattered = found[inside[0] : inside[-1]].sum() if inside.size else len(rows)
    return found & (scattered <= 0.25 * len(rows))


def _by_territory(profile: Profile, rows: Positions, labels: pa.Array, letters: pa.Array, names: list[str]) -> Mask:
    """Indonesia among its provinces or regencies, and a province among regencies."""
    province, nation = matching(letters, PROVINCE), matching(letters, "^indonesia$")
    distinct = len(letters.unique())
    provinces = len(letters.filter(province).unique())
    regencies = matching(letters, "^(?:kab|kota)").any()
    header = "" if profile.name_column is None else names[profile.name_column]
    nation &= bool(provinces or regencies or re.search("prov|kab|wilayah", header, re.IGNORECASE))
    if distinct > _MOST_REGENCIES or distinct < 4 or provinces > 0.3 * distinct or not provinces:
        return nation
    capitals = matching(labels, r"^\P{Ll}+$")
    stands_out = matching(letters, "^pro[vp]") | (capitals & (capitals.mean() < 0.5))
    also_a_city = np.isin(letters.to_numpy(zero_copy_only=False), ALSO_A_CITY)
    # Whoever looked up a row's coordinates took it for a place.
    located = _has_value_under(profile, rows, names, COORDINATE_HEADER)
    at_edge = np.isin(np.arange(len(rows)), np.flatnonzero(~nation)[[0, -1]])
    # Jakarta often stands as one place among cities, and is a total only if its own are listed.
    province &= ~matching(letters, "dki|jakarta") | matching(letters, "jakarta(?:barat|pusat|timur|utara)").any()
    repeats = np.count_nonzero(province) > 1
    return nation | (province & (stands_out | (~also_a_city & ~located & (at_edge | repeats))))


def _by_name(profile: Profile, row: int, others: Positions, label: str, names: list[str], title: str) -> Verdict:
    """For the first or the last row, when its name alone has not settled the matter."""
    if profile.name_column is None or len(others) < 3:
        return "no"
    grid = profile.grid
    name = letters_of(pa.array([label]))[0].as_py()
    other_names = letters_of(grid.columns[profile.name_column].text.take(others))
    if name in ALSO_A_CITY and matching(other_names, PROVINCE).mean() < 0.3:
        # Gorontalo is a regency as well as a city and a province.
        namesakes = matching(other_names, f"^(?:kota|kab|kabupaten)?{name}$").sum()
        return "yes" if namesakes >= (2 if name == "gorontalo" else 1) and len(others) < 20 else "no"
    if SMALL_AREA_HEADER.search(names[profile.name_column]):
        prefix = re.match(r"kab(?:upaten\b|\.)|kota\b", label, re.IGNORECASE)
        if prefix and not matching(other_names, f"^{prefix[0][:3].lower()}").any():
            return "yes" if name.startswith("kab") or label.lower() in title.lower() else "maybe"
    serial = [bool(SERIAL_HEADER.fullmatch(name)) for name in names]
    unnumbered = (grid.kinds[row, serial] == Kind.EMPTY) & (grid.kinds[:, serial][others] != Kind.EMPTY).all(axis=0)
    gaps = grid.after_blank[np.sort(np.append(others, row))[1:]]
    set_apart = gaps.sum() == 1 and gaps[0 if row < others[0] else -1]
    return "maybe" if unnumbered.any() or set_apart else "no"


def _by_arithmetic(profile: Profile, row: int, others: Positions, measures: list[np.intp], unnamed: bool) -> Verdict:
    """A sum is believed when chance is an unlikely cause: it holds in several columns, or to several digits."""
    sums = means = exact_means = larger = compared = 0
    precise = False
    for column in measures:
        own, values = _magnitudes(profile, column, row, others)
        if np.isnan(own) or np.count_nonzero(values) < 2 or values.min() < 0:
            continue
        compared += 1
        larger += own > values.max()
        is_mean = bool(values.min() < values.max() and np.isclose(own, values.mean(), rtol=1e-3))
        means += is_mean
        # A middling place comes near the mean in every year, but not to two decimals.
        exact_means += is_mean and abs(own - values.mean()) <= 0.0051
        # Rounded parts miss their total a little; small counts must be exact.
        if own > values.max() and np.isclose(own, values.sum(), rtol=1e-3) and np.count_nonzero(values) >= 3:
            sums += 1
            telling = (own >= 100 or own % 1) and len(values) >= (4 if own % 10 else 8)
            precise |= bool(telling and np.isclose(own, values.sum(), rtol=1e-4))
    lone_blank = unnamed and profile.name_column is not None
    if lone_blank and compared and 2 * (sums + means) >= compared:
        return "yes"
    if not sums and exact_means >= 2 and 2 * exact_means > compared and len(others) >= 8:
        return "maybe"
    if not sums or 2 * sums < larger:
        return "no"
    if precise or (sums >= 2 and 2 * sums > compared):
        return "yes"
    return "maybe" if len(others) >= 4 else "no"


def _magnitudes(profile: Profile, column: np.intp, row: int, others: Positions) -> tuple[float, NDArray[np.float64]]:
    """Among whole numbers 1.033 is taken as 1033 here, though the column has not been settled yet."""
    cells = profile.grid.columns[column]
    rows = np.append(others, row)
    kinds, values = cells.kinds[rows], cells.values[rows]
    if np.isin(kinds, [Kind.WHOLE, Kind.POINT_GROUPS, Kind.COMMA_GROUPS]).any():
        marked = [either for either, sure in _UNLESS.items() if not (kinds == sure).any()]
        values = np.where(np.isin(kinds, marked), values * 1000, values)
    return float(values[-1]), values[:-1][np.isfinite(values[:-1])]


def _summary_tail(profile: Profile, rows: Positions, labels: pa.Array, total: Mask, names: list[str]) -> Mask:
    """Closing rows named by a statistic, by an earlier year as BPS does, or by nothing, under rows that have names."""
    statistic = matching(labels, STATISTIC)
    worded = total | statistic | matching(labels, r"^(?:Tahun )?(?:19|20)\d\d\W*$")
    has_text = (profile.grid.kinds[:, profile.core][rows] == Kind.TEXT).any(axis=1)
    nameless = ~has_text & ~_has_value_under(profile, rows, names, CODE_HEADER) & ~worded
    worded |= _closing_block(profile, rows, total | statistic, statistic)
    places = np.flatnonzero(~(worded | nameless))
    if len(places) < 3:
        return total
    tail = np.arange(len(rows)) > places[-1]
    # One nameless row straight after the others may be a place whose name was lost.
    apart = tail.sum() > 1 or (tail.any() and profile.grid.after_blank[rows[-1]])
    return np.asarray(tail & (worded | (apart and not nameless[~tail].any())))


def _closing_block(profile: Profile, rows: Positions, worded: Mask, statistic: Mask) -> Mask:
    """From a summary to the end, if what follows is mostly statistics, or lacks cells that every place has.

    A health profile puts rates under its total in this way. Places that follow a subtotal are neither.
    """
    position = np.arange(len(rows))
    present = profile.grid.kinds[:, profile.core][rows] != Kind.EMPTY
    for start in np.flatnonzero(worded & (position >= max(3, len(rows) - _MOST_CLOSING_ROWS))):
        incomplete = ~present[start:, present[~worded & (position < start)].all(axis=0)].all(axis=1)
        if (worded[start:] | incomplete).all() or statistic[start:].sum() >= max(2, (len(rows) - start) / 2):
            return position >= start
    return np.zeros(len(rows), dtype=bool)


def _has_value_under(profile: Profile, rows: Positions, names: list[str], header: re.Pattern[str]) -> Mask:
    columns = [bool(header.search(name)) for name in names]
    return np.asarray((profile.grid.kinds[:, columns][rows] >= Kind.WHOLE).any(axis=1))
