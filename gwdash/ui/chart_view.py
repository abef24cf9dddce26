"""The chart widget."""

import plotly.graph_objects as go
import streamlit as st

from gwdash.ui.figure_menu import chart_menu, figure_frame

# The tool bar's words are English only, and one of its buttons leads to a web site.
_CONFIG = {"displayModeBar": False, "showTips": False}


def show_chart(figure: go.Figure, *, key: str) -> None:
    with figure_frame(key):
        st.plotly_chart(figure, key=key, theme=None, config=_CONFIG)
        chart_menu(key)
