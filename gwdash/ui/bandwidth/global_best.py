"""When the search finds the global model best, the visitor may look at the best local one all the same."""

from dataclasses import replace

import numpy as np
import streamlit as st

from gwdash.analysis.results.analysis import Analysis
from gwdash.ui.workspace import Workspace


def global_wins(analysis: Analysis) -> bool:
    curve = analysis.curve
    return bool(analysis.settings.searches and curve and np.ndim(curve.best) == 0 and np.isinf(curve.best))


def local_or_global_button(space: Workspace, analysis: Analysis) -> None:
    settings, curve = analysis.settings, analysis.curve
    if curve and global_wins(analysis) and np.isfinite(curve.best_local):
        label = space.t("bandwidth.see_local" if settings.allow_global else "bandwidth.back_to_global")
        other = replace(settings, allow_global=not settings.allow_global)
        st.button(label, key="local_or_global", on_click=space.use_settings, args=(other,))
