"""What columns measure, on the pages."""

import pytest

from gwdash.analysis.spec.settings import Settings
from gwdash.dataset.panel import PanelChoice
from gwdash.dataset.prepare import Preparation
from gwdash.ui.data.draft import change
from tests.dataset.measuring import FILES, dataset_of
from tests.ui.helpers import App, t
from tests.ui.test_data import upload

pytestmark = pytest.mark.slow


def test_overruling_a_measure_changes_what_is_summed():
    app = upload(App(), {"a.csv": (FILES / "monthly_counts.csv").read_bytes()})
    change(
        app.space, preparation=Preparation(PanelChoice("years", "Month", ("Kabupaten",), summed=("MalariaIncidence",)))
    )
    app.run().set("measures.column", "MalariaIncidence").set("measures.kind", "rate")
    assert app.space.dataset.frame["MalariaIncidence"].sum() == pytest.approx(749 / 12)
    app.click(t("measures.undo"))
    assert app.space.dataset.frame["MalariaIncidence"].sum() == 749


def test_the_family_follows_the_suggestion_until_one_is_chosen():
    app = App("model", dataset=dataset_of(FILES / "overdispersed.csv"))
    app.set("response", "Kasus").set("predictors", ["Hujan"])
    assert app.space.settings.family == "negbin"
    assert app.set("preset", "textbook").space.settings.family == "poisson"
    assert app.set("preset", "recommended").space.settings.family == "negbin"
    app.set("family", "poisson").set("predictors", ["Hujan", "Sanitasi"])
    assert (app.space.settings.family, "Suggested: negative binomial" in app.text) == ("poisson", True)


def test_a_model_that_was_opened_keeps_its_family():
    settings = Settings("Kasus", ("Hujan",), "poisson")
    app = App("model", dataset=dataset_of(FILES / "overdispersed.csv"), settings=settings)
    assert app.set("predictors", ["Hujan", "Sanitasi"]).space.settings.family == "poisson"


def test_a_population_with_a_zero_is_still_offered_to_divide_by():
    app = App("explore", dataset=dataset_of(FILES / "zero_population.csv")).set("explore.variable", "Kasus DBD")
    assert "Jumlah Penduduk" in next(box for box in app.at.selectbox if box.label == t("rates.divide_by")).options
