"""SPSS, Stata and R data files. Those of R were written by R, with files/make_r_files.R."""

import datetime
import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from gwdash.reading import archive, limits
from gwdash.reading.formats import sheets_of
from gwdash.reading.options import ReadOptions
from gwdash.reading.packages import tables
from tests.reading.helpers import columns_of, notices_of, refusal, table_of, zipped

FILES = Path(__file__).with_name("files")
DESA = {
    "nama": ["Béjé", "Batu", None],
    "kode": ["01", "02", "10"],
    "tipe": ["kota", None, "desa"],
    "y": [1.125, None, 3],
    "kasus": [4, 0, None],
    "aktif": [1, 0, None],
    "tanggal": ["2023-01-31", None, "2024-02-29"],
}


@pytest.fixture
def spss(tmp_path):
    frame = pd.DataFrame({"nama": ["Béjé", "Batu", "Ubud"], "y": [1.125, 99, 3], "tipe": [1, 2, 1], "umur": [7, 98, 9]})
    pyreadstat.write_sav(
        frame,
        tmp_path / "a.sav",
        column_labels={"y": "Stunting (%)"},
        variable_value_labels={"tipe": {1: "Kota", 2: "Desa"}, "umur": {98: "Tidak tahu"}},
        missing_ranges={"y": [99]},
        row_compress=True,
    )
    return (tmp_path / "a.sav").read_bytes()


def test_spss_with_labels_and_declared_missing_values(spss):
    table = table_of(zipped({"data/a.sav": spss}), "a.zip")
    assert columns_of(table) == {
        "nama": ["Béjé", "Batu", "Ubud"],
        "y": [1.125, None, 3],
        "tipe": [1, 2, 1],
        "tipe (label)": ["Kota", "Desa", "Kota"],
        "umur": [7, 98, 9],
    }
    said = notices_of(table)
    assert (said["declared_missing"]["columns"], said["some_labelled"]["pairs"]) == (["y (1)"], ["98 = Tidak tahu"])
    assert (said["variable_labels"]["columns"], table.questions) == (["y = Stunting (%)"], ())


@pytest.mark.parametrize("version", [114, 118])
def test_stata_as_pandas_writes_it(tmp_path, version):
    days = [datetime.datetime(2023, 1, 31), datetime.datetime(2024, 2, 29)]
    frame = pd.DataFrame({"nama": ["Béjé", "Batu"], "y": np.float32([12.3, np.nan]), "hari": days})
    frame.to_stata(tmp_path / "a.dta", write_index=False, version=version, convert_dates={"hari": "td"})
    table = table_of((tmp_path / "a.dta").read_bytes(), "a.dta")
    assert columns_of(table) == {"nama": ["Béjé", "Batu"], "y": [12.3, None], "hari": ["2023-01-31", "2024-02-29"]}


def test_a_file_cut_short_is_refused(spss):
    assert refusal(spss[:300], "a.sav").key == "reading.bad_package_file"


def test_an_r_table():
    assert columns_of(table_of((FILES / "table.rds").read_bytes(), "a.rds")) == DESA


def test_each_table_of_an_r_workspace_is_a_sheet():
    sheets = sheets_of((FILES / "workspace.RData").read_bytes(), ".rdata", ReadOptions())
    found = {name: read() for name, read in sheets.items()}
    assert {name: columns_of(table) for name, table in found.items()} == {
        "desa": DESA,
        "berlabel": {"no": [1, 2, 3], "y": [1.5, None, 2.5]},
        "titik": {"y": [2.5, 3.5], "lon": [110.5, 111.5], "lat": [-7.5, -7.25]},
        "matriks": {"row.names": ["Batu", "Blitar"], "a": [1.5, 2.5], "b": [3.5, 4.5]},
    }
    assert notices_of(found["berlabel"])["not_plain"]["columns"] == ["daftar"]


def test_an_r_file_is_never_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    message = refusal((FILES / "promise.RData").read_bytes(), "a.RData")
    assert (message.values, list(tmp_path.iterdir())) == ({"format": "R"}, [])


def test_an_empty_r_workspace_is_known_as_rs_and_other_gzip_as_gzip():
    empty = b"RDX2\nX\n" + bytes.fromhex("00000002 00040300 00020300 000000fe")
    assert refusal(gzip.compress(empty), "a.RData").key == "reading.no_r_table"
    assert refusal(gzip.compress(b"a,b\n1,2\n"), "a.csv.gz").values == {"format": "gzip"}


def test_the_limits_hold(spss, monkeypatch):
    for module in (limits, tables):
        monkeypatch.setattr(module, "MAX_ROWS", 2)
    assert refusal(spss, "a.sav").key == "reading.too_many_rows"
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 100)
    assert refusal((FILES / "table.rds").read_bytes(), "a.rds").key == "reading.stream_too_large"
