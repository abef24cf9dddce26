"""The four example studies: published figures, and R 4.2's (glm, MASS::glm.nb, pscl::zeroinfl, spgwr 0.6-37)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import gwcore
from gwcore import Distance, Fraction, Global, Neighbours, PerLocation
from tests.gwcore.helpers import example, reference, study


def assert_printed(values, printed):
    """Equal to one unit of each last printed digit."""
    for value, text in zip(np.ravel(values), printed.split(), strict=True):
        assert value == pytest.approx(float(text), abs=10.0 ** -len(text.partition(".")[2]))


def row_of(name, place):
    return example(name).iloc[:, 0].tolist().index(place)


@pytest.fixture(scope="module")
def published_tuberculosis():
    bandwidth = PerLocation(reference("tuberculosis_local")["bandwidth_degrees"])
    options = {"family": "poisson", "kernel": "gaussian", "leave_out": True, "standard_errors": "information"}
    return gwcore.fit(*study("tuberculosis"), bandwidth=bandwidth, **options)


def test_tuberculosis_global_poisson():
    X, y, _ = study("tuberculosis")
    fit = gwcore.fit_global(X, y, family="poisson")
    assert_printed(fit.coef, "1.7377 0.0006 0.0189 0.0047 -0.0081")
    assert_printed(fit.statistic, "4.9242 19.9919 1.9159 0.9382 -3.0794")
    assert_printed([fit.log_likelihood, fit.null_log_likelihood, fit.rss], "-177.0259 -448.2118 5461.52")
    assert_printed([fit.null_deviance - fit.deviance, fit.deviance / 29], "542.372 7.508")


def test_tuberculosis_local_table(published_tuberculosis):
    fit, table = published_tuberculosis, reference("tuberculosis_local")
    assert_allclose(fit.coef[:, 0], table["intercept"], rtol=0, atol=1e-3)
    assert_allclose(fit.coef[:, 1:], table.iloc[:, 3:7], rtol=0, atol=1e-4)
    z = fit.statistic[row_of("tuberculosis", "Kalimantan Timur")]
    assert_allclose(z, [0.6952, 7.3015, -1.0827, 1.7639, -1.2796], rtol=0, atol=2e-4)
    assert fit.rss == pytest.approx(2429.65, abs=0.02)
    assert_printed(fit.log_likelihood, "-120.436")


def test_tuberculosis_significant_sets(published_tuberculosis):
    table = reference("tuberculosis_local")
    significant = gwcore.significant(published_tuberculosis.p_values, 0.10, "none")[:, 1:]
    sets = ["+".join(table.columns[3:7][row]) for row in significant]
    assert sets == table["significant_at_10pct"].fillna("").tolist()
    assert sorted(np.unique(sets, return_counts=True)[1], reverse=True) == [13, 10, 4, 3, 2, 1, 1]


def test_tuberculosis_bandwidth_per_location():
    options = {"family": "poisson", "kernel": "gaussian"}
    search = gwcore.search_bandwidth(*study("tuberculosis"), kind="per-location", **options)
    fit = gwcore.fit(*study("tuberculosis"), bandwidth=search.best, leave_out=True, **options)
    assert fit.rss == pytest.approx(search.score)
    assert search.score <= 2429.66
    assert_printed(search.global_score, "10150.70")
    assert np.isinf(search.best.distances).any() and np.isfinite(search.best_local.distances).all()

    row = row_of("tuberculosis", "Sumatera Barat")
    assert np.interp(15.4121, search.candidates[row, :-1], search.scores[row, :-1]) < 1e-2
    assert search.scores[row].max() > 1


@pytest.mark.parametrize(
    ("bandwidth", "printed"),
    [(Neighbours(6), "5262.15"), (Neighbours(10), "7022.50"), (Neighbours(34), "9988.89"), (Global(), "10150.70")],
)
def test_tuberculosis_cross_validation(bandwidth, printed):
    score = gwcore.cross_validation(*study("tuberculosis"), family="poisson", kernel="gaussian", bandwidth=bandwidth)
    assert_printed(score, printed)


def test_tuberculosis_negative_binomial():
    X, y, coords = study("tuberculosis")
    overall = gwcore.fit_global(X, y, family="negbin")
    assert_printed(overall.coef, "1.785987 0.000716576 0.02101768 0.002679855 -0.01045355")
    assert_printed([overall.theta, overall.log_likelihood], "2.567918 -112.0815")
    fit = gwcore.fit(X, y, coords, family="negbin", kernel="gaussian", bandwidth=Neighbours(15))
    assert_allclose(np.column_stack([fit.coef, fit.theta]), reference("tuberculosis_negbin_local").iloc[:, 1:], 1e-4)


def test_poverty_global_logistic():
    X, y, _ = study("poverty")
    fit = gwcore.fit_global(X, y, family="binomial")
    assert_printed(fit.coef, "-38.3551 1.5386 -0.8856 0.8427 0.5716 0.2703")
    assert_printed([fit.deviance, fit.null_deviance, fit.aic], "16.696 52.679 28.696")


def test_poverty_local_logistic():
    fit = gwcore.fit(*study("poverty"), family="binomial", kernel="gaussian", bandwidth=Neighbours(26))
    assert_allclose(fit.coef, reference("poverty_logistic_local").iloc[:, 1:], rtol=1e-4)
    assert_printed(fit.radius[:3], "196.6 134.7 161.7")


def test_poverty_near_separation_warns():
    with pytest.warns(gwcore.FragileFitWarning, match=r"at row 0, 1, .* column \d") as caught:
        gwcore.fit(*study("poverty"), family="binomial", bandwidth=Neighbours(26))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_sound_fit_does_not_warn():
    assert gwcore.fit(*study("hdi"), bandwidth=Neighbours(20)).complete


def test_poverty_separation():
    fits = {k: gwcore.fit(*study("poverty"), family="binomial", bandwidth=Neighbours(k)) for k in (20, 25, 26, 30)}
    failed = {k: example("poverty")["regency"][fit.status != "ok"].tolist() for k, fit in fits.items()}
    assert len(failed[20]) == 14
    assert failed[25] == [f"Kabupaten {name}" for name in ("Pacitan", "Trenggalek", "Tulungagung", "Blitar")]
    assert failed[26] == failed[30] == []
    assert set(fits[20].status) == {"ok", "no_finite_estimate"}
    assert_printed(fits[26].coef[0, 0], "4169")
    assert fits[26].caution[0] == "near_separation"


@pytest.mark.parametrize(
    ("columns", "kernel", "fraction", "printed"),
    [
        (slice(5), "gaussian", 0.6030466, "2.199268 93.4229 8.296753 109.0238 133.2919 0.779146"),
        (slice(5), "bisquare", 0.7399305, "2.605270 57.43749 12.67259 101.7251 159.4133 0.864216"),
        (slice(2), "bisquare", 0.916608, "3.16731 122.4575 5.934215 113.156 127.9396 0.7105"),
    ],
)
def test_hdi_models(columns, kernel, fraction, printed):
    X, y, coords = study("hdi")
    fit = gwcore.fit(X[:, columns], y, coords, kernel=kernel, bandwidth=Fraction(fraction))
    assert_printed([fit.radius[0], fit.rss, fit.trace_s, fit.aic_spgwr, fit.aicc, fit.explained], printed)


def test_hdi_local_table():
    X, y, coords = study("hdi")
    fit, table = gwcore.fit(X[:, :2], y, coords, bandwidth=Fraction(0.916608)), reference("hdi_local")
    sums = [gwcore.weights_around(coords, row, bandwidth=fit.bandwidth)[1].sum() for row in range(len(y))]
    assert_allclose(np.column_stack([sums, fit.coef, fit.se, fit.fitted, fit.local_fit]), table.iloc[:, 1:], 0, 1e-4)


def test_hdi_searches_find_the_lowest_minimum():
    X, y, coords = study("hdi")
    options = {"kind": "fraction", "criterion": "cv"}
    assert_printed(gwcore.search_bandwidth(X, y, coords, kernel="gaussian", **options).scores.min(), "305.686")
    assert_printed(gwcore.search_bandwidth(X[:, :2], y, coords, **options).scores.min(), "207.85")

    assert_printed(gwcore.cross_validation(X, y, coords, bandwidth=Fraction(0.7399305)), "297.958")
    search = gwcore.search_bandwidth(X, y, coords, **options)
    assert_printed(gwcore.cross_validation(X, y, coords, bandwidth=Fraction(0.916)), "285.56")
    assert_printed(search.best.q, "0.916")
    assert search.score <= 285.56


def test_hdi_best_subset():
    X, y, coords = study("hdi")
    search = gwcore.search_bandwidth(X[:, [0, 3, 4]], y, coords)
    assert search.best_local == Neighbours(24)
    assert_printed(search.scores.min(), "125.04")


def test_tetanus_global_zero_inflated():
    X, y, _ = study("tetanus")
    fit = gwcore.fit_global(X, y, family="zip")
    assert_printed(fit.coef, "-16.4086 -0.0103 -0.2811 0.4352 -0.0141 -12.9813 -0.0550 0.0858 -0.0018 0.0775")
    assert_allclose(fit.se, [7.2625, 0.0062, 0.0619, 0.0904, 0.0182, 18.6415, 0.0295, 0.2514, 0.2679, 0.0657], 5e-3)
    assert_printed([fit.log_likelihood, gwcore.fit_global(X, y, family="poisson").deviance], "-30.02021 52.7625")


def test_tetanus_local_zero_inflated():
    X, y, coords = study("tetanus")
    assert_printed(gwcore.weights_around(coords, 0, bandwidth=Distance(200_000))[1][1:3], "0.564349 0.920011")
    fit = gwcore.fit(X, y, coords, family="zip", bandwidth=Distance(200_000))
    # R's optimiser stopped just short along the flat direction of the zero part's intercept.
    row = row_of("tetanus", "Kota Kediri")
    in_r = [-21.47130, -0.010671, -0.276139, 0.475224, -0.007489, 0.66960, -0.091420, 0.174626, -0.257543, 0.154655]
    assert (np.abs(fit.coef[row] - in_r) < 1e-4 * fit.se[row]).all()
    assert fit.status[row_of("tetanus", "Kabupaten Banyuwangi")] == "too_few_neighbours"
    assert 9 <= (fit.status == "no_finite_estimate").sum() <= 15
    assert set(fit.status) == {"ok", "too_few_neighbours", "no_finite_estimate"}


def test_tetanus_has_a_whole_map_when_stabilised():
    fit = gwcore.fit(*study("tetanus"), family="zip", bandwidth=Distance(200_000), stabilise=True)
    assert set(fit.status) == {"stabilised"} and np.isfinite(fit.se).all() and np.isfinite(fit.aicc)
    assert gwcore.significant(fit.p_values, correction="none")[:, 1:].any()
    alone = row_of("tetanus", "Kabupaten Banyuwangi")
    assert fit.caution[alone] and (fit.p_values[alone] > 0.2).all()
