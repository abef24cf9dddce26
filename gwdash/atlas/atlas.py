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
from gwdash.texts import Message, UserError

Level = Literal["provinces", "regencies", "districts", "villages"]
LEVELS: tuple[Level, ...] = ("provinces", "regencies", "districts", "villages")
COLUMNS = ["level", "code", "name", "district", "regency", "province"]
_LAYOUT = 1
_ROWS_A_GROUP = 1000
_DAMAGE = (OSError, pa.ArrowException, ValueError, LookupError, TypeError, shapely.errors.ShapelyError)


@dataclass(frozen=True)
class About:
    credit: str
    has_bps_codes: bool
    """Or else its codes, if it has any, are Kemendagri's."""
    counts: dict[str, int]
    """Of the areas at each level that it holds."""


@dataclass(frozen=True, eq=False)
class Atlas:
    name: str
    stored: Path | bytes

    @cached_property
    def about(self) -> About:
        try:
            with self._open() as file:
                said = json.loads(file.schema_arrow.metadata[b"gwdash"])
            if said.pop("layout") != _LAYOUT:
                raise self._damaged()
            return About(**said)
        except _DAMAGE as error:
            raise self._damaged() from error

    @cached_property
    def table(self) -> pd.DataFrame:
        """`COLUMNS`, all text. `regency` is the built-in name wherever one fits, and `province` is its code."""
        try:
            with self._open() as file:
                return file.read(COLUMNS).to_pandas().astype(object)
        except _DAMAGE as error:
            raise self._damaged() from error

    @property
    def summary(self) -> Message:
        counts = [Message(f"atlas.count_{level}", count=count) for level, count in self.about.counts.items()]
        return Message(
            "atlas.summary_bps" if self.about.has_bps_codes else "atlas.summary", name=self.name, counts=counts
        )

    def shapes(self, rows: NDArray[np.intp]) -> Shapes:
        """In longitude and latitude. Provinces and regencies have none: the built-in ones serve."""
        shapes = np.full(len(rows), None, dtype=object)
        groups, within = np.divmod(rows, _ROWS_A_GROUP)
        try:
            with self._open() as file:
                for group in np.unique(groups):
                    packed = file.read_row_group(group, ["shape"])["shape"].take(within[groups == group])
                    shapes[groups == group] = shapely.from_wkb(packed.to_numpy())
        except _DAMAGE as error:
            raise self._damaged() from error
        return shapes

    def _open(self) -> pq.ParquetFile:
        return pq.ParquetFile(self.stored if isinstance(self.stored, Path) else pa.BufferReader(self.stored))

    def _damaged(self) -> UserError:
        return UserError(Message("atlas.damaged", name=self.name))


def pack(areas: pd.DataFrame, credit: str, has_bps_codes: bool) -> bytes:
    """`areas` has `COLUMNS`, and `shape` as well-known binary."""
    counts: dict[str, int] = {level: count for level in LEVELS if (count := int((areas["level"] == level).sum()))}
    about = {"layout": _LAYOUT, **vars(About(credit, has_bps_codes, counts))}
    fields = [*((name, pa.string()) for name in COLUMNS), ("shape", pa.binary())]
    schema, sink = pa.schema(fields, metadata={"gwdash": json.dumps(about)}), pa.BufferOutputStream()
    with pq.ParquetWriter(sink, schema, compression="zstd", use_dictionary=COLUMNS) as writer:
        for start in range(0, len(areas), _ROWS_A_GROUP):
            group = areas.iloc[start : start + _ROWS_A_GROUP]
            writer.write_table(pa.table({name: group[name].tolist() for name in schema.names}, schema))
    return bytes(sink.getvalue())
