import argparse

import pytest

from gwdash.flags.places import add_place_flags, dataset_from, flags_for
from gwdash.flags.reading import add_read_flags
from gwdash.texts import Translator, UserError
from tests.regions.helpers import csv, keys, squares

FILES = {
    "names.csv": csv(kab=["Pacitan", "Kediri", "Tubann", "Kediri", "Ngawi"], kode_pos=[5, 4, 3, 2, 1], y=range(1, 6)),
    "codes.csv": csv(KODE=[3571, 3506, 3501], KAB=["KEDIRI", "KEDIRI", "PACITAN"], y=[1, 2, 3]),
    "aceh.csv": csv(kode=[1109, 1107, 1101], y=[1, 2, 3]),
    "points.csv": csv(desa=["Aa", "Bb", "Cc", "Dd"], lon=[112.1, 112.2, 112.3, 112.4], lat=[-7.1, -725, -7.3, -7.4]),
    "second.csv": b"title\nname;z\nPacitan;1\nKota Kediri;2\nKdr;3\n",
    "shapes.geojson": squares(code=["x", "y", "z", "w"], name=["Aa", "Bb", "Cc", "Ddd"]),
    "marks.csv": b"prov;bidan\nAceh;789\nBali;1.033\nRiau;466\nJambi;512\n",
    "nothing.csv": csv(a=[1, 2], b=[3, 4]),
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    for name, content in FILES.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    parser = argparse.ArgumentParser()
    parser.add_argument("file")
    add_read_flags(parser, Translator("en"))
    add_place_flags(parser, Translator("en"))
    return lambda *words, **more: dataset_from(parser.parse_args(words), **more)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["names.csv", "--region", "kab"], ["Tubann", "row 4", "Kabupaten Tuban", "Kota Kediri", "--match-row"]),
        (["points.csv", "--coords", "lon", "lat"], ["Bb", "row 3", "112.2,-7.25", "--point", "--skip-unplaced"]),
        (["aceh.csv", "--region", "kode"], ["1109", "--kemendagri-codes"]),
        (["points.csv", "--region", "desa"], ["desa", "--boundaries"]),
        (["points.csv", "--coords", "lon", "north"], ["north"]),
        (["points.csv", "--point", "3=1"], ["ROW=X,Y"]),
        (["points.csv", "--crs", "mars"], ["mars"]),
        (["points.csv", "--boundaries", "names.csv"], ["no shapes"]),
        (["names.csv", "--match", "Tubann"], ["NAME=REGION"]),
        (["names.csv", "--join-by", "kab"], ["after --join"]),
        (["names.csv", "--join", "second.csv", "--join-read=--nonsense"], ["--nonsense"]),
        (["nothing.csv"], ["--coords X Y", "--region COL"]),
    ],
)
def test_refusals_name_the_rows_and_the_flag(run, words, said):
    with pytest.raises(UserError) as refusal:
        run(*words)
    assert [part for part in said if part not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("words", "placed"),
    [
        (["names.csv", "--skip-unplaced"], 2),
        (["names.csv", "--match", "Tubann=Tuban", "--match-row", "3=Kota Kediri"], 5),
        (["names.csv", "--match", "Tubann=", "Kediri="], 2),
        (["codes.csv", "--region", "KODE", "--derive", "ly", "log", "y"], 3),
        (["aceh.csv", "--region", "kode", "--kemendagri-codes"], 3),
        (["points.csv", "--point", "3=112.2,-7.25", "--crs", "4326", "--names="], 4),
        (["points.csv", "--boundaries", "shapes.geojson", "--boundary-column", "name", "--match", "Dd=Ddd"], 4),
        (["points.csv", "--coords", "lon", "lat", "--boundaries", "shapes.geojson", "--skip-unplaced"], 3),
        (["shapes.geojson"], 4),
        (["codes.csv", "--join", "second.csv", "--join-read=--header-rows 2", "--join-match-row", "3=Kdr"], 3),
    ],
)
def test_the_flags_of_a_recipe_repeat_it(run, words, placed):
    dataset = run(*words)
    again = run(words[0], *flags_for(dataset.recipe))
    assert dataset.placed.sum() == placed
    assert (again.digest, again.recipe) == (dataset.digest, dataset.recipe)


def test_a_column_of_codes_is_placed_by_the_names_beside_it(run):
    assert run("codes.csv", "--region", "KODE").names == ("Kota Kediri", "Kabupaten Kediri", "PACITAN")


def test_detection_is_announced_and_the_names_are_found(run):
    assert keys(run("codes.csv"))[0] == "places.detected"
    assert run("points.csv", "--coords", "lon", "lat", "--skip-unplaced").names == ("Aa", "Bb", "Cc", "Dd")


def test_an_ambiguous_number_stops_only_a_model_that_uses_it(run):
    with pytest.raises(UserError, match="--thousands-columns"):
        run("marks.csv", used=["bidan"])
    repeat = flags_for(run("marks.csv").recipe)
    assert run("marks.csv", *repeat, used=["bidan"]).frame["bidan"][1] == 1033
