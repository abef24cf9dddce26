"""What changed since the last comparable period, and what the last round did to the data."""

from dataclasses import dataclass

import pandas as pd

from gwdash.analysis.report.briefing import Briefing
from gwdash.analysis.report.dating import label_name, period_name
from gwdash.analysis.report.outcome import Outcome
from gwdash.analysis.report.priorities import figures_of
from gwdash.analysis.report.table import Column, ResultTable
from gwdash.dataset import Dataset
from gwdash.dataset.recipe import Changes
from gwdash.texts import Message, Text

_CSV_COLUMNS = ["place", "period", "column", "old", "new"]


@dataclass(frozen=True, eq=False)
class WhatChanged:
    """A place is an index into `outcome.places`."""

    outcome: Outcome
    previous: Outcome | None
    """In the last period of the same season that has figures, or else the last of any."""
    entered: tuple[int, ...]
    """On the priority list now, and not then; in the list's order."""
    left: tuple[int, ...]
    """On it then, and not now although they have a figure."""
    stayed: tuple[int, ...]
    round: Changes | None
    """None unless the study has taken a new round, and this is its latest period."""
    worse: tuple[int, ...] = ()
    """Those that the list marks as worse than in the last comparable period."""


def last_round(dataset: Dataset) -> Changes | None:
    return dataset.recipe.changes if dataset.recipe else None


def what_changed(briefing: Briefing) -> WhatChanged | None:
    """None for one period that no round has changed."""
    outcome = briefing.outcome
    earlier = [period for period in outcome.offered_periods if period.index < outcome.period.index]
    changes = last_round(outcome.dataset) if outcome.period.index == outcome.periods[-1].index else None
    if not earlier:
        return WhatChanged(outcome, None, (), (), (), changes) if changes else None
    comparable = figures_of(outcome).comparable(outcome.period.index)
    before = briefing.in_period(outcome.periods[comparable[0]] if comparable else earlier[-1])
    now, then = (one.priorities.first if one.priorities else [] for one in (briefing, before))
    were, are, is_known = set(then), set(now), pd.notna(outcome.values)
    return WhatChanged(
        outcome,
        before.outcome,
        entered=tuple(place for place in now if place not in were),
        left=tuple(place for place in then if place not in are and is_known[place]),
        stayed=tuple(place for place in now if place in were),
        round=changes,
        worse=tuple(place for place in now if briefing.priorities and briefing.priorities.marks["worse"][place]),
    )


def change_sentences(what: WhatChanged) -> list[Message]:
    """The whole area's figure, the movements on the priority list, and then the round's own news."""
    outcome, previous, said = what.outcome, what.previous, []
    if previous and outcome.ranked:
        now, then = (one.figure(one.overall) for one in (outcome, previous))
        way = "rose" if now > then else "fell" if now < then else "same"
        subject = Message("rounds.whole_area" if outcome.rates else "rounds.middle_place")
        figures = {"then": outcome.bare(previous.overall), "now": outcome.amount(outcome.overall)}
        periods = {"before": period_name(previous.period), "period": period_name(outcome.period)}
        said.append(Message(f"rounds.{way}", subject=subject, **figures, **periods))
    names = outcome.places.names
    for key, places in (("worse", what.worse), ("entered", what.entered), ("left", what.left)):
        if places:
            said.append(Message(f"rounds.{key}", names=[names[place] for place in places]))
    if what.stayed and not (what.entered or what.left):
        said.append(Message("rounds.same_list"))
    return said + (round_sentences(outcome.dataset, what.round) if what.round else [])


def round_heading(dataset: Dataset, changes: Changes) -> Message:
    if changes.added:
        return Message("rounds.added", periods=_named(dataset, changes.added), files=changes.files)
    return Message("rounds.taken", files=changes.files)


def round_sentences(dataset: Dataset, changes: Changes) -> list[Message]:
    said = []
    if changes.revised:
        periods = _named(dataset, tuple(dict.fromkeys(one.period for one in changes.revisions if one.period)))
        key = "rounds.revisions_declined" if changes.kept_old else "rounds.revisions_taken"
        said.append(Message(key, count=changes.revised, of=Message("rounds.of", periods=periods) if periods else ""))
    removed = _named(dataset, changes.removed)
    listed = {"removed": removed, "new_places": changes.new_places, "absent_places": changes.absent_places}
    return said + [Message(f"rounds.{key}", names=names) for key, names in listed.items() if names]


def _named(dataset: Dataset, labels: tuple[str, ...]) -> list[Text]:
    names = {period.label: period_name(period) for period in dataset.places.periods}
    is_dated = dataset.timeline is None or dataset.timeline.unit not in ("year", "step")
    return [names.get(label, label_name(label) if is_dated else label) for label in labels]


def revision_table(dataset: Dataset, changes: Changes) -> ResultTable:
    rows = changes.revisions
    columns = (
        Column(Message("table.place"), [one.place for one in rows]),
        Column(Message("prepare.period"), _named(dataset, tuple(one.period for one in rows))),
        Column(Message("rounds.column"), [one.column for one in rows]),
        Column(Message("rounds.old"), [one.old for one in rows], ",.12g"),
        Column(Message("rounds.new"), [one.new for one in rows], ",.12g"),
    )
    notes = (Message("rounds.first_revisions", shown=len(rows), total=changes.revised),)
    return ResultTable(Message("rounds.revisions"), columns, notes if changes.revised > len(rows) else ())


def revision_frame(changes: Changes) -> pd.DataFrame:
    """revisions.csv."""
    return pd.DataFrame([vars(one) for one in changes.revisions], columns=_CSV_COLUMNS)
