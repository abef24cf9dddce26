"""What a link can hold: a lesson's state, and an example's page, map and place. Never a visitor's own data."""

import math
import re

import streamlit as st

from gwdash.analysis.spec.studies import STUDIES
from gwdash.ui.keeping import untouched_example
from gwdash.ui.routes import go_to
from gwdash.ui.visitors import tab
from gwdash.ui.workspace import Workspace

_OF_LESSONS = (
    "source kernel place term step bandwidth accuracy_bandwidth surface noise chance_bandwidth errors shown "
    "correction sample"
)
# For each page, the choices that go in its address, by their names there.
_CHOICES = {
    "learn": {"lesson": "learn"} | {name: f"learn.{name}" for name in _OF_LESSONS.split()},
    "results": {"view": "results_view", "map": "shown_map"},
    "briefing": {"map": "briefing_layer"},
}
_LINKED = "address.recommended"
"""The choice that remembers which of an example's analyses the address last named."""
_WHOLE = ("learn.place", "learn.term", "learn.sample", "briefing_layer")
_POSITIVE = ("learn.bandwidth", "learn.accuracy_bandwidth", "learn.chance_bandwidth", "learn.noise")


def follow(space: Workspace, page: str) -> None:
    """`page` is empty at the root. Later in a visit the address only echoes the page, and is not read again."""
    if st.session_state.get("address_read"):
        return
    st.session_state["address_read"] = True
    asked = st.query_params.to_dict()
    example, is_recommended = asked.get("example"), asked.get("analysis") == "recommended"
    if example is not None and example not in STUDIES:
        st.warning(space.t.markdown("shell.unknown_example", name=example[:60], names=list(STUDIES)))
    elif example and not (page and _is_reload(space, example, is_recommended)):
        space.open_example(example, recommended=is_recommended)
        space.choices[_LINKED] = is_recommended
        space.choices |= {"learn.source": "own"} if page == "learn" else {}
    for name, key in _CHOICES.get(page or "results", {}).items():
        if (value := _parsed(key, asked.get(name, ""))) is not None:
            space.choices[key] = value
    row = _parsed("learn.place", asked.get("row", ""))
    if example and space.example == example and space.dataset is not None and isinstance(row, int):
        space.choose_place(row if row < len(space.dataset) else None)
    if example in STUDIES and page in ("", "data"):
        go_to("results")


def _is_reload(space: Workspace, example: str, is_recommended: bool) -> bool:
    """A reload must not undo what was done to the example since. A link to its other analysis is no reload."""
    untouched, is_open = untouched_example(space)
    linked = space.choices.get(_LINKED, is_open if untouched else is_recommended)
    return tab().is_returning and space.example == example and linked == is_recommended


def write(space: Workspace, page: str) -> None:
    example, is_recommended = untouched_example(space) if page else ("", False)
    if example:
        space.choices[_LINKED] = is_recommended
    if page == "learn" and space.choices.get("learn.source") != "own":
        example = ""
    wanted = ({"example": example} | ({"analysis": "recommended"} if is_recommended else {})) if example else {}
    if example or page == "learn":
        chosen = {name: space.choices.get(key) for name, key in _CHOICES.get(page, {}).items()}
        wanted |= {name: str(value).removesuffix(".0") for name, value in chosen.items() if value is not None}
    if example and page in _CHOICES and space.place is not None:
        wanted["row"] = str(space.place)
    if wanted != st.query_params.to_dict():
        st.query_params.from_dict(wanted)


def _parsed(key: str, typed: str) -> str | float | None:
    """A word that is not among a control's options is passed over by that control."""
    if key in _WHOLE:
        return int(typed) if re.fullmatch("[0-9]{1,6}", typed) else None
    if key in _POSITIVE:
        is_number = re.fullmatch(r"[0-9]{1,6}(\.[0-9]{1,6})?", typed) and float(typed) > 0
        return math.inf if typed == "inf" else float(typed) if is_number else None
    return typed[:80] or None
