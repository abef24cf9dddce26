"""What is said of each kind of model, and what the verdict offers instead of it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from gwdash.analysis.fitting.fits import FITS, refit
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.describe import describe
from gwdash.analysis.report.model_tables import settings_table
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.spec.kinds import KINDS
from gwdash.analysis.spec.rules import of_kind
from gwdash.analysis.spec.settings import Settings
from gwdash.sections.blocks import Paragraph
from gwdash.sections.method import method_blocks
from gwdash.texts import Translator, UserError
from tests.analysis.helpers import dataset_of, loaded, panel_frame, simulated

EN = Translator("en")
QUICK = Settings("y", ("a", "b"), correction="none")


def level_varies(rows=60):
    """A hill in the level, and the same slopes everywhere."""
    rng, east = np.random.default_rng(1), dataset_of({"a": np.zeros(rows)}).coords[:, 0]
    a, b, error = rng.normal(size=(3, rows))
    return dataset_of({"a": a, "b": b, "y": 2 * np.sin(east) + a + 0.5 * b + 0.3 * error})


def level_varies_over_years():
    frame = panel_frame(30, 3, seed=1)
    return loaded(frame.assign(y=2 * np.sin(frame.longitude) + frame.a + 0.5 * frame.b + 0.3 * frame.idle))


def test_every_kind_has_its_fit():
    assert FITS.keys() == KINDS.keys()


@pytest.mark.parametrize("kind", [name for name, kind in KINDS.items() if kind.has_local_slopes])
def test_where_only_the_level_varies_every_kind_offers_a_model_with_global_slopes(kind):
    dataset = level_varies_over_years() if KINDS[kind].is_timed else level_varies()
    held = {"global_predictors": ("a",)} if kind == "mixed" else {}
    settings = replace(of_kind(QUICK, kind, **held), bandwidth=12 if kind == "panel" else None)
    analysis = analyse(dataset, settings)
    np.testing.assert_allclose(refit(analysis).coef, analysis.local.coef, atol=1e-6)
    (remedy,) = verdict(analysis)[0].remedies
    simpler = analyse(dataset, remedy.settings)
    assert np.ptp(simpler.local.coef[:, 1:], axis=0).max() < 1e-9 and np.ptp(simpler.local.coef[:, 0]) > 2
    np.testing.assert_allclose(simpler.local.coef[0, 1:], [1, 0.5], atol=0.15)
    assert not verdict(simpler)[0].remedies and "same coefficients" not in EN(verdict(simpler)[0].message)


def test_place_effects_are_not_offered_for_a_predictor_that_never_changes():
    settings = of_kind(replace(QUICK, predictors=("a", "b", "area")), "space-time")
    (remedy,) = verdict(analyse(level_varies_over_years(), settings))[0].remedies
    assert remedy.settings.kind.name == "local-level"


def test_a_kind_with_no_bandwidth_is_not_described_by_a_kernel():
    analysis = analyse(simulated(40), replace(QUICK, bandwidth=math.inf))
    method = [EN(block.text) for block in method_blocks(analysis) if isinstance(block, Paragraph)]
    rows = [EN.value(cell) for column in settings_table(analysis).columns for cell in column.cells]
    assert EN(describe(analysis)).startswith("Global Gaussian regression. ")
    assert "ordinary least squares" in " ".join(method)
    assert not any("bisquare" in text for text in (EN(describe(analysis)), *method, *rows))


@pytest.mark.parametrize(("bandwidth", "is_beyond"), [(1000, True), (41, True), (40, False), (math.inf, False)])
def test_more_neighbours_than_places_are_never_taken_in_silence(bandwidth, is_beyond):
    analysis = analyse(simulated(40), replace(QUICK, bandwidth=bandwidth))
    said = [EN(finding.message) for finding in verdict(analysis) if finding.level == "warning"]
    assert any(f"asks for {bandwidth:,} neighbours, but there are only 40" in text for text in said) == is_beyond
    assert ("all 40 neighbours, widened" in EN(describe(analysis))) == is_beyond


@pytest.mark.parametrize(("response", "points_to_trials"), [("count", True), ("y", False)])
def test_logistic_on_a_count_points_to_the_trials_box(response, points_to_trials):
    with pytest.raises(UserError, match="needs a response of 0 and 1") as refused:
        analyse(simulated(40), replace(QUICK, response=response, family="binomial"))
    assert ("“Out of (trials)”" in str(refused.value)) == points_to_trials
