"""Saying which period a figure is of."""

import re

from gwdash.dataset import Dataset, Period
from gwdash.texts import Message, Text

_CODED = re.compile(r"(\d{4})-(?:([SQ])([1-4])|(0[1-9]|1[0-2])(?:-(\d\d))?)")


def period_name(period: Period) -> Text:
    """As an office writes it: "Februari 2024". Tables for programs keep the label, 2024-02."""
    timeline = period.places.dataset.timeline
    return period.label if timeline is None or timeline.unit in ("year", "step") else label_name(period.label)


def label_name(label: str) -> Text:
    """The same from its label alone, for a period that the data no longer hold."""
    if (coded := _CODED.fullmatch(label)) is None:
        return label
    year, letter, part, month, day = coded.groups()
    if letter:
        return Message("priority.semester" if letter == "S" else "priority.quarter", part=part, year=year)
    named = Message(f"priority.month_{int(month)}")
    if day:
        return Message("priority.day", day=int(day), month=named, year=year)
    return Message("priority.month", month=named, year=year)


def dated(title: Text, period: Period) -> Text:
    """With the period's name, if the data have periods."""
    if title and period.label:
        return Message("rates.dated", title=title, period=period_name(period))
    return title or period_name(period)


def said_of(sentence: Message, period: Period) -> Message:
    """A sentence whose figures are one period's."""
    return Message("period.said_of", period=period_name(period), sentence=sentence) if period.label else sentence


def counting_notes(dataset: Dataset, period: Period | None) -> list[Message]:
    """For a table that counts places in one period, or with None in any."""
    if dataset.timeline is None:
        return []
    return [Message("period.counted_in", period=period.label) if period else Message("period.counted_in_any")]
