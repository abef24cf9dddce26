"""Choosing one place. The choice is the workspace's, so it follows the visitor from page to page."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.workspace import Workspace

# A longer list makes every click slow, so it is narrowed by typing first.
_LISTED_AT_MOST = 1000


def place_picker(
    space: Workspace,
    *,
    key: str,
    rows: Sequence[int] | NDArray[np.int64] | None = None,
    label: Message | None = None,
    default: int | None = None,
    optional: bool = False,
    labelled: bool = True,
) -> int | None:
    """The chosen row of the dataset, among `rows`. Give a map ``on_click=space.choose_place`` to tie the two."""
    assert space.dataset is not None
    names = space.dataset.names
    offered: list[int] = list(range(len(names))) if rows is None else np.asarray(rows).tolist()
    chosen = space.place if space.place in offered else default
    if len(offered) > _LISTED_AT_MOST:
        typed = controls.text(Message("shell.find_place"), key=f"{key}.find", icon=":material/search:").casefold()
        offered = [row for row in offered if typed in names[row].casefold()][:_LISTED_AT_MOST]
        offered += [] if chosen is None or chosen in offered else [chosen]
    return controls.select(
        label or Message("shell.place"),
        {row: names[row] for row in offered},
        key=key,
        value=chosen,
        on_change=space.choose_place,
        label_visibility="visible" if labelled else "collapsed",
        **({"placeholder": Message("shell.choose_place")} if optional else {}),
    )
