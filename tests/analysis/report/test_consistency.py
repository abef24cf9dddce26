"""The conclusion's sentences agree with the tables beside them."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from gwdash.analysis.fitting.conclusion import with_conclusion
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report import conclusion as words
from gwdash.analysis.report import worked_place
from gwdash.analysis.report.check_tables import slope_table
from gwdash.analysis.report.conclusion.discussion import discussion, numbered_conclusions
from gwdash.analysis.report.model_tables import fit_table
from gwdash.analysis.report.place_tables import place_table
from gwdash.analysis.report.reconciling import classical_notes, model_notes
from gwdash.analysis.report.table import Column
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.spec.settings import Settings
from gwdash.charts.effects import effects_chart
from gwdash.ui.results.maps import has_groups_to_show
from tests.analysis.helpers import loaded, panel_frame
from tests.exports.helpers import EN
from tests.exports.test_chapter import answered, concluded

NARROW = {"outcome": "depends", "depends_on": "strictness"}


def said(*groups):
    return " ".join(EN.text(each) for group in groups for each in group)


@cache
def panel():
    """`school` shares a trend with the response, and goes with it between places. The slope of `a` varies."""
    frame, rng = panel_frame(places=20), np.random.default_rng(0)
    trend = frame["year"] - 2020
    frame["school"] = frame["area"] + trend + rng.normal(0, 0.2, len(frame))
    frame["poor"] = frame["level"] - frame["area"] - trend
    settings = Settings("poor", ("school", "a"), time_model="panel", criterion="place-cv")
    return with_conclusion(analyse(loaded(frame), settings))


def test_what_every_model_only_just_finds_is_nowhere_said_to_depend_on_the_model():
    analysis = answered(rain=NARROW)
    lines = [line for _, line in words.headlines(analysis)]
    places = [said(*lines), said(words.overview(analysis)), said(*numbered_conclusions(analysis))]
    places += [said(model_notes(analysis)), said(words.answers_table(analysis).columns[1].cells)]
    places += [" ".join(trace.name for trace in effects_chart(analysis, EN).data)]
    assert all("only just found" in text.lower() and "depends" not in text.lower() for text in places)
    assert words.conclusion_record(analysis, EN)["predictors"]["rain"]["answer"] == "depends"


def test_the_worked_place_is_said_to_have_the_most_clear_predictors_only_if_it_has():
    for analysis, key in ((concluded(), "worked_place"), (answered(rain=NARROW), "worked_place_plain")):
        p_map = np.where(np.arange(25)[:, None] < 5, analysis.placebo.p_map, 1.0)
        patchy = replace(analysis, placebo=replace(analysis.placebo, p_map=p_map))
        assert worked_place.why_typical(patchy, worked_place.typical_position(patchy)).key == f"chapter.{key}"


def test_a_one_colour_map_opens_results_only_if_something_holds():
    assert has_groups_to_show(concluded()) and not has_groups_to_show(answered(rain=NARROW))


def test_a_recommendation_in_another_family_names_it_and_a_ratio_has_both_detectable_sizes():
    analysis = concluded()
    counts = replace(
        analysis,
        settings=replace(analysis.settings, family="poisson"),
        conclusion=replace(analysis.conclusion, family="negbin"),
    )
    assert "global (negative binomial)" in said(words.recommendation(counts))
    rise, fall = (words.answers_table(counts).columns[-1].cells[0].values[way] for way in ("rise", "fall"))
    assert (1 + rise.values["value"] / 100) * (1 - fall.values["value"] / 100) == pytest.approx(1, abs=0.03)


def test_a_rival_that_the_rule_bars_says_so_in_its_own_row():
    analysis = concluded()
    rivals = tuple(replace(rival, is_close=True) for rival in analysis.conclusion.rivals)
    table = words.rivals_table(replace(analysis, conclusion=replace(analysis.conclusion, rivals=rivals)))
    assert [cell.startswith("Not eligible") for cell in table.columns[-1].written(EN)[:4]] == [False, False, True, True]


def test_a_panels_verdict_quotes_the_error_of_the_table_of_rivals():
    analysis = panel()
    local, whole = (analysis.conclusion.rival(name).held_out_error for name in ("local-place-effects", "place-effects"))
    assert verdict(analysis)[0].message.values["fit"].values["share"] == pytest.approx(abs(1 - local / whole))
    assert "judge by AICc" not in said(fit_table(analysis).notes)


def test_so_does_that_of_a_panel_of_counts():
    settings = Settings("cases", ("a", "b"), "poisson", "people", time_model="panel", criterion="place-cv")
    analysis = with_conclusion(analyse(loaded(panel_frame(places=14, years=3)), settings))
    local, whole = (analysis.conclusion.rival(name).held_out_error for name in ("local-place-effects", "place-effects"))
    assert verdict(analysis)[0].message.values["fit"].values["share"] == pytest.approx(1 - local / whole)


def test_two_tests_of_slopes_are_each_given_their_model():
    analysis = replace(panel(), conclusion=replace(panel().conclusion, variation_p=0.777))
    assert "place and period effects), where its p-value is 0.7770" in said(slope_table(analysis).notes)
    own = f"{analysis.baseline.checks.slopes.overall.p_value:.4f} in this report's earlier table"
    assert own in said(*discussion(analysis)) and "period effects model, p-value 0.7770" in said(*discussion(analysis))
    assert "another model" not in said(slope_table(concluded()).notes)


def test_a_panels_answer_says_that_it_leaves_out_the_link_between_places():
    analysis = panel()
    means = analysis.dataset.frame.groupby("site")[["school", "poor"]].mean()
    school = said(words.answer_sentences(analysis, analysis.conclusion.leading("school")))
    assert f"r = {means['school'].corr(means['poor']):.2f}" in school
    scope = EN("conclusion.within_only")
    assert scope in said(*(line for _, line in words.headlines(analysis)))
    assert scope in said(*numbered_conclusions(analysis)) and scope not in said(*numbered_conclusions(concluded()))
    pooled, p_values = Settings("poor", ("school", "a")), np.array([math.nan, 0.001, 0.001])
    notes = classical_notes(analysis.design, pooled, analysis.labels, p_values, analysis.conclusion)
    assert EN("answer.compares_places") in said(notes)


def test_an_estimate_at_the_end_of_its_interval_is_not_read_as_an_effect():
    analysis = concluded()
    far = replace(analysis, placebo=replace(analysis.placebo, effect=analysis.placebo.effect / 10))
    assert "not read as an effect" in said(worked_place.interpretations(far, 0))
    assert "For rain, the interval" in said(place_table(far, 0).notes)
    assert "not read" not in said(worked_place.interpretations(analysis, 0))


def test_a_columns_small_numbers_share_one_notation():
    assert Column("", [9.528e-8, 1.368e-7, 0.68]).written(EN) == ["9.528e-08", "1.368e-07", "0.68"]
    assert Column("", [1.368e-7, 0.68]).written(EN) == ["0.0000001368", "0.68"]
