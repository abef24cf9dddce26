"""The way in to the next round, and what changed with the last one."""

from functools import partial

import streamlit as st

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.changes import change_sentences, last_round, revision_table, round_heading, what_changed
from gwdash.dataset import Dataset
from gwdash.texts import Message
from gwdash.ui.data.opening import upload_box, word_upload_boxes
from gwdash.ui.rounds.taking import RoundDraft, keep_old_figures, receive, undo
from gwdash.ui.routes import viewed_project
from gwdash.ui.widgets import show_table
from gwdash.ui.workspace import Workspace


def next_round_button(space: Workspace, dataset: Dataset) -> None:
    t, turn = space.t, space.draft(RoundDraft).turn
    if dataset.recipe is None:
        return
    with (
        st.popover(t("rounds.add"), icon=":material/calendar_add_on:", key=f"next_round_{turn}"),
        st.container(width=480),
    ):
        word_upload_boxes(t)
        st.caption(t("rounds.add_about"))
        upload_box(space, Message("rounds.add"), "round_add", partial(receive, space, dataset, replaces=False))
        st.markdown(f"**{t('rounds.replace')}**")
        st.caption(t("rounds.replace_about"))
        upload_box(space, Message("rounds.replace"), "round_replace", partial(receive, space, dataset, replaces=True))


def show_changes(space: Workspace, briefing: Briefing) -> None:
    """Open while the round is fresh, and folded in a study that is reopened later."""
    t, draft, dataset = space.t, space.draft(RoundDraft), briefing.outcome.dataset
    changes, draft.is_unseen = last_round(dataset), False
    if changes is None or (what := what_changed(briefing)) is None:
        return
    taken = draft.taken if draft.taken and draft.taken.changes is changes and not viewed_project() else None
    label = f"**{t('rounds.what_changed')}** · {t.markdown(round_heading(dataset, changes))}"
    with st.container(key="changes"), st.expander(label, expanded=taken is not None, icon=":material/update:"):
        st.markdown(" ".join(map(t.markdown, change_sentences(what))))
        with st.container(horizontal=True, gap="xsmall"):
            if changes.revised:
                with st.popover(t("rounds.revisions"), icon=":material/difference:"), st.container(width=720):
                    show_table(revision_table(dataset, changes), t, titled=False, key="revisions")
            if taken and changes.revised and not taken.update.replaces:
                label = t("rounds.use_new" if changes.kept_old else "rounds.keep_old")
                st.button(label, "round_revised", on_click=keep_old_figures, args=(space, not changes.kept_old))
            if taken:
                st.button(t("rounds.undo"), "round_undo", on_click=undo, args=(space,), icon=":material/undo:")
