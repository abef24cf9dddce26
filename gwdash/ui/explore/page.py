"""Each variable on its own, then in pairs, then around each place."""

from functools import partial

import streamlit as st

from gwdash import charts
from gwdash.analysis.report.descriptives import correlations, descriptive_table, vif_table
from gwdash.analysis.report.outcome import rate_table
from gwdash.analysis.report.warnings import data_warnings
from gwdash.dataset import Dataset
from gwdash.maps.outcome import column_layer, outcome_map
from gwdash.texts import Message
from gwdash.ui import controls
from gwdash.ui.explore.hot_spots import hot_spot_view
from gwdash.ui.explore.local import local_statistics
from gwdash.ui.explore.variables import chosen_outcome, is_filled, named, paired, proposed
from gwdash.ui.figures import show_chart
from gwdash.ui.fitting import require_dataset
from gwdash.ui.map_view import show_map
from gwdash.ui.period_picker import slide_to, slider_period
from gwdash.ui.warnings import show_warnings
from gwdash.ui.widgets import page_header, section, show_table
from gwdash.ui.workspace import Workspace

_MOST_COMPARED = 30


def render(space: Workspace) -> None:
    page_header("explore", space.t)
    dataset = require_dataset(space)
    if not dataset.numeric_variables:
        st.info(space.t.markdown("explore.no_numbers"))
        return
    show_warnings(data_warnings(dataset), space.t)
    views = {"variables": _one_at_a_time, "pairs": _in_pairs, "spots": hot_spot_view, "local": local_statistics}
    view = controls.tabs({name: Message(f"explore.tab_{name}") for name in views}, key="explore")
    views[view](space, dataset)


def _one_at_a_time(space: Workspace, dataset: Dataset) -> None:
    t, numeric = space.t, dataset.numeric_variables
    text = [name for name in dataset.frame.select_dtypes(exclude="number") if name not in dataset.non_variables]
    left, right = st.columns([2, 1], gap="medium")
    with right:
        options = named(space, [*numeric, *text])
        column = controls.select(Message("table.variable"), options, key="explore.variable", value=proposed(space)[0])
        outcome = chosen_outcome(space, dataset, column) if column in numeric else None
        if outcome and (period := slider_period(space, outcome.period)) in outcome.offered_periods:
            outcome = outcome.in_period(period)
        if outcome:
            height = 340 if outcome.rates else 400
            show_chart(charts.histogram(outcome.values, outcome.dated_title, t, height=height), key="histogram")
        else:
            st.caption(t.markdown("explore.text_column", count=dataset.frame[column].nunique()))
    with left:
        if outcome and outcome.rates:
            drawn, layer = outcome_map(outcome)
        else:
            drawn, layer = dataset, column_layer(dataset, column, space.labels)
        show_map(
            drawn,
            layer,
            t,
            key="explore_map",
            height=500,
            clickable=False,
            period=outcome.period if outcome else None,
            on_period=partial(slide_to, space),
        )
    if outcome and outcome.rates:
        show_table(rate_table(outcome, outcome.rates), t)
    show_table(descriptive_table(dataset.frame, numeric, space.labels), t)


def _in_pairs(space: Workspace, dataset: Dataset) -> None:
    t, frame, options = space.t, dataset.frame, named(space, dataset.numeric_variables)
    if len(options) < 2:
        st.info(t.markdown("explore.needs_two"))
        return
    left, right = st.columns([1, 2], gap="medium")
    with left:
        section(Message("explore.scatter"), t, Message("explore.scatter_help"))
        y, x = paired(space, Message("explore.vertical"), Message("explore.horizontal"))
    with right:
        figure = charts.scatter(frame[x].to_numpy(), frame[y].to_numpy(), dataset.names, (options[x], options[y]), t)
        show_chart(figure, key="scatter")
    section(Message("explore.collinearity"), t, Message("explore.collinearity_help"))
    key = f"explore.compared.{hash(tuple(proposed(space)))}"
    label = Message("explore.compared")
    # VIF uses the complete rows, and one column that is nearly empty would leave none.
    usual = [name for name in proposed(space) if is_filled(dataset, name)][:_MOST_COMPARED]
    compared = controls.several(label, options, key=key, value=usual, max_selections=_MOST_COMPARED)
    if left_out := [name for column, name in options.items() if column not in compared]:
        st.caption(t.markdown("explore.not_compared", names=left_out, count=len(left_out)))
    if len(compared) < 2:
        st.info(t.markdown("explore.choose_two"))
        return
    left, right = st.columns([3, 2], gap="medium")
    with left:
        matrix = correlations(frame, compared).to_numpy()
        show_chart(charts.correlation_chart(matrix, [options[name] for name in compared], t), key="correlations")
    with right:
        _inflation(space, dataset, compared)


def _inflation(space: Workspace, dataset: Dataset, compared: tuple[str, ...]) -> None:
    """VIF is about predictors, so the response stays out of it."""
    if space.settings:
        response = space.settings.response
    else:
        options = named(space, dataset.numeric_variables)
        response = controls.select(Message("explore.response"), options, key="explore.response", value=compared[0])
    predictors = [name for name in compared if name != response]
    show_table(vif_table(dataset.frame, predictors, space.labels), space.t)
    if response in compared:
        st.caption(space.t.markdown("explore.vif_without_response", response=space.labels.variable(response)))
