"""The other models that the verdict offers in one click."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gwdash.analysis.report.verdict.finding import Remedy
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.spec.rules import is_offered, revised
from gwdash.analysis.spec.settings import DECLARED, Settings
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
    plain = settings if settings.is_remedied else settings.ordinary()
    return Remedy(Message("verdict.use_global"), replace(plain.searching(), bandwidth=math.inf))


def level_model(settings: Settings) -> Remedy:
    """A local intercept and global slopes."""
    held = tuple(dict.fromkeys((*settings.predictors, *(settings.zero_predictors or ()))))
    simpler = replace(settings.ordinary().searching(), global_predictors=held, allow_global=True)
    return Remedy(Message("verdict.use_level"), simpler)


def freeing(analysis: Analysis, terms: list[int]) -> Remedy:
    settings, freed = analysis.settings, {analysis.design.terms[term].variable for term in terms}
    held = tuple(name for name in settings.global_predictors if name not in freed)
    return Remedy(Message("verdict.let_vary"), replace(settings.searching(), global_predictors=held))


def variants(settings: Settings, **choices: tuple[str, ...]) -> tuple[Remedy, ...]:
    """One setting's choices, where they are offered without giving up any other part of the model."""
    ((name, values),) = choices.items()
    base = settings if name == "time_model" else replace(settings, correction="placebo")
    others: list[dict[str, Any]] = [{name: value} for value in values]
    return tuple(
        Remedy(Message(f"verdict.use_{other[name]}"), revised(base.searching(), **other))
        for other in others
        if DECLARED[name].applies(settings) and is_offered(replace(base, **other))
    )
