"""Long tables, with a row for each place and indicator or category: recognising one, and making columns of it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.reading import Table, cell_text
from gwdash.reading.columns import unique_names
from gwdash.reading.limits import check_shape
from gwdash.reading.words import CODE_HEADER, COORDINATE_HEADER, SERIAL_HEADER, TIME_HEADER
from gwdash.regions import recognise
from gwdash.texts import Message, Notice, UserError

_CATEGORY_HEADER = re.compile(r"indi[ck]ator|varia?b|jenis|[ck]ategor|kelompok|uraian|sex|gender|series|measure", re.I)
_NO_CATEGORY_HEADER = re.compile(
    r"satuan|unit|pro[vp]|kab|kota|kec|desa|kelurahan|wilayah|daerah|lokasi|puskesmas|region|district|place|^nam[ae]$"
    r"|^bagian$",
    re.IGNORECASE,
)
_BARE_VALUE_HEADER = re.compile(r"nilai|value|val|angka|data|data_content|obs_value", re.IGNORECASE)
_MOST_CATEGORIES = 200
_MOST_TEXT_COLUMNS = 12
_LEAST_FILLED = 0.7

Groups = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class _Plan:
    places: Groups
    """For each row, its row in the wide table; then its category."""
    categories: Groups
    measures: list[str]
    dropped: list[str]

    @property
    def cells(self) -> Groups:
        return self.places * (self.categories.max() + 1) + self.categories

    @property
    def size(self) -> int:
        return int((self.places.max() + 1) * (self.categories.max() + 1))


def find_categories(table: Table) -> str:
    """The column of which nearly every place has each value once; empty if there is none."""
    frame = table.frame
    texts = list(frame.select_dtypes(exclude="number"))
    if not 2 <= len(texts) <= _MOST_TEXT_COLUMNS or not frame.duplicated(texts[:1]).any():
        return ""
    counts = {name: frame[name].nunique() for name in texts}
    if max(counts.values()) > len(frame) / 1.4:
        return ""
    candidates = [name for name in texts if 2 <= counts[name] <= _MOST_CATEGORIES and _may_be_categories(frame[name])]
    for name in sorted(candidates, key=lambda name: (not _CATEGORY_HEADER.search(name), counts[name])):
        plan = _plan(table, [name])
        is_grid = len(np.unique(plan.cells)) == len(frame) >= _LEAST_FILLED * plan.size
        if is_grid and plan.measures and plan.places.max() >= 2:
            return name
    return ""


def spread(table: Table, columns: Sequence[str]) -> Table:
    """One row for each place, and period if there are any, numbered as its first row. Nothing is added up."""
    table.require(*columns)
    frame, named = table.frame, ", ".join(columns)
    if (blank := frame[list(columns)].isna().any(axis=1).to_numpy()).any():
        raise UserError(Message("arrange.spread_blank", rows=table.row_numbers[blank].tolist(), columns=named))
    plan = _plan(table, columns)
    firsts = frame[list(columns)].iloc[_first_rows(plan.categories)]
    labels = [" ".join(map(cell_text, row)) for row in firsts.itertuples(index=False)]
    if (repeated := pd.Series(plan.cells).duplicated().to_numpy()).any():
        row = int(repeated.argmax())
        rows = table.row_numbers[plan.cells == plan.cells[row]].tolist()
        raise UserError(Message("arrange.spread_repeats", rows=rows, value=labels[plan.categories[row]]))
    if not plan.measures:
        raise UserError(Message("arrange.nothing_to_spread", columns=named))
    wide = table.take(_first_rows(plan.places))
    kept = wide.frame.drop(columns=[*columns, *plan.measures, *plan.dropped])
    check_shape(len(kept), kept.shape[1] + len(labels) * len(plan.measures))
    values = np.full((len(kept), len(plan.measures), len(labels)), np.nan)
    values[plan.places, :, plan.categories] = frame[plan.measures].to_numpy()
    is_bare = len(plan.measures) == 1 and _BARE_VALUE_HEADER.fullmatch(plan.measures[0])
    made = [label if is_bare else f"{measure} {label}" for measure in plan.measures for label in labels]
    made = unique_names([*kept, *made])[kept.shape[1] :]
    said = [Message("arrange.spread", columns=named, before=len(frame), after=len(kept), made=made)]
    if plan.dropped:
        said.append(Message("arrange.spread_dropped", columns=plan.dropped))
    if lacking := [labels[one] for one in np.flatnonzero(np.bincount(plan.categories) < len(kept))]:
        said.append(Message("arrange.spread_gaps", columns=lacking))
    joined = pd.concat([kept, pd.DataFrame(values.reshape(len(kept), -1), columns=made)], axis="columns")
    into = dict(zip(plan.measures, np.reshape(made, (-1, len(labels))).tolist(), strict=True))
    questions = tuple(replace(one, spread_into=tuple(into.get(one.column, ()))) for one in table.questions)
    return replace(wide, frame=joined, questions=questions).noting(*(Notice("info", message) for message in said))


def _may_be_categories(column: pd.Series) -> bool:
    name = str(column.name)
    if column.isna().any() or TIME_HEADER.search(name) or CODE_HEADER.search(name):
        return False
    if _CATEGORY_HEADER.search(name):
        return True
    # Under any other header, values with digits are more often periods or the names of sites.
    values = pd.Series(column.unique())
    return not (_NO_CATEGORY_HEADER.search(name) or values.str.contains(r"\d").all() or recognise(values).share >= 0.5)


def _plan(table: Table, columns: Sequence[str]) -> _Plan:
    frame = table.frame
    categories = _groups(frame[list(columns)])
    others = [name for name in frame if name not in columns]
    # A unit, or the indicator's own code, goes with the category and says nothing of the place.
    of_category = [name for name in others if frame[name].nunique() > 1 and _is_constant(frame[name], categories)]
    keys = frame[[name for name in others if name not in of_category and _tells_places_apart(frame[name])]]
    places = _groups(keys) if keys.shape[1] else np.zeros(len(frame), dtype=np.intp)
    varying = [name for name in others if name not in keys and not _is_constant(frame[name], places)]
    measures = [
        name
        for name in varying
        if frame[name].dtype == float and name not in of_category and not SERIAL_HEADER.fullmatch(name)
    ]
    return _Plan(places, categories, measures, [name for name in varying if name not in measures])


def _tells_places_apart(column: pd.Series) -> bool:
    name = str(column.name)
    if column.isna().mean() > 0.5 or (SERIAL_HEADER.fullmatch(name) and column.is_unique):
        return False
    if column.dtype != float or COORDINATE_HEADER.search(name):
        return True
    values = column.dropna()
    is_named_so = SERIAL_HEADER.fullmatch(name) or CODE_HEADER.search(name) or TIME_HEADER.match(name)
    return bool((values % 1 == 0).all() and (is_named_so or values.between(1950, 2100).all()))


def _groups(frame: pd.DataFrame) -> Groups:
    """Numbered in order of first appearance."""
    return np.asarray(frame.groupby(list(frame), sort=False, dropna=False).ngroup(), dtype=np.intp)


def _first_rows(groups: Groups) -> Groups:
    return np.unique(groups, return_index=True)[1]


def _is_constant(column: pd.Series, groups: Groups) -> bool:
    codes = pd.factorize(column)[0]
    return bool((codes == codes[_first_rows(groups)][groups]).all())
