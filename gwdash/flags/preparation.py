"""The flags that reduce a panel and add variables."""

import argparse
import math
from dataclasses import replace
from typing import Any, get_args

from gwdash.dataset.blanks import Blank
from gwdash.dataset.derived import Derived
from gwdash.dataset.measures import Measure, MeasureKind, Measures, Stated, units_of
from gwdash.dataset.panel import find_panel
from gwdash.dataset.prepare import Preparation, measures_of
from gwdash.flags import periods
from gwdash.flags.joins import written
from gwdash.reading import Table, cell_text
from gwdash.texts import Message, Translator, UserError

# Spelt out, since a shell would take > and < for itself.
_COMPARISONS = {"at-least": ">=", "above": ">", "at-most": "<=", "below": "<"}
_DETAILS = {
    "log": (),
    "log1p": (),
    "standardise": (),
    "rate": ("population", "per"),
    "threshold": ("comparison", "threshold"),
    "category": ("category",),
    "power": ("power",),
    "product": ("factor",),
}


def add_preparation_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    periods.add_period_flags(parser, t)
    group = parser.add_argument_group(t("prepare.flags"))
    group.add_argument(
        "--derive", nargs="+", action="append", default=[], metavar="WORD", help=t("prepare.flag_derive")
    )
    group.add_argument("--blank", action="append", default=[], metavar="COL=VALUE", help=t("checks.flag_blank"))
    group.add_argument("--measure", action="append", default=[], metavar="COL=KIND[:UNIT]", help=t("measures.flag"))
    group.add_argument("--by-area", default="", metavar="COL", help=t("units.flag_by_area"))


def preparation_from(arguments: argparse.Namespace, table: Table) -> Preparation:
    """`table` is the one as read, in which the panel is looked for."""
    derived = tuple(_derived(words) for words in arguments.derive)
    numbers = [*table.frame.select_dtypes("number"), *(step.new_name for step in derived)]
    stated = tuple(_stated(typed, numbers) for typed in arguments.measure)
    preparation = Preparation(None, derived, tuple(map(_blank, arguments.blank)), stated, arguments.by_area)
    if area := _area_of_repeats(arguments, table):
        return replace(preparation, area=area)
    choice = periods.choice_from(arguments, table, lambda: _as_modelled(measures_of(table, preparation), arguments))
    return replace(preparation, panel=choice)


def _area_of_repeats(arguments: argparse.Namespace, table: Table) -> str:
    """In a table with no periods, to combine a place's repeated rows is to add them up by area."""
    places = arguments.place_columns or [arguments.by_area or getattr(arguments, "region", None)]
    if arguments.repeats != "combine" or len(places) > 1 or periods.speaks_of_periods(arguments):
        return ""
    return "" if find_panel(table.frame) else places[0] or ""


def _as_modelled(measures: Measures, arguments: argparse.Namespace) -> Measures:
    """A column given as the exposure or the trials is one, and the response then counts, whatever their headers."""
    response, exposure, trials = (getattr(arguments, name, "") or "" for name in ("response", "exposure", "trials"))
    kinds: dict[str, MeasureKind] = {response: "count", trials: "trials"} if trials else {}
    if exposure in measures and not measures[exposure].is_denominator:
        kinds[exposure] = "population"
    if exposure and response in measures and not measures[response].is_counted:
        kinds[response] = "count"
    return {
        name: Measure(kinds[name], is_running=one.is_running) if name in kinds and one.basis != "user" else one
        for name, one in measures.items()
    }


def flags_for(preparation: Preparation) -> list[str]:
    flags = periods.flags_for(preparation.panel) + written("--by-area", preparation.area)
    flags += [word for step in preparation.derived for word in ("--derive", *derive_words(step))]
    flags += [f"--measure={one.column}={one.kind}{one.unit and ':'}{one.unit}" for one in preparation.measures]
    return flags + [f"--blank={blank}" for blank in preparation.blanks]


def derive_words(step: Derived) -> list[str]:
    spelt = {sign: word for word, sign in _COMPARISONS.items()}
    details = [
        spelt[step.comparison] if name == "comparison" else cell_text(getattr(step, name))
        for name in _DETAILS[step.kind]
    ]
    return [step.new_name, step.kind, step.column, *details]


def _stated(typed: str, numbers: list[str]) -> Stated:
    column, _, said = typed.rpartition("=")
    known = {f"{kind}:{unit}".rstrip(":"): (kind, unit) for kind in get_args(MeasureKind) for unit in units_of(kind)}
    if said not in known or not column:
        raise UserError(Message("measures.bad_flag", typed=typed, usage=Message("measures.flag")))
    if column not in numbers:
        raise UserError(Message("measures.no_column", column=column, columns=numbers))
    return Stated(column, *known[said])


def _blank(typed: str) -> Blank:
    column, _, value = typed.rpartition("=")
    try:
        return Blank(column or typed, _finite(value if column else ""))
    except ValueError as error:
        raise UserError(Message("checks.bad_blank", typed=typed)) from error


def _derived(words: list[str]) -> Derived:
    try:
        name, kind, column, *rest = words
        details: dict[str, Any] = dict(zip(_DETAILS[kind], rest, strict=True), kind=kind)
        if kind == "rate":
            details["per"] = _finite(details["per"], least=math.ulp(0))
        if kind == "power":
            details["power"] = _finite(details["power"])
        if kind == "threshold":
            details |= {"comparison": _COMPARISONS[details["comparison"]], "threshold": _finite(details["threshold"])}
    except (KeyError, ValueError) as error:
        raise UserError(
            Message("prepare.bad_derive", typed=" ".join(words), usage=Message("prepare.flag_derive"))
        ) from error
    return Derived(column=column, name=name, **details)


def _finite(word: str, least: float = -math.inf) -> float:
    number = float(word)
    if not math.isfinite(number) or number < least:
        raise ValueError(word)
    return number
