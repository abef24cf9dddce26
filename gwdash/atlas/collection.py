"""Several added files as one: the files of two provinces serve a table that spans both."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arrays import Shapes
from gwdash.atlas.atlas import Atlas
from gwdash.regions import AreaLevel, Gazetteer


@dataclass(frozen=True, eq=False)
class Areas:
    """All the districts, or all the villages. Positions are the gazetteer's."""

    gazetteer: Gazetteer
    atlases: tuple[Atlas, ...]
    owners: NDArray[np.intp]
    rows: NDArray[np.intp]

    def shapes(self, positions: NDArray[np.intp]) -> Shapes:
        shapes = np.full(len(positions), None, dtype=object)
        for owner in np.unique(self.owners[positions]):
            is_its = self.owners[positions] == owner
            shapes[is_its] = self.atlases[owner].shapes(self.rows[positions[is_its]])
        return shapes

    def holding(self, positions: NDArray[np.intp]) -> list[Atlas]:
        return [self.atlases[owner] for owner in np.unique(self.owners[positions])]

    def credit(self, positions: NDArray[np.intp]) -> str:
        return "; ".join(atlas.about.credit for atlas in self.holding(positions))


def areas_in(atlases: Sequence[Atlas], level: AreaLevel) -> Areas | None:
    """Each regency comes from the atlas that has most of its areas, or else from the first."""
    holding = tuple(atlas for atlas in atlases if level in atlas.about.counts)
    return _areas(holding, level) if holding else None


def bps_codes(atlases: Sequence[Atlas]) -> dict[str, str]:
    """The names of provinces and regencies, by their BPS codes."""
    codes: dict[str, str] = {}
    for atlas in atlases:
        if atlas.about.has_bps_codes:
            table = atlas.table[atlas.table["level"].isin(["provinces", "regencies"])]
            codes = {
                code: name for code, name in zip(table["code"], table["name"], strict=True) if code and name
            } | codes
    return codes


@lru_cache(maxsize=6)
def _areas(atlases: tuple[Atlas, ...], level: AreaLevel) -> Areas:
    tables = (
        atlas.table[atlas.table["level"] == level].assign(owner=owner, is_bps=atlas.about.has_bps_codes)
        for owner, atlas in enumerate(atlases)
    )
    table = pd.concat(tables).reset_index(names="row")
    sizes = table.groupby(["regency", "owner"])["row"].transform("size")
    best = table.loc[sizes.groupby(table["regency"]).idxmax()].set_index("regency")["owner"]
    table = table[table["owner"] == table["regency"].map(best)].reset_index(drop=True)
    return Areas(Gazetteer(level, table), atlases, table["owner"].to_numpy(np.intp), table["row"].to_numpy(np.intp))
