"""Following a recipe: read, join, prepare, place."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from gwdash.arranging.periods import read_periods
from gwdash.dataset.columns import identifying_columns, suggest_placement
from gwdash.dataset.dataset import Dataset
from gwdash.dataset.file_rows import place_once
from gwdash.dataset.kept import KeptTable
from gwdash.dataset.measures import Measures
from gwdash.dataset.next_round import dropped_texts, parts_of, table_of
from gwdash.dataset.own_boundaries import with_units_in_areas
from gwdash.dataset.placing import Placed
from gwdash.dataset.prepare import measures_of, prepare
from gwdash.dataset.recipe import OtherFile, Placement, Recipe, Stack
from gwdash.dataset.second_table import Joined, join_table
from gwdash.dataset.sources import Sources
from gwdash.dataset.tracking import time_left, with_timeline
from gwdash.dataset.units import UNIT_HEADER
from gwdash.reading import MarkQuestion, ReadOptions, Table, stray_cells
from gwdash.regions import find_coordinates
from gwdash.texts import Message, Notice, UserError


@dataclass(frozen=True, eq=False)
class Loaded:
    """A dataset, and what is left to settle about it."""

    dataset: Dataset
    placed: Placed
    questions: tuple[MarkQuestion, ...]


def suggest(sources: Sources, file: str, reading: ReadOptions | None = None) -> Recipe:
    """A recipe for a fresh upload. Its placement has no method if the file shows no way to place its rows."""
    reading = reading or ReadOptions()
    return Recipe(file, reading, suggest_placement(sources.table(file, reading)))


def load(sources: Sources, recipe: Recipe) -> Dataset:
    """Rows that cannot be placed are kept, with no coordinates. Raises `UserError` if none can be."""
    dataset = follow(sources, recipe).dataset
    require_places(dataset)
    return dataset


def without_map(sources: Sources, recipe: Recipe, names: str | None = None) -> Recipe:
    """The same rows with no places. Unless `names` is given, the column that tells most of them apart names them."""
    if names is None:
        frame, own = joined_tables(sources, recipe)[0].frame, recipe.placement.units or recipe.placement.names
        panel = time_left(frame, recipe.preparation.panel)
        texts = [name for name in frame.select_dtypes("str") if not (panel and name in panel.time_columns)]
        named = [
            *filter(None, [own]),
            *(name for name in texts if not stray_cells(frame[name], frame.index.to_numpy())),
        ]
        names = recipe.preparation.area or max(named, key=lambda name: frame[name].nunique(), default="")
    return replace(recipe, placement=Placement(names=names, unmapped=True))


def require_places(dataset: Dataset) -> None:
    if not dataset.placed.any():
        raise UserError(Message("places.none_placed"))


def joined_tables(sources: Sources, recipe: Recipe) -> tuple[Table, tuple[Joined, ...]]:
    """The main table with the columns of all the others, before it is prepared."""
    table, joins = table_of(sources, recipe), []
    for index, join in enumerate(recipe.joins):
        joins.append(join_table(table, table_of(sources, recipe, index), join, recipe.placement))
        table = joins[-1].table
    return table, tuple(joins)


def follow(sources: Sources, recipe: Recipe) -> Loaded:
    whole, _ = joined_tables(sources, recipe)
    measures = measures_of(whole, recipe.preparation)
    table = prepare(whole, recipe.preparation, measures)
    if area := recipe.preparation.area:
        recipe = replace(recipe, placement=placement_of_areas(recipe, table.frame, area))
    recipe = replace(recipe, placement=with_units_in_areas(sources, table, recipe.placement))
    panel = time_left(table.frame, recipe.preparation.panel)
    time = panel.time_columns if panel else ()
    placed = _place(sources, table, recipe, time)
    if (is_void := _void_rows(sources, table, recipe, placed, time)).any():
        said = Message("dates.empty_rows", names=list(dict.fromkeys(np.array(placed.names)[is_void].tolist())))
        table = table.take(np.flatnonzero(~is_void)).noting(Notice("info", said))
        placed = _place(sources, table, recipe, time)
    read = [sources.table(recipe.file, recipe.reading)] + [_table(sources, join.table) for join in recipe.joins]
    stacks = (recipe.stack, *(join.stack for join in recipe.joins))
    read += [
        sources.table(one.file, one.reading) for stack in stacks for one in stack.rounds if one.file in sources.files
    ]
    questions = tuple(question for one in read for question in one.questions)
    dataset = Dataset(
        title=table.name,
        frame=table.frame,
        names=placed.names,
        row_numbers=table.row_numbers,
        coords=placed.shapes.coords,
        unit=placed.shapes.unit,
        shapes=placed.shapes.drawn,
        non_variables=_non_variables(table, recipe, placed, time),
        credit=placed.regions.credit if placed.regions else "",
        notices=(*table.notices, *(Notice("warning", question.message) for question in questions), *placed.notices),
        recipe=_as_followed(sources, recipe, placed, measures),
        measures={name: measures[name] for name in table.frame if name in measures},
        areas=placed.areas,
        tables=_kept_tables(sources, recipe, table),
    )
    return Loaded(with_timeline(dataset, panel), placed, questions)


def placement_of_areas(recipe: Recipe, rolled_up: Collection[str], area: str) -> Placement:
    """Once rows are added up to areas, the columns that placed them may be gone from those `rolled_up`."""
    placement = replace(recipe.placement, units="")
    if placement.names in rolled_up or (
        placement.boundaries and not placement.names and not UNIT_HEADER.fullmatch(area)
    ):
        return placement
    placement = replace(placement, names=area, layer=None, points=(), service_areas=None)
    if placement.method == "regions" and UNIT_HEADER.fullmatch(area):
        return replace(placement, service_areas=OtherFile(recipe.file, recipe.reading))
    own = placement.boundaries
    return replace(placement, method=placement.method or "regions", boundaries=own and replace(own, column=""))


def _kept_tables(sources: Sources, recipe: Recipe, prepared: Table) -> tuple[KeptTable, ...]:
    def kept(join: int | None) -> KeptTable:
        (file, reading, stack), table = parts_of(recipe, join), table_of(sources, recipe, join)
        dropped = sources.kept[file].dropped if file in sources.kept else dropped_texts(table)
        rows = table.frame, table.row_numbers
        return KeptTable(file, *rows, len(stack.rounds), reading.periods_across, table.sections, table.notices, dropped)

    main, derived = kept(None), [step.new_name for step in recipe.preparation.derived]
    if not (recipe.joins or main.sections or main.dropped) and main.frame.equals(prepared.frame.drop(columns=derived)):
        return ()
    return (main, *map(kept, range(len(recipe.joins))))


def _place(sources: Sources, table: Table, recipe: Recipe, time: tuple[str, ...]) -> Placed:
    return place_once(sources, table, recipe.placement, read_periods(table.frame, *time).of_row if time else 0)


def _void_rows(
    sources: Sources, table: Table, recipe: Recipe, placed: Placed, time: tuple[str, ...]
) -> NDArray[np.bool_]:
    """Rows with no place and no values are not worth a question. A mere list of names is asked about all the same."""
    is_unplaced = ~np.isfinite(placed.shapes.coords).all(axis=1)
    if is_unplaced.all() or not is_unplaced.any():
        return np.zeros_like(is_unplaced)
    values = table.frame.drop(columns=list(_non_variables(table, recipe, placed, time))).select_dtypes("number")
    has_own = any(name in values for name in sources.table(recipe.file, recipe.reading).frame)
    return np.asarray(is_unplaced & values.isna().all(axis=1) & has_own)


def _table(sources: Sources, other: OtherFile) -> Table:
    return sources.table(other.file, other.reading)


def _non_variables(table: Table, recipe: Recipe, placed: Placed, time: tuple[str, ...]) -> tuple[str, ...]:
    placement = recipe.placement
    used = {
        placement.names,
        placement.units,
        *time,
        *identifying_columns(table.frame),
        *(find_coordinates(table.frame, utm_by_letters=False) or ()),
    }
    used |= {placement.x, placement.y} if placement.method == "coordinates" else set()
    used |= {placed.regions.columns.left} if placed.regions else set()
    return tuple(name for name in table.frame if name in used)


def _as_followed(sources: Sources, recipe: Recipe, placed: Placed, measures: Measures) -> Recipe:
    """With every open question answered as it was in fact, so that the command repeats this dataset without asking."""
    has_unplaced = not np.isfinite(placed.shapes.coords).all()
    joins = tuple(
        replace(
            join,
            table=replace(join.table, reading=_answered(_table(sources, join.table), join.table.reading)),
            stack=_stack_answered(sources, join.stack),
        )
        for join in recipe.joins
    )
    stated = tuple(one for one in recipe.preparation.measures if one.column in measures)
    return replace(
        recipe,
        preparation=replace(recipe.preparation, measures=stated),
        reading=_answered(sources.table(recipe.file, recipe.reading), recipe.reading),
        placement=replace(recipe.placement, skip_unplaced=has_unplaced),
        joins=joins,
        stack=_stack_answered(sources, recipe.stack),
    )


def _stack_answered(sources: Sources, stack: Stack) -> Stack:
    rounds = tuple(
        replace(one, reading=_answered(sources.table(one.file, one.reading), one.reading))
        if one.file in sources.files
        else one
        for one in stack.rounds
    )
    return replace(stack, rounds=rounds)


def _answered(table: Table, options: ReadOptions) -> ReadOptions:
    thousands, decimal = (
        tuple(question.column for question in table.questions if question.likelier == reading)
        for reading in ("thousands", "decimal")
    )
    return replace(
        options,
        thousands_columns=options.thousands_columns + thousands,
        decimal_columns=options.decimal_columns + decimal,
    )
