"""The districts and villages that one visitor has uploaded. No other visitor sees them."""

import hashlib
import os

import streamlit as st

from gwdash.atlas import Atlas, Library
from gwdash.reading.limits import MEGABYTE
from gwdash.ui.visitors import tab
from gwdash.userdata import data_folder

_MOST_BYTES_ON_DISK = 1000 * MEGABYTE
_MOST_IN_MEMORY = 3


def own_atlases() -> tuple[Atlas, ...]:
    library = _library()
    return (*st.session_state.get("atlases", ()), *(library.atlases() if library else ()))


def add_atlas(name: str, content: bytes) -> bool:
    """Returns whether it will be there on a later visit."""
    library = _library()
    held = sum(path.stat().st_size for path in library.folder.parent.glob("*/*")) if library else 0
    if library and held + len(content) <= _MOST_BYTES_ON_DISK:
        library.keep(name, content)
        return True
    st.session_state["atlases"] = (Atlas(name, content), *st.session_state.get("atlases", ()))[:_MOST_IN_MEMORY]
    return False


def remove_atlas(atlas: Atlas) -> None:
    if isinstance(atlas.stored, bytes):
        st.session_state["atlases"] = tuple(one for one in st.session_state["atlases"] if one is not atlas)
    elif library := _library():
        library.remove(atlas.name)


def _library() -> Library | None:
    if os.environ.get("GWDASH_KEEP") != "1" or not (key := tab().browser_key):
        return None
    return Library(data_folder() / "uploaded-boundaries" / hashlib.sha256(key.encode()).hexdigest()[:32])
