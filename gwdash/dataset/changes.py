"""What differs between a study's data before a new round and after it."""

import numpy as np
import pandas as pd

from gwdash.arranging.periods import read_periods
from gwdash.dataset.dataset import Dataset
from gwdash.dataset.file_periods import time_columns
from gwdash.dataset.recipe import Changes, Revision

_MOST_KEPT = 50_000


def find_changes(
    before: Dataset, after: Dataset, files: tuple[str, ...], columns: dict[str, str], period: str
) -> Changes:
    """`columns` has the new names of those that were renamed. `period` is that of `before`, if its rows do not say."""
    old, new = _cells(before, period), _cells(after, "" if before.timeline else period)
    periods, places = set(old.get_level_values("period")), set(old.get_level_values("key"))
    added = [label for label in _labels(after, new) if label not in periods]
    revisions = _revisions(before, after, columns, old, new)
    named, once_named = (
        dict(zip(cells.get_level_values("key"), _names(one), strict=True))
        for cells, one in ((new, after), (old, before))
    )
    # Those of the last round before this one are expected again.
    expected = old[old.get_level_values("period") == _labels(before, old)[-1]].get_level_values("key")
    reported = set((new[new.get_level_values("period") == added[-1]] if added else new).get_level_values("key"))
    return Changes(
        files,
        added=tuple(label for label in added if label),
        removed=tuple(label for label in _labels(before, old) if label and label not in _labels(after, new)),
        new_places=tuple(name for key, name in named.items() if key not in places),
        absent_places=tuple(once_named[key] for key in expected.unique() if key not in reported),
        revisions=tuple(revisions[:_MOST_KEPT]),
        revised=len(revisions),
    )


def _revisions(
    before: Dataset, after: Dataset, columns: dict[str, str], old: pd.MultiIndex, new: pd.MultiIndex
) -> list[Revision]:
    """In the periods that both have. A row that has come or gone counts, with NaN on its other side."""
    derived = {step.new_name for step in after.recipe.preparation.derived} if after.recipe else set()
    was = before.frame[before.numeric_variables].rename(columns=columns).set_axis(old)
    shared = [name for name in after.numeric_variables if name in was and name not in derived]
    periods = set(old.get_level_values("period")) & set(new.get_level_values("period"))
    cells = old.append(new[~new.isin(old)])
    cells = cells[cells.get_level_values("period").isin(periods)]
    earlier, later = (one[shared].reindex(cells).to_numpy(float) for one in (was, after.frame.set_axis(new)))
    names = dict(zip([*new, *old], [*_names(after), *_names(before)], strict=True))
    keys = list(cells)
    return [
        Revision(names[keys[row]], keys[row][1], shared[column], float(earlier[row, column]), float(later[row, column]))
        for row, column in np.argwhere(~np.isclose(earlier, later, rtol=1e-9, atol=0, equal_nan=True))
    ]


def _names(dataset: Dataset) -> list[str]:
    names = dataset.places.names
    return [names[place] for place in dataset.places.of_row]


def _labels(dataset: Dataset, cells: pd.MultiIndex) -> list[str]:
    return list(dataset.timeline.labels if dataset.timeline else cells.get_level_values("period")[:1])


def _cells(dataset: Dataset, stated: str) -> pd.MultiIndex:
    """Each row's place and period. Namesakes are told apart by their order."""
    names = pd.Series(dataset.places.names).str.lower().str.replace(r"[\s.]", "", regex=True)
    keys = (names + "/" + names.groupby(names).cumcount().astype("str")).to_numpy()[dataset.places.of_row]
    labels = dataset.timeline.row_labels if dataset.timeline else [_only_period(dataset, stated)] * len(dataset)
    return pd.MultiIndex.from_arrays([keys, labels], names=["key", "period"])


def _only_period(dataset: Dataset, stated: str) -> str:
    """A table of one period may have been told which it is only when the next one came."""
    time = time_columns(dataset.frame)
    periods = read_periods(dataset.frame, *time) if time else None
    if periods and periods.labels and (periods.is_dated or not stated):
        return periods.labels[0]
    told = " ".join(filter(None, [stated, *(periods.labels if periods else ())]))
    return next(iter(read_periods(pd.DataFrame({"": [told]}), "").labels), "") if told else ""
