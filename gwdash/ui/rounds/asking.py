"""The questions about a new round. Only what is new in it is asked about."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from gwdash.dataset import Dataset, updating
from gwdash.dataset.file_periods import lacks_year, time_columns
from gwdash.dataset.recipe import Renaming
from gwdash.dataset.updating import Arrival, Update
from gwdash.reading import Table
from gwdash.texts import Message, Notice, Text, UserError
from gwdash.ui import controls
from gwdash.ui.data.fixing import fix_names
from gwdash.ui.data.understood import understood_panel
from gwdash.ui.rounds.taking import Pending, RoundDraft, may_be_renamed, revise, take
from gwdash.ui.widgets import markdown, section, show_notice
from gwdash.ui.workspace import Workspace

_MOST_ASKED = 12


def is_asking(space: Workspace, before: Dataset) -> bool:
    """Draws the questions, if a round of these data is waiting for answers."""
    draft, t = space.draft(RoundDraft), space.t
    if (pending := draft.pending) is None or pending.update.before is not before:
        draft.pending = None
        return False
    update = pending.update
    section(Message("rounds.replace" if update.replaces else "rounds.add"), t, Message("rounds.asking"))
    if pending.error:
        show_notice(Notice("warning", pending.error), t)
    with st.container(horizontal=True):
        st.button(
            t("rounds.go_on"), "round_take", on_click=take, args=(space,), type="primary", disabled=not pending.updated
        )
        st.button(t("shell.cancel"), "round_cancel", on_click=setattr, args=(draft, "pending", None))
    _places(space, pending)
    for number, arrival in enumerate(update.arrivals):
        with st.container(border=True):
            _file(space, update, arrival, f"round_{number}")
    return True


def _use(space: Workspace, update: Update, old: Arrival, new: Arrival) -> None:
    revise(space, replace(update, arrivals=tuple(new if one is old else one for one in update.arrivals)))


def _file(space: Workspace, update: Update, arrival: Arrival, key: str) -> None:
    t, later = space.t, arrival.round

    def use(**changes: Any) -> None:
        _use(space, update, arrival, replace(arrival, round=replace(later, **changes)))

    st.markdown(f"**{markdown(later.file, t)}**")
    try:
        old, new = update.tables(arrival)
        lacking, extra = update.unpaired(arrival)
    except UserError:
        new = None
    else:
        with st.container(horizontal=True):
            if new is not None and _is_undated(new) and not update.replaces:
                _period(
                    Message("rounds.period_of", file=later.file),
                    f"{key}_period",
                    later.period,
                    lambda typed: use(period=typed),
                )
            if _is_undated(old) and not update.replaces:

                def tell(typed: str) -> None:
                    _use(space, update, arrival, replace(arrival, old_period=typed))

                _period(Message("rounds.period_of", file=old.name), f"{key}_old", arrival.old_period, tell)
        ours = [*(one.ours for one in later.renamed), *lacking]
        theirs = [*(one.theirs for one in later.renamed), *extra]
        if theirs:
            _pairs(
                "rounds.which_column", ours, theirs, later.renamed, lambda pairs: use(renamed=pairs), f"{key}_column"
            )
    reading = understood_panel(new, later.reading, t, key)
    if reading != later.reading:
        changed = replace(later, reading=reading)
        try:
            _use(space, update, arrival, updating.reread(update, arrival, changed))
        except UserError:
            use(reading=reading)
        st.rerun()


def _is_undated(table: Table) -> bool:
    time = time_columns(table.frame)
    return not time or lacks_year(table.frame, time)


def _period(label: Message, key: str, value: str, use: Any) -> None:
    hint = Message("rounds.period_hint")
    controls.text(label, key=key, value=value, on_change=lambda typed: use(typed.strip()), placeholder=hint, width=320)


def _pairs(question: str, ours: list[str], theirs: list[str], pairs: tuple[Renaming, ...], use: Any, key: str) -> None:
    """For each of the study's names, which of the file's it is."""

    def pair(name: str, chosen: str) -> None:
        others = tuple(one for one in pairs if one.ours != name and one.theirs != chosen)
        use((*others, Renaming(chosen, name)) if chosen else others)

    options: dict[str, Text] = {"": Message("rounds.none_of_them"), **{name: name for name in sorted(theirs)}}
    with st.container(horizontal=True):
        for number, name in enumerate(sorted(ours)[:_MOST_ASKED]):
            chosen = next((one.theirs for one in pairs if one.ours == name), "")
            label = Message(question, name=name)
            controls.select(
                label, options, key=f"{key}_{number}", value=chosen, on_change=partial(pair, name), width=320
            )


def _places(space: Workspace, pending: Pending) -> None:
    update, updated = pending.update, pending.updated
    main = next((one for one in update.arrivals if one.join is None), None)
    if main and (main.round.same_places or may_be_renamed(pending)):
        pairs = main.round.same_places
        gone, fresh = update.unpaired_places(main)

        def use(chosen: tuple[Renaming, ...]) -> None:
            _use(space, update, main, replace(main, round=replace(main.round, same_places=chosen)))

        st.caption(space.t("rounds.perhaps_renamed"))
        _pairs("rounds.which_place", gone, fresh, pairs, use, "round_place")
    if updated is None or not updated.newly_unplaced:
        return
    show_notice(Notice("info", Message("rounds.unplaced", names=updated.newly_unplaced)), space.t)
    regions = updated.loaded.placed.regions
    if regions and not any(notice.message.key == "rounds.not_in_project" for notice in regions.notices):
        fix_names(
            space, regions.matching, update.matches, lambda new: revise(space, replace(update, matches=new)), "round"
        )
