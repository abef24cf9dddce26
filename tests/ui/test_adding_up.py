"""A table of health centres can be mapped by its regencies, with no file of boundaries."""

import pytest

from tests.regions.helpers import csv
from tests.ui.helpers import t
from tests.ui.test_data import upload
from tests.ui.test_keeping import browser, data  # noqa: F401


@pytest.mark.slow
def test_one_click_adds_the_centres_up_to_their_regencies():
    regencies = ["Pacitan", "Pacitan", "Ngawi", "Ngawi", "Tuban", "Tuban"]
    table = csv(Kabupaten=regencies, Puskesmas=[f"Pkm {letter}" for letter in "ABCDEF"], Kasus=[1, 2, 30, 4, 5, 60])
    app = upload(browser(), {"centres.csv": table})
    dataset = app.click(t("units.add_up_instead", column="Kabupaten", count=3)).space.dataset
    assert dataset.placed.all() and dataset.frame["Kasus"].tolist() == [3, 34, 65]
