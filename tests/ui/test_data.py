"""The Data page, without a browser."""

import geopandas as gpd
import pytest
import shapely

from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset.derived import Derived
from gwdash.dataset.prepare import Preparation
from gwdash.project.file import save_project
from gwdash.ui.data.draft import change
from tests.analysis.helpers import example_analysis
from tests.regions.helpers import csv, squares
from tests.ui.helpers import App, t

NAMES = csv(kab=["Pacitan", "Tubann", "Ngawii", "Jember", "Gresik"], y=range(5))


def upload(app, files, box="data_upload"):
    uploader = next(one for one in app.at.file_uploader if one.key.startswith(box))
    uploader.set_value([(name, content, "application/octet-stream") for name, content in files.items()])
    return app.run()


def test_suggestions_are_accepted_and_undone():
    app = upload(App(), {"a.csv": NAMES})
    assert app.space.dataset.placed.sum() == 3
    app.click(t("data.accept_all", count=2))
    assert app.space.dataset.names[1:3] == ("Kabupaten Tuban", "Kabupaten Ngawi")
    app.click(t("data.undo"))
    assert list(app.space.dataset.placed) == [True, False, True, True, True]
    app.set("data_row_3", "Kota Batu")
    assert app.space.dataset.names[1] == "Kota Batu"


@pytest.mark.parametrize(
    "files", [{"b.xlsx": b"PK\x03\x04 broken"}, {"b.gwdash": b"?"}, {"b.csv": b""}, {"b.prj": b"x"}]
)
def test_a_failed_upload_leaves_the_data_loaded(files):
    app = upload(App(), {"a.csv": NAMES})
    before = app.space.dataset
    upload(app, files)
    assert app.space.dataset is before
    assert len(app.errors) == 1
    assert "unchanged" in app.errors[0]


def test_a_file_that_reads_but_has_no_places_can_be_taken_back():
    app = upload(App(), {"a.csv": NAMES})
    before = app.space.dataset
    assert upload(app, {"notes.csv": csv(p=[1, 2], q=[3, 4])}).space.dataset is None
    app.at.button("data_back").click()
    assert app.run().space.dataset is before
    assert t("data.unmatched", count=2) in app.text


def test_pasted_cells_and_a_corrected_point():
    app = App()
    app.at.text_area("data_pasted").set_value("desa\tlon\tlat\nAa\t112,1\t-7,1\nBb\t112,2\t-725\nCc\t112,3\t-7,3\n")
    app.click(t("data.paste_use"))
    assert list(app.space.dataset.placed) == [True, False, True]
    app.click(t("data.use_point"))
    assert tuple(app.space.dataset.coords[1]) == (112.2, -7.25)


def test_a_table_with_no_known_places_asks_and_takes_a_boundary_file():
    app = upload(App(), {"a.csv": csv(site=["Beji", "Alas"], y=[1, 2])})
    assert (app.space.dataset, app.errors) == (None, [])
    assert t("data.how_to_place") in app.text
    upload(app, {"b.csv": NAMES}, "data_boundaries")
    assert "no shapes" in app.errors[0]
    upload(app, {"b.geojson": squares(nama=["ALAS", "BEJI"])}, "data_boundaries")
    assert app.space.dataset.coords[:, 0] == pytest.approx([10.15, 10.05])
    assert app.click(t("data.remove")).space.dataset is None


def test_columns_are_chosen_by_hand_and_a_wrong_choice_leaves_no_stale_data():
    app = upload(App(), {"a.csv": csv(p=[1, 2, 3], q=[5, 7, 6], y=[1, 2, 3])})
    app.set("data_method", "coordinates").set("data_x", "p").set("data_y", "q")
    assert app.space.dataset.coords.tolist() == [[1, 5], [2, 7], [3, 6]]
    app.set("data_crs", "mars")
    assert (app.space.dataset, len(app.errors)) == (None, 1)
    assert len(app.set("data_crs", "").space.dataset) == 3


def test_a_second_table_is_added_and_removed():
    app = upload(App(), {"a.csv": csv(prov=["Aceh", "Bali"], y=[1, 2])})
    upload(app, {"a.csv": csv(Provinsi=["BALI", "ACEH"], z=[20, 10])}, "data_join")
    assert list(app.space.dataset.frame["z"]) == [10, 20]
    assert "z" not in app.click(t("data.remove")).space.dataset.frame


def test_a_second_table_can_bring_the_coordinates():
    files = {"a.csv": csv(desa=["Aa", "Bb"], y=[1, 2]), "b.csv": csv(desa=["Bb", "Aa"], lon=[2.5, 1.5], lat=[4.5, 3.5])}
    assert upload(App(), files).space.dataset.coords.tolist() == [[1.5, 3.5], [2.5, 4.5]]


def test_a_panel_starts_with_every_year():
    app = upload(App(), {"a.csv": csv(prov=["Aceh", "Bali"] * 2, tahun=[2020, 2020, 2021, 2021], y=range(4))})
    assert list(app.space.dataset.frame["y"]) == [0, 1, 2, 3] and app.space.dataset.timeline.labels == ("2020", "2021")


def test_a_shapefiles_parts_may_come_one_at_a_time(tmp_path):
    boxes = [shapely.box(110 + i, -7, 111 + i, -6) for i in range(2)]
    gpd.GeoDataFrame({"nama": ["Aa", "Bb"]}, geometry=boxes, crs=4326).to_file(tmp_path / "s.shp")
    app = App()
    for name in ("s.shp", "s.dbf", "s.prj"):
        upload(app, {name: (tmp_path / name).read_bytes()})
    assert (app.space.dataset.names, app.errors) == (("Aa", "Bb"), [])


def test_an_examples_stray_points_are_replaced_and_its_bandwidth_in_metres_forgotten():
    app = App()
    app.at.button("example_tetanus").click()
    assert t("data.outside", count=33, total=38) in app.run().text
    app.click(t("data.use_interior"))
    assert (app.space.dataset.unit, app.space.example) == ("degree", "tetanus")
    assert (app.space.settings.family, app.space.settings.bandwidth) == ("zip", None)


def test_a_saved_project_opens_through_the_same_box():
    analysis = example_analysis("hdi")
    app = upload(App(), {"study.gwdash": save_project(analysis)})
    assert (app.space.dataset.digest, app.space.settings) == (analysis.dataset.digest, analysis.settings)
    assert app.errors == []


JAVA = {"kab": ["Pacitan", "Tuban", "Ngawi", "Jember", "Gresik"], "y": [3, 1, 4, 1, 5], "x": [9, 2, 6, 5, 3]}


def studied(app):
    app.space.settings, app.space.labels = Settings("y", ("x",)), Labels("Leprosy", {"y": "cases"})
    return app


def test_another_file_gets_no_labels_of_the_last_and_both_can_be_returned_to():
    app = studied(upload(App(), {"a.csv": csv(**JAVA)}))
    upload(app, {"b.csv": csv(**JAVA)})
    assert (app.space.dataset.title, app.space.labels) == ("b.csv", Labels())
    for title, study in (("a.csv", "Leprosy"), ("b.csv", "")):
        app.at.button("take_back").click()
        assert (app.run().space.dataset.title, app.space.labels.title) == (title, study)


def test_a_corrected_file_keeps_the_study():
    app = studied(upload(App(), {"a.csv": csv(**JAVA)}))
    upload(app, {"a.csv": csv(**JAVA | {"y": [3, 1, 4, 2, 5]})})
    assert (app.space.settings.predictors, app.space.labels.title) == (("x",), "Leprosy")


def test_removing_a_derived_variable_keeps_the_rest_of_the_study():
    app = studied(upload(App(), {"a.csv": csv(**JAVA)}))
    change(app.space, preparation=Preparation(derived=(Derived("log", "x", name="ln_x"),)))
    app.space.settings = Settings("y", ("x", "ln_x"), kernel="tricube")
    app.run().click(t("prepare.remove"))
    assert (app.space.settings, app.space.labels.title) == (Settings("y", ("x",), kernel="tricube"), "Leprosy")
