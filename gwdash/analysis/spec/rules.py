"""Which settings go together: what is refused, and what else changes with one."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import CHOICES, DECLARED, DEFAULTS, Settings, choice_name
from gwdash.texts import Message, UserError

# The time that standard errors take grows with the square of the rows, and is minutes at these limits.
_MOST_ROWS = 12_000
_MOST_ROWS_BY_KERNEL = {"gaussian": 5_000, "exponential": 5_000}


def check_settings(settings: Settings, rows: int) -> None:
    for name, choices in CHOICES.items():
        if (value := getattr(settings, name)) not in choices:
            raise UserError(Message("input.unknown_choice", name=name, value=value, choices=choices))
    if not 0 < settings.alpha < 1:
        raise UserError(Message("input.bad_alpha", alpha=settings.alpha))
    value, given = settings.bandwidth, settings.location_bandwidths
    if value is not None and not settings.is_bandwidth(value):
        raise UserError(Message(f"input.bad_{settings.bandwidth_type}", value=float(value)))
    if value is None and not settings.searches and given and (len(given) != rows or not all(d > 0 for d in given)):
        raise UserError(Message("input.bad_location_bandwidths", count=len(given), rows=rows))
    for name, declared in DECLARED.items():
        if declared.strict and not declared.applies(settings) and getattr(settings, name) != DEFAULTS[name]:
            raise UserError(Message(f"setting.{name}_needs"))
    _check_variant(settings)


def _check_variant(settings: Settings) -> None:
    """Models of time, and penalised and robust ones, have one bandwidth for all places and terms."""
    possible = {
        "time_bandwidth": lambda value: value > 0,
        "tau": lambda value: 0 <= value < math.inf,
        "strength": lambda value: 0 < value < 1e100,
    }
    for name, is_possible in possible.items():
        if (value := getattr(settings, name)) is not None and not is_possible(value):
            raise UserError(Message(f"input.bad_{name}", value=float(value)))
    if settings.criterion == "place-cv" and not settings.is_timed:
        raise UserError(Message("time.criterion_needs_time"))
    if clash := next(_clashes(settings), None):
        raise UserError(
            Message("input.not_together", model=variant_name(settings), other=Message(f"input.with_{clash}"))
        )


def _clashes(settings: Settings) -> Iterator[str]:
    is_panel, is_penalised = settings.time_model == "panel", settings.penalty != "none"
    found = {
        "multiscale": settings.multiscale,
        "global_predictors": bool(settings.global_predictors),
        "per_location": settings.bandwidth_type == "per-location",
        "stabilise": settings.stabilise and (is_panel or settings.is_remedied),
        "leave_out": settings.leave_out and is_panel,
        "cv": settings.criterion == "cv" and is_panel,
        "family": is_panel and not settings.traits.panel,
        "robust": is_penalised and settings.robust != "none",
        "classical": is_penalised and not settings.by_placebo,
    }
    return (name for name, clashes in found.items() if clashes and (settings.is_timed or settings.is_remedied))


def variant_name(settings: Settings) -> Message:
    name = next(name for name in ("time_model", "penalty", "robust") if getattr(settings, name) != "none")
    return choice_name(name, getattr(settings, name))


def refuse_with_time(settings: Settings, work: str) -> None:
    if settings.is_timed:
        raise UserError(Message(f"time.no_{work}"))


def is_offered(settings: Settings) -> bool:
    return next(_clashes(settings), None) is None


def check_structure(design: Design, settings: Settings) -> None:
    """Refuse the combinations that are not offered, each with a way out."""
    variables = {term.variable for term in design.terms}
    if strangers := [name for name in settings.global_predictors if name not in variables]:
        raise UserError(Message("scales.not_a_predictor", column=strangers[0], predictors=settings.predictors))
    if settings.bandwidth_type == "per-location" and (settings.multiscale or settings.global_predictors):
        raise UserError(Message("scales.no_per_location"))
    if not settings.multiscale:
        if settings.term_bandwidths:
            raise UserError(Message("scales.needs_multiscale"))
        return
    limit = _MOST_ROWS_BY_KERNEL.get(settings.kernel, _MOST_ROWS)
    refused = {
        "no_zip": settings.traits.has_zero_part,
        "no_cv": settings.criterion == "cv",
        "no_leave_out": settings.leave_out,
        "no_single_bandwidth": settings.bandwidth is not None,
        "too_many_rows": len(design) > limit,
    }
    for name, applies in refused.items():
        if applies:
            raise UserError(Message(f"scales.{name}", rows=len(design), limit=limit))
    _check_wishes(design, settings)


def _check_wishes(design: Design, settings: Settings) -> None:
    names = [term.name for term in design.terms]
    held = [term.name for term in design.terms if term.variable in settings.global_predictors]
    if twice := [
        name for name, count in Counter(held + [w.term for w in settings.term_bandwidths]).items() if count > 1
    ]:
        raise UserError(Message("scales.given_twice", term=twice[0]))
    for wish in settings.term_bandwidths:
        if wish.term not in names:
            raise UserError(Message("scales.no_term", term=wish.term, terms=names))
        for value in (wish.fixed, wish.lowest, wish.highest):
            if value is not None and not settings.is_bandwidth(value):
                problem = Message(f"input.bad_{settings.bandwidth_type}", value=float(value))
                raise UserError(Message("scales.about", name=wish.term, text=problem))
        if (wish.lowest or 0) > (wish.highest or math.inf):
            raise UserError(Message("scales.bounds_crossed", term=wish.term, lowest=wish.lowest, highest=wish.highest))


def revised(settings: Settings, **changes: Any) -> Settings:
    new = replace(settings, **changes)
    new = _making_room(new, settings).with_family(new.family)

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
        trials=None if new.trials == new.response else new.trials,
        categorical=tuple(name for name in new.categorical if name in used),
        global_predictors=tuple(name for name in new.global_predictors if name in used),
        term_bandwidths=new.term_bandwidths if same_terms and new.multiscale else (),
    )
    if _bandwidth_meaning(new) != _bandwidth_meaning(settings):
        new = replace(new.searching(), allow_global=True, term_bandwidths=())
    return new


def _making_room(new: Settings, old: Settings) -> Settings:
    """The choice just made displaces those that it does not go with."""
    if new.time_model != old.time_model:
        new = replace(new, criterion=new.usual_criterion)
    if new.penalty != old.penalty and new.penalty != "none":
        new = replace(new, robust="none", strength=None, correction="placebo")
    elif new.robust != old.robust and new.robust != "none":
        new = replace(new, penalty="none")
    if (new.time_model, new.penalty, new.robust) == (old.time_model, old.penalty, old.robust):
        return new
    plain: dict[str, dict[str, Any]] = {"per_location": {"bandwidth_type": "neighbours"}}
    plain |= {name: {name: DEFAULTS[name]} for name in ("multiscale", "global_predictors", "stabilise", "leave_out")}
    for clash in list(_clashes(new)):
        new = replace(new, **plain.get(clash, {}))
    return new


def _bandwidth_meaning(settings: Settings) -> tuple[object, ...]:
    """A bandwidth given by hand is forgotten when its unit changes, or what it was given for."""
    unit = settings.distance if settings.bandwidth_type in ("distance", "per-location") else None
    return (
        settings.response,
        settings.bandwidth_type,
        settings.multiscale,
        unit,
        settings.time_model,
        settings.combined_distance,
    )
