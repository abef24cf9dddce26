"""The other models that the verdict offers in one click."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gwdash.analysis.report.verdict.finding import Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import is_offered, kind_label, level_only, revised, turned_off
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message


def against_collinearity(analysis: Analysis) -> Iterator[Remedy]:
    settings, vif = analysis.settings, analysis.baseline.checks.vif
    worst = None if vif is None else analysis.design.terms[int(np.nanargmax(vif))].variable
    if worst in settings.predictors and len(settings.predictors) > 1:
        kept = tuple(name for name in settings.predictors if name != worst)
        yield Remedy(
            Message("verdict.drop", variable=analysis.labels.variable(worst)), revised(settings, predictors=kept)
        )


def global_model(settings: Settings) -> Remedy:
    plain = settings.ordinary() if settings.kind.has_likelihood else settings
    return Remedy(Message("verdict.use_global"), replace(plain.searching(), bandwidth=math.inf))


def level_model(analysis: Analysis) -> Remedy:
    """A level for each place, and global slopes."""
    simpler = level_only(analysis.settings, place_effects=_all_change_within_places(analysis))
    if simpler.kind.has_place_effects:
        return Remedy(Message("verdict.use_level_as", kind=kind_label(simpler)), simpler)
    return Remedy(Message("verdict.use_level"), simpler)


def _all_change_within_places(analysis: Analysis) -> bool:
    """Place effects leave nothing of a predictor that does not."""
    design = analysis.design
    if design.places is None:
        return False
    _, first, place_of = np.unique(design.places, return_index=True, return_inverse=True)
    return bool((design.X[first[place_of]] != design.X).any(axis=0).all())


def freeing(analysis: Analysis, terms: list[int]) -> Remedy:
    settings, freed = analysis.settings, {analysis.design.terms[term].variable for term in terms}
    held = tuple(name for name in settings.global_predictors if name not in freed)
    return Remedy(Message("verdict.let_vary"), replace(settings.searching(), global_predictors=held))


def variants(settings: Settings, **choices: tuple[str, ...]) -> tuple[Remedy, ...]:
    """One setting's choices, where they are offered without giving up any other part of the model."""
    ((name, values),) = choices.items()
    base = settings if name == "time_model" else replace(settings, correction="placebo")
    others = {value: revised(base.searching(), **{name: value}) for value in values}
    return tuple(
        Remedy(Message(f"verdict.use_{value}"), other)
        for value, other in others.items()
        if getattr(other, name) == value and is_offered(other) and not turned_off(base.searching(), other)
    )
