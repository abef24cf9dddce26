"""The four studies' tests, to the last digit printed or given by R 4.2 and spgwr 0.6-37."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gwcore
from gwcore import diagnostics
from gwcore.diagnostics._leung import residual_squares
from tests.gwcore.helpers import TESTS, study

POVERTY, GRDP, LABOUR, ENROLMENT, UNEMPLOYMENT = range(5)


def printed(*numbers, digits):
    return approx(numbers if len(numbers) > 1 else numbers[0], abs=0.51 * 10**-digits)


def test_tuberculosis_global_tests():
    X, y, _ = study("tuberculosis")
    fit = gwcore.fit_global(X, y, family="poisson")
    simultaneous = diagnostics.simultaneous_test(fit)
    assert (simultaneous.statistic, simultaneous.df) == (printed(542.372, digits=3), (4,))
    assert diagnostics.mcfadden(fit) == printed(0.6050, digits=4)
    assert diagnostics.model_vif(fit) == printed(1.5122, 2.1948, 1.3910, 2.0968, digits=4)
    assert diagnostics.vif(X) == printed(1.2303, 1.5930, 1.3374, 1.5128, digits=4)
    assert diagnostics.overdispersion(fit, "deviance").estimate == printed(7.508, digits=3)
    assert diagnostics.overdispersion(fit, "pearson").estimate == printed(9.375, digits=3)
    assert diagnostics.glejser(fit).statistic == printed(7.7268, digits=4)


def test_tuberculosis_local_tests():
    X, y, coords = study("tuberculosis")
    distances = pd.read_csv(TESTS.parent / "data" / "examples" / "tuberculosis_bandwidths.csv")["bandwidth_degrees"]
    bandwidth = gwcore.PerLocation(distances)
    fit = gwcore.fit(X, y, coords, family="poisson", kernel="gaussian", bandwidth=bandwidth, leave_out=True)
    f = diagnostics.textbook_f(fit, gwcore.fit_global(X, y, family="poisson"))
    assert (f.statistic, f.df) == (printed(28.130, digits=3), (4, 136))
    # The study's G and R² rest on a null log-likelihood that it prints but does not derive.
    as_printed = replace(fit, null_log_likelihood=-447.563)
    g = diagnostics.textbook_simultaneous_test(as_printed)
    assert (g.statistic, g.df) == (printed(654.25, digits=2), (136,))
    assert diagnostics.mcfadden(as_printed) == printed(0.7309, digits=4)


def test_the_textbook_f_rejects_where_nothing_varies():
    X, y, coords = study("tuberculosis")
    rng, mean = np.random.default_rng(0), gwcore.fit_global(X, y, family="poisson").fitted
    for counts in rng.poisson(mean, (40, len(y))):
        local = gwcore.fit(X, counts, coords, family="poisson", kernel="gaussian", bandwidth=gwcore.Neighbours(15))
        assert diagnostics.textbook_f(local, gwcore.fit_global(X, counts, family="poisson")).rejects(0.1)


def test_poverty_tests():
    X, y, coords = study("poverty")
    fit = gwcore.fit_global(X, y, family="binomial")
    assert diagnostics.simultaneous_test(fit).statistic == printed(35.983, digits=3)
    assert diagnostics.vif(X) == printed(2.663, 7.173, 6.644, 1.498, 1.133, digits=3)
    variance = diagnostics.breusch_pagan(X, y)
    assert (variance.statistic, variance.p_value) == (printed(10.212, digits=3), printed(0.0694, digits=4))
    moran = diagnostics.morans_i(y, diagnostics.SpatialWeights.inverse_distance(coords))
    deviation = (moran.estimate - moran.expected) / moran.statistic
    assert (moran.estimate, moran.expected, deviation) == printed(-0.0373, -0.0270, 0.0540, digits=4)
    assert moran.p_value == printed(0.849, digits=3)


def test_hdi_tests():
    X, y, coords = study("hdi")
    tests = diagnostics.leung_tests(gwcore.fit(X, y, coords, bandwidth=gwcore.Fraction(0.7399305)))
    assert tests.f1.statistic == printed(0.74013, digits=5)
    assert tests.f1.df == printed(12.56, 18, digits=2)
    assert tests.f2.df == printed(12.097, 18, digits=3)
    assert (tests.f1.p_value, tests.f2.statistic, tests.f2.p_value) == printed(0.2973, 1.2758, 0.3109, digits=4)
    f3 = [test.statistic for test in tests.f3]
    assert f3 == printed(3.95694, 0.31335, 1.99577, 1.73795, 6.66356, 1.67135, digits=5)
    assert diagnostics.breusch_pagan(X, y, studentised=False).statistic == printed(1.9291, digits=4)
    assert diagnostics.breusch_pagan(X, y).statistic == printed(5.5552, digits=4)


@pytest.mark.parametrize(
    ("columns", "fraction", "rss", "df"),
    [
        ([POVERTY], 0.9999488, 249.387, 20.862),
        ([GRDP], 0.9987795, 223.764, 20.465),
        ([LABOUR], 0.9999402, 334.076, 20.996),
        ([ENROLMENT], 0.7083115, 319.484, 19.103),
        ([UNEMPLOYMENT], 0.9999493, 214.119, 20.856),
        ([UNEMPLOYMENT, POVERTY], 0.9166357, 118.593, 18.622),
        ([UNEMPLOYMENT, GRDP], 0.9999552, 185.211, 19.110),
        ([POVERTY, GRDP], 0.916608, 122.457, 18.400),
    ],
)
def test_hdi_stepwise_candidates(columns, fraction, rss, df):
    X, y, coords = study("hdi")
    published = gwcore.Fraction(fraction)
    spread = residual_squares(gwcore.fit(X[:, columns], y, coords, bandwidth=published))
    # This table cuts its digits off and does not round them: the same study prints its 122.457 elsewhere as 122.4575.
    assert np.floor([spread.total * 1000, spread.df * 1000]) / 1000 == approx([rss, df], abs=1e-9)
    search = gwcore.search_bandwidth(X[:, columns], y, coords, kind="fraction", criterion="cv")
    assert search.scores.min() <= gwcore.cross_validation(X[:, columns], y, coords, bandwidth=published) + 1e-3


def test_hdi_ratio_test_admits_nothing():
    found = gwcore.select_variables(*study("hdi"), rule="leung", alpha=0.1, kind="fraction", criterion="cv")
    assert found.chosen == ()
    assert [one.added for one in found.candidates] == [None, *range(5)]
    assert found.candidates[0].rss <= 423.007  # the total sum of squares, which the study's 590.987 exceeds


def test_hdi_best_subset_is_found_by_every_method():
    X, y, coords = study("hdi")
    subsets = [subset for size in range(1, 6) for subset in combinations(range(5), size)]
    best = min(subsets, key=lambda subset: gwcore.search_bandwidth(X[:, subset], y, coords).scores.min())
    assert best == (POVERTY, ENROLMENT, UNEMPLOYMENT)
    for method in ("forward", "backward", "stepwise"):
        found = gwcore.select_variables(X, y, coords, method=method)
        assert (found.chosen, found.search.best) == (best, gwcore.Neighbours(24))
        assert found.search.score == printed(125.04, digits=2)


def test_tetanus_tests():
    X, y, _ = study("tetanus")
    plain = gwcore.fit_global(X, y, family="poisson")
    assert diagnostics.overdispersion(plain, "deviance").statistic == printed(52.7625, digits=4)
    assert diagnostics.vif(X) == printed(1.041, 1.494, 1.527, 1.050, digits=3)
