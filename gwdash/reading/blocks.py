"""Tables that write a name, a year or a group only on the first row of its block, as merged cells come out in a CSV."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gwdash.reading.cells import Cells, Kind, Mask, Positions
from gwdash.reading.grid import Grid
from gwdash.reading.profile import Profile
from gwdash.reading.words import (
    CODE_HEADER,
    COORDINATE_HEADER,
    GROUP_HEADER,
    KIND_OF_REGION,
    SERIAL_HEADER,
    TIME_HEADER,
)

# A regency and a city may share a name. More repeats than this mean that the next block's label was lost.
_MOST_REPEATS = 0.3


def fill_blocks(profile: Profile, start: int, names: list[str], as_typed: Collection[str]) -> tuple[Grid, list[str]]:
    """The grid with each block's labels on all its rows, and the columns so filled. Values are never copied."""
    grid, place = profile.grid, profile.name_column
    periods = [column for column, name in enumerate(names) if TIME_HEADER.search(name) and column != place]
    pairs = [] if place is None else [pair for time in periods for pair in ((place, time), (time, place))]
    for label, key in pairs:
        rows = start + np.flatnonzero((grid.kinds[start:, key] != Kind.EMPTY) & (profile.numbers[start:] > 0))
        heads = _heads(grid, rows, label, key) if names[label] not in as_typed else None
        if heads is None:
            continue
        source, columns, filled = np.arange(len(grid)), list(grid.columns), []
        source[rows] = heads
        for column, name in enumerate(names):
            present = grid.kinds[:, column] != Kind.EMPTY
            only_on_heads = present[heads].any() and not present[rows[heads != rows]].any()
            if column == label or (only_on_heads and name not in as_typed and _identifies(profile, column, name)):
                columns[column] = columns[column].take(source)
                filled.append(name)
        return replace(grid, columns=columns), filled
    return grid, []


def fill_groups(columns: dict[str, Cells], as_typed: Collection[str]) -> dict[str, Cells]:
    """The columns that name a group, such as "Kota" or a province, once beside its members, with it on every row."""
    names, filled = list(columns), {}
    listing = [index for index, cells in enumerate(columns.values()) if (cells.kinds == Kind.TEXT).all()]
    for name in names[: max(listing, default=0)]:
        if name in as_typed or not _labels_groups(name, columns[name]):
            continue
        labelled = columns[name].kinds != Kind.EMPTY
        heads = np.flatnonzero(labelled)[labelled.cumsum() - 1]
        for other, cells in columns.items():
            is_its_code = CODE_HEADER.search(other) and ((cells.kinds != Kind.EMPTY) == labelled).all()
            if other == name or (is_its_code and other not in as_typed):
                filled[other] = cells.take(heads)
    return filled


def _labels_groups(name: str, cells: Cells) -> bool:
    rows = np.flatnonzero(cells.kinds != Kind.EMPTY)
    if not 0 < len(rows) <= len(cells.kinds) / 1.5 or rows[0] or (cells.kinds[rows] != Kind.TEXT).any():
        return False
    labels = cells.texts(rows)
    # A label that is written again is meant for its own row, so the gaps are missing values.
    if any(label == following for label, following in pairwise(labels)):
        return False
    if all(KIND_OF_REGION.fullmatch(label) for label in labels):
        return len(labels) > 1
    return bool(GROUP_HEADER.search(name))


def _heads(grid: Grid, rows: Positions, label: int, key: int) -> Positions | None:
    """For each row the first of its block. None unless the blocks go through the same keys, once each."""
    labelled: Mask = grid.kinds[rows, label] != Kind.EMPTY
    if not 2 <= labelled.sum() <= len(rows) / 1.5 or not labelled[0]:
        return None
    cells = pd.DataFrame({"head": rows[labelled][labelled.cumsum() - 1], "key": grid.columns[key].texts(rows)})
    if cells["key"].nunique() > len(rows) / 1.5:
        return None
    regular = cells.duplicated().groupby(cells["head"]).transform("mean") <= _MOST_REPEATS
    return np.where(regular, cells["head"], rows) if regular.mean() >= 0.5 else None


def _identifies(profile: Profile, column: int, name: str) -> bool:
    coded = SERIAL_HEADER.fullmatch(name) or CODE_HEADER.search(name) or COORDINATE_HEADER.search(name)
    return bool(coded or (profile.core[column] and not profile.numeric[column]))
