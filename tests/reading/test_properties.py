import csv
import io
import json
import random
from pathlib import Path

import geopandas as gpd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from gwdash.texts import UserError
from tests.reading.helpers import columns_of, notices_of, table_of, workbook, zipped

NAMES = ["Pacitan", "Kota Batu", "Kab. Béjé", "Tojo Una-Una", "Pangkajene, Kep.", 'Sa"dan', "Sumber", "01  N i a s"]
NAMES += ["Kota Baru", "Nduga *", "Tanah; Laut", "Lima Puluh Kota"]


@st.composite
def tables(draw):
    names = draw(st.permutations(NAMES))[: draw(st.integers(5, len(NAMES)))]
    chance = random.Random(draw(st.integers(0, 10**6)))
    columns = {"Kabupaten/Kota": names}
    for number in range(draw(st.integers(2, 5))):
        decimals, scale, sign = chance.choice([0, 1, 2, 3, 5]), 10 ** chance.randint(2, 8), chance.choice([1, 1, -1])
        values = [round(sign * chance.uniform(0.1, 1) * scale, decimals) for _ in names]
        columns[f"Peubah {'ABCDE'[number]}"] = [None if chance.random() < 0.1 else value for value in values]
    return columns


@st.composite
def styles(draw):
    decimal = draw(st.sampled_from(".,"))
    return {
        "decimal": decimal,
        "thousands": draw(st.sampled_from(["", " ", "\xa0", ".,".replace(decimal, "")])),
        "missing": draw(st.sampled_from(["-", "...", "NA", ""])),
        "dressing": draw(st.sets(st.sampled_from(["title", "numbering", "two rows", "total", "source", "blank"]))),
    }


def written(value, style):
    if value is None:
        return style["missing"]
    marks = {ord(","): style["thousands"], ord("."): style["decimal"]}
    return f"{value:,}".removesuffix(".0").translate(marks)


def laid_out(columns, style, stored=False):
    names, *numbers = columns.values()
    width, dressing = len(columns), style["dressing"]
    write = (lambda value, _: value) if stored else written
    rows = [["Tabel 1. Angka menurut wilayah, 2023"], []] if "title" in dressing else []
    if "two rows" in dressing:
        rows += [["Kabupaten/Kota", "Peubah"], ["", *"ABCDE"[: width - 1]]]
    else:
        rows.append(list(columns))
    if "numbering" in dressing:
        rows.append([f"({number + 1})" for number in range(width)])
    rows += [[name, *(write(column[row], style) for column in numbers)] for row, name in enumerate(names)]
    if "blank" in dressing:
        rows.insert(-2, [])
    if "total" in dressing:
        rows.append(["Jumlah", *(write(round(sum(filter(None, column)), 5), style) for column in numbers)])
    if "source" in dressing:
        rows += [[], ["Sumber: BPS"]]
    return [row + [""] * (width - len(row)) for row in rows]


def assert_reads_back(content, name, columns, style):
    """Every column is right, or its doubt is stated; and right once the decimal mark is given."""
    table = table_of(content, name)
    asked = {question.column for question in table.questions}
    asked |= set(notices_of(table).get("three_decimals", {"columns": ()})["columns"])
    found = columns_of(table)
    assert list(found) == list(columns)
    assert all(found[column] == columns[column] for column in columns if column not in asked)
    if asked:
        answered = table_of(content, name, decimal=style["decimal"])
        assert (columns_of(answered), answered.questions) == (columns, ())


@settings(max_examples=100)
@given(
    tables(),
    styles(),
    st.sampled_from(",;\t|"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_a_text_file_reads_back(columns, style, separator, encoding, line_end, quoting):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=line_end, quoting=quoting).writerows(
        laid_out(columns, style)
    )
    assert_reads_back(stream.getvalue().encode(encoding), "a.csv", columns, style)


@settings(max_examples=8)
@given(tables(), styles(), st.booleans())
def test_a_workbook_reads_back(columns, style, stored):
    content = workbook({"a": laid_out(columns, style, stored)})
    assert_reads_back(content, "a.xlsx", columns, style | ({"decimal": "."} if stored else {}))


def outcome(content, name):
    """A table, or the key of a message. Anything else fails the test."""
    try:
        table = table_of(content, name)
    except UserError as error:
        assert str(error)
        return error.message.key
    assert table.frame.columns.is_unique and len(table.frame) == len(table.row_numbers) > 0
    assert all(dtype in (float, "str") for dtype in table.frame.dtypes)
    return "table"


@settings(max_examples=150)
@given(st.binary(max_size=300), st.sampled_from(["csv", "xlsx", "xls", "zip", "shp", "dbf", "geojson", "gpkg"]))
def test_arbitrary_bytes_give_a_table_or_a_message(content, extension):
    assert outcome(content, f"a.{extension}")


CELLS = [
    "",
    "",
    "a",
    "B c",
    "Jumlah",
    "Kota",
    "Aceh",
    "1",
    "2",
    "2020",
    "1.033",
    "2,5",
    "-",
    "...",
    "(1)",
    "No",
    '"',
    "\x00",
]


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=8), st.sampled_from(";\t "))
def test_no_layout_trips_the_reader(rows, separator):
    """Plain text cannot be damaged, so that message would hide a fault of the reader's own."""
    assert outcome("\n".join(separator.join(row) for row in rows), "a.csv") != "reading.damaged"


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    layer = gpd.GeoDataFrame({"nama": ["A", "B"], "y": [1.5, 2]}, geometry=[shapely.box(0, 0, 1, 1)] * 2, crs=4326)
    for extension in ("shp", "gpkg"):
        layer.to_file(folder / f"a.{extension}")
    files = [*folder.iterdir(), *(Path(__file__).parent / "files").iterdir()]
    return {path.suffix[1:]: path.read_bytes() for path in files} | {
        "geojson": json.dumps(layer.__geo_interface__).encode(),
        "xlsx": workbook({"a": [["nama", "y"], ["A", 1]]}),
    }


@pytest.mark.parametrize("extension", ["shp", "shx", "dbf", "prj", "gpkg", "geojson", "xlsx", "xls", "ods"])
def test_damaged_files_give_a_table_or_a_message(samples, extension):
    chance = random.Random(extension)
    for _ in range(5 if extension in ("xlsx", "xls", "ods") else 25):
        content = bytearray(samples[extension])
        for _ in range(1 + len(content) // 300):
            content[chance.randrange(len(content))] = chance.choice([0, 255, chance.randrange(256)])
        parts = ("shp", "shx", "dbf", "prj") if extension in ("shp", "shx", "dbf", "prj") else ()
        members = {f"a.{part}": samples[part] for part in parts} | {f"a.{extension}": bytes(content)}
        assert outcome(zipped(members), "a.zip")
