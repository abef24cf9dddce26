"""What the command says, and what its repeat line keeps."""

import json
import shlex
from pathlib import Path

import geopandas as gpd
import pytest
from shapely import box

import gwdash
from gwdash.cli import main
from gwdash.exports.repeat import repeat_command, repeat_python
from gwdash.project import read_project
from gwdash.texts import Translator
from tests.analysis.helpers import study_frame

EN = Translator("en")
MODEL = ["fit", "points.csv", "--response", "level", "--predictors", "a", "b", "--bandwidth", "30", "--out", "results"]


@pytest.fixture(autouse=True)
def points(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study_frame(50).to_csv("points.csv", index=False)


def summary():
    return json.loads(Path("results/summary.json").read_bytes())


def test_the_terminal_gives_each_predictors_answer(capsys):
    assert main([*MODEL, "--language", "en"]) == 0
    said = capsys.readouterr().out
    for name, term in summary()["placebo"]["terms"].items():
        assert f"{name}: Matters (p = {term['p_overall']:.4f}); clear at {term['clear']} of 50 places." in said
    assert main([*MODEL, "--language", "en", "--correction", "none"]) == 0
    assert "b: significant at 50 of 50 places." in capsys.readouterr().out


def test_weights_that_could_not_be_had_are_reported(capsys):
    assert main([*MODEL, "--language", "en", "--moran-weights", "contiguity"]) == 0
    assert EN("test.no_borders") in capsys.readouterr().err
    assert EN("test.no_borders") in summary()["notices"]


def test_an_island_is_named(capsys):
    frame = study_frame(36).drop(columns=["longitude", "latitude"])
    corners = [(110 + at % 6 / 10 + (at == 35), -7 - at // 6 / 10) for at in range(36)]
    gpd.GeoDataFrame(frame, geometry=[box(x, y, x + 0.1, y + 0.1) for x, y in corners], crs=4326).to_file("map.geojson")
    assert (
        main(["fit", "map.geojson", "--names", "site", *MODEL[2:], "--language", "en", "--moran-weights", "contiguity"])
        == 0
    )
    said = EN("test.islands", count=1, names=["S35"])
    assert said in capsys.readouterr().err and said in summary()["notices"]


def test_the_repeat_line_keeps_the_title_the_labels_and_the_units(tmp_path):
    words = ["--title=-A study", "--label", "a", "Poor (%)", "--label", "b", " -b", "--variable-unit", "level", "ribu"]
    assert main([*MODEL, *words, "--export", "project"]) == 0
    first = read_project(tmp_path / "results/report.gwdash")
    assert first.labels.variables == {"a": "Poor (%)", "b": "-b"}
    assert main([*shlex.split(repeat_command(first, "sh"))[1:], "--export", "project"]) == 0
    assert read_project(tmp_path / "results/report.gwdash").labels == first.labels
    names = {"gwdash": gwdash}
    exec(repeat_python(first), names)
    assert names["result"]._outcome.analysis.labels == first.labels
