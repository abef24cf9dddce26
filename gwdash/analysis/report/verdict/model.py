"""Whether the model asks too much of the rows, and the choices of method that call for caution."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gwdash.analysis.report.describe import most_neighbours
from gwdash.analysis.report.scales import convergence
from gwdash.analysis.report.verdict.finding import Finding, Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.evidence import DISCOUNTED
from gwdash.texts import Message

# With fewer a parameter, over a tenth of models predict worse than the plain mean: benchmarks/parameter_limit.py.
_FEWEST_PER_PARAMETER = {"measure": 2.0, "count": 3.0, "nonzero_rows": 5.0, "rarer_class": 1.5}


def size(analysis: Analysis) -> Finding:
    y, response, parameters = analysis.design.y, analysis.settings.traits.response, analysis.local.parameters
    known = math.isfinite(parameters)
    if is_panel := analysis.settings.kind.has_place_effects:
        # The effects are estimated apart, each from its own place's rows.
        y, parameters = y[analysis.design.place_count :], parameters - analysis.design.place_count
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
        "evidence": Message("verdict.changes" if is_panel and kind == "rows" else f"verdict.{kind}", count=count),
    }
    if count >= fewest * parameters:
        if not known:
            return Finding("size", "info", Message("verdict.size_unknown"))
        return Finding("size", "good", Message("verdict.size_fine", **values))
    if not known:
        values["parameters"] = Message("verdict.at_least", value=values["parameters"])
    values["advice"] = Message("verdict.fewer" if analysis.local.is_global else "verdict.fewer_or_wider")
    return Finding("size", "warning", Message("verdict.size_strained", **values), Message("verdict.size_plain"))


def too_many_neighbours(analysis: Analysis) -> Message | None:
    """For a bandwidth given by hand that counts more neighbours than there are."""
    settings, most = analysis.settings, most_neighbours(analysis)
    given = [settings.bandwidth, *(term.fixed for term in settings.term_bandwidths)]
    if value := max((one for one in given if one and most < one < math.inf), default=None):
        return Message("verdict.too_many_neighbours", value=value, most=most, times=value / most)
    return None


def cautions(analysis: Analysis) -> Iterator[Finding]:
    settings = analysis.settings
    if analysis.scales and not analysis.scales.converged:
        yield Finding("method", "warning", convergence(analysis.scales).message, Message("scales.unfinished_plain"))
    if settings.kind.is_per_term and settings.standard_errors != "sandwich":
        yield Finding("method", "info", Message("scales.always_sandwich"))
    if too_many := too_many_neighbours(analysis):
        searched = replace(settings.searching(), term_bandwidths=())
        yield Finding("method", "warning", too_many, remedies=(Remedy(Message("verdict.search"), searched),))
    if settings.stabilise:
        yield Finding("method", "info", Message("verdict.stabilised"), Message("verdict.stabilised_plain"))
    remedy = Remedy(Message("placebo.use"), replace(settings, correction="placebo"))
    if settings.correction == "none" and not analysis.local.is_global:
        yield Finding(
            "method", "warning", Message("verdict.uncorrected"), Message("verdict.uncorrected_plain"), (remedy,)
        )
    elif not settings.by_placebo:
        yield Finding("method", "info", Message("placebo.risk"), Message("placebo.risk_plain"), (remedy,))
    if settings.bandwidth_type == "per-location" and not analysis.local.is_global:
        shared = replace(settings.searching(), bandwidth_type="neighbours", leave_out=False)
        remedy = Remedy(Message("verdict.share_bandwidth"), shared)
        yield Finding("method", "warning", Message("verdict.per_location"), remedies=(remedy,))
    if (weights := analysis.local.row_weights) is not None:
        names = [analysis.design.names[at] for at in np.argsort(weights) if weights[at] < DISCOUNTED]
        message = Message("verdict.discounted" if names else "verdict.none_discounted", count=len(names), names=names)
        yield Finding("method", "info", message, Message("verdict.discounted_plain", names=names) if names else None)
    moran = analysis.checks.get("moran_residuals")
    if moran and analysis.checks.is_clustered(settings.alpha):
        key = "placebo.autocorrelated" if settings.by_placebo else "verdict.autocorrelated"
        yield Finding("method", "info" if settings.by_placebo else "warning", Message(key, index=moran.estimate))
