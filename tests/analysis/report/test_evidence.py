"""What is said of each predictor: it belongs to that term alone, and no order or unit can change it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

import gwcore
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.evidence import evidence_table, overall_answer
from gwdash.analysis.report.records import local_frame, summary
from gwdash.analysis.report.verdict import cautions, verdict
from gwdash.analysis.spec.settings import Settings
from gwdash.exports.workbook import labelled_columns
from gwdash.texts import Translator
from tests.analysis.helpers import loaded, panel_frame, simulated, study_frame

EN, ID = Translator("en"), Translator("id")


def by_name(analysis, keys):
    grades = local_frame(analysis).set_index(keys).sort_index()[["evidence_a", "evidence_b"]]
    overall = {term.name: analysis.overall_p(at) for at, term in enumerate(analysis.design.terms) if term.variable}
    return grades, overall, [(finding.topic, finding.level) for finding in verdict(analysis)]


@pytest.mark.parametrize(
    ("response", "options"),
    [
        ("level", {}),
        ("cases", {"family": "negbin", "exposure": "people"}),
        ("level", {"time_model": "panel"}),
        ("level", {"time_model": "space-time"}),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in (
                ("event", {"family": "binomial"}),
                ("sparse", {"family": "zip", "exposure": "people"}),
                ("level", {"global_predictors": ("b",)}),
                ("level", {"multiscale": True}),
                ("level", {"penalty": "ridge"}),
                ("level", {"robust": "huber"}),
            )
        ),
    ],
    ids=str,
)
def test_no_order_and_no_unit_changes_a_grade(response, options):
    is_timed = "time_model" in options
    frame = panel_frame(25, 3) if is_timed else study_frame(60)
    # Noise, so that many places lie near the line.
    frame["level"] += np.random.default_rng(4).normal(0, 1.5 if is_timed else 0.5, len(frame))
    frame["event"] = 1 * (frame["level"] > 0)
    keys = ["place", "period"] if is_timed else ["name"]
    grades, overall, findings = by_name(analyse(loaded(frame), Settings(response, ("a", "b"), **options)), keys)
    assert len(set(grades.to_numpy().ravel())) > 1
    other = frame.sample(frac=1, random_state=2).assign(a=1000 * frame["a"] + 7, level=frame["level"] / 50)
    other["people"] *= 10
    again = by_name(analyse(loaded(other), Settings(response, ("b", "a"), **options)), keys)
    assert again[0].equals(grades)
    assert again[1] == pytest.approx(overall, abs=0.0011)
    assert again[2] == findings


@pytest.fixture(scope="module")
def analysis():
    return analyse(simulated(), Settings("y", ("a", "b", "noise")))


def test_an_answer_within_the_luck_of_the_draws_is_called_borderline(analysis):
    p_map = np.tile([np.nan, 0.0005, 0.048, 0.06], (80, 1))
    placebo = replace(analysis.placebo, p_overall=p_map[0], p_map=p_map, term_draws=np.array([1999, 1999, 9999, 9999]))
    near = replace(analysis, placebo=placebo)
    said = [EN(overall_answer(near, term)) for term in (1, 2, 3)]
    assert said == ["Matters", "Matters (borderline)", "Not shown to matter"]
    notes = " ".join(map(EN, evidence_table(near).notes))
    assert "9,999 placebos were drawn for b, noise" in notes and "The places of b are borderline" in notes
    assert "from 0 to 80" in notes and all(map(ID, evidence_table(near).notes))
    assert [term["borderline"] for term in summary(near, EN)["placebo"]["terms"].values()] == [False, True, False]


def test_a_zero_part_has_its_own_answer():
    rng = np.random.default_rng(3)
    dataset = simulated(120)
    dataset.frame["sparse"] = 1.0 * rng.poisson(np.exp(2 + 0.6 * dataset.frame["b"])) * (rng.random(120) > 0.3)
    found = analyse(dataset, Settings("sparse", ("b",), family="zip", bandwidth=np.inf))
    assert [term.name for term in found.design.terms][1::2] == ["b", "zero_b"]
    assert found.overall_p(1) < 0.01 and found.overall_p(3) > 0.1


def test_each_dummy_has_its_own_answer_which_allows_for_the_others():
    kind = np.tile(["city", "town", "village", "city"], 20)
    y = 2.0 * (kind == "village") + np.random.default_rng(1).normal(size=80)
    found = analyse(simulated(kind=kind, y=y), Settings("y", ("kind",), bandwidth=np.inf))
    design = found.design
    fit = gwcore.fit(design.X, y, design.coords, bandwidth=gwcore.Global(), distance="great-circle")
    own = gwcore.placebo_test(fit).p_overall[1:]
    assert_allclose(found.placebo.p_overall[1:], multipletests(own, method="fdr_bh")[1])
    assert {design.terms[term].level: found.matters(term) for term in (1, 2)} == {"town": False, "village": True}


@pytest.mark.parametrize("penalty", ["none", "ridge"])
def test_twins_are_said_to_mask_each_other(penalty):
    dataset = simulated()
    dataset.frame["twin"] = dataset.frame["b"] + 0.01 * dataset.frame["noise"]
    found = analyse(dataset, Settings("y", ("a", "b", "twin"), penalty=penalty))
    assert [found.matters(term) for term in (1, 2, 3)] == [True, False, False]
    for messages in ([one.message for one in verdict(found)], evidence_table(found).notes):
        assert sum("b and twin mask each other" in EN(message) for message in messages) == 1
    (warning,) = (one for one in cautions(found) if one.message.key in ("verdict.collinear", "placebo.masked"))
    assert len(warning.remedies[0].settings.predictors) == 2 and ID(warning.plain)


def test_exports_hold_each_places_placebo_p_and_interval(analysis):
    frame = local_frame(analysis)
    assert_array_equal(frame["placebo_p_a"], analysis.placebo.p_place[:, 1])
    assert_array_equal(frame["placebo_p_a"] <= 0.05, frame["evidence_a"] != "none")
    assert_array_equal((frame["low_a"] > 0) | (frame["high_a"] < 0), frame["evidence_a"] != "none")
    assert ((frame["low_a"] < frame["coef_a"]) & (frame["coef_a"] < frame["high_a"])).all()
    labels = dict(zip(frame, (EN.text(column.header) for column in labelled_columns(analysis, frame)), strict=True))
    assert (labels["p_a"], labels["placebo_p_a"]) == ("Classical p-value: a", "Placebo p-value: a")
    classical = local_frame(analysis.read_with(replace(analysis.settings, correction="none")))
    assert "placebo_p_a" not in classical
    assert_array_equal((classical["low_a"] > 0) | (classical["high_a"] < 0), classical["p_a"] < 0.05)
