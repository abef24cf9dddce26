from concurrent.futures import CancelledError
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.fitting.prediction.held_out import cross_validate
from gwdash.analysis.fitting.prediction.loading import load_places
from gwdash.analysis.fitting.prediction.new_places import predict_places
from gwdash.analysis.fitting.prediction.scenario import run_scenario, scenario_interval
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report import predictions as words
from gwdash.analysis.results.predictions import Change
from gwdash.analysis.spec.settings import Settings
from gwdash.analysis.spec.studies import STUDIES
from gwdash.dataset import Sources, load, suggest
from gwdash.dataset.derived import Derived
from gwdash.dataset.prepare import Preparation
from gwdash.project.file import open_project, save_project
from gwdash.reading import Upload
from gwdash.texts import Message, UserError
from tests.analysis.helpers import example_analysis, study_frame

COUNTS = Settings("cases", ("a", "b"), family="poisson", exposure="people")
MODELS = {
    "ordinary": Settings("level", ("a", "b", "kind")),
    "per-location": Settings("level", ("a", "b"), bandwidth_type="per-location", kernel="gaussian"),
    "mixed": replace(COUNTS, global_predictors=("b",)),
    "multiscale": replace(COUNTS, family="negbin", multiscale=True),
    "logistic": Settings("event", ("a", "b"), family="binomial", bandwidth=70),
    "zip": replace(COUNTS, response="sparse", family="zip", zero_predictors=("b",), bandwidth=85),
}


def upload(frame, name="new.csv"):
    return [Upload(name, frame.to_csv(index=False).encode())]


def dataset_of(frame, *derived, **placement):
    sources = Sources({"data.csv": upload(frame, "data.csv")})
    recipe = suggest(sources, "data.csv")
    placement = replace(recipe.placement, **placement)
    return load(sources, replace(recipe, preparation=Preparation(derived=derived), placement=placement))


def predicted(analysis, frame):
    found = predict_places(analysis, refit(analysis), load_places(analysis, upload(frame)))
    return words.places_frame(analysis, found)


@pytest.fixture(scope="module")
def data():
    return dataset_of(study_frame())


@pytest.mark.parametrize("name", MODELS)
def test_every_reopened_model_predicts_its_own_places_and_a_scenario(data, name):
    analysis = open_project(save_project(analyse(data, MODELS[name])))
    frame = study_frame()
    own = predicted(analysis, frame)
    np.testing.assert_allclose(own["predicted"], analysis.local.fitted, rtol=1e-5, atol=1e-6)
    assert ((own["low"] < own["predicted"]) & (own["predicted"] < own["high"])).all()
    assert not own["far"].any() and not own["out_of_range"].any()

    scenario = run_scenario(analysis, refit(analysis), [Change("a", -0.5), Change("b", 10, "percent")])
    changed = predicted(analysis, frame.assign(a=frame["a"] - 0.5, b=frame["b"] * 1.1))
    np.testing.assert_allclose(scenario.difference, changed["predicted"] - own["predicted"], rtol=1e-4, atol=1e-5)
    np.testing.assert_array_equal(scenario.out_of_range, changed["out_of_range"])
    assert scenario.out_of_range[frame["a"].idxmin()]
    again = open_project(save_project(replace(analysis, scenario=scenario, held_out=cross_validate(analysis, 2))))
    assert again.scenario.changes == scenario.changes and again.held_out.blocks == 2


def test_intervals_match_statsmodels_for_a_global_model(data):
    frame, new = study_frame(), study_frame(7, seed=3)
    X, new_X = (sm.add_constant(rows[["a", "b"]]) for rows in (frame, new))
    ours = predicted(analyse(data, Settings("level", ("a", "b"), bandwidth=np.inf)), new)
    theirs = sm.OLS(frame["level"], X).fit().get_prediction(new_X).summary_frame()
    np.testing.assert_allclose(ours[["low", "high", "observation_low", "observation_high"]], theirs.iloc[:, 2:])
    ours = predicted(analyse(data, replace(COUNTS, bandwidth=np.inf)), new)
    model = sm.GLM(frame["cases"], X, sm.families.Poisson(), exposure=frame["people"]).fit()
    theirs = model.get_prediction(new_X, exposure=new["people"]).summary_frame()
    np.testing.assert_allclose(ours[["low", "high"]], theirs.iloc[:, 2:], rtol=1e-5)


def test_a_zero_inflated_difference_has_the_interval_of_simulated_coefficients(data):
    analysis = analyse(data, replace(MODELS["zip"], correction="da-silva"))
    fit = refit(analysis)
    scenario, row = run_scenario(analysis, fit, [Change("b", 0.4)]), study_frame().iloc[0]
    coef = np.random.default_rng(0).multivariate_normal(fit.coef[0], fit.covariance[0], 40_000).T

    def mean(b):
        return row["people"] * np.exp(coef[0] + coef[1] * row["a"] + coef[2] * b) / (1 + np.exp(coef[3] + coef[4] * b))

    simulated = np.quantile(mean(row["b"] + 0.4) - mean(row["b"]), [0.025, 0.975])
    ours = np.array(scenario_interval(analysis, scenario))[:, 0]
    np.testing.assert_allclose(ours, simulated, atol=0.05 * np.ptp(simulated))


def test_an_interval_of_probabilities_is_possible_and_agrees_with_the_test(data):
    analysis = analyse(data, replace(MODELS["logistic"], correction="da-silva"))
    scenario = run_scenario(analysis, refit(analysis), [Change("a", -4)])
    low, high = scenario_interval(analysis, scenario)
    assert (low > -1).all() and (high < 1).all() and 0 < (scenario.p_values < 0.05).sum() < len(low)
    np.testing.assert_array_equal(low * high > 0, scenario.p_values < 0.05)


def test_a_change_is_significant_where_its_coefficient_is(data):
    analysis = analyse(data, COUNTS)
    scenario = run_scenario(analysis, refit(analysis), [Change("a", -2)])
    np.testing.assert_array_equal(words.scenario_significant(analysis, scenario), analysis.significant[:, 1])
    assert 0 < analysis.significant[:, 1].sum() < len(data)


def test_marks_extrapolation_and_keeps_rows_with_gaps(data):
    new = study_frame().iloc[:4].copy()
    new.loc[1, "longitude"], new.loc[2, "a"], new.loc[3, "b"] = 120.0, 50.0, np.nan
    found = predicted(analyse(data, MODELS["ordinary"]), new)
    assert found["far"].tolist() == [False, True, False, False]
    assert found["out_of_range"].tolist() == [False, False, True, False]
    assert found["status"].tolist() == ["ok", "ok", "ok", "excluded"] and np.isnan(found["predicted"][3])


def test_derived_variables_are_made_on_the_models_own_scale():
    steps = Derived("log", "people"), Derived("standardise", "ln_people"), Derived("threshold", "b")
    analysis = analyse(dataset_of(study_frame(), *steps), Settings("level", ("a", "z_ln_people", "b>=0")))
    np.testing.assert_allclose(predicted(analysis, study_frame()[:1])["predicted"], analysis.local.fitted[:1])


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda new: new.drop(columns="a"), "lacks these columns: a"),
        (lambda new: new.assign(kind="moon"), "has not seen"),
        (lambda new: new.assign(a="many"), "needs numbers"),
        (lambda new: new.assign(people=0), "not above zero"),
        (lambda new: new.assign(a=[1.0, np.nan, np.nan], b=[np.nan, 1.0, 1.0]), "No row"),
        (lambda new: new.drop(columns=["longitude", "latitude"]).assign(site="unknown"), "where its rows are"),
    ],
)
def test_an_unusable_file_is_refused_by_name(data, spoil, said):
    analysis = analyse(data, replace(COUNTS, predictors=("a", "b", "kind"), bandwidth=80))
    with pytest.raises(UserError, match=said):
        predicted(analysis, spoil(study_frame(3)))


def test_new_places_take_the_models_projection_and_degrees_are_not_mixed_with_metres():
    frame = study_frame()
    frame = frame.assign(east=frame.pop("longitude") * 1e5 - 1.05e7, north=frame.pop("latitude") * 1e5 + 1e7)
    data = dataset_of(frame, method="coordinates", x="east", y="north", crs="49S")
    analysis = analyse(data, Settings("level", ("a", "b")))
    np.testing.assert_allclose(predicted(analysis, frame[:2])["predicted"], analysis.local.fitted[:2])
    with pytest.raises(UserError, match="same system"):
        predicted(analysis, study_frame(5))


def test_block_cross_validation_hides_whole_compact_blocks(data):
    frame = study_frame()
    analysis = analyse(data, Settings("level", ("a", "b")))
    held_out = cross_validate(analysis, 6)
    assert np.bincount(held_out.block).tolist() == [15] * 6 and held_out.searched_again
    assert frame.groupby(held_out.block)["longitude"].std().mean() < 0.5 * frame["longitude"].std()
    hidden, X = held_out.block == 2, sm.add_constant(frame[["a", "b"]])
    np.testing.assert_allclose(
        held_out.overall[hidden], sm.OLS(frame["level"][~hidden], X[~hidden]).fit().predict(X[hidden])
    )
    without = analyse(dataset_of(frame[~hidden]), analysis.settings)
    np.testing.assert_allclose(held_out.local[hidden], predicted(without, frame[hidden])["predicted"])
    assert words.held_out_summary(analysis, held_out).message.key == "predict.local_better"


def test_rows_at_one_point_stay_in_one_block_and_unpredicted_rows_are_named():
    frame = pd.concat([study_frame(40)] * 2, ignore_index=True)
    frame["rare"] = 1.0 * (frame.index % 40 == 0)
    analysis = analyse(dataset_of(frame), Settings("level", ("a", "rare"), global_predictors=("rare",), bandwidth=50))
    held_out = cross_validate(analysis, 7)
    np.testing.assert_array_equal(held_out.block[:40], held_out.block[40:])
    assert held_out.blocks == 7 and np.isnan(held_out.local[0]) and np.isfinite(held_out.local).any()
    assert words.held_out_table(analysis, held_out).notes[-1].key == "predict.missed"


def test_cancelling_stops_the_cross_validation_of_a_multiscale_model(data):
    def cancel(done, total):
        raise CancelledError

    with pytest.raises(CancelledError):
        cross_validate(analyse(data, MODELS["multiscale"]), 5, cancel)


def test_predictions_from_a_fragile_fit_say_so():
    study = STUDIES["tetanus"]
    analysis = example_analysis(study.key)
    fit, fragile = refit(analysis), analysis.local.has_fit & (analysis.local.caution != "")
    scenario = run_scenario(analysis, fit, [Change(study.published.predictors[0], -1.0)])
    places = predict_places(analysis, fit, analysis.dataset)
    for table in (words.scenario_table(analysis, scenario), words.places_table(analysis, places)):
        assert [Message("predict.fragile") in cell for cell in table.columns[-1].cells] == list(fragile)
    for notices in (words.scenario_notices(analysis, scenario), words.places_notices(analysis, places)):
        assert "predict.some_fragile" in [notice.message.key for notice in notices]


def test_held_out_errors_beyond_the_responses_range_choose_no_winner():
    analysis = example_analysis("tuberculosis")
    summary = words.held_out_summary(analysis, cross_validate(analysis, 8)).message
    assert summary.key == "predict.both_wild" and summary.values["predicted"] > 100 * analysis.design.y.max()


def test_under_the_placebo_test_a_scenarios_interval_agrees_with_the_grade(data):
    analysis = analyse(data, MODELS["ordinary"])
    low, high = scenario_interval(analysis, run_scenario(analysis, refit(analysis), [Change("a", -1)]))
    assert 0 < (low * high > 0).sum() < len(low)
    np.testing.assert_array_equal(low * high > 0, analysis.grades[:, 1] != "none")


def test_a_scenario_with_impossible_values_names_the_places():
    analysis, changes = example_analysis("tetanus"), [Change("tt2_immunisation_pct", -1.0)]
    notices = words.scenario_notices(analysis, run_scenario(analysis, refit(analysis), changes))
    (said,) = [notice.message for notice in notices if notice.message.key == "predict.below_zero"]
    assert said.values["count"] == (analysis.dataset.frame["tt2_immunisation_pct"] < 1).sum() == 6
