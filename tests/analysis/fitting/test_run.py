import json
import math
from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

import gwcore
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.records import local_frame, summary
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Translator, UserError
from tests.analysis.helpers import simulated

DATASET = simulated()
SETTINGS = Settings("y", ("a", "b", "noise"))


@pytest.fixture(scope="module")
def analysis():
    return analyse(DATASET, SETTINGS)


def test_the_groups_recover_which_predictors_matter_where(analysis):
    east = DATASET.coords[:, 0] - 110.5
    signs = np.sign(analysis.local.coef[:, 1]) * analysis.significant[:, 1]
    assert (signs[east > 1.5] == 1).all() and (signs[east < -1.5] == -1).all()
    assert analysis.groups()[0].label == "1+2"
    assert sorted(np.concatenate([group.members for group in analysis.groups()])) == list(range(len(DATASET)))


def test_an_infinite_bandwidth_is_the_global_model():
    settings = Settings("count", ("a", "b"), "poisson", "people", bandwidth=math.inf)
    frame, result = DATASET.frame, analyse(DATASET, settings)
    X = sm.add_constant(frame[["a", "b"]])
    expected = sm.GLM(frame["count"], X, sm.families.Poisson(), exposure=frame["people"]).fit()
    np.testing.assert_allclose(result.local.coef, np.tile(expected.params, (len(frame), 1)), rtol=1e-7)
    np.testing.assert_allclose(result.global_fit.se, expected.bse, rtol=1e-5)
    assert result.local.is_global


def test_alpha_and_correction_change_without_a_refit(analysis, monkeypatch):
    monkeypatch.delattr(gwcore, "fit")
    lenient = analyse(DATASET, replace(SETTINGS, alpha=0.4, correction="none"), previous=analysis)
    assert lenient.local is analysis.local
    np.testing.assert_array_equal(lenient.significant, analysis.local.p_values < 0.4)
    assert lenient.significant.sum() > analysis.significant.sum()


def test_a_bandwidth_by_hand_keeps_the_curve(analysis):
    by_hand = analyse(DATASET, replace(SETTINGS, bandwidth=60), previous=analysis)
    assert by_hand.curve is analysis.curve and by_hand.baseline is analysis.baseline
    assert by_hand.local.bandwidth == 60 != analysis.local.bandwidth


@pytest.mark.parametrize(
    "change", [{"kernel": "gaussian"}, {"predictors": ("a",)}, {"distance": "euclidean"}, {"criterion": "bic"}]
)
def test_an_earlier_analysis_never_leaks_into_a_changed_one(analysis, change):
    settings = replace(SETTINGS, **change)
    after, fresh = analyse(DATASET, settings, previous=analysis), analyse(DATASET, settings)
    np.testing.assert_array_equal(after.local.coef, fresh.local.coef)
    np.testing.assert_array_equal(after.curve.scores, fresh.curve.scores)


def test_one_changed_cell_is_fitted_again(analysis):
    edited = simulated(y=[9.0, *DATASET.frame["y"][1:]])
    assert analyse(edited, SETTINGS, previous=analysis).local.aicc != analysis.local.aicc


def test_the_global_model_can_win_and_can_be_ruled_out():
    settings = Settings("noise", ("b",), criterion="bic")
    assert analyse(DATASET, settings).local.is_global
    assert not analyse(DATASET, replace(settings, allow_global=False)).local.is_global


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"bandwidth": 7.5}, "whole number"),
        ({"bandwidth": math.nan}, "whole number"),
        ({"bandwidth": -3, "bandwidth_type": "distance"}, "above zero"),
        ({"bandwidth": 30, "bandwidth_type": "fraction"}, "at most 1"),
        ({"location_bandwidths": (1.0, 2.0), "bandwidth_type": "per-location"}, "2 bandwidths were given for 80"),
        ({"alpha": 5}, "give 0.05"),
        ({"kernel": "square"}, "bisquare"),
    ],
)
def test_impossible_settings_are_refused(change, said):
    with pytest.raises(UserError, match=said):
        analyse(DATASET, replace(SETTINGS, **change))


def test_perfect_separation_is_refused_until_a_stabilised_fit_is_asked_for():
    dataset, settings = simulated(yes=(DATASET.frame["a"] > 0) * 1), Settings("yes", ("a",), "binomial")
    with pytest.raises(UserError, match="stabilised fit"):
        analyse(dataset, settings)
    assert set(analyse(dataset, replace(settings, stabilise=True)).local.status) == {"stabilised"}


def test_records_keep_every_row_in_order_and_are_strict_json():
    dataset = simulated(a=[np.nan, *DATASET.frame["a"][1:]])
    result = analyse(dataset, replace(SETTINGS, bandwidth_type="distance", bandwidth=45))
    frame = local_frame(result)
    assert frame["name"].tolist() == list(dataset.names)
    assert {"excluded", "ok", "too_few_neighbours"} <= set(frame["status"])
    assert frame["coef_a"].notna().tolist() == (frame["status"] == "ok").tolist()
    assert (frame["group"] != "").tolist() == (frame["status"] == "ok").tolist()
    record = json.loads(json.dumps(summary(result, Translator("id")), allow_nan=False))
    assert (record["n"], record["excluded"], record["aicc"], record["complete"]) == (79, 1, None, False)
