"""A wide table made long has several rows for each row of its file. They are one place, and are matched once.

Otherwise each doubt about a name or a point would be raised again for every period.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gwdash.dataset.placing import Periods, Placed, place
from gwdash.dataset.recipe import Placement
from gwdash.dataset.sources import Sources, rows_of
from gwdash.reading import Table
from gwdash.regions import KeyColumns, Match, Matching, join_rows

Rows = NDArray[np.intp]


def place_once(sources: Sources, table: Table, placement: Placement, periods: Periods) -> Placed:
    shared = _shared_rows(table, [placement.names, placement.units, placement.x, placement.y])
    if shared is None:
        return place(sources, table, placement, periods)
    firsts, source = shared
    placed = place(sources, table.take(firsts), placement)
    if regions := placed.regions:
        regions = replace(regions, matching=_for_each(regions.matching, source), shapes=regions.shapes.take(source))
    return replace(
        placed,
        shapes=placed.shapes.take(source),
        regions=regions,
        strays={int(firsts[row]): stray for row, stray in placed.strays.items()},
        names=tuple(placed.names[row] for row in source),
        areas=tuple(placed.areas[row] for row in source) if placed.areas else (),
    )


def join_once(table: Table, other: Table, columns: KeyColumns, matches: Sequence[Match]) -> Matching:
    shared = _shared_rows(table, [columns.left])
    matching = join_rows(rows_of(table.take(shared[0]) if shared else table), rows_of(other), columns, matches)
    return _for_each(matching, shared[1]) if shared else matching


def _shared_rows(table: Table, columns: list[str]) -> tuple[Rows, Rows] | None:
    """The first row with each number, and each row's index among those. None if none repeat, or they differ here."""
    _, firsts, source = np.unique(table.row_numbers, return_index=True, return_inverse=True)
    if len(firsts) == len(source):
        return None
    keys = table.frame[[name for name in table.frame if name in columns]]
    return (firsts, source) if keys.iloc[firsts[source]].reset_index(drop=True).equals(keys) else None


def _for_each(matching: Matching, source: Rows) -> Matching:
    return replace(matching, positions=matching.positions[source])
