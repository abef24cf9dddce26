"""Choosing predictors step by step."""

import math
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import gwcore
from gwdash.analysis.fitting import engine, fits
from gwdash.analysis.fitting.engine import Progress, refusals_in_words, stage
from gwdash.analysis.results.evidence import LEUNG_ROWS, SELECTION_RULES, Selection, SelectionRow
from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.rules import require_work, revised
from gwdash.analysis.spec.settings import Settings
from gwdash.texts import Message, UserError


def rules_for(design: Design, settings: Settings) -> tuple[str, ...]:
    return SELECTION_RULES if settings.traits.least_squares and len(design) <= LEUNG_ROWS else ("aicc",)


def run_selection(
    design: Design,
    settings: Settings,
    *,
    method: str = "stepwise",
    rule: str = "aicc",
    held: bool = False,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Selection:
    """Chooses among the settings' predictors. A `held` bandwidth is the one given, or else the full model's best."""
    require_work(settings, "selection")
    if rule not in rules_for(design, settings):
        raise UserError(Message("inference.no_leung", limit=LEUNG_ROWS))
    offered = settings.ordinary()
    arguments = engine.local_arguments(design, offered)
    if offered.zero_predictors is None:
        arguments["X_zero"] = None
    variables = [design.terms[term].variable for term in design.slopes()]
    with refusals_in_words(design, offered):
        found = gwcore.select_variables(
            design.X,
            design.y,
            design.coords,
            method=method,
            rule=rule,
            alpha=offered.alpha,
            groups=[[at for at, other in enumerate(variables) if other == name] for name in offered.predictors],
            bandwidth=_held_bandwidth(design, offered, stage(progress, 0, 0.2), executor) if held else None,
            kind=offered.bandwidth_type,
            criterion=offered.criterion,
            progress=stage(progress, 0.2 * held, 1),
            executor=executor,
            **arguments,
        )
    rows = tuple(_row(candidate, offered.predictors) for candidate in found.candidates)
    chosen = tuple(offered.predictors[at] for at in found.chosen)
    search = found.search
    best = None if search is None else search.best if offered.allow_global else search.best_local
    return Selection(offered, method, rule, held, rows, chosen, math.nan if best is None else float(best))


def _held_bandwidth(
    design: Design, settings: Settings, progress: Progress | None, executor: Executor | None
) -> gwcore.Bandwidth:
    """The best local one: holding the global model would select for that model instead."""
    value = settings.bandwidth
    if value is None:
        curve = fits.search(design, settings, progress, executor)
        value = math.inf if math.isnan(curve.best_local) else float(curve.best_local)
    return engine.engine_bandwidth(value, settings.bandwidth_type)


def _row(candidate: Any, names: tuple[str, ...]) -> SelectionRow:
    has_fit = math.isfinite(candidate.aicc)
    return SelectionRow(
        step=candidate.step,
        added=None if candidate.added is None else names[candidate.added],
        dropped=None if candidate.dropped is None else names[candidate.dropped],
        predictors=tuple(names[at] for at in candidate.variables),
        bandwidth=float(candidate.bandwidth) if has_fit and candidate.bandwidth else math.nan,
        aicc=candidate.aicc if has_fit else math.nan,
        rss=candidate.rss,
        test=candidate.test if candidate.test and candidate.test.defined else None,
        taken=candidate.taken,
    )


def concerns(selection: Selection, settings: Settings) -> bool:
    """Whether these settings are the ones that the selection began with, or led to."""
    offered, now = selection.offered, settings.ordinary()
    is_adopted = set(now.predictors) != set(offered.predictors)
    if is_adopted:
        offered = revised(offered, predictors=selection.chosen)
    return (
        set(offered.predictors) == set(now.predictors)
        and replace(offered, predictors=now.predictors).key("search") == now.key("search")
        and offered.allow_global == now.allow_global
        and (selection.rule != "leung" or offered.alpha == now.alpha)
        and (is_adopted or not selection.held or offered.bandwidth == now.bandwidth)
    )


def with_chosen(selection: Selection, design: Design, settings: Settings) -> Settings:
    """The chosen predictors, with the bandwidth to be searched for again."""
    used = {*selection.chosen, *(settings.zero_predictors or ())}
    dropped = {term.name for term in design.terms if term.variable is not None and term.variable not in used}
    return replace(
        settings.searching(),
        predictors=selection.chosen,
        bandwidth_type=selection.offered.bandwidth_type,
        categorical=tuple(name for name in settings.categorical if name in used),
        global_predictors=tuple(name for name in settings.global_predictors if name in used),
        term_bandwidths=tuple(request for request in settings.term_bandwidths if request.term not in dropped),
    )
