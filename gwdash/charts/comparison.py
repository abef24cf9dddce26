"""The local estimates beside the global ones."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.effects import interval
from gwdash.charts.style import ACCENT, FAINT, GRID, MAIN, SOFT, escaped, new_figure
from gwdash.texts import Translator

_MOST_POINTS = 600
_STRIP_HEIGHT = 92
_GOLDEN_FRACTION = 0.618


def global_local_chart(analysis: Analysis, t: Translator) -> go.Figure:
    """A strip for each term, on its own scale: a dot for each place, over the global estimate and its interval."""
    count = len(analysis.design.terms)
    figure = new_figure(t, height=50 + _STRIP_HEIGHT * count)
    fitted = np.flatnonzero(analysis.local.has_fit)
    places = fitted[np.linspace(0, len(fitted) - 1, min(len(fitted), _MOST_POINTS)).astype(int)]
    layout: dict[str, Any] = {"annotations": []}
    traces: list[dict[str, Any]] = []
    for term in range(count):
        suffix, top = str(term + 1) if term else "", 1 - term / count
        on_strip = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}
        traces += [trace | on_strip for trace in (*_global(analysis, term, t), *_local(analysis, term, places, t))]
        layout[f"xaxis{suffix}"] = {"anchor": f"y{suffix}", "tickfont": {"size": 12, "color": SOFT}, "gridcolor": GRID}
        layout[f"xaxis{suffix}"] |= {
            "zeroline": True,
            "zerolinecolor": SOFT,
            "exponentformat": "none",
            "showline": False,
        }
        domain = [top - 0.74 / count, top - 0.27 / count]
        layout[f"yaxis{suffix}"] = {"domain": domain, "range": [-0.15, 1.15], "visible": False, "fixedrange": True}
        name = {"text": f"<b>{escaped(t.text(analysis.term_label(term)))}</b>", "showarrow": False, "yanchor": "bottom"}
        layout["annotations"].append(
            name | {"x": 0, "y": domain[1], "xref": "paper", "yref": "paper", "xanchor": "left"}
        )
    listed: set[str] = set()
    for trace in traces:
        trace["showlegend"] = trace["name"] not in listed and len(trace["x"]) > 0
        listed |= {trace["name"]} if trace["showlegend"] else set()
    if len(places) < len(fitted):
        layout["legend"] = {"title": {"text": t("charts.sample", shown=len(places), rows=len(fitted))}}
    return figure.update_layout(layout).add_traces(traces)


def _global(analysis: Analysis, term: int, t: Translator) -> list[dict[str, Any]]:
    fit, alpha = analysis.global_fit, analysis.settings.alpha
    if not fit.has_fit:
        return []
    coef = float(fit.coef[term])
    low, high = (float(ends[term]) for ends in interval(fit.coef, fit.se, alpha, fit.residual_df))
    band = {"x": [low, low, high, high], "y": [-0.15, 1.15, 1.15, -0.15], "mode": "none", "fill": "toself"}
    band |= {"fillcolor": "rgba(201,80,15,0.13)", "hoverinfo": "skip"}
    line = {"x": [coef, coef], "y": [-0.15, 1.15], "mode": "lines", "line": {"color": ACCENT, "width": 2.5}}
    line |= {"hovertext": f"{t('charts.global_estimate')}: {t.number(coef)}", "hoverinfo": "text"}
    return [
        band | {"name": t("charts.global_interval", level=100 * (1 - alpha))},
        line | {"name": t("charts.global_estimate")},
    ]


def _local(analysis: Analysis, term: int, places: np.ndarray, t: Translator) -> list[dict[str, Any]]:
    coef, names, significant = analysis.local.coef[:, term], analysis.design.names, analysis.significant[places, term]
    size = 8 if len(places) <= 100 else 5
    kinds = (
        (
            "charts.local_not_significant",
            places[~significant],
            {"color": "white", "line": {"color": FAINT, "width": 1.5}},
        ),
        ("charts.local_significant", places[significant], {"color": MAIN, "opacity": 0.8}),
    )
    return [
        {
            "x": coef[chosen],
            "y": chosen * _GOLDEN_FRACTION % 1,
            "mode": "markers",
            "marker": marker | {"size": size},
            "hovertext": [f"<b>{escaped(names[place])}</b><br>{t.number(coef[place])}" for place in chosen],
            "hoverinfo": "text",
            "name": t(name),
        }
        for name, chosen, marker in kinds
    ]
