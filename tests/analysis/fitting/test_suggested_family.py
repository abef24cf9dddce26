"""The family that is suggested for a model."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

import gwdash
from gwdash.analysis.fitting.family import suggest_for_model
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.verdict import inputs, verdict
from gwdash.analysis.spec.rules import is_offered
from gwdash.analysis.spec.settings import Settings
from gwdash.project.file import open_project, save_project
from tests.dataset.measuring import FILES, dataset_of, t
from tests.ui.helpers import simulated

CASES = Settings("Kasus", ("Hujan", "Sanitasi"))


@pytest.fixture(scope="module")
def overdispersed():
    return dataset_of(FILES / "overdispersed.csv")


def test_overdispersed_counts_get_the_negative_binomial(overdispersed):
    frame = overdispersed.frame
    X = sm.add_constant(frame[["Hujan", "Sanitasi"]] / [1000, 100])
    poisson = sm.GLM(frame["Kasus"], X, sm.families.Poisson()).fit()
    ratio = suggest_for_model(overdispersed, CASES).reason.values["ratio"]
    assert ratio == pytest.approx(poisson.pearson_chi2 / poisson.df_resid)
    result = gwdash.fit(FILES / "overdispersed.csv", response="Kasus", predictors=list(CASES.predictors))
    assert result.local["theta"].to_numpy() == pytest.approx(1.7339, abs=5e-5)


def test_the_textbook_preset_keeps_poisson(overdispersed):
    textbook = CASES.with_preset("textbook")
    assert {suggest_for_model(overdispersed, one).family for one in (textbook, replace(textbook, alpha=0.05))} == {
        "poisson"
    }


def test_spread_that_the_predictors_and_exposure_explain_leaves_poisson():
    dataset, rng = simulated(200), np.random.default_rng(3)
    size = rng.integers(1_000, 100_000, 200).astype(float)
    cases = rng.poisson(size * np.exp(-7 + dataset.frame["a"])).astype(float)
    dataset = replace(dataset, frame=dataset.frame.assign(kasus=cases, size=size))
    model = Settings("kasus", ("a",), exposure="size")
    lacking = (replace(model, exposure=None), replace(model, predictors=("b",)))
    assert [suggest_for_model(dataset, one).family for one in (model, *lacking)] == ["poisson", "negbin", "negbin"]


@pytest.mark.parametrize("family", ["zip", "negbin"])
def test_many_zeros_get_the_family_that_made_them(family):
    dataset, rng = simulated(300), np.random.default_rng(5)
    cases = rng.poisson(8, 300) * (rng.random(300) < 0.55) if family == "zip" else rng.negative_binomial(0.3, 0.04, 300)
    assert np.mean(cases == 0) > 0.3
    dataset = replace(dataset, frame=dataset.frame.assign(kasus=cases.astype(float)))
    assert suggest_for_model(dataset, Settings("kasus", ("a",))).family == family


def test_large_counts_are_counts_and_their_denominator_is_offered():
    dataset, model = dataset_of(FILES / "large_counts.csv"), Settings("Penemuan", ("Miskin",), "negbin")
    assert suggest_for_model(dataset, model).family == "negbin"
    (finding,) = inputs.judge(dataset, model)
    offered = finding.remedies[0].settings
    assert offered.exposure == "JumlahBalita"
    findings = verdict(analyse(dataset, replace(offered, bandwidth=np.inf)))
    assert not any("not a count" in t(one.message) for one in findings)


@pytest.mark.parametrize("preset", ["recommended", "textbook"])
@pytest.mark.parametrize(
    "kind", [{"time_model": "panel"}, {"multiscale": True}, {"penalty": "ridge", "correction": "placebo"}]
)
def test_only_what_is_offered_is_suggested(kind, preset):
    dataset = dataset_of(FILES / "panel_many_zeros.csv")
    model = Settings("Kasus", ("Hujan",)).with_preset(preset)
    assert suggest_for_model(dataset, model).family == "zip"
    suggested = replace(model, family=suggest_for_model(dataset, replace(model, **kind)).family, **kind)
    assert (is_offered(suggested), suggested.traits.response) == (True, "count")


def test_a_stated_measure_decides_the_family_and_is_saved():
    dataset = dataset_of(FILES / "overdispersed.csv", "--measure", "Kasus=rate:per-100000")
    reopened = open_project(save_project(analyse(dataset, replace(CASES, bandwidth=np.inf)))).dataset
    assert (reopened.measures, reopened.recipe) == (dataset.measures, dataset.recipe)
    assert suggest_for_model(reopened, CASES).family == "gaussian"
