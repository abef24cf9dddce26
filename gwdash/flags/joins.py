"""The flags that join second tables, and the forms they share with those for boundary files."""

import argparse
import shlex
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from typing import Any

from gwdash.dataset import Join, OtherFile
from gwdash.dataset.recipe import Renaming, Round, Stack
from gwdash.flags import reading
from gwdash.flags.parser import RaisingParser
from gwdash.reading import ReadOptions
from gwdash.regions import Match
from gwdash.texts import Message, Translator, UserError

_STACK_FLAGS = {
    "--stack": "FILE",
    "--stack-read": "FLAGS",
    "--file-period": "VALUE",
    "--rename": "THEIRS=OURS",
    "--same-place": "THEIRS=OURS",
    "--revised": "take|keep-old",
}


class _InOrder(argparse.Action):
    """Keeps several flags in one list, because each refers to the --join before it."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: Any = None) -> None:
        setattr(namespace, self.dest, [*getattr(namespace, self.dest), (self.option_strings[0], values)])


def add_join_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("places.flags_joining"), t("places.flags_joining_about"))
    for name, form in (
        ("join", "FILE"),
        ("join-by", "COL"),
        ("join-column", "COL"),
        ("join-read", "FLAGS"),
        ("join-match", "NAME=NAME"),
        ("join-match-row", "ROW=NAME"),
    ):
        explanation = t(f"places.flag_{name.replace('-', '_')}")
        group.add_argument(f"--{name}", action=_InOrder, dest="joins", default=[], metavar=form, help=explanation)
    group = parser.add_argument_group(t("rounds.flags"), t("rounds.flags_about"))
    for name, form in _STACK_FLAGS.items():
        explanation = t(f"rounds.flag_{name[2:].replace('-', '_')}")
        values: dict[str, Any] = {"nargs": "+", "metavar": (form, "PERIOD")} if name == "--stack" else {"metavar": form}
        group.add_argument(name, action=_InOrder, dest="joins", default=[], help=explanation, **values)


def joins_from(arguments: argparse.Namespace, opened: Callable[[str], str]) -> tuple[Join, ...]:
    """`opened` reads the file at a path and returns its name among the sources."""
    joins: list[Join] = []
    for flag, value in arguments.joins:
        if flag == "--join":
            joins.append(Join(OtherFile(opened(value))))
            continue
        if flag in _STACK_FLAGS:
            if joins:
                joins[-1] = replace(joins[-1], stack=_with_flag(joins[-1].stack, flag, value, opened))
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


def stack_from(arguments: argparse.Namespace, opened: Callable[[str], str]) -> Stack:
    """The main table's, whose flags come before any --join."""
    stack = Stack()
    for flag, value in takewhile(lambda pair: pair[0] in _STACK_FLAGS, arguments.joins):
        stack = _with_flag(stack, flag, value, opened)
    return stack


def _with_flag(stack: Stack, flag: str, value: Any, opened: Callable[[str], str]) -> Stack:
    """Each refers to the file named last."""
    if flag == "--stack":
        return replace(stack, rounds=(*stack.rounds, Round(opened(value[0]), period=" ".join(value[1:]))))
    if stack.rounds:
        return replace(stack, rounds=(*stack.rounds[:-1], round_with_flag(stack.rounds[-1], flag, value)))
    if flag not in ("--file-period", "--rename"):
        raise UserError(Message("places.flag_order", flag=flag, first="--stack"))
    first = round_with_flag(Round("", period=stack.period, renamed=stack.renamed), flag, value)
    return Stack(first.period, first.renamed)


def round_with_flag(later: Round, flag: str, value: str) -> Round:
    theirs, equals, ours = (part.strip() for part in value.partition("="))
    if flag == "--stack-read":
        return replace(later, reading=nested_read_options(value))
    if flag == "--file-period":
        return replace(later, period=value)
    if flag == "--revised" and value in ("take", "keep-old"):
        return replace(later, keeps_old=value == "keep-old")
    if flag == "--rename" and theirs and ours:
        others = (one for one in later.renamed if one.theirs != theirs and one.ours != ours)
        return replace(later, renamed=(*others, Renaming(theirs, ours)))
    if flag == "--same-place" and equals:
        return replace(later, same_places=(*later.same_places, Renaming(theirs, ours)))
    raise UserError(Message("places.bad_flag", typed=value, form=f"{flag} {_STACK_FLAGS[flag]}"))


def stack_flags(stack: Stack) -> list[str]:
    def pairs(flag: str, renamings: Sequence[Renaming]) -> list[str]:
        return [word for one in renamings for word in written(flag, f"{one.theirs}={one.ours}")]

    flags = written("--file-period", stack.period) + pairs("--rename", stack.renamed)
    for later in stack.rounds:
        flags += [
            "--stack",
            f"./{later.file}" if later.file.startswith("-") else later.file,
            *filter(None, [later.period]),
        ]
        flags += nested_read_flags("--stack-read", later.reading) + pairs("--rename", later.renamed)
        flags += pairs("--same-place", later.same_places) + ["--revised", "keep-old"] * later.keeps_old
    return flags


def flags_for(joins: Sequence[Join]) -> list[str]:
    flags = []
    for join in joins:
        flags += written("--join", join.table.file) + written("--join-by", join.by)
        flags += written("--join-column", join.table.column) + nested_read_flags("--join-read", join.table.reading)
        flags += match_flags("--join-match", join.matches) + stack_flags(join.stack)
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
    parser = RaisingParser(add_help=False)
    reading.add_read_flags(parser, Translator("en"))
    try:
        arguments = parser.parse_args(shlex.split(typed))
    except ValueError as error:
        raise UserError(Message("places.bad_flag", typed=typed, form="--sheet NAME --header-rows ROWS …")) from error
    return reading.read_options(arguments)


def nested_read_flags(flag: str, options: ReadOptions) -> list[str]:
    return written(flag, shlex.join(reading.flags_for(options)))
