import argparse
import os
import subprocess
import sys

import geopandas as gpd
import pytest
import shapely

from gwdash.cli import main
from gwdash.dataset.derived import Derived
from gwdash.dataset.panel import PanelChoice
from gwdash.dataset.prepare import Preparation
from gwdash.flags import preparation, reading
from gwdash.reading import ReadOptions
from gwdash.texts import Translator, UserError
from tests.reading.helpers import table_of

MESSY = "nama;bidan;persen\nBéjé;789;1.50\nBatu;1.033;-\n=1+1;466;0.25\nJumlah;2.288;\n"


def parsed(add_flags, words):
    parser = argparse.ArgumentParser()
    add_flags(parser, Translator("en"))
    return parser.parse_args(words)


@pytest.fixture
def messy(tmp_path):
    path = tmp_path / "data.csv"
    path.write_text(MESSY, encoding="utf-16")
    return path


def test_table_prints_plain_csv_and_its_notices(messy, capsys):
    assert main(["table", str(messy)]) == 0
    out, err = capsys.readouterr()
    assert out == "nama,bidan,persen\nBéjé,789,1.5\nBatu,1033,\n'=1+1,466,0.25\n"
    assert all(part in err for part in ("“1.033” (row 3)", '--thousands-columns "bidan"', "Row 5", "--keep-rows"))


def test_flags_answer_the_question(messy, capsys):
    assert main(["table", str(messy), "--decimal-columns", "bidan", "--drop-rows", "4", "--dash-is-zero"]) == 0
    out, err = capsys.readouterr()
    assert (out.splitlines()[2:], "--thousands-columns" in err) == (["Batu,1.033,0"], False)


@pytest.mark.parametrize("words", [["absent.csv"], ["."], ["{}", "--drop-rows", "x"], ["{}", "--separator", "ab"]])
def test_bad_input_gives_one_message(messy, capsys, words):
    assert main(["table", *(word.format(messy) for word in words)]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)


def test_a_shapefiles_parts_are_gathered(tmp_path, capsys):
    gpd.GeoDataFrame({"nama": ["A"], "y": [2.0]}, geometry=[shapely.Point(110, -7)], crs=4326).to_file(
        tmp_path / "a.shp"
    )
    (tmp_path / "a.dbf").rename(tmp_path / "A.DBF")
    assert main(["table", str(tmp_path / "a.shp")]) == 0
    assert capsys.readouterr() == ("nama,y\nA,2\n", "")


def test_output_is_utf8_anywhere_and_the_start_is_light(messy):
    script = "import sys; from gwdash.cli import main; main(sys.argv[1:]); sys.exit('geopandas' in sys.modules)"
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    done = subprocess.run([sys.executable, "-c", script, "table", messy], capture_output=True, env=environment)
    assert (done.returncode, "Béjé,789,1.5\n".encode() in done.stdout) == (0, True)


@pytest.mark.parametrize(
    "options",
    [
        ReadOptions(),
        ReadOptions(
            "-x", "cp1252", "\t", ",", (3, 4), (7,), (5, 40, 41, 42), ("a b", "-c"), ("d",), ("e",), ("f",), True
        ),
        ReadOptions(separator=":", decimal=".", header_rows=(0, 0)),
    ],
)
def test_options_survive_flags(options):
    assert reading.read_options(parsed(reading.add_read_flags, reading.flags_for(options))) == options


def test_a_preparation_survives_flags():
    table = table_of("tahun,nama,y\n2020,A,1\n2020,B,2\n2021,A,4\n2021,B,9")
    steps = (
        Derived("rate", "y", "r", population="p", per=1000),
        Derived("threshold", "r", "t", comparison="<", threshold=-1.5),
        Derived("category", "nama", "c", category="A"),
    )
    for choice in (
        PanelChoice("period", "tahun", ("nama",), "2021"),
        PanelChoice("aggregate", "tahun", ("nama",), "", ("y",)),
    ):
        arguments = parsed(preparation.add_preparation_flags, preparation.flags_for(Preparation(choice, steps)))
        assert preparation.preparation_from(arguments, table) == Preparation(choice, steps)
    with pytest.raises(UserError, match="not understood"):
        preparation.preparation_from(parsed(preparation.add_preparation_flags, ["--derive", "r", "rate", "y"]), table)
