"""The flags that join second tables, reduce a panel and derive variables."""

import argparse
import math
import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NoReturn

from gwdash.dataset import Join, OtherFile, Recipe
from gwdash.dataset.derived import COMPARISONS
from gwdash.dataset.prepare import Derived, PanelChoice, Preparation, find_panel
from gwdash.flags import reading
from gwdash.reading import ReadOptions, Table, cell_text
from gwdash.regions import Match
from gwdash.texts import Message, Translator, UserError

# The fields of `Derived` that follow each kind's name.
_DERIVED_FIELDS = {
    "log": ("column",),
    "log1p": ("column",),
    "standardise": ("column",),
    "rate": ("column", "population", "per"),
    "threshold": ("column", "comparison", "threshold"),
    "category": ("column", "category"),
}
_DERIVED_FORMS = (
    "log|log1p|standardise COL, rate COL POPULATION PER, threshold COL >=|>|<=|< NUMBER, category COL VALUE"
)


class _InOrder(argparse.Action):
    """Keeps several flags in one list, because each refers to the --join or --derive before it."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, [*getattr(namespace, self.dest), (self.option_strings[0], values)])


class _NestedParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def add_preparation_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("places.flags_preparing"), t("places.flags_preparing_about"))
    either = group.add_mutually_exclusive_group()

    def add(name: str, *aliases: str, to: Any = group, **settings: Any) -> None:
        to.add_argument(f"--{name}", *aliases, help=t(f"places.flag_{name.replace('-', '_')}"), **settings)

    for name, form in (
        ("join", "FILE"),
        ("join-by", "COL"),
        ("join-column", "COL"),
        ("join-read", "FLAGS"),
        ("join-match", "NAME=NAME"),
        ("join-match-row", "ROW=NAME"),
    ):
        add(name, action=_InOrder, dest="joins", default=[], metavar=form)
    add("period", "--year", to=either, metavar="VALUE")
    add("aggregate", to=either, nargs="*", metavar="SUMMED")
    add("pool", to=either, action="store_true")
    add("time", metavar="COL")
    add("place-columns", nargs="+", metavar="COL")
    add("derive", action=_InOrder, dest="derived", default=[], nargs="+", metavar=("KIND", "COL"))
    add("derive-name", action=_InOrder, dest="derived", default=[], metavar="NAME")


def joins_from(arguments: argparse.Namespace, opened: Callable[[str], str]) -> tuple[Join, ...]:
    """`opened` reads the file at a path and returns its name among the sources."""
    joins: list[Join] = []
    for flag, value in arguments.joins:
        if flag == "--join":
            joins.append(Join(OtherFile(opened(value))))
            continue
        if not joins:
            raise UserError(Message("places.flag_order", flag=flag, first="--join"))
        last = joins[-1]
        if flag == "--join-by":
            joins[-1] = replace(last, by=value)
        elif flag == "--join-column":
            joins[-1] = replace(last, table=replace(last.table, column=value))
        elif flag == "--join-read":
            joins[-1] = replace(last, table=replace(last.table, reading=nested_read_options(value)))
        else:
            more = matches_from([value], []) if flag == "--join-match" else matches_from([], [value])
            joins[-1] = replace(last, matches=last.matches + more)
    return tuple(joins)


def preparation_from(arguments: argparse.Namespace, table: Table) -> Preparation:
    steps: list[Derived] = []
    for flag, value in arguments.derived:
        if flag == "--derive":
            steps.append(_derived(value))
        elif steps:
            steps[-1] = replace(steps[-1], name=value)
        else:
            raise UserError(Message("places.flag_order", flag=flag, first="--derive"))
    return Preparation(_panel_choice(arguments, table), tuple(steps))


def flags_for(recipe: Recipe) -> list[str]:
    flags = []
    for join in recipe.joins:
        flags += written("--join", join.table.file) + written("--join-by", join.by)
        flags += written("--join-column", join.table.column) + nested_read_flags("--join-read", join.table.reading)
        flags += match_flags("--join-match", join.matches)
    if panel := recipe.preparation.panel:
        flags += written("--time", panel.time)
        flags += {
            "period": written("--period", panel.period),
            "aggregate": [*(["--place-columns", *panel.place] if panel.place else []), "--aggregate", *panel.summed],
            "pool": ["--pool"],
        }[panel.mode]
    for step in recipe.preparation.derived:
        flags += ["--derive", step.kind, *(cell_text(getattr(step, name)) for name in _DERIVED_FIELDS[step.kind])]
        flags += written("--derive-name", step.name)
    return flags


def written(flag: str, value: str | None) -> list[str]:
    return [] if not value else [f"{flag}={value}"] if value.startswith("-") else [flag, value]


def matches_from(by_name: Sequence[str], by_row: Sequence[str]) -> tuple[Match, ...]:
    matches = []
    for typed, is_row in [*((one, False) for one in by_name), *((one, True) for one in by_row)]:
        left, equals, region = (part.strip() for part in typed.rpartition("="))
        if not equals or (is_row and not (left.isdecimal() and len(left) < 9 and int(left))):
            raise UserError(Message("places.bad_flag", typed=typed, form="ROW=REGION" if is_row else "NAME=REGION"))
        matches.append(Match(region, row=int(left)) if is_row else Match(region, left))
    return tuple(matches)


def match_flags(flag: str, matches: Sequence[Match]) -> list[str]:
    return [
        word
        for match in matches
        for word in written(f"{flag}-row" if match.row else flag, f"{match.row or match.name}={match.region}")
    ]


def nested_read_options(typed: str) -> ReadOptions:
    """From the reading flags of a file other than the main one, given as one argument."""
    parser = _NestedParser(add_help=False)
    reading.add_read_flags(parser, Translator("en"))
    try:
        arguments = parser.parse_args(shlex.split(typed))
    except ValueError as error:
        raise UserError(Message("places.bad_flag", typed=typed, form="--sheet NAME --header-rows ROWS …")) from error
    return reading.read_options(arguments)


def nested_read_flags(flag: str, options: ReadOptions) -> list[str]:
    return written(flag, shlex.join(reading.flags_for(options)))


def _derived(words: list[str]) -> Derived:
    refusal = UserError(Message("places.bad_flag", typed=" ".join(words), form=_DERIVED_FORMS))
    try:
        values: dict[str, Any] = dict(zip(_DERIVED_FIELDS[words[0]], words[1:], strict=True))
        values |= {name: float(values[name]) for name in ("per", "threshold") if name in values}
    except (KeyError, ValueError) as error:
        raise refusal from error
    step = Derived(**{"kind": words[0]} | values)
    if step.comparison not in COMPARISONS or not math.isfinite(step.per + step.threshold) or step.per <= 0:
        raise refusal
    return step


def _panel_choice(arguments: argparse.Namespace, table: Table) -> PanelChoice | None:
    if arguments.period is None and arguments.aggregate is None and not arguments.pool:
        return None
    found = find_panel(table.frame)
    time = arguments.time or (found.time if found else "")
    place = tuple(arguments.place_columns or (found.place if found else ()))
    if not time or (arguments.aggregate is not None and not place):
        raise UserError(Message("places.no_panel"))
    if arguments.aggregate is not None:
        return PanelChoice("aggregate", time, place, summed=tuple(arguments.aggregate))
    return PanelChoice("pool" if arguments.pool else "period", time, place, arguments.period or "")
