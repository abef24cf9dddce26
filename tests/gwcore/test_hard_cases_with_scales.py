"""Awkward data must give statuses, never a crash, a warning or a huge number that looks sound."""

import numpy as np
import pytest

import gwcore
from gwcore import Distance, Fraction, Neighbours
from tests.gwcore.helpers import simulate_scales

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def piled(X, y, coords):
    coords[:30] = coords[0]


def islands(X, y, coords):
    coords[:3] += 40
    coords[3] -= 90


def one_event(X, y, coords):
    y[:], y[5] = 0, 1


def empty_west(X, y, coords):
    y[coords[:, 0] < 0.5] = 0


def rare_predictor(X, y, coords):
    X[:, 0] = np.arange(len(y)) < 2


def vast_units(X, y, coords):
    X *= [1e8, 1e-6]
    X[:, 0] += 3e8


def outlier(X, y, coords):
    X[0, 0] = 1e4


CASES = [piled, islands, one_event, empty_west, rare_predictor, vast_units, outlier]
BANDWIDTHS = [Neighbours(12), Distance(0.4), Fraction(0.5), Neighbours(500)]


def assert_sound(fit, X):
    fitted = np.isin(fit.status, ["ok", "stabilised"])
    assert np.isfinite(fit.coef[fitted]).all() and (fit.se[fitted] > 0).all() and np.isnan(fit.coef[~fitted]).all()
    assert fit.complete == fitted.all() and (fit.complete or np.isnan(fit.aicc))
    assert (
        np.abs(fit.coef[fitted & (fit.caution == ""), 1:3]) * np.diff(np.quantile(X, [0.1, 0.9], axis=0), axis=0) < 60
    ).all()


def spoilt(case, family):
    X, y, coords, options = simulate_scales(family, 48)
    y = y.astype(float)
    case(X, y, coords)
    return X, y, coords, options, BANDWIDTHS[(CASES.index(case) + gwcore.FAMILIES.index(family)) % len(BANDWIDTHS)]


@pytest.mark.parametrize("family", gwcore.FAMILIES)
@pytest.mark.parametrize("case", CASES)
def test_mixed(case, family):
    X, y, coords, options, bandwidth = spoilt(case, family)
    assert_sound(gwcore.fit(X, y, coords, bandwidth=bandwidth, global_terms=[1], **options), X)


@pytest.mark.parametrize("family", gwcore.FAMILIES[:4])
@pytest.mark.parametrize("case", CASES)
def test_multiscale(case, family):
    X, y, coords, options, bandwidth = spoilt(case, family)
    assert_sound(gwcore.fit_multiscale(X, y, coords, bandwidths=[bandwidth] * 3, **options), X)
    searched = gwcore.fit_multiscale(X, y, coords, centre=True, stabilise=True, **options)
    assert searched.complete and searched.converged
    assert_sound(searched, X)
