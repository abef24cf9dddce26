"""Which settings go together: what is refused, and what else changes with one."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gwdash.analysis.spec.design import Design
from gwdash.analysis.spec.kinds import KINDS, Criterion, KindName, Work
from gwdash.analysis.spec.settings import CHOICES, DECLARED, DEFAULTS, Settings, choice_name
from gwdash.texts import Message, UserError

# The time that standard errors take grows with the square of the rows, and is minutes at these limits.
_MOST_ROWS = 12_000
_MOST_ROWS_BY_KERNEL = {"gaussian": 5_000, "exponential": 5_000}

_POSSIBLE: dict[str, Callable[[float], bool]] = {
    "time_bandwidth": lambda value: value > 0,
    "tau": lambda value: 0 <= value < math.inf,
    "strength": lambda value: 0 < value < 1e100,
}
# Options that some kinds do not take: the setting that each is a part of, and whether its value uses the option.
_OPTIONS: dict[str, tuple[str, Callable[[Any], bool]]] = {
    "multiscale": ("multiscale", bool),
    "global_predictors": ("global_predictors", bool),
    "per_location": ("bandwidth_type", lambda value: value == "per-location"),
    "stabilise": ("stabilise", bool),
    "leave_out": ("leave_out", bool),
    "bandwidth": ("bandwidth", lambda value: value is not None),
    "robust": ("robust", lambda value: value != "none"),
    "classical": ("correction", lambda value: value != "placebo"),
}


@dataclass(frozen=True)
class Conflict:
    setting: str
    """The one that does not go with the rest."""
    without: Any
    """The value of it that would."""
    message: Message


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
    if conflict := next(conflicts(settings), None):
        raise UserError(conflict.message)
    for name, is_possible in _POSSIBLE.items():
        if (value := getattr(settings, name)) is not None and not is_possible(value):
            raise UserError(Message(f"input.bad_{name}", value=float(value)))


def conflicts(settings: Settings) -> Iterator[Conflict]:
    """The one rule for what goes together. The pages, the remedies and the command all ask it."""
    kind = settings.kind

    def against_kind(option: str, setting: str, without: Any) -> Conflict:
        other = Message(f"input.with_{option}")
        general = Message("input.not_together", model=kind_label(settings), other=other)
        return Conflict(setting, without, Message(kind.refusals[option]) if option in kind.refusals else general)

    for name, declared in DECLARED.items():
        if declared.strict and not declared.applies(settings) and getattr(settings, name) != DEFAULTS[name]:
            yield Conflict(name, DEFAULTS[name], Message(f"setting.{name}_needs"))
    if settings.criterion == "place-cv" and not kind.is_timed:
        yield Conflict("criterion", settings.usual_criterion, Message("time.criterion_needs_time"))
    elif settings.criterion_used not in kind.criteria:
        yield against_kind(settings.criterion, "criterion", settings.usual_criterion)
    for option, (name, is_used) in _OPTIONS.items():
        if option not in kind.options and is_used(getattr(settings, name)):
            yield against_kind(option, name, DEFAULTS[name])
    if settings.term_bandwidths and "term_bandwidths" not in kind.options:
        yield Conflict("term_bandwidths", (), Message("scales.needs_multiscale"))
    if not kind.families(settings.traits):
        yield against_kind("family", "family", settings.family)


def is_offered(settings: Settings) -> bool:
    return next(conflicts(settings), None) is None


def offered_choices(settings: Settings, name: str) -> list[str]:
    """The choices of one setting that go with all the others as they are."""
    now = getattr(settings, name)
    changes: list[dict[str, Any]] = [{name: one} for one in CHOICES[name]]
    return [change[name] for change in changes if change[name] == now or is_offered(replace(settings, **change))]


def kind_label(settings: Settings) -> Message:
    """For instance "panel" or "ridge"."""
    kind = settings.kind
    if kind.variant:
        return choice_name(kind.variant, getattr(settings, kind.variant))
    return Message(f"model.kind_{kind.name}")


def require_work(settings: Settings, work: Work) -> None:
    if work not in settings.kind.work:
        raise UserError(Message(f"time.no_{work}"))


def check_structure(design: Design, settings: Settings) -> None:
    """Refuse what does not suit these terms and rows, each with a way out."""
    variables = {term.variable for term in design.terms}
    if strangers := [name for name in settings.global_predictors if name not in variables]:
        raise UserError(Message("scales.not_a_predictor", column=strangers[0], predictors=settings.predictors))
    if not settings.kind.is_per_term:
        return
    if len(design) > (limit := _MOST_ROWS_BY_KERNEL.get(settings.kernel, _MOST_ROWS)):
        raise UserError(Message("scales.too_many_rows", rows=len(design), limit=limit))
    _check_requests(design, settings)


def _check_requests(design: Design, settings: Settings) -> None:
    names = [term.name for term in design.terms]
    held = [term.name for term in design.terms if term.variable in settings.global_predictors]
    if twice := [
        name for name, count in Counter(held + [w.term for w in settings.term_bandwidths]).items() if count > 1
    ]:
        raise UserError(Message("scales.given_twice", term=twice[0]))
    for request in settings.term_bandwidths:
        if request.term not in names:
            raise UserError(Message("scales.no_term", term=request.term, terms=names))
        for value in (request.fixed, request.lowest, request.highest):
            if value is not None and not settings.is_bandwidth(value):
                problem = Message(f"input.bad_{settings.bandwidth_type}", value=float(value))
                raise UserError(Message("scales.about", name=request.term, text=problem))
        if (request.lowest or 0) > (request.highest or math.inf):
            raise UserError(
                Message("scales.bounds_crossed", term=request.term, lowest=request.lowest, highest=request.highest)
            )


def revised(settings: Settings, **changes: Any) -> Settings:
    """The choice just made displaces those that it does not go with; `turned_off` says which.

    The family is never displaced, so a kind that does not take it gives settings that are not offered.
    """
    new = _making_room(replace(settings, **changes), settings)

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
        term_bandwidths=new.term_bandwidths if same_terms else (),
    )
    if _bandwidth_meaning(new) != _bandwidth_meaning(settings):
        new = replace(new.searching(), allow_global=True, term_bandwidths=(), bandwidth=changes.get("bandwidth"))
    return new


def _making_room(new: Settings, old: Settings) -> Settings:
    chosen = {name for name in DECLARED if getattr(new, name) != getattr(old, name)}
    if new.kind.variant in chosen and "strength" not in chosen:
        new = replace(new, strength=None)
    for _ in DECLARED:  # each round undoes one setting
        if new.kind.is_timed != old.kind.is_timed or "time_model" in chosen:
            new = new if "criterion" in chosen else replace(new, criterion=new.usual_criterion)
        undoings = (_undoing(conflict, new, chosen) for conflict in conflicts(new))
        if not (undoing := next(filter(None, undoings), None)):
            break
        new = replace(new, **undoing)
    return new.with_family(new.family)


def _undoing(conflict: Conflict, settings: Settings, chosen: set[str]) -> Mapping[str, Any]:
    """Of the two sides of a conflict, the one that was not just chosen gives way. Failing that, the option does."""
    leaving = settings.kind.leaving
    if conflict.setting in chosen and leaving and not chosen & leaving.keys():
        plainer = replace(settings, **leaving)
        is_helped = all(other.setting != conflict.setting for other in conflicts(plainer))
        if is_helped or _undoing(conflict, plainer, chosen) == plainer.kind.leaving != {}:
            return leaving
    return {} if conflict.without == getattr(settings, conflict.setting) else {conflict.setting: conflict.without}


def turned_off(old: Settings, new: Settings) -> list[Message]:
    """The choices that had to give way: those of `old` that are gone, and that could not be put back."""
    gone, already = [], set(conflicts(new))
    for name, declared in DECLARED.items():
        was = getattr(old, name)
        usual = old.usual_criterion if name == "criterion" else DEFAULTS[name]
        if was in (getattr(new, name), usual) or name in ("response", "predictors", "family"):
            continue
        back = replace(new, **{name: was})
        if not declared.applies(back) or set(conflicts(back)) - already:
            label = Message(f"setting.{name}")
            gone.append(
                Message("setting.chosen", name=label, value=choice_name(name, was)) if name in CHOICES else label
            )
    return gone


def of_kind(settings: Settings, name: KindName, **changes: Any) -> Settings | None:
    """The same variables, family and conventions as a model of that kind, or None if it is not offered.

    Bandwidths are searched for afresh. A mixed model needs `global_predictors`, here or in the settings.
    """
    plain = replace(settings.searching(), allow_global=True, term_bandwidths=())
    switches = {switch: DEFAULTS[switch] for kind in KINDS.values() for switch in kind.leaving}
    new = replace(plain, **(switches | KINDS[name].asking(settings) | changes))
    if new.kind.is_timed != settings.kind.is_timed and "criterion" not in changes:
        new = replace(new, criterion=new.usual_criterion)
    while conflict := next((one for one in conflicts(new) if one.setting != "family"), None):
        new = replace(new, **{conflict.setting: conflict.without})
    return new if new.kind.name == name and is_offered(new) else None


def level_only(settings: Settings, *, place_effects: bool = True) -> Settings:
    """The nearest model in which each place has its own level, and all share the slopes."""
    names = (name for name in settings.kind.level_only if place_effects or not KINDS[name].has_place_effects)
    models = (of_kind(settings, name, **KINDS[name].with_global_slopes) for name in names)
    return next(filter(None, models))


def _bandwidth_meaning(settings: Settings) -> tuple[object, ...]:
    """A bandwidth given by hand is forgotten when its unit changes, or what it was given for."""
    unit = settings.distance if settings.bandwidth_type in ("distance", "per-location") else None
    kind = settings.kind
    windows = kind.is_per_term, kind.is_timed, kind.varies_in_time, settings.combined_distance
    return settings.response, settings.bandwidth_type, unit, *windows


def is_pooled_by_place(design: Design, settings: Settings) -> bool:
    """Several periods under a model that has no time.

    Then neighbours are places, each with all its rows, and a search leaves out whole places.
    """
    return design.times is not None and settings.kind.pools_by_place and settings.bandwidth_type != "per-location"


def is_pooled_by_row(design: Design, settings: Settings) -> bool:
    """The other kinds have no such fit, so their nearest neighbours are rows, a place's own first."""
    return design.times is not None and not settings.is_timed and not is_pooled_by_place(design, settings)


def criterion_for(design: Design, settings: Settings) -> Criterion:
    """Any other than "place-cv" would reward a pooled place for predicting itself."""
    return "place-cv" if is_pooled_by_place(design, settings) else settings.criterion_used
