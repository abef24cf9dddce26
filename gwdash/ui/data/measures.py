"""What each column is taken to measure, and the way to overrule it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import get_args

import pandas as pd
import streamlit as st

from gwdash.dataset import Dataset, Recipe
from gwdash.dataset.denominators import likely_outcome
from gwdash.dataset.measures import MeasureKind, Stated, scale_notice, unit_name, units_of
from gwdash.dataset.prepare import restated
from gwdash.reading import Table
from gwdash.texts import Message, Translator
from gwdash.ui import controls
from gwdash.ui.data.draft import change
from gwdash.ui.workspace import Workspace

_KINDS = get_args(MeasureKind)


def measures_panel(
    space: Workspace, dataset: Dataset, recipe: Recipe | None = None, table: Table | None = None
) -> None:
    """`table` is the one before any preparation. A reopened project has none, and can only be read."""
    t, measures = space.t, dataset.variable_measures
    if not measures:
        return
    counts = Counter(measure.kind for measure in measures.values())
    summary = [Message(f"measures.some_{kind}", count=counts[kind]) for kind in _KINDS if counts[kind]]
    scales = [scale_notice(name, measure) for name, measure in measures.items() if measure.is_denominator]
    of_rates = [notice for notice in dataset.notices if notice.message.key in ("measures.scaled", "measures.no_rate")]
    if remarks := dict.fromkeys(t.markdown(notice.message) for notice in (*scales, *of_rates) if notice):
        st.caption(" ".join(remarks))
    with st.expander(t.markdown("measures.title", summary=summary), icon=":material/straighten:", key="measures"):
        st.caption(t("measures.about"))
        if recipe and table:

            def state(column: str, stated: Stated | None) -> None:
                change(space, preparation=restated(table, recipe.preparation, column, stated))

            _overrule(dataset, state, t)
        st.dataframe(_listing(dataset, t), hide_index=True)


def _overrule(dataset: Dataset, state: Callable[[str, Stated | None], None], t: Translator) -> None:
    measures = dataset.variable_measures
    with st.container(horizontal=True, vertical_alignment="bottom"):
        column = controls.select(Message("measures.column"), {name: name for name in measures}, key="measures.column")
        measure = measures[column]
        stated = Stated(column, measure.kind, measure.unit)

        def choose_kind(kind: MeasureKind) -> None:
            state(column, Stated(column, kind, measure.unit if measure.unit in units_of(kind) else ""))

        kinds = {kind: t.sentence(Message(f"measures.kind_{kind}")) for kind in _KINDS}
        controls.select(
            Message("measures.holds"), kinds, key="measures.kind", value=measure.kind, on_change=choose_kind
        )
        controls.select(
            Message("measures.unit"),
            {unit: t.sentence(unit_name(unit)) for unit in units_of(measure.kind)},
            key="measures.unit",
            value=measure.unit,
            on_change=lambda unit: state(column, replace(stated, unit=unit)),
            disabled=len(units_of(measure.kind)) == 1,
        )
        if measure.basis == "user":
            st.button(
                t("measures.undo"), key="measures_undo", on_click=state, args=(column, None), icon=":material/undo:"
            )
    st.caption(t(f"measures.about_{measure.kind}"))


def _listing(dataset: Dataset, t: Translator) -> pd.DataFrame:
    measures = dataset.variable_measures
    outcomes = (likely_outcome(dataset, name) for name in measures)
    return pd.DataFrame(
        {
            t("measures.column"): list(measures),
            t("measures.holds"): [t.sentence(measure.name) for measure in measures.values()],
            t("measures.out_of"): [(outcome and outcome.denominator) or "" for outcome in outcomes],
            t("measures.basis"): [t(f"measures.basis_{measure.basis}") for measure in measures.values()],
        }
    )
