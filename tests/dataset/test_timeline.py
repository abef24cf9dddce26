import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gwdash.dataset import Join, OtherFile, Sources, load, suggest
from gwdash.dataset.prepare import Preparation, measures_of
from gwdash.flags import periods
from gwdash.reading import Upload
from gwdash.texts import Translator, UserError

MONTHS = ("Februari", "Agustus")
HEADER = "puskesmas,lon,lat,tahun,bulan,Jumlah Penduduk,Kasus DBD,ABJ (%)"
ROWS = [
    f"{name},112.{place + 1},-7.{place + 1},{year},{month},{1000 * (place + 1) + step},{place + step},{80 + step}"
    for step, (year, month) in enumerate((year, month) for year in (2022, 2023) for month in MONTHS)
    for place, name in enumerate(("Arjo", "Bumi", "Cipta", "Dadap", "Endah", "Fajar"))
]


def sources_of(**files):
    return Sources({name: [Upload(f"{name}.csv", "\n".join(rows).encode())] for name, rows in files.items()})


def chosen(table, flags):
    parser = argparse.ArgumentParser()
    periods.add_period_flags(parser, Translator("en"))
    return periods.choice_from(parser.parse_args(flags), table, lambda: measures_of(table, Preparation()))


def loaded(*flags, rows=ROWS, header=HEADER):
    """Also checks that the flags written back make the same choice."""
    sources = sources_of(main=[header, *rows])
    recipe = suggest(sources, "main")
    table = sources.table("main", recipe.reading)
    choice = chosen(table, flags)
    assert chosen(table, periods.flags_for(choice)) == choice
    return load(sources, replace(recipe, preparation=Preparation(choice)))


def said(dataset, key):
    return next((Translator("en")(one.message) for one in dataset.notices if one.message.key == f"prepare.{key}"), None)


def of_arjo(dataset, column):
    return dataset.frame.loc[dataset.frame["puskesmas"] == "Arjo", column].tolist()


def test_every_period_is_kept_with_the_caution():
    dataset = loaded(rows=ROWS[::-1])
    timeline = dataset.timeline
    assert said(dataset, "timeline") == "6 places × 4 months, from 2022-02 to 2023-08."
    assert (timeline.times[::6] - timeline.positions[0]).tolist() == [18, 12, 6, 0]
    assert (timeline.places.tolist(), dataset.names[0]) == (list(range(6)) * 4, "Fajar (2023-08)")
    assert (dataset.count_places(), dataset.count_places(np.array([0, 6, 7]))) == (6, 2)
    assert dataset.numeric_variables == ["Jumlah Penduduk", "Kasus DBD", "ABJ (%)"]
    assert [one.message.key for one in dataset.notices if one.level == "warning"] == ["prepare.pooled"]
    assert dataset.digest != replace(dataset, timeline=replace(timeline, positions=(0.0, 1.0, 2.0, 3.0))).digest


def test_a_year_a_period_or_a_range_is_kept():
    year = loaded("--period", "2023")
    assert (year.timeline.labels, len(year)) == (("2023-02", "2023-08"), 12)
    assert "6 places × 4 months" in said(year, "some_periods")
    one = loaded("--period", "Agustus 2022")
    assert (one.timeline, one.names[0], said(one, "pooled"), of_arjo(one, "Kasus DBD")) == (None, "Arjo", None, [1])
    assert loaded("--first-period", "2022-08", "--last-period", "2023-02").timeline.labels == ("2022-08", "2023-02")


def test_counts_are_summed_and_stocks_are_not():
    years, whole = loaded("--by-year"), loaded("--aggregate")
    assert (years.timeline.labels, years.timeline.unit) == (("2022", "2023"), "year")
    assert (of_arjo(years, "Kasus DBD"), of_arjo(years, "Jumlah Penduduk")) == ([1, 5], [1000.5, 1002.5])
    assert (whole.timeline, of_arjo(whole, "Kasus DBD"), of_arjo(whole, "ABJ (%)")) == (None, [6], [81.5])
    assert said(whole, "were_summed") == "Added up: Kasus DBD."
    assert of_arjo(loaded("--aggregate", "--sum"), "Kasus DBD") == [1.5]
    assert of_arjo(loaded("--by-year", "--sum", "Jumlah Penduduk"), "Jumlah Penduduk") == [2001, 2005]


def test_part_of_a_year_has_no_sum():
    dataset = loaded("--by-year", rows=ROWS[:18])
    assert of_arjo(dataset, "Kasus DBD") == pytest.approx([1, np.nan], nan_ok=True)
    assert "2023" in said(dataset, "short_years")


def test_an_unbalanced_panel():
    dataset = loaded(rows=[row for index, row in enumerate(ROWS) if index not in (1, 7, 20)])
    assert dataset.count_places() == 6
    assert np.sort((dataset.timeline.grid < 0).sum(axis=1)).tolist() == [0, 0, 0, 0, 1, 2]
    assert "Bumi" in said(dataset, "unbalanced")


def test_a_place_twice_in_one_period_is_named_and_settled():
    rows = [*ROWS, ROWS[0].replace("1000,0,80", "1000,9,90")]
    assert "Arjo in 2022-02 (rows 2, 26)" in said(loaded(rows=rows), "repeats")
    with pytest.raises(UserError, match="row 26"):
        loaded("--aggregate", rows=rows)
    for answer, cases, rate in (("first", 0, 80), ("last", 9, 90), ("combine", 9, 85)):
        dataset = loaded("--repeats", answer, "--period", "2022-02", rows=rows)
        assert (of_arjo(dataset, "Kasus DBD"), of_arjo(dataset, "ABJ (%)")) == ([cases], [rate])
    separate = loaded("--repeats", "separate", rows=rows)
    assert (separate.count_places(), said(separate, "repeats")) == (7, None)


def test_a_place_has_one_location():
    dataset = loaded(rows=[ROWS[0].replace("112.1", "112.15"), *ROWS[1:]])
    assert dataset.coords[0].tolist() == [112.1, -7.1] == [dataset.shapes[0].x, dataset.shapes[0].y]
    assert "Arjo" in said(dataset, "moved")


def test_a_region_spelt_in_two_ways_is_one_place():
    names = ["Pacitan", "Ponorogo", "Trenggalek", "Lumajang"]
    rows = [f"{name},{year},{year % 7}.5" for year in (2020, 2021, 2022) for name in names]
    dataset = loaded(rows=[*rows[:-4], "Kab. Pacitan,2022,1.5", *rows[-3:]], header="kabupaten,tahun,y")
    assert dataset.timeline.places.tolist() == [0, 1, 2, 3] * 3


def test_a_row_with_no_period_is_left_out_and_named():
    dataset = loaded(rows=[*ROWS[:-1], ROWS[-1].replace("Agustus", "Agsutus")])
    assert (len(dataset), "row 25" in said(dataset, "undated")) == (23, True)


@pytest.mark.parametrize(("header", "flags"), [("t", ()), ("putusan", ("--time-columns", "putusan"))])
def test_plain_steps(header, flags):
    rows = [
        f"P{place},110.{place + 1},-7.{place + 1},{step},{place * step}.5" for step in (1, 2, 3) for place in range(5)
    ]
    timeline = loaded(*flags, rows=rows, header=f"nama,lon,lat,{header},hasil").timeline
    assert (timeline.labels, timeline.unit, timeline.place_count) == (("1", "2", "3"), "step", 5)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--period", "2019"], "2022-02, 2022-08"),
        (["--first-period", "2023", "--last-period", "2022"], "earlier period first"),
        (["--sum", "Kasus DBD"], "--aggregate"),
        (["--aggregate", "lon"], "cannot be added up"),
        (["--time-columns", "kapan"], "kapan"),
    ],
)
def test_flags_that_cannot_be_followed(flags, words):
    with pytest.raises(UserError, match=words):
        loaded(*flags)


def test_tables_are_joined_by_period_however_they_write_it():
    names = [row.split(",")[0] for row in ROWS[:6]]
    months = ["Aug 2023", "Feb 2023", "Aug 2022", "Feb 2022"]
    sources = sources_of(
        main=[HEADER, *ROWS],
        rain=["puskesmas,periode,hujan", *(f"{name},{when},{i}.5" for i, when in enumerate(months) for name in names)],
        poor=["puskesmas,tahun,miskin", *(f"{name},{year},{year % 10}.5" for year in (2022, 2023) for name in names)],
    )
    dataset = load(sources, replace(suggest(sources, "main"), joins=(Join(OtherFile("rain")), Join(OtherFile("poor")))))
    assert (of_arjo(dataset, "hujan"), of_arjo(dataset, "miskin")) == ([3.5, 2.5, 1.5, 0.5], [2.5, 2.5, 3.5, 3.5])


def test_real_panel(real_files):
    sources = Sources({"a": [Upload("a.xlsx", (real_files / "08_ipm_panel.xlsx").read_bytes())]})
    dataset = load(sources, suggest(sources, "a"))
    assert said(dataset, "timeline") == "34 places × 6 years, from 2017 to 2022."
    assert dataset.frame["IPM"][dataset.timeline.grid[:, -1]].sum() == pytest.approx(2446.92)


def from_file(name, *flags):
    header, *rows = (Path(__file__).parent / "files" / f"{name}.csv").read_text().splitlines()
    return loaded(*flags, rows=rows, header=header)


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("year-and-month", "12 places × 4 months"),
        ("plain-steps", "20 places × 3 periods"),
        ("monthly-noise", "31 places × 24 months"),
        ("yearly-noise", "38 places × 5 years"),
    ],
)
def test_a_panel_is_seen_as_one_and_its_coordinates_are_not_blamed(name, shape):
    dataset = from_file(name)
    assert said(dataset, "timeline").startswith(shape)
    assert not [one for one in dataset.notices if one.message.key in ("places.same_point", "places.same_region")]


def test_a_year_of_months_is_kept_and_years_of_cases_are_summed():
    assert from_file("year-and-month", "--period", "2023").timeline.labels == ("2023-02", "2023-08")
    every, whole = from_file("yearly-noise").frame, from_file("yearly-noise", "--aggregate").frame
    assert (len(whole), whole["Kasus DBD"].sum()) == (38, every["Kasus DBD"].sum())
    assert whole["Jumlah Penduduk"].sum() == pytest.approx(every["Jumlah Penduduk"].sum() / 5)
