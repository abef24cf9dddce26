"""Files from an upload box."""

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from gwdash.reading import Upload


def take_uploads(key: str) -> list[Upload]:
    """Streamlit would hold its own copy for as long as the tab is open. Give the box a new key afterwards."""
    files = [file for file in st.session_state[key] if isinstance(file, UploadedFile)]
    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
    return [Upload(file.name, file.getvalue()) for file in files]
