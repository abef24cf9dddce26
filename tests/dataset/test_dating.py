"""Dates with the month first, periods and rows with no values, and points that are seen once."""

from pathlib import Path

import pandas as pd
import pytest

import gwdash
from gwdash.arranging.periods import read_periods
from gwdash.dataset import Placement, Recipe, follow, suggest
from gwdash.dataset.panel import PanelChoice, panel_by
from gwdash.dataset.prepare import Preparation
from gwdash.flags.periods import flags_for
from gwdash.texts import LANGUAGES, Translator, UserError
from tests.reading.helpers import notices_of, table_of
from tests.regions.helpers import csv, sources

FILES = Path(__file__).parents[1] / "arranging" / "files"


def loaded(content, panel=None, placement=None):
    files = sources({"a.csv": (FILES / content).read_bytes() if str(content).endswith(".csv") else content})
    found = follow(
        files, Recipe("a.csv", placement=placement or suggest(files, "a.csv").placement, preparation=Preparation(panel))
    )
    assert all(Translator(language)(notice.message) for language in LANGUAGES for notice in found.dataset.notices)
    return found


def test_the_first_of_each_month_is_not_twelve_days_of_january():
    dataset = loaded("month_first.csv").dataset
    assert dataset.timeline.labels == tuple(f"2023-{month:02}" for month in range(1, 13))
    assert notices_of(dataset)["month_first"]["example"] == "2/1/2023"


@pytest.mark.parametrize(
    ("cells", "last"),
    [
        ([f"{day}/1/2023" for day in range(1, 14)], "2023-01-13"),
        (["1/1/2023", "1/2/2023", "1/3/2023"], "2023-03"),
        (["2023-01-01", "2023-01-02", "2023-01-03"], "2023-01-03"),
        (["1/31/2023", "2/28/2023"], "2023-02"),
    ],
)
def test_dates_that_leave_no_doubt_get_no_warning(cells, last):
    periods = read_periods(pd.DataFrame({"Tanggal": cells}), "Tanggal")
    assert (periods.labels[-1], periods.month_first) == (last, "")


def test_an_empty_namesake_of_a_column_is_left_out():
    table = table_of((FILES / "empty_namesake.csv").read_bytes())
    assert (list(table.frame), table.frame.at[0, "Kecamatan"]) == (
        ["Kota", "Kecamatan", "Jumlah Kasus", "Tahun"],
        "TANDES",
    )
    assert list(notices_of(table)) == ["empty_namesake"]


def test_a_year_with_no_values_is_left_out_and_named():
    dataset = loaded("empty_year.csv", PanelChoice("years", "Month", ("Kabupaten",), summed=("Cases",))).dataset
    assert dataset.timeline.labels == ("2022", "2023")
    assert dataset.frame["Cases"].sum() == pd.read_csv(FILES / "empty_year.csv")["Cases"].sum()
    assert notices_of(dataset)["empty_period"] == {"periods": ["2024"]}
    assert "incomplete" not in notices_of(dataset)
    with pytest.raises(UserError) as caught:
        loaded("empty_year.csv", PanelChoice("period", "Month", ("Kabupaten",), period="2024"))
    assert caught.value.message.key == "dates.only_empty"


def test_a_constant_does_not_fill_a_year_and_an_empty_cell_is_no_misspelling():
    content = csv(
        Kabupaten=["Pacitan", "Ngawi", "Tuban"] * 3,
        Tahun=[2021] * 3 + [2022] * 3 + [2023] * 3,
        Luas=[5.5, 6.5, 7.5] * 3,
        y=[1.5, 2.5, 3.5, 4.5, None, 6.5, None, None, None],
    )
    said = notices_of(loaded(content, PanelChoice("aggregate", "Tahun", ("Kabupaten",))).dataset)
    assert (said["empty_period"], said["incomplete"], "absent_rows" in said) == (
        {"periods": ["2023"]},
        {"rows": [3]},
        False,
    )
    misspelt = content.replace(b"Tuban,2022", b"Tubaan,2022")
    said = notices_of(loaded(misspelt, PanelChoice("aggregate", "Tahun", ("Kabupaten",))).dataset)
    assert said["absent_rows"] == {"rows": [4, 7]}


def test_only_rows_with_values_are_asked_about():
    content = csv(
        Provinsi=["Aceh", "Bali", "Riau", "Papua Tengah", "Atlantis", "Papua"], y=[1.5, None, 2.5, None, 4.5, 3.5]
    )
    found = loaded(content, placement=Placement("regions", names="Provinsi", layer="provinces-34"))
    assert [one.name for one in found.placed.unmatched] == ["Atlantis"]
    assert found.dataset.names == ("Aceh", "Bali", "Riau", "Atlantis", "Papua")
    assert notices_of(found.dataset)["empty_rows"] == {"names": ["Papua Tengah"]}


def test_points_seen_once_have_times_and_no_column_of_places():
    frame = pd.read_csv(FILES / "points_once.csv").assign(tipe=["rumah", "ruko"] * 20)
    assert panel_by(table_of(frame.to_csv(index=False)).frame, "tahun").place == ()
    choice = PanelChoice("pool", "tahun", by_hand=True)
    dataset = loaded(frame.to_csv(index=False).encode(), choice).dataset
    assert (dataset.timeline.place_count, dataset.timeline.times.tolist()) == (40, frame["tahun"].tolist())
    assert dataset.coords.tolist() == frame[["lon", "lat"]].to_numpy().tolist()
    assert {"pooled", "unbalanced", "repeats", "moved"}.isdisjoint(notices_of(dataset))
    assert flags_for(choice) == ["--time-columns", "tahun"]


def test_a_space_time_model_of_points_seen_once():
    result = gwdash.fit(
        FILES / "points_once.csv", response="harga", predictors=["luas"], time_model="space-time", time_columns="tahun"
    )
    assert (len(result.local), result.local["period"].nunique()) == (40, 5)
    assert result.local["fitted"].notna().all()
