"""The conclusion comes by itself, after a page has drawn the chosen model, and stays for as long as it is true."""

from dataclasses import dataclass, replace

import streamlit as st

from gwdash.analysis.fitting.conclusion import conclude
from gwdash.analysis.fitting.engine import Progress
from gwdash.analysis.fitting.shared import shared_conclusion
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.conclusion import Conclusion
from gwdash.analysis.spec.rivals import basis_of
from gwdash.texts import Message, UserError
from gwdash.ui.guard import guarded
from gwdash.ui.jobs import run_job
from gwdash.ui.routes import viewed_project
from gwdash.ui.workspace import Workspace

_SLOT = "conclusion"
_MOST_KEPT = 8


@dataclass
class _Conclusions:
    """The latest few, each with the digest of its data, so that going back to an earlier α costs no wait."""

    known: tuple[tuple[str, Conclusion], ...] = ()


def known_conclusion(space: Workspace) -> Conclusion | None:
    """For the present data and settings, if it has been reached."""
    dataset, settings, last, draft = space.dataset, space.settings, space.last_analysis, space.draft(_Conclusions)
    if dataset is None or settings is None:
        return None
    arrived = [(last.dataset.digest, last.conclusion)] if last and last.conclusion else []
    job = space.jobs.get(_SLOT)
    if job and job.wait(0) and job.result:
        arrived.append(job.result)
    draft.known = (*(entry for entry in draft.known if entry not in arrived), *dict.fromkeys(arrived))[-_MOST_KEPT:]
    if job and job.key != (dataset.digest, basis_of(settings)):
        space.jobs.pop(_SLOT).cancel()
    return next((one for digest, one in draft.known if digest == dataset.digest and one.is_for(settings)), None)


def with_known_conclusion(space: Workspace, analysis: Analysis) -> Analysis:
    found = known_conclusion(space)
    return analysis if analysis.conclusion or found is None else replace(analysis, conclusion=found)


def await_conclusion(space: Workspace, analysis: Analysis) -> None:
    """Shows the progress, and runs the page again when it is done. Call it last, in a container made earlier."""
    if analysis.conclusion or viewed_project():
        return
    with guarded():
        try:
            if _reached(space, analysis):
                st.rerun()
        except UserError as error:
            st.warning(space.t.markdown("answer.failed", reason=error.message), icon=":material/warning:")


def _reached(space: Workspace, analysis: Analysis) -> bool:
    dataset, basis = analysis.dataset, basis_of(analysis.settings)
    shared = shared_conclusion(analysis.example, dataset, basis)

    def work(progress: Progress) -> tuple[str, Conclusion]:
        def reach() -> Conclusion:
            return conclude(dataset, basis, progress=progress)

        return dataset.digest, shared.get(reach) if shared else reach()

    return run_job(_SLOT, (dataset.digest, basis), work, Message("answer.running")) is not None
