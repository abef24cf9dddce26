"""The flags that say what to do with a panel's periods."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from typing import Any, get_args

from gwdash.dataset.measures import Measures
from gwdash.dataset.panel import Panel, PanelChoice, PanelMode, Repeats, find_panel, panel_by
from gwdash.dataset.reducing import mergeable_columns, with_proposed_sums
from gwdash.reading import Table
from gwdash.texts import Message, Translator, UserError


def add_period_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("prepare.period_flags"), t("prepare.period_flags_about"))
    modes = group.add_mutually_exclusive_group()

    def add(name: str, to: Any = group, **settings: Any) -> None:
        to.add_argument(f"--{name}", help=t(f"prepare.flag_{name.replace('-', '_')}"), **settings)

    add("period", modes, metavar="VALUE")
    add("aggregate", modes, nargs="*", metavar="COL")
    add("by-year", modes, action="store_true")
    add("sum", nargs="*", metavar="COL")
    add("sum-within", nargs="+", default=[], metavar="COL")
    add("first-period", default="", metavar="VALUE")
    add("last-period", default="", metavar="VALUE")
    add("repeats", choices=[one for one in get_args(Repeats) if one != "ask"])
    add("time-columns", nargs="+", default=[], metavar="COL")
    add("place-columns", nargs="+", default=[], metavar="COL")


def speaks_of_periods(arguments: argparse.Namespace) -> bool:
    """By any flag but --repeats and --place-columns."""
    given = (arguments.by_year, arguments.first_period, arguments.last_period, arguments.time_columns)
    listed = (arguments.period, arguments.aggregate, arguments.sum)
    return any((*given, arguments.sum_within)) or any(one is not None for one in listed)


def choice_from(arguments: argparse.Namespace, table: Table, measures: Callable[[], Measures]) -> PanelChoice | None:
    """None if no flag speaks of periods, which keeps them all."""
    mode: PanelMode = "years" if arguments.by_year else "pool"
    if arguments.period is not None or arguments.aggregate is not None:
        mode = "aggregate" if arguments.period is None else "period"
    first, last, by_hand = (
        arguments.first_period,
        arguments.last_period,
        arguments.time_columns + arguments.place_columns,
    )
    if mode == "period" and (first or last):
        raise UserError(Message("prepare.period_or_range"))
    if arguments.sum is not None and mode in ("pool", "period") and arguments.repeats != "combine":
        raise UserError(Message("prepare.nothing_to_sum"))
    if arguments.sum_within and arguments.repeats != "combine":
        raise UserError(Message("prepare.nothing_within"))
    if mode == "pool" and not (first or last or by_hand or arguments.repeats):
        return None
    choice = replace(
        _panel(arguments, table).choice(mode),
        period=arguments.period or "",
        first=first,
        last=last,
        repeats=arguments.repeats or "ask",
        by_hand=bool(by_hand),
    )
    if not choice.merges:
        return choice
    summed, within = tuple(dict.fromkeys([*(arguments.aggregate or ()), *(arguments.sum or ())])), arguments.sum_within
    table.require(*summed, *within)
    for name in {*summed, *within}.difference(mergeable_columns(table.frame, choice)):
        raise UserError(Message("prepare.cannot_sum", column=name))
    if arguments.aggregate or arguments.sum is not None:
        return replace(choice, summed=summed, summed_within=tuple(within))
    choice = with_proposed_sums(table, choice, measures())
    return replace(choice, summed_within=tuple(within) or choice.summed_within)


def flags_for(choice: PanelChoice | None) -> list[str]:
    """Keeping every period needs no flag. What is summed is always spelt out, so that no guess can change it."""
    if choice is None:
        return []
    flags = ["--time-columns", *choice.time_columns] if choice.by_hand else []
    flags += ["--place-columns", *choice.place] if choice.by_hand and choice.place else []
    if choice.mode == "period":
        flags += ["--period", choice.period]
    else:
        flags += ["--first-period", choice.first] if choice.first else []
        flags += ["--last-period", choice.last] if choice.last else []
    flags += [] if choice.repeats == "ask" else ["--repeats", choice.repeats]
    flags += {"years": ["--by-year"], "aggregate": ["--aggregate", *choice.summed]}.get(choice.mode, [])
    if choice.merges and not (choice.mode == "aggregate" and choice.summed):
        flags += ["--sum", *choice.summed]
    return flags + (["--sum-within", *choice.summed_within] if choice.summed_within else [])


def _panel(arguments: argparse.Namespace, table: Table) -> Panel:
    time, place = arguments.time_columns, tuple(arguments.place_columns)
    table.require(*time, *place)
    if len(time) > 2:
        raise UserError(Message("prepare.too_many_time_columns"))
    if time:
        panel: Panel | None = panel_by(table.frame, time[0], "".join(time[1:]), place)
    elif (panel := find_panel(table.frame)) and place:
        panel = panel_by(table.frame, panel.time, panel.within, place)
    if panel is None:
        raise UserError(Message("prepare.not_a_panel"))
    return panel
