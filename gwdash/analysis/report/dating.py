"""Saying which period a figure is of."""

from gwdash.dataset import Period
from gwdash.texts import Message, Text


def dated(title: Text, period: Period) -> Text:
    """With the period's name, if the data have periods."""
    if title and period.label:
        return Message("rates.dated", title=title, period=period.label)
    return title or period.label
