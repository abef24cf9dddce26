"""The priority list in sentences and in a table."""

from typing import Any

import numpy as np

from gwdash.analysis.report.amounts import amount_in, rounded, unit_of
from gwdash.analysis.report.dating import period_name
from gwdash.analysis.report.priorities.listing import REASONS, Priorities, Reason
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.texts import Message, Text

_NAMED = 3


def finding(priorities: Priorities) -> Message:
    """The briefing's title: the whole area's figure, and where to begin."""
    outcome = priorities.outcome
    if outcome.kind == "count":
        value = outcome.amount(float(np.nansum(priorities.values)))
    else:
        value = outcome.bare(outcome.overall) if outcome.is_share else outcome.amount(outcome.overall)
    state: Text = Message(f"priority.state_{outcome.kind}", response=outcome.name, value=value)
    if outcome.period.label:
        state = Message("priority.state_in", state=state, period=period_name(outcome.period))
    names: list[Text] = [outcome.places.names[place] for place in priorities.first[:_NAMED]]
    if not names:
        return Message("priority.finding_none", state=state)
    listed = Message("priority.and", first=names[:-1], last=names[-1]) if names[1:] else names[0]
    return Message("priority.finding", state=state, names=listed)


def tally(priorities: Priorities) -> list[Message]:
    """How many places have a signal, and how the whole area stands."""
    outcome, places = priorities.outcome, len(priorities.values)
    count, doubted = len(priorities.first), int(priorities.marks["check"].sum())
    said = [Message("priority.tally" if count else "priority.tally_none", count=count, places=places)]
    if doubted:
        said.append(Message("priority.tally_doubted", count=doubted))
    if (target := outcome.indicator.target) is not None:
        missing = int((priorities.figures.sign * (priorities.values - target) > 1e-9 * abs(target)).sum())
        reporting = int(np.isfinite(priorities.values).sum())
        said.append(Message("priority.tally_target", target=outcome.target, count=missing, places=reporting))
    return said


def order_rule(priorities: Priorities) -> Message:
    has_cases = np.isfinite(priorities.above).any()
    then = Message(f"priority.then_{_way(priorities)}", benchmark=_benchmark(priorities, bare=True))
    return Message("priority.rule", then=then if has_cases else Message(f"priority.then_{_way(priorities)}_figure"))


def priority_notes(priorities: Priorities) -> list[Message]:
    """The rule of the order, and then what could not be judged."""
    outcome, change = priorities.outcome, priorities.change
    notes = [order_rule(priorities), Message(f"priority.reading_{_way(priorities)}")]
    moves_are_known = change is not None and np.isfinite(change.spread).any()
    if outcome.kind == "count":
        notes.append(Message("priority.no_denominator"))
    elif not (priorities.figures.counted or moves_are_known):
        notes.append(Message("priority.chance_unknown"))
    if change and not moves_are_known:
        notes.append(Message("priority.moves_unknown"))
    elif change:
        key = "priority.compared" if change.same_season else "priority.other_season"
        notes.append(Message(key, period=period_name(outcome.periods[change.period])))
    if outcome.rates and outcome.rates.smoothed.any():
        notes.append(Message("priority.as_recorded"))
    return notes


def reason_name(priorities: Priorities, reason: Reason) -> Message:
    is_turned = reason == "high" and priorities.figures.sign < 0
    return Message(f"priority.name_{'low' if is_turned else reason}")


def reasons_in_words(priorities: Priorities, place: int) -> list[tuple[Reason, Message]]:
    """A phrase for each reason, with its figures; and one for each doubt."""
    outcome, way, said = priorities.outcome, _way(priorities), list[tuple[Reason, Message]]()
    marked, persistence = priorities.reasons(place), priorities.persistence
    if "high" in marked:
        said.append(("high", Message(f"priority.high_{way}", benchmark=_benchmark(priorities))))
    if "persistent" in marked and persistence:
        often = {"times": int(persistence.times[place]), "periods": int(persistence.periods[place])}
        said.append(("persistent", Message(f"priority.persistent_{way}", count=persistence.worst, **often)))
    if "many" in marked and priorities.benchmark is None:
        share = round(100 * priorities.cases[place] / np.nansum(priorities.values))
        said.append(("many", Message("priority.many_of_all", cases=_cases(priorities, place), share=share)))
    elif "many" in marked:
        benchmark = _benchmark(priorities, bare=True)
        said.append(("many", Message(f"priority.many_{way}", cases=_cases(priorities, place), benchmark=benchmark)))
    if "worse" in marked:
        said.append(("worse", Message(f"priority.worse_{way}", **_since(priorities, place))))
    for doubt in (doubt for doubt, holds in priorities.doubts.items() if holds[place]):
        values: dict[str, Any] = {"response": outcome.name, "cases": outcome.cases[place], "base": outcome.base[place]}
        values["denominator"] = outcome.labels.variable(outcome.denominator or "")
        if doubt in ("jump", "base"):
            values |= _since(priorities, place)
        if doubt == "stated" and (stated := priorities.stated):
            column, worked_out = outcome.labels.variable(stated.column), rounded(stated.worked_out[place])
            values |= {"column": column, "stated": stated.stated[place], "worked_out": worked_out}
        key = "negative" if doubt == "impossible" and not outcome.denominator else doubt
        said.append(("check", Message(f"priority.doubt_{key}", **values)))
    return said


def priority_table(priorities: Priorities, places: list[int] | None = None) -> ResultTable:
    """Of some places in order, or else of all."""
    outcome = priorities.outcome
    order = priorities.order if places is None else np.array(places, dtype=np.intp)
    listed = len(priorities.first)
    columns = [
        Column(Message("rates.rank"), [rank if rank <= listed else None for rank in range(1, len(order) + 1)]),
        Column(Message("table.place"), [outcome.places.names[place] for place in order]),
        Column(outcome.dated_title, [outcome.figure(value) for value in priorities.values[order]]),
    ]
    if outcome.denominator:
        columns.append(Column(outcome.name, priorities.cases[order]))
    if np.isfinite(priorities.above).any():
        header = Message(f"priority.column_{_way(priorities)}", benchmark=_benchmark(priorities, bare=True))
        columns.append(Column(header, priorities.above[order].round(0 if outcome.in_single_cases else 2)))
    columns.append(Column(Message("priority.reasons"), [all_reasons(priorities, place) for place in order]))
    return ResultTable(Message("priority.table"), tuple(columns), tuple(priority_notes(priorities)))


def all_reasons(priorities: Priorities, place: int, among: tuple[Reason, ...] = REASONS) -> Text:
    text: Text = ""
    for reason, phrase in (said for said in reasons_in_words(priorities, place) if said[0] in among):
        named = Message("priority.named", name=reason_name(priorities, reason), phrase=phrase)
        text = Message("priority.joined", first=text, second=named) if text else named
    return text


def _way(priorities: Priorities) -> str:
    return "above" if priorities.figures.sign > 0 else "below"


def _benchmark(priorities: Priorities, *, bare: bool = False) -> Message:
    outcome = priorities.outcome
    has_target = outcome.indicator.target is not None
    name = Message("priority.the_target" if has_target else f"priority.the_{'area' if outcome.rates else 'middle'}")
    if bare:
        return name
    return Message("priority.valued", name=name, value=outcome.target if has_target else outcome.bare(outcome.overall))


def _cases(priorities: Priorities, place: int) -> Message | float:
    outcome = priorities.outcome
    cases = float((priorities.cases if priorities.benchmark is None else priorities.above)[place])
    if outcome.in_single_cases:
        return float(round(cases))
    unit = unit_of(outcome.dataset, outcome.labels, outcome.column)
    return amount_in(rounded(cases), unit or Message(f"priority.{outcome.dataset.measure(outcome.column).unit}"))


def _since(priorities: Priorities, place: int) -> dict[str, Any]:
    outcome, figures, change = priorities.outcome, priorities.figures, priorities.change
    assert change is not None
    return {
        "before": outcome.bare(figures.rates[place, change.period] * outcome.scale),
        "now": outcome.bare(priorities.values[place]),
        "base_before": figures.base[place, change.period],
        "period": period_name(outcome.periods[change.period]),
    }
