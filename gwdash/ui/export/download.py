"""A button that makes its file when it is clicked, with progress if that is slow and a message if it fails."""

import logging
import math
import re
import threading
import time
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from functools import partial
from pathlib import PurePath

import streamlit as st

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.cancelling import Progress, reporting
from gwdash.exports import EXPORTS
from gwdash.texts import Message, Translator, UserError
from gwdash.ui.background import Job
from gwdash.ui.guard import guarded
from gwdash.ui.jobs import progress_row, run_job
from gwdash.ui.workspace import Workspace

# The browser gives up on a download that takes minutes to make, so for more rows the file is prepared first.
_MADE_ON_CLICK = 5_000
_POLL_SECONDS = 1
_QUIET_SECONDS = 1
_WATCH_SECONDS = 0.1
_NOTE_SECONDS = 6
_CHANGING = threading.Lock()
_LOG = logging.getLogger("gwdash")


@dataclass
class _Downloads:
    """The files that are being made on a click, and how the last one ended if it was not delivered."""

    jobs: dict[str, Job[bytes]] = field(default_factory=dict)
    failure: Message | None = None
    cancelled_at: float = -math.inf


def download_button(space: Workspace, analysis: AnyStudy, name: str, *, primary: bool = False) -> None:
    t, export, key = space.t, EXPORTS[name], f"download_{name}"
    button = partial(
        st.download_button,
        t("export.download", extension=export.extension.rpartition(".")[2]),
        file_name=f"{_file_stem(analysis)}.{export.extension}",
        mime=export.mime,
        key=key,
        on_click="ignore",
        type="primary" if primary else "secondary",
        icon=":material/download:",
    )
    if len(analysis.dataset) <= _MADE_ON_CLICK:
        button(partial(_make_on_click, space.draft(_Downloads), name, analysis, t))
        return
    with guarded():
        title, start = Message(f"export.{name}"), Message("export.prepare")
        if content := run_job(key, (analysis, t), partial(_make, name, analysis, t), title, button=start):
            button(content)


@st.fragment(run_every=_POLL_SECONDS)
def watch_downloads(space: Workspace) -> None:
    """A file is made on a thread that cannot write to the page, so the page looks for what that thread left."""
    downloads, t = space.draft(_Downloads), space.t
    if downloads.failure:
        st.error(t.markdown(downloads.failure), icon=":material/error:")
    running = {name: job for name, job in downloads.jobs.items() if not (job.cancelling or job.wait(0))}
    slow = {name: job for name, job in running.items() if job.age > _QUIET_SECONDS}
    is_cancelled = time.monotonic() < downloads.cancelled_at + _NOTE_SECONDS
    if slow or is_cancelled:
        with st.container(key="downloads", gap="xsmall"):
            for name, job in slow.items():
                progress_row(job, f"making_{name}", Message(f"export.{name}"), t)
            if is_cancelled:
                st.container(key="downloads_cancelled").info(t("export.cancelled"), icon=":material/stop_circle:")


def _make_on_click(downloads: _Downloads, name: str, analysis: AnyStudy, t: Translator) -> bytes:
    """Streamlit's thread waits here for a job, which the page can watch and cancel."""
    job = Job(name, partial(_make, name, analysis, t))
    with _CHANGING:
        downloads.failure, downloads.jobs = None, downloads.jobs | {name: job}
    while not job.wait(_WATCH_SECONDS) and not job.cancelling:
        pass
    with _CHANGING:
        downloads.jobs = {other: each for other, each in downloads.jobs.items() if each is not job}
    if job.cancelling:
        downloads.cancelled_at = time.monotonic()
        raise CancelledError
    if isinstance(job.error, UserError):
        downloads.failure = job.error.message
    if job.error:
        raise job.error
    assert job.result is not None
    return job.result


def _is_no_cancellation(record: logging.LogRecord) -> bool:
    error = record.exc_info[1] if record.exc_info else None
    return not (error and isinstance(error.__cause__, CancelledError))


# Streamlit would print a traceback for a download that the visitor has cancelled.
logging.getLogger("streamlit.runtime.backend_operation_handler").addFilter(_is_no_cancellation)


def _make(name: str, analysis: AnyStudy, t: Translator, progress: Progress) -> bytes:
    try:
        with reporting(progress):
            return EXPORTS[name].write(analysis, t)
    except CancelledError:
        raise
    except UserError as error:
        reason = error.message
    except MemoryError:
        reason = Message("shell.out_of_memory")
    except Exception:
        _LOG.exception("The %s export failed", name)
        reason = Message("export.our_fault")
    raise UserError(Message("export.failed", file=Message(f"export.{name}"), reason=reason))


def _file_stem(analysis: AnyStudy) -> str:
    source = analysis.example or PurePath(analysis.dataset.title).stem
    about = analysis.settings.family if isinstance(analysis, Analysis) else analysis.indicator.response[:30]
    return "-".join(re.findall(r"[^\W_]+", f"{source[:60]} {about}")).lower()
