"""Tests and measures of a regression, before and after it is made local. docs/methods.md has the formulas."""

from gwcore.diagnostics._classification import Classification, classify
from gwcore.diagnostics._collinearity import LocalCollinearity, local_collinearity, model_vif, vif
from gwcore.diagnostics._counts import excess_zeros, vuong
from gwcore.diagnostics._drift import slope_drift
from gwcore.diagnostics._flips import SlopeTests
from gwcore.diagnostics._hot_spots import LocalClusters, local_clusters
from gwcore.diagnostics._lagrange import LagrangeMultipliers, lagrange_multipliers
from gwcore.diagnostics._leung import LeungTests, leung_tests
from gwcore.diagnostics._likelihood import mcfadden, simultaneous_test, textbook_f, textbook_simultaneous_test
from gwcore.diagnostics._moran import morans_i, residual_morans_i
from gwcore.diagnostics._normality import normality
from gwcore.diagnostics._panel import PanelEstimates, PanelModels, panel_models
from gwcore.diagnostics._residuals import breusch_pagan, cooks_distance, dfbetas, glejser, overdispersion, uneven_spread
from gwcore.diagnostics._result import HypothesisTest
from gwcore.diagnostics._slopes import slope_variation
from gwcore.diagnostics._weights import SpatialWeights

__all__ = [
    "Classification",
    "HypothesisTest",
    "LagrangeMultipliers",
    "LeungTests",
    "LocalClusters",
    "LocalCollinearity",
    "PanelEstimates",
    "PanelModels",
    "SlopeTests",
    "SpatialWeights",
    "breusch_pagan",
    "classify",
    "cooks_distance",
    "dfbetas",
    "excess_zeros",
    "glejser",
    "lagrange_multipliers",
    "leung_tests",
    "local_clusters",
    "local_collinearity",
    "mcfadden",
    "model_vif",
    "morans_i",
    "normality",
    "overdispersion",
    "panel_models",
    "residual_morans_i",
    "simultaneous_test",
    "slope_drift",
    "slope_variation",
    "textbook_f",
    "textbook_simultaneous_test",
    "uneven_spread",
    "vif",
    "vuong",
]
