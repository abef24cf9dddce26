"""Upload new places, and map what the model expects there."""

from dataclasses import dataclass

import streamlit as st

from gwdash.analysis.fitting.prediction.loading import load_places
from gwdash.analysis.fitting.prediction.new_places import needed_columns, predict_places
from gwdash.analysis.report import predictions as words
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.predictions import NewPlaces
from gwdash.maps.predictions import places_layer
from gwdash.reading import Upload
from gwdash.texts import Message
from gwdash.ui.data.opening import word_upload_boxes
from gwdash.ui.jobs import run_job
from gwdash.ui.map_view import show_map
from gwdash.ui.predict.common import csv_button, keep, require_fit
from gwdash.ui.uploads import file_box
from gwdash.ui.widgets import show_notices, show_table
from gwdash.ui.workspace import Workspace


@dataclass
class _Uploads:
    uploads: tuple[Upload, ...] = ()
    number: int = 0
    """Rises with each upload, which empties the uploader for the next."""


def new_places_panel(space: Workspace, analysis: Analysis) -> None:
    t, draft = space.t, space.draft(_Uploads)
    key = f"new_places.{draft.number}"

    def use(uploads: tuple[Upload, ...]) -> None:
        draft.uploads, draft.number = uploads, draft.number + 1
        keep(space, space.last_analysis or analysis, new_places=None)

    st.caption(
        t.markdown(
            "time.upload_help" if analysis.settings.is_timed else "predict.upload_help",
            columns=needed_columns(analysis),
        )
    )
    word_upload_boxes(t)
    file_box(t("predict.upload"), key, lambda uploads: use(tuple(uploads)))
    if predicted := analysis.new_places or (draft.uploads and _predict(analysis, draft)):
        analysis = keep(space, analysis, new_places=predicted)
        show_notices([*predicted.places.notices, *words.places_notices(analysis, predicted)], t)
        show_map(predicted.places, places_layer(analysis, predicted), t, key="places_map", clickable=False)
        show_table(words.places_table(analysis, predicted), t, key="places_table")
        with st.container(horizontal=True):
            csv_button(lambda: words.places_frame(analysis, predicted), "predictions", t)
            st.button(t("predict.remove"), key="remove_places", on_click=use, args=((),), type="tertiary")


def _predict(analysis: Analysis, draft: _Uploads) -> NewPlaces | None:
    fit, uploads = require_fit(analysis), draft.uploads
    return run_job(
        "new_places",
        (analysis.local, draft.number),
        lambda _: predict_places(analysis, fit, load_places(analysis, uploads)),
        Message("predict.predicting"),
    )
