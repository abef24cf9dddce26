"""GeoPackage: an SQLite database, opened in memory, from which only plain tables are read."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from gwdash.reading.attributes import attribute_table
from gwdash.reading.limits import MAX_UNPACKED_BYTES, check_shape
from gwdash.reading.options import ReadOptions
from gwdash.reading.spatial.curves import straightened
from gwdash.reading.spatial.layer import crs_from_code, crs_from_wkt, with_shapes
from gwdash.reading.table import Table, Understood
from gwdash.texts import Message, UserError

_ENVELOPE_BYTES = {0: 0, 1: 32, 2: 48, 3: 48, 4: 64}
_MOST_SECONDS = 300
_DAMAGED_LAYOUT = Message("reading.not_format", format="GeoPackage")


def layer_names(content: bytes) -> list[str]:
    """Layers with shapes first. Views and virtual tables, which can compute without end or name a file, are not."""
    with closing(_connect(content)) as database:
        return _layer_names(database)


def layers_on_disk(path: Path) -> list[tuple[str, CRS | None]]:
    """Those that have shapes, of a file too large for memory."""
    with closing(_connect(path)) as database:
        found = {name: _geometry_column(database, name) for name in _layer_names(database)}
    return [(name, crs) for name, (column, crs) in found.items() if column]


def features_on_disk(path: Path, layer: str) -> Iterator[tuple[dict[str, Any], shapely.Geometry | None, float]]:
    """Each row's attributes and shape, and the share of the layer read."""
    with closing(_connect(path)) as database:
        column, _ = _geometry_column(database, layer)
        (count,) = database.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
        rows = database.execute(f"SELECT * FROM {_quoted(layer)}")
        names = [each[0] for each in rows.description]
        for done, row in enumerate(rows):
            cells = dict(zip(names, row, strict=True))
            shape = shapely.from_wkb(_well_known_binary(cells.pop(column or "", None)), on_invalid="fix")
            yield cells, shape, done / count


def _layer_names(database: sqlite3.Connection) -> list[str]:
    tables = _plain_tables(database)
    if "gpkg_contents" not in tables:
        raise UserError(_DAMAGED_LAYOUT)
    listed = database.execute(
        "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') "
        "ORDER BY data_type DESC, rowid"
    )
    names = [name for (name,) in listed if name in tables and name != "layer_styles"]
    if not names:
        raise UserError(Message("reading.no_layers"))
    return names


def read_layer(content: bytes, layer: str, options: ReadOptions) -> Table:
    with closing(_connect(content)) as database:
        geometry_column, crs = _geometry_column(database, layer)
        described = database.execute(f"PRAGMA table_info({_quoted(layer)})").fetchall()
        names = [name for _, name, _, _, _, key in described if name != geometry_column and not (key and name == "fid")]
        (count,) = database.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
        check_shape(count, len(names))
        columns = (_column(database, layer, name) for name in names)
        table = attribute_table(names, columns, count, Understood("GeoPackage"), options)
        if geometry_column is None:
            return table
        blobs = np.array([_well_known_binary(blob) for blob in _column(database, layer, geometry_column)], dtype=object)
    return with_shapes(table, shapely.from_wkb(blobs, on_invalid="fix"), crs)


def _connect(source: bytes | Path) -> sqlite3.Connection:
    if isinstance(source, Path):
        database = sqlite3.connect(f"{source.resolve().as_uri()}?mode=ro&immutable=1", uri=True)
    else:
        database = sqlite3.connect(":memory:")
        # QGIS leaves files marked for a write-ahead log, which a database in memory cannot have.
        database.deserialize(source if source[18:20] == b"\x01\x01" else source[:18] + b"\x01\x01" + source[20:])
    database.text_factory = lambda text: text.decode("utf-8", "replace")
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA temp_store = MEMORY")
    database.set_authorizer(_authorise)
    deadline = time.monotonic() + _MOST_SECONDS * (12 if isinstance(source, Path) else 1)
    database.set_progress_handler(lambda: time.monotonic() > deadline, 100_000)
    return database


def _authorise(action: int, first: str | None, second: str | None, _database: str | None, view: str | None) -> int:
    allowed = (
        action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ)
        or (action == sqlite3.SQLITE_FUNCTION and second == "count")
        or (action == sqlite3.SQLITE_PRAGMA and first == "table_info")
    )
    return sqlite3.SQLITE_OK if allowed and view is None else sqlite3.SQLITE_DENY


def _plain_tables(database: sqlite3.Connection) -> set[str]:
    return {
        name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0")
    }


def _geometry_column(database: sqlite3.Connection, layer: str) -> tuple[str | None, CRS | None]:
    if not {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"} <= _plain_tables(database):
        return None, None
    found = database.execute(
        "SELECT column_name, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns "
        "LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?",
        (layer,),
    ).fetchone()
    if found is None:
        return None, None
    column, organisation, code, definition = found
    if str(organisation).upper() == "EPSG" and isinstance(code, int):
        return column, crs_from_code(code)
    return column, None if "Undefined" in str(definition) else crs_from_wkt(str(definition))


def _column(database: sqlite3.Connection, layer: str, name: str) -> list[Any]:
    """A column's default value is stored once and returned for every row, so its size is counted."""
    values, size = [], 0
    # With an index on the column, SQLite would return the values in its order and not the rows'.
    for (value,) in database.execute(f"SELECT {_quoted(name)} FROM {_quoted(layer)} NOT INDEXED"):
        size += len(value) if isinstance(value, str | bytes) else 0
        if size > MAX_UNPACKED_BYTES:
            raise UserError(_DAMAGED_LAYOUT)
        values.append(value)
    return values


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _well_known_binary(blob: Any) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < 8 or not blob.startswith(b"GP"):
        return None
    envelope = _ENVELOPE_BYTES.get(blob[3] >> 1 & 7)
    return None if envelope is None else straightened(blob[8 + envelope :])
