"""Charts of the variables, before any model."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from matplotlib.ticker import MaxNLocator
from scipy.special import ndtri

from gwdash.arrays import Floats
from gwdash.charts.style import ACCENT, MAIN, escaped, new_figure
from gwdash.texts import Message, Text, Translator

_MOST_BINS = 50
_MOST_POINTS = 5_000
_MOST_WRITTEN = 14
_SIGNED = [[0, "#2f79b5"], [0.25, "#b3d5e8"], [0.5, "#fbfaf8"], [0.75, "#fbc9ab"], [1, "#c94741"]]


def histogram(values: Floats, label: Text, t: Translator, *, height: int = 340) -> go.Figure:
    """Counted here, so that the browser gets a few bars however many rows there are."""
    figure = new_figure(t, x=label, y=Message("charts.rows"), height=height)
    finite = values[np.isfinite(values)]
    if not len(finite):
        return figure
    edges = _bin_edges(finite)
    counts = np.histogram(finite, edges)[0]
    whole = edges[1] - edges[0] == 1 and edges[0] % 1 == 0.5
    spans = [
        t.number(low + 0.5) if whole else t("maps.between", low=low, high=high)
        for low, high in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True)
    ]
    figure.add_bar(
        x=(edges[:-1] + edges[1:]) / 2,
        y=counts,
        width=0.94 * (edges[1] - edges[0]),
        marker={"color": MAIN, "cornerradius": 2},
        hovertext=[f"{span}: {t('charts.row_count', count=n)}" for span, n in zip(spans, counts, strict=True)],
        hoverinfo="text",
    )
    figure.layout.xaxis.showgrid = False
    if whole and len(counts) < 8:
        figure.layout.xaxis.dtick = 1
    if counts.max() < 6:
        figure.layout.yaxis.dtick = 1
    return figure


def _bin_edges(finite: Floats) -> Floats:
    """One bar a value for small whole numbers; otherwise a round width that narrows with the cube root of the rows."""
    low, high = float(finite.min()), float(finite.max())
    if high == low or ((finite % 1 == 0).all() and high - low <= 25):
        return low - 0.5 + np.arange(high - low + 2)
    bins = int(np.clip(3 * len(finite) ** (1 / 3), 10, _MOST_BINS))
    edges = np.array(MaxNLocator(bins, steps=(1, 2, 2.5, 5, 10)).tick_values(low, high))
    # Rounding must not leave an end value outside.
    edges[0], edges[-1] = min(edges[0], low), max(edges[-1], high)
    return edges


def scatter(
    x: Floats, y: Floats, names: Sequence[str], labels: tuple[Text, Text], t: Translator, *, height: int = 420
) -> go.Figure:
    """With the least-squares line of all complete rows. Of very many rows an even sample is drawn, and said to be."""
    figure = new_figure(t, x=labels[0], y=labels[1], height=height)
    complete = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    rows = complete[np.linspace(0, len(complete) - 1, min(len(complete), _MOST_POINTS)).astype(int)]
    few = len(rows) <= 600
    figure.add_scatter(
        x=x[rows],
        y=y[rows],
        mode="markers",
        marker={"color": MAIN, "size": 9 if few else 4, "opacity": 0.75, "line": {"color": "white", "width": int(few)}},
        hovertext=[f"<b>{escaped(names[row])}</b><br>{t.number(x[row])}; {t.number(y[row])}" for row in rows],
        hoverinfo="text",
        name=t("charts.sample", shown=len(rows), rows=len(complete)),
        showlegend=len(rows) < len(complete),
    )
    x, y = x[complete], y[complete]
    if len(complete) > 2 and np.ptp(x) > 0 and np.ptp(y) > 0:
        correlation, ends = float(np.corrcoef(x, y)[0, 1]), np.array([x.min(), x.max()])
        figure.add_scatter(
            x=ends,
            y=y.mean() + correlation * y.std() / x.std() * (ends - x.mean()),
            mode="lines",
            line={"color": ACCENT, "width": 2},
            hoverinfo="skip",
            name=t("charts.straight_line", correlation=correlation),
            showlegend=True,
        )
    return figure


def correlation_chart(matrix: Floats, labels: Sequence[Text], t: Translator) -> go.Figure:
    """The lower triangle. Rows carry a number and the name, columns the number alone."""
    count, names = len(labels), [t.text(label) for label in labels]
    figure = new_figure(t, height=min(90 + 44 * count, 760))
    lower = np.where(np.tri(count, k=-1, dtype=bool), matrix, np.nan)
    written = [["" if np.isnan(value) else t.number(value, ".2f") for value in row] for row in lower]
    figure.add_heatmap(
        z=lower[:, :-1],
        text=[row[:-1] for row in written],
        texttemplate="%{text}" if count <= _MOST_WRITTEN else "",
        hovertext=[
            [
                f"{escaped(names[row])}<br>{escaped(names[column])}<br>r = {text}"
                for column, text in enumerate(line[:-1])
            ]
            for row, line in enumerate(written)
        ],
        hoverinfo="text",
        hoverongaps=False,
        colorscale=_SIGNED,
        zmin=-1,
        zmax=1,
        xgap=2,
        ygap=2,
        colorbar={"thickness": 10, "outlinewidth": 0, "dtick": 0.5},
    )
    numbered = [escaped(f"{name} ({number})", wrap=34) for number, name in enumerate(names, 1)]
    bare = {"showgrid": False, "showline": False, "ticks": "", "ticklabelstandoff": 6, "tickvals": list(range(count))}
    figure.layout.xaxis.update(bare, ticktext=[f"({number})" for number in range(1, count + 1)], tickangle=0)
    figure.layout.yaxis.update(bare, ticktext=numbered, autorange="reversed")
    return figure


def qq_chart(residuals: Floats, names: Sequence[str], t: Translator) -> go.Figure:
    """Standardised residuals against Blom's normal scores. Of very many, an even sample of the ranks is drawn."""
    figure = new_figure(t, x=Message("checks.qq_x"), y=Message("checks.qq_y"), height=340)
    ranks = np.linspace(0, len(residuals) - 1, min(len(residuals), _MOST_POINTS)).astype(int)
    rows, expected = np.argsort(residuals)[ranks], ndtri((ranks + 0.625) / (len(residuals) + 0.25))
    ends = expected[[0, -1]]
    figure.add_scatter(x=ends, y=ends, mode="lines", line={"color": ACCENT, "width": 1.5}, hoverinfo="skip")
    figure.add_scatter(
        x=expected,
        y=(residuals[rows] - residuals.mean()) / residuals.std(),
        mode="markers",
        marker={"color": MAIN, "size": 7, "opacity": 0.75},
        hovertext=[escaped(names[row]) for row in rows],
        hoverinfo="text",
    )
    return figure.update_layout(showlegend=False)
