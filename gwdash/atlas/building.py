"""From an official file of any size to an atlas."""

import errno
import math
import shutil
import sqlite3
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path, PurePath
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import Transformer

from gwdash.atlas.atlas import COLUMNS, LEVELS, AtlasLevel, pack
from gwdash.atlas.fields import named_levels, names_and_codes
from gwdash.atlas.layers import FeatureSource, layers_in
from gwdash.atlas.library import name_for
from gwdash.atlas.simplifying import Spool, merged, simplified
from gwdash.atlas.streaming import BadJson, OutOfProportion
from gwdash.cancelling import Progress
from gwdash.disk import no_scratch_room
from gwdash.reading import Upload
from gwdash.reading.limits import MAX_UNPACKED_BYTES, MEGABYTE, check_shape, size_of
from gwdash.reading.options import SHAPEFILE_PARTS
from gwdash.regions import LONGITUDE_LATITUDE, Rows, match_regions
from gwdash.regions.boundaries import register
from gwdash.texts import Message, Notice, UserError

_MOST_UNPACKED_FROM_DISK = 16_000 * MEGABYTE
_MOST_SWELLING = 20  # GeoJSON shrinks about fivefold in a zip
_FEATURES_SAMPLED = 20
_MOST_FIELDS = 100
_LONGEST_TEXT = 120
_READING_SHARE = 0.3
_DAMAGE = (
    BadJson,
    zipfile.BadZipFile,
    zlib.error,
    sqlite3.Error,
    DataSourceError,
    DataLayerError,
    EOFError,
    UnicodeError,
)


class NotOfficial(UserError):
    """Shapes that may serve one table, but do not say which of Indonesia's areas they are."""


@dataclass(frozen=True)
class Built:
    name: str
    content: bytes
    notices: tuple[Notice, ...]


def build(path: Path, progress: Progress = lambda done, total: None) -> Built:
    if not path.exists():
        raise UserError(Message("reading.no_file", name=str(path)))
    with _explained(path.name):
        return _build(path.resolve(), path.name, _MOST_UNPACKED_FROM_DISK, progress)


class Staged:
    """An upload on disk, until it is discarded or forgotten, so that its bytes need not stay in memory."""

    def __init__(self, name: str, uploads: Sequence[Upload]) -> None:
        """`uploads` is one file, or the parts of a shapefile."""
        self.name = name
        self._most_unpacked = min(max(MAX_UNPACKED_BYTES, _MOST_SWELLING * size_of(uploads)), _MOST_UNPACKED_FROM_DISK)
        with _explained(name):
            self._folder = Path(tempfile.mkdtemp(prefix="gwdash-"))
            self.discard = weakref.finalize(self, shutil.rmtree, self._folder, ignore_errors=True)
            for upload in uploads:
                self._path(upload.name).write_bytes(upload.content)

    def build(self, progress: Progress) -> Built:
        with _explained(self.name):
            return _build(self._path(self.name), self.name, self._most_unpacked, progress)

    def _path(self, name: str) -> Path:
        suffix = PurePath(name.lower()).suffix
        return self._folder / f"upload{suffix if suffix in SHAPEFILE_PARTS else ''}"


@contextmanager
def _explained(file: str) -> Iterator[None]:
    try:
        yield
    except OutOfProportion as error:
        raise UserError(Message("atlas.out_of_proportion", file=file)) from error
    except _DAMAGE as error:
        raise UserError(Message("atlas.unreadable", file=file)) from error
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise no_scratch_room(error) from error
        raise UserError(Message("reading.cannot_open", name=file, reason=error.strerror or "")) from error


def _build(path: Path, file: str, most_unpacked: int, progress: Progress) -> Built:
    with tempfile.TemporaryDirectory(prefix="gwdash-") as scratch, tempfile.TemporaryFile() as aside:
        spool = Spool(aside)
        attributes, skipped = _read(_finest(layers_in(path, Path(scratch), most_unpacked), file), spool, file, progress)
        table, is_bps = names_and_codes(attributes)
        table, unknown = _with_regencies(table)
        if not (table["province"] != "").any() and not (is_bps and table["regencies_code"].any()):
            raise NotOfficial(Message("atlas.not_official", file=file, columns=list(attributes)))
        packed = np.full(len(table), None, dtype=object)
        if _is_stated(table, "districts").any() or _is_stated(table, "villages").any():
            done = 0
            for positions, shapes in simplified(spool):
                packed[positions], done = shapely.to_wkb(shapes), done + len(positions)
                progress(_READING_SHARE + (0.95 - _READING_SHARE) * done / len(table), 1)
        elif not is_bps:
            raise NotOfficial(Message("atlas.nothing_new", file=file))
    areas = pd.concat([_areas(table, level, packed) for level in LEVELS])
    notices = [Notice("warning", Message("atlas.skipped", count=skipped))] if skipped else []
    finest = [level for level in LEVELS if _is_stated(table, level).any()][-1]
    if unnamed := int((~_is_stated(table, finest)).sum()):
        notices.append(Notice("warning", Message("atlas.unnamed", count=unnamed)))
    notices += [Notice("info", Message("atlas.unknown_regencies", names=unknown))] if unknown else []
    is_from_ocha = any(header.lower().endswith("_pcode") for header in attributes)
    credit = f"BPS/OCHA (CC BY-IGO), {file}, simplified" if is_from_ocha else f"{file}, simplified"
    return Built(name_for(file), pack(areas, credit, is_bps), tuple(notices))


def _finest(layers: list[FeatureSource], file: str) -> list[FeatureSource]:
    """The official zip also holds each higher level, borders as lines, and points. Others hold a file a regency."""
    ranks = []
    for layer in layers:
        try:
            ranks.append(_rank(layer))
        except OutOfProportion:
            # The whole country as one shape may be too large, and is not needed.
            if len(layers) == 1:
                raise
            ranks.append(-1)
    if max(ranks, default=-1) < 0:
        raise NotOfficial(Message("atlas.no_areas", file=file))
    return [layer for layer, rank in zip(layers, ranks, strict=True) if rank == max(ranks)]


def _rank(layer: FeatureSource) -> int:
    """The number of its finest level; -1 if it has no areas."""
    sample = islice(layer.features(), _FEATURES_SAMPLED)
    first = next((attributes for attributes, shape, _ in sample if _area_of(shape)), None)
    return -1 if first is None else max(map(LEVELS.index, named_levels(first)), default=0)


def _read(layers: list[FeatureSource], spool: Spool, file: str, progress: Progress) -> tuple[pd.DataFrame, int]:
    """The attributes, as text, of the areas put in the spool; and how many features had no usable area."""
    records: list[dict[str, str]] = []
    texts: dict[str, str] = {}  # each distinct text is held once
    skipped = 0
    for number, layer in enumerate(layers):
        is_projected = layer.crs is not None and layer.crs.is_projected
        to_degrees = Transformer.from_crs(layer.crs, LONGITUDE_LATITUDE, always_xy=True) if is_projected else None
        for attributes, shape, share in layer.features():
            area = _area_of(shape)
            if area and to_degrees:
                area = shapely.transform(area, to_degrees.transform, interleaved=False)
            if not area or not (np.abs(area.bounds) <= (180, 90, 180, 90)).all():
                if area and layer.crs is None:
                    raise NotOfficial(Message("atlas.no_crs", file=file))
                skipped += 1
                continue
            spool.append(area)
            cells = ((_text(name), _text(value)) for name, value in islice(attributes.items(), _MOST_FIELDS))
            records.append({texts.setdefault(name, name): texts.setdefault(text, text) for name, text in cells if text})
            check_shape(len(records), 0)
            progress(_READING_SHARE * (number + share) / len(layers), 1)
    if not records:
        raise NotOfficial(Message("atlas.no_areas", file=file))
    headers = list(dict.fromkeys(name for record in records for name in record))[:_MOST_FIELDS]
    return pd.DataFrame(records, columns=headers, dtype=object).fillna(""), skipped


def _area_of(shape: shapely.Geometry | None) -> shapely.Geometry | None:
    if isinstance(shape, shapely.GeometryCollection):
        parts = shapely.get_parts(shapely.get_parts(shape))
        shape = shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])
    return shape if isinstance(shape, shapely.Polygon | shapely.MultiPolygon) and not shape.is_empty else None


def _text(value: Any) -> str:
    if isinstance(value, str):
        # JSON can hold half of a surrogate pair, which is no text.
        return " ".join(value[:_LONGEST_TEXT].encode(errors="replace").decode().split())
    return repr(value).removesuffix(".0") if isinstance(value, int | float) and abs(value) < math.inf else ""


def _with_regencies(table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Adds `regency`, the built-in name where one fits, and its `province`. Also lists the names that none fits."""
    columns = {"regencies": "name", "regencies_code": "code", "provinces": "province"}
    distinct = table[list(columns)].drop_duplicates().reset_index(drop=True)
    rows = Rows(distinct.rename(columns=columns), np.arange(len(distinct)))
    matching, known = match_regions(rows, "name", "regencies"), register("regencies")
    written = distinct["regencies"].where(distinct["regencies"] != "", distinct["regencies_code"])
    distinct["regency"] = np.where(matching.matched, known["name"].to_numpy()[matching.positions], written)
    distinct["province"] = np.where(matching.matched, known["province_38"].to_numpy()[matching.positions], "")
    unknown = [name for name in distinct["regencies"][~matching.matched].unique() if name]
    return table.merge(distinct, how="left", on=list(columns)), unknown


def _is_stated(table: pd.DataFrame, level: AtlasLevel) -> pd.Series:
    return (table[[level, f"{level}_code", f"{level}_kemendagri"]] != "").any(axis=1)


def _areas(table: pd.DataFrame, level: AtlasLevel, packed: np.ndarray) -> pd.DataFrame:
    """One row for each area of a level. Islands that are features of their own become one shape."""
    depth = LEVELS.index(level)
    areas = pd.DataFrame(
        {
            "level": level,
            "code": table[f"{level}_code"],
            "name": table["regency" if level == "regencies" else level],
            "district": table["districts"] if depth > 2 else "",
            "regency": table["regency"] if depth > 0 else "",
            "province": table["province"] if depth > 0 else "",
            "kemendagri_code": table[f"{level}_kemendagri"] if depth > 1 else "",
        }
    )[_is_stated(table, level)]
    # A district stays whole though one of its villages lacks the second code, or has another.
    second = areas["kemendagri_code"]
    apart = second.where((areas["code"] == "") | (level == "villages"), "")
    groups = areas.assign(apart=apart).groupby(["regency", "code", "district", "name", "apart"]).indices
    rows = [groups[key] for key in sorted(groups)]
    shapes = [merged(shapely.from_wkb(packed[areas.index[group]])).wkb if depth > 1 else None for group in rows]
    seconds = second.to_numpy()
    commonest = [mode([code for code in seconds[group] if code] or [""]) for group in rows]
    first = areas.iloc[[group[0] for group in rows]][COLUMNS]
    return first.assign(kemendagri_code=pd.array(commonest, dtype=object), shape=pd.array(shapes, dtype=object))
