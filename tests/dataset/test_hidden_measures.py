"""Running totals, rates under headers that say nothing, and units that only a title states."""

import numpy as np
import pandas as pd
import pytest

from gwdash.dataset.measures import measure_columns
from tests.dataset.measuring import dataset_of, repeated, said

PLACES = ["Pacitan", "Ponorogo", "Ngawi", "Tuban"]


@pytest.fixture
def months():
    """Two years, in no order."""
    random = np.random.default_rng(19)
    index = pd.MultiIndex.from_product([PLACES, [2022, 2023], range(1, 7)], names=["Kabupaten", "Tahun", "Bulan"])
    frame = pd.DataFrame({"Positif": random.integers(1, 40, 48), "Diperiksa": random.integers(50, 400, 48)}, index)
    frame["yearly"] = frame.groupby(["Kabupaten", "Tahun"])["Positif"].cumsum()
    frame["ever"] = frame.groupby("Kabupaten")["Positif"].cumsum()
    return frame.reset_index().sample(frac=1, random_state=1)


def merged(folder, frame, columns, *flags):
    frame[["Kabupaten", "Tahun", "Bulan"]].assign(**columns).to_csv(folder / "months.csv", index=False)
    return dataset_of(folder / "months.csv", *flags)


def by(dataset, *keys):
    return dataset.frame.set_index(list(keys)).sort_index()


@pytest.mark.parametrize("header", ["Kasus s.d.", "Kasus s/d Bulan Ini", "Kasus Kumulatif", "Diperiksa YTD"])
@pytest.mark.parametrize("source", ["yearly", "ever"])
def test_running_totals_give_the_sum_of_their_months(tmp_path, months, header, source):
    dataset = merged(tmp_path, months, {header: months[source]}, "--aggregate")
    assert by(dataset, "Kabupaten")[header].tolist() == months.groupby("Kabupaten")["Positif"].sum().tolist()
    assert "Running totals" in said(dataset)
    assert repeated(tmp_path / "months.csv", dataset).frame.equals(dataset.frame)


def test_a_year_closes_with_its_last_month_and_only_then(tmp_path, months):
    totals = months.groupby(["Kabupaten", "Tahun"])["Positif"].sum().astype(float)
    totals["Tuban", 2023] = np.nan
    months = months.query("not (Kabupaten == 'Tuban' and Tahun == 2023 and Bulan == 6)")
    columns = {"Kasus s.d.": months["yearly"], "Cakupan Kumulatif (%)": months["yearly"] / 4}
    years = by(merged(tmp_path, months, columns, "--by-year"), "Kabupaten", "Tahun")
    np.testing.assert_array_equal(years["Kasus s.d."], totals)
    np.testing.assert_array_equal(years["Cakupan Kumulatif (%)"], totals / 4)


@pytest.mark.parametrize(
    ("header", "source", "flags", "warning"),
    [
        ("Kasus s.d.", "yearly", ["Kasus s.d."], "again and again"),
        ("Kasus", "yearly", [], "never fall"),
        ("Kasus Kumulatif", "Positif", [], "often fall"),
    ],
)
def test_a_header_at_odds_with_the_values_or_the_sums_is_warned_of(tmp_path, months, header, source, flags, warning):
    assert warning in said(merged(tmp_path, months, {header: months[source]}, "--aggregate", *flags))


def test_ranges_and_schools_are_no_running_totals():
    frame = pd.DataFrame(dict.fromkeys(["Kasus 5 s.d. 14", "Guru SD", "Kasus Jan s.d. Des"], (3.0, 9.0, 40.0)))
    assert not any(measure.is_running for measure in measure_columns(frame).values())


@pytest.mark.parametrize("decimals", [2, 0])
def test_a_ratio_of_two_counts_is_recomputed_whatever_its_header(tmp_path, months, decimals):
    ratio = (100 * months["Positif"] / months["Diperiksa"]).round(decimals)
    columns = {
        "Positif": months["Positif"],
        "Diperiksa": months["Diperiksa"],
        "SPR": ratio,
        "Z": ratio.to_numpy()[::-1],
    }
    dataset = merged(tmp_path, months, columns, "--by-year")
    sums = months.groupby(["Kabupaten", "Tahun"]).sum()
    np.testing.assert_allclose(by(dataset, "Kabupaten", "Tahun")["SPR"], 100 * sums["Positif"] / sums["Diperiksa"])
    assert (dataset.measure("SPR").kind, dataset.measure("SPR").unit) == ("rate", "percent")
    assert dataset.measure("Z").kind != "rate"


@pytest.mark.parametrize(
    ("title", "header", "scale", "expected"),
    [
        ("Penduduk dan Kasus DBD (Ribu Jiwa)", "Jumlah Penduduk", 1, ("population", "thousands")),
        ("Jumlah Penduduk Menurut Kabupaten (Ribu Jiwa)", "2023", 1, ("population", "thousands")),
        ("Penduduk Miskin Menurut Kabupaten (ribu)", "Jumlah", 1, ("stock", "thousands")),
        ("Penduduk (Ribu Jiwa)", "Penduduk", 1000, ("population", "")),
        ("Penduduk (Ribu Jiwa)", "Kasus", 1, ("count", "")),
        ("Penduduk (Ribu Jiwa)", "Kepadatan Penduduk", 1, ("measurement", "")),
        ("Kasus per 100 ribu penduduk", "Penduduk", 1, ("population", "")),
        ("Pengeluaran Penduduk (Ribu Rupiah)", "Penduduk", 1, ("population", "")),
    ],
)
def test_a_title_gives_its_unit_to_people_only(title, header, scale, expected):
    frame = pd.DataFrame({header: np.array([586.0, 949, 870, 1198]) * scale})
    measure = measure_columns(frame, title_of=lambda column: title)[header]
    assert (measure.kind, measure.unit) == expected


def test_a_joined_tables_title_scales_its_population(tmp_path):
    (tmp_path / "cases.csv").write_text("Kabupaten,Kasus\nPacitan,50\nNgawi,87\nTuban,30\n")
    people = "Penduduk Jawa Timur\n(Ribu Jiwa)\n\nKabupaten,Penduduk\nPacitan,500\nNgawi,870\nTuban,1200\n"
    (tmp_path / "people.csv").write_text(people)
    rate = ("--derive", "r", "rate", "Kasus", "Penduduk", 100_000)
    dataset = dataset_of(tmp_path / "cases.csv", "--join", tmp_path / "people.csv", *rate)
    assert dataset.frame["r"].tolist() == pytest.approx([10, 10, 2.5])


def test_running_successes_and_trials_are_not_summed_for_a_logistic_model(tmp_path, months):
    columns = {"Positif s.d.": months["yearly"], "Diperiksa s.d.": 3 * months["yearly"]}
    model = ("--response", "Positif s.d.", "--trials", "Diperiksa s.d.")
    totals = merged(tmp_path, months, columns, "--aggregate", *model).frame[list(columns)].sum()
    assert totals.tolist() == [months["Positif"].sum(), 3 * months["Positif"].sum()]


def test_one_periods_centres_are_combined_into_their_regencies(tmp_path, months):
    centres = months[["Kabupaten", "Positif", "Diperiksa"]].assign(Puskesmas=[f"Pkm {at}" for at in months.index])
    centres.to_csv(file := tmp_path / "centres.csv", index=False)
    dataset = dataset_of(file, "--region", "Kabupaten", "--repeats", "combine")
    assert by(dataset, "Kabupaten").equals(months.groupby("Kabupaten")[["Positif", "Diperiksa"]].sum().astype(float))
    assert repeated(file, dataset).frame.equals(dataset.frame)
