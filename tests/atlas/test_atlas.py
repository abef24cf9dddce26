"""Added boundaries: from the official file to a table's places."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from gwdash.atlas import installed, simplifying
from gwdash.cli import main
from gwdash.texts import UserError
from tests.atlas.helpers import SIDE, SURABAYA, followed, matched, villages

VILLAGES = villages()


@pytest.fixture
def added():
    VILLAGES.to_file("official.geojson")
    assert main(["boundaries", "add", "official.geojson"]) == 0


def test_without_boundaries_the_message_says_where_to_get_them():
    with pytest.raises(UserError, match=r"Kecamatan.*cod-ab-idn.*gwdash boundaries add"):
        followed(pd.read_csv(SURABAYA))


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.zip", "utm.gpkg"])
def test_every_kind_of_file_gives_the_same_districts(name, tmp_path, capsys):
    (tmp_path / "in").mkdir()
    path = tmp_path / "in" / name.replace(".zip", ".shp")
    (VILLAGES.to_crs(32749) if "utm" in name else VILLAGES).to_file(path)
    if name.endswith("zip"):
        VILLAGES.dissolve("ADM2_EN").reset_index()[["ADM2_EN", "geometry"]].to_file(tmp_path / "in" / "regencies.shp")
        path = shutil.make_archive("a", "zip", tmp_path / "in")
    assert main(["boundaries", "add", str(path)]) == 0
    assert "38 districts, 152 villages, with BPS codes" in capsys.readouterr().out
    shapes = followed(pd.read_csv(SURABAYA)).dataset.shapes.to_numpy()
    np.testing.assert_allclose(shapely.area(shapes), [4 * SIDE**2] * 31, rtol=1e-3)
    assert shapely.get_num_coordinates(shapes).max() < 20


def test_neighbours_still_share_their_borders_when_simplified_in_tiles(monkeypatch):
    monkeypatch.setattr(simplifying, "CORNERS_A_TILE", 1500)
    wavy = shapely.transform(VILLAGES.geometry.to_numpy(), lambda xy: (xy + 4e-4 * np.sin(900 * xy[:, ::-1])).round(7))
    VILLAGES.set_geometry(wavy).to_file("wavy.gpkg")
    assert main(["boundaries", "add", "wavy.gpkg"]) == 0
    table = VILLAGES[VILLAGES["ADM2_EN"] == "Kota Surabaya"]
    shapes = followed({"kode_desa": table["ADM4_PCODE"]}).dataset.shapes.to_numpy()
    whole = shapely.union_all(shapes)
    assert (
        whole.geom_type == "Polygon" and not whole.interiors and whole.area == pytest.approx(shapely.area(shapes).sum())
    )


@pytest.mark.usefixtures("added")
class TestMatching:
    def test_a_repeated_name_is_settled_by_the_rest_of_the_table(self):
        assert matched({"Kecamatan": ["Geger", "Sawahan", "Dagangan", "Wungu"]})[1] == "Sawahan (Kabupaten Madiun)"
        assert "Sawahan (Kota Surabaya)" in matched(pd.read_csv(SURABAYA).drop(columns="Kabupaten/Kota"))

    def test_or_by_its_regency(self):
        regencies = ["Kab. Madiun", "Kota Surabaya", "Kota Surabaya", "Kab. Madiun"]
        table = {"kabupaten": regencies, "kecamatan": ["Sawahan", "Sawahan", "Bulak", "Geger"]}
        assert matched(table)[:2] == ["Sawahan (Kabupaten Madiun)", "Sawahan (Kota Surabaya)"]

    def test_and_otherwise_is_asked_about(self):
        assert matched({"Kecamatan": ["Sawahan", "Pauh", "Kuranji"]})[0] is None

    def test_villages_of_one_name_are_told_apart_by_their_district(self):
        table = VILLAGES[VILLAGES["ADM2_EN"] == "Madiun"]
        dataset = followed({"kecamatan": table["ADM3_EN"], "desa": table["ADM4_EN"]}).dataset
        assert shapely.contains_xy(table.geometry.to_numpy(), *dataset.coords.T).all()

    def test_bps_codes_place_districts_and_regencies(self):
        assert matched({"kode": [1371010, 1371020, 3519020]})[2] == "Geger (Kabupaten Madiun)"
        assert matched({"kode_kab": [1371, 3519, 3578]}) == ["Kota Padang", "Kabupaten Madiun", "Kota Surabaya"]

    def test_the_command_fits_a_table_of_names_alone(self, tmp_path):
        model = ["--response", "Kasus DBD", "--predictors", "ABJ (%)", "--exposure", "Jumlah Penduduk"]
        assert main(["fit", str(SURABAYA), *model, "--out", "out"]) == 0
        assert (pd.read_csv(tmp_path / "out" / "local.csv")["status"] == "ok").sum() == 31

    def test_they_are_listed_and_removed(self, capsys):
        assert main(["boundaries", "list"]) == 0 and "official: " in capsys.readouterr().out
        assert main(["boundaries", "remove", "other"]) == 2 and "The names are: official" in capsys.readouterr().err
        assert main(["boundaries", "remove", "official"]) == 0 and not installed().atlases()

    def test_a_damaged_copy_is_named(self):
        (installed().folder / "official.parquet").write_bytes(b"PAR1")
        with pytest.raises(UserError, match="“official” cannot be read"):
            followed(pd.read_csv(SURABAYA))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"a,b\n1,2", "holds no areas"),
        (VILLAGES.to_json().encode()[:90_000], "damaged or incomplete"),
        (VILLAGES[["geometry"]].assign(label="plot").to_json().encode(), "does not say which regency"),
    ],
    ids=["table", "cut", "unofficial"],
)
def test_other_files_are_refused_and_leave_nothing(content, said, tmp_path, capsys):
    (tmp_path / "a.geojson").write_bytes(content)
    assert main(["boundaries", "add", "a.geojson"]) == 2
    assert said in capsys.readouterr().err and not installed().atlases()


def test_surabaya_is_found_in_the_real_file_of_east_java(real_files):
    assert main(["boundaries", "add", str(real_files / "boundaries" / "jatim_villages.geojson")]) == 0
    found = matched(pd.read_csv(SURABAYA))
    assert len(set(found)) == 31 and all(name.endswith("(Kota Surabaya)") for name in found)


@pytest.mark.parametrize("layout", [1, 2])
def test_boundaries_kept_in_every_layout_still_place_a_table(layout):
    """The samples are never regenerated."""
    installed().folder.mkdir(parents=True)
    shutil.copy(Path(__file__).parent / "data" / f"layout-{layout}.parquet", installed().folder)
    shapes = followed(pd.read_csv(SURABAYA)).dataset.shapes.to_numpy()
    np.testing.assert_allclose(shapely.area(shapes), [4 * SIDE**2] * 31, rtol=1e-3)
