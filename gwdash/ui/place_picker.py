"""Choosing one place. The choice is the workspace's, so it follows the visitor from page to page."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
import streamlit as st
from numpy.typing import NDArray

from gwdash.dataset import Dataset, Timeline
from gwdash.regions.search import search_names
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.workspace import Workspace

# A longer list makes every click slow, so it is narrowed by typing first.
_LISTED_AT_MOST = 1000
_PHONE_PIXELS = 640


def place_picker(
    space: Workspace,
    *,
    key: str,
    rows: Sequence[int] | NDArray[np.int64] | None = None,
    label: Message | None = None,
    default: int | None = None,
    optional: bool = False,
    labelled: bool = True,
    dataset: Dataset | None = None,
) -> int | None:
    """The chosen row of the dataset, among `rows`. Give a map ``on_click=space.choose_place`` to tie the two."""
    dataset = space.dataset if dataset is None else dataset
    assert dataset is not None
    names, timeline = dataset.names, dataset.timeline
    offered: list[int] = list(range(len(names))) if rows is None else np.asarray(rows).tolist()
    chosen = space.place if space.place in offered else default
    periods: dict[int, str] = {}
    if timeline:
        names = tuple(timeline.place_names[place] for place in timeline.places)
        offered, periods = _places_and_periods(timeline, offered, chosen)
    searched = list(offered)

    def matching(typed: str) -> list[int]:
        return [searched[position] for position in search_names(typed, [names[row] for row in searched])]

    def find(typed: str) -> None:
        if found := matching(typed):
            space.choose_place(found[0])
        else:
            space.say(Message("workspace.no_place", name=typed[:60]))

    if len(offered) > _LISTED_AT_MOST:
        typed = controls.text(Message("shell.find_place"), key=f"{key}.find", icon=":material/search:")
        offered = (matching(typed) if typed else offered)[:_LISTED_AT_MOST]
        offered += [] if chosen is None or chosen in offered else [chosen]
    shared: dict[str, Any] = {
        "on_change": space.choose_place,
        "label_visibility": "visible" if labelled else "collapsed",
    }
    empty: dict[str, Any] = {"placeholder": Message("shell.choose_place")} if optional else {}
    with st.container(horizontal=True, gap="xsmall") if timeline else nullcontext():
        place = controls.select(
            label or Message("shell.place"),
            {row: names[row] for row in offered},
            key=key,
            value=chosen,
            on_typed=find,
            **shared,
            **empty,
        )
        if len(periods) > 1:
            controls.select(Message("prepare.period"), periods, key=f"{key}.period", value=chosen, width=120, **shared)
    return place


def bring_into_sight(key: str, place: int | None) -> None:
    """On a phone the columns are stacked, so the card under `key` is scrolled to when another place is chosen."""
    known, st.session_state[f"sighted_{key}"] = st.session_state.get(f"sighted_{key}", place), place
    if place is not None and place != known:
        scroll = f"document.querySelector('.st-key-{key}')?.scrollIntoView({{behavior: 'smooth'}})"
        script = f"<script>/* {place} */ if (innerWidth <= {_PHONE_PIXELS}) setTimeout(() => {scroll}, 300)</script>"
        with st.container(key=f"unseen_{key}"):
            st.html(script, unsafe_allow_javascript=True)


def _places_and_periods(timeline: Timeline, rows: list[int], chosen: int | None) -> tuple[list[int], dict[int, str]]:
    """A row for each place, in the chosen row's period or else its latest; and the chosen place's rows by period."""
    in_order = sorted(rows, key=lambda row: timeline.periods[row])
    latest = {timeline.places[row]: row for row in in_order}
    if chosen is None:
        return [latest[place] for place in sorted(latest)], {}
    latest |= {timeline.places[row]: row for row in rows if timeline.periods[row] == timeline.periods[chosen]}
    own = [row for row in in_order if timeline.places[row] == timeline.places[chosen]]
    return [latest[place] for place in sorted(latest)], {row: timeline.labels[timeline.periods[row]] for row in own}
