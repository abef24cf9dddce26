"""Cases of what, out of what, which way is bad, and the target."""

from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.outcome import Outcome, with_target
from gwdash.analysis.spec.indicator import Indicator, check_indicator, likely_indicator
from gwdash.dataset.denominators import are_trials
from gwdash.texts import Message, Text, UserError
from gwdash.ui import controls
from gwdash.ui.workspace import Workspace


def questions(space: Workspace, briefing: Briefing) -> None:
    """With a model, what is counted is the model's to say."""
    outcome, asked = briefing.outcome, briefing.outcome.indicator
    if not briefing.has_model:
        _what_is_counted(space, outcome)
    controls.segments(
        Message("priority.ask_way"),
        {False: Message("priority.way_bad"), True: Message("priority.way_good")},
        key="briefing_way",
        value=asked.higher_is_better,
        on_change=lambda is_good: _take(space, lambda: replace(asked, higher_is_better=is_good)),
    )
    label = Message("priority.ask_target_each" if outcome.kind == "count" else "priority.ask_target")
    if outcome.kind != "count" and outcome.quoted_in:
        label = Message("priority.ask_target_in", unit="%" if outcome.is_share else outcome.quoted_in)
    controls.number(
        label,
        key="briefing_target",
        value=None if asked.target is None else float(asked.target),
        on_change=lambda target: _take(space, lambda: with_target(outcome, target)),
        placeholder=Message("priority.no_target"),
        step=1.0,
        format="%g",
        width=220,
    )
    if briefing.has_model:
        st.caption(space.t("priority.of_model"))


def _what_is_counted(space: Workspace, outcome: Outcome) -> None:
    dataset, asked = outcome.dataset, outcome.indicator
    columns = {name: space.labels.variable(name) for name in (*dataset.numeric_variables, *asked.columns)}
    others: dict[str, Text] = {name: label for name, label in columns.items() if name != asked.response}

    def checked(indicator: Indicator) -> Indicator:
        check_indicator(dataset, indicator)
        return indicator

    def out_of(name: str) -> Indicator:
        measures = {column: dataset.measure(column) for column in columns}
        trials = bool(name) and are_trials(dataset.frame, measures, asked.response, name)
        return checked(Indicator(asked.response, name or None, trials, asked.higher_is_better))

    controls.select(
        Message("priority.ask_response"),
        columns,
        key="briefing_response",
        value=asked.response,
        on_change=lambda name: _take(space, lambda: checked(likely_indicator(dataset, name) or Indicator(name))),
    )
    if asked.denominator or dataset.measure(asked.response).kind != "rate":
        controls.select(
            Message("priority.ask_denominator"),
            {"": Message("priority.ask_nothing")} | others,
            key="briefing_denominator",
            value=asked.denominator or "",
            on_change=lambda name: _take(space, lambda: out_of(name)),
        )


def _take(space: Workspace, answer: Callable[[], Indicator]) -> None:
    try:
        space.indicator = answer()
    except UserError as error:
        space.say(error.message)
