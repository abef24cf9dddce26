"""A study's next round, from the files that arrive to the new dataset and what changed."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any, TypeVar

from gwdash.arranging.headers import dated_headers
from gwdash.arranging.periods import read_periods
from gwdash.dataset.changes import find_changes
from gwdash.dataset.dataset import Dataset
from gwdash.dataset.file_periods import time_columns
from gwdash.dataset.loading import Loaded, follow
from gwdash.dataset.next_round import (
    likely_names,
    parts_of,
    period_to_tell,
    proposed_round,
    table_of,
    with_parts,
    with_rows_followed,
)
from gwdash.dataset.recipe import OtherFile, Recipe, Round, Stack
from gwdash.dataset.sources import Sources, free_name, rows_of
from gwdash.dataset.stacking import place_columns, with_names
from gwdash.reading import Table, Upload
from gwdash.regions import Match
from gwdash.texts import Message, UserError

Plain = TypeVar("Plain")


@dataclass(frozen=True)
class Arrival:
    """One new file, and the table that it continues: a joined one, or with None the main one."""

    round: Round
    join: int | None = None
    old_period: str = ""
    """Of the table that it continues, if that does not say."""
    gathers_old: bool = False
    """That table's one period stands in its headers, as in "Kasus 2023"."""


@dataclass(frozen=True, eq=False)
class Update:
    """Everything that decides the next round. Questions are answered by replacing `arrivals`."""

    before: Dataset
    sources: Sources
    recipe: Recipe
    arrivals: tuple[Arrival, ...]
    replaces: bool = False
    matches: tuple[Match, ...] = ()
    """For names and rows that are new."""

    def tables(self, arrival: Arrival) -> tuple[Table, Table]:
        """The old one and the new, under the new one's own headers."""
        old = table_of(self.sources, _gathered(self.recipe, arrival), arrival.join)
        return old, self.sources.table(arrival.round.file, arrival.round.reading)

    def unpaired(self, arrival: Arrival) -> tuple[list[str], list[str]]:
        """The columns that only the old table has, and those that only the new one has."""
        old, new = self.tables(arrival)
        time, names = time_columns(old.frame), list(with_names(new, arrival.round.renamed).frame)
        lacking = [name for name in old.frame if name not in (*names, *time)]
        return lacking, [name for name in names if name not in (*old.frame, *time_columns(new.frame))]

    def unpaired_places(self, arrival: Arrival) -> tuple[list[str], list[str]]:
        """The names that only the old table has, and those that only the new one has."""
        old, new = self.tables(arrival)
        new = with_names(new, arrival.round.renamed)
        column = next((name for name in place_columns(old, time_columns(old.frame)) if name in new.frame), None)
        ours, theirs = (set(rows_of(table).texts(column)) - {""} if column else set() for table in (old, new))
        return sorted(ours - theirs), sorted(theirs - ours)


@dataclass(frozen=True, eq=False)
class Updated:
    loaded: Loaded
    recipe: Recipe
    renamed: dict[str, str]
    """The study's columns that lost the period from their names."""
    newly_unplaced: tuple[str, ...]
    """Places with no position, other than those that already had none."""


def propose(
    before: Dataset,
    sources: Sources,
    recipe: Recipe,
    files: Mapping[str, Sequence[Upload]],
    *,
    replaces: bool = False,
    sheet: str | None = None,
) -> Update:
    """Each file goes to the table whose columns it shares most. `sources` is left as it was."""
    arrivals: list[Arrival] = []
    for name, uploads in files.items():
        taken = [*recipe.files, *(one.round.file for one in arrivals)]
        name = free_name(name, taken)
        sources = sources.adding(name, uploads, keep=[one for one in taken if one in sources.files])
        tried = [_arrival(sources, recipe, join, name, replaces, sheet) for join in (None, *range(len(recipe.joins)))]
        arrivals.append(max(tried, key=lambda one: one[0])[1])
    return Update(before, sources, recipe, tuple(arrivals), replaces)


def _arrival(
    sources: Sources, recipe: Recipe, join: int | None, file: str, replaces: bool, sheet: str | None
) -> tuple[float, Arrival]:
    """And the share of the old table's columns that the file has."""
    tried: list[tuple[float, Arrival]] = []
    for gathers in (False, True):
        arrival = Arrival(Round(file), join, gathers_old=gathers)
        try:
            old = table_of(sources, _gathered(recipe, arrival), join)
            if gathers and len(read_periods(old.frame, *time_columns(old.frame)).labels) > 1 and not replaces:
                break
            later = proposed_round(sources, old, parts_of(_gathered(recipe, arrival), join)[1], file, sheet)
        except UserError:
            if not gathers:
                raise
            break
        names = with_names(sources.table(file, later.reading), later.renamed).frame
        period = parts_of(recipe, join)[2].period or period_to_tell(old)
        tried.append((old.frame.columns.isin(names).mean(), replace(arrival, round=later, old_period=period)))
        if tried[-1][0] == 1 or time_columns(old.frame) or replaces:
            break
    return max(tried, key=lambda one: one[0])


def _gathered(recipe: Recipe, arrival: Arrival) -> Recipe:
    file, reading, stack = parts_of(recipe, arrival.join)
    wide = replace(reading, periods_across=reading.periods_across or arrival.gathers_old)
    return with_parts(recipe, arrival.join, file, wide, stack)


def carry_out(update: Update, needed: Collection[str] = ()) -> Updated:
    """`needed` are the study's own columns. Raises `UserError` if one is lacking, or if nothing is new."""
    renamed = {old: new for arrival in update.arrivals for old, new in _undated_names(update, arrival).items()}
    for arrival in update.arrivals:
        _check_columns(update, arrival)
    recipe = _recipe(update, renamed)
    loaded = follow(update.sources, recipe)
    files = tuple(one.round.file for one in update.arrivals)
    earlier = _unmerged(update, update.recipe, update.before)
    later = _unmerged(update, recipe, loaded.dataset) if earlier is not update.before else loaded.dataset
    changes = find_changes(earlier, later, files, renamed, _old_period(update))
    _check_needed(update, loaded.dataset, [renamed.get(name, name) for name in needed], changes.added)
    if any(one.round.keeps_old for one in update.arrivals):
        taking = tuple(replace(one, round=replace(one.round, keeps_old=False)) for one in update.arrivals)
        offered = _recipe(replace(update, arrivals=taking), renamed)
        declined = find_changes(
            later, _unmerged(update, offered, follow(update.sources, offered).dataset), files, {}, ""
        )
        changes = replace(changes, revisions=declined.revisions, revised=declined.revised, kept_old=True)
    if not (update.replaces or changes.added or changes.revised or changes.new_places):
        raise UserError(Message("rounds.nothing_new", files=files))
    assert loaded.dataset.recipe is not None
    dataset = replace(loaded.dataset, recipe=replace(loaded.dataset.recipe, changes=changes))
    known = set(update.before.places.names_of(~update.before.placed))
    unplaced = tuple(name for name in dataset.places.names_of(~dataset.placed) if name not in known)
    unplaced = unplaced if update.before.placed.any() else ()
    return Updated(replace(loaded, dataset=dataset), replace(recipe, changes=changes), renamed, unplaced)


def _unmerged(update: Update, recipe: Recipe, dataset: Dataset) -> Dataset:
    """With every period apart, since a sum that takes in a new period has not been revised."""
    choice = recipe.preparation.panel
    if choice is None or choice.mode == "pool" or (update.sources.kept and not update.before.tables):
        return dataset
    pooled = replace(recipe.preparation, panel=replace(choice, mode="pool", period=""))
    return follow(update.sources, replace(recipe, preparation=pooled)).dataset


def _old_period(update: Update) -> str:
    """Of a study of one period, where only a file's name, its headers or the user tell it."""
    for arrival in update.arrivals:
        if arrival.gathers_old:
            old = update.tables(arrival)[0].frame
            return read_periods(old, *time_columns(old)).labels[0]
    return "" if update.replaces else next((one.old_period for one in update.arrivals if one.join is None), "")


def _check_columns(update: Update, arrival: Arrival) -> None:
    old, new = update.tables(arrival)
    lacking, _ = update.unpaired(arrival)
    numbers = [name for name in update.before.numeric_variables if name in old.frame] or list(old.frame)
    if set(numbers) <= set(lacking):
        raise UserError(Message("rounds.lacks_columns", file=new.name, columns=lacking, theirs=list(new.frame)))
    choice = update.recipe.preparation.panel
    if choice and choice.merges_periods and not update.replaces and update.sources.kept and not update.before.tables:
        raise UserError(Message("rounds.merged_project"))


def _check_needed(update: Update, after: Dataset, needed: list[str], added: tuple[str, ...]) -> None:
    rows = after.frame
    if after.timeline and set(added) & set(after.timeline.labels):
        rows = rows[[label in added for label in after.timeline.row_labels]]
    if lacking := [name for name in needed if name not in rows or rows[name].isna().all()]:
        files = [one.round.file for one in update.arrivals]
        key = "rounds.lacks_needed_joined" if update.recipe.joins else "rounds.lacks_needed"
        raise UserError(
            Message(key, files=files, columns=lacking, joined=[one.table.file for one in update.recipe.joins])
        )


def _undated_names(update: Update, arrival: Arrival) -> dict[str, str]:
    if not arrival.gathers_old:
        return {}
    wide, (long, _) = table_of(update.sources, update.recipe, arrival.join).frame, update.tables(arrival)
    made = [name for name in long.frame if name not in (*wide, *time_columns(long.frame))]
    return {old: new for old in dated_headers(list(wide)) for new in made if wide[old].equals(long.frame[new])}


def _recipe(update: Update, renamed: dict[str, str]) -> Recipe:
    sources, recipe = update.sources, replace(update.recipe, changes=None)
    old, replaced = table_of(sources, recipe), set()
    for arrival in update.arrivals:
        later, recipe = arrival.round, _gathered(recipe, arrival)
        file, reading, stack = parts_of(recipe, arrival.join)
        if update.replaces and arrival.join not in replaced:
            file, reading, stack = later.file, later.reading, Stack(later.period, later.renamed)
        else:
            period = stack.period if update.replaces else arrival.old_period
            stack = replace(stack, period=period, rounds=(*stack.rounds, later))
        replaced.add(arrival.join)
        recipe = with_parts(recipe, arrival.join, file, reading, stack)
    recipe = replace(recipe, preparation=with_columns_renamed(recipe.preparation, renamed))
    new = table_of(sources, recipe)
    placement = with_rows_followed(recipe.placement, old, new)
    placement = replace(placement, matches=(*placement.matches, *update.matches))
    if placement.method == "geometry" and new.geometry is None and old.geometry is not None:
        placement = replace(placement, method="regions", boundaries=OtherFile(old.name, update.recipe.reading))
    return _with_new_periods(replace(recipe, placement=placement), old, new)


def _with_new_periods(recipe: Recipe, old: Table, new: Table) -> Recipe:
    """A study of one period moves on to the newest, and one that ended at some period now runs to the end."""
    choice = recipe.preparation.panel
    if choice is None or not set(choice.time_columns) <= set(old.frame) & set(new.frame):
        return recipe
    known = read_periods(old.frame, *choice.time_columns).labels
    if added := [label for label in read_periods(new.frame, *choice.time_columns).labels if label not in known]:
        choice = replace(choice, period=added[-1] if choice.mode == "period" else "", last="")
    return replace(recipe, preparation=replace(recipe.preparation, panel=choice))


def with_columns_renamed(plain: Plain, names: Mapping[str, str]) -> Plain:
    """In settings, labels or the like. The old names hold a period, so nothing else is spelt as they are."""
    changed: Any = plain
    if not names or isinstance(plain, Message):
        return plain
    if isinstance(plain, str):
        changed = names.get(plain, plain)
    elif isinstance(plain, tuple):
        changed = tuple(with_columns_renamed(item, names) for item in plain)
    elif isinstance(plain, dict):
        changed = {names.get(key, key): item for key, item in plain.items()}
    elif is_dataclass(changed) and not isinstance(changed, type):
        changed = replace(
            changed, **{one.name: with_columns_renamed(getattr(plain, one.name), names) for one in fields(changed)}
        )
    renamed: Plain = changed
    return renamed


def reread(update: Update, arrival: Arrival, later: Round) -> Arrival:
    """With another sheet or header, the columns and the period are worked out afresh."""
    old, _ = update.tables(replace(arrival, round=later))
    new = update.sources.table(later.file, later.reading)
    kept = tuple(one for one in later.renamed if one.theirs in new.frame and one.ours not in new.frame)
    renamed = kept or likely_names(old, new, later.reading.periods_across)
    is_other_sheet = later.reading.sheet != arrival.round.reading.sheet
    return replace(
        arrival, round=replace(later, renamed=renamed, period=period_to_tell(new) if is_other_sheet else later.period)
    )
