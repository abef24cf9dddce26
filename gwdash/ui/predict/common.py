"""What the panels of the Predict page share."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

import gwcore
from gwdash.analysis.fitting.fits import refit
from gwdash.analysis.results.analysis import Analysis
from gwdash.exports import csv_bytes
from gwdash.texts import Message, Translator
from gwdash.ui.guard import NotYet
from gwdash.ui.jobs import run_job
from gwdash.ui.workspace import Workspace


def require_fit(analysis: Analysis) -> gwcore.Fit:
    """The engine's model, made once for all the predictions. Until it is ready, the panel ends here."""
    fit = run_job("refit", analysis.local, lambda progress: refit(analysis, progress), Message("predict.preparing"))
    if fit is None:
        raise NotYet
    return fit


def keep(space: Workspace, analysis: Analysis, **results: Any) -> Analysis:
    """Make results part of the analysis, so that the exports and the project file have them."""
    if any(getattr(analysis, name) is not result for name, result in results.items()):
        analysis = space.last_analysis = replace(analysis, **results)
    return analysis


def csv_button(frame: Callable[[], pd.DataFrame], name: str, t: Translator) -> None:
    st.download_button(
        t("predict.download"),
        lambda: csv_bytes(frame(), t),
        file_name=f"{name}.csv",
        mime="text/csv",
        key=f"download_{name}",
        on_click="ignore",
        icon=":material/download:",
    )
