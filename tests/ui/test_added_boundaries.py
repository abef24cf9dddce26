"""Adding and removing districts and villages on the Data page, and saying whose codes a table holds."""

import pytest

from gwdash.atlas import building
from gwdash.ui import keeping
from gwdash.ui.data import adding, placement
from gwdash.ui.data.draft import DataDraft
from tests.atlas.helpers import SURABAYA, squares, villages
from tests.regions.helpers import csv
from tests.ui.helpers import t
from tests.ui.test_data import upload
from tests.ui.test_keeping import browser, data, saved  # noqa: F401

pytestmark = pytest.mark.slow
TABLE = {"surabaya.csv": SURABAYA.read_bytes()}
VILLAGES = villages()
OFFICIAL = {"desa.geojson": VILLAGES.to_json().encode()}


def kept(folder):
    return sorted(path.stem for path in folder.glob("uploaded-boundaries/*/*"))


@pytest.mark.parametrize("box", ["with the table", "data_upload", "data_boundaries"])
def test_every_box_keeps_an_official_file_and_places_all_rows(box, data):  # noqa: F811
    app = browser()
    upload(app, TABLE | OFFICIAL) if box == "with the table" else upload(upload(app, TABLE), OFFICIAL, box)
    assert app.space.dataset.placed.sum() == 31 and kept(data) == ["desa"]
    assert app.space.draft(DataDraft).recipe.files == ("surabaya.csv",)


@pytest.mark.parametrize("name", ["surabaya.csv", "another.csv"])
def test_the_box_for_shapes_takes_a_table_with_them(name):
    app = upload(upload(browser(), TABLE), {name: SURABAYA.read_bytes()} | OFFICIAL, "data_areas")
    assert app.space.dataset.placed.sum() == 31 and app.space.draft(DataDraft).recipe.files == (name,)


def test_a_file_of_plain_shapes_serves_this_table_alone(data):  # noqa: F811
    plain = VILLAGES[VILLAGES["ADM2_EN"] == "Kota Surabaya"][["ADM3_EN", "geometry"]]
    app = upload(upload(browser(), TABLE), {"mine.geojson": plain.to_json().encode()}, "data_areas")
    assert app.space.dataset.placed.sum() == 31 and not kept(data)


def test_a_file_of_another_province_is_said_to_be_so():
    madiun = VILLAGES[VILLAGES["ADM2_EN"] == "Madiun"].to_json().encode()  # it has a Sawahan too
    app = upload(upload(browser(), TABLE), {"madiun.geojson": madiun}, "data_areas")
    assert app.space.dataset is None and "does not hold this table" in app.errors[0]


def test_a_file_too_large_for_the_reader_is_added_from_disk_and_leaves_nothing_there(monkeypatch, tmp_path):
    for module in (adding, placement):
        monkeypatch.setattr(module, "MAX_UPLOAD_BYTES", 1000)
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(building.tempfile, "tempdir", str(scratch))
    app = upload(upload(browser(), TABLE), {"desa.geojson": OFFICIAL["desa.geojson"][:9000]}, "data_areas")
    assert "damaged or incomplete" in app.errors[0]
    assert upload(app, OFFICIAL, "data_areas").space.dataset.placed.sum() == 31
    assert not list(scratch.glob("gwdash-*"))


def test_remove_asks_and_a_saved_study_keeps_its_shapes(data):  # noqa: F811
    app = saved(upload(upload(browser(), TABLE), OFFICIAL, "data_areas"))
    digest = app.space.dataset.digest
    assert t("data.remove") not in [button.label for button in app.at.button] and "Remove “desa”?" in app.text
    saved(app.click(t("atlas.remove_yes")))
    assert not kept(data) and app.space.dataset.digest == digest
    back = browser(lost=keeping.bookmark(app.space), is_returning=True)
    assert back.space.dataset.digest == digest
    assert upload(back, {"other.csv": SURABAYA.read_bytes()}).space.dataset is None


def test_a_study_keeps_its_shapes_when_a_newer_file_of_that_name_is_added(data):  # noqa: F811
    app = saved(upload(upload(browser(), TABLE), OFFICIAL, "data_areas"))
    moved = {"desa.geojson": VILLAGES.set_geometry(VILLAGES.translate(0.5)).to_json().encode()}
    other = upload(upload(browser(), {"other.csv": SURABAYA.read_bytes()}), moved, "data_boundaries")
    assert kept(data) == ["desa", "desa-2"]
    assert other.space.dataset.coords[0, 0] == pytest.approx(app.space.dataset.coords[0, 0] + 0.5)
    back = browser(lost=keeping.bookmark(app.space), is_returning=True)
    assert back.space.dataset.digest == app.space.dataset.digest


def test_the_page_asks_whose_codes_they_are():
    app = upload(browser(), {"a.csv": csv(kode_kab=[1271, 1275], y=[1.5, 2.5])})
    assert app.click("Kemendagri codes").space.dataset.names == ("Kota Medan", "Kota Binjai")
    assert app.set("data_code_system", "bps").space.dataset is None
    cities = squares(adm2_name=["Kota Sibolga", "Kota Medan"], adm2_pcode=["ID1271", "ID1275"])
    upload(app, {"cities.geojson": cities.to_json().encode()}, "data_areas")
    assert app.space.dataset.names == ("Kota Sibolga", "Kota Medan")
    assert "1271 is Kota Sibolga for BPS, but Kota Medan for Kemendagri" in app.set("data_code_system", "").text


def test_one_click_takes_the_regions_inside_offices_names():
    offices = ["Polres Pacitan", "Polres Kediri", "Polres Kediri Kota", "Polrestabes Surabaya"]
    app = upload(browser(), {"a.csv": csv(Satuan=offices, y=[1.5, 2, 3, 4])})
    assert app.space.dataset is None
    names = app.click(t("data.accept_all", count=4)).space.dataset.names
    assert names == ("Kabupaten Pacitan", "Kabupaten Kediri", "Kota Kediri", "Kota Surabaya")
