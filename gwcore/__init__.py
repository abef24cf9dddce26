"""Geographically weighted regression on NumPy and SciPy: arrays in, frozen results out.

The examples in docstrings assume ``import numpy as np``, ``import gwcore`` and ``from gwcore import diagnostics``.
"""

from gwcore._autoregression import SpatialEffects, SpatialFit, fit_spatial
from gwcore._errors import InputError
from gwcore._explain import NewtonSteps, newton_steps, weights_around
from gwcore._families import FAMILIES
from gwcore._fit import fit, fit_global
from gwcore._fragile import FragileFitWarning
from gwcore._inference.bootstrap import nonstationarity_test
from gwcore._inference.placebo import PlaceboTest, draw_placebos, placebo_test
from gwcore._inference.selection import Selection, select_variables
from gwcore._inference.significance import significant
from gwcore._mixed.suggestion import GlobalSuggestion, suggest_global_terms
from gwcore._multiscale import MultiscaleFit, TermSearch, fit_multiscale
from gwcore._panel.fit import fit_panel
from gwcore._panel.result import PanelFit
from gwcore._remedies.fit import PenalisedFit, RobustFit
from gwcore._results import Fit, GlobalFit, Prediction
from gwcore._search.bandwidth import cross_validation, search_bandwidth
from gwcore._search.result import Search, Surface
from gwcore._spatial.bandwidths import Bandwidth, Distance, Fraction, Global, Neighbours, PerLocation
from gwcore._spatial.kernels import KERNELS
from gwcore._summary import LocalSummary, local_summary
from gwcore._time.holdout import HeldOutPeriod, hold_out_last_period
from gwcore._time.result import SpaceTimeFit

__all__ = [
    "FAMILIES",
    "KERNELS",
    "Bandwidth",
    "Distance",
    "Fit",
    "Fraction",
    "FragileFitWarning",
    "Global",
    "GlobalFit",
    "GlobalSuggestion",
    "HeldOutPeriod",
    "InputError",
    "LocalSummary",
    "MultiscaleFit",
    "Neighbours",
    "NewtonSteps",
    "PanelFit",
    "PenalisedFit",
    "PerLocation",
    "PlaceboTest",
    "Prediction",
    "RobustFit",
    "Search",
    "Selection",
    "SpaceTimeFit",
    "SpatialEffects",
    "SpatialFit",
    "Surface",
    "TermSearch",
    "cross_validation",
    "draw_placebos",
    "fit",
    "fit_global",
    "fit_multiscale",
    "fit_panel",
    "fit_spatial",
    "hold_out_last_period",
    "local_summary",
    "newton_steps",
    "nonstationarity_test",
    "placebo_test",
    "search_bandwidth",
    "select_variables",
    "significant",
    "suggest_global_terms",
    "weights_around",
]
