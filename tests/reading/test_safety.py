"""Limits, and uploads that try to make the reader open something else. All they name is a file made by the test."""

import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest
import shapely

from gwdash.flags.reading import uploads_from
from gwdash.reading import limits, watched
from gwdash.texts import UserError
from tests.reading.helpers import edited, refusal, table_of, workbook, zipped

ROWS = [["nama", "y"], ["A", 1.5], ["B", 2]]
SHEET = "xl/worksheets/sheet1.xml"


@pytest.fixture
def private(tmp_path):
    path = tmp_path / "private.csv"
    path.write_text("word,n\nswordfish,1\n", encoding="utf-8")
    return path


@pytest.fixture
def disguised(private):
    layer = f'<OGRVRTLayer name="private"><SrcDataSource>{private}</SrcDataSource></OGRVRTLayer>'
    return f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()


def point_layer():
    return gpd.GeoDataFrame({"nama": ["A"]}, geometry=[shapely.Point(110, -7)], crs=4326)


def test_gdal_itself_would_follow_the_disguise(disguised, tmp_path):
    (tmp_path / "a.geojson").write_bytes(disguised)
    assert pyogrio.read_dataframe(tmp_path / "a.geojson")["word"][0] == "swordfish"


@pytest.mark.parametrize("extension", ["geojson", "json", "shp", "gpkg", "dbf", "csv", "xlsx"])
def test_a_disguised_vrt_is_refused(disguised, extension):
    for content, name in [(disguised, f"a.{extension}"), (zipped({f"a.{extension}": disguised}), "a.zip")]:
        assert refusal(content, name).key in ("reading.other_format", "reading.not_format")


def test_a_vrt_behind_a_shapefiles_first_bytes_reads_nothing(disguised):
    header = b"\x00\x00\x27\x0a" + bytes(20) + struct.pack(">I", 50)
    assert refusal(header + disguised, "a.shp").key in ("reading.damaged", "reading.no_rows")


@pytest.mark.parametrize("kind", ["virtual", "view"])
def test_a_geopackage_layer_that_is_no_plain_table_is_not_read(private, tmp_path, kind):
    path = tmp_path / "a.gpkg"
    point_layer().to_file(path, layer="points")
    with closing(sqlite3.connect(path)) as database, database:
        if kind == "view":
            database.execute(
                "CREATE VIEW other AS WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n) SELECT i FROM n"
            )
        else:
            database.execute("PRAGMA writable_schema = ON")
            definition = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{private}')"
            database.execute("INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", (definition,))
        database.execute("INSERT INTO gpkg_contents (table_name, data_type) VALUES ('other', 'attributes')")
    assert table_of(path.read_bytes(), "a.gpkg").sheets == ("points",)
    assert refusal(path.read_bytes(), "a.gpkg", sheet="other").key == "reading.no_sheet"


def test_a_projection_that_names_a_file_is_ignored(private, tmp_path):
    point_layer().to_file(tmp_path / "a.shp")
    parts = {path.name: path.read_bytes() for path in tmp_path.glob("a.*")}
    extended = parts["a.prj"][:-1] + f',EXTENSION["PROJ4","+proj=longlat +nadgrids={private}"]]'.encode()
    for definition in (extended, f"+init={private}:1".encode()):
        table = table_of(zipped(parts | {"a.prj": definition}), "a.zip")
        assert table.geometry.crs is None


def test_links_and_entities_are_not_followed(private):
    linked = json.loads(point_layer().to_json()) | {"crs": {"type": "link", "properties": {"href": str(private)}}}
    assert table_of(json.dumps(linked), "a.geojson").geometry.crs.to_epsg() == 4326
    entity = f'<!DOCTYPE t [<!ENTITY e SYSTEM "{private.as_uri()}">]>'
    page = entity + "<table><tr><td>nama<td>y<tr><td>&e;<td>1</table>"
    assert table_of(page, "a.xls").frame["nama"][0] == "&e;"


def test_a_file_too_large_is_refused_unread(tmp_path):
    path = tmp_path / "large.csv"
    with path.open("wb") as stream:
        stream.truncate(limits.MAX_UPLOAD_BYTES + 1)
    with pytest.raises(UserError, match="200 MB"):
        uploads_from(path)
    assert refusal(bytes(limits.MAX_UPLOAD_BYTES + 1)).key == "reading.too_large"


def test_rows_and_columns_at_and_past_the_limit(monkeypatch):
    assert refusal("a,b\n" + "1,2\n" * 501_000).key == "reading.too_many_rows"
    monkeypatch.setattr(limits, "MAX_ROWS", 300)
    monkeypatch.setattr(limits, "MAX_COLUMNS", 30)
    assert len(table_of("Judul\na,b\n" + "1,2\n" * 300 + "Sumber: BPS").frame) == 300
    assert refusal("a,b\n" + "1,2\n" * 301).key == "reading.too_many_rows"

    def wide(count):
        return ",".join(f"c{column}" for column in range(count)) + "\n" + ",".join("7" * count)

    assert table_of(wide(limits.MAX_COLUMNS)).frame.shape == (1, limits.MAX_COLUMNS)
    assert refusal(wide(limits.MAX_COLUMNS + 1)).key == "reading.too_many_columns"
    assert refusal("x," * 10_000_000).key == "reading.line_too_long"


def with_declared_size(content, size):
    entry = content.rindex(b"PK\x01\x02")
    return content[: entry + 24] + struct.pack("<I", size) + content[entry + 28 :]


def test_zip_bombs():
    for content, name in [(zipped({"a.csv": "a,b\n1,2"}), "a.zip"), (workbook({"a": ROWS}), "a.xlsx")]:
        assert refusal(with_declared_size(content, 2**30 + 1), name).key == "reading.unpacks_too_large"
    assert refusal(with_declared_size(zipped({"a.csv": "1,2\n" * 10**6}), 100), "a.zip").key == "reading.damaged"
    assert refusal(zipped({"a.csv": "a,b\n1,2"}, zipfile.ZIP_BZIP2), "a.zip").key == "reading.compression"
    many = zipped({f"{number}.csv": "" for number in range(limits.MAX_MEMBERS + 1)}, zipfile.ZIP_STORED)
    assert refusal(many, "a.zip").key == "reading.too_many_members"


@pytest.mark.parametrize("cell", ["XFD1048576", "A1048576", "BXY2"])
def test_a_far_away_cell_is_named(cell):
    message = refusal(workbook({"a": ROWS}, lambda book: book.worksheets()[0].write(cell, "x")), "a.xlsx")
    assert (message.key, message.values["cell"]) == ("reading.far_cell", cell)


def test_far_away_formatting_does_no_harm():
    def colour(book):
        book.worksheets()[0].write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert len(table_of(workbook({"a": ROWS}, colour), "a.xlsx").frame) == 2


def test_a_sheet_that_asks_for_too_much_memory_ends_only_its_own_process(monkeypatch):
    far = workbook({"a": ROWS}, lambda book: book.worksheets()[0].write("XFD1048576", "x"))
    unseen = edited(far, SHEET, b'r="XFD1048576"', b"r='XFD1048576'")
    assert refusal(unseen, "a.xlsx").key in ("reading.bad_workbook", "reading.sheet_too_spread")
    monkeypatch.setattr(watched, "_BASE_MEMORY", 60 * limits.MEGABYTE)
    spread = workbook({"a": ROWS}, lambda book: book.worksheets()[0].write("CV100000", "x"))
    assert refusal(spread, "a.xlsx").key == "reading.sheet_too_spread"
