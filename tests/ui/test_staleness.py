"""Whatever setting changes, what is kept from before equals what a fresh start gives."""

from dataclasses import fields, replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gwdash.analysis.fitting.bootstrap import run_bootstrap
from gwdash.analysis.fitting.comparison import run_comparison
from gwdash.analysis.fitting.prediction.held_out import cross_validate
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.fitting.selection import run_selection
from gwdash.analysis.report.records import summary
from gwdash.analysis.spec.rules import is_offered, revised
from gwdash.analysis.spec.settings import Settings, TermBandwidth
from gwdash.exports import local_csv
from gwdash.ui.inference.memory import with_earlier_results
from gwdash.ui.workspace import Workspace
from tests.analysis.helpers import all_tables, loaded, panel_frame, simulated
from tests.ui.helpers import t

ROWS = 40
DATA = simulated(ROWS, b=[0, 1, 2, 1] * 10, spells=[0, 9, 2, 0, 30, 4, 1, 12] * 5, asked=50, invited=80)
YEARS = loaded(panel_frame(20, 3))
COUNTS = Settings("spells", ("a", "b"), "negbin")
MEASURES = Settings("y", ("a", "b"))
PANEL = Settings("level", ("a", "b"), time_model="panel", criterion="place-cv")
SPACE_TIME = replace(PANEL, time_model="space-time")

# For each setting, a model in which it matters and another value.
CHANGES = {
    "response": (MEASURES, "count"),
    "predictors": (MEASURES, ("a", "b", "noise")),
    "family": (COUNTS, "poisson"),
    "zero_predictors": (replace(COUNTS, family="zip", zero_predictors=(), stabilise=True), None),
    "exposure": (COUNTS, "people"),
    "categorical": (MEASURES, ("b",)),
    "stabilise": (MEASURES, True),
    "kernel": (MEASURES, "gaussian"),
    "distance": (MEASURES, "euclidean"),
    "bandwidth_type": (MEASURES, "distance"),
    "criterion": (MEASURES, "cv"),
    "global_predictors": (MEASURES, ("b",)),
    "dispersion": (COUNTS, "shared"),
    "multiscale": (MEASURES, True),
    "term_bandwidths": (replace(MEASURES, multiscale=True), (TermBandwidth("a", 30),)),
    "bandwidth": (MEASURES, 30),
    "location_bandwidths": (replace(MEASURES, bandwidth_type="per-location"), (300.0,) * ROWS),
    "allow_global": (replace(MEASURES, response="noise"), False),
    "leave_out": (MEASURES, True),
    "standard_errors": (MEASURES, "information"),
    "moran_weights": (MEASURES, "neighbours"),
    "alpha": (MEASURES, 0.2),
    "correction": (MEASURES, "none"),
    "classical_tests": (COUNTS, True),
    "diagnostic_maps": (COUNTS, True),
    "trials": (Settings("count", ("a", "b"), "binomial", trials="asked"), "invited"),
    "penalty": (MEASURES, "ridge"),
    "strength": (replace(MEASURES, penalty="ridge"), 0.3),
    "robust": (MEASURES, "huber"),
    "time_model": (PANEL, "space-time"),
    "effects": (PANEL, "place-and-period"),
    "panel_errors": (PANEL, "independent"),
    "past_only": (SPACE_TIME, True),
    "combined_distance": (SPACE_TIME, True),
    "time_bandwidth": (SPACE_TIME, 2.0),
    "tau": (replace(SPACE_TIME, combined_distance=True), 900.0),
}


def data_for(model):
    return YEARS if model.is_timed else DATA


@cache
def fresh(model):
    return analyse(data_for(model), model)


@cache
def requested(name, model):
    analysis = fresh(model)
    if name == "bootstrap":  # a zero-inflated one would take half a minute
        return None if model.family == "zip" else run_bootstrap(analysis, draws=19)
    if name == "selection":
        return run_selection(analysis.design, model, rule="leung" if model.family == "gaussian" else "aicc", held=True)
    if name == "comparison":
        return run_comparison(analysis.design, model, kernels=["tricube"], types=["neighbours"])
    return cross_validate(analysis, 2)


def completed(model, names=("bootstrap", "selection", "comparison", "held_out")):
    names = [name for name in names if name == "bootstrap" or not model.is_timed]
    return replace(fresh(model), **{name: requested(name, model) for name in names})


def as_read(analysis):
    tables = [([column.written(t) for column in table.columns], table.notes) for table in all_tables(analysis)]
    return repr(tables), summary(analysis, t), local_csv(analysis)


def assert_nothing_stale(space, model):
    space.settings = model
    space.last_analysis = shown = with_earlier_results(
        space, analyse(data_for(model), model, previous=space.last_analysis)
    )
    kept = [name for name in ("bootstrap", "selection", "comparison", "held_out") if getattr(shown, name)]
    assert as_read(shown) == as_read(completed(model, kept))
    return kept


@pytest.mark.parametrize("name", [field.name for field in fields(Settings)])
def test_a_change_of_any_one_setting_leaves_nothing_stale(name):
    before, value = CHANGES[name]
    assert getattr(before, name) != value
    kept = assert_nothing_stale(
        Workspace(dataset=data_for(before), last_analysis=completed(before)), revised(before, **{name: value})
    )
    if name == "correction":
        assert len(kept) == 4


@settings(max_examples=12)
@given(st.permutations([name for name, (model, _) in CHANGES.items() if model is MEASURES and name != "multiscale"]))
def test_nor_does_a_series_of_changes(names):
    space = Workspace(dataset=DATA, settings=MEASURES, last_analysis=completed(MEASURES))
    for name in names[:3]:
        if is_offered(model := revised(space.settings, **{name: CHANGES[name][1]})):
            assert_nothing_stale(space, model)
