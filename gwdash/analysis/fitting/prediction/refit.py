"""An analysis keeps numbers and no engine, so predicting starts by fitting it again at the bandwidths it found."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import gwcore
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.fitting.multiscale import at_scales, fit_multiscale
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.design import Design


def refit(
    analysis: Analysis, progress: Progress | None = None, executor: Executor | None = None, part: Design | None = None
) -> gwcore.Fit:
    """On all the model's rows, or on a `part` of them."""
    design, settings, local = analysis.design if part is None else part, analysis.settings, analysis.local
    if analysis.scales:
        return fit_multiscale(design, at_scales(design, settings, analysis.scales), progress, executor)
    settings = replace(settings, time_bandwidth=local.time_bandwidth, tau=local.tau, strength=local.strength)
    own = local.radius[np.searchsorted(analysis.design.rows, design.rows)]
    return engine.fit_local(design, settings, own if np.isnan(local.bandwidth) else local.bandwidth, progress, executor)
