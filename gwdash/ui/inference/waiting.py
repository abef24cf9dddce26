"""Work that repeats the bandwidth search many times, and so waits for a click."""

from collections.abc import Callable

import streamlit as st

from gwdash.analysis.fitting.engine import Progress
from gwdash.texts import Message, UserError
from gwdash.ui.background import Product
from gwdash.ui.fitting import require_dataset
from gwdash.ui.jobs import run_job
from gwdash.ui.workspace import Workspace

# The rows in all the searches together, from which the wait is worth a warning.
_SLOW_FROM = 200_000


def request(
    space: Workspace, name: str, key: object, work: Callable[[Progress], Product], *, searches: int, rows: int
) -> Product | None:
    """The result once it is ready. A refusal is shown here, so that the rest of the panel stays."""
    if searches * rows >= _SLOW_FROM:
        st.warning(space.t.markdown("inference.slow", searches=searches, rows=rows), icon=":material/schedule:")
    title, button = Message(f"inference.running_{name}"), Message(f"inference.run_{name}")
    try:
        return run_job(name, (require_dataset(space).digest, key), work, title, button=button)
    except UserError as error:
        st.error(space.t.markdown(error.message), icon=":material/error:")
        return None
