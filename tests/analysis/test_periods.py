"""With several periods, every figure is that of the period it stands under, and places are not rows."""

import os
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.genmod.families import Poisson
from statsmodels.stats.diagnostic import het_breuschpagan

import gwcore
from gwdash import maps
from gwdash.analysis.fitting.bootstrap import run_bootstrap
from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.local_statistics import local_statistic
from gwdash.analysis.fitting.prediction.loading import load_places
from gwdash.analysis.fitting.prediction.new_places import predict_places
from gwdash.analysis.fitting.prediction.scenario import run_scenario
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.briefing import Briefing, Wording, card_of, overview, three_things
from gwdash.analysis.report.describe import bandwidth_of
from gwdash.analysis.report.evidence import evidence_table
from gwdash.analysis.report.model_tables import spread_table
from gwdash.analysis.report.place_tables import equation_table, group_table, place_equations, place_table
from gwdash.analysis.report.predictions import scenario_notices
from gwdash.analysis.report.records import local_frame
from gwdash.analysis.report.term_answers import term_answers
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.predictions import Change
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Sources, load, suggest
from gwdash.project import open_project, save_project
from gwdash.reading import Upload
from gwdash.texts import Translator
from tests.analysis.helpers import loaded, panel_frame

EN = Translator("en")
SPACE_TIME = Settings("level", ("a", "b"), time_model="space-time", bandwidth=20, time_bandwidth=1.5)
PANEL = Settings("level", ("a", "b"), time_model="panel", criterion="place-cv", bandwidth=20)


@cache
def frame():
    """`b` rises by 3 a year, and its slope fades. S0 has no row in 2023; S1 lacks `b` from 2022, and S2 `a` in 2023."""
    frame = panel_frame(places=30)
    frame["level"] -= (frame["year"] - 2020) / 3 * 0.5 * frame["b"]
    frame["b"] += 3 * (frame["year"] - 2020)
    frame.loc[(frame["site"] == "S1") & (frame["year"] >= 2022), "b"] = np.nan
    frame.loc[(frame["site"] == "S2") & (frame["year"] == 2023), "a"] = np.nan
    return frame[(frame["site"] != "S0") | (frame["year"] != 2023)].reset_index(drop=True).round(6)


@cache
def fitted(settings):
    return analyse(loaded(frame()), settings)


def in_year(year, column):
    return frame()[frame()["year"] == year].set_index("site")[column]


def test_a_period_gives_its_own_places_values_medians_and_counts_without_a_model():
    places = loaded(frame().sample(frac=1, random_state=0)).places
    assert sorted(places.names) == sorted(frame()["site"].unique())
    for period, year in zip(places.periods, range(2020, 2024), strict=True):
        own, high = in_year(year, "b"), (places.dataset.frame["b"] > 6).to_numpy()
        assert period.label == str(year)
        np.testing.assert_allclose(period.values("b"), own.reindex(places.names))
        assert period.median("b") == pytest.approx(own.median())
        assert (period.count(high), set(period.names_of(high))) == ((own > 6).sum(), set(own.index[own > 6]))


def test_data_without_time_are_one_unnamed_period():
    dataset = loaded(frame().query("year == 2020").drop(columns="year"))
    (period,) = dataset.places.periods
    assert (period.label, dataset.places.drawn, period.rows.tolist()) == ("", dataset, list(range(30)))


def level_of_b(briefing, name):
    card = card_of(Wording(briefing), briefing.outcome.places.names.index(name))
    return next(item.level for item in card.items if item.label == "b")


def test_a_card_compares_a_place_with_the_middle_of_its_own_period():
    latest = Briefing(fitted(PANEL))
    for period in latest.outcome.offered_periods:
        level, own = level_of_b(latest.in_period(period), "S5"), in_year(int(period.label), "b")
        assert (level.values["here"], level.values["middle"]) == pytest.approx((own["S5"], own.median()))


def test_a_card_gives_the_periods_own_value_or_a_dated_one():
    briefing = Briefing(fitted(PANEL))
    assert level_of_b(briefing, "S2").values["here"] == in_year(2023, "b")["S2"]
    dated = level_of_b(briefing, "S1")
    assert EN(dated).startswith("No figure for 2023. In 2021: b here")
    assert dated.values["level"].values["middle"] == pytest.approx(in_year(2021, "b").median())


def test_slopes_that_change_over_time_are_not_borrowed_from_another_period():
    briefing = Briefing(fitted(SPACE_TIME))
    card = card_of(Wording(briefing), briefing.outcome.places.names.index("S1"))
    assert (card.items, EN(card.headline)[:26]) == ((), "For 2023, S1 was left out ")


def test_rows_that_are_left_out_are_not_called_places():
    said = {EN(finding.plain) for finding in verdict(fitted(PANEL)) if finding.topic == "places" and finding.plain}
    assert ["(3 rows): S1 (2022), S1 (2023)" in sentence for sentence in said] == [True]


def test_local_statistics_take_each_period_alone_and_count_places():
    dataset, rows = loaded(frame()), (frame()["year"] == 2023).to_numpy()
    alone = local_statistic(loaded(frame()[rows].drop(columns="year")), "mean", ("b",), 12, "bisquare")
    np.testing.assert_allclose(local_statistic(dataset, "mean", ("b",), 12, "bisquare")[rows], alone)
    assert np.nanmean(alone) == pytest.approx(9, abs=0.5)


def test_a_legend_and_the_table_of_groups_count_each_periods_places():
    analysis = fitted(SPACE_TIME)
    rows, table = local_frame(analysis).query("status == 'ok'"), group_table(analysis)
    assert rows.groupby("place")["group"].nunique().max() > 1
    periods, _, _, counts, _ = (column.cells for column in table.columns)
    for period in analysis.dataset.places.periods:
        expected = sorted(rows.loc[rows["period"] == period.label, "group"].value_counts())
        labels = [entry.by_period[period.index] for entry in maps.group_entries(analysis)]
        assert sorted(filter(None, (label.values["places"] for label in labels))) == expected
        assert sorted(n for label, n in zip(periods, counts, strict=True) if label == period.label) == expected


def test_a_scenario_is_summed_up_over_one_periods_places():
    analysis = fitted(SPACE_TIME)
    scenario = run_scenario(analysis, refit(analysis), [Change("b", 1.0)])
    first, slopes = analysis.dataset.places.periods[0], local_frame(analysis).groupby("period")["coef_b"]
    for period, label, places in ((None, "2023", 27), (first, "2020", 30)):
        said = scenario_notices(analysis, scenario, period)[0].message
        figures = said.values["sentence"].values
        assert (said.values["period"], figures["total"]) == (label, places)
        assert figures["median"] == pytest.approx(slopes.median()[label])


def predicted(analysis, new):
    places = load_places(analysis, [Upload("new.csv", new.to_csv(index=False).encode())])
    return predict_places(analysis, refit(analysis), places)


@pytest.mark.parametrize("settings", [SPACE_TIME, replace(PANEL, effects="place-and-period")])
@pytest.mark.parametrize("left_out", [[], ["longitude", "latitude"]])
def test_a_file_of_one_period_is_predicted_with_that_periods_estimates(settings, left_out):
    analysis, rows = fitted(settings), frame()["year"] == 2021
    found = predicted(analysis, frame()[rows].drop(columns=left_out)[::-1])
    np.testing.assert_allclose(found.linear[::-1], local_frame(analysis)["fitted"][rows])


def test_a_period_that_the_model_lacks_is_said_to_take_the_last_ones_estimates():
    analysis, new = fitted(SPACE_TIME), frame().query("year == 2023").dropna()
    for file, key in ((new.assign(year=2024), "period.taken_as"), (new.drop(columns="year"), "period.undated")):
        found = predicted(analysis, file)
        np.testing.assert_allclose(found.linear, local_frame(analysis)["fitted"][new.index])
        assert key in [notice.message.key for notice in found.places.notices]


def test_the_studys_places_keep_their_points_among_new_ones():
    analysis, new = fitted(SPACE_TIME), frame().query("year == 2021").copy()
    new.loc[new["site"] == "S3", "longitude"] += 0.5
    new.loc[new["site"] == "S4", ["site", "latitude"]] = "elsewhere", -7.0
    found = predicted(analysis, new)
    np.testing.assert_allclose(found.places.coords[3], analysis.dataset.coords[3])
    assert found.places.coords[4, 1] == -7
    assert [n.message.values["names"] for n in found.places.notices if n.message.key == "period.study_points"] == [
        ["S3"]
    ]


def test_period_effects_are_in_a_places_equation_and_in_its_row():
    analysis = fitted(replace(PANEL, effects="place-and-period", bandwidth=np.inf))
    rows = pd.concat([frame(), local_frame(analysis)], axis=1).dropna(subset="fitted")
    dummies = pd.get_dummies(rows[["site", "period"]], dtype=float).drop(columns="period_2020")
    coef = np.linalg.lstsq(np.column_stack([rows[["a", "b"]], dummies]), rows["level"])[0]
    effects = rows.groupby("period")["period_effect"].mean()
    np.testing.assert_allclose((effects - effects.iloc[0])[1:], coef[-3:], atol=1e-8)
    assert "[effect of 2020]" in EN(place_equations(analysis, 0)[0])
    assert len(equation_table(analysis)) == len(rows)


def test_a_predictor_that_all_places_share_has_no_grade_and_says_why():
    data = frame().assign(price=frame()["year"] % 7)
    analysis = analyse(loaded(data), replace(PANEL, predictors=("a", "price")))
    rows, wording = local_frame(analysis), Wording(Briefing(analysis))
    assert set(rows["evidence_price"]) == {""} and rows["placebo_p_price"].isna().all()
    assert (analysis.matters(1), analysis.matters(2)) == (True, None)
    assert "price is the same in all places" in " ".join(map(EN, evidence_table(analysis).notes))
    item = overview(wording, wording.briefing.factors[1])
    assert (item.grade, item.sentences[0].key) == ("withheld", "period.untestable")
    alone = Wording(Briefing(analyse(loaded(data), replace(PANEL, predictors=("price",)))))
    assert [sentence.key for sentence in three_things(alone)[2].sentences] == ["period.untestable"]


@pytest.mark.parametrize("correction", ["none", "da-silva", "placebo"])
def test_no_correction_grades_or_counts_a_predictor_that_all_places_share(correction):
    data = frame().assign(price=frame()["year"] % 7)
    data["level"] += 5 * data["price"]
    analysis = analyse(loaded(data), replace(PANEL, predictors=("a", "price"), correction=correction))
    assert np.nanmedian(analysis.local.p_values[:, 2]) < 1e-6
    assert set(analysis.grades[:, 2]) == {""} and analysis.significant[:, 1:].any(axis=0).tolist() == [True, False]
    assert spread_table(analysis).columns[-2].cells[2] is None
    assert place_table(analysis, 0).columns[-1].cells[2] is None
    wording = Wording(Briefing(analysis))
    assert overview(wording, wording.briefing.factors[1]).grade == "withheld"
    said = EN(list(term_answers(analysis))[1])
    assert said == "price: cannot be tested, because it is the same in all places in each period."


def test_a_model_that_is_global_in_space_alone_is_not_said_to_have_one_set_of_coefficients():
    data = frame().assign(a=np.random.default_rng(1).normal(size=len(frame())))
    data["level"] = (data["year"] - 2020) * data["a"] + np.random.default_rng(2).normal(size=len(data))
    for time_bandwidth, differ in ((1.5, True), (np.inf, False)):
        settings = replace(SPACE_TIME, bandwidth=np.inf, time_bandwidth=time_bandwidth, correction="none")
        analysis = analyse(loaded(data), settings)
        said = " ".join(EN(finding.message) for finding in verdict(analysis) if finding.topic == "variation")
        assert (np.ptp(analysis.local.coef[:, 1]) > 1e-6) == differ == ("differ from period to period" in said)


@cache
def hdi_panel(time_model):
    if not (folder := os.environ.get("GWDASH_REAL_FILES")):
        pytest.skip("GWDASH_REAL_FILES is not set")
    path = Path(folder, "08_ipm_panel.xlsx")
    sources = Sources({path.name: [Upload(path.name, path.read_bytes())]})
    settings = Settings("IPM", ("TPT", "RRLS", "PP"), time_model=time_model, correction="none")
    return analyse(load(sources, suggest(sources, path.name)), settings)


@pytest.mark.slow
def test_a_real_panel_predicts_from_the_names_of_its_provinces():
    analysis = hdi_panel("panel")
    last = analysis.dataset.frame.query("Tahun == 2022")
    new = last[["PROVINSI", "TPT", "RRLS", "PP"]].replace({"PROVINSI": {"KEP. RIAU": "Kepulauan Riau"}})
    np.testing.assert_allclose(predicted(analysis, new).linear, analysis.local.fitted[last.index])


@pytest.mark.slow
def test_a_real_panels_global_tests_and_pooled_windows():
    tests = hdi_panel("panel").baseline.checks.tests
    assert (round(tests["simultaneous"].statistic, 1), tests["simultaneous"].df) == (2704.7, (3, 167))
    assert tests["shapiro_wilk"].p_value == pytest.approx(0.090, abs=5e-4)
    pooled = hdi_panel("none")
    assert pooled.curve.criterion == "place-cv" and pooled.curve.candidates.max() <= 34
    assert pooled.local.parameters < 50


@pytest.mark.parametrize("effects", ["place", "place-and-period"])
def test_a_panels_global_tests_are_those_of_the_fixed_effects_model(effects):
    data, dummies = frame().dropna(), "C(site)" + " + C(year)" * (effects != "place")
    whole, bare = (smf.ols(f"level ~ {terms}", data).fit() for terms in (f"a + b + {dummies}", dummies))
    tests = fitted(replace(PANEL, effects=effects)).baseline.checks.tests
    assert tests["simultaneous"].statistic == pytest.approx(whole.compare_f_test(bare)[0])
    assert tests["simultaneous"].df == (2, whole.df_resid)
    assert tests["shapiro_wilk"].statistic == pytest.approx(stats.shapiro(whole.resid).statistic)
    within = [smf.ols(f"{name} ~ {dummies}", data).fit().resid for name in "ab"]
    expected = het_breuschpagan(whole.resid, np.column_stack([np.ones(len(data)), *within]))[0]
    assert tests["breusch_pagan"].statistic == pytest.approx(expected)


def test_so_are_those_of_a_panel_of_counts():
    data = frame().dropna()
    whole, bare = (
        smf.glm(f"cases ~ C(site){terms}", data, family=Poisson(), exposure=data["people"]).fit()
        for terms in (" + a + b", "")
    )
    tests = fitted(replace(PANEL, response="cases", family="poisson", exposure="people")).baseline.checks.tests
    assert tests["simultaneous"].statistic == pytest.approx(bare.deviance - whole.deviance)
    assert tests["dispersion_pearson"].estimate == pytest.approx(whole.pearson_chi2 / whole.df_resid)


def test_pooled_periods_are_searched_counted_and_tested_by_place():
    analysis = fitted(Settings("level", ("a", "b"), correction="none"))
    design, curve, k = analysis.design, analysis.curve, int(analysis.local.bandwidth)
    X, errors = np.column_stack([np.ones(len(design)), design.X]), []
    points, place_of = np.unique(design.coords, axis=0, return_inverse=True)
    for place in range(len(points)):
        weights = gwcore.weights_around(points, place, bandwidth=gwcore.Neighbours(k), distance="great-circle")[1]
        own, roots = place_of == place, np.sqrt(weights[place_of])
        whole, without = (np.linalg.lstsq(X * w[:, None], design.y * w)[0] for w in (roots, roots * ~own))
        np.testing.assert_allclose(analysis.local.coef[own][0], whole, atol=1e-8)
        errors += list(design.y[own] - X[own] @ without)
    assert (curve.criterion, curve.candidates.max()) == ("place-cv", 30)
    assert curve.scores[curve.candidates == k] == pytest.approx(np.sum(np.square(errors)))
    timed = replace(analysis, settings=replace(analysis.settings, time_model="space-time"))
    assert run_bootstrap(analysis, draws=19).overall == run_bootstrap(timed, draws=19).overall
    assert open_project(save_project(analysis)).local.bandwidth == k


def test_a_kind_that_cannot_pool_by_place_says_that_it_counts_rows():
    analysis = fitted(Settings("level", ("a", "b"), global_predictors=("b",), bandwidth=70, correction="none"))
    assert EN(bandwidth_of(analysis)) == "70 nearest rows"
    assert "period.pooled_by_row" in [finding.message.key for finding in verdict(analysis)]


def test_an_older_projects_pooled_fit_stands_until_it_is_fitted_again():
    settings, dataset = Settings("level", ("a", "b"), correction="none"), loaded(frame())
    by_row = replace(analyse(replace(dataset, timeline=None), settings), dataset=dataset)
    older = open_project(save_project(by_row))
    assert analyse(older.dataset, settings, previous=older).curve.criterion == "aicc"
    assert analyse(older.dataset, replace(settings, bandwidth=20), previous=older).curve.criterion == "place-cv"
