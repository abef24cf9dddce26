"""The house style of every plotly chart."""

import html
import math
import textwrap

import plotly.graph_objects as go

from gwdash.texts import Text, Translator

INK = "#1c2b33"
SOFT = "#566770"
GRID = "#e6ecef"
MAIN = "#1d76b0"
ACCENT = "#c9500f"
CHOICE = "#44358f"
FAINT = "#a9b7bf"
BAND = "#e4e7ea"

# plotly reads tags and entities in all text, %{...} in templates, and $...$ where MathJax is loaded.
_INERT = str.maketrans({"%": "&#37;", "$": "&#36;"})


def escaped(text: str, *, wrap: int = 0) -> str:
    """Text that plotly shows as typed, in lines of at most `wrap` characters if that is given."""
    lines = textwrap.wrap(text, wrap, max_lines=3, placeholder="…") if wrap else [text]
    return "<br>".join(html.escape(line, quote=False).translate(_INERT) for line in lines)


def log_ticks(low: float, high: float) -> list[float]:
    steps = (1, 2, 5) if high < 1_500 * low else (1,)
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    return [step * 10.0**power for power in powers for step in steps]


def new_figure(t: Translator, *, x: Text = "", y: Text = "", height: int = 380) -> go.Figure:
    axis = {
        "gridcolor": GRID,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
    }
    # A layout given whole, with no template, is several times faster to build than one that is updated.
    layout = {
        "template": {},
        "height": height,
        "margin": {"l": 10, "r": 14, "t": 14, "b": 10},
        "separators": ",." if t.language == "id" else ".,",
        "font": {"family": '"Source Sans", "Segoe UI", system-ui, sans-serif', "size": 14, "color": INK},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hoverlabel": {"bgcolor": "white", "bordercolor": FAINT, "font": {"color": INK}},
        "hovermode": "closest",
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom", "itemclick": False},
        "xaxis": axis
        | {"title": {"text": escaped(t.text(x), wrap=70), "standoff": 8, "font": {"size": 15}}, "linecolor": FAINT},
        "yaxis": axis | {"title": {"text": escaped(t.text(y), wrap=height // 9), "standoff": 12, "font": {"size": 15}}},
    }
    return go.Figure(layout=layout)
