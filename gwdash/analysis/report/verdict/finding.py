"""One line of a verdict."""

from dataclasses import dataclass
from typing import Literal

from gwdash.analysis.spec.settings import Settings
from gwdash.dataset.blanks import Blank
from gwdash.texts import Level, Message

Topic = Literal["variation", "time", "family", "size", "places", "data", "method"]


@dataclass(frozen=True)
class Remedy:
    """Settings that would mend what a finding reports. They are offered, never applied unasked."""

    label: Message
    settings: Settings
    blanks: tuple[Blank, ...] = ()
    """Steps to add to the data's recipe."""


@dataclass(frozen=True)
class Finding:
    topic: Topic
    level: Level
    message: Message
    plain: Message | None = None
    """The same for the briefing, where it matters to a reader who fits no models."""
    remedies: tuple[Remedy, ...] = ()
