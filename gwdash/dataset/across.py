"""Which of a recipe's tables have their periods across the columns, and are to be made long."""

from collections.abc import Collection
from dataclasses import replace

from gwdash.arranging.gathering import find_across
from gwdash.dataset.panel import find_panel
from gwdash.dataset.recipe import Join, Recipe
from gwdash.dataset.sources import Sources
from gwdash.reading import ReadOptions
from gwdash.texts import UserError


def with_periods_across(sources: Sources, recipe: Recipe, named: Collection[str] = ()) -> Recipe:
    """Every wide table made long. If none is wide the main one is asked to be, and its refusal says why it is not."""
    joins = _long_joins(sources, recipe.joins, named)
    is_wide = bool(_period_columns(sources, recipe.file, recipe.reading))
    in_joins = any(join.table.reading.periods_across for join in joins)
    return replace(recipe, reading=replace(recipe.reading, periods_across=is_wide or not in_joins), joins=joins)


def with_named_measures(sources: Sources, recipe: Recipe, named: Collection[str]) -> Recipe:
    """A wide table joined to a panel is made long unasked only if a column is `named` that it lacks until then."""

    def columns(join: Join) -> set[str]:
        return set(sources.table(join.table.file, join.table.reading).frame)

    joins = _long_joins(sources, recipe.joins, named)
    main = sources.table(recipe.file, recipe.reading).frame
    if joins == recipe.joins or not find_panel(main):
        return recipe
    missing = set(named).difference(main, *map(columns, recipe.joins))
    pairs = zip(joins, recipe.joins, strict=True)
    return replace(recipe, joins=tuple(long if missing & columns(long) else wide for long, wide in pairs))


def after_revision(sources: Sources, before: Recipe | None, after: Recipe) -> Recipe:
    """On the page one choice holds for all the tables, until the user makes another for one of them."""
    if before is None or before.file != after.file:
        return after
    try:
        if added := after.joins[len(before.joins) :]:
            is_panel = find_panel(sources.table(after.file, after.reading).frame) or _long_files(after)
            kept = after.joins[: len(before.joins)]
            return replace(after, joins=kept + _long_joins(sources, added, ())) if is_panel else after
        if before.reading.periods_across and not after.reading.periods_across:
            return replace(after, joins=tuple(_across(join, False) for join in after.joins))
        return with_periods_across(sources, after) if _long_files(after) - _long_files(before) else after
    except UserError:
        # Following the recipe meets the same refusal, and shows it.
        return after


def _long_files(recipe: Recipe) -> set[str]:
    readings = {recipe.file: recipe.reading} | {join.table.file: join.table.reading for join in recipe.joins}
    return {file for file, reading in readings.items() if reading.periods_across}


def _long_joins(sources: Sources, joins: tuple[Join, ...], named: Collection[str]) -> tuple[Join, ...]:
    """A table stays wide if one of its periods' columns is `named`, as "2020" is, or "2020 (rain)" once joined."""

    def is_to_be_long(join: Join) -> bool:
        columns = _period_columns(sources, join.table.file, join.table.reading)
        is_named = any(name == column or name.startswith(f"{column} (") for name in named for column in columns)
        return bool(columns) and not is_named

    return tuple(_across(join, True) if is_to_be_long(join) else join for join in joins)


def _period_columns(sources: Sources, file: str, reading: ReadOptions) -> set[str]:
    across = find_across(sources.table(file, replace(reading, periods_across=False)))
    return across.columns if across else set()


def _across(join: Join, wanted: bool) -> Join:
    return replace(join, table=replace(join.table, reading=replace(join.table.reading, periods_across=wanted)))
