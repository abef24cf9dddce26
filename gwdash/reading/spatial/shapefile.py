"""Shapefiles, and dBase tables on their own."""

import codecs
import re
import struct
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio.raw
import shapely

from gwdash.reading.attributes import attribute_table
from gwdash.reading.encoding import Encoding, find_encoding
from gwdash.reading.limits import check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.signatures import SHAPEFILE_MAGIC, is_dbase
from gwdash.reading.spatial.layer import crs_from_wkt, with_shapes
from gwdash.reading.table import Table, Understood
from gwdash.texts import Message, Notice, UserError

_HEADER_BYTES = 100


def read_shapefile(parts: Mapping[str, bytes], options: ReadOptions) -> Table:
    """`parts` is keyed by lower-case extension. With no ".shp" it is the table alone."""
    shp, dbf = parts.get(".shp"), parts.get(".dbf")
    files = {} if shp is None else {".shp": shp, ".shx": _index(shp, parts.get(".shx", b""))}
    if dbf is not None:
        records = _count_records(dbf)
        if shp is not None and records != (shape_count := (len(files[".shx"]) - _HEADER_BYTES) // 8):
            raise UserError(Message("reading.parts_differ", shapes=shape_count, rows=records))
        files[".dbf"] = dbf
    names, columns, geometry = _read_with_gdal(files)
    encoding = _encoding(names, columns, options.encoding or _declared_encoding(parts.get(".cpg", b"")), options)
    understood = Understood("dBase" if shp is None else "Shapefile", encoding=encoding.name)
    decoded = ([_decoded(value, encoding) for value in column.tolist()] for column in columns)
    count = len(columns[0]) if geometry is None else len(geometry)
    headers = [_decoded(name, encoding) for name in names]
    table = attribute_table(headers, decoded, count, understood, options)
    table = replace(table, notices=(*encoding.notices, *table.notices))
    if geometry is None:
        return table
    if dbf is None:
        table = table.noting(Notice("warning", Message("reading.no_dbf")))
    crs = crs_from_wkt(parts.get(".prj", b"").decode("utf-8-sig", "replace"))
    return with_shapes(table, shapely.from_wkb(geometry, on_invalid="fix"), crs)


def _index(shp: bytes, shx: bytes) -> bytes:
    """The .shx as given, or one rebuilt by walking the records."""
    if not shp.startswith(SHAPEFILE_MAGIC) or len(shp) < _HEADER_BYTES:
        raise UserError(Message("reading.not_format", format="shapefile (.shp)"))
    declared_end = 2 * int.from_bytes(shp[24:28], "big")
    if declared_end > len(shp):
        raise UserError(Message("reading.cut_short", part=".shp"))
    if shx.startswith(SHAPEFILE_MAGIC) and len(shx) == 2 * int.from_bytes(shx[24:28], "big") >= _HEADER_BYTES:
        check_shape((len(shx) - _HEADER_BYTES) // 8, 0)
        return shx
    entries, offset = [], _HEADER_BYTES
    while offset + 8 <= declared_end:
        words = int.from_bytes(shp[offset + 4 : offset + 8], "big")
        entries.append(struct.pack(">II", offset // 2, words))
        check_shape(len(entries), 0)
        offset += 8 + 2 * words
    return shp[:24] + struct.pack(">I", 50 + 4 * len(entries)) + shp[28:_HEADER_BYTES] + b"".join(entries)


def _count_records(dbf: bytes) -> int:
    """Passing this also puts a zero byte within the first eight, so that GDAL cannot take the file for text."""
    if not is_dbase(dbf):
        raise UserError(Message("reading.not_format", format="dBase (.dbf)"))
    records, header_length, record_length = struct.unpack_from("<IHH", dbf, 4)
    check_shape(records, (header_length - 33) // 32)
    if header_length + records * record_length > len(dbf):
        raise UserError(Message("reading.cut_short", part=".dbf"))
    return int(records)


def _read_with_gdal(files: Mapping[str, bytes]) -> tuple[list[str], list[Any], Any]:
    """Text comes back as Latin-1, which keeps every byte, to be decoded here."""
    with tempfile.TemporaryDirectory(prefix="gwdash-") as folder, warnings.catch_warnings():
        # GDAL warns of rings that are open or wound the wrong way; those are repaired, and reported, later.
        warnings.simplefilter("ignore")
        for suffix, content in files.items():
            Path(folder, f"layer{suffix}").write_bytes(content)
        main = Path(folder, "layer.shp" if ".shp" in files else "layer.dbf")
        meta, _, geometry, columns = pyogrio.raw.read(
            main, encoding="ISO-8859-1", force_2d=True, datetime_as_string=True
        )
    return list(meta["fields"]), list(columns), geometry


def _declared_encoding(cpg: bytes) -> str | None:
    name = re.sub(r"^(?:ANSI |OEM )?(\d{3,4})$", r"cp\1", cpg[:40].decode("ascii", "ignore").strip())
    try:
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        return None


def _encoding(names: list[str], columns: list[Any], declared: str | None, options: ReadOptions) -> Encoding:
    texts = [*names, *(value for column in columns if column.dtype == np.object_ for value in column)]
    content = "\n".join(text for text in texts if isinstance(text, str) and not text.isascii()).encode("latin-1")
    try:
        return find_encoding(content, declared)
    except UserError:
        # A .cpg file is often wrong; the user's own choice is not second-guessed.
        if options.encoding:
            raise
        return find_encoding(content, None)


def _decoded(value: Any, encoding: Encoding) -> Any:
    return encoding.decode(value.encode("latin-1")) if isinstance(value, str) and not value.isascii() else value
