"""Matching rows with the places that a project already has."""

import numpy as np
import pandas as pd

from gwdash.dataset.kept import KeptPlaces
from gwdash.dataset.locations import Regions
from gwdash.dataset.panel import place_keys
from gwdash.dataset.sources import rows_of
from gwdash.reading import Table, cell_text
from gwdash.regions import NOWHERE, KeyColumns, Matching, Unmatched
from gwdash.texts import Message, Notice, UserError


def kept_regions(kept: KeptPlaces, table: Table) -> Regions:
    """By their very names, since stacking has already given a known place its old spelling."""
    columns = tuple(name for name in kept.keys if name in table.frame)
    if not columns or kept.keys.duplicated(list(columns)).any():
        raise UserError(
            Message("rounds.lacks_columns", file=table.name, columns=list(kept.keys), theirs=list(table.frame))
        )
    ours, theirs = rows_of(table), kept.keys
    texts = {name: [*map(cell_text, theirs[name]), *ours.texts(name)] for name in columns}
    keys = place_keys(pd.DataFrame(texts, dtype="str"), columns).to_numpy()
    position_of = {key: position for position, key in enumerate(keys[: len(theirs)])}
    positions = np.array([position_of.get(key, NOWHERE) for key in keys[len(theirs) :]], dtype=np.intp)
    lost = pd.Series(table.row_numbers).groupby(ours.texts(columns[0]).where(positions == NOWHERE), sort=False)
    unmatched = tuple(Unmatched(str(name), tuple(rows.tolist()), "unknown") for name, rows in lost)
    notices = [Notice("warning", Message("rounds.not_in_project", names=[one.name for one in unmatched]))]
    return Regions(
        Matching(kept.names, positions, unmatched),
        kept.shapes.take(positions),
        KeyColumns(columns[0], ""),
        None,
        kept.credit,
        tuple(notices if unmatched else ()),
        names=kept.names,
    )
