"""Wide tables in a command: joined to each other, to long ones and to shapes, and written back as flags."""

import argparse
from pathlib import Path

import pandas as pd
import pytest

from gwdash.flags.places import add_place_flags, dataset_from, flags_for
from gwdash.flags.reading import add_read_flags
from gwdash.texts import LANGUAGES, Translator, UserError
from tests.regions.helpers import official, squares

FILES = Path(__file__).parents[1] / "arranging" / "files"
CASES, HEAT = (pd.read_csv(FILES / f"wide_{name}.csv") for name in ("cases", "temperature"))


def melted(wide, name):
    return wide.melt("Kabupaten", var_name="Tahun", value_name=name).astype({"Tahun": float})


BOTH = melted(CASES, "kasus").merge(melted(HEAT, "suhu")).set_index(["Kabupaten", "Tahun"]).sort_index()


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CASES.to_csv("kasus.csv", index=False)
    HEAT.iloc[::-1, [0, 4, 3, 2, 1]].to_csv("suhu.csv", index=False)
    melted(CASES, "kasus").to_csv("long.csv", index=False)
    melted(HEAT, "suhu").to_csv("long_suhu.csv", index=False)
    parser = argparse.ArgumentParser()
    parser.add_argument("file")
    add_place_flags(parser, Translator("en"))
    add_read_flags(parser, Translator("en"))

    def load(line, used=()):
        dataset = dataset_from(parser.parse_args(line.split()), used)
        assert all(Translator(language)(one.message) for language in LANGUAGES for one in dataset.notices)
        again = dataset_from(parser.parse_args([dataset.recipe.file, *flags_for(dataset.recipe)]), used)
        assert again.digest == dataset.digest
        return dataset

    return load


def said(dataset):
    messages = [notice.message.values.get("notice", notice.message) for notice in dataset.notices]
    return {message.key: message.values for message in messages}


@pytest.mark.parametrize(
    "line",
    [
        "kasus.csv --join suhu.csv --periods-across",
        "kasus.csv --join long_suhu.csv --periods-across",
        "long.csv --join suhu.csv --periods-across",
        "long.csv --join suhu.csv",
    ],
)
def test_each_row_gets_its_own_period(load, line):
    dataset = load(line, used=["kasus", "suhu"])
    found = dataset.frame.set_index(["Kabupaten", "Tahun"]).sort_index()
    assert found.to_dict() == BOTH.to_dict()
    assert (dataset.timeline.grid.shape, found["kasus"].sum()) == ((12, 4), 14277)


def test_a_command_that_names_a_years_column_keeps_its_meaning(load):
    assert load("kasus.csv --join suhu.csv", ["2021", "2021 (suhu)"]).frame["2021 (suhu)"].equals(HEAT["2021"])
    for line in ("long.csv --join suhu.csv", "kasus.csv --join suhu.csv --periods-across"):
        dataset = load(line, ["kasus", "2020"])
        assert (
            dataset.frame["2020"].tolist() == HEAT.set_index("Kabupaten")["2020"][dataset.frame["Kabupaten"]].tolist()
        )
        assert "across.every_period" in said(dataset)


def test_a_period_that_one_table_lacks_is_named_and_its_places_are_not(load):
    HEAT.drop(columns="2023").to_csv("suhu.csv", index=False)
    dataset = load("kasus.csv --join suhu.csv --periods-across")
    assert dataset.frame["suhu"].isna().equals(dataset.frame["Tahun"] == 2023)
    assert said(dataset)["across.periods_lacking"]["periods"] == ["2023"]
    assert "places.not_joined" not in said(dataset)
    HEAT.set_axis(["Kabupaten", 2010, 2011, 2012, 2013], axis=1).to_csv("suhu.csv", index=False)
    with pytest.raises(UserError, match="no period in common"):
        load("kasus.csv --join suhu.csv --periods-across")


def test_shapes_are_repeated_for_the_periods_of_a_joined_table(load):
    Path("map.geojson").write_bytes(squares(Kabupaten=CASES["Kabupaten"].tolist()))
    dataset = load("map.geojson --join kasus.csv --periods-across")
    assert dataset.places.by_period("kasus").tolist() == CASES.iloc[:, 1:].to_numpy().tolist()


def test_months_with_no_year_join_one_year_and_never_serve_as_the_key(load):
    names, months = ["Aa", "Bb"], ["Jan", "Feb", "Mar", "Apr"]
    rows = [(name, 112 + at, -7, f"{month} 2023") for at, name in enumerate(names) for month in months]
    pd.DataFrame(rows, columns=["desa", "lon", "lat", "Bulan"]).to_csv("a.csv", index=False)
    for headers in (months, [f"{month} 2023" for month in months]):
        pd.DataFrame([["Bb", 5, 8, 6, 7], ["Aa", 1, 4, 2, 3]], columns=["desa", *headers]).to_csv("y.csv", index=False)
        assert load("a.csv --join y.csv --periods-across").frame["y"].tolist() == [1, 4, 2, 3, 5, 8, 6, 7]


def test_a_regency_and_its_namesake_city_stay_apart(load):
    regions = official("35")["name"].tolist()
    bare = [name.removeprefix("Kabupaten ") for name in regions]
    for name, start in (("y", 0.5), ("x", 100.5)):
        values = {
            year: [start + at + step / 8 for at in range(38)] for step, year in enumerate(("2021", "2022", "2023"))
        }
        pd.DataFrame({"Kabupaten": bare if name == "y" else regions} | values).to_csv(f"{name}.csv", index=False)
    pd.DataFrame({"Kabupaten": regions, "luas": values["2021"]}).to_csv("luas.csv", index=False)
    dataset = load("y.csv --join x.csv --join luas.csv --periods-across")
    assert dataset.places.by_period("luas")[:, 2].tolist() == values["2021"]
    assert dataset.timeline.grid.shape == (38, 3)
    assert (dataset.frame["x"] - dataset.frame["y"] == 100).all()


def test_the_flag_is_refused_where_no_table_is_wide(load):
    with pytest.raises(UserError, match="No header of long"):
        load("long.csv --join long_suhu.csv --periods-across")


def test_a_doubt_about_a_place_is_raised_once_and_settled_for_every_period(load):
    CASES.replace("Jember", "Jemberr").to_csv("kasus.csv", index=False)
    with pytest.raises(UserError, match=r"region \(1\)"):
        load("kasus.csv --periods-across")
    assert load("kasus.csv --periods-across --match-row 7=Jember").placed.all()
