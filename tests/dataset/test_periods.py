import random

import pandas as pd
import pytest

from gwdash.arranging.periods import read_periods

YEARS, MONTHS = ("2019", "2020", "2023"), ("2021-12", "2022-02", "2022-10")
QUARTERS, DAYS = ("2021-Q4", "2022-Q1", "2022-Q4"), ("2021-12-30", "2022-01-02", "2022-01-13")


@pytest.mark.parametrize(
    ("columns", "labels", "unit", "gaps"),
    [
        ({"Tahun": [2019.0, 2020.0, 2023.0]}, YEARS, "year", [1, 3]),
        ({"waktu": ["Tahun 2019", "2020", "2023*"]}, YEARS, "year", [1, 3]),
        ({"tanggal": ["2019-12-31", "2020-12-31", "2023-12-31"]}, YEARS, "year", [1, 3]),
        ({"tahun": ["2019/2020", "2020/2021", "2023/2024"]}, ("2019/2020", "2020/2021", "2023/2024"), "year", [1, 3]),
        ({"tahun": [2021.0, 2022.0, 2022.0], "bulan": ["Desember", "Pebruari", "Okt"]}, MONTHS, "month", [2, 8]),
        ({"year": [2021.0, 2022.0, 2022.0], "month": ["DEC", "February", "October"]}, MONTHS, "month", [2, 8]),
        ({"tahun": [2021.0, 2022.0, 2022.0], "bulan": [12.0, 2.0, 10.0]}, MONTHS, "month", [2, 8]),
        ({"periode": ["Des-21", "Februari 2022", "10/2022"]}, MONTHS, "month", [2, 8]),
        ({"periode": [202112.0, 202202.0, 202210.0]}, MONTHS, "month", [2, 8]),
        ({"date": ["2021-12-01 00:00:00", "2022-02-01", "2022-10-01"]}, MONTHS, "month", [2, 8]),
        ({"periode": ["2021Q4", "Triwulan I 2022", "TW 4 2022"]}, QUARTERS, "quarter", [1, 3]),
        ({"tahun": [2021.0, 2022.0, 2022.0], "triwulan": ["IV", "I", "IV"]}, QUARTERS, "quarter", [1, 3]),
        ({"tahun": [2021.0, 2022.0], "semester": [2.0, 2.0]}, ("2021-S2", "2022-S2"), "semester", [2]),
        ({"tanggal": ["30/12/2021", "02/01/2022", "13/01/2022"]}, DAYS, "day", [3, 11]),
        ({"date": ["12/30/2021", "1/2/2022", "1/13/2022"]}, DAYS, "day", [3, 11]),
        ({"tanggal": ["30 Desember 2021", "2 Jan 2022", "Jan 13, 2022"]}, DAYS, "day", [3, 11]),
        ({"tanggal": [44560.0, 44563.0, 44574.0]}, DAYS, "day", [3, 11]),
        ({"tahun": [2021.0, 2022.0], "minggu": [52.0, 2.0]}, ("2021-12-30", "2022-01-13"), "day", [14]),
        ({"bulan": ["Februari", "April", "Agustus"]}, ("Februari", "April", "Agustus"), "month", [2, 4]),
        ({"t": [1.0, 2.0, 10.0]}, ("1", "2", "10"), "step", [1, 8]),
        ({"periode": ["P1", "P2", "P10"]}, ("P1", "P2", "P10"), "step", [1, 8]),
    ],
)
def test_periods_are_ordered_as_time_whatever_the_order_of_the_rows(columns, labels, unit, gaps):
    order = list(range(len(labels))) * 2
    random.Random(3).shuffle(order)
    periods = read_periods(pd.DataFrame(columns).iloc[order], *columns)
    assert (periods.labels, periods.unit, periods.of_row.tolist()) == (labels, unit, order)
    assert pd.Series([moment.position for moment in periods.moments]).diff()[1:].tolist() == gaps


def test_months_with_no_year_run_on_past_december():
    periods = read_periods(pd.DataFrame({"bulan": ["Nov", "Des", "Jan"]}), "bulan")
    assert periods.labels == ("Nov", "Des", "Jan")


def test_mere_words_keep_the_order_of_the_file():
    periods = read_periods(pd.DataFrame({"waktu": ["sebelum", "akhir", None, "sebelum"]}), "waktu")
    assert (periods.labels, periods.of_row.tolist(), periods.in_file_order) == (
        ("sebelum", "akhir"),
        [0, 1, -1, 0],
        True,
    )


def test_a_period_is_named_in_any_spelling_and_a_year_stands_for_its_months():
    periods = read_periods(pd.DataFrame({"periode": MONTHS}), "periode")
    asked = ["2022-02", "Februari 2022", "2022", "2020", "soon"]
    assert [periods.named(text) for text in asked] == [[1], [1], [1, 2], [], []]
