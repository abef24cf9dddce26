"""A row for each outcome of the verdict: a real analysis, with just the evidence changed that should decide it."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

from gwcore.diagnostics import HypothesisTest, SlopeTests
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.results.evidence import Bootstrap, ComparisonRow, Driver
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, Notice, Translator
from tests.analysis.helpers import loaded, panel_frame, simulated

ROWS = 80
FIRST = np.arange(ROWS) == 0
MODELS = {
    "gw": Settings("y", ("a", "b"), bandwidth=40),
    "global": Settings("y", ("a", "b"), bandwidth=math.inf),
    "ridge": Settings("y", ("a", "b"), penalty="ridge"),
    "huber": Settings("y", ("a", "b"), robust="huber", bandwidth=40),
    "poisson": Settings("count", ("a", "b"), "poisson", "people", bandwidth=60),
    "negbin": Settings("count", ("a", "b"), "negbin", "people", bandwidth=60),
    "zip": Settings("sparse", ("b",), "zip", bandwidth=math.inf),
    "multiscale": Settings("y", ("a", "b"), multiscale=True),
    "logistic": Settings("yes", ("a", "b"), "binomial", bandwidth=75),
    "shares": Settings("cases", ("a", "b"), "binomial", trials="people", bandwidth=60),
    "panel": Settings("level", ("a", "b"), time_model="panel", bandwidth=15),
    "counted panel": Settings("cases", ("a", "b"), "poisson", "people", time_model="panel", bandwidth=15),
    "space-time": Settings("level", ("a", "b"), time_model="space-time", bandwidth=15, time_bandwidth=2),
}


@cache
def fitted(model):
    settings = MODELS[model]
    if settings.response in ("level", "cases"):
        return analyse(loaded(panel_frame(20, 4) if settings.is_timed else panel_frame(ROWS, 1)), settings)
    return analyse(simulated(ROWS, sparse=np.arange(ROWS) % 5 * (np.arange(ROWS) % 3)), settings)


def result(p, estimate=None):
    """A test with this p-value."""
    return HypothesisTest(float(stats.norm.isf(p)), "normal", estimate=estimate, expected=2.0)


YES, NO = result(0.04), result(0.06)
VARIES, STEADY = SlopeTests(YES, (result(np.nan), YES, NO)), SlopeTests(NO, (result(np.nan), NO, NO))


def settings(**changes):
    return lambda found: replace(found, settings=replace(found.settings, **changes))


def local(**changes):
    return lambda found: replace(found, local=replace(found.local, **changes))


def baseline(part, **changes):
    def changed(found):
        return replace(
            found, baseline=replace(found.baseline, **{part: replace(getattr(found.baseline, part), **changes)})
        )

    return changed


def before(**tests):
    return lambda found: baseline("checks", tests=found.baseline.checks.tests | tests)(found)


def after(**tests):
    return lambda found: replace(found, checks=replace(found.checks, tests=found.checks.tests | tests))


def checks(**changes):
    return lambda found: replace(found, checks=replace(found.checks, **changes))


def gain(points):
    return lambda found: local(aicc=found.global_fit.aicc - points)(found)


def error_gain(share):
    def changed(found):
        score = found.curve.scores[found.curve.candidates == found.local.bandwidth][0]
        return replace(found, curve=replace(found.curve, global_score=score / (1 - share)))

    return changed


def by_place(found):
    return replace(found, curve=replace(found.curve, criterion="place-cv"))


def bootstrap(test):
    return lambda found: replace(found, bootstrap=Bootstrap(0, test))


def noticed(level, key, **values):
    return lambda found: replace(
        found, dataset=replace(found.dataset, notices=(Notice(level, Message(key, **values)),))
    )


def column(name, values):
    return lambda found: replace(
        found, dataset=replace(found.dataset, frame=found.dataset.frame.assign(**{name: values}))
    )


def beaten(found):
    row = ComparisonRow(found.settings.searching(), 30, 9, found.local.aicc - 1, 1, 0.5)
    return replace(found, comparison=(row,))


def reversed_signs(found):
    return local(coef=-found.local.coef)(found)


def nothing_clear(found):
    return replace(found, placebo=replace(found.placebo, p_map=np.ones((ROWS, 3))))


def dispersion(overall, within):
    return before(dispersion_pearson=result(0.001, overall)), after(dispersion_pearson=result(0.001, within))


def residuals(values):
    return after(shapiro_wilk=YES), local(residuals=values)


varies, steady, untested = (baseline("checks", slopes=tests) for tests in (VARIES, STEADY, None))
drifts, stays = (baseline("checks", drift=tests) for tests in (VARIES, STEADY))
clustered, scattered = before(moran_residuals=YES), before(moran_residuals=NO)
held = settings(global_predictors=("a", "b"))
ANY = dict.fromkeys(("count", "rows", "places", "periods", "column", "period", "total", "first", "last", "rule"), 4)
pooled = noticed("warning", "prepare.pooled", **ANY)
ordinary = (*dispersion(1.4, 1.4), before(excess_zeros=NO))
normal = after(shapiro_wilk=NO, anderson_darling=NO, lilliefors=NO, uneven_spread=NO)
RANKS = (np.arange(ROWS) + 0.5) / ROWS
counts, zeros = np.arange(ROWS) % 7.0, 1.0 * (np.arange(ROWS) < 30)

# The finding, its level, the model, and what is changed in it. A level of None says that the finding must be absent.
OUTCOMES = [
    ("verdict.exact", "error", "gw", baseline("global_fit", explained=1.0)),
    ("verdict.effects_vary", "good", "gw", varies, gain(4.1)),
    ("verdict.evidence_divided", "warning", "gw", varies, gain(3.9)),
    ("verdict.effects_vary", "good", "gw", varies, gain(-1), bootstrap(YES)),
    ("verdict.evidence_divided", "warning", "gw", varies, gain(50), bootstrap(NO)),
    ("verdict.evidence_divided", "warning", "gw", varies, gain(50), settings(leave_out=True)),
    ("verdict.effects_vary", "good", "ridge", varies, error_gain(0.021)),
    ("verdict.evidence_divided", "warning", "ridge", varies, error_gain(0.019)),
    ("verdict.evidence_divided", "warning", "ridge", varies, local(bandwidth=0.5)),
    ("verdict.noise_or_variation", "warning", "poisson", varies, gain(9), *dispersion(1.6, 1.6)),
    ("verdict.pooling_or_variation", "warning", "gw", varies, gain(9), pooled),
    ("verdict.held_but_varies", "warning", "gw", varies, settings(global_predictors=("a",))),
    ("verdict.unsupported", "warning", "gw", steady, gain(1), scattered),
    ("verdict.unsupported", "warning", "gw", steady, clustered, bootstrap(NO)),
    ("verdict.unsupported", "warning", "gw", steady, gain(1), clustered, held),
    ("verdict.level_model", "good", "gw", steady, gain(9), held),
    ("verdict.level_model_untested", "good", "gw", untested, gain(9), held),
    ("verdict.effects_untested", "warning", "gw", untested, gain(9)),
    ("verdict.level_only", "warning", "gw", steady, gain(1), clustered),
    ("verdict.level_only", None, "panel", steady, clustered),
    ("verdict.effects_unproven", "warning", "gw", steady, gain(9), scattered),
    ("verdict.effects_unproven", "warning", "panel", steady, clustered, by_place, error_gain(1 - 0.979**2)),
    ("verdict.effects_and_fit_unproven", "warning", "panel", steady, clustered, by_place, error_gain(1 - 0.981**2)),
    ("verdict.global_left_out", "warning", "global", settings(leave_out=True)),
    ("verdict.global_rejected", "warning", "global", steady, bootstrap(YES)),
    ("verdict.global_but_varies", "warning", "global", varies),
    ("verdict.global_beaten", "info", "global", steady, beaten),
    ("verdict.global_best", "info", "global", steady, settings(bandwidth=None)),
    ("verdict.global_chosen", "info", "global", steady, bootstrap(NO)),
    ("verdict.levels_chosen", "info", "panel", steady, local(bandwidth=math.inf)),
    # Time
    ("time.drift_untested", "info", "panel", baseline("checks", drift=None)),
    ("time.drift_unmodelled", "warning", "panel", drifts),
    ("time.drift_unmodelled", "warning", "space-time", drifts, local(time_bandwidth=math.inf)),
    ("time.drifts", "good", "space-time", drifts),
    ("time.steady", "good", "panel", stays),
    ("time.drift_unproven", "info", "space-time", stays),
    ("time.within", "info", "panel"),
    ("time.self_predicting", "warning", "space-time", settings(bandwidth=None, criterion="aicc")),
    ("time.self_predicting", None, "space-time", settings(bandwidth=None, criterion="place-cv")),
    # The family
    ("verdict.binomial_fits", "good", "logistic"),
    ("verdict.shares_fit", "good", "shares", local(sigma2=1.0)),
    ("verdict.shares_scaled", "good", "shares", local(sigma2=2.0)),
    ("verdict.residuals_untested", "info", "shares", local(sigma2=None)),
    ("verdict.looks_binary", "warning", "gw", baseline("design", y=zeros)),
    ("verdict.looks_counted", "warning", "gw", baseline("design", y=counts), column("y", counts)),
    ("verdict.may_be_counted", "info", "gw", baseline("design", y=counts + 8), column("y", counts + 8)),
    ("verdict.not_counted", "warning", "poisson", column("count", counts + 0.5)),
    ("verdict.looks_share", "info", "poisson", baseline("design", exposure=np.full(ROWS, 60.0))),
    ("verdict.overdispersed", "error", "poisson", *dispersion(1.6, 1.6)),
    ("verdict.absorbed", "warning", "poisson", *dispersion(1.6, 1.4)),
    ("time.dispersion_allowed", "good", "counted panel", *dispersion(3, 3)),
    ("verdict.excess_zeros", "warning", "poisson", before(excess_zeros=result(0.04, 9))),
    ("verdict.zeros_ordinary", "info", "zip", before(excess_zeros=result(0.06, 9))),
    ("verdict.zip_fits", "good", "zip", *ordinary, before(excess_zeros=result(0.04, 9))),
    ("verdict.poisson_fits", "good", "poisson", *ordinary),
    ("verdict.negbin_fits", "good", "negbin", *ordinary, baseline("global_fit", theta=3.0)),
    ("verdict.poisson_would_do", "good", "negbin", *ordinary, baseline("global_fit", theta=math.inf)),
    ("verdict.family_unknown", "info", "poisson", baseline("checks", tests={})),
    ("verdict.robust_fits", "good", "huber"),
    ("verdict.residuals_pass", "good", "gw", normal),
    ("verdict.residuals_untested", "info", "gw", checks(tests={})),
    ("verdict.not_normal_slightly", "info", "gw", normal, *residuals(RANKS)),
    ("verdict.not_normal_right", "warning", "gw", normal, *residuals(stats.expon.ppf(RANKS))),
    ("verdict.not_normal_tails", "warning", "gw", normal, *residuals(stats.cauchy.ppf(RANKS))),
    ("verdict.uneven", "warning", "gw", after(uneven_spread=result(0.04, 1.6))),
    ("verdict.uneven", "info", "gw", after(uneven_spread=result(0.04, 1.4))),
    # Parameters for the rows
    ("verdict.size_fine", "good", "gw", local(parameters=39.9)),
    ("verdict.size_strained", "warning", "gw", local(parameters=40.1)),
    ("verdict.size_fine", "good", "poisson", local(parameters=26.6)),
    ("verdict.size_strained", "warning", "poisson", local(parameters=26.7)),
    ("verdict.size_strained", "warning", "poisson", baseline("design", y=zeros), local(parameters=6.1)),
    ("verdict.size_fine", "good", "logistic", baseline("design", y=zeros), local(parameters=19.9)),
    ("verdict.size_strained", "warning", "logistic", baseline("design", y=zeros), local(parameters=20.1)),
    ("verdict.size_fine", "good", "panel", local(parameters=49.9)),
    ("verdict.size_strained", "warning", "panel", local(parameters=50.1)),
    ("verdict.size_unknown", "info", "gw", local(parameters=math.nan)),
    ("verdict.size_strained", "warning", "gw", local(parameters=math.nan, influence=np.full(ROWS, 0.6))),
    # Places and data
    ("verdict.all_fitted", "good", "gw"),
    ("verdict.failed", "error", "gw", local(status=np.where(FIRST, "singular", "ok"), culprit=2 * FIRST - 1)),
    ("verdict.fragile", "warning", "gw", local(caution=np.where(FIRST, "near_singular", ""))),
    ("prepare.pooled", "warning", "gw", pooled),
    ("prepare.pooled", None, "panel", pooled),
    ("places.made_south", "warning", "gw", noticed("warning", "places.made_south", y="lat")),
    ("places.made_south", None, "gw", noticed("info", "places.made_south", y="lat")),
    ("prepare.aggregated", "info", "gw", noticed("info", "prepare.aggregated", **ANY)),
    ("prepare.one_period", "info", "gw", noticed("info", "prepare.one_period", **ANY)),
    ("checks.wild", "warning", "gw", column("a", np.where(FIRST, -9999, RANKS))),
    ("checks.no_exposure", "warning", "poisson", settings(exposure=None), column("population", 9000 + counts)),
    # Coefficients
    ("checks.driven", "warning", "gw", baseline("checks", drivers=(Driver(0, 2, 2.1),)), checks(cooks_distance=None)),
    ("checks.driven", None, "gw", baseline("checks", drivers=(Driver(0, 2, -1.9),)), checks(cooks_distance=None)),
    ("checks.driven", "warning", "gw", baseline("checks", drivers=()), checks(cooks_distance=1.1 * FIRST)),
    ("checks.driven", None, "gw", baseline("checks", drivers=()), checks(cooks_distance=0.9 * FIRST)),
    ("checks.opposite", "warning", "gw", reversed_signs),
    ("checks.opposite", "info", "gw", reversed_signs, nothing_clear),
    ("verdict.collinear", "warning", "gw", baseline("checks", vif=np.array([np.nan, 10.1, 1]))),
    ("verdict.collinear", None, "gw", baseline("checks", vif=np.array([np.nan, 9.9, 1]))),
    ("verdict.locally_collinear", "warning", "gw", checks(vif=np.outer(np.arange(ROWS) < 8, [0, 11, 11]))),
    ("verdict.locally_collinear", None, "gw", checks(vif=np.outer(np.arange(ROWS) < 7, [0, 11, 11]))),
    # The method
    ("verdict.ridge", "info", "ridge"),
    ("verdict.lasso", "info", "ridge", settings(penalty="lasso")),
    ("scales.always_sandwich", "info", "multiscale", settings(standard_errors="information")),
    ("verdict.stabilised", "info", "gw", settings(stabilise=True)),
    ("verdict.uncorrected", "warning", "gw", settings(correction="none")),
    ("placebo.risk", "info", "gw", settings(correction="bonferroni")),
    ("placebo.risk", "info", "global", settings(correction="none")),
    ("verdict.per_location", "warning", "gw", settings(bandwidth_type="per-location", bandwidth=None)),
    ("verdict.discounted", "info", "huber", local(row_weights=np.where(FIRST, 0.49, 1))),
    ("verdict.none_discounted", "info", "huber", local(row_weights=np.where(FIRST, 0.51, 1))),
    ("placebo.autocorrelated", "info", "gw", after(moran_residuals=YES)),
    ("placebo.autocorrelated", None, "gw", after(moran_residuals=NO)),
    ("verdict.autocorrelated", "warning", "gw", after(moran_residuals=YES), settings(correction="none")),
]


@pytest.mark.parametrize("row", OUTCOMES, ids=lambda row: f"{row[0]}-{row[1]}-{row[2]}")
def test_the_evidence_decides_the_finding(row):
    key, level, model, *changes = row
    analysis = fitted(model)
    for change in changes:
        analysis = change(analysis)
    findings = verdict(analysis)
    said = [(finding.message.key, finding.level) for finding in findings]
    assert [found for name, found in said if name == key] == ([level] if level else []), said
    assert [finding.topic for finding in findings].count("variation") == 1
    for finding in findings:
        for message in (finding.message, finding.plain, *(remedy.label for remedy in finding.remedies)):
            assert message is None or (Translator("en")(message) and Translator("id")(message))
