"""A button that makes its file when it is clicked, and says so when that fails."""

import logging
import re
from concurrent.futures import CancelledError
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath

import streamlit as st

from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.outcome_study import AnyStudy
from gwdash.exports import EXPORTS
from gwdash.texts import Message, Translator, UserError
from gwdash.ui.guard import guarded
from gwdash.ui.jobs import run_job
from gwdash.ui.workspace import Workspace

# The browser gives up on a download that takes minutes to make, so for more rows the file is prepared first.
_MADE_ON_CLICK = 5_000
_POLL_SECONDS = 2
_LOG = logging.getLogger("gwdash")


@dataclass
class _Failures:
    last: Message | None = None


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
        button(partial(_make_on_click, space.draft(_Failures), name, analysis, t))
        return
    with guarded():
        title, start = Message(f"export.{name}"), Message("export.prepare")
        if content := run_job(key, (analysis, t), lambda _: _make(name, analysis, t), title, button=start):
            button(content)


@st.fragment(run_every=_POLL_SECONDS)
def show_failures(space: Workspace) -> None:
    """A file is made on a thread that cannot write to the page, so the page looks for what that thread left."""
    if message := space.draft(_Failures).last:
        st.error(space.t.markdown(message), icon=":material/error:")


def _make_on_click(failures: _Failures, name: str, analysis: AnyStudy, t: Translator) -> bytes:
    failures.last = None
    try:
        return _make(name, analysis, t)
    except UserError as error:
        failures.last = error.message
        raise


def _make(name: str, analysis: AnyStudy, t: Translator) -> bytes:
    try:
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
