"""Tables with places across the top. They are turned first, so that totals and numbers are judged the right way up."""

from itertools import chain, takewhile

import numpy as np

from gwdash.reading.cells import STORED_MARK, Cells, Kind, Positions
from gwdash.reading.grid import Grid, build_grid
from gwdash.reading.header import column_labels
from gwdash.reading.limits import check_shape
from gwdash.reading.options import format_rows
from gwdash.reading.profile import Profile
from gwdash.reading.words import CODE_HEADER, SERIAL_HEADER, TIME_HEADER
from gwdash.texts import Message, Notice, UserError

_PLACE_COLUMN = "Wilayah"
_LEAST_FILLED = 0.7


def turn(profile: Profile, header: list[int], names: list[str]) -> tuple[Grid, list[Notice]]:
    """A row for each place, numbered as its first column. The columns on the left make the new header."""
    grid, used = profile.grid, np.flatnonzero(profile.core).tolist()
    leading = list(takewhile(lambda column: _describes_rows(profile, column, names[column]), used))
    labels = [column for column in leading if not SERIAL_HEADER.fullmatch(names[column])] or leading
    places = used[len(leading) :]
    if not header or not labels or not places:
        raise UserError(Message("reading.cannot_turn"))
    below = np.arange(header[-1] + 1, len(grid))
    has_values = (grid.kinds[below][:, places] != Kind.EMPTY).any(axis=1)
    check_shape(len(places), int(has_values.sum()))
    rows = np.array([row for row in below[has_values] if not profile.is_numbering(row)], dtype=np.intp)
    parts = [_carried_down(grid.columns[column], rows, column == labels[0] != labels[-1]) for column in labels]
    headers = [" ".join(filter(None, words)) for words in zip(*parts, strict=True)]
    held = _places_and_measures(grid, header, places)
    measures = list(dict.fromkeys(measure for _, columns in held for measure in columns)) or [""]
    check_shape(len(held), len(measures) * len(rows))
    headers = [f"{measure} {one}".strip() for measure in measures for one in headers]
    records = []
    for place, columns in held or [(names[column], {"": column}) for column in places]:
        cells = (
            _as_typed(grid.columns[columns[one]], rows) if one in columns else [""] * len(rows) for one in measures
        )
        records.append((min(columns.values()) + 1, [place, *chain.from_iterable(cells)]))
    notices = [Notice("info", Message("reading.turned"))]
    if skipped := grid.row_numbers[np.setdiff1d(below, rows)].tolist():
        notices.append(Notice("info", Message("reading.not_turned", rows=format_rows(skipped).split(", "))))
    return build_grid([(1, [_PLACE_COLUMN, *headers]), *records]), notices


def _places_and_measures(grid: Grid, header: list[int], used: list[int]) -> list[tuple[str, dict[str, int]]]:
    """Each place's column for each measure, if places stand over the same few measures, or under them. Else nothing."""
    labels = column_labels(grid, header)
    levels = [level for level in zip(*(labels[column] for column in used), strict=True) if len(set(level)) > 1]
    named = [level for level in levels if sum(map(str.isdecimal, level)) < len(level) / 2]
    if len(levels) < 2 or not named:
        return []
    places = max(named, key=lambda level: len(set(level)))
    others = zip(*(level for level in levels if level is not places), strict=True)
    measures = [" ".join(filter(None, parts)) for parts in others]
    cells = len(set(zip(places, measures, strict=True)))
    if not cells == len(used) >= _LEAST_FILLED * len(set(places) - {""}) * len(set(measures) - {""}):
        return []
    held: dict[str, dict[str, int]] = {}
    for place, measure, column in zip(places, measures, used, strict=True):
        held.setdefault(place, {})[measure] = column
    # "Kabupaten" and "Kota" over their names are no measures.
    return list(held.items()) if len(used) >= 1.5 * len(held) else []


def _describes_rows(profile: Profile, column: int, name: str) -> bool:
    is_named_so = SERIAL_HEADER.fullmatch(name) or TIME_HEADER.fullmatch(name) or CODE_HEADER.search(name)
    return bool(is_named_so or not profile.numeric[column])


def _carried_down(cells: Cells, rows: Positions, is_outer: bool) -> list[str]:
    """An indicator is often written once, beside the first of its years."""
    texts = cells.texts(rows)
    for row in range(1, len(texts)) if is_outer else ():
        texts[row] = texts[row] or texts[row - 1]
    return texts


def _as_typed(cells: Cells, rows: Positions) -> list[str]:
    stored = cells.kinds[rows] == Kind.STORED
    return [STORED_MARK * bool(mark) + text for mark, text in zip(stored, cells.texts(rows), strict=True)]
