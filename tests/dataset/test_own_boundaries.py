"""A boundary file of the user's own: what places are called, and how namesakes and codes are asked about."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gwdash.dataset import OtherFile, follow
from gwdash.dataset.uploads import suggest_for_files
from gwdash.reading import Upload
from gwdash.regions import KeyColumns, Match, Rows, join_rows
from gwdash.regions.asking import asked_once
from gwdash.texts import UserError
from tests.atlas.helpers import squares


def joined(table, shapes, **placement):
    table = pd.DataFrame(table).assign(y=lambda frame: frame.index + 0.5)
    files = {"a.csv": table.to_csv(index=False), "b.geojson": squares(**shapes).to_json(drop_id=True)}
    sources, recipe = suggest_for_files({name: [Upload(name, text.encode())] for name, text in files.items()})
    return follow(sources, replace(recipe, placement=replace(recipe.placement, **placement)))


CODES = [200000545, 200000628, 200000800, 200001899]
NAMES = ["Romilly", "Rhône Lez", "Sologne", "Sologne"]


@pytest.mark.parametrize("holder", ["shapes", "table"])
def test_places_joined_by_a_code_are_called_by_their_names(holder):
    table = {"CODE": CODES[::-1]} | ({"NOM": NAMES[::-1]} if holder == "table" else {})
    shapes = {"CODE": CODES, "TYPE": "CC"} | ({"NOM": NAMES} if holder == "shapes" else {})
    names = joined(table, shapes).dataset.names
    assert names == ("Sologne (200001899)", "Sologne (200000800)", "Rhône Lez", "Romilly")


def test_with_no_names_anywhere_the_codes_stay():
    assert joined({"CODE": CODES}, {"CODE": CODES, "TYPE": "CC"}).dataset.names == tuple(map(str, CODES))


class TestNamesakes:
    SHAPES = {  # noqa: RUF012
        "WADMKC": ["Genteng", "Bulak", "Rungkut", "Genteng"],
        "WADMKK": ["Kota Surabaya"] * 3 + ["Banyuwangi"],
    }
    PANEL = {"Kecamatan": ["Genteng", "Bulak", "Rungkut"] * 5, "tahun": sorted([*range(2019, 2024)] * 3)}  # noqa: RUF012

    def test_in_a_panel_a_name_is_asked_once_and_its_choices_show_their_regency(self):
        (asked,) = joined(self.PANEL, self.SHAPES).placed.unmatched
        assert asked.suggestions == ("Genteng (Kota Surabaya)", "Genteng (Banyuwangi)")
        assert joined(self.PANEL, self.SHAPES, matches=asked.settled(asked.suggestions[0])).dataset.placed.all()

    def test_two_places_of_one_name_are_asked_once_each(self):
        panel = {"Kecamatan": ["Genteng", "Bulak", "Genteng", "Rungkut"] * 3, "dinas": ["Aa", "Aa", "Bb", "Aa"] * 3}
        assert [one.rows for one in joined(panel, self.SHAPES).placed.unmatched] == [(2, 6, 10), (4, 8, 12)]

    def test_periods_gathered_from_one_row_are_asked_once(self):
        rows = Rows(pd.DataFrame({"kec": ["Genteng", "Bulak", "Genteng"] * 3}), np.array([2, 3, 4] * 3))
        matching = join_rows(rows, Rows(pd.DataFrame(self.SHAPES), np.arange(4)), KeyColumns("kec", "WADMKC"))
        assert [one.rows for one in asked_once(matching, rows).unmatched] == [(2,), (4,)]

    def test_a_match_stored_by_the_row_of_its_shape_still_holds(self):
        dataset = joined(self.PANEL, self.SHAPES, matches=(Match("Genteng (#4)", "Genteng"),)).dataset
        assert dataset.coords[0, 0] == pytest.approx(110.035)


def test_codes_that_fit_two_columns_of_the_file_differently_are_asked_about():
    table, shapes = {"kode": [1271, 1273, 1275]}, {"bps_code": [1271, 1273, 1275], "kode_dagri": [1273, 1275, 1271]}
    with pytest.raises(UserError, match="fit both"):
        joined(table, shapes)
    dataset = joined(table, shapes, boundaries=OtherFile("b.geojson", column="kode_dagri")).dataset
    assert dataset.coords[0, 0] == pytest.approx(110.025)
