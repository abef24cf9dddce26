"""The recipe for a study's next round: as much of the old one as fits the new file."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gwdash.arranging.headers import dated_headers, measure_key
from gwdash.arranging.periods import read_periods
from gwdash.arranging.steps import as_read
from gwdash.dataset.file_periods import are_named_alike, dated, lacks_year, stated_period, time_columns
from gwdash.dataset.recipe import Join, Placement, Recipe, Renaming, Round, Stack
from gwdash.dataset.sources import Sources, rows_of
from gwdash.dataset.stacking import place_columns, stacked_table, with_names
from gwdash.reading import ReadOptions, Table
from gwdash.reading.words import TIME_HEADER
from gwdash.texts import UserError

_BY_COLUMN = ("thousands_columns", "decimal_columns", "number_columns", "text_columns")


def proposed_round(sources: Sources, old: Table, reading: ReadOptions, file: str, sheet: str | None = None) -> Round:
    """Of the ways to read `file` that follow from the old one's, the first that gives most of its columns."""
    rounds, refusal = [], None
    for options in _readings(sources, old, reading, file, sheet):
        try:
            new = sources.table(file, options)
        except UserError as error:
            refusal = refusal or error
            continue
        renamed = likely_names(old, new, options.periods_across)
        rounds.append(
            (len(set(old.frame) & set(with_names(new, renamed).frame)), Round(file, options, renamed=renamed))
        )
        if rounds[-1][0] == old.frame.shape[1]:
            break
    if not rounds:
        assert refusal is not None
        raise refusal
    return _with_numbers_and_period(sources, old, max(rounds, key=lambda one: one[0])[1])


def _with_numbers_and_period(sources: Sources, old: Table, later: Round) -> Round:
    """A stray word in this round must not turn a whole column into text. The reader names the cells that it blanks."""
    new = sources.table(later.file, later.reading)
    ours, time = {one.theirs: one.ours for one in later.renamed}, time_columns(old.frame)
    numbers = set(old.frame.select_dtypes("number")) - {*time, *place_columns(old, time)}
    read = (new.whole or new).frame
    strayed = [name for name in new.frame.select_dtypes("str") if ours.get(name, name) in numbers and name in read]
    reading = replace(later.reading, number_columns=(*later.reading.number_columns, *strayed))
    return replace(later, reading=reading, period=period_to_tell(new))


def period_to_tell(table: Table) -> str:
    """What the file's name adds to the periods that its rows give."""
    time = time_columns(table.frame)
    return stated_period(table) if not time or lacks_year(table.frame, time) else ""


def _readings(
    sources: Sources, old: Table, reading: ReadOptions, file: str, sheet: str | None
) -> Iterator[ReadOptions]:
    timeless = tuple(typed for typed in reading.where if not TIME_HEADER.search(typed.partition("=")[0]))
    bare = replace(reading, keep_rows=(), drop_rows=(), where=timeless, **dict.fromkeys(_BY_COLUMN, ()))  # type: ignore[arg-type]
    guessed = replace(bare, sheet=None, encoding=None, separator=None, header_rows=None)
    for options in dict.fromkeys([bare, replace(bare, sheet=None), guessed]):
        options = replace(options, sheet=sheet or options.sheet)
        try:
            read = sources.table(file, as_read(options))
        except UserError:
            yield options
            continue
        by_column = {name: tuple(one for one in getattr(reading, name) if one in read.frame) for name in _BY_COLUMN}
        options = replace(options, **by_column, drop_rows=_dropped_again(sources, old, read))  # type: ignore[arg-type]
        if reading.keep_rows:
            names = {_words(text) for text in _row_texts(old)}
            options = replace(options, keep_rows=tuple(one.row for one in read.set_aside if _words(one.text) in names))
        yield options
        yield replace(options, periods_across=not options.periods_across)


def _dropped_again(sources: Sources, old: Table, new: Table) -> tuple[int, ...]:
    """A row that the user left out, such as a total, is known by its words, wherever it now stands."""
    kept = sources.kept.get(old.name)
    dropped = set(map(_words, kept.dropped if kept else dropped_texts(old))) - {""}
    if not dropped:
        return ()
    dropped -= set(map(_words, _row_texts(old)))
    return tuple(
        int(row) for row, text in zip(new.row_numbers, _row_texts(new), strict=True) if _words(text) in dropped
    )


def dropped_texts(table: Table) -> tuple[str, ...]:
    return tuple(one.text for one in table.set_aside if one.reason == "dropped")


def _row_texts(table: Table) -> list[str]:
    return [" ".join(row) for row in table.frame.select_dtypes("str").fillna("").to_numpy().tolist()]


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+", text.lower()))


def likely_names(old: Table, new: Table, is_gathered: bool = False) -> tuple[Renaming, ...]:
    """Headers that differ only in case or spacing; and a wide table's one measure, which is named after its file."""
    time = (*time_columns(old.frame), *time_columns(new.frame))
    lacking = {measure_key(name): name for name in old.frame if name not in new.frame}
    extra = [name for name in new.frame if name not in old.frame]
    names = {name: lacking.pop(measure_key(name)) for name in extra if measure_key(name) in lacking}
    ours = [name for name in lacking.values() if name not in time and old.frame[name].dtype == float]
    read = (new.whole or new).frame
    theirs = [name for name in extra if name not in (*names, *time) and name not in read]
    is_bare = is_gathered and any(not one.measure for one in dated_headers(list(read)).values())
    if is_bare and len(ours) == len(theirs) == 1:
        names[theirs[0]] = ours[0]
    return tuple(Renaming(name, known) for name, known in names.items())


def is_next_round(old: Table, new: Table) -> bool:
    """Whether two tables have the same columns and different periods, and so go under each other."""
    if set(map(measure_key, old.frame)) != set(map(measure_key, new.frame)):
        return False
    labels = []
    for table in (old, new):
        time, period = time_columns(table.frame), period_to_tell(table)
        if not (time or period) or (period and not are_named_alike(old, new)):
            return False
        table, time = dated(table, time, period)
        labels.append(set(read_periods(table.frame, *time).labels))
    return not labels[1] <= labels[0] and (not labels[0] & labels[1] or are_named_alike(old, new))


def with_rounds_stacked(sources: Sources, recipe: Recipe, fresh: Sequence[Join]) -> Recipe:
    """Each of the `fresh` joins that is another round of an earlier table goes under that table."""
    for join in fresh:
        at = recipe.joins.index(join)
        for index in (None, *range(at)):
            file, reading, stack = parts_of(recipe, index)
            if found := _as_round(sources, file, reading, join):
                old = sources.table(file, found[0])
                stack = replace(stack, period=stack.period or period_to_tell(old), rounds=(*stack.rounds, found[1]))
                recipe = replace(recipe, joins=recipe.joins[:at] + recipe.joins[at + 1 :])
                recipe = with_parts(recipe, index, file, found[0], stack)
                break
    return recipe


def with_periods_told(sources: Sources, recipe: Recipe) -> Recipe:
    """A stacked file whose period was not given takes the one in its name."""

    def told(file: str, reading: ReadOptions, period: str) -> str:
        return period or period_to_tell(sources.table(file, reading))

    for index in (None, *range(len(recipe.joins))):
        file, reading, stack = parts_of(recipe, index)
        if stack.rounds:
            rounds = tuple(replace(one, period=told(one.file, one.reading, one.period)) for one in stack.rounds)
            stack = replace(stack, period=told(file, reading, stack.period), rounds=rounds)
            recipe = with_parts(recipe, index, file, reading, stack)
    return recipe


def _as_round(sources: Sources, file: str, reading: ReadOptions, join: Join) -> tuple[ReadOptions, Round] | None:
    """As they are, or else once the periods across both have been gathered."""
    other = join.table
    for is_wide in (False, True):
        ours, theirs = (replace(one, periods_across=one.periods_across or is_wide) for one in (reading, other.reading))
        try:
            old, new = sources.table(file, ours), sources.table(other.file, theirs)
            if not join.stack.rounds and is_next_round(old, new):
                return ours, Round(other.file, theirs, period_to_tell(new), likely_names(old, new))
        except UserError:
            # Following the recipe meets a refusal that matters, and shows it.
            continue
    return None


def parts_of(recipe: Recipe, join: int | None) -> tuple[str, ReadOptions, Stack]:
    """Of one joined table, or with None of the main one."""
    if join is None:
        return recipe.file, recipe.reading, recipe.stack
    return recipe.joins[join].table.file, recipe.joins[join].table.reading, recipe.joins[join].stack


def with_parts(recipe: Recipe, join: int | None, file: str, reading: ReadOptions, stack: Stack) -> Recipe:
    if join is None:
        return replace(recipe, file=file, reading=reading, stack=stack)
    old = recipe.joins[join]
    new = replace(old, table=replace(old.table, file=file, reading=reading), stack=stack)
    return replace(recipe, joins=(*recipe.joins[:join], new, *recipe.joins[join + 1 :]))


def table_of(sources: Sources, recipe: Recipe, join: int | None = None) -> Table:
    """One of the recipe's tables, with all its rounds."""
    if join is not None:
        return stacked_table(sources, *parts_of(recipe, join))
    choice, by_order = recipe.preparation.panel, recipe.placement.by_order
    return stacked_table(sources, recipe.file, recipe.reading, recipe.stack, choice, by_order=by_order)


def with_rows_followed(placement: Placement, old: Table, new: Table) -> Placement:
    """What the user said of a row by its number holds for the rows of that place in the new table."""
    by_row = [match for match in placement.matches if match.row]
    if not (by_row or placement.points):
        return placement
    name = placement.names if placement.names in old.frame and placement.names in new.frame else ""
    before, after = _identities(old, [name]), _identities(new, [name])
    matches = [match for match in placement.matches if not match.row]
    matches += [replace(match, row=row) for match in by_row for row in _rows_like(before, after, match.row)]
    # A point that was corrected is corrected again only where the same fault stands.
    before, after = (_identities(table, [name, placement.x, placement.y]) for table in (old, new))
    points = [replace(point, row=row) for point in placement.points for row in _rows_like(before, after, point.row)]
    return replace(
        placement, matches=tuple(dict.fromkeys(matches)), points=tuple({one.row: one for one in points}.values())
    )


def _identities(table: Table, columns: list[str]) -> pd.Series:
    """By row number: the row's cells in these columns, and which of its period's rows with such cells it is."""
    texts = pd.Series("", index=table.frame.index, dtype=object)
    for name in (name for name in columns if name in table.frame):
        texts += "/" + rows_of(table).texts(name).str.lower()
    time = time_columns(table.frame)
    periods = read_periods(table.frame, *time).of_row if time else np.zeros(len(texts))
    return (texts + "/" + texts.groupby([texts, periods]).cumcount().astype("str")).set_axis(table.row_numbers)


def _rows_like(before: pd.Series, after: pd.Series, row: int) -> list[int]:
    return sorted(set(after.index[after.isin(before[before.index == row])].tolist()))
