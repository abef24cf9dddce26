"""The rivals, the rule and each predictor's answer, on data whose truth is known."""

import json
import math
import os
from concurrent.futures import CancelledError
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.outliers_influence import OLSInfluence

import gwdash
from gwdash.analysis.fitting.conclusion import conclude, with_conclusion
from gwdash.analysis.fitting.conclusion.answers import answer_for
from gwdash.analysis.fitting.conclusion.rivals import FittedRival
from gwdash.analysis.fitting.conclusion.rule import judged
from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report import conclusion as report
from gwdash.analysis.report.records import summary
from gwdash.analysis.results.conclusion import ANSWER_LABELS, Cause, Dependence, Obstacle, Omission, Rival, TermTest
from gwdash.analysis.spec.rivals import RIVALS
from gwdash.analysis.spec.rules import of_kind
from gwdash.analysis.spec.settings import Settings
from gwdash.cli import main
from gwdash.project.file import open_project
from gwdash.texts import LANGUAGES, Translator
from gwdash.texts.translator import catalogue
from tests.analysis.helpers import dataset_of, loaded, panel_frame, simulated, study_frame

EN = Translator("en")
VARYING = Settings("y", ("noise", "b", "a"))
REAL = Path(os.environ.get("GWDASH_REAL_FILES", "absent"))


@cache
def varying():
    return with_conclusion(analyse(simulated(60), VARYING))


@cache
def constant():
    a, idle, error = np.random.default_rng(2).normal(size=(3, 36))
    return with_conclusion(
        analyse(dataset_of({"a": 10 * a, "idle": idle, "y": 2 * a + error}), Settings("y", ("a", "idle")))
    )


def outcomes(conclusion):
    return {answer.term.name: answer.outcome for answer in conclusion.answers}


def all_said(analysis, t=EN):
    """Every sentence and cell, which also shows that each has its words."""
    tables = [report.rivals_table(analysis), report.answers_table(analysis), report.tests_table(analysis)]
    said = [t(one) for line in (report.overview(analysis), *report.conclusion_lines(analysis)) for one in line]
    for table in tables + report.spatial_tables(analysis):
        said += [*map(t.text, (table.title, *table.notes, *(column.header for column in table.columns)))]
        said += [cell for column in table.columns for cell in column.written(t)]
    json.dumps(summary(analysis, t), allow_nan=False)
    return " ".join(said)


@pytest.mark.parametrize(
    ("aiccs", "options", "recommended", "close"),
    [
        ((100, 97, 96.5, 99, 110), {}, "global", "global local-level gw multiscale"),
        ((100, 95, 94, 99, 110), {}, "local-level", "local-level gw"),
        ((100, 95, 80, 70, 110), {}, "multiscale", "multiscale"),
        ((100, 95, 80, 70, 110), {"near_copies": True}, "gw", "gw multiscale"),
        ((100, 95, 80, 70, 110), {"slopes_vary": False}, "local-level", "local-level gw multiscale"),
        ((100, 110, 110, math.nan, 50), {}, "global", "global spatial-lag"),
    ],
)
def test_the_rule_takes_the_simplest_of_the_close_rivals(aiccs, options, recommended, close):
    rivals = [Rival(k.name, k.settings(VARYING), aicc=aicc) for k, aicc in zip(RIVALS.values(), aiccs, strict=False)]
    marked, found = judged(rivals, by_error=False, **{"slopes_vary": True} | options)
    assert (found, [rival.name for rival in marked if rival.is_close]) == (recommended, close.split())


def test_a_varying_a_constant_and_an_idle_predictor_each_get_their_answer():
    found = varying().conclusion
    a, b, noise = map(found.leading, ("a", "b", "noise"))
    assert found.chosen.kind.has_local_slopes
    assert outcomes(found) == {"a": "holds", "b": "holds", "noise": "not-shown"}
    assert (a.variation, b.variation) == ("varies", "not-shown")
    assert a.extremes[0] < -0.5 and a.extremes[1] > 0.5
    assert 0 < b.low < 0.5 < b.high < 1 and noise.low < 0 < noise.high
    assert [answer.term.name for answer in report.answers_of(varying())] == ["noise", "b", "a"]


def test_the_global_rival_and_its_sizes_are_least_squares():
    analysis = constant()
    found, ols = analysis.conclusion, sm.OLS(analysis.design.y, sm.add_constant(analysis.design.X)).fit()
    assert found.recommended == "global" and found.is_on_screen(analysis.settings, math.inf)
    assert found.chosen.held_out_error == pytest.approx(np.sqrt(np.mean(OLSInfluence(ols).resid_press ** 2)))
    assert found.chosen.aicc == pytest.approx(-2 * ols.llf + 2 * 4 * 36 / 31)
    a, idle = found.leading("a"), found.leading("idle")
    assert (a.effect, idle.classical_p) == pytest.approx((ols.params[1], ols.pvalues[2]))
    size = report.size_of(analysis, a)
    assert size.step in (5, 10) and size.effect == pytest.approx(size.step * ols.params[1])
    # A z test finds 2.8 standard errors four times in five. Flipped signs give the sandwich's, and this is no keener.
    assert 2.8 < idle.detectable / ols.HC0_se[2] < 4.5


def test_the_conclusion_is_the_same_whichever_model_is_on_screen():
    first = varying()
    other = replace(of_kind(VARYING, "global"), predictors=("a", "noise", "b"), kernel="gaussian", correction="none")
    second = with_conclusion(analyse(first.dataset, other))
    assert second.conclusion is not first.conclusion
    assert summary(second, EN)["conclusion"] == summary(first, EN)["conclusion"]


def test_adopting_gives_the_recommended_fit_and_keeps_the_conclusion():
    before = varying()
    found = before.conclusion
    after = analyse(before.dataset, found.adopting(VARYING), previous=before)
    assert after.settings.predictors == VARYING.predictors and after.conclusion is found
    assert after.local.aicc == pytest.approx(found.chosen.aicc, abs=0.05)
    assert found.is_on_screen(after.settings, after.local.bandwidth)
    assert not found.is_on_screen(of_kind(VARYING, "global"), math.inf)
    assert found.adopting(VARYING, "spatial-lag") is None
    assert before.read_with(replace(VARYING, alpha=0.1)).conclusion is None
    assert analyse(before.dataset, replace(VARYING, predictors=("a",)), previous=before).conclusion is None


@pytest.mark.parametrize("language", LANGUAGES)
def test_all_of_it_has_words(language):
    said = all_said(varying(), Translator(language))
    assert "Robust LM lag" in said and "nan" not in said.split()


def test_the_lag_models_table_follows_the_users_order():
    analysis = varying()
    names, coefficients = report.spatial_tables(analysis)[1].columns[:2]
    by_name = dict(zip(names.written(EN), coefficients.cells, strict=True))
    assert list(by_name)[1:4] == ["noise", "b", "a"] and by_name["b"] == pytest.approx(0.5, abs=0.15)


def test_progress_rises_and_can_cancel_at_any_stage():
    analysis, shares = constant(), []
    conclude(analysis.dataset, analysis.settings, progress=lambda done, total: shares.append(done / total))
    assert (np.diff(shares) > -1e-9).all() and shares[-1] == 1
    for share in (0.1, 0.3, 0.7):  # the second is within the multiscale search, which absorbs a cancellation
        stops = []

        def stop_once(done, total, share=share, stops=stops):
            if done / total >= share and not stops:
                stops.append(done)
                raise CancelledError

        with pytest.raises(CancelledError):
            conclude(analysis.dataset, analysis.settings, progress=stop_once)


def test_rivals_that_would_take_too_long_are_named(monkeypatch):
    monkeypatch.setitem(RIVALS, "multiscale", replace(RIVALS["multiscale"], most_rows=(30, 30)))
    analysis = with_conclusion(replace(constant(), conclusion=None))
    assert summary(analysis, EN)["conclusion"]["left_out"] == {"multiscale": "too-large"}
    assert "too long with 36 rows: multiscale" in all_said(analysis)


def test_predictors_that_mask_each_other_are_named():
    a, gap, error = np.random.default_rng(5).normal(size=(3, 36))
    found = conclude(dataset_of({"a": a, "twin": a + 0.05 * gap, "y": a + error}), Settings("y", ("a", "twin")))
    assert outcomes(found) == {"a": "not-shown", "twin": "not-shown"}
    assert [answer.masked_by.name for answer in found.answers] == ["twin", "a"]


def test_two_clustered_maps_that_match_by_chance_are_explained():
    coords = dataset_of({"a": np.zeros(50)}).coords
    one, other = np.random.default_rng(1).normal(size=(2, 50))
    columns = {"a": coords[:, 0] + 0.3 * one, "y": np.square(coords[:, 0] - 108) + other}
    (answer,) = conclude(dataset_of(columns), Settings("y", ("a",))).answers
    assert answer.classical_p < 1e-6 and (answer.outcome, answer.gap) == ("not-shown", "clustering")


def test_an_exact_fit_and_too_few_places_cannot_be_tested():
    a, b = np.random.default_rng(0).normal(size=(2, 12))
    for columns, obstacle in (({"a": a, "y": 3 * a}, "exact"), ({"a": a[:5], "y": a[:5] + b[:5]}, "too-few-places")):
        (answer,) = conclude(dataset_of(columns), Settings("y", ("a",))).answers
        assert (answer.outcome, answer.obstacle) == ("untestable", obstacle) and math.isnan(answer.effect)


def test_every_code_has_its_words():
    codes = {"obstacle": Obstacle, "gap": Cause, "cause": Cause, "on": Dependence, "left_out": Omission}
    keys = {f"conclusion.{prefix}_{code}" for prefix, kind in codes.items() for code in get_args(kind)}
    keys |= {f"conclusion.meaning_{name}" for name, kind in RIVALS.items() if kind.kind}
    keys |= {f"conclusion.{prefix}_{label}" for prefix in ("outcome", "all", "says") for label in ANSWER_LABELS}
    keys |= {f"answer.{prefix}_{label}" for prefix in ("is", "all") for label in ANSWER_LABELS[1:]}
    assert keys - catalogue().keys() == {"conclusion.on_strictness"}  # which has a label of its own


def test_an_effect_that_only_some_close_rivals_find_depends_on_the_model():
    analysis = constant()
    term, fit = analysis.design.terms[1], refit(analysis)

    def answer(p_values):
        rivals = [Rival(name, is_close=True, tests={"a": TermTest(p, 0.2)}) for name, p in p_values.items()]
        entries = [FittedRival(rival, analysis.design, fit, analysis.placebo) for rival in rivals]
        found = answer_for(term, entries[0], entries, None, 0.05)
        return found.outcome, found.depends_on

    assert answer({"global": 0.01, "local-level": 0.05, "gw": 0.02}) == ("holds", None)
    assert answer({"global": 0.03, "local-level": 0.05, "gw": 0.04}) == ("depends", "strictness")
    assert answer({"global": 0.01, "local-level": 0.2, "gw": 0.3}) == ("depends", "level")
    assert answer({"global": 0.3, "local-level": 0.2, "gw": 0.01}) == ("depends", "slopes")
    assert answer({"place-effects": 0.01, "place-period-effects": 0.2}) == ("depends", "periods")
    assert answer({"global": 0.06, "gw": 0.2}) == ("not-shown", None)


@cache
def trending():
    frame, rng = panel_frame(places=24), np.random.default_rng(0)
    trend = frame["year"] - 2020
    frame["school"] = trend + rng.normal(0, 0.2, len(frame))
    frame["rain"] = np.sin(trend)
    frame["poor"] = frame["area"] - trend + frame["b"] + rng.normal(0, 0.2, len(frame))
    return with_conclusion(analyse(loaded(frame), Settings("poor", ("school", "b", "area"))))


def test_a_shared_trend_is_no_effect_and_a_constant_of_the_place_cannot_be_tested():
    found = trending().conclusion
    assert found.recommended == "place-period-effects"
    assert outcomes(found) == {"area": "untestable", "b": "holds", "school": "not-shown"}
    assert (found.leading("school").gap, found.leading("area").obstacle) == ("trend", "same-over-time")
    assert found.adopting(trending().settings).predictors == ("school", "b")
    assert "share a trend" in all_said(trending())
    rain = conclude(trending().dataset, Settings("poor", ("b", "rain"))).leading("rain")
    assert (rain.outcome, rain.obstacle) == ("untestable", "same-everywhere")


def test_a_panels_left_out_error_is_that_of_refitting_without_each_place():
    frame, found = trending().dataset.frame, trending().conclusion
    table = frame[["poor", "school", "b"]].to_numpy().reshape(4, 24, 3)
    table = table - table.mean(axis=0)
    for name, tolerance in (("place-effects", 1e-6), ("place-period-effects", 0.01)):
        errors = []
        for place in range(24):
            rest = np.delete(table, place, axis=1)
            shared = rest.mean(axis=1) * (name == "place-period-effects")
            rest, own = (rest - shared[:, None]).reshape(-1, 3), table[:, place] - shared
            errors.append(own[:, 0] - own[:, 1:] @ np.linalg.lstsq(rest[:, 1:], rest[:, 0])[0])
        assert found.rival(name).held_out_error == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=tolerance)


def test_the_command_prints_and_stores_it(tmp_path, capsys):
    study_frame(40).to_csv(tmp_path / "data.csv", index=False)
    flags = [
        "--response",
        "level",
        "--predictors",
        "b",
        "a",
        "kind",
        "--bandwidth",
        "global",
        "--conclude",
        "--export",
        "project",
    ]
    assert main(["fit", str(tmp_path / "data.csv"), "--out", str(tmp_path / "out"), *flags]) == 0
    found, said = json.loads((tmp_path / "out/summary.json").read_text("utf-8"))["conclusion"], capsys.readouterr().out
    assert list(found["predictors"]) == ["b", "a", "kind"] and found["recommended"] in ("gw", "multiscale")
    assert found["predictors"]["b"]["answer"] == "holds" and found["predictors"]["b"]["text"] in said
    assert found["predictors"]["b"]["effect"] == pytest.approx(0.3, abs=0.05)
    assert "For the recommended one" in said and len(found["models"]) == 6
    (saved,) = (tmp_path / "out").glob("report.*")
    assert summary(open_project(saved.read_bytes()), EN)["conclusion"] == found


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        Settings("cases", ("a", "b", "kind"), family="poisson", exposure="people"),
        Settings("cases", ("a", "b"), family="binomial", trials="people"),
        Settings("sparse", ("a", "b"), family="zip", exposure="people", zero_predictors=("a",)),
        Settings("event", ("a", "b"), family="binomial"),
    ],
    ids=lambda settings: f"{settings.family}-{settings.response}",
)
def test_every_family_has_a_conclusion(settings):
    analysis = with_conclusion(analyse(loaded(study_frame()), settings))
    b = analysis.conclusion.leading("b")
    assert b.low < 0.3 < b.high and (b.outcome == "holds" or settings.response == "event")
    assert report.size_of(analysis, b).effect == pytest.approx(
        100 * np.expm1(report.size_of(analysis, b).step * b.effect)
    )
    assert "Lagrange" not in all_said(analysis) + all_said(analysis, Translator("id"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "family", "layout"),
    [
        ({"family": "negbin", "exposure": "people"}, "poisson", "panel"),
        ({"family": "binomial", "trials": "people"}, "binomial", "pooled"),
    ],
)
def test_counts_and_shares_over_several_periods(options, family, layout):
    analysis = with_conclusion(analyse(loaded(panel_frame()), Settings("cases", ("a", "b", "idle"), **options)))
    found = analysis.conclusion
    assert (found.family, found.chosen.kind.layout, found.chosen.kind.has_local_slopes) == (family, layout, True)
    assert outcomes(found) == {"a": "holds", "b": "holds", "idle": "not-shown"}
    assert 0.7 < found.chosen.held_out_error < 1.6  # the deviance of a true model is about 1 a row
    adopted = analyse(analysis.dataset, found.adopting(analysis.settings), previous=analysis)
    assert adopted.conclusion is found and found.is_on_screen(adopted.settings, adopted.local.bandwidth)
    assert "deviance" in all_said(analysis)


@pytest.mark.slow
def test_overdispersed_counts_reach_one_conclusion_from_either_family():
    rng = np.random.default_rng(3)
    a, idle = rng.normal(size=(2, 35))
    dataset = dataset_of({"a": a, "idle": idle, "y": rng.poisson(np.exp(4 + 0.6 * a) * rng.gamma(4, 1 / 4, 35))})
    plain, spread = (conclude(dataset, Settings("y", ("a", "idle"), family=name)) for name in ("poisson", "negbin"))
    assert plain.family == "negbin" and outcomes(plain) == {"a": "holds", "idle": "not-shown"}
    assert [vars(answer) for answer in plain.answers] == [vars(answer) for answer in spread.answers]


@pytest.mark.slow
@pytest.mark.skipif(not REAL.is_dir(), reason="needs GWDASH_REAL_FILES")
def test_the_leprosy_file_has_one_conclusion_by_all_four_paths():
    predictors = [f"X{number}" for number in range(1, 6)]
    paths = [{"family": "poisson"}, {}, {"global_predictors": predictors}, {"bandwidth": "global"}]
    asked = {"response": "Y", "predictors": predictors, "family": "negbin", "conclude": True}
    found = [gwdash.fit(REAL / "04_jateng_kusta_gwnbr.xlsx", **asked | path).summary["conclusion"] for path in paths]
    assert all(each | {"text": ""} == found[0] | {"text": ""} for each in found)
