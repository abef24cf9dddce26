"""The layers of a file on disk, a feature at a time, so that its size does not matter.

As in `gwdash.reading.spatial`, GDAL gets only binary files whose kind was checked, and never a GeoJSON or GeoPackage.
"""

import codecs
import io
import re
import shutil
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely
from pyproj import CRS

from gwdash.atlas.streaming import features_in
from gwdash.reading.limits import MAX_MEMBERS, MEGABYTE
from gwdash.reading.signatures import SHAPEFILE_MAGIC
from gwdash.reading.spatial import geojson, geopackage
from gwdash.reading.spatial.layer import crs_from_code, crs_from_wkt
from gwdash.texts import Message, UserError

Feature = tuple[dict[str, Any], shapely.Geometry | None, float]
"""Its attributes, its shape, and the share of the layer read so far."""

_UNPACKED = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".geojson", ".json", ".gpkg", ".gdbtable", ".gdbtablx")
_FEATURES_A_READ = 200
_HEAD_BYTES = 4096


@dataclass(frozen=True)
class FeatureSource:
    crs: CRS | None
    features: Callable[[], Iterator[Feature]]


def layers_in(path: Path, scratch: Path, most_unpacked: int) -> list[FeatureSource]:
    """A zip is unpacked into `scratch`. Empty if the file is of no kind that can be read."""
    if path.is_file() and zipfile.is_zipfile(path) and _head(path).startswith(b"PK"):
        _unpack(path, scratch, most_unpacked)
        return [layer for member in sorted(scratch.iterdir()) for layer in _layers(member)]
    return _layers(path)


def _layers(path: Path) -> list[FeatureSource]:
    if path.is_dir():
        return _geodatabase(path) if path.suffix.lower() == ".gdb" else []
    head = _head(path)
    if path.suffix.lower() == ".shp" and head.startswith(SHAPEFILE_MAGIC):
        return [_shapefile(path)]
    if head.startswith(b"SQLite format 3"):
        return [
            FeatureSource(crs, partial(geopackage.features_on_disk, path, name))
            for name, crs in geopackage.layers_on_disk(path)
        ]
    if head.removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{"):
        code = re.search(rb'"crs".{0,200}?EPSG(?::[\d.]*:|:|/0/)(\d{4,6})', head, re.IGNORECASE | re.DOTALL)
        return [FeatureSource(crs_from_code(int(code[1])) if code else None, partial(_geojson_features, path))]
    return []


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEAD_BYTES)


def _unpack(path: Path, scratch: Path, most_bytes: int) -> None:
    """Under names of our own, so that no member's name can lead anywhere."""
    with zipfile.ZipFile(path) as archive:
        named = [(PurePosixPath(member.filename.replace("\\", "/").lower()), member) for member in archive.infolist()]
        wanted = [(name, member) for name, member in named if name.suffix in _UNPACKED and name.name[0] != "."]
        if len(wanted) > MAX_MEMBERS:
            raise UserError(Message("reading.too_many_members", limit=MAX_MEMBERS))
        if (size := sum(member.file_size for _, member in wanted)) > most_bytes:
            raise UserError(Message("atlas.unpacks_too_large", size=size // MEGABYTE, limit=most_bytes // MEGABYTE))
        numbers: dict[PurePosixPath, int] = {}
        for name, member in wanted:
            if member.flag_bits & 1:
                raise UserError(Message("reading.password"))
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise UserError(Message("reading.compression"))
            if re.fullmatch(r"a[0-9a-f]{8}\.gdbtabl[ex]", name.name):
                target = scratch / f"{numbers.setdefault(name.parent, len(numbers))}.gdb" / name.name
            else:
                target = scratch / f"{numbers.setdefault(name.with_suffix(''), len(numbers))}{name.suffix}"
            target.parent.mkdir(exist_ok=True)
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)


def _geojson_features(path: Path) -> Iterator[Feature]:
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(len(codecs.BOM_UTF8) if file.read(3) == codecs.BOM_UTF8 else 0)
        with io.TextIOWrapper(file, "latin-1", newline="") as text:
            for feature in features_in(text):
                members = feature if isinstance(feature, dict) else {}
                attributes = {_decoded(name): _decoded(value) for name, value in geojson.properties_of(members).items()}
                shape = members.get("geometry")
                yield attributes, shape if isinstance(shape, shapely.Geometry) else None, file.tell() / size


def _shapefile(path: Path) -> FeatureSource:
    parts = {part.suffix.lower(): part for part in path.parent.iterdir() if part.stem.lower() == path.stem.lower()}
    if missing := [suffix for suffix in (".dbf", ".shx") if suffix not in parts]:
        raise UserError(Message("atlas.missing_parts", parts=missing))
    crs = crs_from_wkt(_head(parts[".prj"]).decode("utf-8-sig", "replace")) if ".prj" in parts else None
    return FeatureSource(crs, partial(_gdal_features, path, None, "ISO-8859-1"))


def _geodatabase(path: Path) -> list[FeatureSource]:
    layers = []
    for name, kind in pyogrio.list_layers(path):
        if kind:
            stated = pyogrio.read_info(path, layer=name)["crs"] or ""
            crs = crs_from_code(int(stated[5:])) if re.fullmatch(r"EPSG:\d+", stated) else crs_from_wkt(stated)
            layers.append(FeatureSource(crs, partial(_gdal_features, path, name, None)))
    return layers


def _gdal_features(path: Path, layer: str | None, encoding: str | None) -> Iterator[Feature]:
    with warnings.catch_warnings(action="ignore"):
        count = pyogrio.read_info(path, layer=layer, force_feature_count=True)["features"]
    for start in range(0, count, _FEATURES_A_READ):
        # GDAL warns of heights and of rings wound the wrong way; neither matters here.
        with warnings.catch_warnings(action="ignore"), np.errstate(invalid="ignore"):
            meta, _, packed, columns = pyogrio.raw.read(
                path,
                layer=layer,
                encoding=encoding,
                force_2d=True,
                datetime_as_string=True,
                skip_features=start,
                max_features=_FEATURES_A_READ,
            )
            shapes = shapely.from_wkb(packed, on_invalid="fix")
        cells = [list(map(_decoded, column.tolist())) if encoding else column.tolist() for column in columns]
        for shape, *values in zip(shapes, *cells, strict=True):
            yield dict(zip(meta["fields"], values, strict=True)), shape, start / count


def _decoded(value: Any) -> Any:
    """The text was read as Latin-1, which keeps every byte. It is UTF-8 if it can be."""
    if isinstance(value, str) and not value.isascii():
        with suppress(UnicodeError):
            return value.encode("latin-1").decode()
    return value
