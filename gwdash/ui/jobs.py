"""Long work on a page: progress, time left and a button to cancel."""

import math
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import streamlit as st

from gwdash.analysis.fitting.engine import Progress
from gwdash.texts import Message, Translator, UserError
from gwdash.ui.background import Job, Product
from gwdash.ui.visitors import workspace

# Work that ends within this time never shows a progress bar.
_QUIET_SECONDS = 1.5
_POLL_SECONDS = 0.5


def run_job(
    slot: str, key: object, work: Callable[[Progress], Product], title: Message, *, button: Message | None = None
) -> Product | None:
    """The result of `work(progress)`, or None while its progress bar or its button is on show.

    A visitor has one job in each `slot`. It is kept until `key`, which must hold all that the result depends on,
    changes. With a `button`, the work waits for a click. `work` must not call Streamlit; what it raises is raised here.
    """
    space = workspace()
    job = space.jobs.get(slot)
    if job and job.key != key:
        space.jobs.pop(slot).cancel()
        job = None

    def start() -> None:
        space.jobs[slot] = Job(key, work)

    if job is None:
        if button:
            st.button(space.t.markdown(button), key=f"{slot}.start", icon=":material/play_arrow:", on_click=start)
            return None
        start()
        job = space.jobs[slot]
    if not job.is_abandoned and not job.wait(_QUIET_SECONDS - job.age):
        _show_progress(job, slot, title, space.t)
        return None
    if job.is_abandoned or isinstance(job.error, CancelledError):
        st.info(space.t.markdown("shell.cancelled"), icon=":material/stop_circle:")
        st.button(space.t("shell.start_again"), key=f"{slot}.start", icon=":material/replay:", on_click=start)
        return None
    if job.error:
        if not isinstance(job.error, UserError):
            del space.jobs[slot]  # unlike a refusal, a lack of memory may pass
        raise job.error
    result: Product | None = job.result
    return result


@st.fragment(run_every=_POLL_SECONDS)
def _show_progress(job: Job[Any], slot: str, title: Message, t: Translator) -> None:
    if job.is_abandoned or job.wait(0):
        st.rerun()
    progress_row(job, slot, title, t)


def progress_row(job: Job[Any], slot: str, title: Message, t: Translator) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"running_{slot}"):
        st.progress(job.share, f"**{t.markdown(title)}** · {t(_state(job))}")
        st.button(t("shell.cancel"), key=f"{slot}.cancel", on_click=job.cancel, disabled=job.cancelling)


def _state(job: Job[Any]) -> Message:
    left = job.seconds_left
    if job.cancelling:
        return Message("shell.stopping")
    if left is None:
        return Message("shell.starting")
    if left < 90:
        return Message("shell.seconds_left", share=job.share, count=5 * math.ceil(left / 5 + 0.01))
    return Message("shell.minutes_left", share=job.share, count=round(left / 60))
