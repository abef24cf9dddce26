"""Several added files as one: the files of two provinces serve a table that spans both."""

from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gwdash.arrays import Shapes
from gwdash.atlas.atlas import Atlas, pack
from gwdash.regions import AREA_LEVELS, AreaLevel, Gazetteer


@dataclass(frozen=True)
class Excerpt:
    """Some regencies' districts and villages, with all the codes of regencies and provinces."""

    atlas: Atlas
    regencies: frozenset[str] = frozenset()

    def copied(self) -> Atlas:
        """In memory, so that it no longer needs the added file."""
        if self.atlas.is_excerpt:
            return self.atlas
        table, about = self.atlas.table, self.atlas.about
        rows = np.flatnonzero(~table["level"].isin(AREA_LEVELS) | table["regency"].isin(self.regencies))
        areas = table.iloc[rows].assign(shape=pd.array(self.atlas.packed_shapes(rows), dtype=object))
        return Atlas(self.atlas.name, pack(areas, about.credit, about.has_bps_codes), is_excerpt=True)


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
        return "; ".join(dict.fromkeys(atlas.about.credit for atlas in self.holding(positions)))

    def excerpts(self, positions: NDArray[np.intp]) -> tuple[Excerpt, ...]:
        regencies, owners = self.gazetteer.table["regency"].to_numpy()[positions], self.owners[positions]
        return tuple(Excerpt(self.atlases[one], frozenset(regencies[owners == one])) for one in np.unique(owners))


def areas_in(atlases: Sequence[Atlas], level: AreaLevel) -> Areas | None:
    """Each regency comes from a study's excerpt, or else the atlas with most of its areas, or else the first."""
    holding = tuple(atlas for atlas in atlases if level in atlas.about.counts)
    return _areas(holding, level) if holding else None


def bps_codes(atlases: Sequence[Atlas]) -> dict[str, str]:
    """The names of provinces and regencies, by their BPS codes."""
    return {code: name for atlas in reversed(atlases) for code, name in _bps_codes(atlas).items()}


def bps_holders(atlases: Sequence[Atlas], codes: Set[str]) -> tuple[Atlas, ...]:
    """Those from which `bps_codes` takes these."""
    holders = {code: atlas for atlas in reversed(atlases) for code in codes & _bps_codes(atlas).keys()}
    return tuple(atlas for atlas in atlases if atlas in holders.values())


def _bps_codes(atlas: Atlas) -> dict[str, str]:
    if not atlas.about.has_bps_codes:
        return {}
    table = atlas.table[~atlas.table["level"].isin(AREA_LEVELS)]
    return {code: name for code, name in zip(table["code"], table["name"], strict=True) if code and name}


@lru_cache(maxsize=6)
def _areas(atlases: tuple[Atlas, ...], level: AreaLevel) -> Areas:
    tables = (
        atlas.table[atlas.table["level"] == level].assign(owner=owner, is_bps=atlas.about.has_bps_codes)
        for owner, atlas in enumerate(atlases)
    )
    table = pd.concat(tables).reset_index(names="row")
    sizes = table.groupby(["regency", "owner"])["row"].transform("size")
    sizes += len(table) * table["owner"].map(lambda owner: atlases[owner].is_excerpt)
    best = table.loc[sizes.groupby(table["regency"]).idxmax()].set_index("regency")["owner"]
    table = table[table["owner"] == table["regency"].map(best)].reset_index(drop=True)
    return Areas(Gazetteer(level, table), atlases, table["owner"].to_numpy(np.intp), table["row"].to_numpy(np.intp))
