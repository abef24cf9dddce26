"""Which settings go together: what is refused, and what else changes with one."""

import math
from collections import Counter
from dataclasses import replace
from typing import Any

from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.settings import CHOICES, Settings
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
