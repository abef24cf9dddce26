"""The flags that give a table's rows their places, and the dataset that all the flags about files describe."""

import argparse
import math
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gwdash.dataset import Dataset, Loaded, OtherFile, Placement, Recipe, Sources, follow
from gwdash.dataset.across import with_named_measures, with_periods_across
from gwdash.dataset.columns import suggest_placement
from gwdash.dataset.loading import joined_tables, require_places, without_map
from gwdash.dataset.next_round import table_of, with_periods_told, with_rounds_stacked
from gwdash.dataset.recipe import Round
from gwdash.dataset.service_areas import with_service_areas
from gwdash.dataset.sources import free_name
from gwdash.flags import joins, preparation, reading
from gwdash.flags.joins import match_flags, matches_from, nested_read_flags, nested_read_options, written
from gwdash.reading import Table, Upload
from gwdash.regions import AREA_LEVELS, LAYERS, Point
from gwdash.texts import Message, Notice, Translator, UserError

_NO_MAP = ("places.no_method", "places.not_regions", "places.small_areas", "places.none_placed")
_FLAGS_FOR_MESSAGE = {
    "places.no_method": "--coords X Y | --region COL | --boundaries FILE",
    "places.not_regions": "--region COL | --boundaries FILE",
    "places.small_areas": "--coords X Y | --boundaries FILE | --level regencies",
    "places.only_order": "--pair-by-order | --region COL --boundary-column COL",
    "places.nothing_in_common": "--region COL --boundary-column COL | --join-by COL --join-column COL",
    "places.two_keys": "--boundary-column COL",
    "places.unknown_crs": "--crs",
    "places.shapes_without_crs": "--crs",
    "places.zone_found": "--crs",
    "places.kilometres": "--unit",
    "places.outside": "--region COL",
    "places.inferred": "--match-row ROW=REGION",
    "places.drawn_as_points": "--match NAME=REGION",
    "places.not_drawn": "--match NAME=REGION",
    "places.not_joined": "--join-match NAME=NAME",
    "places.second_is_panel": "--periods-across | --join-read '--where COL=VALUE'",
    "places.old_papua": "--level provinces-34 --skip-unplaced",
    "units.not_villages": "--region COL --units COL | --service-areas FILE",
    "units.villages_unmatched": "--village-match NAME=REGION",
    "rounds.which_period": "--file-period VALUE | --stack FILE PERIOD",
    "rounds.lacks_columns": "--rename THEIRS=OURS",
    "rounds.respelt": "--same-place THEIRS=OURS",
    "prepare.repeats": "--repeats separate|first|last|combine",
    "prepare.repeated_place": "--repeats separate|first|last|combine",
    "prepare.were_averaged": "--sum COL",
    "prepare.short_years": "--first-period VALUE --last-period VALUE",
    "prepare.pooled": "--time-model | --period | --aggregate",
}


def add_place_flags(parser: argparse.ArgumentParser, t: Translator) -> None:
    group = parser.add_argument_group(t("places.flags"), t("places.flags_about"))
    either = group.add_mutually_exclusive_group()

    def add(name: str, to: Any = group, **settings: Any) -> None:
        to.add_argument(f"--{name}", help=t(f"places.flag_{name.replace('-', '_')}"), **settings)

    add("coords", either, nargs=2, metavar=("X", "Y"))
    add("region", either, metavar="COL")
    add("names", metavar="COL")
    add("crs", default="")
    add("unit", choices=["m", "km"])
    add("level", choices=[*LAYERS, "none", *AREA_LEVELS])
    system = group.add_mutually_exclusive_group()
    add("kemendagri-codes", system, action="store_true")
    add("bps-codes", system, action="store_true")
    add("boundaries", metavar="FILE")
    add("boundary-column", default="", metavar="COL")
    add("boundary-read", default="", metavar="FLAGS")
    for name, form in (("match", "NAME=REGION"), ("match-row", "ROW=REGION"), ("point", "ROW=X,Y")):
        add(name, nargs="+", action="extend", default=[], metavar=form)
    add("skip-unplaced", action="store_true")
    add("pair-by-order", action="store_true")
    for name, form in (("units", "COL"), ("service-areas", "FILE"), ("service-read", "FLAGS")):
        group.add_argument(f"--{name}", default="", metavar=form, help=t(f"units.flag_{name.replace('-', '_')}"))
    for name, form in (("village-match", "NAME=REGION"), ("village-match-row", "ROW=REGION")):
        about = t(f"units.flag_{name.replace('-', '_')}")
        group.add_argument(f"--{name}", nargs="+", action="extend", default=[], metavar=form, help=about)
    joins.add_join_flags(parser, t)
    preparation.add_preparation_flags(parser, t)


def dataset_from(arguments: argparse.Namespace, used: Collection[str] = ()) -> Dataset:
    """Load `arguments.file` as the reading and placing flags say.

    A row with no place is refused unless the user allowed it, and so is an ambiguous number in a `used` column.
    """
    try:
        loaded, detected = _follow(arguments, used)
    except UserError as error:
        raise UserError(_with_flags(error.message)) from error
    _refuse_unread(loaded, used)
    if not arguments.skip_unplaced:
        _refuse_unplaced(loaded)
    require_places(loaded.dataset)
    return _with_notices(loaded, detected)


def dataset_mapped_or_not(arguments: argparse.Namespace, used: Collection[str]) -> Dataset:
    """For a briefing, whose list keeps the rows that have no place. A map is required only if a flag asks for one."""
    notices = []
    if not arguments.no_map:
        try:
            loaded, detected = _follow(arguments, used)
            require_places(loaded.dataset)
        except UserError as error:
            if arguments.coords or arguments.boundaries or error.message.key not in _NO_MAP:
                raise UserError(_with_flags(error.message)) from error
            notices.append(Notice("info", Message("priority.unmapped_because", reason=_with_flags(error.message))))
        else:
            _refuse_unread(loaded, used)
            return _with_notices(loaded, detected)
    try:
        sources, recipe = _recipe(arguments, used)
        loaded = follow(sources, without_map(sources, recipe, arguments.names or arguments.region))
    except UserError as error:
        raise UserError(_with_flags(error.message)) from error
    _refuse_unread(loaded, used)
    return _with_notices(loaded, notices)


def _refuse_unread(loaded: Loaded, used: Collection[str]) -> None:
    if loaded.dataset.frame.columns.empty:
        raise UserError(Message("places.only_shapes", file=loaded.dataset.title))
    _refuse_questions(loaded, used)


def refuse_doubts(loaded: Loaded, used: Collection[str], *, skip_unplaced: bool) -> Dataset:
    """For a dataset that no flags described: the refusals of `dataset_from`, and its notices."""
    _refuse_unread(loaded, used)
    if not skip_unplaced:
        _refuse_unplaced(loaded)
    return _with_notices(loaded, [])


def _with_notices(loaded: Loaded, detected: list[Notice]) -> Dataset:
    questions = {question.message: reading.question_message(question) for question in loaded.questions}
    notices = [
        Notice(notice.level, questions.get(notice.message) or _with_flags(notice.message))
        for notice in loaded.dataset.notices
    ]
    return replace(loaded.dataset, notices=(*detected, *notices))


def flags_for(recipe: Recipe) -> list[str]:
    """The arguments, after the file's name, from which `dataset_from` would follow this recipe."""
    placement = recipe.placement
    flags = reading.flags_for(recipe.reading)
    if placement.method == "coordinates":
        flags += ["--coords", placement.x, placement.y]
    if placement.method == "regions" and placement.names:
        flags += written("--region", placement.names)
    elif placement.method != "regions":
        flags += [f"--names={placement.names}"] if placement.names[:1] in ("", "-") else ["--names", placement.names]
    flags += written("--crs", placement.crs) + written("--unit", placement.unit) + written("--level", placement.layer)
    flags += ["--kemendagri-codes"] if placement.kemendagri_codes else ["--bps-codes"] * placement.bps_codes
    if own := placement.boundaries:
        flags += written("--boundaries", own.file) + written("--boundary-column", own.column)
        flags += nested_read_flags("--boundary-read", own.reading) + ["--pair-by-order"] * placement.by_order
    if listed := placement.service_areas:
        flags += written("--service-areas", listed.file) + nested_read_flags("--service-read", listed.reading)
        flags += match_flags("--village-match", placement.village_matches)
    flags += written("--units", placement.units) + match_flags("--match", placement.matches)
    for point in placement.points:
        flags += ["--point", f"{point.row}={point.x!r},{point.y!r}"]
    flags += ["--no-map"] if placement.unmapped else ["--skip-unplaced"] * placement.skip_unplaced
    flags += joins.stack_flags(recipe.stack)
    return flags + joins.flags_for(recipe.joins) + preparation.flags_for(recipe.preparation)


def _follow(arguments: argparse.Namespace, used: Collection[str]) -> tuple[Loaded, list[Notice]]:
    sources, recipe = _recipe(arguments, used)
    is_told = arguments.coords or arguments.region or arguments.boundaries or recipe.placement.method == "geometry"
    return follow(sources, recipe), [] if is_told else [Notice("info", Message("places.detected"))]


def _recipe(arguments: argparse.Namespace, used: Collection[str]) -> tuple[Sources, Recipe]:
    sources = Sources()

    def opened(path: Path | str | Upload) -> str:
        uploads = reading.uploads_from(path)
        name = free_name(uploads[0].name, sources.files)
        sources.files[name] = uploads
        return name

    file, options = opened(arguments.file), reading.read_options(arguments)
    stack = joins.stack_from(arguments, opened)
    recipe = Recipe(file, options, joins=joins.joins_from(arguments, opened), stack=stack)
    recipe = _reshaped(arguments, sources, recipe, used)
    placement = _placement(arguments, table_of(sources, recipe))
    if arguments.boundaries:
        own_options = nested_read_options(arguments.boundary_read)
        own = OtherFile(opened(arguments.boundaries), own_options, arguments.boundary_column)
        placement = replace(placement, boundaries=own)
    recipe = replace(recipe, placement=placement)
    table, _ = joined_tables(sources, recipe)
    if recipe.joins:
        placement = replace(_placement(arguments, table), boundaries=placement.boundaries)
    if arguments.service_areas:
        listed = OtherFile(opened(arguments.service_areas), nested_read_options(arguments.service_read))
        names = arguments.region or with_service_areas(placement, table, listed.file).names
        placement = replace(placement, method="regions", names=names, units="", service_areas=listed)
    recipe = replace(recipe, placement=placement, preparation=preparation.preparation_from(arguments, table))
    return sources, recipe


def _reshaped(arguments: argparse.Namespace, sources: Sources, recipe: Recipe, used: Collection[str]) -> Recipe:
    derived = (word for words in arguments.derive for word in words)
    named = {*used, *derived, *(arguments.sum or ()), *(arguments.aggregate or ())}
    named |= {typed.rpartition("=")[0] for typed in arguments.blank}
    recipe = (with_periods_across if arguments.periods_across else with_named_measures)(sources, recipe, named)
    if arguments.periods_across:
        rounds = tuple(_across_too(sources, one) for one in recipe.stack.rounds)
        recipe = replace(recipe, stack=replace(recipe.stack, rounds=rounds))
    # A join stays side by side if the command names a column that only then exists, such as "kasus (2024)".
    stacked = with_rounds_stacked(sources, recipe, recipe.joins)
    if stacked != recipe:
        own = {name for index in (None, *range(len(stacked.joins))) for name in table_of(sources, stacked, index).frame}
        with suppress(UserError):
            if (named - own) & set(joined_tables(sources, recipe)[0].frame):
                stacked = recipe
    return with_periods_told(sources, stacked)


def _across_too(sources: Sources, later: Round) -> Round:
    wide = replace(later.reading, periods_across=True)
    try:
        sources.table(later.file, wide)
    except UserError:
        return later
    return replace(later, reading=wide)


def _placement(arguments: argparse.Namespace, table: Table) -> Placement:
    if arguments.pair_by_order and not arguments.boundaries:
        raise UserError(Message("places.order_needs_shapes"))
    placement = suggest_placement(table)
    if arguments.boundaries:
        # The column is found by comparing the two files.
        placement = Placement("regions")
    if arguments.names is not None:
        placement = replace(placement, names=arguments.names)
    if arguments.coords:
        placement = replace(placement, method="coordinates", x=arguments.coords[0], y=arguments.coords[1])
    elif arguments.region:
        placement = Placement("regions", names=arguments.region)
    return replace(
        placement,
        units=arguments.units or (placement.units if arguments.names is None else ""),
        village_matches=matches_from(arguments.village_match, arguments.village_match_row),
        crs=arguments.crs,
        unit=arguments.unit,
        layer=arguments.level,
        kemendagri_codes=arguments.kemendagri_codes,
        bps_codes=arguments.bps_codes,
        by_order=arguments.pair_by_order,
        matches=matches_from(arguments.match, arguments.match_row),
        points=tuple(map(_point, arguments.point)),
    )


def _point(typed: str) -> Point:
    try:
        row, pair = typed.split("=")
        x, y = map(float, pair.split(","))
        if math.isfinite(x + y):
            return Point(int(row), x, y)
    except ValueError:
        pass
    raise UserError(Message("places.bad_flag", typed=typed, form="--point ROW=X,Y"))


def _refuse_questions(loaded: Loaded, used: Collection[str]) -> None:
    recipe = loaded.dataset.recipe
    derived = [name for step in recipe.preparation.derived for name in step.sources] if recipe else []
    asked = [question for question in loaded.questions if {question.column, *question.spread_into} & {*used, *derived}]
    if asked:
        raise UserError(reading.question_message(asked[0]))


def _refuse_unplaced(loaded: Loaded) -> None:
    dataset, placed = loaded.dataset, loaded.placed
    if placed.bad_points:
        names = dict(zip(dataset.row_numbers.tolist(), dataset.names, strict=True))
        rows = [point.message(names[point.row]) for point in placed.bad_points]
        raise UserError(Message("places.refuse_points", count=len(rows), rows=_lines(rows)))
    if dataset.recipe and dataset.recipe.placement.method == "regions" and placed.unmatched:
        has_codes = any(one.doubt == "code" for one in placed.unmatched)
        key = "places.refuse_codes" if has_codes else "places.refuse_names"
        count = sum(len(one.rows) for one in placed.unmatched)
        raise UserError(Message(key, count=count, rows=_lines([one.message for one in placed.unmatched])))


def _lines(rows: list[Message], at_most: int = 20) -> Message:
    """A row a line, since each has commas of its own."""
    shown = rows[:at_most]
    text = shown.pop()
    if len(rows) > at_most:
        text = Message("common.and_more", listed=text, more=len(rows) - at_most)
    for row in reversed(shown):
        text = Message("places.lines", first=row, rest=text)
    return text


def _with_flags(message: Message) -> Message:
    flags = _FLAGS_FOR_MESSAGE.get(message.key)
    return Message("reading.with_flag", notice=message, flag=flags) if flags else reading.with_flag(message)
