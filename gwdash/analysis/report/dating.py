"""Saying which period a figure is of."""

from gwdash.dataset import Dataset, Period
from gwdash.texts import Message, Text


def dated(title: Text, period: Period) -> Text:
    """With the period's name, if the data have periods."""
    if title and period.label:
        return Message("rates.dated", title=title, period=period.label)
    return title or period.label


def said_of(sentence: Message, period: Period) -> Message:
    """A sentence whose figures are one period's."""
    return Message("period.said_of", period=period.label, sentence=sentence) if period.label else sentence


def counting_notes(dataset: Dataset, period: Period | None) -> list[Message]:
    """For a table that counts places in one period, or with None in any."""
    if dataset.timeline is None:
        return []
    return [Message("period.counted_in", period=period.label) if period else Message("period.counted_in_any")]
