"""Dates and periods that R, Stata and SPSS store as numbers."""

import gzip
import time
from pathlib import Path

import pytest

from gwdash.dataset.panel import find_panel
from gwdash.reading.packages.times import with_times_spelt
from tests.reading.helpers import notices_of, table_of

FILES = Path(__file__).with_name("files")
MONTHS = ("2023-01", "2023-02", "2023-03", "2023-04")
YEARS = ("2020", "2021", "2022", "2023")


@pytest.mark.parametrize(
    ("name", "periods"),
    [
        ("posixct.rds", YEARS),
        ("months.dta", MONTHS),
        ("months.sav", ("2023-01", "2023-04", "2023-07", "2023-10")),
        ("yearmon.rds", MONTHS),
        ("dates.dta", MONTHS),
        ("quarters.dta", ("2023-Q1", "2023-Q2", "2023-Q3", "2023-Q4")),
    ],
)
def test_periods_follow_the_stored_format_class_and_zone(name, periods):
    table = table_of((FILES / name).read_bytes(), name)
    assert find_panel(table.frame).periods == periods
    assert not table.notices


@pytest.mark.skipif(not hasattr(time, "tzset"), reason="The zone cannot be set on Windows")
def test_a_time_with_no_known_zone_is_local_and_says_so(monkeypatch):
    content = gzip.decompress((FILES / "posixct.rds").read_bytes()).replace(b"Asia/Jakarta", b"Asia/Nowhere")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "WITA-8")
        time.tzset()
        table = table_of(gzip.compress(content), "a.rds")
    time.tzset()
    assert table.frame.iat[0, -1] == "2020-01-01 01:00:00"
    assert notices_of(table)["local_zone"]["column"] == table.frame.columns[-1]


@pytest.mark.parametrize(
    ("about", "number", "text"),
    [
        ({"format": "%th"}, 127, "2023-S2"),
        ({"format": "%tw"}, 3280, "2023-W05"),
        ({"format": "%-tmMon_CCYY"}, -1, "1959-12"),
        ({"format": "%tcDDmonCCYY_HH:MM"}, 90_000_000, "1960-01-02 01:00:00"),
        ({"format": "%ty"}, 2023, 2023),
        ({"format": "%10.0g"}, 756, 756),
        ({"format": "QYR8"}, 13_891_910_400 + 86_400 * 90, "2023-Q2"),
        ({"classes": ["yearqtr"]}, 2023.75, "2023-Q4"),
        ({"classes": ["yearmon"]}, 2023 + 11 / 12, "2023-12"),
        ({"classes": ["yearmonth", "vctrs_vctr"]}, 31, "1970-02"),
    ],
)
def test_each_way_of_counting_time(about, number, text):
    assert with_times_spelt({"name": "t", "values": [number, None], **about}) == [text, None]


@pytest.mark.parametrize("about", [{"format": "%tm"}, {"format": "MOYR8"}, {"classes": ["Date"]}])
@pytest.mark.parametrize("number", [1e30, float("inf")])
def test_a_number_that_is_no_date_is_not_spelt(about, number):
    with pytest.raises(ValueError, match="bulan"):
        with_times_spelt({"name": "bulan", "values": [number], **about})
