"""What columns are taken to measure, and the merging and rates that follow from it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.verdict import inputs
from gwdash.analysis.spec.labels import Labels
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset.columns import identifying_columns
from gwdash.dataset.denominators import LikelyOutcome, likely_outcome
from gwdash.dataset.measures import measure_columns
from gwdash.texts import UserError
from tests.dataset.measuring import FILES, dataset_of, repeated, said, t

WHOLE, LARGE, DECIMALS = [3, 40, 17, 0, 88], [30_000, 400_000, 170_000, 52_000, 880_000], [3.5, 40.1, 17, 0.2, 88]
BY_REGENCY = ("--time-columns", "Tahun", "Bulan", "--place-columns", "Kabupaten", "--region", "Kabupaten")


@pytest.mark.parametrize(
    ("header", "values", "kind", "unit"),
    [
        ("jmlkasus", LARGE, "count", ""),
        ("Kematian Bayi", WHOLE, "count", ""),
        ("Pneumonia Balita", WHOLE, "count", ""),
        ("MalariaIncidence", WHOLE, "count", ""),
        ("MalariaIncidence", DECIMALS, "rate", ""),
        ("tb_cases_thousands", DECIMALS, "count", "thousands"),
        ("Kasus per 100.000 penduduk", WHOLE, "rate", "per-100000"),
        ("Kasus per 100 ribu", WHOLE, "rate", "per-100000"),
        ("Kematian/1000 KH", WHOLE, "rate", "per-1000"),
        ("Persentase Penduduk", WHOLE, "rate", "percent"),
        ("HIV Kasus Kumulatif", WHOLE, "stock", ""),
        ("Kader DBD", WHOLE, "stock", ""),
        ("Balita Stunting", WHOLE, "stock", ""),
        ("Jumlah penduduk miskin (ribu jiwa)", DECIMALS, "stock", "thousands"),
        ("Penduduk Perempuan", LARGE, "stock", ""),
        ("Jumlah Penduduk (Ribu)", DECIMALS, "population", "thousands"),
        ("Population (millions)", DECIMALS, "population", "millions"),
        ("Population ('000)", WHOLE, "population", "thousands"),
        ("JumlahBalita", LARGE, "population", ""),
        ("Sasaran TB", WHOLE, "population", ""),
        ("Balita Diukur", WHOLE, "trials", ""),
        ("Jumlah Lahir Hidup", WHOLE, "trials", ""),
        ("Kepadatan Penduduk", WHOLE, "measurement", ""),
        ("Pengeluaran (Ribu Rupiah)", WHOLE, "measurement", ""),
        ("Curah Hujan", WHOLE, "measurement", ""),
        ("ln_penduduk", DECIMALS, "measurement", ""),
        ("Selisih kasus", [-3, 4, 0, 2, 9], "measurement", ""),
        ("Y", WHOLE, "count", ""),
        ("Y", LARGE, "measurement", ""),
        ("Y", [68, 71, 70, 73, 69], "measurement", ""),
    ],
)
def test_header_and_values_decide(header, values, kind, unit):
    measure = measure_columns(pd.DataFrame({header: values}, dtype=float))[header]
    assert (measure.kind, measure.unit) == (kind, unit)


def test_large_numbers_that_follow_a_population_are_counts():
    frame = pd.DataFrame({"Y": np.array(LARGE) // 20, "X": np.array(LARGE[::-1]) // 20, "Penduduk": LARGE}, dtype=float)
    assert [one.kind for one in measure_columns(frame).values()] == ["count", "measurement", "population"]


def test_under_a_mute_header_what_barely_moves_in_time_is_no_event():
    frame = pd.DataFrame({"X1": [12, 12, 13, 80, 81, 81], "X2": [2, 30, 11, 80, 25, 140]}, dtype=float)
    measures = measure_columns(frame, places=lambda: pd.Series([0, 0, 0, 1, 1, 1]))
    assert [one.kind for one in measures.values()] == ["stock", "count"]


@pytest.fixture(scope="module")
def centres(tmp_path_factory):
    """Three health centres in each regency, over two months of two years."""
    rng, levels = np.random.default_rng(4), [["Pacitan", "Jember", "Tuban", "Ngawi"], "ABC", [2022, 2023], [2, 8]]
    index = pd.MultiIndex.from_product(map(list, levels), names=["Kabupaten", "Unit", "Tahun", "Bulan"])
    frame = index.to_frame(index=False)
    frame["Unit"] = frame["Kabupaten"] + frame["Unit"]
    frame["Jumlah Penduduk"] = np.repeat(rng.integers(5_000, 90_000, 12), 4)
    frame["Kasus DBD"] = rng.poisson(frame["Jumlah Penduduk"] / 2000) + 1
    frame["IR"] = (frame["Kasus DBD"] / frame["Jumlah Penduduk"] * 1e5).round(1)
    frame["Balita Diukur"] = rng.integers(100, 3000, len(frame))
    frame["Balita Stunting"] = rng.binomial(frame["Balita Diukur"], rng.uniform(0.05, 0.4, len(frame)))
    frame["Stunting (%)"] = (100 * frame["Balita Stunting"] / frame["Balita Diukur"]).round(2)
    frame["ASI (%)"] = rng.uniform(40, 90, len(frame)).round(1)
    frame["Hujan"] = rng.integers(100, 400, len(frame))
    path = tmp_path_factory.mktemp("centres") / "centres.csv"
    frame.to_csv(path, index=False)
    return path


@pytest.mark.parametrize(("flags", "keys"), [((), ["Tahun", "Bulan"]), (("--by-year",), ["Tahun"])])
def test_parts_of_an_area_are_rolled_up_as_pandas_would(centres, flags, keys):
    raw = pd.read_csv(centres).assign(breastfed=lambda rows: rows["ASI (%)"] * rows["Balita Diukur"])
    groups = raw.groupby(["Kabupaten", *keys], sort=False)
    sums = groups.sum(numeric_only=True).reset_index(drop=True)
    people = sums["Jumlah Penduduk"] / groups["Bulan"].nunique().to_numpy()
    expected = sums[["Kasus DBD", "Balita Diukur", "Balita Stunting"]].assign(
        **{
            "Jumlah Penduduk": people,
            "IR": 1e5 * sums["Kasus DBD"] / people,
            "Stunting (%)": 100 * sums["Balita Stunting"] / sums["Balita Diukur"],
            "ASI (%)": sums["breastfed"] / sums["Balita Diukur"],
            "Hujan": groups["Hujan"].mean().to_numpy(),
        }
    )
    dataset = dataset_of(centres, *BY_REGENCY, "--repeats", "combine", *flags)
    pd.testing.assert_frame_equal(dataset.frame[list(expected)], expected.astype(float), rtol=1e-12)
    assert "Recomputed from their counts: IR, Stunting (%)." in said(dataset)
    assert repeated(centres, dataset).digest == dataset.digest


def test_each_count_has_its_own_likely_denominator(centres):
    dataset = dataset_of(centres, *BY_REGENCY, "--repeats", "combine")
    assert likely_outcome(dataset) == LikelyOutcome("Kasus DBD", "Jumlah Penduduk")
    assert likely_outcome(dataset, "Balita Stunting") == LikelyOutcome("Balita Stunting", "Balita Diukur", trials=True)
    assert likely_outcome(dataset, "ASI (%)") == LikelyOutcome("ASI (%)")
    assert likely_outcome(replace(dataset, measures={})) == likely_outcome(dataset)


def test_successes_summed_without_their_trials_are_a_warning(centres):
    dataset = dataset_of(centres, *BY_REGENCY, "--repeats", "combine", "--sum", "Balita Stunting")
    (finding,) = inputs.judge(dataset, Settings("Balita Stunting", ("Hujan",), "binomial", trials="Balita Diukur"))
    assert (finding.level, "Add up both" in t(finding.message)) == ("warning", True)


def test_whatever_is_given_as_the_trials_is_summed_with_the_response(centres):
    model = ("--response", "Balita Stunting", "--trials", "Jumlah Penduduk")
    dataset = dataset_of(centres, *BY_REGENCY, "--repeats", "combine", "--aggregate", *model)
    assert dataset.frame["Jumlah Penduduk"].sum() == pd.read_csv(centres)["Jumlah Penduduk"].sum()


def test_monthly_counts_are_summed_and_the_models_columns_are_named():
    dataset = dataset_of(FILES / "monthly_counts.csv", "--by-year")
    assert dataset.frame["MalariaIncidence"].sum() == 749
    (finding,) = inputs.judge(dataset, Settings("MalariaIncidence", ("Water",), "poisson"))
    assert "Added up: MalariaIncidence. Averaged: Water." in t(finding.message)


def test_the_users_word_overrules_the_guess():
    file = FILES / "monthly_counts.csv"
    dataset = dataset_of(file, "--by-year", "--measure", "MalariaIncidence=rate:per-1000")
    assert dataset.frame["MalariaIncidence"].sum() == pytest.approx(749 / 12)
    assert repeated(file, dataset).measures == dataset.measures
    assert dataset_of(file, "--measure", "Rain=rate").digest != dataset_of(file).digest


@pytest.mark.parametrize("typed", ["Rain", "Rain=cases", "Rain=count:percent", "Kabupaten=count", "Hujan=count"])
def test_a_bad_measure_is_refused(typed):
    with pytest.raises(UserError, match="--measure"):
        dataset_of(FILES / "monthly_counts.csv", "--measure", typed)


def test_a_population_in_thousands_scales_a_new_rate(tmp_path):
    people = pd.read_csv(FILES / "population_thousands.csv")
    people.iloc[:, :1].assign(TB=range(100, 100 + len(people))).to_csv(cases := tmp_path / "tb.csv", index=False)
    column = "Jumlah Penduduk (Ribu)"
    flags = ("--join", FILES / "population_thousands.csv", "--derive", "r", "rate", "TB", column, 100_000)
    dataset = dataset_of(cases, *flags)
    assert dataset.frame["r"][0] == pytest.approx(100 / 1_099_400 * 100_000)
    assert "is read in thousands" in said(dataset)
    assert likely_outcome(dataset) == LikelyOutcome("TB", column)
    assert dataset_of(cases, *flags, "--measure", f"{column}=population").frame["r"][0] == pytest.approx(1e7 / 1099.4)


@pytest.mark.parametrize("header", ["Jumlah Penduduk (Ribu)", "Penduduk (ribu jiwa)", "population_thousands"])
def test_a_rate_is_quoted_for_people_and_not_for_thousands(tmp_path, header):
    (file := tmp_path / "a.csv").write_text(
        f"Kabupaten,Kasus,{header}\nPacitan,60,555\nJember,900,2450\nTuban,240,1172\n"
    )
    outcome = Outcome(dataset_of(file), "Kasus", "rate", header, Labels())
    assert (t(outcome.unit), outcome.overall) == ("per 100,000 people", pytest.approx(1200 / 4_177_000 * 100_000))


def test_a_yearly_count_repeated_in_every_month_is_not_multiplied(tmp_path):
    months = pd.read_csv(FILES / "monthly_counts.csv")
    months["Kematian"] = months.groupby(["Kabupaten", months["Month"].str[-2:]]).ngroup()
    months.to_csv(file := tmp_path / "a.csv", index=False)
    years = dataset_of(file, "--by-year").frame
    assert (sorted(years["Kematian"]), years["MalariaIncidence"].sum()) == (list(range(20)), 749)


def test_a_population_with_decimals_and_no_unit_is_doubted(tmp_path):
    (file := tmp_path / "a.csv").write_text("Kabupaten,Kasus,Penduduk\nPacitan,60,555.1\nJember,900,2450\nTuban,4,1172")
    model, rate = Settings("Kasus", (), "poisson", "Penduduk"), ("--derive", "r", "rate", "Kasus", "Penduduk", 1000)
    assert "If it is in thousands" in said(dataset_of(file, *rate))
    assert [one.level for one in inputs.judge(dataset_of(file), model)] == ["warning"]
    assert not inputs.judge(dataset_of(file, "--measure", "Penduduk=population"), model)


def test_a_place_with_no_population_has_no_rate():
    dataset = dataset_of(FILES / "zero_population.csv", "--derive", "r", "rate", "Kasus DBD", "Jumlah Penduduk", 1000)
    is_empty = dataset.frame["Jumlah Penduduk"] == 0
    assert (is_empty.sum(), dataset.frame["r"].isna().tolist()) == (1, is_empty.tolist())
    assert f"is 0 in row {dataset.row_numbers[is_empty][0]}," in said(dataset)
    (finding,) = inputs.judge(dataset, Settings("Kasus DBD", (), "poisson"))
    assert (finding.remedies[0].settings.exposure, finding.remedies[0].blanks[0].value) == ("Jumlah Penduduk", 0)


def test_a_joined_column_is_kept_or_named(tmp_path):
    rows = pd.read_csv(FILES / "surabaya_districts.csv")
    rows.assign(lon=112.6 + rows.index / 100, lat=-7.2 - rows.index % 7 / 100).to_csv(tmp_path / "a.csv", index=False)
    dataset = dataset_of(tmp_path / "a.csv", "--join", FILES / "second_table.csv")
    assert {"KD Balita", "No. Kasus"} <= set(dataset.numeric_variables)
    assert "were not added: Kodefikasi ICD, Nomor." in said(dataset)


def test_what_only_starts_like_a_code_is_a_variable():
    frame = pd.DataFrame({"KDRT": [4, 130], "kdkab": [1, 72], "KDBPS": [3501, 3578], "kd": [1, 10]}, dtype=float)
    assert identifying_columns(frame) == ["kdkab", "KDBPS", "kd"]


def test_real_dengue_has_its_population_in_thousands(real_files):
    dataset = dataset_of(real_files / "18_jateng_dengue.csv", "--join", real_files / "18_jateng_population.csv")
    assert likely_outcome(dataset) == LikelyOutcome("jumlah", "Jumlah Penduduk (Ribu)")
