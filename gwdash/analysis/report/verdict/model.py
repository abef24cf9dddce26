"""Whether the model asks too much of the rows, and the choices of method that call for caution."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gwdash.analysis.report.scales import convergence
from gwdash.analysis.report.verdict import offers
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import VIF_LIMIT
from gwdash.texts import Message

# With fewer a parameter, over a tenth of models predict worse than the plain mean: benchmarks/parameter_limit.py.
_FEWEST_PER_PARAMETER = {"measure": 2.0, "count": 3.0, "nonzero_rows": 5.0, "rarer_class": 1.5}


def size(analysis: Analysis) -> Finding:
    y, response, parameters = analysis.design.y, analysis.settings.traits.response, analysis.local.parameters
    known = math.isfinite(parameters)
    if not known:
        # The places that do have a fit give a lower bound, which can show too many parameters but never few enough.
        parameters = max(len(analysis.design.terms), np.nansum(analysis.local.influence))
    if response == "binary":
        count, kind = int(min(y.sum(), len(y) - y.sum())), "rarer_class"
    elif response == "count" and (y == 0).mean() > 0.5:
        count, kind = int((y > 0).sum()), "nonzero_rows"
    else:
        count, kind = len(y), "rows"
    fewest = _FEWEST_PER_PARAMETER.get(kind) or _FEWEST_PER_PARAMETER.get(response, _FEWEST_PER_PARAMETER["count"])
    values: dict[str, Any] = {
        "fewest": fewest,
        "parameters": round(float(parameters), 1),
        "evidence": Message(f"verdict.{kind}", count=count),
    }
    if count >= fewest * parameters:
        if not known:
            return Finding("size", "info", Message("verdict.size_unknown"))
        return Finding("size", "good", Message("verdict.size_fine", **values))
    if not known:
        values["parameters"] = Message("verdict.at_least", value=values["parameters"])
    values["advice"] = Message("verdict.fewer" if analysis.local.is_global else "verdict.fewer_or_wider")
    return Finding("size", "warning", Message("verdict.size_strained", **values), Message("verdict.size_plain"))


def cautions(analysis: Analysis) -> Iterator[Finding]:
    settings = analysis.settings
    if analysis.scales and not analysis.scales.converged:
        yield Finding("method", "warning", convergence(analysis.scales).message, Message("scales.unfinished_plain"))
    if settings.multiscale and settings.standard_errors != "sandwich":
        yield Finding("method", "info", Message("scales.always_sandwich"))
    if settings.stabilise:
        yield Finding("method", "info", Message("verdict.stabilised"), Message("verdict.stabilised_plain"))
    if settings.correction == "none" and not analysis.local.is_global:
        remedy = Remedy(Message("verdict.correct"), replace(settings, correction="da-silva"))
        yield Finding(
            "method", "warning", Message("verdict.uncorrected"), Message("verdict.uncorrected_plain"), (remedy,)
        )
    if settings.bandwidth_type == "per-location" and not analysis.local.is_global:
        shared = replace(settings.searching(), bandwidth_type="neighbours", leave_out=False)
        remedy = Remedy(Message("verdict.share_bandwidth"), shared)
        yield Finding("method", "warning", Message("verdict.per_location"), remedies=(remedy,))
    vif = analysis.baseline.checks.vif
    if vif is not None and (inflated := [analysis.term_label(int(term)) for term in np.flatnonzero(vif > VIF_LIMIT)]):
        message = Message("verdict.collinear", terms=inflated, limit=VIF_LIMIT)
        plain = Message("verdict.collinear_plain", terms=inflated)
        yield Finding("method", "warning", message, plain, tuple(offers.against_collinearity(analysis)))
    moran = analysis.checks.get("moran_residuals")
    if moran and moran.rejects(settings.alpha):
        yield Finding("method", "warning", Message("verdict.autocorrelated", index=moran.estimate))
