"""Changing one setting, and with it the others that would no longer make sense."""

from dataclasses import replace
from typing import Any, get_args

from gwdash.analysis.settings import Settings
from gwdash.texts import Message, Text, Translator
from gwdash.ui.workspace import Workspace


def revised(settings: Settings, **changes: Any) -> Settings:
    new = replace(settings, **changes)
    new = new.with_family(new.family)

    def others(names: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(name for name in names if name != new.response)

    predictors = others(new.predictors)
    zero_predictors = None if new.zero_predictors is None else others(new.zero_predictors)
    used = {*predictors, *(zero_predictors or ())}
    same_terms = (predictors, new.categorical) == (settings.predictors, settings.categorical)
    new = replace(
        new,
        predictors=predictors,
        zero_predictors=zero_predictors,
        exposure=None if new.exposure == new.response else new.exposure,
        categorical=tuple(name for name in new.categorical if name in used),
        global_predictors=tuple(name for name in new.global_predictors if name in used),
        term_bandwidths=new.term_bandwidths if same_terms and new.multiscale else (),
    )
    if _bandwidth_meaning(new) != _bandwidth_meaning(settings):
        new = replace(new.searching(), allow_global=True, term_bandwidths=())
    return new


def _bandwidth_meaning(settings: Settings) -> tuple[object, ...]:
    """A bandwidth given by hand is forgotten when its unit changes, or what it was given for."""
    unit = settings.distance if settings.bandwidth_type in ("distance", "per-location") else None
    return settings.response, settings.bandwidth_type, settings.multiscale, unit


def revise(space: Workspace, **changes: Any) -> None:
    if space.settings:
        space.use_settings(revised(space.settings, **changes))


def leave_out(space: Workspace, columns: set[str]) -> None:
    """Take removed columns out of the model, and keep the rest of it."""
    if settings := space.settings:
        changes: dict[str, Any] = {"exposure": None} if settings.exposure in columns else {}
        for name in ("predictors", "zero_predictors"):
            if chosen := getattr(settings, name):
                changes[name] = tuple(column for column in chosen if column not in columns)
        revise(space, **changes)


def setting(space: Workspace, name: str) -> dict[str, Any]:
    """The keywords that tie a control to one field of the settings."""
    return {"key": name, "value": getattr(space.settings, name), "on_change": lambda new: revise(space, **{name: new})}


def named(choices: Any, prefix: str, t: Translator) -> dict[Any, Text]:
    """A control's options, from a `Literal` type of the settings and the names in model.toml."""
    return {choice: t.sentence(Message(f"model.{prefix}_{choice}")) for choice in get_args(choices)}
