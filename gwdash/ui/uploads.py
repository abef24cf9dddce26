"""The upload box, and the files from it."""

import math
from collections.abc import Callable, Sequence

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from gwdash.reading import EXTENSIONS, Upload
from gwdash.reading.limits import MAX_UPLOAD_BYTES
from gwdash.ui.callbacks import uninterrupted


def file_box(
    label: str,
    key: str,
    take: Callable[[list[Upload]], None],
    types: Sequence[str] = EXTENSIONS,
    most_bytes: int = MAX_UPLOAD_BYTES,
    *,
    labelled: bool = True,
) -> None:
    """Hands its files to `take`, which must give the box a new key to empty it."""
    st.file_uploader(
        label,
        list(types),
        accept_multiple_files=True,
        key=key,
        max_upload_size=math.ceil(most_bytes / 1e6),  # the browser counts megabytes in millions
        on_change=uninterrupted(lambda: take(_taken(key))),
        label_visibility="visible" if labelled else "collapsed",
    )


def _taken(key: str) -> list[Upload]:
    """Streamlit would hold its own copy for as long as the tab is open."""
    files = [file for file in st.session_state[key] if isinstance(file, UploadedFile)]
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
    return [Upload(file.name, file.getvalue()) for file in files]
