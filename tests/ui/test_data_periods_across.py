"""Periods across the columns, and the times of points, on the Data page."""

from pathlib import Path

import pytest

from gwdash.texts import Message
from tests.ui.helpers import App, t
from tests.ui.test_data import upload

pytestmark = pytest.mark.slow
FILES = Path(__file__).parents[1] / "arranging" / "files"


def opened(*names):
    return upload(App(), {name: (FILES / name).read_bytes() for name in names})


def test_one_button_makes_every_table_long_and_one_box_takes_it_back():
    app = opened("wide_cases.csv", "wide_temperature.csv")
    dataset = app.click(t("across.use_as", periods=Message("prepare.count_year", count=4))).space.dataset
    assert (list(dataset.frame), len(dataset)) == (["Kabupaten", "Tahun", "wide_cases", "wide_temperature"], 48)
    assert dataset.recipe.reading.periods_across and dataset.recipe.joins[0].table.reading.periods_across
    next(box for box in app.at.checkbox if box.label == t("across.label")).uncheck()
    assert app.run().space.dataset.frame.shape == (12, 9)


def test_points_seen_once_are_given_their_times():
    app = opened("points_once.csv")
    assert app.space.dataset.timeline is None
    next(box for box in app.at.multiselect if box.label == t("prepare.time_columns")).set_value(["tahun"])
    assert app.run().space.dataset.timeline.grid.shape == (40, 5)
    next(box for box in app.at.multiselect if box.label == t("prepare.time_columns")).set_value([])
    assert app.run().space.dataset.timeline is None
