"""The examples open on their published analyses, and the verdict says what is wrong with them."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.records import local_frame
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.spec.studies import STUDIES
from gwdash.texts import LANGUAGES, Translator
from tests.analysis.helpers import all_tables, briefing_cautions, cards_of, example_analysis

EN = Translator("en")
REFERENCE = Path(__file__).parents[2] / "reference"


@cache
def opened(key, recommended=False):
    return example_analysis(key, recommended=recommended)


def findings(analysis, topic):
    return [finding for finding in verdict(analysis) if finding.topic == topic]


def test_tuberculosis_has_the_published_groups():
    analysis = opened("tuberculosis")
    published = pd.read_csv(REFERENCE / "tuberculosis_local.csv")["significant_at_10pct"]
    assert local_frame(analysis)["group"].tolist() == published.tolist()
    assert [len(group.members) for group in analysis.groups()] == [13, 10, 4, 3, 2, 1, 1]


def test_tuberculosis_is_overdispersed_ninefold_and_is_offered_negative_binomial():
    analysis = opened("tuberculosis")
    (finding,) = findings(analysis, "family")
    assert finding.level == "error" and "9.4 times" in EN(finding.message)
    (remedy,) = finding.remedies
    assert remedy.settings.family == "negbin"
    assert [f.level for f in findings(analyse(analysis.dataset, remedy.settings), "family")] == ["good"]


def test_hdi_has_the_published_estimates():
    published, frame = pd.read_csv(REFERENCE / "hdi_local.csv"), local_frame(opened("hdi"))
    for term in ("intercept", "poverty_pct", "grdp_per_capita"):
        np.testing.assert_allclose(frame[f"coef_{term}"], published[term], atol=1e-4)
        np.testing.assert_allclose(frame[f"se_{term}"], published[f"se_{term}"], atol=1e-4)


def test_poverty_is_the_model_as_described():
    published = pd.read_csv(REFERENCE / "poverty_logistic_local.csv", index_col=0)
    np.testing.assert_allclose(opened("poverty").local.coef, published, rtol=1e-4)


def test_misplaced_points_are_recalled_beside_the_results_until_they_are_replaced():
    assert findings(opened("poverty"), "data")
    assert not findings(opened("poverty", recommended=True), "data")


def test_separated_windows_are_named_with_a_remedy():
    study = STUDIES["poverty"]
    analysis = analyse(study.dataset(), replace(study.published, kernel="bisquare", bandwidth=25))
    failed = findings(analysis, "places")[0]
    for place in ("Pacitan", "Trenggalek", "Tulungagung", "Kabupaten Blitar"):
        assert place in EN(failed.message)
    assert findings(analysis, "variation")[0].level == "warning"
    for remedy in failed.remedies:
        assert analyse(analysis.dataset, remedy.settings).local.complete


def test_tetanus_names_banyuwangi_and_has_a_map_once_stabilised():
    analysis = opened("tetanus")
    failures = findings(analysis, "places")
    assert any("too few neighbours" in EN(f.message) and "Banyuwangi" in EN(f.message) for f in failures)
    assert findings(analysis, "size")[0].level == "warning"
    stabilised = analyse(analysis.dataset, failures[0].remedies[0].settings)
    assert stabilised.local.has_fit.sum() >= 37
    assert any("stabilised" in EN(finding.message) for finding in findings(stabilised, "method"))
    assert opened("tetanus", recommended=True).local.complete


@pytest.mark.parametrize("recommended", [False, True])
@pytest.mark.parametrize("key", STUDIES)
def test_all_is_put_into_words_in_both_languages(key, recommended):
    analysis, study = opened(key, recommended), STUDIES[key]
    tables = all_tables(analysis)
    texts = [analysis.title, study.source, study.advice, *study.doubts]
    texts += [said.message for said in (*verdict(analysis), *briefing_cautions(analysis))]
    texts += [text for table in tables for text in (table.title, *table.notes, *(c.header for c in table.columns))]
    for card in cards_of(analysis):
        texts += [card.headline, *card.about_figure, *(text for item in card.items for text in item.sentences)]
    assert study.simulated or len(study.doubts) >= 3
    for t in map(Translator, LANGUAGES):
        cells = [cell for table in tables for column in table.columns for cell in column.written(t)]
        words = {word for text in (*map(t.text, texts), *cells) for word in text.split()}
        assert not words & {"nan", "inf", "None", "nan%"}
