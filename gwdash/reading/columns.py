"""Making each column numbers or text, and saying what was done to it."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gwdash.reading.cells import GIS_NULL, Cells, Kind, Mask, examine, matching
from gwdash.reading.marks import Habits, find_habits, rule_on_marks
from gwdash.reading.options import ReadOptions
from gwdash.reading.table import Cell, MarkQuestion, Table, Understood
from gwdash.reading.words import CODE_HEADER, COORDINATE_HEADER, GROUP_HEADER, PLACE_HEADER, SMALL_AREA_HEADER
from gwdash.texts import Level, Message, Notice, UserError

MOST_CELLS_LISTED = 1000
# For each remark about a column, what calls for it.
_DRESSINGS = {
    "reading.percent": "[%％]",
    "reading.currency": r"(?i)rp|idr|\$",
    "reading.footnotes": r"[*⁰¹²³⁴⁵⁶⁷⁸⁹]|^[^(]*\)$",
    "reading.brackets": r"^\(|\d-$",
}


def stray_cells(column: pd.Series, row_numbers: NDArray[np.int64]) -> tuple[Cell, ...]:
    """The cells that keep a column of mostly numbers from being numeric. Empty for any other column."""
    if pd.api.types.is_numeric_dtype(column):
        return ()
    cells = examine(pa.array(column.fillna("").tolist(), pa.string()))
    return _listed(cells, cells.kinds == Kind.TEXT, row_numbers) if _mostly_numbers(cells) else ()


def unique_names(names: list[str]) -> list[str]:
    """A second "Total" becomes "Total (2)"."""
    taken, seen = set(names), set()
    result = []
    for name in names:
        unique, copy = name, 1
        while unique in seen or (copy > 1 and unique in taken):
            copy += 1
            unique = f"{name} ({copy})"
        seen.add(unique)
        result.append(unique)
    return result


def make_table(
    columns: dict[str, Cells], row_numbers: NDArray[np.int64], understood: Understood, options: ReadOptions
) -> Table:
    for name in (*options.thousands_columns, *options.decimal_columns, *options.number_columns, *options.text_columns):
        if name not in columns:
            raise UserError(Message("reading.no_column", column=name, columns=list(columns)))
    habits = find_habits(columns, understood.separator)
    converter = _Converter(row_numbers, habits, options)
    frame = pd.DataFrame(
        {name: converter.convert(name, cells) for name, cells in columns.items()},
        index=pd.RangeIndex(len(row_numbers)),
        copy=False,
    )
    shared = [Notice("info", Message(key, columns=names)) for key, names in converter.remarks.items()]
    return Table(
        name="",
        frame=frame,
        row_numbers=row_numbers,
        understood=replace(understood, decimal_marks=tuple(sorted(habits.decimal))),
        notices=(*converter.notices, *shared),
        questions=tuple(converter.questions),
    )


@dataclass
class _Converter:
    row_numbers: NDArray[np.int64]
    habits: Habits
    options: ReadOptions
    notices: list[Notice] = field(default_factory=list)
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    questions: list[MarkQuestion] = field(default_factory=list)

    def convert(self, name: str, cells: Cells) -> NDArray[np.float64] | pd.Series:
        words = cells.kinds == Kind.TEXT
        if name in self.options.text_columns:
            return _as_text(cells, _names_like_gaps(name, cells))
        if name in self.options.number_columns:
            if words.any():
                self._warn("reading.read_as_missing", name, _listed(cells, words, self.row_numbers), "info")
            return self._as_numbers(name, cells)
        if words.any():
            if _mostly_numbers(cells) and not CODE_HEADER.search(name):
                self._warn("reading.stray_text", name, _listed(cells, words, self.row_numbers))
            return _as_text(cells, _names_like_gaps(name, cells))
        if _are_codes(name, cells):
            self.remarks["reading.codes"].append(name)
            return _as_text(cells)
        return self._as_numbers(name, cells)

    def _as_numbers(self, name: str, cells: Cells) -> NDArray[np.float64]:
        values = cells.values
        for ruling in rule_on_marks(name, cells, self.habits, self.options):
            if ruling.reading == "thousands":
                values = np.where(ruling.cells, np.round(values * 1000), values)
                if (short := ruling.cells & (cells.kinds == Kind.POINT)).any():
                    self._warn("reading.lost_zeros", name, _listed(cells, short, self.row_numbers))
            if ruling.basis == "doubt":
                listed, example = _listed(cells, ruling.cells, self.row_numbers), float(cells.values[ruling.cells][0])
                self.questions.append(MarkQuestion(name, listed, ruling.reading, example))
            elif ruling.basis == "evidence" and ruling.reading == "thousands":
                self.remarks["reading.thousands"].append(name)
            elif ruling.basis == "custom":
                self.remarks["reading.three_decimals"].append(name)
        has = np.bincount(cells.kinds, minlength=len(Kind)) > 0
        if has[Kind.MISSING] and (nulls := matching(cells.text, GIS_NULL)).any():
            rows = self.row_numbers[nulls][:MOST_CELLS_LISTED].tolist()
            self.notices.append(Notice("info", Message("reading.gis_null", column=name, rows=rows)))
            has[Kind.MISSING] = (cells.kinds[~nulls] == Kind.MISSING).any()
        if has[Kind.DASH] and self.options.dash_is_zero:
            values = np.where(cells.kinds == Kind.DASH, 0, values)
        for key, applies in {
            "reading.mixed_marks": has[Kind.POINT] and has[Kind.COMMA],
            "reading.dashes": has[Kind.DASH] and not self.options.dash_is_zero,
            "reading.missing_signs": has[Kind.MISSING],
            "reading.no_values": np.isnan(values).all(),
        }.items():
            if applies:
                self.remarks[key].append(name)
        self._remark_on_dressing(name, cells)
        self._warn_of_lost_decimals(name, cells, cells.kinds[values == cells.values])
        return values

    def _remark_on_dressing(self, name: str, cells: Cells) -> None:
        dressed = cells.text.filter(matching(cells.text, r"[^0-9.,\- ]|\d-$") & (cells.kinds >= Kind.WHOLE))
        for key, pattern in _DRESSINGS.items() if len(dressed) else ():
            if matching(dressed, pattern).any():
                self.remarks[key].append(name)
        # A workbook keeps 15% as 0.15, but the text "15%" is read as 15.
        if name in self.remarks.get("reading.percent", ()) and (cells.kinds == Kind.STORED).any():
            percents = matching(cells.text, _DRESSINGS["reading.percent"])
            self._warn("reading.percent_among_stored", name, _listed(cells, percents, self.row_numbers))

    def _warn_of_lost_decimals(self, name: str, cells: Cells, unchanged: NDArray[np.int8]) -> None:
        """An Indonesian Excel opens 3.456789 as three million and saves it as 3.456.789, but leaves 0.25 alone."""
        for decimal, groups in ((Kind.POINT, Kind.POINT_GROUPS), (Kind.COMMA, Kind.COMMA_GROUPS)):
            if (unchanged == decimal).any() and (unchanged == groups).any():
                self._warn("reading.lost_decimals", name, _listed(cells, cells.kinds == groups, self.row_numbers))

    def _warn(self, key: str, name: str, cells: tuple[Cell, ...], level: Level = "warning") -> None:
        self.notices.append(Notice(level, Message(key, column=name, cells=[cell.message for cell in cells])))


def _mostly_numbers(cells: Cells) -> bool:
    return bool((cells.kinds >= Kind.WHOLE).sum() >= max(1, (cells.kinds == Kind.TEXT).sum()))


def _listed(cells: Cells, which: Mask, row_numbers: NDArray[np.int64]) -> tuple[Cell, ...]:
    rows = np.flatnonzero(which)[:MOST_CELLS_LISTED]
    return tuple(Cell(int(row), text) for row, text in zip(row_numbers[rows], cells.texts(rows), strict=True))


def _are_codes(name: str, cells: Cells) -> bool:
    """Digits that a number would not keep: 0101, 35.10, or an identity number of sixteen."""
    present = cells.kinds >= Kind.WHOLE
    if not present.any() or COORDINATE_HEADER.search(name):
        return False
    named_so = bool(CODE_HEADER.search(name))
    if (cells.kinds[present] == Kind.WHOLE).all():
        text = cells.text.filter(present)
        one_length = len(pc.binary_length(text).unique()) == 1
        if matching(text, r"^[0-9]{16}").any():
            return named_so or one_length
        # "05" among 7 and 120 is a careless five.
        return bool(matching(text, r"^0[0-9]+$").any()) and (named_so or one_length)
    if named_so:
        return bool(
            matching(cells.text, r"^[0-9]{2}\.[0-9]{1,2}$")[present].all() and (cells.values[present] % 1).any()
        )
    steps = np.diff(cells.values[present][:1000])
    counting = len(steps) >= 4 and np.isclose(steps, 0.01).mean() >= 0.6 and (steps > 0).all()
    return bool(counting and matching(cells.text, r"^[1-9][0-9]\.[0-9]{2}$")[present].all())


def _names_like_gaps(name: str, cells: Cells) -> Mask | None:
    """Nan is a province of Thailand. Among names, such a word is one more, unless it recurs more than they do."""
    alike = cells.kinds == Kind.MISSING
    if not alike.any() or _mostly_numbers(cells) or not (words := cells.kinds == Kind.TEXT).any():
        return None
    alike &= matching(cells.text, "(?i)^(?:na|nan|null)$")
    others = pd.Series(cells.text.filter(words), dtype="str").value_counts()
    is_headed_so = GROUP_HEADER.search(name) or SMALL_AREA_HEADER.search(name) or PLACE_HEADER.match(name)
    if not (is_headed_so or (len(others) == words.sum() and len(others) > 3)):
        return None
    spelt = pd.Series(cells.text, dtype="str")
    return np.asarray(alike & (spelt.map(spelt[alike].value_counts()) <= others.median()).to_numpy())


def _as_text(cells: Cells, names: Mask | None = None) -> pd.Series:
    gaps = (cells.kinds == Kind.EMPTY) | (cells.kinds == Kind.DASH)
    signs = (cells.kinds == Kind.MISSING) & (True if names is None else ~names)
    if signs.any():
        # Among words, "None" and "kosong" are categories, and among two-letter codes NA is Namibia.
        two_letters = matching(cells.text, "^[A-Z]{2}$")
        codes = two_letters[~gaps].all() and not signs[~gaps].all()
        gaps |= signs & ~matching(cells.text, "(?i)^(?:none|kosong|tad)$") & (not codes)
    return pd.Series(pc.if_else(gaps, None, cells.text), dtype="str")
