"""One added file as it is kept: a Parquet table with a row for each area, whose shapes are read only when needed."""

import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely
from numpy.typing import NDArray

from gwdash.arrays import Shapes
from gwdash.regions import AREA_LEVELS
from gwdash.texts import Message, UserError

AtlasLevel = Literal["provinces", "regencies", "districts", "villages"]
LEVELS: tuple[AtlasLevel, ...] = ("provinces", "regencies", "districts", "villages")
COLUMNS = ["level", "code", "name", "district", "regency", "province", "kemendagri_code"]
_LAYOUT = 2  # layout 1 has no `kemendagri_code`
_ROWS_A_GROUP = 1000
_DAMAGE = (OSError, pa.ArrowException, ValueError, LookupError, TypeError)


@dataclass(frozen=True)
class About:
    credit: str
    has_bps_codes: bool
    """Or else its codes, if it has any, are Kemendagri's."""
    counts: dict[str, int]
    """Of the areas at each level that it holds."""
    has_both_codes: bool = False
    """Kemendagri's are kept beside those of BPS."""


@dataclass(frozen=True, eq=False)
class Atlas:
    name: str
    stored: Path | bytes
    is_excerpt: bool = False
    """It is one study's copy of the regencies that the study uses."""

    @cached_property
    def about(self) -> About:
        try:
            with self._open() as file:
                said = json.loads(file.schema_arrow.metadata[b"gwdash"])
            if said.pop("layout") not in (1, _LAYOUT):
                raise self._damaged()
            return About(**said)
        except _DAMAGE as error:
            raise self._damaged() from error

    @cached_property
    def table(self) -> pd.DataFrame:
        """`COLUMNS`, all text. `regency` is the built-in name wherever one fits, and `province` is its code."""
        try:
            with self._open() as file:
                table = file.read(COLUMNS).to_pandas().astype(object)
            return table.assign(kemendagri_code=table.get("kemendagri_code", "")).astype(object)[COLUMNS]
        except _DAMAGE as error:
            raise self._damaged() from error

    @property
    def summary(self) -> Message:
        counts = [Message(f"atlas.count_{level}", count=count) for level, count in self.about.counts.items()]
        codes = "_both" if self.about.has_both_codes else "_bps" if self.about.has_bps_codes else ""
        return Message(f"atlas.summary{codes}", name=self.name, counts=counts)

    @property
    def regencies(self) -> frozenset[str]:
        """Those whose districts or villages it holds."""
        return frozenset(self.table["regency"][self.table["level"].isin(AREA_LEVELS)])

    def shapes(self, rows: NDArray[np.intp]) -> Shapes:
        """In longitude and latitude. Provinces and regencies have none: the built-in ones serve."""
        try:
            return np.asarray(shapely.from_wkb(self.packed_shapes(rows)))
        except shapely.errors.ShapelyError as error:
            raise self._damaged() from error

    def packed_shapes(self, rows: NDArray[np.intp]) -> NDArray[np.object_]:
        """As well-known binary."""
        packed = np.full(len(rows), None, dtype=object)
        groups, within = np.divmod(rows, _ROWS_A_GROUP)
        try:
            with self._open() as file:
                for group in np.unique(groups):
                    column = file.read_row_group(group, ["shape"])["shape"]
                    packed[groups == group] = column.take(within[groups == group]).to_numpy()
        except _DAMAGE as error:
            raise self._damaged() from error
        return packed

    def _open(self) -> pq.ParquetFile:
        return pq.ParquetFile(self.stored if isinstance(self.stored, Path) else pa.BufferReader(self.stored))

    def _damaged(self) -> UserError:
        return UserError(Message("atlas.damaged", name=self.name))


def pack(areas: pd.DataFrame, credit: str, has_bps_codes: bool) -> bytes:
    """`areas` has `COLUMNS`, and `shape` as well-known binary."""
    counts: dict[str, int] = {level: count for level in LEVELS if (count := int((areas["level"] == level).sum()))}
    about = {
        "layout": _LAYOUT,
        **vars(About(credit, has_bps_codes, counts, bool((areas["kemendagri_code"] != "").any()))),
    }
    fields = [*((name, pa.string()) for name in COLUMNS), ("shape", pa.binary())]
    schema, sink = pa.schema(fields, metadata={"gwdash": json.dumps(about)}), pa.BufferOutputStream()
    with pq.ParquetWriter(sink, schema, compression="zstd", use_dictionary=COLUMNS) as writer:
        for start in range(0, len(areas), _ROWS_A_GROUP):
            group = areas.iloc[start : start + _ROWS_A_GROUP]
            writer.write_table(pa.table({name: group[name].tolist() for name in schema.names}, schema))
    return bytes(sink.getvalue())
