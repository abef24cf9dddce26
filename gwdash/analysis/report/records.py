"""An analysis for other programs to read: the same headers, keys and codes in every language."""

import math
from collections import Counter
from dataclasses import asdict
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from gwdash._version import __version__
from gwdash.analysis.report.conclusion import conclusion_record
from gwdash.analysis.report.evidence_records import evidence_record
from gwdash.analysis.report.predictions import held_out_errors, prediction_columns
from gwdash.analysis.report.scales import extent
from gwdash.analysis.report.time_tables import last_period_label
from gwdash.analysis.report.verdict import verdict
from gwdash.analysis.report.verdict.data import data_notices
from gwdash.analysis.report.warnings import moran_warnings
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.estimates import GlobalEstimates, LocalEstimates
from gwdash.analysis.spec.design import Part
from gwdash.texts import Translator

_HELD_OUT_ERRORS = ("compared", "rmse", "mae", "unchanged_rmse", "unchanged_mae")
_FIT_MEASURES = ("log_likelihood", "deviance", "rss", "explained", "parameters", "aic", "aicc", "bic")


def local_frame(analysis: Analysis) -> pd.DataFrame:
    """A row for each row of the dataset, in its order. Those left out of the model have the status ``excluded``."""
    local, spread = analysis.local, analysis.spread
    columns = {
        "name": list(analysis.dataset.names),
        "status": spread(local.status, "excluded"),
        "fitted": spread(local.fitted),
        "residual": spread(local.residuals),
        "group": spread(_group_names(analysis, "main"), ""),
    }
    for index, term in enumerate(analysis.design.terms):
        for prefix, values in (("coef", local.coef), ("se", local.se), ("p", local.p_values)):
            columns[f"{prefix}_{term.name}"] = spread(values[:, index])
    columns |= {
        "observed": spread(analysis.design.y),
        "local_fit": spread(local.local_fit),
        "influence": spread(local.influence),
        "bandwidth_distance": spread(local.radius),
        "caution": spread(local.caution, ""),
    }
    if local.theta is not None:
        columns["theta"] = spread(local.theta)
    if local.zero_probability is not None:
        columns["zero_probability"] = spread(local.zero_probability)
        columns["zero_group"] = spread(_group_names(analysis, "zero"), "")
    if analysis.graded_by:
        for part in analysis.design.parts:
            for index in analysis.design.slopes(part):
                grades = np.where(local.has_fit, analysis.grades[:, index], "")
                columns[f"evidence_{analysis.design.terms[index].name}"] = spread(grades, "")
    if local.row_weights is not None:
        columns["robust_weight"] = spread(local.row_weights)
    if held := analysis.last_period:
        for name, values in (("last_period_predicted", held.predicted), ("last_period_unchanged", held.unchanged)):
            columns[name] = by_row = np.full(len(analysis.dataset), np.nan)
            by_row[analysis.design.rows[held.rows]] = values
    columns |= {name: spread(values) for name, values in prediction_columns(analysis).items()}
    columns |= analysis.dataset.timeline.columns() if analysis.dataset.timeline else {}
    columns |= {name: spread(values) for name, values in _uncertainty(analysis).items()}
    if analysis.period_effects is not None:
        columns["period_effect"] = spread(analysis.period_effects)
    return pd.DataFrame(columns)


def _uncertainty(analysis: Analysis) -> dict[str, np.ndarray]:
    """Each slope's own placebo p-value and its interval, as the pages show them."""
    design, placebo, (low, high) = analysis.design, analysis.graded_by, analysis.intervals
    by_prefix = ({"placebo_p": placebo.p_place} if placebo else {}) | {"low": low, "high": high}
    return {
        f"{prefix}_{design.terms[index].name}": values[:, index]
        for part in design.parts
        for index in design.slopes(part)
        for prefix, values in by_prefix.items()
    }


def _group_names(analysis: Analysis, part: Part) -> np.ndarray:
    names = np.full(len(analysis.design), "", dtype=object)
    for group in analysis.groups(part):
        names[group.members] = "+".join(analysis.design.terms[term].name for term in group.terms) or "(none)"
    return names


def summary(analysis: Analysis, t: Translator) -> dict[str, Any]:
    """Strict JSON: a number that is infinite or does not exist is None. Only the sentences follow the language."""
    design, settings, local, global_fit = analysis.design, analysis.settings, analysis.local, analysis.global_fit
    record = {
        "family": settings.family,
        "n": len(design),
        "places": analysis.dataset.count_places(design.rows),
        "periods": analysis.dataset.timeline and analysis.dataset.timeline.labels,
        "excluded": len(analysis.dataset) - len(design),
        "terms": [term.name for term in design.terms],
        "kernel": settings.kernel,
        "distance": design.distance,
        "distance_unit": design.distance_unit,
        "bandwidth_type": settings.bandwidth_type,
        "bandwidth": round(local.bandwidth) if _counts_neighbours(analysis) else local.bandwidth,
        "is_global": local.is_global,
        **_variant(analysis),
        "stabilised": settings.stabilise,
        "complete": local.complete,
        "statuses": dict(Counter(local.status.tolist())),
        "cautions": dict(Counter(local.caution[local.caution != ""].tolist())),
        "trace_s": local.trace_s,
        **_fit_measures(local),
        "global": {
            "status": global_fit.status,
            "caution": global_fit.caution,
            "coef": global_fit.coef,
            "se": global_fit.se,
            "p_values": global_fit.p_values,
            "theta": global_fit.theta,
            **_fit_measures(global_fit),
        },
        **evidence_record(analysis, t),
        **_scales_and_errors(analysis),
        **({"conclusion": conclusion_record(analysis, t)} if analysis.conclusion else {}),
        "verdict": [{"topic": f.topic, "level": f.level, "text": t(f.message)} for f in verdict(analysis)],
        "notices": [t(notice.message) for notice in (*data_notices(analysis), *design.notices)]
        + [t(warning) for warning in moran_warnings(analysis)],
        "settings": asdict(settings),
        "versions": versions(),
    }
    return {key: _strict(value) for key, value in record.items()}


def _variant(analysis: Analysis) -> dict[str, Any]:
    """As with `bandwidth`, a time bandwidth of None is global."""
    local, settings, held = analysis.local, analysis.settings, analysis.last_period
    record: dict[str, Any] = {"strength": local.strength} if settings.kind.shrinks else {}
    if settings.is_timed and (timeline := analysis.dataset.timeline):
        record |= {"time_model": settings.time_model, "time_unit": timeline.unit}
        record |= {name: getattr(local, name) for name in ("time_bandwidth", "tau", "within_explained")}
        errors = {name: getattr(held, name) for name in _HELD_OUT_ERRORS} if held else {}
        record["last_period"] = held and {"period": last_period_label(analysis), **errors}
    return record


def _scales_and_errors(analysis: Analysis) -> dict[str, Any]:
    record: dict[str, Any] = {}
    if scales := analysis.scales:
        record["multiscale"] = {
            "bandwidths": [term.bandwidth for term in scales.terms],
            "intervals": [term.interval for term in scales.terms],
            "scales": [extent(analysis, term) for term in range(len(scales.terms))],
            "term_parameters": analysis.local.term_parameters,
            "converged": scales.converged,
            "cancelled": scales.cancelled,
        }
    if analysis.suggestion:
        record["suggestion"] = [asdict(step) for step in analysis.suggestion]
    if analysis.held_out:
        errors = held_out_errors(analysis, analysis.held_out).items()
        record["held_out"] = {name: {"global": overall, "local": local} for name, (overall, local) in errors}
    return record


def versions() -> dict[str, str]:
    """Of the packages that the numbers depend on."""
    return {"gwdash": __version__} | {name: metadata.version(name) for name in ("numpy", "scipy", "pandas")}


def _counts_neighbours(analysis: Analysis) -> bool:
    return analysis.settings.bandwidth_type == "neighbours" and math.isfinite(analysis.local.bandwidth)


def _fit_measures(fit: GlobalEstimates | LocalEstimates) -> dict[str, float]:
    return {name: getattr(fit, name) for name in _FIT_MEASURES}


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
