"""Keeping rows and reshaping on the Data page."""

import numpy as np

from tests.arranging.test_arranging import LONG, PLACES
from tests.regions.helpers import csv
from tests.ui.helpers import App, t
from tests.ui.test_data import upload


def choose(app, label, values):
    next(box for box in app.at.multiselect if box.label == label).set_value(values)
    return app.run()


def test_one_province_is_kept_and_the_rest_come_back():
    app = upload(App(), {"a.csv": csv(kab=[*PLACES, "Badung", "Gianyar", "Bangli"], y=np.sqrt(range(7)))})
    choose(app, t("arrange.by"), ["province"])
    choose(app, t.markdown("arrange.values", column=t("arrange.province")), ["Bali"])
    assert app.space.dataset.names == ("Badung", "Gianyar", "Bangli")
    assert app.space.dataset.recipe.reading.where == ("province=Bali",)
    assert choose(app, t("arrange.by"), []).space.dataset.placed.sum() == 7


def test_one_click_makes_columns_of_a_long_table():
    app = upload(App(), {"a.csv": csv(**LONG)}).click(t("arrange.do_spread"))
    assert (list(app.space.dataset.frame), app.space.dataset.placed.sum()) == (["kab", "Stunting", "Bidan"], 4)
    assert not app.at.warning


def test_one_click_turns_a_table_and_places_its_rows():
    values = dict(zip(PLACES, np.sqrt(np.arange(8)).reshape(4, 2), strict=True))
    app = upload(App(), {"a.csv": csv(indikator=["IPM", "TPT"], **values)}).click(t("arrange.do_turn"))
    assert (list(app.space.dataset.frame), app.space.dataset.placed.sum()) == (["Wilayah", "IPM", "TPT"], 4)
