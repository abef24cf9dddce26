"""Which predictors to hold global."""

import math
from concurrent.futures import Executor
from dataclasses import replace

import gwcore
from gwdash.analysis.fitting import engine
from gwdash.analysis.fitting.engine import Progress, refusals_in_words, stage
from gwdash.analysis.fitting.run import analyse
from gwdash.analysis.results.analysis import Analysis
from gwdash.analysis.results.scales import SuggestionStep
from gwdash.analysis.spec.build import build_design
from gwdash.analysis.spec.rules import require_work
from gwdash.analysis.spec.settings import Settings
from gwdash.dataset import Dataset
from gwdash.texts import Message, UserError

_SUGGESTING_SHARE = 0.8


def analyse_suggested(
    dataset: Dataset, settings: Settings, progress: Progress | None = None, executor: Executor | None = None
) -> Analysis:
    """The analysis that holds global what AICc suggests, with the steps that led there."""
    require_work(settings, "mixed")
    if settings.kind.is_per_term:
        raise UserError(Message("scales.suggests_itself"))
    if settings.bandwidth_type == "per-location":
        raise UserError(Message("scales.no_per_location"))
    design = build_design(dataset, settings)
    variables = list(dict.fromkeys(term.variable for term in design.terms if term.variable is not None))
    with refusals_in_words(design, settings):
        found = gwcore.suggest_global_terms(
            design.X,
            design.y,
            design.coords,
            candidates=[design.terms_of([name]) for name in variables],
            kind=settings.bandwidth_type,
            progress=stage(progress, 0, _SUGGESTING_SHARE),
            executor=executor,
            **engine.local_arguments(design, settings),
        )
    if math.isinf(found.best.aicc):
        raise UserError(Message("scales.nothing_to_suggest"))
    steps = tuple(
        SuggestionStep(
            predictors=tuple(name for name in variables if design.terms_of([name])[0] in trial.global_terms),
            bandwidth=float(trial.bandwidth or math.nan),
            aicc=trial.aicc,
            suggested=trial is found.best,
        )
        for trial in found.path
    )
    held = next(step.predictors for step in steps if step.suggested)
    rest = stage(progress, _SUGGESTING_SHARE, 1)
    analysis = analyse(dataset, replace(settings, global_predictors=held), progress=rest, executor=executor)
    return replace(analysis, suggestion=steps)
