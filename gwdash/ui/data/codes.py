"""Asking whose codes a table holds."""

from functools import partial

import streamlit as st

from gwdash.dataset import Placement
from gwdash.dataset.locations import Regions
from gwdash.regions import LAYERS, CodeSystem
from gwdash.texts import Message, Text
from gwdash.ui import controls
from gwdash.ui.data.draft import change_placement
from gwdash.ui.workspace import Workspace

_SYSTEMS: dict[CodeSystem, str] = {"bps": "BPS", "kemendagri": "Kemendagri"}


def ask_whose_codes(space: Workspace, regions: Regions) -> None:
    t, doubted = space.t, [one for one in regions.matching.unmatched if one.doubt == "code"]
    example = next((one for one in doubted if len(one.suggestions) == 2 and regions.layer in LAYERS), None)
    with st.container(border=True, key="data_whose_codes", gap="xsmall"):
        st.markdown(f"**{t.markdown('atlas.whose_codes', column=regions.columns.left)}**")
        said = [Message("atlas.codes_differ", count=len(doubted))]
        if example:
            bps, kemendagri = example.suggestions
            said.append(Message("atlas.code_example", code=example.name, bps=bps, kemendagri=kemendagri))
        st.caption(" ".join(map(t.markdown, [*said, Message("atlas.codes_advice")])))
        with st.container(horizontal=True, gap="xsmall"):
            for system, name in _SYSTEMS.items():
                label = t("atlas.codes_of", system=name)
                st.button(label, key=f"data_codes_{system}", on_click=partial(_choose, space, system))


def codes_control(space: Workspace, placement: Placement) -> None:
    """For changing an answer."""
    if placement.bps_codes or placement.kemendagri_codes:
        options: dict[CodeSystem, Text] = {**_SYSTEMS, "": Message("atlas.codes_unknown")}
        controls.segments(
            Message("atlas.code_system"),
            options,
            key="data_code_system",
            value="kemendagri" if placement.kemendagri_codes else "bps",
            on_change=partial(_choose, space),
        )


def _choose(space: Workspace, system: CodeSystem) -> None:
    change_placement(space, bps_codes=system == "bps", kemendagri_codes=system == "kemendagri")
