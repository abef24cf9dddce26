"""Ties the pages' controls to the settings."""

from typing import Any

from gwdash.analysis.spec.rules import offered_choices, revised
from gwdash.analysis.spec.settings import CHOICES, Settings, choice_name
from gwdash.texts import Text, Translator
from gwdash.ui.workspace import Workspace


def revise(space: Workspace, **changes: Any) -> None:
    if space.settings:
        space.use_settings(revised(space.settings, **changes))


def leave_out(space: Workspace, columns: set[str]) -> None:
    """Take removed columns out of the model, and keep the rest of it."""
    if settings := space.settings:
        changes: dict[str, Any] = {name: None for name in ("exposure", "trials") if getattr(settings, name) in columns}
        for name in ("predictors", "zero_predictors"):
            if chosen := getattr(settings, name):
                changes[name] = tuple(column for column in chosen if column not in columns)
        revise(space, **changes)


def setting(space: Workspace, name: str) -> dict[str, Any]:
    """The keywords that tie a control to one field of the settings."""
    return {"key": name, "value": getattr(space.settings, name), "on_change": lambda new: revise(space, **{name: new})}


def named(name: str, t: Translator) -> dict[Any, Text]:
    """A control's options: the choices of one setting."""
    return {choice: t.sentence(choice_name(name, choice)) for choice in CHOICES[name]}


def offered(name: str, settings: Settings, t: Translator) -> dict[Any, Text]:
    """Only those that go with the rest of the model."""
    return {choice: t.sentence(choice_name(name, choice)) for choice in offered_choices(settings, name)}
